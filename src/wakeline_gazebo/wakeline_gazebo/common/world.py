"""The world files, which serve both Gazebos, and putting a vehicle into one."""

from pathlib import Path
from xml.etree.ElementTree import Element, ParseError, SubElement

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from wakeline_core import files
from wakeline_core.errors import InputError, unknown
from wakeline_core.geometry import from_compass
from wakeline_gazebo.model import sdf
from wakeline_sim.options import SimOptions

DEFAULT_WORLD = "open_water"
STEP = 0.004
"""Seconds in one step of Gazebo's physics."""

_WORLDS = Path(__file__).parents[1] / "worlds"


def find_world(name: str) -> Path:
    """A built-in world by its name, or any other by its file's path. It is checked."""
    built_in = {file.stem: file for file in sorted(_WORLDS.glob("*.world"))}
    file = built_in.get(name.lower()) or Path(name).expanduser()
    if not any(mark in name for mark in "./") and not file.is_file():
        raise InputError(f"{unknown('world', name, built_in)}, or give the path of a file")
    read_world(file)
    return file.resolve()


def set_physics(world: Element, engine: str, **pace: float) -> None:
    """The bridge sets the pace, and the mission sets the camera."""
    for parent in (world, *world.findall("gui")):
        for element in (*parent.findall("physics"), *parent.findall("camera")):
            parent.remove(element)
    sdf.add(world, "physics", max_step_size=STEP, **pace).set("type", engine)


def launch_vehicle(world: Element, model: Element, options: SimOptions, socket: Path) -> None:
    """Put the model at the start and in the current, to take its orders from `socket`."""
    while any(each.get("name") == model.get("name") for each in world.iter("model")):
        model.attrib["name"] += "_"
    [pose], [plugin] = model.findall("pose"), model.findall("plugin")
    height, heading = (pose.text or "").split()[2], from_compass(options.start_heading_deg)
    pose.text = sdf.text((options.start_east, options.start_north, height, 0, 0, heading))
    SubElement(plugin, "current").text = sdf.text((options.current_east, options.current_north, 0))
    SubElement(plugin, "bridge").text = str(socket)
    world.append(model)


def read_world(file: Path) -> tuple[Element, Element]:
    """The file's <sdf> and its <world>."""
    try:
        root: Element = fromstring(files.read(file).text().lstrip())
    except (ParseError, DefusedXmlException) as error:
        raise InputError(f"{file}: not valid XML ({error}); mend it") from None
    world = root.find("world")
    if root.tag != "sdf" or world is None:
        raise InputError(f"{file}: there is no <sdf><world> in it; start from worlds/dock.world")
    return root, world
