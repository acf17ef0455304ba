"""Ways that keep clear of a fence: to the start of a mission, back to its path, and home."""

from bisect import bisect_right
from cmath import phase
from collections.abc import Sequence
from dataclasses import replace
from math import ceil, cos, dist, pi
from typing import Any

from wakeline_core.vehicle import Vehicle
from wakeline_paths.geometry import planar
from wakeline_paths.geometry.dubins import Pose, joins
from wakeline_paths.geometry.fence import Fence, Zone
from wakeline_paths.geometry.path import Path
from wakeline_paths.geometry.profile import Profile
from wakeline_paths.geometry.shapes import Line, PathPoint, Point, Shape
from wakeline_paths.geometry.water import Water
from wakeline_paths.mission import Mission, Step
from wakeline_paths.planning.passage import NARROWING, Passage, distinct, fenced_passage, lines
from wakeline_paths.planning.planner import plan
from wakeline_paths.route import Route


class WayPlanner:
    def __init__(
        self, zones: Sequence[Zone], vehicle: Vehicle, margin: float, berth: float = 0.0
    ) -> None:
        """Ways keep `margin` metres from the fence, wherever there is room for that.

        A `way` or a `route` also keeps a wider `berth`, such as a survey's margin, where it can.
        """
        self.zones, self.fence = zones, Fence(zones)
        self._vehicle, self.margin, self.berth = vehicle, margin, berth
        self._passage = fenced_passage(zones, margin, vehicle.turning_radius)
        self._offing = fenced_passage(zones, berth, 0.0) if zones and berth > margin else None

    def prepare(self) -> None:
        """Work out the water now, so that no control tick has to."""
        for share in (*NARROWING, 0) if self.zones else ():
            self._passage.prepare(share)
            if self._offing:
                self._offing.prepare(share)

    def is_open(self, points: Sequence[Sequence[float]]) -> bool:
        """Whether lines through the points keep the margin, or as much of it as their ends do."""
        if not self.zones:
            return True
        fence = self.fence
        wanted = min(self.margin, fence.clearance(points[:1]), fence.clearance(points[-1:]))
        return not fence.crossing(points) and fence.clearance(points) >= 0.8 * wanted

    def refuge(self, point: Point) -> Point:
        """The nearest place that keeps the margin; the point itself if there is no water at all."""
        if not self.zones:
            return point
        places = [water.nearest(point) for water in map(self._passage.water, NARROWING) if water]
        # Open water is worth a few margins more, but not a journey.
        near = (at for at in places if dist(point, at) <= dist(point, places[-1]) + 2 * self.margin)
        return next(near, point)

    def waypoints(self, start: Point, goal: Point) -> list[Point] | None:
        """A way from `start` to `goal`, both included. From a breach it leads back in first."""
        if self.is_open([start, goal]):
            return [start, goal]
        if self.fence.breach(*goal):
            return None
        corners = self._passage.waypoints(self._entry(start), goal)
        return corners and distinct([start, *corners])

    def reaches(self, start: Point, goal: Point) -> bool:
        """Whether there are such waypoints. It takes no search."""
        if self.is_open([start, goal]):
            return True
        return not self.fence.breach(*goal) and self._passage.joins(self._entry(start), goal)

    def _entry(self, start: Point) -> Point:
        return self.refuge(start) if self.fence.breach(*start) else start

    def way(self, start: Point, goal: Point) -> list[Point] | None:
        """The same, moved out to the berth in every stretch of water that is wide enough."""
        tight = self.waypoints(start, goal)
        if not (tight and self._offing) or Path(lines(tight) or [_spot(goal)]).end <= self.berth:
            return tight
        points, open_water = [start], self._offing.water(1.0)
        for entry, leaving in [*self._basins(tight, open_water), (goal, goal)]:
            here = points[-1]
            narrows = self._offing.waypoints(here, entry) if self._far(here, entry) else None
            narrows = narrows or self.waypoints(here, entry)
            across = [entry] if entry == leaving else open_water.shortest(entry, leaving)
            if not (narrows and across):
                return tight
            points += [*narrows, *across]
        return distinct(points)

    def _far(self, start: Point, goal: Point) -> bool:
        """Whether there is more between them than the strip along the shore."""
        return dist(start, goal) > 1.5 * self.berth  # It is √2 berths wide in a basin's corner.

    def _basins(self, tight: Sequence[Point], open_water: Water) -> list[tuple[Point, Point]]:
        """Where a way first and last comes abeam of each piece of the open water."""
        if not open_water:
            return []

        def abeam(point: Point) -> Point | None:
            out = open_water.nearest(point)
            return None if self._far(point, out) or self.fence.crossing([point, out]) else out

        first, last = abeam(tight[0]), abeam(tight[-1])
        if first and last and open_water.joins(first, last):
            return [(first, last)]
        path, basins = Path(lines(tight)), list[tuple[Point, Point]]()
        count = min(ceil(2 * path.end / self.berth), 200)  # What a control tick can afford.
        looks = (abeam(path.at(path.end * i / count)[:2]) for i in range(count + 1))
        for out in filter(None, looks):
            if basins and open_water.joins(basins[-1][0], out):
                basins[-1] = basins[-1][0], out
            else:
                basins.append((out, out))
        return basins

    def _curves(self, start: Pose, goal: Point) -> list[Shape] | None:
        """Through those corners of the way that leave room to turn, where it has a berth."""
        corners = (self.way(start[:2], goal) if self._offing else None) or []
        shapes: list[Shape] = []
        room = 2 * self._passage.radius
        for before, at, after in zip(corners, corners[1:], corners[2:], strict=False):
            if min(dist(start[:2], at), dist(at, goal)) > room:
                pose = Pose(*at, phase(_towards(before, at) + _towards(at, after)))
                if (part := self._passage.curves(start, pose)) is not None:
                    shapes, start = shapes + part, pose
        rest = self._passage.curves(start, Pose(*goal))
        return None if rest is None else shapes + rest

    def among(self, circles: Sequence[Zone], berth: float, near: Point) -> Passage:
        """Straight ways about `near` that keep out of circles too, by `berth` if there is room."""

        def area(share: float) -> Any:
            water = planar.Point(near).buffer(1500.0, 1)  # So that a long shore costs little.
            if self.zones:
                water = water.intersection(self._passage.water(share).area)
            # Octagons leave a turn room between two corners. Only the ends of a way use share 0.
            outwards = 1 / cos(pi / 8) if share else 1.0
            octagons = [
                planar.Point(each.points[0]).buffer(outwards * (each.radius + share * berth), 2)
                for each in circles
            ]
            return water.difference(planar.unary_union(octagons))

        return Passage(area, 0.0)

    def approach(self, start: Pose, target: PathPoint, speed: float, merge: bool) -> Path | None:
        """A way with no corner in it, or None. With `merge` it may turn onto the target's course.

        A vehicle that can pivot sets off in any direction, and leaves that turn out if it is wide.
        """
        goal, here = Pose(*target[: 3 if merge else 2]), start[:2]
        easy = max(3 * speed / self._vehicle.limits.yaw_rate, 1.0)
        straight = Path([Line.between(here, target)])
        if self._passage.radius:
            shapes = self._passage.curves(start, goal)
            return Path(shapes) if shapes else None
        ways = [straight]
        if merge and (turns := joins(Pose(*here), goal, easy)):
            way = Path(turns[0].shapes())
            swing = max(abs(straight.error(0.0, *at[:2]).cross_track) for at in way.outline())
            if way.end - straight.end <= 15.0 and swing <= 4.0:  # Metres; else it stops and pivots.
                ways.insert(0, way)
        return next((way for way in ways if self.is_open([*way.outline()])), None)

    def route(
        self, start: Point, goal: Point, speed: float, name: str, heading: float | None = None
    ) -> Route | None:
        """A way with its corners and speeds. One that cannot pivot sets off on `heading`."""
        passage = self._passage
        shapes = self._curves(Pose(*start, heading), goal) if passage.radius else None
        if shapes is None:
            if (points := self.way(start, goal)) is None:
                return None
            shapes = lines(points)
        steps = [Step(shape) for shape in shapes or [_spot(goal)]]
        length = sum(shape.length for shape in shapes)
        mission = Mission(
            name, steps, length, speed, fence=self.zones, corner_tolerance=self.margin / 2
        )
        return plan(mission, self._vehicle, fence=self.fence, passage=passage)

    def returning(self, route: Route, home: Point, speed: float) -> Route | None:
        """The route, with its return to launch replaced by a way to `home`."""
        assert route.home_from is not None
        kept = route.legs[: route.leg_at(route.home_from)]
        at = kept[-1].path.at(route.home_from) if kept else route.start
        if (way := self.route(at[:2], home, speed, route.name, at.angle)) is None:
            return None
        count = bisect_right(route.plan.positions, route.home_from)
        onward = (route.home_from + s for s in way.plan.positions)
        positions = [*route.plan.positions[:count], *onward]
        speeds = [*route.plan.values[:count], *way.plan.values]
        return replace(
            route,
            sections=[*(section for leg in kept for section in leg.sections), *way.sections],
            plan=Profile(positions, speeds),
            home_from=None,
        )


def _spot(point: Point) -> Line:
    return Line(*point, 0.0, 0.0)


def _towards(start: Point, goal: Point) -> complex:
    return (complex(*goal) - complex(*start)) / dist(start, goal)
