"""Going home, or to another point, by a way that keeps to the fence."""

from cmath import phase
from dataclasses import replace
from itertools import pairwise
from math import dist, inf

from wakeline_core.signals import VehicleState
from wakeline_following.behaviours.behaviour import NoWay
from wakeline_following.behaviours.follow import Pilot
from wakeline_following.helm import Helm
from wakeline_following.supervisor.waters import Waters
from wakeline_following.vectors import course_of
from wakeline_paths.geometry.profile import Profile
from wakeline_paths.geometry.shapes import Point


class Home:
    def __init__(self, helm: Helm, waters: Waters, whither: str = "home") -> None:
        self._helm, self._waters, self.whither = helm, waters, whither
        self.point: Point | None = helm.options.home_point()
        self.pilot: Pilot | None = None
        self.pace: float | None = None
        """The speed over ground that saves the battery, while that matters."""
        self.fastest = inf
        """The most over ground that an autopilot allows."""
        self._throttle = [0.0]
        """The one speed in the schedule of the way home, which can so change with no new plan."""
        self._reckoned: tuple[Point, Point, list[Point]] | None = None
        """From where, to where, and the waypoints."""

    @property
    def usual_speed(self) -> float:
        return self._helm.options.home_speed or 0.5 * self._helm.vehicle.limits.speed

    @property
    def speeds(self) -> tuple[float, float]:
        """The least and the most over ground, between which `pace` may be chosen."""
        vehicle, asked = self._helm.vehicle, self._helm.options.home_speed
        most = min(asked or inf, vehicle.limits.speed, self.fastest)
        return most if asked else min(vehicle.steerage_speed, most), most

    def rejoin(self) -> None:
        """Plan the way again at the next step, from wherever the vehicle then is."""
        self.pilot = None

    def plan(self, state: VehicleState) -> Pilot:
        here = state.position
        planner, most = self._waters.towards(self.point), self.speeds[1]
        # A home on the shore is as near as the weather lets the boat come.
        goal = self.point and planner.fence.roomier(self.point, self._waters.berth.least)
        route = goal and planner.route(
            here, goal, most, "home", course_of(self._helm.vehicle, state)
        )
        if not route:
            raise NoWay(self.whither)
        self._throttle[0] = self.pace or self.usual_speed
        route = replace(route, schedule=Profile([0.0], self._throttle))
        return Pilot(route, self._helm)

    def under_way(self, state: VehicleState) -> Pilot:
        self._throttle[0] = self.pace or self.usual_speed
        self.pilot = self.pilot or self.plan(state)
        self.pilot.steersman.thrifty = self.pace is not None
        return self.pilot

    def stretches(self, state: VehicleState) -> list[complex]:
        """The straight parts of the way from here, as east + north j; none without a home."""
        if self.point is None:
            return []
        here, kept = state.position, self._reckoned
        # It is planned anew after 25 m, or at its first corner.
        stale = not kept or dist(kept[0], here) > min(25.0, dist(kept[0], kept[2][0]))
        if not kept or kept[1] != self.point or stale:
            way = self._waters.towards(self.point).way(here, self.point) or [here]
            kept = self._reckoned = here, self.point, way[1:] or [self.point]
        return [complex(*end) - complex(*start) for start, end in pairwise([here, *kept[2]])]

    def course(self, state: VehicleState) -> float:
        """That of the way from here, which needs a home."""
        return phase(self.stretches(state)[0])
