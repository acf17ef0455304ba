"""Wakeline's own mission format. docs/missions.md describes it."""

from collections.abc import Callable
from itertools import pairwise
from math import atan2, dist, radians, tau
from pathlib import Path
from typing import NamedTuple

from wakeline_core import document
from wakeline_core.document import Value
from wakeline_core.files import Source
from wakeline_core.geometry import from_compass
from wakeline_paths.heading import HeadingRule, heading_profile, parse_heading
from wakeline_paths.mission import Mission, Step
from wakeline_paths.profile import Profile
from wakeline_paths.shapes import Arc, Lemniscate, Line, Shape, Sinusoid, Spline

MISSION_FORMAT = 1
MOST_SECTIONS = 250_000
MOST_WAVES = 2_000

_SHORTEST = 0.001
_SENSE = {"anticlockwise": 1, "counterclockwise": 1, "clockwise": -1}
_Fields = dict[str, Value]


class _Pen(NamedTuple):
    """Where the next section starts."""

    east: float
    north: float
    angle: float


def read_mission_file(source: Source) -> Mission:
    root = document.load(source, "mission", MISSION_FORMAT)
    fields = root.fields(("format_version", "sections"), ("name", "speed", "heading", "start"))
    drawing = _Drawing(fields.get("start"))
    heading = _heading(fields["heading"]) if "heading" in fields else None
    length = drawing.draw(fields["sections"], None, heading)
    speed, profiles = _speed(fields.get("speed"))
    return Mission(
        name=fields["name"].text() if "name" in fields else Path(source.name).stem,
        steps=drawing.steps,
        drawn_length=length,
        speed=speed,
        speed_over_progress=profiles.get("progress"),
        speed_over_time=profiles.get("time"),
        source=source,
    )


class _Drawing:
    """Lays sections end to end."""

    def __init__(self, start: Value | None) -> None:
        fields = start.fields((), ("east", "north", "course_deg")) if start else {}
        east, north = (fields[key].number() if key in fields else 0.0 for key in ("east", "north"))
        self._pen = _Pen(east, north, 0.0)
        self._aimed = False
        self._aim(fields)
        self._points = 0
        self.steps: list[Step] = []

    def draw(self, sections: Value, speed: float | None, heading: HeadingRule | None) -> float:
        """Add the sections, and return their length with each repeat counted once."""
        return sum(self._section(item, speed, heading) for item in sections.items())

    def _section(self, item: Value, speed: float | None, heading: HeadingRule | None) -> float:
        entries = item.entries()
        if len(entries) != 1:
            item.refuse("each section is one shape, with its settings inside: line: {length: 30}")
        ((kind, value),) = item.fields((), (*_SHAPES, "repeat")).items()
        if kind == "repeat":
            fields = value.fields(("times", "sections"), ("speed", "heading"))
        else:
            make, required, optional = _SHAPES[kind]
            fields = value.fields(required, (*optional, "course_deg", "speed", "heading", "hold"))
        speed = fields["speed"].number(least=0.01) if "speed" in fields else speed
        heading = _heading(fields["heading"]) if "heading" in fields else heading
        if kind == "repeat":
            times = fields["times"].count(MOST_SECTIONS)
            return max(self.draw(fields["sections"], speed, heading) for _ in range(times))

        self._aim(fields)
        shape = make(self._pen, value, fields)
        if not isinstance(shape, Line | Arc):
            self._points += len(shape.stations())
        if len(self.steps) >= MOST_SECTIONS or self._points > 2 * MOST_SECTIONS:
            value.refuse("the mission is too long once its repeats are unrolled; split it")
        hold = fields["hold"].number(least=0) if "hold" in fields else 0.0
        self.steps.append(Step(shape, speed, heading, hold, value.place))
        self._pen, self._aimed = _Pen(*shape.end[:3]), True
        return shape.length

    def _aim(self, fields: _Fields) -> None:
        east, north, angle = self._pen
        if "course_deg" in fields:
            angle, self._aimed = from_compass(fields["course_deg"].number()), True
        elif "through" in fields and not self._aimed:
            first = fields["through"].items()[0].numbers("east", "north")
            angle = atan2(first[1] - north, first[0] - east)
        self._pen = _Pen(east, north, angle)


def _size(value: Value) -> float:
    value.number(above=0)
    return value.number(least=_SHORTEST, most=1e7)


def _sense(fields: _Fields) -> int:
    return _SENSE[fields["direction"].choice(_SENSE)]


def _line(pen: _Pen, value: Value, fields: _Fields) -> Shape:
    if ("length" in fields) == ("to" in fields) or {"to", "course_deg"} <= fields.keys():
        value.refuse(
            "give a line either 'length' (and perhaps 'course_deg') or 'to: [east, north]'"
        )
    if "length" in fields:
        return Line(*pen, _size(fields["length"]))
    line = Line.between(pen, fields["to"].numbers("east", "north"))
    if line.length < _SHORTEST:
        value.refuse("this line ends where it starts; move its end or remove it")
    return line


def _arc(pen: _Pen, value: Value, fields: _Fields) -> Shape:
    turn = radians(fields["angle_deg"].number(above=0, least=0.001, most=360 * MOST_WAVES))
    return Arc(*pen, _size(fields["radius"]), _sense(fields) * turn)


def _circle(pen: _Pen, value: Value, fields: _Fields) -> Shape:
    laps = fields["laps"].number(above=0, least=0.001, most=MOST_WAVES) if "laps" in fields else 1
    return Arc(*pen, _size(fields["radius"]), _sense(fields) * tau * laps)


def _lemniscate(pen: _Pen, value: Value, fields: _Fields) -> Shape:
    return Lemniscate(*pen, _sense(fields) * _size(fields["half_width"]))


def _sinusoid(pen: _Pen, value: Value, fields: _Fields) -> Shape:
    length, wavelength = _size(fields["length"]), _size(fields["wavelength"])
    if length > MOST_WAVES * wavelength:
        value.refuse(f"this is more than {MOST_WAVES} waves; shorten it or lengthen the waves")
    return Sinusoid(*pen, length, fields["amplitude"].number(least=-1e6, most=1e6), wavelength)


def _spline(pen: _Pen, value: Value, fields: _Fields) -> Shape:
    points = [(pen.east, pen.north)]
    for item in fields["through"].items():
        east, north = item.numbers("east", "north")
        if dist((east, north), points[-1]) >= _SHORTEST:
            points.append((east, north))
    if not 2 <= len(points) <= 5 * MOST_WAVES:
        value.refuse(f"a spline needs from 1 to {5 * MOST_WAVES} points besides its start")
    return Spline(*pen, *(number for point in points[1:] for number in point))


_SHAPES: dict[
    str, tuple[Callable[[_Pen, Value, _Fields], Shape], tuple[str, ...], tuple[str, ...]]
] = {
    "line": (_line, (), ("length", "to")),
    "arc": (_arc, ("radius", "angle_deg", "direction"), ()),
    "circle": (_circle, ("radius", "direction"), ("laps",)),
    "lemniscate": (_lemniscate, ("half_width", "direction"), ()),
    "sinusoid": (_sinusoid, ("length", "amplitude", "wavelength"), ()),
    "spline": (_spline, ("through",), ()),
}


def _only(value: Value, keys: tuple[str, ...]) -> tuple[str, Value]:
    fields = value.fields((), keys)
    if len(fields) != 1:
        value.refuse(f"{value.name} needs exactly one of {', '.join(keys)}")
    return next(iter(fields.items()))


def _points(value: Value, quantity: str) -> list[tuple[float, ...]]:
    items = value.items()
    points = [item.numbers(value.name, quantity) for item in items]
    for item, (before, after) in zip(items[1:], pairwise(points), strict=True):
        if after[0] <= before[0]:
            item.refuse(f"{value.name} must rise from point to point; put them in order")
    return points


def _speed(value: Value | None) -> tuple[float | None, dict[str, Profile]]:
    if value is None or isinstance(value.content, str):
        return value.number(least=0.01) if value else None, {}
    over, table = _only(value, ("progress", "time"))
    positions, speeds = zip(*_points(table, "speed"), strict=True)
    if min(speeds) < 0.01:
        table.refuse("every speed must be at least 0.01 m/s; to wait, give a section a 'hold'")
    return None, {over: Profile(positions, speeds)}


def _heading(value: Value) -> HeadingRule:
    if isinstance(value.content, str):
        try:
            return parse_heading(value.content)
        except ValueError as error:
            value.refuse(f"heading {error}")
    mode, detail = _only(value, ("face", "progress", "time"))
    if mode == "face":
        return HeadingRule("face", detail.numbers("east", "north"))
    return heading_profile(mode, _points(detail, "degrees"))
