"""The shapes of Wakeline's mission format, each made from its keys and a starting pose."""

from collections.abc import Callable
from itertools import pairwise
from math import dist, radians, tau
from typing import NamedTuple

from wakeline_core.document import Value
from wakeline_core.geometry import wrap
from wakeline_paths.geometry import shapes
from wakeline_paths.geometry.shapes import SHORTEST, Arc, Line, Point, Shape

MOST_WAVES = 2_000
MOST_SPLINE_POINTS = 10_000

Fields = dict[str, Value]
_SENSE = {"anticlockwise": 1, "counterclockwise": 1, "clockwise": -1}


class Pen(NamedTuple):
    """Where the next section starts, and how to read a point."""

    east: float
    north: float
    angle: float
    point: Callable[[Value], Point]


def size(value: Value) -> float:
    value.number(above=0)
    return value.number(least=SHORTEST, most=1e7)


def is_true(value: Value) -> bool:
    return value.choice(("true", "false")) == "true"


def _sense(fields: Fields) -> int:
    return _SENSE[fields["direction"].choice(_SENSE)]


def _line(pen: Pen, value: Value, fields: Fields) -> Shape:
    if ("length" in fields) == ("to" in fields) or {"to", "course_deg"} <= fields.keys():
        value.refuse(
            "give a line either 'length' (and perhaps 'course_deg') or 'to: [east, north]'"
        )
    if "length" in fields:
        return Line(*pen[:3], size(fields["length"]))
    line = Line.between(pen[:2], pen.point(fields["to"]))
    if line.length < SHORTEST:
        value.refuse("this line ends where it starts; move its end or remove it")
    return line


def _arc(pen: Pen, value: Value, fields: Fields) -> Shape:
    turn = radians(fields["angle_deg"].number(above=0, least=0.001, most=360 * MOST_WAVES))
    return Arc(*pen[:3], size(fields["radius"]), _sense(fields) * turn)


def _circle(pen: Pen, value: Value, fields: Fields) -> Shape:
    laps = fields["laps"].number(above=0, least=0.001, most=MOST_WAVES) if "laps" in fields else 1
    return Arc(*pen[:3], size(fields["radius"]), _sense(fields) * tau * laps)


def _lemniscate(pen: Pen, value: Value, fields: Fields) -> Shape:
    return shapes.Lemniscate(*pen[:3], _sense(fields) * size(fields["half_width"]))


def _sinusoid(pen: Pen, value: Value, fields: Fields) -> Shape:
    length, wavelength = size(fields["length"]), size(fields["wavelength"])
    if length > MOST_WAVES * wavelength:
        value.refuse(f"this is more than {MOST_WAVES} waves; shorten it or lengthen the waves")
    amplitude = fields["amplitude"].number(least=-1e6, most=1e6)
    return shapes.Sinusoid(*pen[:3], length, amplitude, wavelength)


def _spline(pen: Pen, value: Value, fields: Fields) -> Shape:
    points = [(pen.east, pen.north)]
    for item in fields["through"].items():
        east, north = pen.point(item)
        if dist((east, north), points[-1]) >= SHORTEST:
            points.append((east, north))
    if not 2 <= len(points) <= MOST_SPLINE_POINTS + 1:
        value.refuse(f"a spline needs from 1 to {MOST_SPLINE_POINTS:,} points besides its start")
    spline = shapes.Spline(*pen[:3], *(number for point in points[1:] for number in point))
    for before, after in pairwise(spline.outline()):
        if abs(wrap(after.angle - before.angle)) > radians(60):
            value.refuse(
                f"this spline doubles back on itself near ({after.east:.1f}, {after.north:.1f}); "
                "add a point to open the turn, set 'course_deg', or use 'waypoints'"
            )
    return spline


_Maker = Callable[[Pen, Value, Fields], Shape]
MAKERS: dict[str, tuple[_Maker, tuple[str, ...], tuple[str, ...]]] = {
    "line": (_line, (), ("length", "to")),
    "arc": (_arc, ("radius", "angle_deg", "direction"), ()),
    "circle": (_circle, ("radius", "direction"), ("laps",)),
    "lemniscate": (_lemniscate, ("half_width", "direction"), ()),
    "sinusoid": (_sinusoid, ("length", "amplitude", "wavelength"), ()),
    "spline": (_spline, ("through",), ()),
}
