"""What the track says of a heading.

The velocity over ground is the current, plus the velocity that the thrust gives through the water,
turned by the true heading. A steady current drops out of the changes of the two, so the angle
between those changes is the error of whichever heading was used.
"""

from cmath import phase, rect
from math import ceil, sqrt
from operator import mul
from typing import NamedTuple

from wakeline_core.signals import Thrust
from wakeline_core.vehicle import Vehicle

_STRIDE = 0.5
"""Seconds of motion that are taken together."""
_SMOOTHING, _MEMORY = 1.0, 10.0
"""Seconds. Quicker changes are the waves', and slower ones may be the current's."""
_WAVE = 3.0
"""Seconds. Over less than a wave, the track says nothing of a steady run."""


class Testimony(NamedTuple):
    correction: float
    """The true heading less the one that was tried."""
    stir: float
    """By how much the thrust changed the velocity, in m/s RMS."""


def _testimony(gain: complex, due: float) -> Testimony | None:
    """`gain` is the change that was seen over that which was due. A dead band makes it small."""
    return Testimony(phase(gain), due * min(abs(gain), 1.0)) if 0.25 < abs(gain) < 2 else None


class Fit:
    """Running moments of the velocity over ground, and of that through the water by one heading."""

    def __init__(self) -> None:
        self.smooth = self._mean = (0j, 0j)
        self._ground = self._water = self.seconds = 0.0
        self._shared = self._lopsided = 0j

    def add(self, ground: complex, water: complex, seconds: float) -> None:
        first, self.seconds = not self.seconds, min(self.seconds + seconds, _MEMORY)
        quick, slow = 1.0 if first else seconds / (_SMOOTHING + seconds), seconds / self.seconds
        ground, water = self.smooth = (
            self.smooth[0] + quick * (ground - self.smooth[0]),
            self.smooth[1] + quick * (water - self.smooth[1]),
        )
        seen, due = ground - self._mean[0], water - self._mean[1]
        self._mean = self._mean[0] + slow * seen, self._mean[1] + slow * due
        self._ground = (1 - slow) * (self._ground + slow * abs(seen) ** 2)
        self._water = (1 - slow) * (self._water + slow * abs(due) ** 2)
        self._shared = (1 - slow) * (self._shared + slow * seen * due.conjugate())
        self._lopsided = (1 - slow) * (self._lopsided + slow * due * due)

    @property
    def testimony(self) -> Testimony | None:
        """None unless the track has answered the thrust clearly."""
        shared, water = abs(self._shared), self._water
        clear = shared**2 > 0.7 * water * self._ground > 0
        return _testimony(self._shared / water, sqrt(water)) if clear else None

    def current(self, correction: float = 0.0) -> float:
        """The speed of the one that the heading implies."""
        ground, water = self.smooth
        return abs(ground - water * rect(1.0, correction))

    @property
    def all_round(self) -> bool:
        """Whether the changes went several ways, which a current that sets in cannot mimic."""
        return abs(self._lopsided) < self._water / 2

    @property
    def misfit(self) -> float:
        """What is left unexplained with the best correction, in m²/s²."""
        return self._ground + self._water - 2 * abs(self._shared)


class Witness:
    """It keeps clear of the state filter, which would explain a wrong heading by a current."""

    def __init__(self, vehicle: Vehicle) -> None:
        self._hull = vehicle.hull
        self._surge = self._sway = self._seconds = 0.0
        self._arms = [unit.wrench.yaw for unit in vehicle.thrusters]
        self._rate = self._moment = self._missing = self._misfit = self._leverage = 0.0
        """The moment that the hull's model misses: lately, and in size over some seconds."""
        self._pushed = self._turned = 0j
        self.drift: complex | None = None
        """The current when the heading was last beyond doubt: at first, before any thrust."""
        self.ground = 0j
        """The velocity in the last stride."""
        self._start: complex | None = None
        self.forget()

    def forget(self) -> None:
        self.by_compass, self.by_reckoning = Fit(), Fit()

    @property
    def watching(self) -> bool:
        """Whether there are fixes."""
        return self._start is not None

    @property
    def surge(self) -> float:
        return self._surge

    def note_current(self) -> None:
        """The compass is known to be right."""
        ground, water = self.by_compass.smooth
        self.drift = ground - water if ground else self.drift

    def in_the_same_current(self, fit: Fit) -> Testimony | None:
        """For a boat that runs steadily the wrong way, and so shows no change."""
        ground, water = fit.smooth
        gain = (ground - (self.drift or 0j)) / water if water and fit.seconds > _WAVE else 0j
        return _testimony(gain, abs(water) / 3)

    @property
    def turns_with_its_moment(self) -> bool:
        return self._moment * self._rate > 0

    @property
    def turns_as_modelled(self) -> bool:
        """If not, a thruster may be what sends the boat the wrong way."""
        return self._misfit < 0.4 * self._leverage or not any(self._arms)

    def step(
        self,
        fix: complex | None,
        headings: tuple[float | None, float],
        rate: float,
        thrust: Thrust,
        dt: float,
    ) -> bool:
        """Whether a stride has ended. `fix` is a new one; `headings` are the two that are tried."""
        self._seconds, wrench = self._seconds + dt, thrust.wrench
        leverage = sum(map(abs, map(mul, self._arms, thrust.force)))
        self._leverage += (max(leverage, abs(wrench.yaw)) - self._leverage) * dt / _MEMORY * 2
        self._pushed += complex(wrench.surge, wrench.sway) * dt
        self._turned += complex(wrench.yaw, rate) * dt
        seconds = self._seconds
        if seconds < (_STRIDE if fix is not None else 4 * _STRIDE) - 1e-6:
            return False
        water, rate = self._advance(seconds, rate)
        start, self._start = self._start, fix
        self._seconds, self._pushed, self._turned = 0.0, 0j, 0j
        if fix is None:
            self.forget()
        if fix is None or start is None:
            return False
        self.ground = (fix - start) / seconds
        self.drift = self.ground if self.drift is None else self.drift
        for fit, heading in zip((self.by_compass, self.by_reckoning), headings, strict=True):
            if heading is not None:
                fit.add(self.ground, water * rect(1.0, heading - rate * seconds / 2), seconds)
        return True

    def _advance(self, seconds: float, last_rate: float) -> tuple[complex, float]:
        """Move the hull's model on. Returns its mean velocity and the mean yaw rate."""
        hull, u, v = self._hull, self._surge, self._sway
        push, moment, rate = self._pushed / seconds, *(self._turned.real, self._turned.imag)
        moment, rate = moment / seconds, rate / seconds
        before, steps = complex(u, v), ceil(seconds * (2 + abs(rate)))
        h = seconds / steps
        for _ in range(steps):
            u += h * hull.surge.mean_acceleration(u, push.real + hull.coupling(u, v, rate)[0], h)
            v += h * hull.sway.mean_acceleration(v, push.imag + hull.coupling(u, v, rate)[1], h, u)
        self._surge, self._sway = u, v
        needed = hull.yaw.inertia * (last_rate - self._rate) / seconds + hull.yaw.drag(rate, u)
        self._moment += (moment - self._moment) * seconds / (_SMOOTHING + seconds)
        missing, self._rate = needed - moment - hull.munk * u * v, last_rate
        self._missing += (missing - self._missing) * seconds / (_SMOOTHING + seconds)
        self._misfit += (abs(self._missing) - self._misfit) * min(seconds / _MEMORY * 2, 1.0)
        return (before + complex(u, v)) / 2, rate
