"""Decides whether a navigation sample can be believed."""

from cmath import rect
from dataclasses import dataclass
from math import hypot, isfinite

from wakeline_core.parameters import Parameters, parameter
from wakeline_core.signals import Odometry, Thrust, VehicleState
from wakeline_core.vehicle import Vehicle

_FASTEST_CURRENT = 10.0
_FASTEST_TURN = 20.0
_LEAK_TIME = 20.0
"""Seconds in which reported motion is forgotten, so that a bias at rest never adds up."""


@dataclass(frozen=True)
class NavigationOptions(Parameters):
    """The group `navigation`."""

    rate: float = parameter(
        10.0, "Hz", least=2, most=100, fixed=True, doc="Faster odometry is thinned to this rate."
    )
    timeout: float = parameter(
        0.5, "s", least=0, doc="Dead-reckon this long without a good sample, then stop the thrust."
    )
    jump: float = parameter(
        3.0, "m", above=0, doc="A position further than this from dead reckoning is not believed."
    )
    max_deviation: float = parameter(
        10.0, "m", above=0, doc="Odometry whose position is less certain than this is no sample."
    )
    drift: float = parameter(
        0.3, "m/s", above=0, doc="How fast that allowance grows while no sample is believed."
    )


class NavigationGate:
    def __init__(self, vehicle: Vehicle, options: NavigationOptions) -> None:
        self.options, self._dead_time = options, vehicle.dead_time
        self.top_speed = 2 * vehicle.limits.speed + 1
        """Through the water. A sensor that reports more is wrong: some say -32.768 for no data."""
        self.reset()

    def reset(self) -> None:
        self.outage = 0.0
        """Seconds since the last sample that was believed."""
        self._last: Odometry | None = None
        self._doubt = ""
        self._was_driving = self._frozen = False
        self._thrust = Thrust()
        self._pushed_for, self._unseen_motion = 0.0, 0j

    def check(
        self, sample: Odometry | None, expected: VehicleState, thrust: Thrust, dt: float
    ) -> str:
        """What is wrong with the sample; empty if nothing is."""
        self.outage += dt
        problem = self._problem(sample, expected, thrust, dt)
        if not problem and self._doubt and self.outage - dt > self.options.timeout:
            # What ends an outage may be an old sample that then repeats, so await another.
            problem, self._doubt, self._last = self._doubt, "", sample
            return problem
        self._doubt = problem
        if not problem:
            self._was_driving = any(thrust.force) or not thrust.force  # An autopilot's is unknown.
            self._last, self.outage = sample, 0.0
        return problem

    def _problem(
        self, sample: Odometry | None, expected: VehicleState, thrust: Thrust, dt: float
    ) -> str:
        if sample is None:
            return "no navigation on 'odom'"
        if not isfinite(sum(sample)):
            return "navigation is not finite"
        too_fast = hypot(sample.surge, sample.sway) > self.top_speed + _FASTEST_CURRENT
        if too_fast or abs(sample.yaw_rate) > _FASTEST_TURN:
            return "navigation reports an impossible speed"
        if self._last is not None:
            if self._is_frozen(sample, self._last, thrust, dt):
                return "navigation is frozen"
            jump = hypot(sample.east - expected.east, sample.north - expected.north)
            # A vehicle at rest may be carried anywhere.
            allowed = self.options.jump + self.options.drift * self.outage
            if self._was_driving and jump > allowed:
                return f"navigation jumped by {min(jump, 1e8):.0f} m"
        return ""

    def _is_frozen(self, sample: Odometry, last: Odometry, thrust: Thrust, dt: float) -> bool:
        """A sample that repeats although it reports motion, or although the thrust has changed."""
        if sample[:2] != last[:2]:
            self._frozen, self._thrust = False, thrust
            self._pushed_for, self._unseen_motion = 0.0, 0j
            return False
        velocity = complex(sample.surge, sample.sway) * rect(1.0, sample.heading)
        self._unseen_motion += (velocity - self._unseen_motion / _LEAK_TIME) * dt
        self._frozen |= abs(self._unseen_motion) > self.options.jump / 3
        if sample == last:
            change = max(
                abs(a - b) for a, b in zip(thrust.wrench, self._thrust.wrench, strict=True)
            )
            self._pushed_for += dt if change > 0.1 else 0.0
            return self._frozen or abs(velocity) > 1e-3 or self._pushed_for > 2 * self._dead_time
        return self._frozen
