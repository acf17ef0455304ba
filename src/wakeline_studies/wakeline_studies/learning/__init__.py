"""Importing this registers the Gymnasium environment `Wakeline/PathFollowing-v0`."""

try:
    import gymnasium
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "wakeline_studies.learning needs Gymnasium; install 'wakeline[learning]'", name="gymnasium"
    ) from error

from wakeline_studies.learning.environment import PathFollowing

__all__ = ["PathFollowing"]

gymnasium.register("Wakeline/PathFollowing-v0", f"{__name__}:PathFollowing")
