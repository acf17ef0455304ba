"""Time that runs in real seconds, whatever a sensor's stamps do."""

from math import inf

from wakeline_core.geometry import clamp
from wakeline_core.signals import LONGEST_STEP

SLACK = 0.25
"""Seconds by which the time may stray from the steady clock, to keep a sensor's own spacing."""
_SETTLED = 5.0
"""Seconds for which a clock must have been sound, before its time is adopted."""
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
        self._late_since, self._shifted = inf, now

    def at(self, now: float) -> float:
        """The time of a sample that would arrive now."""
        return now + self._lead + self._stray

    def adopt(self, now: float) -> float:
        """Go over to a clock that leapt and has since been sound. Returns the leap, or zero."""
        if abs(self._shift) <= LONGEST_STEP or now - self._shifted < _SETTLED:
            return 0.0
        leap, self._shift = -self._shift, 0.0
        self._lead += leap
        return leap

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
            if stray != given:
                self._shift, self._shifted = self._shift + stray - given, now
        most = _SLEW * (now - self._placed)
        slew = clamp(stray, -most, most)
        self._lead, self._stray = self._lead + slew, stray - slew
        self._placed, self._late_since = now, inf
        return stamp + self._shift
