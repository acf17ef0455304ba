"""How often a sensor reports, learnt from its reports, so that a slow one is not taken for lost."""

from collections import deque
from math import inf

SLOWEST = 1.1
"""Seconds: a receiver at 1 Hz, with some jitter. Anything slower counts as failing."""
_FILL = 0.1
"""Seconds between the reports that fill a gap."""


class Cadence:
    def __init__(self) -> None:
        self.interval = 1.0
        """The usual seconds between two reports: the median of the last three, so that one outage
        does not count. Until there are two reports, a slow sensor is assumed."""
        self.since = inf
        """Seconds since the last report."""
        self._gaps: deque[float] = deque(maxlen=3)

    @property
    def known(self) -> bool:
        return len(self._gaps) == self._gaps.maxlen

    @property
    def overdue(self) -> bool:
        return self.since > 1.25 * self.interval

    def step(self, reported: bool, dt: float) -> None:
        self.since += dt
        if not reported:
            return
        if self.since < inf:
            self._gaps.append(self.since)
            if abs(self.since - self.interval) > 1e-6:
                self.interval = min(sorted(self._gaps)[len(self._gaps) // 3], SLOWEST)
        self.since = 0.0


class Gaps:
    """When to report the attitude between a slow receiver's fixes, so that steering stays quick.

    The last fix is not repeated once the next is due, so a receiver that fails is soon missed.
    """

    def __init__(self) -> None:
        self._fixes = Cadence()
        self.fixed = self._reported = -inf
        """The time of the last fix."""

    def fix(self, now: float) -> None:
        self._fixes.step(True, now - self.fixed)
        self.fixed = self._reported = now

    def is_missed(self, now: float) -> bool:
        """Whether to report the attitude with no fix at all, so that the boat can dead-reckon."""
        late = now - self.fixed > self._fixes.interval + 3 * _FILL
        if not (self._fixes.known and late and now - self._reported > 0.9 * _FILL):
            return False
        self._reported = now
        return True

    def is_due(self, now: float) -> bool:
        expected = self.fixed + self._fixes.interval
        if not (self._fixes.known and self._reported + 0.9 * _FILL < now < expected - _FILL / 2):
            return False
        self._reported = now
        return True
