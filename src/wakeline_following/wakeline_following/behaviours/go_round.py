"""Carries out one way round traffic. The method steers, as it does on any path."""

from cmath import phase, rect
from dataclasses import replace
from math import atan2, hypot, pi, radians

from wakeline_core.geometry import clamp, wrap
from wakeline_core.signals import Reference, VehicleState
from wakeline_following.behaviours.behaviour import Goal
from wakeline_following.behaviours.hold import Hold
from wakeline_following.behaviours.pivot import pivot
from wakeline_following.behaviours.station import aside_from, surge_among
from wakeline_following.compensation import through_water
from wakeline_following.helm import Helm
from wakeline_following.method import Track
from wakeline_following.supervisor.waters import Waters
from wakeline_following.traffic.hulls import SPARE
from wakeline_following.traffic.manoeuvre import Boat, Way
from wakeline_paths.geometry.shapes import PathPoint
from wakeline_paths.planning.way import WayPlanner

_FACING = radians(20)


class GoRound:
    def __init__(self, helm: Helm, waters: Waters, way: Way) -> None:
        self._helm, self._waters, self.way = helm, waters, way
        self._hold: Hold | None = None
        self._age = 0.0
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

    def steer(
        self, state: VehicleState, among_hulls: WayPlanner | None, dt: float
    ) -> Reference | None:
        """None once it is back on the route. It waits within `among_hulls`, if that is given."""
        helm, way, self._age = self._helm, self.way, self._age + dt
        if self._hold:
            way.wait_left = max(way.wait_left - dt, 0.0)
            if way.wait_left:
                self._hold.keep_to(among_hulls)
                return self._hold.steer(state, dt)
            if self._is_by_the_route and helm.vehicle.can_pivot:
                return self._turn_back(state)
            way = self.way = way.after_the_wait(Boat.of(helm.vehicle, state))
            self._hold = None
            helm.reset()
        if way.must_pivot and (turn := self._turn_first(state, among_hulls)):
            return turn
        speed = hypot(state.surge, state.sway) + hypot(state.current_east, state.current_north)
        closest = way.path.closest(state.east, state.north, way.along, 0.1 + 2 * speed * dt)
        way.along = max(closest.progress, 1e-9)
        if way.along < way.path.end - (0.5 if way.stops else 0.0):  # Keeping station does the rest.
            if among_hulls and self._can_sidle:
                helm.reset()
                return self._sidle(state, closest.point, among_hulls)
            least = self._least_speed(state, closest.point.angle)
            share = 1.0
            if way.plan.narrow and helm.vehicle.can_pivot:  # Set wide, it needs a tighter turn.
                share = clamp(1.25 - abs(closest.cross_track) / SPARE, 0.5, 1.0)
            track = Track(
                way.path,
                closest,
                max(share * way.speed_at(way.along), least),
                lambda along: max(share * way.speed_at(along), least),
                lambda along, _: way.path.at(along).angle,
                helm.deadline,
            )
            return helm.steer(state, track, dt)
        if way.onward:
            self.way = way.onward
            helm.reset()
            return self.steer(state, among_hulls, dt)
        if not way.plan.wait:
            return None
        way.along = way.path.end
        self._hold = Hold(helm, self._waters, way.path.at(way.along)[:2], state.heading)
        return self._hold.steer(state, dt)

    def _turn_first(self, state: VehicleState, among_hulls: WayPlanner | None) -> Reference | None:
        """It drives ahead or astern as it turns, to keep off the hulls as far as it can."""
        vehicle, (east, north, course, _) = self._helm.vehicle, self.way.path.at(0.0)
        heading, _ = through_water(vehicle, state, course, self.way.plan.speed)
        # At a launch the estimate of the current may be wild, and it is the turn that mends it.
        heading = course + clamp(wrap(heading - course), -_FACING, _FACING)
        spot, sidles = complex(east, north), self._can_sidle
        if among_hulls and sidles:
            heading = self._end_on(course, state, among_hulls)
        if abs(wrap(heading - state.heading)) <= _FACING:
            self._helm.reset()
            return None
        spot += aside_from(among_hulls, (east, north)) if among_hulls else 0j
        closing = self._closing_on(spot, 0j, state)
        surge, sway = closing.surge, closing.sway
        if among_hulls and not sidles:
            surge = surge_among(among_hulls, spot, self._wanted(spot, 0j, state), state.heading)
        surge = clamp(surge, -vehicle.astern_speed, vehicle.astern_speed)
        if among_hulls and sidles and self._is_drawing_off(state, spot, among_hulls):
            return Reference(surge, sway=sway)
        return replace(pivot(self._helm, heading, state, surge), sway=sway)

    def _is_drawing_off(self, state: VehicleState, spot: complex, among_hulls: WayPlanner) -> bool:
        """A long hull would swing into its neighbour, so for 8 s it first moves bodily away."""
        near = not among_hulls.fence.is_far(state.east, state.north, among_hulls.margin - SPARE)
        short = abs(spot - complex(state.east, state.north)) > SPARE / 2
        return near and short and self._age < 8.0

    def _least_speed(self, state: VehicleState, course: float) -> float:
        """Among hulls a rudder must keep its flow, however the current and the wind carry it on."""
        vehicle = self._helm.vehicle
        if vehicle.can_pivot or not self.way.plan.narrow:
            return 0.0
        with_us = (state.current / rect(1.0, course)).real
        return 2.3 * vehicle.steerage_speed + with_us  # Any slower, a breeze overpowers it.

    @property
    def _can_sidle(self) -> bool:
        return bool(self.way.plan.narrow) and self._helm.vehicle.fully_actuated

    def _sidle(self, state: VehicleState, point: PathPoint, among_hulls: WayPlanner) -> Reference:
        """A boat that can push sideways keeps its bow along the way, and so is at its narrowest."""
        speed = self.way.speed_at(self.way.along)
        closing = self._closing_on(complex(*point[:2]), rect(speed, point.angle), state)
        across = (state.current / rect(1.0, point.angle)).imag
        most = self._helm.vehicle.limits.sway_speed
        crab = atan2(clamp(across, -most, most) - across, speed)  # For what it cannot push against.
        heading = self._end_on(point.angle + crab, state, among_hulls)
        return replace(closing, yaw_rate=speed * point.curvature, heading=heading)

    def _end_on(self, course: float, state: VehicleState, among_hulls: WayPlanner) -> float:
        """It goes stern first until there is room to turn about."""
        backwards = abs(wrap(course - state.heading)) > pi / 2
        room = among_hulls.fence.is_far(state.east, state.north, 2 * among_hulls.margin)
        return course + pi * (backwards and not room)

    def _wanted(self, place: complex, velocity: complex, state: VehicleState) -> complex:
        """The velocity through the water that closes on a moving place."""
        closing = (place - complex(state.east, state.north)) / self._helm.vehicle.settling_time
        return velocity + closing - state.current

    def _closing_on(self, place: complex, velocity: complex, state: VehicleState) -> Reference:
        vehicle, limits = self._helm.vehicle, self._helm.vehicle.limits
        water = self._wanted(place, velocity, state) / rect(1.0, state.heading)
        surge = clamp(water.real, -vehicle.astern_speed, limits.speed)
        return Reference(surge, sway=clamp(water.imag, -limits.sway_speed, limits.sway_speed))

    @property
    def _is_by_the_route(self) -> bool:
        """Whether it waits so near to where it rejoins that it can go straight on from there."""
        plan = self.way.plan
        near = abs(plan.corners[-1] - plan.corners[0]) < 3.0  # Metres that need no way.
        return bool(plan.direction) and (plan.on_the_line or near)

    def _turn_back(self, state: VehicleState) -> Reference | None:
        """A boat that has lain head to wind would otherwise sweep round, perhaps to port."""
        course = phase(self.way.plan.direction)
        facing = abs(wrap(course - state.heading)) <= _FACING
        return None if facing else pivot(self._helm, course, state)
