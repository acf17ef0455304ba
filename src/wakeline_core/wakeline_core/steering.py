"""What steers a hull: rudders, and the servos that turn them or turn a thruster."""

from collections import deque
from dataclasses import dataclass
from math import copysign, exp, radians

from wakeline_core.hull import Value

_HALF_DENSITY = 1025 / 2
_STALLED, _STALLING = 0.6, radians(10)
"""Past the stall, the lift falls to this share of its peak, over this angle."""
_INDUCED = 0.6
"""Drag over lift, for each radian: about that of a blade half again as deep as it is long."""


@dataclass(frozen=True)
class Servo:
    """A command from -1 to 1 asks for that share of `max_angle`, anticlockwise."""

    max_angle: float
    rate: float
    """The fastest that it turns, rad/s."""
    delay: float
    lag: float

    def turned(self, angle: float, target: float, seconds: float) -> float:
        """The angle after that long: it closes on `target` with its lag, no faster than `rate`."""
        gap = target - angle
        slewing = max(abs(gap) / self.rate - self.lag, 0.0)
        if seconds <= slewing:
            return angle + copysign(self.rate * seconds, gap)
        gap -= copysign(self.rate * slewing, gap)
        return target - gap * exp((slewing - seconds) / self.lag) if self.lag else target


class MovingServo:
    """A servo's angle, as its commands reach it."""

    def __init__(self, servo: Servo, steady: float = 0.0) -> None:
        self._servo, self._time = servo, 0.0
        self.angle = self._target = steady * servo.max_angle
        self._on_the_way: deque[tuple[float, float]] = deque()

    def command(self, command: float) -> None:
        self._on_the_way.append((self._time + self._servo.delay, command * self._servo.max_angle))

    def advance(self, seconds: float) -> float:
        queue, end = self._on_the_way, self._time + seconds
        while queue and queue[0][0] < end:
            arrival, target = queue.popleft()
            self._move(arrival)
            self._target = target
        self._move(end)
        return self.angle

    def _move(self, until: float) -> None:
        self.angle = self._servo.turned(self.angle, self._target, until - self._time)
        self._time = until


@dataclass(frozen=True)
class Rudder:
    """Only what its angle adds is counted here: amidships, it is a part of the hull's drag.

    As with the hull, the forces take floats and arrays alike.
    """

    forward: float
    port: float
    area: float
    lift_slope: float
    """Of the lift coefficient, for each radian."""
    stall: float
    """The angle of greatest lift."""
    wash: float
    """The share of a propeller's disc that the blade covers. By momentum theory, the slipstream
    adds the thrust over the disc's area to the dynamic pressure."""
    behind: int | None
    """The number of the thruster in whose slipstream it lies."""
    servo: Servo

    @property
    def useful_angle(self) -> float:
        return min(self.stall, self.servo.max_angle)

    def flow(self, surge: Value, thrust: Value) -> Value:
        """Dynamic pressure times area, N. It is negative going astern, and reverse has no wash."""
        ahead = (thrust + abs(thrust)) / 2
        return _HALF_DENSITY * self.area * surge * abs(surge) + self.wash * ahead

    def force(self, angle: Value, surge: Value, thrust: Value) -> tuple[Value, Value]:
        """Ahead and to port."""
        attached = _within(angle, self.stall)
        stalled = _within(angle - attached, _STALLING) / _STALLING
        lift = self.lift_slope * (attached - (1 - _STALLED) * self.stall * stalled)
        flow = self.flow(surge, thrust)
        return -flow * _INDUCED * self.lift_slope * angle * angle, flow * lift


def _within(x: Value, bound: float) -> Value:
    return (abs(x + bound) - abs(x - bound)) / 2
