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
        """`rings` have the water on their left. `holds` lets a line stray by `slack` metres."""
        self._holds, self._slack = holds, slack
        self._corners, self._back, self._on = np.concatenate([*map(_jutting, rings)], axis=1)
        self._tangents: dict[int, Any] = {}
        self._clear: dict[tuple[int, int], bool] = {}

    def shortest(self, start: Point, goal: Point) -> list[Point] | None:
        """The corners of the way, with both its ends, which must not see each other."""
        places = np.append(self._corners, [complex(*goal), complex(*start)])
        points, to_go = places.view(float).reshape(-1, 2), np.abs(places - places[_GOAL])
        ends_well = self._grazes(places[_GOAL] - self._corners, slice(None))
        came_from, sightings = {_START: _START}, 0
        queue: list[tuple[float, float, int, int, _Lines]] = []

        def offer(here: int, lines: _Lines) -> None:
            for least, travelled, there in lines:
                if there not in came_from and self._clear.get((here, there), True):
                    heappush(queue, (least, travelled, there, here, lines))
                    return

        def leave(here: int, travelled: float, onward: Any) -> None:
            lengths = travelled + np.abs(places[onward] - places[here])
            least = lengths + to_go[onward]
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
            onward = self._tangent_to(there)
            onward = np.append(onward, _GOAL) if ends_well[there] else onward
            leave(there, travelled, onward[self._bends_round(there, places[here], places[onward])])
        return None

    def _tangent_to(self, corner: int) -> Any:
        """The corners whose line to this one grazes both, as each part of a taut string does."""
        if corner not in self._tangents:
            lines = self._corners - self._corners[corner]
            some = np.flatnonzero(self._grazes(lines, corner))
            self._tangents[corner] = some[self._grazes(lines[some], some)]
        return self._tangents[corner]

    def _grazes(self, lines: Any, corners: Any) -> Any:
        """Whether both edges of a corner lie to the same side of a line through it."""
        one, other = (lines * self._back[corners]).imag, (lines * self._on[corners]).imag
        return (one * other >= 0) | (np.minimum(np.abs(one), np.abs(other)) <= self._slack)

    def _bends_round(self, corner: int, before: complex, afters: Any) -> Any:
        """Whether a string turns towards the land at a corner. Otherwise it would lift off."""
        here = self._corners[corner]
        coming, going = here - before, afters - here
        land = (coming * (self._back[corner] + self._on[corner])).imag
        turns = (going * coming.conjugate()).imag * (-1 if land > 0 else 1)
        return turns >= -self._slack * (np.abs(going) + abs(coming))


def _jutting(ring: Any) -> Any:
    """The corners at which the shore turns right, and the conjugate directions of their edges."""
    corners = ring[:-1, 0] + 1j * ring[:-1, 1]
    back, on = np.roll(corners, 1) - corners, np.roll(corners, -1) - corners
    jutting = (back.conjugate() * on).imag > 0
    edges = (each[jutting].conjugate() / np.abs(each[jutting]) for each in (back, on))
    return np.array([corners[jutting], *edges])
