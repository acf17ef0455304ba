"""Carries out one way round traffic. The method steers, as it does on any path."""

from math import hypot

from wakeline_core.signals import Reference, VehicleState
from wakeline_following.behaviours.goal import Goal
from wakeline_following.behaviours.hold import Hold
from wakeline_following.helm import Helm
from wakeline_following.method import Track
from wakeline_following.traffic.manoeuvre import Boat, Way
from wakeline_paths.planning.way import WayPlanner

_THERE = 0.5
"""Metres short of a stop at which keeping station takes over."""


class GoRound:
    def __init__(self, helm: Helm, way: Way) -> None:
        self._helm, self.way = helm, way
        self._hold: Hold | None = None
        helm.reset()

    @property
    def waiting(self) -> bool:
        return self._hold is not None

    def goal(self, state: VehicleState) -> Goal:
        if self._hold:
            return self._hold.goal(state)
        way = self.way
        _, point, _, cross = way.path.error(way.along, state.east, state.north)
        return Goal(way, "way round", abs(cross), way.along, way.speed_at(way.along), point.angle)

    def steer(self, state: VehicleState, planner: WayPlanner, dt: float) -> Reference | None:
        """None once it is back on the route."""
        helm, way = self._helm, self.way
        if self._hold:
            way.wait_left -= dt
            if way.wait_left > 0:
                return self._hold.steer(state, planner, dt)
            way = self.way = way.after_the_wait(Boat.of(helm.vehicle, state))
            self._hold = None
            helm.reset()
        speed = hypot(state.surge, state.sway) + hypot(state.current_east, state.current_north)
        closest = way.path.closest(state.east, state.north, way.along, 0.1 + 2 * speed * dt)
        way.along = max(closest.progress, 1e-9)
        if way.along < way.path.end - _THERE * way.stops:
            track = Track(
                way.path,
                closest,
                way.speed_at(way.along),
                way.speed_at,
                lambda along, _: way.path.at(along).angle,
                helm.deadline,
            )
            return helm.steer(state, track, dt)
        if not way.plan.wait:
            return None
        way.along = way.path.end
        self._hold = Hold(helm, way.path.at(way.along)[:2], state.heading)
        return self._hold.steer(state, planner, dt)
