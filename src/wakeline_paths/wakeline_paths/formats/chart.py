"""A sketch that is drawn in degrees, and what the formats of lines and points have in common."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import hypot
from typing import Any, NamedTuple

from wakeline_core.document import parse_number
from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_core.geodesy import LocalFrame, geodesic_length
from wakeline_core.geometry import from_compass
from wakeline_paths.formats.sketch import MOST_STEPS, Sketch, Waypoint, too_long
from wakeline_paths.geometry.fence import Zone, checked_polygon
from wakeline_paths.geometry.shapes import SHORTEST, Point
from wakeline_paths.mission import Mission
from wakeline_paths.planning.planner import Planning
from wakeline_paths.planning.survey import survey

_LARGEST = 1e12
_WIDEST = 500_000.0
"""Metres from the origin within which the local frame is true to 0.1%."""


class Position(NamedTuple):
    lat: float
    lon: float
    place: str

    @property
    def missing(self) -> bool:
        """0°, 0° is what programs write when they have no position."""
        return abs(self.lat) < 1e-7 and abs(self.lon) < 1e-7


def number(text: object, name: str, place: str) -> float:
    """A finite number, from JSON or from text that may have a decimal comma."""
    if isinstance(text, float) and abs(text) <= _LARGEST:
        return text
    try:
        value = parse_number(str(text).replace(",", "."))
    except ValueError:
        raise InputError(
            f"{place}: {name} must be a finite number, not {str(text)[:40]!r}; correct it"
        ) from None
    if abs(value) > _LARGEST:
        raise InputError(f"{place}: {name} is too large ({value:g}); correct it")
    return value


def position(lat: object, lon: object, place: str) -> Position:
    north, east = number(lat, "latitude", place), number(lon, "longitude", place)
    if abs(north) > 90 or not -180 <= east <= 360:
        raise InputError(
            f"{place}: latitude {north:g}, longitude {east:g} is not on the Earth; "
            "check their order, and that they are in degrees"
        )
    return Position(north, east - 360 if east > 180 else east, place)


class Chart(Sketch):
    """Its origin is the first position that it is given."""

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self._frame: LocalFrame | None = None
        self._drawn: list[tuple[float, float]] = []

    def local(self, at: Position) -> Point:
        self._frame = self._frame or LocalFrame(at.lat, at.lon)
        return self._frame.to_local(at.lat, at.lon)

    def mark(self, at: Position) -> Point:
        """Count a position into the route as it was drawn, and return it in metres."""
        if len(self._drawn) >= MOST_STEPS:
            raise too_long(at.place)
        self._drawn.append(at[:2])
        return self.local(at)

    def visit(self, at: Position, speed: float | None = None, hold: float = 0.0) -> None:
        if at.missing:
            self.notes.add(at.place, "a point at 0°, 0° is taken for a missing one, and dropped")
        else:
            self.go_to(Waypoint(*self.mark(at), speed, None, hold, at.place))

    def polygon(self, corners: Sequence[Position], place: str) -> list[Point]:
        return checked_polygon([self.local(corner) for corner in corners], place)

    def fence(self, keep_in: bool, points: Sequence[Position], radius: float | None) -> None:
        """Add a polygon or, with a radius, a circle."""
        place = points[0].place if points else self.source.name
        if radius is None:
            self.add_zone(Zone(keep_in, self.polygon(points, place)), place)
        elif radius > 0:
            self.add_zone(Zone(keep_in, [self.local(points[0])], radius), place)
        else:
            raise InputError(f"{place}: a fence circle needs a radius above 0; correct it")

    def mission(self, name: str = "", drawn_length: float | None = None, **fields: Any) -> Mission:
        if any(hypot(*step.shape.numbers[:2]) > _WIDEST for step in self.steps) or (
            self.position and hypot(*self.position) > _WIDEST
        ):
            self.notes.add(
                self.source.name,
                f"the route goes more than {_WIDEST / 1000:.0f} km from its start, where the "
                "local frame stretches distances by over 0.1%; split it for exact speeds",
            )
        length = geodesic_length(self._drawn) if self._drawn else None
        return super().mission(name, length, origin=self._frame and tuple(self._frame), **fields)


@dataclass
class Features:
    """What a file of lines, points and areas holds. Lines make the route, or else points do."""

    chart: Chart
    name: str = ""
    lines: list[list[Position]] = field(default_factory=list)
    points: list[Position] = field(default_factory=list)
    areas: list[list[Position]] = field(default_factory=list)
    zones: list[tuple[bool, list[Position], float | None]] = field(default_factory=list)

    def mission(self, options: Planning, format: str) -> Mission:
        chart, file = self.chart, self.chart.source.name
        lines = [line for line in self.lines if line]
        unused = {"line": len(lines), "point": len(self.points), "polygon": len(self.areas)}
        if self.areas and options.survey_spacing:
            del unused["polygon"]
            for area in self._chosen(self.areas, options, "polygons"):
                self._survey(area, options)
        elif lines or self.points:
            del unused["line" if lines else "point"]
            if options.survey_spacing:
                chart.notes.add(file, "there is no polygon to survey, so it is followed as drawn")
            for line in self._chosen(lines or [self.points], options, "lines"):
                for at in line:
                    chart.visit(at)
        elif self.areas:
            raise InputError(
                f"{file}: a polygon is an area, not a route; draw a line, or survey it with "
                "--set mission.survey_spacing=METRES"
            )
        for kind, count in unused.items():
            if count:
                chart.notes.add(file, f"left out, as not part of the route: {count:,} {kind}(s)")
        for zone in self.zones:
            chart.fence(*zone)
        return chart.mission(self.name, format=format)

    def _chosen(
        self, parts: list[list[Position]], options: Planning, what: str
    ) -> list[list[Position]]:
        file = self.chart.source.name
        if options.route > len(parts):
            raise InputError(
                f"{file}: mission.route is {options.route}, past the {len(parts)} in the file; "
                "choose a lower one, or 0 for all"
            )
        if options.route:
            return [parts[options.route - 1]]
        if len(parts) > 1:
            self.chart.notes.add(
                file,
                f"{len(parts):,} {what} are joined in file order, with straight legs across the "
                "gaps; to follow one alone, set mission.route to its number",
            )
        return parts

    def _survey(self, area: list[Position], options: Planning) -> None:
        chart, course = self.chart, options.survey_course_deg
        place = area[0].place if area else chart.source.name
        spacing = max(options.survey_spacing, SHORTEST)
        angle = from_compass(course) if course >= 0 else None
        for point in survey(chart.polygon(area, place), spacing, angle, chart.position, place):
            chart.go_to(Waypoint(*point, place=place))
