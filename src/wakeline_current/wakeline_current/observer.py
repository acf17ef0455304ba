"""The paper's observer of a constant current."""

from cmath import rect
from dataclasses import dataclass

from wakeline_core.parameters import Parameters, Settings, parameter
from wakeline_core.signals import Odometry, WaterVelocity
from wakeline_core.vehicle import Vehicle

_LEAN_TIME = 3.0
"""Seconds over which a change of the current is looked for."""
_FIRST_SCATTER = 0.03**2
"""Variance of a sample, (m/s)², until there are enough of them to tell."""
_LEAST_SCATTER = 0.005**2


@dataclass(frozen=True)
class ObserverGains(Parameters):
    """The group `current`."""

    enabled: bool = parameter(True, doc="False holds the estimate at zero.")
    estimator: str = parameter(
        "filter",
        choices=("filter", "observer"),
        doc="The state filter, or the paper's observer, which needs a water-speed sensor and has "
        "the three gains.",
    )
    position_gain: float = parameter(0.2, "1/s", above=0, most=5, doc="The paper's k_p.")
    current_gain: float = parameter(0.005, "1/s²", least=0, most=5, doc="The paper's k_c.")
    velocity_gain: float = parameter(
        0.02,
        "1/s",
        least=0,
        most=5,
        doc="Pull towards ground velocity less water velocity; 0 gives the paper's observer.",
    )
    inference_time: float = parameter(
        15.0,
        "s",
        least=0,
        doc="Longer takes the current to change more slowly. 0 reports none but the one that a "
        "water-speed sensor shows.",
    )

    @classmethod
    def suited_to(cls, vehicle: Vehicle) -> Settings:
        return {"estimator": "observer", "inference_time": 0.0} if vehicle.ideal else {}


class CurrentObserver:
    """p̂˙ = v_water + ĉ + k_p (p - p̂), and ĉ˙ = k_c (p - p̂) + k_v (v_ground - v_water - ĉ).

    Each vector is a complex number, east + north j. The gains are low, for a quiet estimate. With
    k_v above zero they are raised at the start, and whenever the samples show a change.
    """

    def __init__(self, gains: ObserverGains) -> None:
        self.gains = gains
        self.reset()

    def reset(self) -> None:
        self._estimate, self._lean = 0j, 0j
        self._samples, self._scatter = 0.0, _FIRST_SCATTER
        self.lose_track()

    def lose_track(self) -> None:
        """Forget the position after a gap, and keep the current."""
        self._position: complex | None = None
        self._through_water = 0j

    def step(self, odometry: Odometry, water: WaterVelocity, dt: float) -> complex:
        gains, turn = self.gains, rect(1.0, odometry.heading)
        position, through_water = complex(odometry.east, odometry.north), turn * complex(*water)
        if self._position is None:
            self._position, error = position, 0j
        else:
            self._position += ((through_water + self._through_water) / 2 + self._estimate) * dt
            error = position - self._position
            self._position += min(gains.position_gain * dt, 1.0) * error
        self._through_water = through_water
        if not gains.velocity_gain:
            self._estimate += gains.current_gain * dt * error
            return self._estimate

        # A plain mean of the first samples gives a usable estimate at once.
        self._samples += 1
        weight = min(max(gains.velocity_gain * dt, 1 / self._samples), 1.0)
        surprise = turn * complex(odometry.surge, odometry.sway) - through_water - self._estimate
        surprise += gains.current_gain * min(1 / gains.velocity_gain, 10 * dt / weight) * error
        self._estimate += weight * surprise
        if self._samples > 1:
            self._watch(surprise, dt)
        # What noise alone could explain is not reported as a current.
        doubt, size = 3 * weight * self._scatter, abs(self._estimate) ** 2
        return self._estimate * (1 - doubt / size) if size > doubt else 0j

    def _watch(self, surprise: complex, dt: float) -> None:
        """Start the mean again if the samples keep to one side of it."""
        share = dt / (_LEAN_TIME + dt)
        self._lean += share * (surprise - self._lean)
        scatter = abs(surprise - self._lean) ** 2 + _LEAST_SCATTER
        self._scatter += (scatter - self._scatter) * max(share / 3, 1 / self._samples)
        if abs(self._lean) ** 2 > 5 * share * self._scatter > 0:
            self._samples = min(self._samples, 1 / share)
