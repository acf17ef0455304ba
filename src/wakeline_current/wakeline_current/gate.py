"""Decides whether a navigation sample can be believed."""

from dataclasses import dataclass
from math import hypot, isfinite

from wakeline_core.parameters import Parameters, parameter
from wakeline_core.signals import Odometry, Thrust, VehicleState
from wakeline_core.vehicle import Vehicle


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
        self.reset()

    def reset(self) -> None:
        self.outage = 0.0
        """Seconds since the last sample that was believed."""
        self._last: Odometry | None = None
        self._was_driving = self._frozen = False
        self._thrust = Thrust()
        self._pushed_for = self._stuck_distance = 0.0

    def check(
        self, sample: Odometry | None, expected: VehicleState, thrust: Thrust, dt: float
    ) -> str:
        """What is wrong with the sample; empty if nothing is."""
        self.outage += dt
        if sample is None:
            return "no navigation on 'odom'"
        if not isfinite(sum(sample)):
            return "navigation is not finite"
        if self._last is not None:
            if self._is_frozen(sample, self._last, thrust, dt):
                return "navigation is frozen"
            jump = hypot(sample.east - expected.east, sample.north - expected.north)
            # A vehicle at rest may be carried anywhere.
            allowed = self.options.jump + self.options.drift * self.outage
            if self._was_driving and jump > allowed:
                return f"navigation jumped by {jump:.0f} m"
        self._was_driving = any(thrust.force) or not thrust.force  # An autopilot's is unknown.
        self._last, self.outage = sample, 0.0
        return ""

    def _is_frozen(self, sample: Odometry, last: Odometry, thrust: Thrust, dt: float) -> bool:
        """A sample that repeats although it reports motion, or although the thrust has changed."""
        if sample[:2] != last[:2]:
            self._frozen, self._thrust = False, thrust
            self._pushed_for = self._stuck_distance = 0.0
            return False
        speed = hypot(sample.surge, sample.sway)
        self._stuck_distance += speed * dt
        if sample == last:
            change = max(
                abs(a - b) for a, b in zip(thrust.wrench, self._thrust.wrench, strict=True)
            )
            self._pushed_for += dt if change > 0.1 else 0.0
            self._frozen |= speed > 1e-3 or self._pushed_for > 2 * self._dead_time
        self._frozen |= self._stuck_distance > self.options.jump
        return self._frozen
