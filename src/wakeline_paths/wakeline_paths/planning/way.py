"""Ways that keep clear of a fence: to the start of a mission, back to its path, and home."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from math import cos, dist, pi
from typing import Any

from wakeline_core.vehicle import Vehicle
from wakeline_paths.geometry.dubins import Pose, joins
from wakeline_paths.geometry.fence import Fence, Zone
from wakeline_paths.geometry.path import Path
from wakeline_paths.geometry.profile import Profile
from wakeline_paths.geometry.shapes import Line, PathPoint, Point
from wakeline_paths.mission import Mission, Step
from wakeline_paths.planning.passage import NARROWING, Passage, distinct, fenced_passage, lines
from wakeline_paths.planning.planner import plan
from wakeline_paths.route import Route

_LONGEST_LOOP = 15.0
"""Metres that turning onto the path may add to an approach. Past that it stops and pivots."""
_WIDEST_SWING = 4.0
"""Metres by which that turn may take it off the straight run."""
_NEIGHBOURHOOD = 1500.0
"""Metres within which a way among obstacles is looked for, so that a long shore costs little."""


class WayPlanner:
    def __init__(self, zones: Sequence[Zone], vehicle: Vehicle, margin: float) -> None:
        """Ways keep `margin` metres from the fence, wherever there is room for that."""
        self.zones, self.fence = zones, Fence(zones)
        self._vehicle, self.margin = vehicle, margin
        self._passage = fenced_passage(zones, margin, vehicle.turning_radius)

    def prepare(self) -> None:
        """Work out the water now, so that no control tick has to."""
        for share in (*NARROWING, 0) if self.zones else ():
            self._passage.prepare(share)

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
        entry = self.refuge(start) if self.fence.breach(*start) else start
        corners = self._passage.waypoints(entry, goal)
        return corners and distinct([start, *corners])

    def among(self, circles: Sequence[Zone], berth: float, near: Point) -> Passage:
        """Straight ways about `near` that keep out of circles too, by `berth` if there is room."""
        from shapely.geometry import Point as Spot
        from shapely.ops import unary_union

        def area(share: float) -> Any:
            water = Spot(near).buffer(_NEIGHBOURHOOD, 1)
            if self.zones:
                water = water.intersection(self._passage.water(share).area)
            # Octagons leave a turn room between two corners. Only the ends of a way use share 0.
            outwards = 1 / cos(pi / 8) if share else 1.0
            octagons = [
                Spot(each.points[0]).buffer(outwards * (each.radius + share * berth), 2)
                for each in circles
            ]
            return water.difference(unary_union(octagons))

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
            if way.end <= straight.end + _LONGEST_LOOP and swing <= _WIDEST_SWING:
                ways.insert(0, way)
        return next((way for way in ways if self.is_open([*way.outline()])), None)

    def route(
        self, start: Point, goal: Point, speed: float, name: str, heading: float | None = None
    ) -> Route | None:
        """A way with its corners and speeds. One that cannot pivot sets off on `heading`."""
        passage = self._passage
        shapes = passage.curves(Pose(*start, heading), Pose(*goal)) if passage.radius else None
        if shapes is None:
            if (points := self.waypoints(start, goal)) is None:
                return None
            shapes = lines(points)
        steps = [Step(shape) for shape in shapes or [Line(*goal, 0.0, 0.0)]]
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
        positions = [
            *route.plan.positions[:count],
            *(route.home_from + s for s in way.plan.positions),
        ]
        return replace(
            route,
            sections=[*(section for leg in kept for section in leg.sections), *way.sections],
            plan=Profile(positions, [*route.plan.values[:count], *way.plan.values]),
            home_from=None,
        )
