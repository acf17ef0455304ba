"""Short ways across the water that keep clear of a fence: to rejoin a path, or to go home."""

from collections.abc import Sequence
from functools import cached_property
from heapq import heappop, heappush
from itertools import pairwise
from math import cos, dist, pi
from typing import Any

import numpy as np

from wakeline_core.vehicle import Vehicle
from wakeline_paths.geometry.fence import Fence, Zone
from wakeline_paths.geometry.shapes import SHORTEST, Line, Point
from wakeline_paths.mission import Mission, Step
from wakeline_paths.planning.planner import plan
from wakeline_paths.route import Route

_NARROWING = (1.0, 0.5, 0.2)
"""Shares of the margin that are tried in turn, so that a narrow channel is a last resort."""
_MOST_SIGHTINGS = 50_000
"""Lines of sight that one search may test before it gives up."""
_SIDES = 8
"""Of a quarter circle."""
_OPEN_SEA = 1e6
"""Metres of water round the keep-out zones of a fence that has no keep-in zone."""


class WayPlanner:
    def __init__(self, zones: Sequence[Zone], vehicle: Vehicle, margin: float) -> None:
        """Ways keep `margin` metres from the fence, wherever there is room for that."""
        self.zones, self.fence = zones, Fence(zones)
        self._vehicle, self._margin = vehicle, margin
        self._shrunk: dict[float, _Water] = {}

    def is_open(self, points: Sequence[Sequence[float]]) -> bool:
        """Whether lines through the points keep the margin, or as much of it as their ends do."""
        if not self.zones:
            return True
        fence = self.fence
        wanted = min(self._margin, fence.clearance(points[:1]), fence.clearance(points[-1:]))
        return not fence.crossing(points) and fence.clearance(points) >= 0.8 * wanted

    def refuge(self, point: Point) -> Point:
        """The nearest place that keeps the margin; the point itself if there is no water at all."""
        if not self.zones:
            return point
        places = [water.nearest(point) for water in map(self._water, _NARROWING) if water]
        # Open water is worth a few margins more, but not a journey.
        near = (
            at for at in places if dist(point, at) <= dist(point, places[-1]) + 2 * self._margin
        )
        return next(near, point)

    def room_for(self, point: Point, radius: float) -> Point:
        """The nearest centre of a circle that keeps the margin, or as much of it as can be had."""
        if self.fence.is_far(*point, radius + self._margin) and not self.fence.breach(*point):
            return point
        return WayPlanner(self.zones, self._vehicle, radius + self._margin).refuge(point)

    def waypoints(self, start: Point, goal: Point) -> list[Point] | None:
        """A way from `start` to `goal`, both included. From a breach it leads back in first."""
        if self.is_open([start, goal]):
            return [start, goal]
        if self.fence.breach(*goal):
            return None
        entry = self.refuge(start) if self.fence.breach(*start) else start
        for share in _NARROWING:
            if not (water := self._water(share)):
                continue
            first, last = water.nearest(entry), water.nearest(goal)
            if self.fence.crossing([entry, first]) or self.fence.crossing([last, goal]):
                continue
            if corners := water.shortest(first, last):
                return _distinct([start, entry, *corners, goal])
        return None

    def route(self, start: Point, goal: Point, speed: float, name: str) -> Route | None:
        """That way, with corners and speeds that the vehicle can manage."""
        if (points := self.waypoints(start, goal)) is None:
            return None
        lines = [Line.between(*ends) for ends in pairwise(_distinct(points))]
        steps = [Step(line) for line in lines or [Line(*goal, 0.0, 0.0)]]
        length = sum(line.length for line in lines)
        mission = Mission(
            name, steps, length, speed, fence=self.zones, corner_tolerance=self._margin / 2
        )
        return plan(mission, self._vehicle)

    def _water(self, share: float) -> "_Water":
        if share not in self._shrunk:
            margin = share * self._margin
            shrunk = self._area.buffer(-margin, 3).simplify(margin / 20)
            self._shrunk[share] = _Water(shrunk, margin / 50)
        return self._shrunk[share]

    @cached_property
    def _area(self) -> Any:
        from shapely.geometry import Point as Spot
        from shapely.geometry import Polygon
        from shapely.ops import unary_union

        def shape(zone: Zone) -> Any:
            if not zone.radius:
                return Polygon(zone.points)
            outwards = 1.0 if zone.keep_in else 1 / cos(pi / (4 * _SIDES))
            return Spot(zone.points[0]).buffer(zone.radius * outwards, _SIDES)

        area = Spot(self.zones[0].points[0]).buffer(_OPEN_SEA, 1)
        for zone in self.zones:
            if zone.keep_in:
                area = area.intersection(shape(zone))
        return area.difference(unary_union([shape(z) for z in self.zones if not z.keep_in]))


class _Water:
    """Polygons with holes. A shortest way in one bends only at corners that jut into it."""

    def __init__(self, area: Any, tolerance: float) -> None:
        self._area, self._tolerance = area, tolerance

    def __bool__(self) -> bool:
        return not self._area.is_empty

    def nearest(self, point: Point) -> Point:
        from shapely.geometry import Point as Spot
        from shapely.ops import nearest_points

        found = nearest_points(self._area, Spot(point))[0]
        return found.x, found.y

    def shortest(self, start: Point, goal: Point) -> list[Point] | None:
        """A* over lines of sight, each of which is tested only when it is about to be used."""
        from shapely.geometry import LineString
        from shapely.geometry import Point as Spot
        from shapely.prepared import prep

        pieces = getattr(self._area, "geoms", [self._area])
        piece = min(pieces, key=Spot(start).distance)
        if piece.distance(Spot(goal)) > self._tolerance:
            return None
        covers = prep(piece.buffer(self._tolerance, 1)).covers
        jutting = [*_jutting_corners(piece), (complex(*goal),) * 3, (complex(*start),) * 3]
        before, corners, after = np.array(jutting).T
        last, first = len(corners) - 2, len(corners) - 1
        to_go = np.abs(corners - corners[last])
        points = [(float(corner.real), float(corner.imag)) for corner in corners]
        came_from: dict[int, int] = {}
        queue, sightings = [(0.0, 0.0, first, first)], 0
        while queue and sightings < _MOST_SIGHTINGS:
            _, travelled, here, there = heappop(queue)
            if there in came_from:
                continue
            sightings += 1
            if points[here] != points[there] and not covers(
                LineString([points[here], points[there]])
            ):
                continue
            came_from[there] = here
            if there == last:
                way = [there]
                while way[-1] != first:
                    way.append(came_from[way[-1]])
                return [points[index] for index in reversed(way)]
            # A taut line grazes the corners at both its ends.
            lines = corners - corners[there]
            taut = _grazes(lines, before - corners, after - corners)
            taut &= _grazes(lines, before[there] - corners[there], after[there] - corners[there])
            for index in np.flatnonzero(taut).tolist():
                length = travelled + abs(lines[index])
                heappush(queue, (length + to_go[index], length, there, index))
        return None


def _jutting_corners(polygon: Any) -> list[tuple[complex, complex, complex]]:
    """Each with its neighbours. With the water on the left, the shore turns right at them."""
    from shapely.geometry.polygon import orient

    polygon, found = orient(polygon), []
    for ring in (polygon.exterior, *polygon.interiors):
        points = [complex(*point) for point in ring.coords[:-1]]
        for index, corner in enumerate(points):
            before, after = points[index - 1], points[(index + 1) % len(points)]
            if ((corner - before).conjugate() * (after - corner)).imag < 0:
                found.append((before, corner, after))
    return found


def _grazes(line: Any, one_edge: Any, other_edge: Any) -> Any:
    """Whether both edges of a corner lie to the same side of a line through it."""
    return (line.conjugate() * one_edge).imag * (line.conjugate() * other_edge).imag >= -1e-9


def _distinct(points: Sequence[Point]) -> list[Point]:
    kept = [points[0]]
    for point in points[1:]:
        if dist(point, kept[-1]) > 10 * SHORTEST:
            kept.append(point)
    return kept
