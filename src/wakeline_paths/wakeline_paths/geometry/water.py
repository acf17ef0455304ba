"""Water as Shapely's polygons with holes, and the shortest lines through it."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from heapq import heappop, heappush
from math import cos, dist, pi
from typing import Any

import numpy as np

from wakeline_paths.geometry import planar
from wakeline_paths.geometry.fence import Zone
from wakeline_paths.geometry.shapes import Point, Shape

_MOST_SIGHTINGS = 50_000
"""Lines of sight that one search may test before it gives up."""
FEW_CORNERS = 500


def fenced_area(zones: Sequence[Zone], near: Point = (0.0, 0.0)) -> Any:
    """What is inside every keep-in zone and outside every keep-out zone."""

    def shape(zone: Zone) -> Any:
        if not zone.radius:
            return planar.Polygon(np.array(zone.points))
        outwards = 1.0 if zone.keep_in else 1 / cos(pi / 32)  # It has 8 sides in each quarter.
        return planar.Point(zone.points[0]).buffer(zone.radius * outwards, 8)

    area = planar.Point(zones[0].points[0] if zones else near).buffer(1e6, 1)  # The open sea.
    for zone in zones:
        if zone.keep_in:
            area = area.intersection(shape(zone))
    return area.difference(planar.unary_union([shape(zone) for zone in zones if not zone.keep_in]))


def parts(geometry: Any, kind: str = "Polygon") -> list[Any]:
    """The polygons, or the parts of another kind, in whatever an operation gave."""
    if hasattr(geometry, "geoms"):
        return [part for each in geometry.geoms for part in parts(each, kind)]
    return [geometry] if geometry.geom_type == kind and not geometry.is_empty else []


def rings(area: Any) -> list[Any]:
    """Closed arrays of east and north, each with the water on its left."""
    polygons = map(planar.orient, parts(area))
    return [np.array(ring.coords) for each in polygons for ring in (each.exterior, *each.interiors)]


def shrunk(area: Any, margin: float, *, sharp: bool = False) -> Any:
    """The part that is `margin` from the edge, to within 4%. `sharp` keeps headlands pointed.

    Detail that is fine beside the margin goes first, as a buffer's cost grows quickly with it.
    """
    if not margin or area.is_empty:
        return area
    if sum(map(len, rings(area))) > FEW_CORNERS:
        area, margin = area.simplify(margin / 10), 1.1 * margin
    return area.buffer(-margin, 4, join_style=2 if sharp else 1, mitre_limit=1.5).simplify(
        margin / 50
    )


def outline(shapes: Iterable[Shape]) -> list[Point]:
    """Points along shapes that are joined end to end."""
    points: list[Point] = []
    for shape in shapes:
        points += (shape.at(s)[:2] for s in shape.stations()[bool(points) :])
    return points


class Water:
    """A shortest way in it bends only at corners that jut into it."""

    def __init__(self, area: Any, tolerance: float = 1e-3) -> None:
        """What strays by less than `tolerance` still counts as in it."""
        self.area, self._tolerance = area, tolerance
        self._deeper: dict[float, Water] = {}
        self._corners: dict[int, Any] = {}

    def __bool__(self) -> bool:
        return not self.area.is_empty

    def deeper(self, margin: float) -> "Water":
        """The part that is `margin` from the edge, to within 1.5%. A negative one widens it."""
        if margin not in self._deeper:
            area = self.area.buffer(-margin, 8).simplify(abs(margin) / 200)
            self._deeper[margin] = Water(area, self._tolerance)
        return self._deeper[margin]

    def holds(self, points: Sequence[Sequence[float]]) -> bool:
        """Whether a point, or the straight lines through several, are in it."""
        return self._piece(points) is not None

    def joins(self, start: Point, goal: Point) -> bool:
        """Whether there is any way from one to the other."""
        piece = self._piece([start])
        return piece is not None and piece == self._piece([goal])

    def encloses(self, corners: Sequence[Point]) -> bool:
        """Whether a polygon is in it, with no island inside."""
        polygon = planar.Polygon(corners)
        return any(each.contains_properly(polygon) for _, each in self._pieces)

    def nearest(self, point: Point) -> Point:
        if self.holds([point]):
            return point
        found = planar.nearest_points(self.area, planar.Point(point))[0]
        return found.x, found.y

    def shortest(self, start: Point, goal: Point) -> list[Point] | None:
        """The corners of the way, with both its ends."""
        if self.holds([start, goal]):
            return [start, goal]
        piece = self._piece([start])
        if piece is None or piece != self._piece([goal]):
            return None
        if piece not in self._corners:
            self._corners[piece] = _jutting_corners(self._pieces[piece][0])
        corners = self._corners[piece]
        # A way of some length lies in an ellipse about its ends, so near corners are tried first.
        by_way_of = np.abs(corners[1] - complex(*start)) + np.abs(corners[1] - complex(*goal))
        limit = 1.2 * dist(start, goal) + 1.0
        while not (near := by_way_of <= limit).all():
            if way := self._search(corners[:, near], start, goal, limit):
                return way
            limit *= 2
        return self._search(corners, start, goal, np.inf)

    def prepare(self) -> None:
        """Do now what the first search would have to."""
        for index, (polygon, lenient) in enumerate(self._pieces):
            self._corners[index] = _jutting_corners(polygon)
            lenient.contains_properly(polygon.representative_point())

    @cached_property
    def _pieces(self) -> list[tuple[Any, Any]]:
        polygons = sorted(parts(self.area), key=lambda polygon: -polygon.area)
        return [(each, planar.prep(each.buffer(self._tolerance, 1))) for each in polygons]

    def _piece(self, points: Sequence[Sequence[float]]) -> int | None:
        geometry = planar.through(points)
        # Unlike `covers`, this never falls back on a test of the whole shore.
        found = (i for i, (_, each) in enumerate(self._pieces) if each.contains_properly(geometry))
        return next(found, None)

    def _search(self, jutting: Any, start: Point, goal: Point, limit: float) -> list[Point] | None:
        """A* over lines of sight, each of which is tested only when it is about to be used."""
        ends = np.array([[complex(*goal), complex(*start)]] * 3)
        before, corners, after = np.concatenate([jutting, ends], axis=1)
        last, first = len(corners) - 2, len(corners) - 1
        to_go = np.abs(corners - corners[last])
        points = list(zip(corners.real.tolist(), corners.imag.tolist(), strict=True))
        came_from: dict[int, int] = {}
        queue, sightings = [(0.0, 0.0, first, first)], 0
        while queue and sightings < _MOST_SIGHTINGS:
            _, travelled, here, there = heappop(queue)
            if there in came_from:
                continue
            sightings += 1
            if not self.holds([points[here], points[there]]):
                continue
            came_from[there] = here
            if there == last:
                way = [there]
                while way[-1] != first:
                    way.append(came_from[way[-1]])
                return [points[index] for index in reversed(way)]
            # A taut line grazes the corners at both its ends.
            lines = corners - corners[there]
            lengths = travelled + np.abs(lines)
            taut = _grazes(lines, before - corners, after - corners) & (lengths + to_go <= limit)
            taut &= _grazes(lines, before[there] - corners[there], after[there] - corners[there])
            for index in np.flatnonzero(taut).tolist():
                length = float(lengths[index])
                heappush(queue, (length + float(to_go[index]), length, there, index))
        return None


def _jutting_corners(polygon: Any) -> Any:
    """Rows of the corners before, the corners, and those after. The shore turns right at them."""
    found = []
    for ring in rings(polygon):
        corners = ring[:-1, 0] + 1j * ring[:-1, 1]
        before, after = np.roll(corners, 1), np.roll(corners, -1)
        jutting = ((corners - before).conjugate() * (after - corners)).imag < 0
        found.append(np.array([before, corners, after])[:, jutting])
    return np.concatenate(found, axis=1)


def _grazes(line: Any, one_edge: Any, other_edge: Any) -> Any:
    """Whether both edges of a corner lie to the same side of a line through it."""
    return (line.conjugate() * one_edge).imag * (line.conjugate() * other_edge).imag >= -1e-9
