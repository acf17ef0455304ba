"""Time that runs in real seconds, whatever a sensor's stamps do."""

from math import inf

from wakeline_core.geometry import clamp
from wakeline_core.signals import LONGEST_STEP

SLACK = 0.25
"""Seconds by which the time may stray from the steady clock, to keep a sensor's own spacing."""
_SLEW = 1e-3
"""Seconds a second: two sound clocks drift apart more slowly than this."""


class Timeline:
    """Sound stamps are kept as they are, since they time a sample better than its arrival does.

    Stamps that leap, run back, or run fast or slow are shifted, to keep pace with the steady clock.
    `now` is that clock, and all are in seconds.
    """

    def __init__(self, now: float, time: float, *, trusting: bool = False) -> None:
        """The timeline reads `time` at `now`. A `trusting` one never shifts a stamp."""
        self._trusting, self._shift = trusting, 0.0
        """What was added to the last stamp."""
        self._lead, self._stray, self._placed = time - now, 0.0, now
        self._seen: float | None = None
        self._late_since = inf

    def at(self, now: float) -> float:
        """The time of a sample that would arrive now."""
        return now + self._lead + self._stray

    def place(self, stamp: float, now: float) -> float | None:
        """The sample's time. None for a repeat, and for a sample that was held up on its way."""
        repeated, self._seen = stamp == self._seen, stamp
        if repeated:
            return None
        if self._trusting:
            self._lead = stamp - now
        expected = now + self._lead
        if abs(stamp - expected) <= SLACK:
            self._shift, stray = 0.0, stamp - expected
        else:
            given = stamp + self._shift - expected
            leapt = abs(given - self._stray) > SLACK
            if leapt and -LONGEST_STEP < given < 0:
                # If the samples stay late, it is their clock that was set back.
                self._late_since = min(self._late_since, now)
                if now - self._late_since < SLACK:
                    return None
            stray = self._stray if leapt else clamp(given, -SLACK, SLACK)
            self._shift += stray - given
        most = _SLEW * (now - self._placed)
        slew = clamp(stray, -most, most)
        self._lead, self._stray = self._lead + slew, stray - slew
        self._placed, self._late_since = now, inf
        return stamp + self._shift
