"""Rates that no sensor gives, from how the heading and the position change."""

from cmath import rect
from math import exp

from wakeline_core.geometry import wrap
from wakeline_navigation.cadence import SLOWEST

TURN_SMOOTHING = 0.04
"""Seconds. Short, because a yaw-rate loop bears a compass's noise better than a rate that lags."""
_LEAP = 3.0
"""Metres. A fix this far from where it was expected says nothing about the velocity."""
_SWING = 0.5
"""Radians. The same for a heading, and the yaw rate."""


def _gains(count: int, smoothing: float, dt: float) -> tuple[float, float]:
    """α and β for critical damping. Until there are samples enough, a line is fitted to all."""
    keep, pairs = exp(-dt / smoothing), count * (count + 1)
    return max(1 - keep**2, 2 * (2 * count - 1) / pairs), max((1 - keep) ** 2, 6 / pairs)


class TurnTracker:
    """An α-β tracker of the heading."""

    def __init__(self) -> None:
        self._time = self._heading = self._rate = 0.0
        self._count = 0

    def step(self, heading: float, time: float) -> float:
        """The yaw rate. A sample may be given again, with the same time."""
        dt, self._time = time - self._time, time
        if not (self._count and 0 <= dt <= SLOWEST):
            self._heading, self._rate, self._count = heading, 0.0, 1
        elif dt:
            expected = self._heading + self._rate * dt
            surprise = wrap(heading - expected)
            if abs(surprise) > _SWING:
                self._heading, self._count = heading, 1
            else:
                self._count += 1
                alpha, beta = _gains(self._count, TURN_SMOOTHING, dt)
                self._heading = wrap(expected + alpha * surprise)
                self._rate += beta * surprise / dt
        return self._rate


class VelocityTracker:
    """An α-β tracker of the position, east + i north, whose velocity turns with the hull."""

    def __init__(self) -> None:
        self.position = self.velocity = 0j
        self._heading, self._count = 0.0, 0

    def step(self, position: complex, heading: float, smoothing: float, dt: float) -> None:
        turned, self._heading = self.velocity * rect(1.0, heading - self._heading), heading
        if not (self._count and 0 < dt <= SLOWEST):
            self.position, self.velocity, self._count = position, 0j, 1
            return
        expected = self.position + (self.velocity + turned) / 2 * dt
        surprise = position - expected
        if abs(surprise) > _LEAP:
            self.position, self.velocity = position, turned
            return
        self._count += 1
        alpha, beta = _gains(self._count, smoothing, dt)
        self.position, self.velocity = expected + alpha * surprise, turned + beta * surprise / dt
