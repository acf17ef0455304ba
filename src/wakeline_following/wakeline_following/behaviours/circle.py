"""Staying near a place without pivoting: round and round it, or bow into a strong current."""

from cmath import phase, rect
from math import asin, atan, copysign, pi, radians, tau

from wakeline_core.geometry import clamp, wrap
from wakeline_core.signals import Reference, VehicleState
from wakeline_following.behaviours.behaviour import Goal
from wakeline_following.helm import Helm
from wakeline_following.vectors import point, velocity_of
from wakeline_paths.geometry.fence import Fence
from wakeline_paths.geometry.shapes import Point
from wakeline_paths.planning.way import WayPlanner

_RADIUS = 1.25
"""Of the circle, in turning radii. Going downstream, the turn through the water is tighter."""
_HARD_OVER = 0.7
"""The radius of a turn with nothing in reserve, in turning radii."""


class Circle:
    def __init__(self, helm: Helm, place: Point, planner: WayPlanner) -> None:
        """The circle is about `place`, or as near to that as the planner's fence has room for."""
        self._helm, self.planner = helm, planner
        self.centre, self._room = _roomiest(planner.fence, place, 2 * helm.vehicle.turning_radius)
        self._side = 0.0
        """1 for anticlockwise and -1 for clockwise, once chosen."""
        self._stemming = False
        self._round = self._course = self._pace = 0.0
        """The distance made good round the circle, and the course and speed that are asked for."""
        self._swing: float | None = 0.0
        """The side to which the fence makes it turn, if any. None where it must back away."""
        self._wait = 0.0
        self.outside = 0.0
        """How far outside the circle the vehicle was at the last step."""

    @property
    def radius(self) -> float:
        """It shrinks with the room, and so does what is kept from the fence."""
        least = self._helm.vehicle.turning_radius
        return clamp(self._room * _RADIUS / 2, _HARD_OVER * least, _RADIUS * least)

    @property
    def _cramped(self) -> bool:
        """Whether no circle fits."""
        return self._room < self._helm.vehicle.turning_radius

    def goal(self, distance: float) -> Goal:
        if self._cramped:
            return Goal(self, "station", distance, 0.0, 0.0)
        if self._stemming:
            return Goal(self, "station", distance, self._round, self._pace * (distance > 0))
        return Goal(self, "station", distance, self._round, self._pace, self._course)

    def steer(self, state: VehicleState, dt: float, via: Point | None = None) -> Reference:
        """`via` is a corner of the way there, which it makes for first."""
        current = state.current
        self.outside = max(abs(self._from_centre(state)) - self.radius, 0.0)
        near = self.outside < self.radius * (2 if self._stemming else 1)
        # In a current that gives it steerage way, it can lie still over the ground.
        known = state.estimates  # A hull that its one engine pushes aside takes that for more.
        stream = (
            complex(known.current_east, known.current_north) if self._helm.vehicle.crab else current
        )
        strong = abs(stream) > (1.2 if self._stemming else 1.5) * self._helm.vehicle.steerage_speed
        self._stemming = strong and near and via is None
        if self._stemming:
            return self._clear_of_the_fence(state, self._stem(state, current), dt)
        if self._cramped and near and via is None:
            return self._lie_still(state, current)
        if via is None:
            self._course, curvature = self._field(state, dt)
        else:
            self._course, curvature = phase(complex(*via) - complex(*state.position)), 0.0
        return self._clear_of_the_fence(state, self._make_good(current, curvature), dt)

    def _from_centre(self, state: VehicleState) -> complex:
        return complex(state.east, state.north) - complex(*self.centre)

    def _field(self, state: VehicleState, dt: float) -> tuple[float, float]:
        """The course that leads onto the circle and round it, and the curvature of that."""
        out, bow = self._from_centre(state), rect(1.0, state.heading)
        ground = velocity_of(state) + state.current
        if abs(out) < 0.2 * self.radius:  # Through the centre it goes straight on.
            return phase(ground + bow * self._helm.vehicle.steerage_speed), 0.0
        self._side = self._side or copysign(1.0, (bow / out).imag)
        lookahead = max(0.5 * self.radius, 0.7 * self._pace * self._helm.vehicle.settling_time)
        inwards = atan((abs(out) - self.radius) / lookahead)
        along = rect(1.0, phase(out) + self._side * pi / 2)
        self._round += abs((ground / along).real) * dt
        curvature = self._side * rect(1.0, inwards).real / max(abs(out), self.radius)
        return phase(along) + self._side * inwards, curvature

    def _make_good(self, current: complex, curvature: float) -> Reference:
        """The speed through the water is steady, so the steering is as strong all the way round."""
        vehicle, flow = self._helm.vehicle, current * rect(1.0, -self._course)
        # Enough for the rudder to bite, and to go round against the current.
        surge = max(2 * vehicle.steerage_speed, 3 * abs(current))
        surge = min(
            surge, max(0.7 * vehicle.limits.speed, 1.3 * abs(current)), vehicle.limits.speed
        )
        crab = asin(clamp(-flow.imag / surge, -0.95, 0.95))
        ahead = rect(surge, crab).real
        self._pace = max(ahead + flow.real, vehicle.steerage_speed)
        rate = curvature * self._pace**2 / ahead
        slip = rate * vehicle.slip_lag(surge, rate)
        return Reference(surge, rate, self._course + crab + slip)

    def _stem(self, state: VehicleState, current: complex) -> Reference:
        """It closes on the centre by ferry gliding and dropping back, and keeps steerage way."""
        vehicle, upstream = self._helm.vehicle, -current / abs(current)
        wanted = -self._from_centre(state) / (3 * vehicle.settling_time) / upstream
        ahead = clamp(abs(current) + wanted.real, vehicle.steerage_speed, vehicle.limits.speed)
        water = complex(ahead, clamp(wanted.imag, -ahead / 2, ahead / 2)) * upstream
        self._pace = 0.2 * vehicle.steerage_speed
        return Reference(min(abs(water), vehicle.limits.speed), 0.0, phase(water))

    def _lie_still(self, state: VehicleState, current: complex) -> Reference:
        """With no room to turn, it can hold its place only along its own length."""
        vehicle = self._helm.vehicle
        wanted = -self._from_centre(state) / (3 * vehicle.settling_time) - current
        ahead = (wanted * rect(1.0, -state.heading)).real
        return Reference(clamp(ahead, -vehicle.astern_speed, vehicle.limits.speed))

    def _clear_of_the_fence(self, state: VehicleState, asked: Reference, dt: float) -> Reference:
        """Turn the long way round if only that has room, and back away first if neither has."""
        assert asked.heading is not None
        vehicle, turn = self._helm.vehicle, wrap(asked.heading - state.heading)
        gentle, self._wait = abs(turn) < radians(25), self._wait - dt
        if gentle or self.planner.fence.is_far(*state.position, 3 * self.radius):
            self._swing = 0.0
        elif self._wait <= 0:
            self._wait, self._swing = 0.5, self._open_side(state, turn)  # Twice a second.
        if self._swing is None:
            astern = min(vehicle.astern_speed, 2 * vehicle.steerage_speed)
            return Reference(-astern, copysign(astern / vehicle.turning_radius, turn))
        if self._swing * turn < 0:
            return Reference(asked.surge, self._swing * vehicle.limits.yaw_rate)
        return asked

    def _open_side(self, state: VehicleState, turn: float) -> float | None:
        vehicle, fence, here = self._helm.vehicle, self.planner.fence, complex(*state.position)
        if fence.breach(*state.position):
            return 0.0
        bow, first = rect(1.0, state.heading), self._swing or copysign(1.0, turn)
        radius = vehicle.turning_radius * (1.0 if self._swing is None else _HARD_OVER)
        start = here + bow * max(state.surge, 0.0) * (vehicle.turn_lag + vehicle.dead_time)
        drift = state.current * radius / max(state.surge, 2 * vehicle.steerage_speed)
        for side in (first, -first):
            sweep, pivot = side * turn % tau, side * 1j * radius * bow
            angles = (sweep * i / 12 for i in range(13))
            arc = [here, *(start + pivot * (1 - rect(1.0, side * a)) + drift * a for a in angles)]
            if not fence.crossing([*map(point, arc)]):
                return side
        behind = here - bow * radius
        room = vehicle.can_reverse and not fence.crossing([state.position, point(behind)])
        return None if room else 0.0


def _roomiest(fence: Fence, place: Point, wanted: float) -> tuple[Point, float]:
    """Climb away from the fence until it is `wanted` metres off. Gives the place and its room."""
    if fence.is_far(*place, wanted) or fence.breach(*place):
        return place, wanted
    room, reach = fence.clearance([place]), 1.0
    for _ in range(10):
        if room > 0.99 * wanted:
            break
        # A step shorter than the room cannot cross the fence.
        steps = (rect(reach * min(wanted - room, 0.9 * room), tau * i / 8) for i in range(8))
        around = [(place[0] + step.real, place[1] + step.imag) for step in steps]
        best, there = max((fence.clearance([at]), at) for at in around)
        if best > room + 1e-3 * room:
            place, room = there, best
        else:
            reach /= 2
    return place, min(room, wanted)
