"""What Harmonic needs in a world besides the scenery, and what must not be there."""

from pathlib import Path
from xml.etree.ElementTree import Element

from wakeline_core.errors import InputError
from wakeline_gazebo.common.world import read_world, set_physics
from wakeline_gazebo.model import sdf


def check_world(file: Path) -> None:
    """Raise InputError if the world would go online, or push the vehicle a second time."""
    _, world = read_world(file)
    for uri in (each.text or "" for each in world.iter("uri")):
        if uri.strip().lower().startswith(("http://", "https://")):
            raise InputError(
                f"{file}: {uri.strip()} would be downloaded, and a run stays off the network; put "
                "it in models/ beside the file and name it with model://, or see docs/vrx.md"
            )
    if any(each.find("enable") is None for each in _systems(world, "Buoyancy")):
        raise InputError(
            f"{file}: its Buoyancy system would also lift the vehicle, which has its own; "
            "list the models that it is for in <enable> elements"
        )


def add_systems(world: Element, gui: bool) -> None:
    """The physics, unthrottled, and what the window talks to. The world's own are kept."""
    set_physics(world, "dart", real_time_factor=0)
    wanted = {"Physics": "gz-sim-physics-system"}
    if gui:  # It halves the speed.
        wanted["SceneBroadcaster"] = "gz-sim-scene-broadcaster-system"
    for name, library in wanted.items():
        if not _systems(world, name):
            sdf.add(world, "plugin", f"gz::sim::systems::{name}").set("filename", library)


def _systems(world: Element, name: str) -> list[Element]:
    return [each for each in world.findall("plugin") if each.get("name", "").endswith(f"::{name}")]
