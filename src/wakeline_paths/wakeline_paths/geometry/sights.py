"""The shortest way through a polygon with holes: A* over the lines of sight between its corners.

A line is tested only when it is about to be used, and what is found serves every later search.
"""

from collections.abc import Callable, Iterator, Sequence
from heapq import heappop, heappush
from typing import Any

import numpy as np

from wakeline_paths.geometry import planar
from wakeline_paths.geometry.shapes import Point

_MOST_SIGHTINGS = 50_000
"""Lines of sight that one search may test before it gives up."""
_START, _GOAL = -1, -2

_Lines = Iterator[tuple[float, float, int]]
"""Those that leave one corner, the most promising first: the least that the whole way would then
be, its length so far, and the corner reached."""


class Sights:
    """Places are complex numbers, east + north j."""

    def __init__(self, rings: Sequence[Any], holds: Callable[[Any], bool], slack: float) -> None:
        """`rings`, the outer one first, have the water on their left.

        `holds` says whether a line is in the water, or strays by less than `slack` metres.
        """
        self._holds, self._slack = holds, slack
        self._shore = rings[0][:-1] @ (1, 1j)
        numbers, *columns = zip(*map(_jutting, rings), strict=True)
        self._along_shore = numbers[0]
        """Where each of the outer ring's jutting corners is in it. Those of islands follow."""
        self._corners, self._back, self._on = map(np.concatenate, columns)
        self._inland = self._back + self._on
        self._tangents: dict[int, Any] = {}
        self._clear: dict[tuple[int, int], bool] = {}

    def shortest(self, start: Point, goal: Point) -> list[Point] | None:
        """The corners of the way, with both its ends, which must not see each other."""
        places = np.append(self._corners, [complex(*goal), complex(*start)])
        points = places.view(float).reshape(-1, 2)
        inland = self._inland * self._sides(places[_START], places[_GOAL])
        inland = np.append(inland, (0, 0))
        came_from, sightings = {_START: _START}, 0
        queue: list[tuple[float, float, int, int, _Lines]] = []

        def offer(here: int, lines: _Lines) -> None:
            for least, travelled, there in lines:
                if there not in came_from and self._clear.get((here, there), True):
                    heappush(queue, (least, travelled, there, here, lines))
                    return

        def leave(here: int, travelled: float, onward: Any) -> None:
            lines = places[onward] - places[here]
            taut = (lines * inland[onward]).imag >= -self._slack
            if here != _START:
                taut &= self._bends_round(here, places[here] - places[came_from[here]], lines)
            onward, lengths = onward[taut], travelled + np.abs(lines[taut])
            least = lengths + np.abs(places[onward] - places[_GOAL])
            order = least.argsort(kind="stable")
            columns = least[order].tolist(), lengths[order].tolist(), onward[order].tolist()
            offer(here, zip(*columns, strict=True))

        leave(
            _START, 0.0, np.flatnonzero(self._grazes(self._corners - places[_START], slice(None)))
        )
        while queue and sightings < _MOST_SIGHTINGS:
            _, travelled, there, here, others = heappop(queue)
            offer(here, others)
            if there in came_from:
                continue
            if (clear := self._clear.get((here, there))) is None:
                sightings += 1
                clear = self._holds(planar.LineString(points.take((here, there), axis=0)))
                if min(here, there) >= 0:
                    self._clear[here, there] = self._clear[there, here] = clear
            if not clear:
                continue
            came_from[there] = here
            if there == _GOAL:
                way = [there]
                while way[-1] != _START:
                    way.append(came_from[way[-1]])
                return [(east, north) for east, north in points[way[::-1]].tolist()]
            onward, home = self._tangent_to(there), places[_GOAL] - places[there]
            leave(there, travelled, onward if self._grazes(home, there) else onward[:-1])
        return None

    def _sides(self, start: complex, goal: complex) -> Any:
        """For each corner: 1 if a way can only have it to starboard, -1 to port, or else 0.

        A shortest way crosses no straight line from either of its ends to the shore. So those two
        lines part the shore into its right bank and its left, which keeps a search out of creeks.
        """
        shore, sides = self._shore, np.zeros(len(self._corners))
        first, last = (int(np.abs(shore - end).argmin()) for end in (start, goal))
        moorings = (start, shore[first]), (goal, shore[last])
        lines = (planar.through([(at.real, at.imag) for at in ends]) for ends in moorings)
        if first != last and all(map(self._holds, lines)):
            low, high = min(first, last), max(first, last)
            between = np.sign((self._along_shore - low) * (high - self._along_shore))
            sides[: len(between)] = between if first < last else -between
        return sides

    def _tangent_to(self, corner: int) -> Any:
        """The corners whose line to this one grazes both, as a taut string does; then the goal."""
        if corner not in self._tangents:
            lines = self._corners - self._corners[corner]
            some = np.flatnonzero(self._grazes(lines, corner))
            self._tangents[corner] = np.append(some[self._grazes(lines[some], some)], _GOAL)
        return self._tangents[corner]

    def _grazes(self, lines: Any, corners: Any) -> Any:
        """Whether both edges of a corner lie to the same side of a line through it."""
        one, other = (lines * self._back[corners]).imag, (lines * self._on[corners]).imag
        return (one * other >= 0) | (abs(one) <= self._slack) | (abs(other) <= self._slack)

    def _bends_round(self, corner: int, coming: complex, going: Any) -> Any:
        """Whether a string turns towards the land at a corner. Otherwise it would lift off."""
        land = (coming * self._inland[corner]).imag
        turns = (going * (coming if land <= 0 else -coming).conjugate()).imag
        return turns >= -self._slack * (np.abs(going) + abs(coming))


def _jutting(ring: Any) -> tuple[Any, ...]:
    """Where the shore turns right: the numbers, the corners, and their edges' conjugate ways."""
    corners = ring[:-1] @ (1, 1j)
    back, on = np.roll(corners, 1) - corners, np.roll(corners, -1) - corners
    jutting = (back.conjugate() * on).imag > 0
    edges = (each[jutting].conjugate() / np.abs(each[jutting]) for each in (back, on))
    return np.flatnonzero(jutting), corners[jutting], *edges
