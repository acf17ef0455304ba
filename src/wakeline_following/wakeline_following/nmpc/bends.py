"""The path ahead as the solvers see it: its mean curvature over each stage."""

from collections.abc import Iterable
from functools import lru_cache
from math import floor, frexp, ldexp, remainder, tau

from wakeline_core.geometry import wrap
from wakeline_paths.geometry.path import Path


def spacing_for(stage_length: float) -> float:
    """A power of two, at most half a stage, so that it seldom changes with the speed."""
    return ldexp(1.0, frexp(stage_length)[1] - 2)


class Bends:
    """A path's direction, sampled at even spacing as the horizon reaches it.

    Successive horizons overlap almost wholly, and evaluating a curve at every stage of each would
    take longer than solving the problem.
    """

    def __init__(self, path: Path, spacing: float) -> None:
        self.path, self.spacing = path, spacing

        @lru_cache(maxsize=2048)
        def cell(index: int) -> tuple[float, float]:
            """The direction where the cell begins, and the turn within it."""
            angle = path.angle_at(index * spacing)
            return angle, wrap(path.angle_at((index + 1) * spacing) - angle)

        self._cell = cell

    def curvatures(self, progress: float, speeds: Iterable[float], seconds: float) -> list[float]:
        """For a point that starts at `progress`, and keeps each of the speeds for so long."""
        cell, spacing, curvatures = self._cell, self.spacing, []
        place = progress / spacing
        angle, turn = cell(index := floor(place))
        before = angle + turn * (place - index)
        for speed in speeds:
            length = seconds * (speed if speed > 1e-3 else 1e-3)
            place += length / spacing
            angle, turn = cell(index := floor(place))
            angle += turn * (place - index)
            curvatures.append(remainder(angle - before, tau) / length)
            before = angle
        return curvatures
