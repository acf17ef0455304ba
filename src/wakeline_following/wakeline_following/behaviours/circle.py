"""Staying near a place without pivoting: round and round it, or bow into a strong current."""

from cmath import phase, rect
from math import asin, atan, copysign, pi, radians, tau

from wakeline_core.geometry import clamp, wrap
from wakeline_core.signals import Reference, VehicleState
from wakeline_core.vehicle import Vehicle
from wakeline_following.behaviours.goal import Goal
from wakeline_paths.geometry.fence import Fence
from wakeline_paths.geometry.shapes import Point
from wakeline_paths.planning.way import WayPlanner

_RADIUS = 1.25
"""Of the circle, in turning radii. Going downstream, the turn through the water is tighter."""
_MARGIN = 0.75
"""Turning radii that the circle keeps from the fence. Where room is short, both shrink."""
_PACE, _PACE_IN_CURRENTS = 2.0, 3.0
"""The speed through the water is at least so many steerage speeds, and so many currents."""
_STEM, _STOP_STEMMING = 1.5, 1.2
"""Currents, in steerage speeds, above which it lies still over the ground, and gives that up."""
_SHARP = radians(25)
"""A larger turn is first checked against the fence."""
_HARD_OVER = 0.7
"""The radius of a turn with nothing in reserve, in turning radii."""
_LOOK_EVERY = 0.5
"""Seconds."""
_CLIMBS = 10


class Circle:
    def __init__(self, vehicle: Vehicle, place: Point, planner: WayPlanner) -> None:
        """The circle is about `place`, or as near to that as the planner's fence has room for."""
        self._vehicle, self.planner = vehicle, planner
        least = vehicle.turning_radius
        self.centre, room = _roomiest(planner.fence, place, (_RADIUS + _MARGIN) * least)
        self.radius = clamp(
            room * _RADIUS / (_RADIUS + _MARGIN), _HARD_OVER * least, _RADIUS * least
        )
        self._cramped = room < least
        """Whether no circle fits."""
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

    def goal(self, distance: float) -> Goal:
        if self._cramped:
            return Goal(self, "station", distance, 0.0, 0.0)
        if self._stemming:
            return Goal(self, "station", distance, self._round, self._pace * (distance > 0))
        return Goal(self, "station", distance, self._round, self._pace, self._course)

    def steer(self, state: VehicleState, dt: float, via: Point | None = None) -> Reference:
        """`via` is a corner of the way there, which it makes for first."""
        current = complex(state.current_east, state.current_north)
        enough = _STOP_STEMMING if self._stemming else _STEM
        self.outside = max(abs(self._from_centre(state)) - self.radius, 0.0)
        near = self.outside < self.radius * (2 if self._stemming else 1)
        strong = abs(current) > enough * self._vehicle.steerage_speed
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
        ground = complex(state.surge, state.sway) * bow + state.current
        if abs(out) < 0.2 * self.radius:  # Through the centre it goes straight on.
            return phase(ground + bow * self._vehicle.steerage_speed), 0.0
        self._side = self._side or copysign(1.0, (bow / out).imag)
        lookahead = max(0.5 * self.radius, 0.7 * self._pace * self._vehicle.settling_time)
        inwards = atan((abs(out) - self.radius) / lookahead)
        along = rect(1.0, phase(out) + self._side * pi / 2)
        self._round += abs((ground / along).real) * dt
        curvature = self._side * rect(1.0, inwards).real / max(abs(out), self.radius)
        return phase(along) + self._side * inwards, curvature

    def _make_good(self, current: complex, curvature: float) -> Reference:
        """The speed through the water is steady, so the steering is as strong all the way round."""
        vehicle, flow = self._vehicle, current * rect(1.0, -self._course)
        surge = max(_PACE * vehicle.steerage_speed, _PACE_IN_CURRENTS * abs(current))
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
        vehicle, upstream = self._vehicle, -current / abs(current)
        wanted = -self._from_centre(state) / (3 * vehicle.settling_time) / upstream
        ahead = clamp(abs(current) + wanted.real, vehicle.steerage_speed, vehicle.limits.speed)
        water = complex(ahead, clamp(wanted.imag, -ahead / 2, ahead / 2)) * upstream
        self._pace = 0.2 * vehicle.steerage_speed
        return Reference(min(abs(water), vehicle.limits.speed), 0.0, phase(water))

    def _lie_still(self, state: VehicleState, current: complex) -> Reference:
        """With no room to turn, it can hold its place only along its own length."""
        vehicle = self._vehicle
        wanted = -self._from_centre(state) / (3 * vehicle.settling_time) - current
        ahead = (wanted * rect(1.0, -state.heading)).real
        return Reference(clamp(ahead, -vehicle.astern_speed, vehicle.limits.speed))

    def _clear_of_the_fence(self, state: VehicleState, asked: Reference, dt: float) -> Reference:
        """Turn the long way round if only that has room, and back away first if neither has."""
        assert asked.heading is not None
        vehicle, turn = self._vehicle, wrap(asked.heading - state.heading)
        self._wait -= dt
        if abs(turn) < _SHARP or self.planner.fence.is_far(*state.position, 3 * self.radius):
            self._swing = 0.0
        elif self._wait <= 0:
            self._wait, self._swing = _LOOK_EVERY, self._open_side(state, turn)
        if self._swing is None:
            astern = min(vehicle.astern_speed, _PACE * vehicle.steerage_speed)
            return Reference(-astern, copysign(astern / vehicle.turning_radius, turn))
        if self._swing * turn < 0:
            return Reference(asked.surge, self._swing * vehicle.limits.yaw_rate)
        return asked

    def _open_side(self, state: VehicleState, turn: float) -> float | None:
        vehicle, fence, here = self._vehicle, self.planner.fence, complex(*state.position)
        if fence.breach(*state.position):
            return 0.0
        bow, first = rect(1.0, state.heading), self._swing or copysign(1.0, turn)
        radius = vehicle.turning_radius * (1.0 if self._swing is None else _HARD_OVER)
        start = here + bow * max(state.surge, 0.0) * (vehicle.turn_lag + vehicle.dead_time)
        drift = state.current * radius / max(state.surge, _PACE * vehicle.steerage_speed)
        for side in (first, -first):
            sweep, pivot = side * turn % tau, side * 1j * radius * bow
            angles = (sweep * i / 12 for i in range(13))
            arc = [here, *(start + pivot * (1 - rect(1.0, side * a)) + drift * a for a in angles)]
            if not fence.crossing([(at.real, at.imag) for at in arc]):
                return side
        behind = here - bow * radius
        room = vehicle.can_reverse and not fence.crossing(
            [state.position, (behind.real, behind.imag)]
        )
        return None if room else 0.0


def _roomiest(fence: Fence, place: Point, wanted: float) -> tuple[Point, float]:
    """Climb away from the fence until it is `wanted` metres off. Gives the place and its room."""
    if fence.is_far(*place, wanted) or fence.breach(*place):
        return place, wanted
    room, reach = fence.clearance([place]), 1.0
    for _ in range(_CLIMBS):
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
