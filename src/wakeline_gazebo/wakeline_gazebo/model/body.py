"""The `body` of a vehicle file: what a model in three dimensions needs beyond the planar hull.

Every key may be left out. What is missing is estimated from the rest of the file.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import dist, pi, sqrt
from typing import NamedTuple

from wakeline_core import document
from wakeline_core.document import Value
from wakeline_core.errors import InputError
from wakeline_core.hull import Axis
from wakeline_core.vehicle import Vehicle
from wakeline_core.vehicle_file import VEHICLE_FORMAT
from wakeline_gazebo.model.hydrostatics import WATER_DENSITY, Afloat, Float, Point, set_afloat

COLOURS = {
    "black": (0.08, 0.08, 0.09),
    "blue": (0.1, 0.25, 0.8),
    "green": (0.1, 0.6, 0.2),
    "grey": (0.55, 0.56, 0.58),
    "orange": (1.0, 0.42, 0.05),
    "red": (0.85, 0.08, 0.06),
    "white": (0.95, 0.95, 0.95),
    "yellow": (1.0, 0.8, 0.05),
}

_AXES = ("heave", "roll", "pitch")
_KEYS = (
    *("mass", "volume", "centre_of_gravity", *_AXES),
    *("floats", "rods", "thruster_diameter", "vertical_thrusters"),
)


class Rod(NamedTuple):
    """A mast, a strut or a bar."""

    start: Point
    end: Point
    diameter: float
    colour: str


@dataclass(frozen=True)
class Body:
    mass: float
    """Rigid, kg."""
    centre_of_gravity: float
    """Its height above the origin, m."""
    rigid_inertia: Point
    heave: Axis
    roll: Axis
    pitch: Axis
    afloat: Afloat
    floats: Sequence[Float]
    rods: Sequence[Rod]
    thruster_diameter: float
    vertical_thrusters: Sequence[Point]
    """Drawn, and never driven."""


def read_body(vehicle: Vehicle) -> Body:
    """The body of a vehicle, from its file. Raises InputError if it would sink or capsize."""
    if vehicle.ideal:
        raise InputError(
            f"{vehicle.name} is a kinematic vehicle, with no hull for Gazebo to float; "
            "choose another vehicle, or the built-in simulator"
        )
    section = _section(vehicle)
    given = section.fields((), _KEYS)

    def number(key: str, default: float, **bounds: float) -> float:
        return given[key].number(**bounds) if key in given else default

    def items(key: str) -> list[Value]:
        return given[key].items(0) if key in given else []

    lightest = min(vehicle.hull.surge.inertia, vehicle.hull.sway.inertia)
    mass = number("mass", 0.9 * lightest, above=0)
    rods = [_rod(item) for item in items("rods")]
    if "floats" in given:
        floats = [_float(item) for item in given["floats"].items()]
    else:
        floats = _twin_floats(vehicle, mass)
        rods = rods if "rods" in given else _cross_beams(floats[0])
    volume = number("volume", sum(each.volume for each in floats), above=0)
    if volume * WATER_DENSITY <= 1.001 * mass:
        given.get("volume", given.get("floats", section)).refuse(
            f"the vehicle would sink: {volume:.3g} m³ carries {volume * WATER_DENSITY:.3g} kg of "
            f"its {mass:.3g} kg; give it larger floats, more volume or less mass"
        )
    height = number("centre_of_gravity", 0.0, least=-100, most=100)
    afloat = set_afloat(floats, volume, mass, height)
    if min(afloat.stiffness) <= 0:
        given.get("centre_of_gravity", given.get("floats", section)).refuse(
            "the vehicle would capsize; lower centre_of_gravity, or set the floats further apart"
        )
    rigid = _rigid_inertia(floats, mass)
    heave, roll, pitch = (
        _axis(given[key]) if key in given else _estimated_axis(inertia, stiffness)
        for key, inertia, stiffness in zip(_AXES, (mass, *rigid[:2]), afloat.stiffness, strict=True)
    )
    duct = number("thruster_diameter", 0.6 * max(each.diameter for each in floats), above=0)
    vertical = [_point(item) for item in items("vertical_thrusters")]
    return Body(mass, height, rigid, heave, roll, pitch, afloat, floats, rods, duct, vertical)


def _section(vehicle: Vehicle) -> Value:
    none = Value(vehicle.source.name or vehicle.name, 1, "body", {})
    if not vehicle.source.content:
        return none
    return document.load(vehicle.source, "vehicle", VEHICLE_FORMAT).entries().get("body", none)


def _point(value: Value) -> Point:
    forward, port, up = value.numbers("forward", "port", "up")
    return forward, port, up


def _colour(fields: dict[str, Value], default: str) -> str:
    return fields["colour"].choice(COLOURS) if "colour" in fields else default


def _float(value: Value) -> Float:
    fields = value.fields(("position", "length", "diameter"), ("nose", "tail", "colour"))
    length, diameter = (fields[key].number(least=1e-3) for key in ("length", "diameter"))
    nose, tail = (
        fields[key].number(above=0) if key in fields else min(diameter, length / 4)
        for key in ("nose", "tail")
    )
    if nose + tail > length:
        value.refuse(f"nose and tail take {nose + tail:g} m of a float {length:g} m long; cut them")
    return Float(
        _point(fields["position"]), length, diameter, nose, tail, _colour(fields, "orange")
    )


def _rod(value: Value) -> Rod:
    fields = value.fields(("from", "to", "diameter"), ("colour",))
    start, end = _point(fields["from"]), _point(fields["to"])
    if dist(start, end) < 1e-4:
        value.refuse("this rod has no length; move 'from' and 'to' apart")
    return Rod(start, end, fields["diameter"].number(above=0), _colour(fields, "grey"))


def _axis(value: Value) -> Axis:
    fields = value.fields(("inertia", "linear_drag", "quadratic_drag"))
    drags = (fields[key].number(least=0) for key in ("linear_drag", "quadratic_drag"))
    return Axis(fields["inertia"].number(least=1e-3), *drags)


def _estimated_axis(rigid: float, stiffness: float) -> Axis:
    """As much added inertia as rigid, and a damping ratio of 0.4, so that a swing soon dies."""
    return Axis(2 * rigid, 2 * 0.4 * sqrt(2 * rigid * stiffness), 0.0)


def _twin_floats(vehicle: Vehicle, mass: float) -> list[Float]:
    """A catamaran that floats half submerged, is as long as its inertia and holds its thrusters."""
    hull, thrusters = vehicle.hull, vehicle.thrusters
    volume = mass / WATER_DENSITY
    length = max(
        sqrt(12 * hull.yaw.inertia / hull.sway.inertia),
        2 * max(abs(each.forward) for each in thrusters),
        3 * volume ** (1 / 3),
    )
    diameter = sqrt(4 * volume / (pi * length * 5 / 6))
    port = max(diameter, *(abs(each.port) for each in thrusters))
    ends = length / 4
    return [Float((0.0, y, 0.0), length, diameter, ends, ends, "orange") for y in (port, -port)]


def _cross_beams(side: Float) -> list[Rod]:
    port, up, reach = side.position[1], side.diameter / 2, side.length / 5
    return [Rod((x, port, up), (x, -port, up), side.diameter / 4, "grey") for x in (reach, -reach)]


def _rigid_inertia(floats: Sequence[Float], mass: float) -> Point:
    """Of solid floats. It decides how the hull rebounds from a wall, and little else."""

    def mean(square: Callable[[Float], float]) -> float:
        return sum(square(f) * f.volume for f in floats) / sum(f.volume for f in floats)

    xx = mean(lambda f: f.position[0] ** 2 + f.length**2 / 12)
    yy = mean(lambda f: f.position[1] ** 2 + f.diameter**2 / 16)
    zz = mean(lambda f: f.position[2] ** 2 + f.diameter**2 / 16)
    return mass * (yy + zz), mass * (xx + zz), mass * (xx + yy)
