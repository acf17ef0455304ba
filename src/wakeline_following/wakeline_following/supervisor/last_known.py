"""How a boat with thrust stood when its process died."""

from typing import NamedTuple

from wakeline_core.faults import Fault
from wakeline_core.geometry import clamp
from wakeline_paths.geometry.shapes import Point

_LONGEST_RESTART = 60.0
"""Seconds adrift: to notice a process that hangs, start it on a small computer, and get a fix."""


class LastKnown(NamedTuple):
    place: Point
    current: Point
    """East and north, in m/s."""
    returning: Fault | str
    """Why it was going home; empty if it was not."""

    def miss(self, here: Point) -> float:
        """Metres from anywhere that the current could have carried it meanwhile."""
        moved = complex(*here) - complex(*self.place)
        drift = complex(*self.current) * _LONGEST_RESTART
        share = clamp((moved / drift).real, 0.0, 1.0) if drift else 0.0
        return abs(moved - share * drift)
