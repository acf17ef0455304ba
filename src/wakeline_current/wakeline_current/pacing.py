"""Deciding when a control tick happens on a real vehicle, whatever the odometry's rate."""

from math import inf

from wakeline_core.signals import LONGEST_STEP
from wakeline_navigation.timeline import Timeline

_SLOWEST_PERIOD = 0.2
"""Seconds: odometry may come at 5 Hz."""


class Pacer:
    """Thins samples to the control rate, and fills their gaps with ticks that have none.

    `stamp` is the sensor's clock and `now` a steady one, both in seconds.
    """

    def __init__(
        self, rate: float, now: float, time: float = 0.0, *, trusting: bool = False
    ) -> None:
        self.period = 1 / rate
        self.time = time
        """Of the last tick. Unless `trusting`, it keeps to the steady clock, but for `leap`."""
        self.leap = 0.0
        """What the last sample's tick added, to agree again with a clock that was set for good."""
        self._timeline, self._due = Timeline(now, time, trusting=trusting), -inf
        self._patience = 1.25 * max(self.period, _SLOWEST_PERIOD)
        self._sampled, self._earliest = now, -inf

    def admit(self, stamp: float, now: float) -> bool:
        """Whether a sample makes a tick."""
        time = self._timeline.place(stamp, now)
        if time is not None and time < self.time - LONGEST_STEP:  # A trusted clock was reset.
            self._due = self._earliest = -inf
        if time is None or time < self._due:
            return False
        self.leap = self._timeline.adopt(now)
        time, self._earliest = max(time, self._earliest) + self.leap, -inf
        self._due = max(self._due + self.leap + self.period, time + self.period / 2)
        self.time, self._sampled = time, now
        return True

    def overdue(self, now: float) -> float | None:
        """Seconds since the last tick, if one without a sample is due. Ask once a period."""
        if now - self._sampled < self._patience:
            return None
        last, self.time = self.time, self._timeline.at(now)
        self.time = max(self.time, last + self.period / 10)
        self._due, self._earliest = -inf, self.time + self.period / 10
        return self.time - last
