"""Going home, by a way that keeps to the fence."""

from collections.abc import Callable
from itertools import pairwise
from math import atan2, dist

from wakeline_core.geometry import into_frame
from wakeline_core.signals import VehicleState
from wakeline_following.behaviours.follow import Pilot
from wakeline_following.behaviours.goal import Goal, NoWay
from wakeline_following.compensation import through_water
from wakeline_following.helm import Helm
from wakeline_paths.geometry.shapes import Point
from wakeline_paths.planning.way import WayPlanner

_STALE_WAY = 25.0
"""Metres that the vehicle may move before the way that is only reckoned with is planned anew."""


class Home:
    def __init__(self, helm: Helm, planner: Callable[[], WayPlanner]) -> None:
        """`planner` gives the one for the fence that binds the vehicle at the time."""
        self._helm, self._planner = helm, planner
        self.point: Point | None = helm.options.home_point()
        self.pilot: Pilot | None = None
        self._reckoned: tuple[Point, Point, list[Point]] | None = None
        """From where, to where, and the waypoints."""

    @property
    def speed(self) -> float:
        return self._helm.options.home_speed or 0.5 * self._helm.vehicle.limits.speed

    @property
    def arrived(self) -> bool:
        return self.pilot is not None and self.pilot.done

    def rejoin(self) -> None:
        """Plan the way again at the next step, from wherever the vehicle then is."""
        self.pilot = None

    def plan(self, state: VehicleState) -> Pilot:
        here = state.east, state.north
        planner = self._planner()
        route = self.point and planner.route(here, self.point, self.speed, "home", state.heading)
        if not route:
            raise NoWay("home")
        return Pilot(route, self._helm, turn_first=True)

    def under_way(self, state: VehicleState) -> Pilot:
        self.pilot = self.pilot or self.plan(state)
        return self.pilot

    def goal(self, state: VehicleState) -> Goal | None:
        return self.pilot.goal(self.pilot.errors(state)[0].cross_track) if self.pilot else None

    def passage(self, state: VehicleState) -> list[tuple[float, float]]:
        """The speed through the water, and the seconds, of each stretch of the way from here."""
        if self.point is None:
            return []
        here, kept, vehicle = (state.east, state.north), self._reckoned, self._helm.vehicle
        if not kept or kept[1] != self.point or dist(kept[0], here) > _STALE_WAY:
            way = self._planner().waypoints(here, self.point) or [here, self.point]
            kept = self._reckoned = here, self.point, way[1:]
        stretches = []
        for start, end in pairwise([here, *kept[2]]):
            course = atan2(end[1] - start[1], end[0] - start[0])
            heading, speed = through_water(vehicle, state, course, self.speed)
            made_good = into_frame(course - heading, speed, 0.0)[0]
            made_good += into_frame(course, state.current_east, state.current_north)[0]
            stretches.append((speed, dist(start, end) / max(made_good, vehicle.steerage_speed)))
        return stretches
