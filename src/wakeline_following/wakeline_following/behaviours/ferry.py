"""Ferry gliding: following a path with the bow upstream, slower than the current carries.

A vehicle that points along its path can go no slower than the water, and one that turns only at a
corner or a stop is swept past it. So it swings round beforehand, while it drifts along the path,
and then goes over the ground stern first. Its velocity through the water is simply the one wanted
over ground less the current. No method is asked: each assumes that the bow leads.
"""

from cmath import phase, rect
from itertools import pairwise
from math import pi, radians, sqrt

from wakeline_core.geometry import clamp, wrap
from wakeline_core.signals import Reference, VehicleState
from wakeline_following.behaviours.crawl import cruising_speed
from wakeline_following.behaviours.itinerary import Ending
from wakeline_following.behaviours.phases import Run
from wakeline_following.behaviours.pivot import ALIGNED, ASKEW
from wakeline_following.behaviours.station import holds_astern, surge_along, swept_in_a_turn
from wakeline_following.compensation import through_water
from wakeline_following.helm import Helm
from wakeline_following.method import Track
from wakeline_following.vectors import velocity_of

_SWING_RATE = 0.8
"""Of the vehicle's turn rate."""
_UNWIELDY = 10.0
"""Metres. A boat that is carried less far in turning about loses little in a bend, bow first."""


def _stream(state: VehicleState) -> complex:
    """The current without the wind's leeway, which comes and goes as the boat swings."""
    known = state.estimates
    water = complex(known.current_east, known.current_north)
    return min(state.current, water, key=abs) if known.thrust_known else state.current


class Ferry:
    def __init__(self, helm: Helm) -> None:
        self._helm = helm
        self._track: Track | None = None
        self._reset()

    def _reset(self) -> None:
        self._until: float | None = None
        """The progress up to which the bow has to be upstream."""
        self._heading: float | None = None
        """The reference, while it is steering."""
        self._wait = self._trim = 0.0
        self._for_a_bend = False

    def interrupt(self) -> None:
        self._track = None

    def steer(self, state: VehicleState, track: Track, run: Run, dt: float) -> Reference | None:
        """None where the bow can lead."""
        last, self._track = self._track, track
        if not last or last.path is not track.path or last.closest[0] > track.closest[0] + 5:
            self._reset()  # Another leg, or another lap.
        self._wait -= dt
        if self._wait <= 0:
            self._wait = 0.5  # Seconds until the next look.
            self._look_ahead(state, track, run.ending)
        if self._until is None and self._heading is None:
            return None

        vehicle, (progress, _, _, cross) = self._helm.vehicle, track.closest
        most, closing_time = 0.3 * vehicle.limits.speed, 1.5 * vehicle.settling_time
        closing = clamp(-cross / closing_time + self._trim, -most, most)
        lag = vehicle.turn_lag + vehicle.dead_time
        now, soon = (
            self._through_water(state, track, progress + track.speed * ahead, closing)
            for ahead in (lag, lag + 1.0)
        )
        if self._until is None and abs(wrap(phase(now) - state.heading)) < ASKEW:
            self._reset()
            return None

        fastest = _SWING_RATE * vehicle.limits.yaw_rate
        before = state.heading if self._heading is None else self._heading
        turn = wrap(phase(now) - before)
        self._heading = before + clamp(turn, -fastest * dt, fastest * dt)
        # A boat that stands still comes no nearer to the bend, and must not go on turning for it.
        pace = ((velocity_of(state) + state.current) * rect(1, -track.closest.point.angle)).real
        rate = wrap(phase(soon) - phase(now)) * clamp(3 * pace / max(track.speed, 1e-3), 0.0, 1.0)
        if abs(turn) > ALIGNED:
            rate = turn / lag
        elif abs(closing) < most:  # What the current's estimate has wrong.
            self._trim -= cross * dt / (3 * closing_time) ** 2
        surge = surge_along(rect(1, track.closest.point.angle), now, state.heading)
        surge = clamp(surge, -vehicle.astern_speed, vehicle.limits.speed)
        return Reference(surge, clamp(rate, -fastest, fastest), self._heading)

    def _look_ahead(self, state: VehicleState, track: Track, ending: Ending) -> None:
        """Find what needs the bow upstream, within the distance that it takes to swing there."""
        vehicle, path, here = self._helm.vehicle, track.path, track.closest.progress
        current, helm = _stream(state), self._helm
        able = helm.options.compensate and not helm.steers_sideways and vehicle.can_pivot
        if not (able and vehicle.steerage_speed < abs(current) < vehicle.limits.speed):
            self._until = None
            return
        if self._until is not None and self._until < min(here, path.end):
            self._until = None
        swing = abs(wrap(phase(-current) - state.heading)) / (_SWING_RATE * vehicle.limits.yaw_rate)
        braking = track.speed**2 / (2 * vehicle.limits.acceleration)
        reach = abs(current) * (swing + 2 * vehicle.settling_time) + braking
        margin = vehicle.steerage_speed * (0.25 if self._heading is None else -0.25)
        looks = [min(here + reach * look / 12, path.end) for look in range(13)]
        for there in looks:
            speed = cruising_speed(helm, track, there) + margin
            if speed < abs(current) and speed < (current * rect(1, -path.angle_at(there))).real:
                self._until = max(there, self._until or there)
        if swept_in_a_turn(vehicle, abs(current), metres=_UNWIELDY):
            for begin, end in pairwise(looks):
                if self._outturned(state, track, begin, end):
                    self._until, self._for_a_bend = max(end, self._until or end), True
        if here + reach >= path.end and self._swept_at_the_end(state, track, ending):
            self._until = path.end

    def _outturned(self, state: VehicleState, track: Track, begin: float, end: float) -> bool:
        """Whether, bow first, it would have to swing faster than it can between the two.

        Where a bend leads downstream, the bow turns V / (V - c) times as fast as the path.
        """
        vehicle, speed = self._helm.vehicle, cruising_speed(self._helm, track, begin)
        first, last = (
            through_water(vehicle, state, track.path.at(there).angle, speed)[0]
            for there in (begin, end)
        )
        with_us = (state.current * rect(1, -track.path.at(begin).angle)).real
        seconds = (end - begin) / max(speed, with_us + vehicle.steerage_speed)
        return abs(wrap(last - first)) > 1.2 * vehicle.limits.yaw_rate * seconds

    def _swept_at_the_end(self, state: VehicleState, track: Track, ending: Ending) -> bool:
        """Whether arriving bow first would leave a turn in which the station is lost."""
        vehicle, end = self._helm.vehicle, track.path.end
        current, speed = _stream(state), cruising_speed(self._helm, track, end)
        heading, _ = through_water(vehicle, state, track.path.at(end).angle, speed)
        turn = abs(wrap(heading - phase(-current)))
        last = ending in (Ending.LAST_HOLD, Ending.LAST_STOP)
        if last and holds_astern(vehicle, abs(current)):
            turn = min(turn, 1.5 * (pi - turn))  # It backs only once it has lost its way.
            if ending is Ending.LAST_STOP:  # Better to be carried a little than to spoil the line.
                return swept_in_a_turn(vehicle, abs(current), turn, metres=3.0)
        return ending is not Ending.RUNS_ON and swept_in_a_turn(vehicle, abs(current), turn)

    def _through_water(
        self, state: VehicleState, track: Track, progress: float, closing: float
    ) -> complex:
        """The velocity that makes good the path there, and closes on it at `closing` to port."""
        vehicle, speed, end = self._helm.vehicle, track.speed_at(progress), track.path.end
        beside = track.closest.point.angle
        lead = wrap(track.path.at(min(progress, end)).angle - beside)
        # Steering for the far side of a tight corner would never bring the vehicle to the corner.
        angle = beside + clamp(lead, -radians(35), radians(35))
        if self._until is None:  # Swinging back.
            heading, surge = through_water(vehicle, state, angle, speed)
            return rect(surge, heading) + rect(closing, angle + pi / 2)
        flow = state.current * rect(1, -angle)
        if flow.real > 0:  # It must keep steerage way upstream.
            spare = abs(flow) - min(vehicle.steerage_speed, abs(flow) / 2)
            spare = abs(flow) / 2 if self._for_a_bend else spare
            speed = min(speed, spare * abs(flow) / flow.real)
        last_stretch = abs(flow) * (1 / vehicle.limits.yaw_rate + vehicle.settling_time)
        if self._until == end and end - progress < last_stretch:
            speed = min(speed, abs(flow) / 2)  # That leaves the bow within 30° of upstream.
        across = closing - flow.imag
        room = sqrt(max(vehicle.limits.speed**2 - across**2, 0.0))
        return complex(clamp(speed - flow.real, -room, room), across) * rect(1, angle)
