"""A PID controller with every edge case decided."""

from dataclasses import dataclass
from typing import Generic, TypeVar

from wakeline_core.geometry import clamp
from wakeline_core.parameters import Parameters, parameter


@dataclass(frozen=True)
class PidGains(Parameters):
    kp: float = parameter(1.0, least=0, doc="Output per unit of error.")
    ki: float = parameter(0.0, least=0, doc="Output per unit of error and second.")
    kd: float = parameter(0.0, least=0, doc="Output per unit of measured rate, for damping.")
    feed_forward: float = parameter(
        1.0, least=0, most=2, doc="Share of the feed-forward that is applied."
    )
    integral_limit: float = parameter(1.0, least=0, doc="Bound on the integral's output.")


_FOLLOWING_TIME = 2.0
"""Seconds in which the integral takes on what another controller adds."""
_GainsT = TypeVar("_GainsT", bound=PidGains)


class Pid(Generic[_GainsT]):
    """The gain sits inside the integral, so that retuning gives no jolt."""

    def __init__(self, gains: _GainsT) -> None:
        self.gains = gains
        self.reset()

    def reset(self) -> None:
        self.integral = self.output = 0.0

    def integrate(self, error: float, achieved: float, dt: float) -> None:
        """Add to the integral, unless the last output fell short in the direction it would grow."""
        shortfall = self.output - achieved
        if shortfall * error <= 0 or abs(shortfall) <= 1e-6 + 0.01 * abs(self.output):
            limit = self.gains.integral_limit
            self.integral = clamp(self.integral + self.gains.ki * error * dt, -limit, limit)

    def follow(self, gap: float, dt: float) -> None:
        """Another controller moves the output by `gap`: lean towards it, to take over smoothly."""
        limit = self.gains.integral_limit
        self.integral = clamp(self.integral + gap * dt / (_FOLLOWING_TIME + dt), -limit, limit)

    def step(self, error: float, rate: float, feed_forward: float) -> float:
        """`rate` is that of the measurement, so a step in the reference gives no kick."""
        gains = self.gains
        self.output = (
            gains.feed_forward * feed_forward + gains.kp * error + self.integral - gains.kd * rate
        )
        return self.output
