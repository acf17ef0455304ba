"""Decides which parts of a navigation sample can be believed."""

from cmath import isfinite
from dataclasses import dataclass
from math import hypot, inf

from wakeline_core.faults import Cause, Fault
from wakeline_core.signals import LONGEST_STEP, Thrust
from wakeline_core.vehicle import Vehicle
from wakeline_navigation.cadence import Cadence
from wakeline_navigation.measurements import Measurement, Measurements, size_of
from wakeline_navigation.options import NavigationOptions

_FASTEST_CURRENT = 10.0
_FASTEST_TURN = 20.0
_BRISK = 0.2
"""Seconds between samples for which `timeout` alone allows."""
_LEAK_TIME = 20.0
"""Seconds in which reported motion is forgotten, so that a bias at rest never adds up."""
_NO_HEADING = Fault(Cause.NAVIGATION_MISSING, "no heading on 'odom'")


class NavigationGate:
    """It says what is wrong with each part, and for how long. The estimator says what follows."""

    def __init__(self, vehicle: Vehicle, options: NavigationOptions) -> None:
        self.options, self._dead_time = options, vehicle.dead_time
        self._top_speed = 2 * vehicle.limits.speed + 1
        """Through the water. A sensor that reports more is wrong: some say -32.768 for no data."""
        self.shifts = 0
        """How often a jump has lasted, and been believed in the end."""
        self.reset()

    def reset(self) -> None:
        self.problem: Fault | None = None
        """What was wrong with the last sample's position."""
        self.no_heading: Fault | None = None
        self.spoilt: Fault | None = None
        """What was wrong with its velocity or its yaw rate."""
        self.fix_outage = self._heading_outage = 0.0
        """Seconds since each was last believed."""
        self.fix_lost = self.heading_lost = False
        """Whether that is longer than a gap between two samples."""
        self._last: Measurements | None = None
        self._samples, self._fixes = Cadence(), Cadence()
        """Of all that is news, and of new positions."""
        self._heard = Measurements()
        self._doubt: Fault | None = None
        self._dispute: _Dispute | None = None
        self._confirming = self._was_driving = self._frozen = False
        self._thrust = Thrust()
        self._pushed_for, self._unseen_motion = 0.0, 0j

    @property
    def repeated(self) -> bool:
        """Whether the position is a slow receiver's last one, while the vehicle moves on."""
        return bool(self._fixes.since) and not self._fixes.overdue

    @property
    def _patience(self) -> float:
        return self.options.timeout + max(self._samples.interval - _BRISK, 0.0)

    def check(
        self, measured: Measurements, expected: tuple[complex, complex], thrust: Thrust, dt: float
    ) -> Measurements:
        """The parts that are believed. `expected` is the position and the velocity by the last."""
        position, velocity, heading, rate, water = measured
        bad_velocity = _unfit(velocity, self._top_speed + _FASTEST_CURRENT)
        bad_rate, bad_heading = _unfit(rate, _FASTEST_TURN), _unfit(heading)
        self.spoilt = bad_velocity or bad_rate
        velocity, rate = None if bad_velocity else velocity, None if bad_rate else rate
        heading, water = (
            None if bad_heading else heading,
            None if _unfit(water, self._top_speed) else water,
        )
        if position and position.deviation > self.options.max_deviation:
            position = velocity = None

        sample = Measurements(position, velocity, heading, rate)
        same = position is not None and sample == self._heard
        self.problem = self._check_fix(sample, expected, thrust, dt)
        if self.problem:
            position, whole = None, same or self._confirming
            velocity = None if whole or self._frozen else velocity
            heading, rate = (None, None) if whole else (heading, rate)
        self._heading_outage = 0.0 if heading else self._heading_outage + dt
        self.no_heading = None if heading else bad_heading or _NO_HEADING
        self.fix_lost = bool(self.problem) and self.fix_outage > self._patience
        self.heading_lost = not heading and self._heading_outage > self._patience
        return Measurements(position, velocity, heading, rate, water)

    def _check_fix(
        self, sample: Measurements, expected: tuple[complex, complex], thrust: Thrust, dt: float
    ) -> Fault | None:
        self.fix_outage += dt
        if self._dispute:
            self._dispute.since_last += dt
        heard, self._heard = self._heard, sample if sample.position else self._heard
        self._fixes.step(_place(self._heard) != _place(heard), dt)
        problem = self._problem(sample, expected, thrust, dt)
        self._samples.step(not problem or self._heard != heard, dt)
        if problem and self._samples.since and not self._samples.overdue:
            return self._doubt or problem  # Between a slow sensor's samples, the last one stands.
        lost = self._doubt and self.fix_outage - dt > self._patience
        if not problem and lost and not self._confirming:
            # What ends an outage may be an old sample that then repeats, so await another.
            self._confirming, self._last = True, sample
            return self._doubt
        self._doubt, self._confirming = problem, False
        if not problem:
            self._was_driving = any(thrust.force) or not thrust.force  # An autopilot's is unknown.
            if self._dispute and self._dispute.shifted:
                self.shifts += 1
            self._last, self.fix_outage, self._dispute = sample, 0.0, None
        return problem

    def _problem(
        self, sample: Measurements, expected: tuple[complex, complex], thrust: Thrust, dt: float
    ) -> Fault | None:
        if sample.position is None:
            return Cause.NAVIGATION_MISSING.fault()
        if (unfit := _unfit(sample.position)) or self._last is None:
            return unfit
        here, (there, reckoned) = sample.position.value, expected
        velocity = sample.velocity.value if sample.velocity else reckoned
        if self._is_frozen(sample, self._last, velocity, thrust, dt):
            return Cause.NAVIGATION_FROZEN.fault()
        if self._dispute:
            return self._weigh(self._dispute, here, velocity)
        jump = size_of(here - there)
        if jump <= self.options.jump or not self._was_driving:  # At rest it may be carried off.
            return None
        # A current that began in a gap explains a jump, and shows in the sample's velocity.
        allowed = self._allowance(velocity - reckoned, self.fix_outage - dt)
        if jump <= allowed:
            return None
        fault = Cause.NAVIGATION_JUMPED.fault(distance=min(jump, 1e8))
        self._dispute = _Dispute(fault, allowed, there, here, velocity)
        return fault

    def _weigh(self, dispute: "_Dispute", here: complex, velocity: complex) -> Fault | None:
        """A dispute ends when the fixes jump back, or have agreed with each other for long."""
        seconds = dispute.since_last
        step, reckoned = here - dispute.last, dispute.velocity * seconds
        if size_of(step - reckoned) <= self._allowance(velocity - dispute.velocity, seconds):
            dispute.unshifted += step
            dispute.agreed_for += min(seconds, LONGEST_STEP)
        else:
            dispute.unshifted += reckoned
            dispute.agreed_for = 0.0
        dispute.last, dispute.velocity, dispute.since_last = here, velocity, 0.0
        settled = dispute.agreed_for >= self.options.settle_time
        return dispute.fault if dispute.shifted and not settled else None

    def _allowance(self, surprise: complex, gap: float) -> float:
        """Metres, after `gap` seconds in which the velocity changed unseen by `surprise`."""
        return self.options.jump + (self.options.drift + abs(surprise)) * gap

    def _is_frozen(
        self, sample: Measurements, last: Measurements, velocity: complex, thrust: Thrust, dt: float
    ) -> bool:
        """A fix that repeats although there is motion, or although the thrust has changed."""
        if _place(sample) != _place(last):
            self._frozen, self._thrust = False, thrust
            self._pushed_for, self._unseen_motion = 0.0, 0j
            return False
        self._unseen_motion += (velocity - self._unseen_motion / _LEAK_TIME) * dt
        self._frozen |= abs(self._unseen_motion) > self.options.jump / 3 and self._fixes.overdue
        if sample != last:
            return self._frozen
        change = max(abs(a - b) for a, b in zip(thrust.wrench, self._thrust.wrench, strict=True))
        self._pushed_for += dt if change > 0.1 else 0.0
        moving = sample.velocity is not None and abs(velocity) > 1e-3
        return self._frozen or moving or self._pushed_for > 2 * self._dead_time


@dataclass
class _Dispute:
    """A run of fixes that lie away from dead reckoning. Positions are east + north j."""

    fault: Fault
    allowed: float
    unshifted: complex
    """Where the vehicle would be by their motion, without their jumps."""
    last: complex
    velocity: complex
    since_last: float = 0.0
    agreed_for: float = 0.0

    @property
    def shifted(self) -> bool:
        return size_of(self.last - self.unshifted) > self.allowed


def _unfit(part: Measurement | None, most: float = inf) -> Fault | None:
    if part is None or hypot((value := part.value).real, value.imag) < most:
        return None
    if not isfinite(value):
        return Cause.NAVIGATION_NOT_FINITE.fault()
    return Cause.NAVIGATION_IMPOSSIBLE.fault() if size_of(value) > most else None


def _place(sample: Measurements) -> complex | None:
    return sample.position.value if sample.position else None
