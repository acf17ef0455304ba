"""The released home of `wakeline_gazebo.classic.plant`."""

from wakeline_gazebo.classic.plant import GazeboPlant

__all__ = ["GazeboPlant"]
