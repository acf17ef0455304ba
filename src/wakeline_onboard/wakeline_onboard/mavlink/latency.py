"""How late a command follows its sample. The sooner it does, the firmer the steering."""

from collections import deque
from statistics import median
from typing import Any

from wakeline_core.signals import LONGEST_STEP

USUAL = 0.05
"""Seconds, on a boat's own network. Plans count on this."""
_UNMEASURED = 0.15
"""Seconds, for the link or for the nodes."""
_WORTH_TELLING = 0.025


class Latency:
    def __init__(self) -> None:
        self.seconds = 2 * _UNMEASURED
        """There and back over the link, and through the nodes."""
        self._trips: deque[float] = deque([_UNMEASURED], maxlen=5)
        self._ages: deque[float] = deque([_UNMEASURED], maxlen=21)
        self._asked: deque[int] = deque(maxlen=5)

    def question(self, now: float) -> tuple[int, int]:
        """The fields of a TIMESYNC, which the autopilot echoes."""
        self._asked.append(stamp := round(now * 1e9))
        return 0, stamp

    def hear(self, echo: Any, now: float) -> None:
        if echo.tc1 and echo.ts1 in self._asked:  # A ground station's may be overheard.
            self._add(self._trips, now - echo.ts1 / 1e9)

    def answered(self, age: float) -> None:
        """The nodes have answered a sample of this age."""
        self._add(self._ages, age)

    def _add(self, delays: deque[float], delay: float) -> None:
        delays.append(max(delay, 0.0))
        found = min(median(self._trips) + median(self._ages), LONGEST_STEP)
        if abs(found - self.seconds) > _WORTH_TELLING:
            self.seconds = found
