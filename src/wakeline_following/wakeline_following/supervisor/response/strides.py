"""What the vehicle did, beside what its thrust should have made it do, a few ticks at a time.

It works on the raw samples, because an estimator explains a fault away as a current. The track
comes from positions, because a reported velocity has passed through the compass.
"""

from cmath import rect
from collections import deque
from math import ceil, copysign
from operator import mul
from statistics import median
from typing import NamedTuple

from wakeline_core.geometry import wrap
from wakeline_core.late_force import LateForce
from wakeline_core.signals import Odometry, Senses
from wakeline_core.vehicle import Vehicle
from wakeline_core.windage import AIR_DENSITY, windage_of
from wakeline_following.vectors import velocity_of, wrench_of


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
        self._levers = [copysign(unit.wrench.yaw, unit.wrench.surge) for unit in vehicle.thrusters]
        self._push, self._turn = LateForce(vehicle), LateForce(vehicle, turning=True)
        self._windage = windage_of(vehicle)
        self._surge = self._sway = 0.0
        self._jolts = deque[float](maxlen=200)
        """Their median is from before a fault, whose own lurches would pass for waves."""
        self._first: Odometry | None = None
        self._last = Odometry(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
        self._begin()

    def _begin(self) -> None:
        self._seconds = self._unsampled = self._by_gyro = self._by_compass = 0.0
        self._ticks, self._pushed, self._turned = 0, 0j, 0j
        """Sums over the ticks: of the force, and of the moment + its leverage j."""

    def water_velocity(self, heading: float) -> complex:
        return complex(self._surge, self._sway) * rect(1.0, heading)

    @property
    def tracking(self) -> bool:
        return self._first is not None

    def lose_track(self) -> None:
        self._first = None

    def add(self, senses: Senses, dt: float) -> Stride | None:
        """None until a stride is complete, and behind an autopilot, where no thrust is known."""
        sample = senses.sample
        if wrench := wrench_of(self._vehicle, senses, self._surge):
            self._pushed += complex(wrench.surge, wrench.sway)
            self._turned += complex(wrench.yaw, sum(map(mul, self._levers, senses.force)))
        self._seconds += dt
        self._unsampled += dt
        self._ticks += 1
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
        between_fixes = sample[:2] == last[:2] and seconds < 1.25  # Of a receiver at 1 Hz.
        if seconds < 0.35 or between_fixes:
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
        return stride if wrench else None

    def _drift(self, sample: Odometry) -> complex:
        """What the thrust does not explain of the velocity, which is less noisy than the track."""
        return velocity_of(sample) - self.water_velocity(sample.heading)

    def _weather(self) -> float:
        """The wind's own moment, and the Munk moment of its leeway, which grows with speed."""
        hull, windage = self._hull, self._windage
        wind = 40.0 * median(self._jolts)  # m/s, for each m/s by which waves jolt a small hull.
        on_the_side = AIR_DENSITY / 2 * wind**2 * windage.side_area
        leeway = hull.sway.speed_under(on_the_side * windage.side_drag, self._surge)
        own = on_the_side * abs(windage.yaw_moment) * windage.length
        return own + abs(hull.munk * self._surge * leeway)

    def _advance(self, rate: float) -> tuple[complex, complex, float]:
        """Move the model on. Returns its mean velocity, the late moments and the Munk moment."""
        push, turn = self._pushed / self._ticks, self._turned / self._ticks
        hull, u, v, seconds = self._hull, self._surge, self._sway, self._seconds
        push, turn = self._push.step(push, seconds), self._turn.step(turn, seconds)
        before, steps = complex(u, v), max(ceil(seconds * (2 + abs(rate))), 1)
        h = seconds / steps
        for _ in range(steps):
            ahead = push.real + hull.coupling(u, v, rate)[0]
            u += h * hull.surge.mean_acceleration(u, ahead, 2 * h)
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
