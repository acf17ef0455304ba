"""A vehicle in Gazebo Harmonic."""

from wakeline_gazebo.common.plant import LockstepPlant
from wakeline_gazebo.harmonic.run_folder import HarmonicRun


class HarmonicPlant(LockstepPlant):
    """The plant `harmonic`."""

    Run = HarmonicRun
