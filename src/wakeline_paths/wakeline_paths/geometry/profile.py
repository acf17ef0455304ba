"""A quantity given at points, over progress or over time."""

from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple


class Profile(NamedTuple):
    """Straight lines between the points, and level before the first and after the last."""

    positions: Sequence[float]
    values: Sequence[float]

    def at(self, position: float) -> float:
        positions, values = self
        i = bisect_right(positions, position)
        if i == 0 or i == len(positions):
            return values[-1 if i else 0]
        share = (position - positions[i - 1]) / (positions[i] - positions[i - 1])
        return values[i - 1] + share * (values[i] - values[i - 1])
