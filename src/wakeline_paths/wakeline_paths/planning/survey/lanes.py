"""Parallel lanes across an area: their course, and where they lie.

Lanes are worked out in a frame whose x runs along them.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import pairwise
from math import atan2, ceil, cos, dist, pi, sin
from typing import Any, NamedTuple

import numpy as np

from wakeline_paths.geometry.shapes import Point
from wakeline_paths.geometry.water import rings
from wakeline_paths.survey import MOST_LANES, too_many_lanes

Span = tuple[float, float]


class Lane(NamedTuple):
    y: float
    low: float
    high: float


class Edges:
    """The sides of an area, in the lanes' frame."""

    def __init__(self, outlines: Sequence[Any], angle: float) -> None:
        turn = np.array([[cos(angle), -sin(angle)], [sin(angle), cos(angle)]])
        turned = [ring @ turn for ring in outlines] or [np.zeros((2, 2))]
        self._x0, self._y0 = np.concatenate([ring[:-1] for ring in turned]).T
        self._x1, self._y1 = np.concatenate([ring[1:] for ring in turned]).T
        self.low, self.high = float(self._y0.min()), float(self._y0.max())

    def crossings(self, ys: Any) -> tuple[Any, Any]:
        """For each side, the first of the rising `ys` that crosses it, and how many do."""
        first = np.searchsorted(ys, np.minimum(self._y0, self._y1))
        return first, np.searchsorted(ys, np.maximum(self._y0, self._y1)) - first

    def spans(self, ys: Any) -> list[list[Span]]:
        """The parts of each line that lie within the area."""
        first, counts = self.crossings(ys)
        side = np.repeat(np.arange(len(counts)), counts)
        row = np.arange(len(side)) + np.repeat(first - (np.cumsum(counts) - counts), counts)
        x0, y0, x1, y1 = (each[side] for each in (self._x0, self._y0, self._x1, self._y1))
        xs = x0 + (ys[row] - y0) * (x1 - x0) / (y1 - y0)
        order = np.lexsort((xs, row))
        found: list[list[Span]] = [[] for _ in ys]
        pairs = xs[order].reshape(-1, 2).tolist()
        for index, (low, high) in zip(row[order][::2].tolist(), pairs, strict=True):
            found[index].append((low, high))
        return found


def longest_side(outline: Sequence[Point]) -> float:
    a, b = max(pairwise([*outline, outline[0]]), key=lambda side: round(dist(*side), 3))
    return atan2(b[1] - a[1], b[0] - a[0])


def best_course(area: Any, spacing: float) -> float:
    """The angle that gives the fewest lanes, and so the fewest turns."""
    outlines = rings(area.simplify(spacing / 10))
    sides = [*pairwise(outlines[0].tolist()), *pairwise(area.convex_hull.exterior.coords)]
    sides.sort(key=lambda side: -round(dist(*side), 3))
    along = [(atan2(b[1] - a[1], b[0] - a[0]) % pi, 1.0) for a, b in sides[:12]]

    def cost(choice: tuple[float, float]) -> float:
        edges = Edges(outlines, choice[0])
        if edges.high - edges.low > MOST_LANES * spacing:
            return np.inf
        return choice[1] * float(edges.crossings(grid(edges.low, edges.high, spacing))[1].sum())

    oblique = [(pi * i / 60, 1.05) for i in range(60)]  # It must save 5% to beat a long side.
    return min(along + oblique, key=cost)[0]


def grid(low: float, high: float, spacing: float) -> Any:
    """Lines `spacing` apart, centred on a range."""
    count = max(ceil((high - low) / spacing - 1e-6), 1)
    return (low + high - (count - 1) * spacing) / 2 + spacing * np.arange(count)


def rows(extent: Span, water: Edges, spacing: float, inset: float, place: str) -> Any:
    """The lanes' y. An outer one that is not `inset` within the water is moved in, and not lost."""
    if extent[1] - extent[0] > MOST_LANES * spacing:
        raise too_many_lanes(place)
    ys = grid(*extent, spacing)
    low, high = water.low + inset, water.high - inset
    inside = ys[(ys > low) & (ys < high)].tolist()
    if not inside:
        return np.array([(low + high) / 2])
    if ys[0] < inside[0] and inside[0] - low > spacing / 2:
        inside.insert(0, low)
    if ys[-1] > inside[-1] and high - inside[-1] > spacing / 2:
        inside.append(high)
    if water.crossings(np.array(inside))[1].sum() > 2 * MOST_LANES:
        raise too_many_lanes(place)
    return np.array(inside)


def blocks(lanes: Sequence[Sequence[Lane]]) -> list[list[Lane]]:
    """Runs of neighbouring lanes. A run ends where the area forks or two arms of it meet."""

    def beside(lane: Lane, row: Sequence[Lane]) -> Sequence[Lane]:
        if len(row) == 1:
            return row
        first = bisect_right(row, lane.low, key=lambda other: other.high)
        return row[first : bisect_left(row, lane.high, key=lambda other: other.low)]

    found: list[list[Lane]] = []
    block_of: dict[Lane, list[Lane]] = {}
    for before, row in pairwise([(), *lanes]):
        for lane in row:
            neighbours = beside(lane, before)
            if len(neighbours) == 1 and list(beside(neighbours[0], row)) == [lane]:
                block_of[lane] = block_of[neighbours[0]]
            else:
                found.append(block_of.setdefault(lane, []))
            block_of[lane].append(lane)
    return found
