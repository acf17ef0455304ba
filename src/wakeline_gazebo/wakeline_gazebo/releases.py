"""The two Gazebos, by the names that `--sim` gives them."""

from wakeline_core.errors import InputError, unknown
from wakeline_core.vehicle import Vehicle
from wakeline_gazebo.classic.plant import GazeboPlant
from wakeline_gazebo.common.plant import LockstepPlant
from wakeline_gazebo.common.run_folder import require_display
from wakeline_gazebo.common.world import DEFAULT_WORLD, find_world
from wakeline_gazebo.harmonic.plant import HarmonicPlant
from wakeline_gazebo.model.body import read_body

PLANTS: dict[str, type[LockstepPlant]] = {"gazebo": GazeboPlant, "harmonic": HarmonicPlant}


def plant_of(sim: str) -> type[LockstepPlant]:
    if sim not in PLANTS:
        raise InputError(unknown("simulator", sim, PLANTS))
    return PLANTS[sim]


def preflight(sim: str, vehicle: Vehicle, world: str, gui: bool) -> str:
    """Find out what would stop a run, before anything has started.

    Raise InputError, or build the plugin if need be and return the world's name or path.
    """
    world = world or DEFAULT_WORLD
    scenery = find_world(world)
    read_body(vehicle)
    if gui:
        require_display()
    plant_of(sim).Run.prepare(scenery)
    return world
