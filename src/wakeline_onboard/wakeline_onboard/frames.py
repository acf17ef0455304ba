"""Moving points from one frame to another, through the transforms on /tf and /tf_static."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

_Matrix = NDArray[np.float64]


class FrameTree:
    """The newest transform of each frame. A path is fixed to the water, so needs no older one."""

    def __init__(self) -> None:
        self._parents: dict[str, tuple[str, Any]] = {}

    def add(self, transforms: Iterable[Any]) -> None:
        """Takes geometry_msgs/TransformStamped."""
        for each in transforms:
            parent, child = each.header.frame_id.lstrip("/"), each.child_frame_id.lstrip("/")
            self._parents[child] = parent, each.transform

    def between(self, source: str, target: str) -> _Matrix | None:
        """The 4 × 4 matrix that takes points in `source` to `target`; None without a link."""
        ours, theirs = self._ancestors(source), self._ancestors(target)
        for frame, up in ours.items():
            if frame in theirs:
                return np.asarray(np.linalg.solve(theirs[frame], up), dtype=float)
        return None

    def _ancestors(self, frame: str) -> dict[str, _Matrix]:
        """The frame and those above it, each with the matrix that takes points there."""
        found: dict[str, _Matrix] = {frame: np.eye(4)}
        while frame in self._parents:
            parent, transform = self._parents[frame]
            if parent in found or (matrix := _matrix(transform)) is None:
                break
            found[parent], frame = matrix @ found[frame], parent
        return found


def _matrix(transform: Any) -> _Matrix | None:
    """None for one that is no rigid motion."""
    q, shift = transform.rotation, transform.translation
    parts, matrix = np.array([q.x, q.y, q.z, q.w]), np.eye(4)
    if not (0.5 < (size := np.linalg.norm(parts)) < 2 and np.isfinite(shift.x + shift.y + shift.z)):
        return None
    x, y, z, w = parts / size
    cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    matrix[:3, :3] += 2 * (w * cross + cross @ cross)
    matrix[:3, 3] = shift.x, shift.y, shift.z
    return matrix
