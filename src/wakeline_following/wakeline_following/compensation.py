"""Lets a law written for the paper's ideal vehicle steer a real one.

The ideal vehicle moves the way it points, and turns the moment it is told. A real one is set by
the current, slips outwards in turns and answers late. So the law steers the velocity over ground,
and this module works out the heading, turn rate and speed through the water that give it.
"""

from cmath import rect
from dataclasses import replace
from math import atan2, copysign, cos, hypot, pi, sqrt

from wakeline_core.geometry import clamp, into_frame, wrap
from wakeline_core.signals import Reference, VehicleState
from wakeline_core.vehicle import Vehicle
from wakeline_following.method import Track

_SMOOTHING = 0.5
"""Seconds of path, to either side, over which the curvature ahead is averaged."""
_LEAST_PACE = 0.3
"""A law is shown at least this share of the speed asked for, since it cannot steer from rest."""


def through_water(
    vehicle: Vehicle, state: VehicleState, course: float, speed: float
) -> tuple[float, float]:
    """Direction and speed through the water that make good a course and speed over ground.

    Where both cannot be had the course is kept: the vehicle goes faster to keep steerage way in a
    following current, and slower when it is at its limit.
    """
    with_us, across = into_frame(course, state.current_east, state.current_north)
    top, ahead = vehicle.limits.speed, speed - with_us
    if ahead >= vehicle.steerage_speed and (through := hypot(ahead, across)) < top:
        return course - atan2(across, ahead), through
    ahead = min(ahead, sqrt(max(top * top - across * across, 0.0)))
    ahead = max(ahead, min(vehicle.steerage_speed, max(speed, 0.01)))
    return course + atan2(-across, ahead), min(hypot(ahead, across), top)


def with_its_crab(vehicle: Vehicle, state: VehicleState) -> VehicleState:
    """One engine of two pushes its hull aside. The laws allow for that as they do for a wind."""
    hull, known, port = vehicle.hull, state.estimates, rect(1.0, state.heading + pi / 2)
    force = complex(known.force_east, known.force_north)
    force += port * vehicle.crab * hull.surge.drag(state.surge)
    pushed = replace(known, force_east=force.real, force_north=force.imag)
    slip = pushed.leeway(hull, state.heading) - known.leeway(hull, state.heading)
    flow, sway = state.current + port * slip, state.sway - slip
    return replace(
        state, sway=sway, current_east=flow.real, current_north=flow.imag, estimates=pushed
    )


class Compensation:
    """The translation between the two vehicles at one step."""

    def __init__(self, vehicle: Vehicle, state: VehicleState, track: Track) -> None:
        self._vehicle, self._state, self._speed = vehicle, state, track.speed
        path, (progress, point, _, _), speed = track.path, track.closest, track.speed
        self._course, self._path_course = self._made_good(state.heading), point.angle
        speed = self._attainable()
        self.ideal_track = track if speed == track.speed else track._replace(speed=speed)
        """The track at the speed that the vehicle will make, so that the law turns on time."""
        # The path's turns matter only so far as the vehicle is moving along it.
        share = max(cos(self._course - point.angle), 0.0)
        slip_lag = vehicle.slip_lag(speed, point.curvature * speed)
        self._slip = share * wrap(path.angle_at(progress + speed * slip_lag) - point.angle)
        self._rate_now = self._rate_ahead = share * speed * point.curvature
        if not vehicle.ideal:
            ahead, half = progress + speed * (slip_lag + vehicle.turn_lag), speed * _SMOOTHING
            turn = wrap(path.angle_at(ahead + half) - path.angle_at(ahead - half))
            self._rate_ahead = share * turn / (2 * _SMOOTHING)

    def ideal_state(self) -> VehicleState:
        """The ideal vehicle that moves as this one does."""
        state, speed = self._state, self.ideal_track.speed
        course = self._course - self._slip
        return VehicleState(state.east, state.north, course, speed, 0.0, state.yaw_rate)

    def real_reference(self, ideal: Reference) -> Reference:
        """What this vehicle must do to move as the ideal one would under `ideal`."""
        course = self._course if ideal.heading is None else ideal.heading + self._slip
        speed = ideal.surge + self._speed - self.ideal_track.speed
        heading, surge = through_water(self._vehicle, self._state, course, speed)
        nudged, _ = through_water(self._vehicle, self._state, course + 1e-3, speed)
        turn_per_course = clamp((nudged - heading) / 1e-3, 0.2, 3.0)
        if ideal.heading is None:
            rate = ideal.yaw_rate + self._rate_ahead - self._rate_now
            return Reference(surge, self._short_way_round() or turn_per_course * rate)
        return Reference(surge, turn_per_course * (ideal.yaw_rate + self._rate_ahead), heading)

    def _short_way_round(self) -> float:
        """A full turn towards the path's heading, where the law would take the long way; else 0.

        In a strong current, a small change of course through downstream is most of a circle for
        the bow, and the vehicle is swept away while it turns.
        """
        vehicle, state = self._vehicle, self._state
        by_course = wrap(self._path_course - self._course)
        if abs(by_course) < pi / 2:
            return 0.0
        heading, _ = through_water(vehicle, state, self._path_course, self._speed)
        by_heading = wrap(heading - state.heading)
        return copysign(vehicle.limits.yaw_rate, by_heading) if by_heading * by_course < 0 else 0.0

    def _attainable(self) -> float:
        """The speed over ground that it will have by the time a turn takes effect.

        That is less than it is asked for while it gathers way or is at its limit, and more where
        it must keep steerage way in a following current.
        """
        vehicle, state, speed, limits = (
            self._vehicle,
            self._state,
            self._speed,
            self._vehicle.limits,
        )
        with_us, across = into_frame(self._course, state.current_east, state.current_north)
        most = sqrt(max(limits.speed**2 - across * across, 0.0))
        if not vehicle.ideal:
            soon = state.surge + 1.5 * limits.acceleration * vehicle.turn_lag
            most = min(most, soon * cos(state.heading - self._course))
        wanted = max(speed, with_us + min(vehicle.steerage_speed, speed))
        return max(min(wanted, with_us + most), _LEAST_PACE * speed)

    def _made_good(self, heading: float) -> float:
        """The course for which `through_water` gives this heading. Defined at rest too."""
        vehicle, state, speed = self._vehicle, self._state, self._speed
        with_us, across = into_frame(heading, state.current_east, state.current_north)
        current = hypot(with_us, across)
        if current + min(vehicle.steerage_speed, speed) <= speed <= vehicle.limits.speed - current:
            return heading + atan2(across, sqrt(speed * speed - across * across))
        low, high = heading - pi / 2, heading + pi / 2
        for _ in range(16):
            course = (low + high) / 2
            too_far = through_water(vehicle, state, course, speed)[0] > heading
            low, high = (low, course) if too_far else (course, high)
        return (low + high) / 2
