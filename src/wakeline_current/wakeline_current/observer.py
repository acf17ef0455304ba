"""The paper's observer of a constant current."""

from dataclasses import dataclass

from wakeline_core.geometry import out_of_frame
from wakeline_core.parameters import Parameters, parameter
from wakeline_core.signals import Odometry, WaterVelocity


@dataclass(frozen=True)
class ObserverGains(Parameters):
    """The group `current`."""

    enabled: bool = parameter(True, doc="False holds the estimate at zero.")
    position_gain: float = parameter(0.3, "1/s", above=0, most=5, doc="The paper's k_p.")
    current_gain: float = parameter(0.015, "1/s²", least=0, most=5, doc="The paper's k_c.")
    velocity_gain: float = parameter(
        0.05,
        "1/s",
        least=0,
        most=5,
        doc="Pull towards ground velocity less water velocity; 0 gives the paper's observer.",
    )


class CurrentObserver:
    """p̂˙ = v_water + ĉ + k_p (p - p̂), and ĉ˙ = k_c (p - p̂) + k_v (v_ground - v_water - ĉ).

    Each vector is a complex number, east + north j.
    """

    def __init__(self, gains: ObserverGains) -> None:
        self.gains = gains
        self.reset()

    def reset(self) -> None:
        self.current = 0j
        self._samples = 0
        self.lose_track()

    def lose_track(self) -> None:
        """Forget the position after a gap, and keep the current."""
        self._position: complex | None = None
        self._through_water = 0j

    def step(self, odometry: Odometry, water: WaterVelocity, dt: float) -> complex:
        gains = self.gains
        position = complex(odometry.east, odometry.north)
        through_water = complex(*out_of_frame(odometry.heading, *water))
        if self._position is not None:
            self._position += ((through_water + self._through_water) / 2 + self.current) * dt
            error = position - self._position
            self._position += min(gains.position_gain * dt, 1.0) * error
            self.current += gains.current_gain * dt * error
        else:
            self._position = position
        self._through_water = through_water

        if gains.velocity_gain:
            over_ground = complex(*out_of_frame(odometry.heading, odometry.surge, odometry.sway))
            # A plain mean of the first samples gives a usable estimate at once.
            self._samples += 1
            weight = min(max(gains.velocity_gain * dt, 1 / self._samples), 1.0)
            self.current += weight * (over_ground - through_water - self.current)
        return self.current
