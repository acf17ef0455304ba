"""What the vehicle did, beside what its thrust should have made it do, a few ticks at a time.

It works on the raw samples, because an estimator explains a fault away as a current. The track
comes from positions, because a reported velocity has passed through the compass.
"""

from cmath import rect
from collections import deque
from math import ceil, copysign
from operator import add
from statistics import median
from typing import NamedTuple

from wakeline_core.geometry import wrap
from wakeline_core.late_force import LateForce
from wakeline_core.signals import Odometry
from wakeline_core.vehicle import Vehicle
from wakeline_core.windage import AIR_DENSITY, windage_of

_STRIDE = 0.35
_SLOWEST_FIX = 1.25
"""Seconds for which a position that repeats is taken for a receiver between two fixes."""
_WAVE_MEMORY = 200
"""Strides. Their median is from before a fault, whose own lurches would pass for waves."""
_WIND_BY_JOLT = 40.0
"""m/s of wind for each m/s by which its waves change a small hull's velocity within a stride."""


class Stride(NamedTuple):
    """Means over a stretch of time. Vectors are east + north j."""

    seconds: float
    ground: complex
    """The velocity over ground."""
    water: complex
    """The velocity through the water that the thrust should give, turned by the compass."""
    asked: float
    """The moment that the thrusters should have given."""
    leverage: float
    """What that would be if all their forward thrust turned the vehicle the same way."""
    needed: float
    """The moment that explains the yaw rate, the Munk moment included."""
    munk: float
    heading_rate: float
    """By the compass."""
    yaw_rate: float
    """By the gyro."""
    weather: float = 0.0
    """The most moment that the wind may give at this speed, to judge by the waves."""


class Strider:
    def __init__(self, vehicle: Vehicle) -> None:
        self._vehicle, self._hull = vehicle, vehicle.hull
        self._effects = [
            (complex(x, y), complex(n, copysign(n, x)))
            for x, y, n in (thruster.wrench for thruster in vehicle.thrusters)
        ]
        self._push, self._turn = LateForce(vehicle), LateForce(vehicle, turning=True)
        self._steered = 0j, 0.0
        """What the steering has added to the push and to the moment, summed over the ticks."""
        self._windage = windage_of(vehicle)
        self._surge = self._sway = 0.0
        self._jolts = deque[float](maxlen=_WAVE_MEMORY)
        self._first: Odometry | None = None
        self._last = Odometry(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
        self._seconds = self._unsampled = self._by_gyro = self._by_compass = 0.0
        self._ticks, self._forces = 0, [0.0] * len(self._effects)

    def water_velocity(self, heading: float) -> complex:
        return complex(self._surge, self._sway) * rect(1.0, heading)

    @property
    def tracking(self) -> bool:
        return self._first is not None

    def lose_track(self) -> None:
        self._first = None

    def add(
        self,
        sample: Odometry | None,
        force: tuple[float, ...],
        dt: float,
        steering: tuple[float, ...] = (),
    ) -> Stride | None:
        """`force` and `steering` are what thrusters and servos were told for the last `dt` s."""
        if steering:
            self._steer(force, steering)
        self._seconds += dt
        self._unsampled += dt
        self._ticks += 1
        self._forces = [*map(add, self._forces, force)]
        first, last = self._first, self._last
        if first is None:
            self._advance(0.0)
            self._first, self._last = sample, sample or last
            self._begin()
        if first is None or sample is None:
            return None
        self._by_gyro += (last.yaw_rate + sample.yaw_rate) / 2 * self._unsampled
        self._by_compass += wrap(sample.heading - last.heading)
        self._last, self._unsampled, seconds = sample, 0.0, self._seconds
        if seconds < _STRIDE or (sample[:2] == last[:2] and seconds < _SLOWEST_FIX):
            return None
        rate, yaw = self._by_gyro / seconds, self._hull.yaw
        drift = self._drift(first)
        water, turn, munk = self._advance(rate)
        self._jolts.append(abs(self._drift(sample) - drift))
        stride = Stride(
            seconds,
            complex(sample.east - first.east, sample.north - first.north) / seconds,
            water * rect(1.0, first.heading + self._by_compass / 2),
            turn.real,
            turn.imag,
            yaw.inertia * (sample.yaw_rate - first.yaw_rate) / seconds
            + yaw.drag(rate, self._surge),
            munk,
            self._by_compass / seconds,
            rate,
            self._weather(),
        )
        self._first = sample
        self._begin()
        return stride

    def _drift(self, sample: Odometry) -> complex:
        """What the thrust does not explain of the velocity, which is less noisy than the track."""
        ground = complex(sample.surge, sample.sway) * rect(1.0, sample.heading)
        return ground - self.water_velocity(sample.heading)

    def _weather(self) -> float:
        """The wind's own moment, and the Munk moment of its leeway, which grows with speed."""
        hull, windage = self._hull, self._windage
        on_the_side = (
            AIR_DENSITY / 2 * (_WIND_BY_JOLT * median(self._jolts)) ** 2 * windage.side_area
        )
        leeway = hull.sway.speed_under(on_the_side * windage.side_drag, self._surge)
        own = on_the_side * abs(windage.yaw_moment) * windage.length
        return own + abs(hull.munk * self._surge * leeway)

    def _steer(self, force: tuple[float, ...], steering: tuple[float, ...]) -> None:
        vehicle, (push, turn) = self._vehicle, self._steered
        angles = [c * servo.max_angle for c, servo in zip(steering, vehicle.servos, strict=True)]
        x, y, n = vehicle.wrench(force, angles, self._surge)
        x0, y0, n0 = vehicle.wrench(force, [0.0] * len(angles), self._surge)
        self._steered = push + complex(x - x0, y - y0), turn + n - n0

    def _begin(self) -> None:
        self._steered = 0j, 0.0
        self._seconds = self._unsampled = self._by_gyro = self._by_compass = 0.0
        self._ticks, self._forces = 0, [0.0] * len(self._effects)

    def _advance(self, rate: float) -> tuple[complex, complex, float]:
        """Move the model on. Returns its mean velocity, the late moments and the Munk moment."""
        push, turn = (complex(each) / self._ticks for each in self._steered)
        for force, (to_push, to_turn) in zip(self._forces, self._effects, strict=True):
            push += to_push * force / self._ticks
            turn += to_turn * force / self._ticks
        hull, u, v, seconds = self._hull, self._surge, self._sway, self._seconds
        push, turn = self._push.step(push, seconds), self._turn.step(turn, seconds)
        before, steps = complex(u, v), max(ceil(seconds * (2 + abs(rate))), 1)
        h = seconds / steps
        for _ in range(steps):
            u += h * hull.surge.mean_acceleration(
                u, push.real + hull.coupling(u, v, rate)[0], 2 * h
            )
            aside = push.imag + hull.coupling(u, v, rate)[1]
            v += h * hull.sway.mean_acceleration(v, aside, 2 * h, u)
        self._surge, self._sway = u, v
        mean = (before + complex(u, v)) / 2
        return mean, turn, hull.munk * mean.real * mean.imag


def mean_of(strides: list[Stride]) -> Stride:
    seconds = sum(stride.seconds for stride in strides)

    def mean(field: str) -> complex:
        return complex(sum(getattr(each, field) * each.seconds for each in strides) / seconds)

    reals = (mean(field).real for field in Stride._fields[3:])
    return Stride(seconds, mean("ground"), mean("water"), *reals)
