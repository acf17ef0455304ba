"""Geofences: areas that the vehicle must keep in, or out of."""

import re
from collections.abc import Sequence
from math import cos, dist, hypot, inf, sin, tau
from typing import Any, NamedTuple

from wakeline_core.errors import InputError
from wakeline_paths.geometry import planar
from wakeline_paths.geometry.shapes import SHORTEST, Point, Shape

MOST_ZONES = 200
MOST_CORNERS = 50_000


class Zone(NamedTuple):
    """A polygon or, with a radius, a circle about a single point."""

    keep_in: bool
    points: Sequence[Point]
    radius: float = 0.0

    def as_polygon(self, sides: int) -> "Zone":
        """For a circle, a polygon with its corners on it."""
        if not self.radius:
            return self
        (east, north), radius = self.points[0], self.radius
        angles = (tau * side / sides for side in range(sides))
        corners = [(east + radius * cos(a), north + radius * sin(a)) for a in angles]
        return Zone(self.keep_in, corners)


class CrossesItself(InputError):
    def __init__(self, place: str, corner: int) -> None:
        """`corner` is the index of the one nearest to the crossing."""
        super().__init__(place, corner)
        self.place, self.corner = place, corner

    def __str__(self) -> str:
        return (
            f"{self.place}: this polygon crosses itself, near its corner {self.corner + 1}; "
            "list its corners in order"
        )


def check_zone_count(count: int, place: str) -> None:
    if count > MOST_ZONES:
        raise InputError(f"{place}: a fence may have {MOST_ZONES:,} zones; remove some")


def checked_polygon(points: Sequence[Point], place: str) -> list[Point]:
    """The corners of an area, each once. Raises InputError if they do not enclose one."""
    if len(points) > MOST_CORNERS:
        raise InputError(f"{place}: a polygon may have {MOST_CORNERS:,} corners; simplify it")
    corners = [point for i, point in enumerate(points) if dist(point, points[i - 1]) > SHORTEST]
    if points and corners[:1] != [points[0]]:
        corners = corners[-1:] + corners[:-1]  # A closed ring still starts at its first point.
    if len(corners) < 3:
        raise InputError(f"{place}: a polygon needs at least three different corners; add some")
    polygon = planar.Polygon(corners)
    if not polygon.exterior.is_simple:
        where = re.search(r"\[(\S+) ([^\s\]]+)", planar.explain_validity(polygon))
        crossing = (float(where[1]), float(where[2])) if where else corners[0]
        raise CrossesItself(place, min(range(len(points)), key=lambda i: dist(points[i], crossing)))
    if polygon.area < 1e-4:
        raise InputError(f"{place}: this polygon has no area; list its corners in order")
    return corners


class Fence:
    """The water that is inside every keep-in zone and outside every keep-out zone.

    Its checks answer with words such as "inside keep-out circle 2 of the fence", or with nothing.
    """

    def __init__(self, zones: Sequence[Zone]) -> None:
        self._areas = [_Area(zone, number) for number, zone in enumerate(zones, start=1)]
        self._last: Point = (0.0, 0.0)
        self._clearance, self._answer = -1.0, ""

    def breach(self, east: float, north: float) -> str:
        """How a point breaks the fence. Nearly free until it has moved as far as a boundary."""
        if not self._areas or dist((east, north), self._last) < self._clearance:
            return self._answer
        spot = planar.Point(east, north)
        self._last = east, north
        self._clearance = min(area.clearance(spot) for area in self._areas)
        self._answer = self._broken(spot)
        return self._answer

    def is_far(self, east: float, north: float, distance: float) -> bool:
        """Whether no boundary is within `distance` of a point. As cheap as `breach`."""
        if self._areas and dist((east, north), self._last) + distance >= self._clearance:
            self._clearance = -1.0
            self.breach(east, north)
            return distance < self._clearance
        return True

    def crossing(self, points: Sequence[Sequence[float]]) -> str:
        """How straight lines through points, each beginning east, north, break the fence."""
        return self._broken(planar.through(points)) if self._areas else ""

    def clearance(self, points: Sequence[Sequence[float]]) -> float:
        """The least distance from a boundary to a point, or to straight lines through several."""
        geometry = planar.through(points)
        return min((area.clearance(geometry) for area in self._areas), default=inf)

    def depth(self, points: Sequence[Point]) -> float:
        """The clearance of lines through points; or, negative, about how far out they go."""
        if not self.crossing(points):
            return self.clearance(points)
        few = points[:: -1 - len(points) // 8]  # Each costs two calls of Shapely.
        outside = (each for each in few if self.crossing([each]))
        return -max((self.clearance([each]) for each in outside), default=0.0)

    def roomier(self, point: Point, wanted: float) -> Point:
        """A place near a point that has that clearance, or the most that walking uphill finds."""
        room = self.clearance([point])
        while room < wanted and not self.breach(*point):
            reach = max(room / 2, 0.1)  # So no step crosses a boundary.
            ring = Zone(True, [point], reach).as_polygon(8).points
            most, best = max((self.clearance([each]), each) for each in ring)
            if most < room + reach / 4 or self.breach(*best):
                break
            room, point = most, best
        return point

    def first_crossing(self, shapes: Sequence[Shape]) -> tuple[int, str] | None:
        """The index of the first of some joined shapes that breaks the fence, and how."""
        batch = 256  # One call of Shapely for many shapes is far quicker than one for each.
        for first in range(0, len(shapes) if self._areas else 0, batch):
            outlines = [shape.outline() for shape in shapes[first : first + batch]]
            if self.crossing([point for outline in outlines for point in outline]):
                for index, outline in enumerate(outlines, start=first):
                    if how := self.crossing(outline):
                        return index, how
        return None

    def _broken(self, geometry: Any) -> str:
        words = [area.words for area in self._areas if area.broken_by(geometry)]
        return f"{' and '.join(words[:3])} of the fence" if words else ""


class _Area:
    def __init__(self, zone: Zone, number: int) -> None:
        self._zone = zone
        side = "outside keep-in" if zone.keep_in else "inside keep-out"
        self.words = f"{side} {'circle' if zone.radius else 'polygon'} {number}"
        if zone.radius:
            self._edge = planar.Point(zone.points[0])
        else:
            polygon = planar.Polygon(zone.points)
            self._edge, self._inside = polygon.exterior, planar.prep(polygon)

    def clearance(self, geometry: Any) -> float:
        keep_in, points, radius = self._zone
        if radius and keep_in:  # A line comes nearest to a circle around it at one of its ends.
            return min(abs(radius - dist(point, points[0])) for point in geometry.coords)
        return abs(float(self._edge.distance(geometry)) - radius)

    def broken_by(self, geometry: Any) -> bool:
        keep_in, points, radius = self._zone
        east, north = points[0]
        if radius and keep_in:
            return any(hypot(x - east, y - north) > radius for x, y in geometry.coords)
        if radius:
            return bool(self._edge.distance(geometry) < radius)
        if keep_in:
            return not self._inside.covers(geometry)
        return bool(self._inside.intersects(geometry))
