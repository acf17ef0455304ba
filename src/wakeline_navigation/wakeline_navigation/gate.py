"""Decides whether a navigation sample can be believed."""

from cmath import rect
from dataclasses import dataclass
from math import hypot, isfinite

from wakeline_core.faults import Cause, Fault
from wakeline_core.parameters import Parameters, parameter
from wakeline_core.signals import LONGEST_STEP, Odometry, Thrust, VehicleState
from wakeline_core.vehicle import Vehicle
from wakeline_navigation.cadence import Cadence

_FASTEST_CURRENT = 10.0
_FASTEST_TURN = 20.0
_BRISK = 0.2
"""Seconds between samples for which `timeout` alone allows."""
_LEAK_TIME = 20.0
"""Seconds in which reported motion is forgotten, so that a bias at rest never adds up."""


@dataclass(frozen=True)
class NavigationOptions(Parameters):
    """The group `navigation`."""

    rate: float = parameter(
        10.0, "Hz", least=2, most=100, fixed=True, doc="Faster odometry is thinned to this rate."
    )
    trust_stamps: bool = parameter(
        False, fixed=True, doc="Take time from the stamps alone, as a free-running simulator needs."
    )
    timeout: float = parameter(
        0.5,
        "s",
        least=0,
        doc="Dead-reckon this long without a good sample, then stop the thrust. "
        "Below 5 Hz, the longer wait for each sample is added.",
    )
    jump: float = parameter(
        3.0, "m", above=0, doc="A position further than this from dead reckoning is not believed."
    )
    max_deviation: float = parameter(
        10.0, "m", above=0, doc="Odometry whose position is less certain than this is no sample."
    )
    drift: float = parameter(
        0.3, "m/s", above=0, doc="How fast that allowance grows while there is no sample."
    )
    settle_time: float = parameter(
        10.0, "s", least=0, doc="After a jump, fixes that agree for this long are believed."
    )
    filter: str = parameter(
        "auto",
        choices=("auto", "always", "never"),
        fixed=True,
        doc="When the state filter runs. `auto` starts it at the first sign of waves, leeway, "
        "wander or a slow receiver, or if a delay is given.",
    )
    position_delay: float = parameter(
        0.0, "s", least=0, most=1, doc="How old the position and ground velocity are on arrival."
    )
    heading_delay: float = parameter(
        0.0, "s", least=0, most=1, doc="How old the heading and yaw rate are on arrival."
    )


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
        shift = self.last - self.unshifted
        return hypot(shift.real, shift.imag) > self.allowed  # abs() can overflow.


class NavigationGate:
    def __init__(self, vehicle: Vehicle, options: NavigationOptions) -> None:
        self.options, self._dead_time = options, vehicle.dead_time
        self.top_speed = 2 * vehicle.limits.speed + 1
        """Through the water. A sensor that reports more is wrong: some say -32.768 for no data."""
        self.shifts = 0
        """How often a jump has lasted, and been believed in the end."""
        self.reset()

    def reset(self) -> None:
        self.outage = 0.0
        """Seconds since the last sample that was believed."""
        self._last: Odometry | None = None
        self.samples, self.fixes = Cadence(), Cadence()
        """Of all that is news, and of new positions."""
        self._heard: Odometry | None = None
        self._doubt: Fault | None = None
        self._confirming = False
        self._dispute: _Dispute | None = None
        self._was_driving = self._frozen = False
        self._thrust = Thrust()
        self._pushed_for, self._unseen_motion = 0.0, 0j

    @property
    def patience(self) -> float:
        """The outage after which navigation has failed, in seconds."""
        return self.options.timeout + max(self.samples.interval - _BRISK, 0.0)

    def check(
        self, sample: Odometry | None, expected: VehicleState, thrust: Thrust, dt: float
    ) -> Fault | None:
        """What is wrong with the sample, if anything is."""
        self.outage += dt
        if self._dispute:
            self._dispute.since_last += dt
        heard, self._heard = self._heard, sample or self._heard
        self.fixes.step(sample is not None and (heard is None or sample[:2] != heard[:2]), dt)
        problem = self._problem(sample, expected, thrust, dt)
        self.samples.step(not problem or self._heard != heard, dt)
        if problem and self.samples.since and not self.samples.overdue:
            return self._doubt or problem  # Between a slow sensor's samples, the last one stands.
        lost = self.outage - dt > self.patience
        if not problem and self._doubt and lost and not self._confirming:
            # What ends an outage may be an old sample that then repeats, so await another.
            self._confirming, self._last = True, sample
            return self._doubt
        self._doubt, self._confirming = problem, False
        if not problem:
            self._was_driving = any(thrust.force) or not thrust.force  # An autopilot's is unknown.
            if self._dispute and self._dispute.shifted:
                self.shifts += 1
            self._last, self.outage, self._dispute = sample, 0.0, None
        return problem

    def _problem(
        self, sample: Odometry | None, expected: VehicleState, thrust: Thrust, dt: float
    ) -> Fault | None:
        if sample is None:
            return Cause.NAVIGATION_MISSING.fault()
        if not isfinite(sum(sample)):
            return Cause.NAVIGATION_NOT_FINITE.fault()
        too_fast = hypot(sample.surge, sample.sway) > self.top_speed + _FASTEST_CURRENT
        if too_fast or abs(sample.yaw_rate) > _FASTEST_TURN:
            return Cause.NAVIGATION_IMPOSSIBLE.fault()
        if self._last is None:
            return None
        if self._is_frozen(sample, self._last, thrust, dt):
            return Cause.NAVIGATION_FROZEN.fault()
        if self._dispute:
            return self._weigh(self._dispute, sample)
        jump = hypot(sample.east - expected.east, sample.north - expected.north)
        if jump <= self.options.jump or not self._was_driving:  # At rest it may be carried off.
            return None
        return self._open_dispute(sample, expected, jump, self.outage - dt)

    def _open_dispute(
        self, sample: Odometry, expected: VehicleState, jump: float, gap: float
    ) -> Fault | None:
        """A current that began in a gap explains a jump, and shows in the sample's velocity."""
        reckoned = _velocity(expected) + complex(expected.current_east, expected.current_north)
        allowed = self._allowance(_velocity(sample) - reckoned, gap)
        if jump <= allowed:
            return None
        fault = Cause.NAVIGATION_JUMPED.fault(distance=min(jump, 1e8))
        there, here = complex(*expected.position), complex(*sample[:2])
        self._dispute = _Dispute(fault, allowed, there, here, _velocity(sample))
        return fault

    def _weigh(self, dispute: _Dispute, sample: Odometry) -> Fault | None:
        """A dispute ends when the fixes jump back, or have agreed with each other for long."""
        here, velocity, seconds = complex(*sample[:2]), _velocity(sample), dispute.since_last
        step, reckoned = here - dispute.last, dispute.velocity * seconds
        miss = step - reckoned
        if hypot(miss.real, miss.imag) <= self._allowance(velocity - dispute.velocity, seconds):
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

    def _is_frozen(self, sample: Odometry, last: Odometry, thrust: Thrust, dt: float) -> bool:
        """A sample that repeats although it reports motion, or although the thrust has changed."""
        if sample[:2] != last[:2]:
            self._frozen, self._thrust = False, thrust
            self._pushed_for, self._unseen_motion = 0.0, 0j
            return False
        velocity = _velocity(sample)
        self._unseen_motion += (velocity - self._unseen_motion / _LEAK_TIME) * dt
        self._frozen |= abs(self._unseen_motion) > self.options.jump / 3 and self.fixes.overdue
        if sample == last:
            change = max(
                abs(a - b) for a, b in zip(thrust.wrench, self._thrust.wrench, strict=True)
            )
            self._pushed_for += dt if change > 0.1 else 0.0
            return self._frozen or abs(velocity) > 1e-3 or self._pushed_for > 2 * self._dead_time
        return self._frozen


def _velocity(motion: Odometry | VehicleState) -> complex:
    return complex(motion.surge, motion.sway) * rect(1.0, motion.heading)
