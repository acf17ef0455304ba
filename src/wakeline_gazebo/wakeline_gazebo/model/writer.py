"""Write Gazebo models from vehicle files."""

import re
from collections.abc import Sequence
from dataclasses import asdict
from math import acos, atan2, cos, dist, pi, sin, sqrt
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

from wakeline_core.geometry import clamp
from wakeline_core.hull import Axis
from wakeline_core.vehicle import Vehicle
from wakeline_gazebo.model import meshes, sdf
from wakeline_gazebo.model.body import COLOURS, Body, Rod, read_body
from wakeline_gazebo.model.sdf import add

PLUGIN = "libwakeline_vessel.so"
"""Gazebo 11's. A run in Harmonic names its own in place of this."""


def write_model(vehicle: Vehicle, models: Path) -> Element:
    """Write the vehicle's folder under `models`, and return its <model>, afloat at the origin."""
    body = read_body(vehicle)
    name = re.sub(r"\W", "_", vehicle.name, flags=re.ASCII)[:60] or "vehicle"
    root = Element("sdf", version=sdf.VERSION)
    pose = (0, 0, -body.afloat.waterline, 0, 0, 0)
    model = add(root, "model", name, pose=pose, allow_auto_disable=False)
    link = add(model, "link", "hull")
    inertial = add(link, "inertial", pose=(0, 0, body.centre_of_gravity, 0, 0, 0), mass=body.mass)
    ixx, iyy, izz = body.rigid_inertia
    add(inertial, "inertia", ixx=ixx, iyy=iyy, izz=izz, ixy=0, ixz=0, iyz=0)
    _add_shapes(link, vehicle, body, f"model://{name}")
    _add_plugin(model, vehicle, body)

    folder = models / name
    folder.mkdir(parents=True, exist_ok=True)
    for i, each in enumerate(body.floats):
        (folder / f"float_{i}.stl").write_text(meshes.tube(each))
    (folder / "thruster.stl").write_text(meshes.thruster(body.thruster_diameter))
    config = Element("model")
    SubElement(config, "name").text = name
    SubElement(config, "sdf", version=sdf.VERSION).text = "model.sdf"
    for tree, file in ((config, "model.config"), (root, "model.sdf")):
        indent(tree)
        ElementTree(tree).write(folder / file, "utf-8", xml_declaration=True)
    return model


def _add_shapes(link: Element, vehicle: Vehicle, body: Body, folder: str) -> None:
    def mesh(name: str, file: str, pose: Sequence[float], colour: str) -> None:
        visual = add(link, "visual", name, pose=pose)
        add(add(visual, "geometry"), "mesh", uri=f"{folder}/{file}.stl")
        sdf.paint(visual, COLOURS[colour])

    for i, each in enumerate(body.floats):
        mesh(f"float_{i}", f"float_{i}", (*each.position, 0, 0, 0), each.colour)
        _add_collision(link, f"float_{i}", each.position, each.length, each.diameter)
    for i, rod in enumerate(body.rods):
        _add_rod(link, f"rod_{i}", rod)
    for i, unit in enumerate(vehicle.thrusters):
        position, duct = (unit.forward, unit.port, 0.0), body.thruster_diameter
        mesh(f"thruster_{i}", "thruster", (*position, 0, 0, unit.angle), "black")
        _add_collision(link, f"thruster_{i}", position, duct, duct)
    for i, rudder in enumerate(vehicle.rudders):
        chord = sqrt(rudder.area / 1.5)
        pose = (rudder.forward, rudder.port, -0.75 * chord, 0, 0, 0)
        visual = add(link, "visual", f"rudder_{i}", pose=pose)
        add(add(visual, "geometry"), "box", size=(chord, chord / 10, 1.5 * chord))
        sdf.paint(visual, COLOURS["black"])
    for i, position in enumerate(body.vertical_thrusters):
        mesh(f"vertical_thruster_{i}", "thruster", (*position, 0, -pi / 2, 0), "black")


def _add_collision(
    link: Element, name: str, position: Sequence[float], length: float, diameter: float
) -> None:
    """A ball at each end of a cylinder, so that the hull slides along what it touches."""
    x, y, z = position
    radius, reach = diameter / 2, max(length - diameter, 0.0) / 2

    def solid(suffix: str, offset: float, shape: str, **size: float) -> None:
        collision = add(
            link, "collision", f"{name}_{suffix}", pose=(x + offset, y, z, 0, pi / 2, 0)
        )
        add(add(collision, "geometry"), shape, radius=radius, **size)
        add(add(add(collision, "surface"), "friction"), "ode", mu=0.3, mu2=0.3)

    solid("fore", reach, "sphere")
    if reach:
        solid("aft", -reach, "sphere")
        solid("middle", 0.0, "cylinder", length=2 * reach)


def _add_rod(link: Element, name: str, rod: Rod) -> None:
    length = dist(rod.start, rod.end)
    x, y, z = (b - a for a, b in zip(rod.start, rod.end, strict=True))
    middle = [(a + b) / 2 for a, b in zip(rod.start, rod.end, strict=True)]
    pose = (*middle, 0, acos(clamp(z / length, -1.0, 1.0)), atan2(y, x))
    visual = add(link, "visual", name, pose=pose)
    add(add(visual, "geometry"), "cylinder", radius=rod.diameter / 2, length=length)
    sdf.paint(visual, COLOURS[rod.colour])


def _add_plugin(model: Element, vehicle: Vehicle, body: Body) -> None:
    delay, lag, munk = vehicle.thruster_delay, vehicle.thruster_lag, vehicle.hull.yaw.munk_scale
    plugin = add(model, "plugin", "vessel", delay=delay, lag=lag, munk_scale=munk)
    plugin.set("filename", PLUGIN)

    def axes(tag: str, *three: Axis) -> None:
        keys = ("inertia", "linear_drag", "quadratic_drag", "speed_drag")
        add(plugin, tag, **{key: [getattr(axis, key) for axis in three] for key in keys})

    axes("translation", vehicle.hull.surge, vehicle.hull.sway, body.heave)
    axes("rotation", body.roll, body.pitch, vehicle.hull.yaw)
    for piece in body.afloat.slices:
        add(plugin, "slice", **piece._asdict())
    for unit in vehicle.thrusters:
        thruster = add(
            plugin,
            "thruster",
            position=(unit.forward, unit.port, 0),
            direction=(cos(unit.angle), sin(unit.angle), 0),
            max_force=unit.max_force,
            max_reverse_force=unit.max_reverse_force,
            exponent=unit.exponent,
            dead_band=unit.dead_band,
            steerable=unit.steering is not None,
        )
        for command, share in unit.curve:
            add(thruster, "point", command=command, share=share)
    for rudder in vehicle.rudders:
        shape = {key: getattr(rudder, key) for key in ("area", "lift_slope", "stall", "wash")}
        behind = -1 if rudder.behind is None else rudder.behind
        add(plugin, "rudder", position=(rudder.forward, rudder.port, 0), behind=behind, **shape)
    for servo in vehicle.servos:
        add(plugin, "servo", **asdict(servo))
