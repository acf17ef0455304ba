"""A vehicle in Gazebo 11."""

from wakeline_gazebo.classic.run_folder import ClassicRun
from wakeline_gazebo.common.plant import LockstepPlant


class GazeboPlant(LockstepPlant):
    """The plant `gazebo`."""

    Run = ClassicRun
