"""Deciding when a control tick happens on a real vehicle, whatever the odometry's rate."""

from math import inf

from wakeline_core.signals import LONGEST_STEP

_SLOWEST_PERIOD = 0.2
"""Seconds: odometry may come at 5 Hz."""


class Pacer:
    """Thins samples to the control rate, and fills their gaps with ticks that have none.

    `stamp` is the sensor's clock and `now` a steady one, both in seconds.
    """

    def __init__(self, rate: float, now: float) -> None:
        self.period = 1 / rate
        self._stamp: float | None = None
        self._seen: float | None = None
        self._due, self._early_since = 0.0, inf
        self._patience = 1.25 * max(self.period, _SLOWEST_PERIOD)
        self._ticked = self._sampled = now

    def admit(self, stamp: float, now: float) -> bool:
        """Whether a sample makes a tick. A clock that leaps, either way, starts the count anew."""
        repeated, self._seen = stamp == self._seen, stamp
        if repeated:
            return False
        if self._stamp is not None and self._stamp - LONGEST_STEP < stamp < self._due:
            # Samples that stay early for longer than thinning explains have a clock set back.
            self._early_since = min(self._early_since, now)
            if now - self._early_since < self._patience:
                return False
        self._early_since = inf
        steady = self._stamp is not None and stamp > self._stamp
        earliest = stamp + self.period / 2
        self._due = max(self._due + self.period, earliest) if steady else earliest
        self._stamp, self._ticked, self._sampled = stamp, now, now
        return True

    def overdue(self, now: float) -> float | None:
        """Seconds since the last tick, if one without a sample is due. Ask once a period."""
        if now - self._sampled < self._patience:
            return None
        elapsed, self._ticked = now - self._ticked, now
        if self._stamp is not None:
            self._stamp += elapsed
            self._due = self._stamp + self.period / 10
        return elapsed
