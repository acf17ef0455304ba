"""A sketch that is drawn in degrees."""

from collections.abc import Sequence
from itertools import pairwise
from math import dist, hypot, remainder
from typing import Any, NamedTuple

from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_core.geodesy import LocalFrame, geodesic_length
from wakeline_core.table import number
from wakeline_paths.formats.areas import without_loops
from wakeline_paths.formats.sketch import MOST_STEPS, Sketch, Waypoint, too_long
from wakeline_paths.geometry.fence import CrossesItself, Zone, checked_polygon
from wakeline_paths.geometry.shapes import Point
from wakeline_paths.mission import Mission

FURTHEST_LONGITUDE = 540
"""A web map repeats the world on either side, and gives what is drawn there its longitude."""


class Position(NamedTuple):
    """On a chart that is `in_metres`, `lat` holds north and `lon` east."""

    lat: float
    lon: float
    place: str
    speed: float | None = None
    """On the leg that ends here."""
    hold: float = 0.0

    @property
    def missing(self) -> bool:
        """0°, 0° is what programs write when they have no position."""
        return abs(self.lat) < 1e-7 and abs(self.lon) < 1e-7


def position(lat: object, lon: object, place: str) -> Position:
    north, east = number(lat, "latitude", place), number(lon, "longitude", place)
    if abs(north) > 90 or abs(east) > FURTHEST_LONGITUDE:
        raise InputError(
            f"{place}: latitude {north:g}, longitude {east:g} is not on the Earth; "
            "check their order, and that they are in degrees"
        )
    return Position(north, remainder(east, 360), place)


class Chart(Sketch):
    """Its origin is the first position that it is given."""

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.frame: LocalFrame | None = None
        self.in_metres = False
        """Whether the file turns out to be in local metres, with no place on the Earth."""
        self._drawn: list[tuple[float, float]] = []

    def local(self, at: Position) -> Point:
        if self.in_metres:
            return at.lon, at.lat
        self.frame = self.frame or LocalFrame(at.lat, at.lon)
        return self.frame.to_local(at.lat, at.lon)

    def mark(self, at: Position) -> Point:
        """Count a position into the route as it was drawn, and return it in metres."""
        if len(self._drawn) >= MOST_STEPS:
            raise too_long(at.place)
        self._drawn.append(at[:2])
        return self.local(at)

    def waypoints(self, line: Sequence[Position]) -> list[Waypoint]:
        """Mark each position that is not missing."""
        found = []
        for at in line:
            if at.missing and not self.in_metres:
                words = "a point at 0°, 0° is taken for a missing one, and dropped"
                self.notes.add(at.place, words)
            else:
                found.append(Waypoint(*self.mark(at), at.speed, None, at.hold, at.place))
        return found

    def polygon(self, corners: Sequence[Position], place: str) -> list[Point]:
        points = [self.local(corner) for corner in corners]
        try:
            return checked_polygon(points, place)
        except CrossesItself as crossing:
            place = corners[crossing.corner].place
            if (mended := without_loops(points)) is None:
                raise CrossesItself(place, crossing.corner) from None
        self.notes.add(place, "the outline crosses itself near here; the small loop is left out")
        return checked_polygon(mended, place)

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
        if self.in_metres:
            metres = sum(dist(*leg) for leg in pairwise(self._drawn))
            return super().mission(name, metres or None, **fields)
        places = [*(step.shape.numbers[:2] for step in self.steps), self.position or (0, 0)]
        if any(hypot(*place) > 500e3 for place in places):
            self.notes.add(
                self.source.name,
                "the route goes more than 500 km from its start, where the local frame stretches "
                "distances by over 0.1%; split it for exact speeds",
            )
        length = geodesic_length(self._drawn) if self._drawn else None
        return super().mission(name, length, origin=self.frame and tuple(self.frame), **fields)
