"""What the vehicle did, beside what its actuators were told, half a second at a time.

It works on the raw samples, because an estimator explains a fault away as weather.
"""

from dataclasses import replace
from typing import NamedTuple

from wakeline_core.geometry import wrap
from wakeline_core.late_force import LateForce
from wakeline_core.signals import Odometry, Senses
from wakeline_core.steering import MovingServo
from wakeline_core.vehicle import Vehicle
from wakeline_following.vectors import velocity_of

_STRIDE = 0.45
"""Seconds, at least."""
_SENSING = 0.1
"""Seconds by which a gyro is taken to be late: the middle of what real ones show."""
_LONGEST = 2.5
"""Seconds. Without a sample for longer, the motion in between is not known."""
_SLIP = 0.3
"""Radians in a stride between compass and gyro, beyond which one of them is at fault."""


class Stride(NamedTuple):
    seconds: float
    commands: list[float]
    """For each actuator, the steady one that comes to the same, after its delay and lag."""
    yaw_rate: float
    """The mean."""
    yaw_acceleration: float
    heading: float
    ground: complex
    """The velocity over ground, east + north j. This and the heading are at the stride's end."""
    by_compass: bool
    """Or else the heading is from the track, and supposes that the thrust acts as it should."""


class Strider:
    def __init__(self, vehicle: Vehicle) -> None:
        late = replace(vehicle, thruster_delay=vehicle.thruster_delay + _SENSING)
        self._shafts = [(LateForce(late), unit) for unit in vehicle.thrusters]
        self._servos = [
            (MovingServo(replace(servo, delay=servo.delay + _SENSING)), servo.max_angle)
            for servo in vehicle.servos
        ]
        self._channels, self._without = vehicle.channels, Senses().without
        self._begin(None)
        self.broken = False
        """Whether the last tick showed that the strides so far cannot be joined to the next."""

    def _begin(self, sample: Odometry | None) -> None:
        self._first = self._last = sample
        self._seconds = self._unsampled = self._turned = 0.0
        self._sums = [0.0] * self._channels

    def add(self, senses: Senses, dt: float) -> Stride | None:
        """None until a stride is complete, and behind an autopilot, where no thrust is known."""
        sample, first, last = senses.sample, self._first, self._last
        told = len(senses.command) == self._channels
        if told:
            self._hear(senses.command, dt)
        self._seconds += dt
        self._unsampled += dt
        changed, self._without = senses.without != self._without, senses.without
        self.broken = changed or not (told and dt) or self._unsampled > _LONGEST
        if self.broken or not (first and last) or {"compass", "gyro"} <= {*senses.without}:
            self._begin(sample)
            return None
        if sample is None:
            return None
        self._turned += (last.yaw_rate + sample.yaw_rate) / 2 * self._unsampled
        self._last, self._unsampled, seconds = sample, 0.0, self._seconds
        if seconds < _STRIDE:
            return None
        # A hull that is held fast gives a rate of zero, and no other rate repeats exactly.
        frozen = sample.heading == first.heading and sample.yaw_rate == first.yaw_rate != 0
        self.broken = frozen or abs(wrap(sample.heading - first.heading - self._turned)) > _SLIP
        means = [each / seconds for each in self._sums]
        for i, (_, unit) in enumerate(self._shafts):
            means[i] = unit.command(means[i])
        stride = Stride(
            seconds,
            means,
            self._turned / seconds,
            (sample.yaw_rate - first.yaw_rate) / seconds,
            sample.heading,
            velocity_of(sample),
            "compass" not in senses.without,
        )
        self._begin(sample)
        return None if self.broken else stride

    def _hear(self, commands: tuple[float, ...], dt: float) -> None:
        for i, (shaft, unit) in enumerate(self._shafts):
            self._sums[i] += unit.force(shaft.step(commands[i], dt).real) * dt
        for i, (servo, travel) in enumerate(self._servos, len(self._shafts)):
            servo.command(commands[i])
            self._sums[i] += (servo.angle + servo.advance(dt)) / 2 / travel * dt
