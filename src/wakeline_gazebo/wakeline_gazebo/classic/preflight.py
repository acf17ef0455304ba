"""Finding out what would stop a run in Gazebo, before anything has started."""

import os

from wakeline_core.errors import InputError
from wakeline_core.vehicle import Vehicle
from wakeline_gazebo.classic.installation import find_gazebo
from wakeline_gazebo.classic.world import DEFAULT_WORLD, find_world
from wakeline_gazebo.model.body import read_body


def preflight(vehicle: Vehicle, world: str, gui: bool) -> str:
    """Raise InputError, or build the plugin if need be and return the world's name or path."""
    world = world or DEFAULT_WORLD
    find_world(world)
    read_body(vehicle)
    gazebo = find_gazebo()
    if gui:
        require_display()
    gazebo.plugin_folder()
    return world


def require_display() -> None:
    if not os.environ.get("DISPLAY"):
        raise InputError(
            "Gazebo's window needs a display, and DISPLAY is not set; "
            "run it on a desktop, or without the window"
        )
