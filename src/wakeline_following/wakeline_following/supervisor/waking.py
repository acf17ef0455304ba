"""How a boat with thrust stood when its process died, and when it may have thrust again."""

from typing import NamedTuple

from wakeline_core.faults import Fault
from wakeline_core.geometry import clamp
from wakeline_core.signals import Odometry
from wakeline_paths.geometry.shapes import Point


class LastKnown(NamedTuple):
    place: Point
    current: Point
    """East and north, in m/s."""
    returning: Fault | str
    """Why it was going home; empty if it was not."""

    def miss(self, here: Point) -> float:
        """Metres from anywhere that the current could have carried it meanwhile."""
        moved = complex(*here) - complex(*self.place)
        # A minute: to notice a process that hangs, start it on a small computer, and get a fix.
        drift = complex(*self.current) * 60.0
        share = clamp((moved / drift).real, 0.0, 1.0) if drift else 0.0
        return abs(moved - share * drift)


class Waking:
    """From a restart until navigation has shown that it is alive. One sample does not show it."""

    def __init__(self, before: LastKnown) -> None:
        self.before = before
        self._first: Odometry | None = None
        self._good_for = 0.0

    def is_over(self, sample: Odometry | None, elapsed: float) -> bool:
        """Call it at each tick of good navigation."""
        self._first, self._good_for = self._first or sample, self._good_for + elapsed
        # In 2 s the gate finds out navigation that repeats a sample of a boat under way.
        return sample not in (None, self._first) or self._good_for > 2.0
