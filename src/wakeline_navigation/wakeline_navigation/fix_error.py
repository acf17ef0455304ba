"""Keeps a receiver's steps out of the position, as when it loses RTK or passes under trees.

No hull moves half a metre at a stroke, so a step that the velocity does not explain is the
receiver's. It is taken off the fixes, and given back so slowly that the boat does not swerve.
"""

from cmath import isfinite
from math import exp, inf, sqrt

from wakeline_navigation.cadence import SLOWEST
from wakeline_navigation.measurements import Measurements, size_of

_LEAST_STEP = 0.5
"""Metres, unless the fixes scatter by more than a sixth of it."""


class FixError:
    def __init__(self) -> None:
        self.offset = 0j
        """What is taken off each fix, east + north j."""
        self.poor = False
        """Whether the receiver states a far worse fix than it has had."""
        self._steps = 0j
        """Their sum, even if that is too large to hide, and is the gate's to judge."""
        self._hidden = self._improved = False
        self._fix = self._velocity = 0j
        self._since = self._best = inf
        self._age = self._stated = 0.0
        self._scatter = (_LEAST_STEP / 4) ** 2

    def step(
        self, measured: Measurements, reckoned: complex, jump: float, dt: float
    ) -> tuple[Measurements, complex]:
        """The measurements without the offset, and the part of it that is now given back.

        `reckoned` stands in for the velocity. No more than `jump` metres are hidden, beyond what
        the receiver owns up to.
        """
        self._since += dt
        position, velocity, released = measured.position, measured.velocity, 0j
        if position is None or not isfinite(position.value):
            return measured, released
        if position.value != self._fix:
            moving = velocity.value if velocity else reckoned
            moving = moving if size_of(moving - reckoned) < 1.0 else reckoned  # Else it is wild.
            released = self._release()
            self._hear(position.value, moving, position.deviation, jump)
        if self.offset:
            mended = position._replace(value=position.value - self.offset)
            measured = measured._replace(position=mended)
        return measured, released

    def _release(self) -> complex:
        """A poor fix is waited out for a minute. One that has become better is soon believed."""
        if not self._steps or self._since > 2 * SLOWEST:
            self._steps = 0j
            return 0j
        wait = 3.0 if self._improved else 60.0 if self.poor else 12.0
        self._age += self._since
        if not self._hidden:  # It is kept whole, to cancel the step back, until it has lasted.
            self._steps *= self._age < wait
            return 0j
        kept = self._steps * exp(-max(self._age, wait / 4) * self._since / wait**2)
        kept = kept if abs(kept) > 0.01 else 0j
        released, self._steps = self._steps - kept, kept
        return released

    def _hear(self, fix: complex, velocity: complex, stated: float, jump: float) -> None:
        self._best = min(self._best, stated)
        was_poor, self.poor = self.poor, stated > 3 * self._best + _LEAST_STEP / 2
        self._improved = (self._improved or was_poor) and not self.poor
        step = fix - self._fix - (velocity + self._velocity) / 2 * self._since
        size = min(size_of(step), 1e9)
        if self._since <= 2 * SLOWEST:
            limit = max(_LEAST_STEP, 6 * sqrt(self._scatter))
            self._scatter += (min(size, limit) ** 2 / 2 - self._scatter) * self._since / 20.0
            if limit < size < 1e9:
                self._steps, self._age = self._steps + step, 0.0
                self._improved = stated < self._stated / 2
                owned = 3 * (max(stated, self._stated) - self._best)
                self._hidden = abs(self._steps) <= jump + owned
        self.offset = self._steps if self._hidden else 0j
        self._fix, self._velocity, self._stated, self._since = fix, velocity, stated, 0.0
