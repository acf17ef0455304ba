"""Reading Wakeline's own mission format. docs/missions.md describes it."""

from dataclasses import replace
from itertools import pairwise
from math import atan2, dist, inf

from wakeline_core import document
from wakeline_core.document import Value, figure
from wakeline_core.files import Source
from wakeline_core.fix_quality import FixQuality
from wakeline_core.geodesy import LocalFrame
from wakeline_core.geometry import from_compass
from wakeline_paths.formats.mission_writer import MISSION_FORMAT
from wakeline_paths.formats.sketch import (
    MOST_STEPS,
    SAME_PLACE,
    SLOWEST,
    Sketch,
    Waypoint,
    too_long,
)
from wakeline_paths.formats.switches import read_switches
from wakeline_paths.formats.yaml_shapes import MAKERS, Fields, Pen, is_true, size
from wakeline_paths.formats.yaml_survey import SURVEY_KEYS, read_survey
from wakeline_paths.geometry.fence import Zone, checked_polygon
from wakeline_paths.geometry.heading import HeadingRule, heading_profile, parse_heading
from wakeline_paths.geometry.profile import Profile
from wakeline_paths.geometry.shapes import SHORTEST, Point
from wakeline_paths.mission import CORNER_TOLERANCE, Job, Mark, Mission, Step

_TOP = ("sections", "waypoints", "name", "speed", "heading", "corner_tolerance", "start", "origin")
_INHERITED = ("speed", "heading", "corner_tolerance", "drawn", "depth")
_OF_A_WAYPOINT = (*_INHERITED, "hold", "line", "home", "switch")
_POSITION = ("east", "north", "lat", "lon")


def read_mission_file(source: Source) -> Mission:
    root = document.load(source, "mission", MISSION_FORMAT)
    fields = root.fields(
        ("format_version",), (*_TOP, "fence", "depth", "start_line", "job", "switch")
    )
    only_a_fence = "fence" in fields and not fields.keys() & {"sections", "waypoints", "start"}
    if ("sections" in fields) == ("waypoints" in fields) and not only_a_fence:
        root.refuse("a mission needs either 'sections' or 'waypoints'; give it one of them")
    drawing = _Drawing(Sketch(source), fields)
    drawing.sketch.opening = read_switches(fields["switch"]) if "switch" in fields else []
    handed_down: Fields = {key: fields[key] for key in ("heading", "depth") if key in fields}
    manner = drawing.manner(Waypoint(0.0, 0.0), handed_down)
    if "sections" in fields:
        drawing.draw(fields["sections"], manner)
    elif "waypoints" in fields:
        drawing.waypoints(fields["waypoints"], manner)
    for item in fields["fence"].items() if "fence" in fields else ():
        drawing.zone(item)
    speed, profiles = _speed(fields.get("speed"))
    return drawing.sketch.mission(
        fields["name"].text() if "name" in fields else "",
        speed=speed,
        speed_over_progress=profiles.get("progress"),
        speed_over_time=profiles.get("time"),
        origin=tuple(drawing.frame) if drawing.frame else None,
        corner_tolerance=figure(fields, "corner_tolerance", CORNER_TOLERANCE, least=0),
        start_line=fields["start_line"].count(MOST_STEPS) if "start_line" in fields else 0,
        job=_job(fields["job"]) if "job" in fields else None,
    )


class _Drawing:
    """Lays sections end to end. A `manner` has the settings that a section hands down."""

    def __init__(self, sketch: Sketch, top: Fields) -> None:
        self.sketch = sketch
        self.frame = _frame(top["origin"].fields(("lat", "lon"))) if "origin" in top else None
        self._course: float | None = None
        self._metres_used = False
        self._values = 0
        self._version = top["format_version"].number()
        if start := top.get("start"):
            fields = start.fields((), (*_POSITION, "course_deg")) if _is_mapping(start) else {}
            if "course_deg" in fields:
                self._course = from_compass(fields["course_deg"].number())
            if not _is_mapping(start) or fields.keys() & {"lat", "lon"}:
                sketch.position = self._point(start, ("course_deg",))
            else:
                sketch.position = figure(fields, "east", 0.0), figure(fields, "north", 0.0)
                self._metres_used = True

    def draw(self, sections: Value, manner: Waypoint) -> None:
        for item in sections.items():
            if len(item.entries()) != 1:
                item.refuse(
                    "each section is one shape, with its settings inside: line: {length: 30}"
                )
            ((kind, value),) = item.fields((), (*MAKERS, "waypoints", "survey", "repeat")).items()
            if kind == "repeat":
                self._repeat(value, manner)
                continue
            self._values += value.size
            if self._values > document.MOST_VALUES:
                raise too_long(value.place)
            draw = {"waypoints": self.waypoints, "survey": self._survey}.get(kind, self._shape)
            draw(value, manner)

    def manner(self, outer: Waypoint, fields: Fields) -> Waypoint:
        speed, heading, tolerance, drawn, depth = map(fields.get, _INHERITED)
        if depth:
            self.sketch.notes.depth(depth.place)
        return outer._replace(
            speed=speed.number(least=SLOWEST) if speed else outer.speed,
            heading=_heading(heading) if heading else outer.heading,
            corner_tolerance=tolerance.number(least=0) if tolerance else outer.corner_tolerance,
            drawn=outer.drawn and (drawn is None or is_true(drawn)),
        )

    def waypoints(self, value: Value, manner: Waypoint) -> None:
        if _is_mapping(value):
            fields = value.fields(("through",), _INHERITED)
            value, manner = fields["through"], self.manner(manner, fields)
        for item in value.items():
            east, north = self._point(item, _OF_A_WAYPOINT)
            fields = item.entries() if _is_mapping(item) else {}
            own = self.manner(manner, fields) if fields else manner
            waypoint = own._replace(east=east, north=north, hold=_hold(fields), place=item.place)
            if "line" in fields:
                waypoint = waypoint._replace(line=Mark("line", fields["line"].count(10**9)))
            if "home" in fields:
                waypoint = waypoint._replace(home=is_true(fields["home"]))
            self.sketch.go_to(waypoint)
            self._switch(fields)

    def zone(self, item: Value) -> None:
        side, area = _only(item, ("keep_in", "keep_out"))
        if "polygon" in area.fields((), ("polygon", "centre", "radius")):
            zone = Zone(side == "keep_in", self._polygon(area.fields(("polygon",))["polygon"]))
        else:
            fields = area.fields(("centre", "radius"))
            zone = Zone(side == "keep_in", [self._point(fields["centre"])], size(fields["radius"]))
        self.sketch.add_zone(zone, item.place)

    def _repeat(self, value: Value, manner: Waypoint) -> None:
        fields = value.fields(("times", "sections"), _INHERITED)
        manner, sketch = self.manner(manner, fields), self.sketch
        first, visits = len(sketch.steps), sketch.visits
        self.draw(fields["sections"], manner)
        if not _is_forever(fields["times"]):
            times = fields["times"].count(MOST_STEPS)
            if visits + times * (sketch.visits - visits) > MOST_STEPS:
                raise too_long(value.place)
            for _ in range(times - 1):
                self.draw(fields["sections"], manner._replace(drawn=False))
            return
        opening = fields["sections"].items()[0].entries().get("waypoints")
        if opening and not sketch.ended:
            first = self._close_lap(opening, manner, first)
        sketch.loop_from(first, value.place)

    def _close_lap(self, opening: Value, manner: Waypoint, first: int) -> int:
        """End a lap at the waypoint that it opens with. Returns the step that it goes on from."""
        if _is_mapping(opening):
            manner, opening = self.manner(manner, opening.entries()), opening.entries()["through"]
        item, steps = opening.items()[0], self.sketch.steps[first:]
        if not steps:
            return first
        point, begin = self._point(item, _OF_A_WAYPOINT), steps[0].shape.start[:2]
        if dist(begin, steps[-1].shape.end[:2]) < SAME_PLACE <= dist(begin, point):
            return first  # It is closed already, and the way to that waypoint is part of it.
        self.waypoints(replace(opening, content=[item]), manner._replace(drawn=False))
        if dist(steps[0].shape.end[:2], point) < SHORTEST:
            return first + 1  # The first step only leads to that waypoint.
        return first

    def _survey(self, value: Value, manner: Waypoint) -> None:
        fields = value.fields(("spacing",), (*SURVEY_KEYS, "hold", *_INHERITED))
        survey = read_survey(value, fields, self._point, self._version)
        like = self.manner(manner, fields)._replace(hold=_hold(fields), place=value.place)
        # A survey is more work than its few keys suggest, which matters inside a repeat.
        self._values += 5_000 + 30 * value.size
        self.sketch.survey(survey, value.place, like)

    def _shape(self, value: Value, manner: Waypoint) -> None:
        make, required, optional = MAKERS[value.name]
        fields = value.fields(required, (*optional, "course_deg", "hold", "switch", *_INHERITED))
        self._metres_used |= self.sketch.position is None
        east, north = self.sketch.position or (0.0, 0.0)
        last = self.sketch.steps[-1].shape if self.sketch.steps else None
        angle = last.end.angle if last and last.length else self._course
        if "course_deg" in fields:
            angle = from_compass(fields["course_deg"].number())
        elif angle is None and "through" in fields:
            points = map(self._point, fields["through"].items())
            first = next((point for point in points if point != (east, north)), (east, north))
            angle = atan2(first[1] - north, first[0] - east)
        shape = make(Pen(east, north, angle or 0.0, self._point), value, fields)
        like = self.manner(manner, fields)._replace(hold=_hold(fields), place=value.place)
        self.sketch.add(Step(shape, *like[2:]))
        self._switch(fields)

    def _switch(self, fields: Fields) -> None:
        if "switch" in fields:
            self.sketch.switch(read_switches(fields["switch"]), fields["switch"].place)

    def _polygon(self, value: Value) -> list[Point]:
        return checked_polygon([self._point(item) for item in value.items(3)], value.place)

    def _point(self, value: Value, others: tuple[str, ...] = ()) -> Point:
        """`[east, north]`, or a mapping with east and north or with lat and lon."""
        if not _is_mapping(value):
            east, north = value.numbers("east", "north")
        elif not value.fields((), (*_POSITION, *others)).keys() & {"lat", "lon"}:
            fields = value.fields(("east", "north"), others)
            east, north = fields["east"].number(), fields["north"].number()
        else:
            position = _frame(value.fields(("lat", "lon"), others))
            if position == (0, 0):
                value.refuse("0°, 0° is what a missing position looks like; give the real one")
            if self.frame is None and self._metres_used:
                value.refuse("to mix degrees with metres, add 'origin: {lat: ..., lon: ...}'")
            self.frame = self.frame or position
            return self.frame.to_local(*position)
        self._metres_used = True
        return east, north


def _is_mapping(value: Value) -> bool:
    return isinstance(value.content, dict)


def _is_forever(value: Value) -> bool:
    return value.text().lower() == "forever"


def _hold(fields: Fields) -> float:
    if "hold" not in fields:
        return 0.0
    return inf if _is_forever(fields["hold"]) else fields["hold"].number(least=0)


def _job(value: Value) -> Job:
    fields = value.fields(("id",), ("tolerance", "fix"))
    fix = fields["fix"].choice([each.value for each in FixQuality]) if "fix" in fields else ""
    return Job(fields["id"].text(), figure(fields, "tolerance", 0.0, 0.0, 1e4), fix)


def _frame(fields: Fields) -> LocalFrame:
    return LocalFrame(
        fields["lat"].number(least=-90, most=90), fields["lon"].number(least=-180, most=180)
    )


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
        return value.number(least=SLOWEST) if value else None, {}
    over, table = _only(value, ("progress", "time"))
    positions, speeds = zip(*_points(table, "speed"), strict=True)
    if min(speeds) < SLOWEST:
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
