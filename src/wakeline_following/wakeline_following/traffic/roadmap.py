"""The middles of the gaps between hulls and the fence, and the roomiest way along them.

Points are set along every edge. Their Voronoi diagram runs midway between the edges, and the
distance from it to those points is the room that a boat has there.
"""

from collections.abc import Callable
from functools import cache
from importlib import import_module
from math import inf
from threading import Thread

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from wakeline_following.traffic.hazards import Array

Toll = Callable[[Array, Array], Array]
"""What a metre costs at some places, which have so much room."""

_KEPT = 0.85
"""A straight leg keeps this share of the room that the middle of a gap has."""


@cache
def preload() -> Thread:
    """SciPy takes longer to load than a control tick may, so a boat does it in another thread."""
    names = "scipy.sparse.csgraph", "scipy.spatial"
    loading = Thread(target=lambda: [*map(import_module, names)], daemon=True)
    loading.start()
    return loading


def along(corners: Array, spacing: float) -> Array:
    """The corners of a polyline, and points between them that are at most `spacing` apart."""
    counts = np.ceil(np.abs(np.diff(corners)) / spacing).astype(int)
    side = np.repeat(np.arange(len(counts)), counts)
    share = (np.arange(len(side)) - (np.cumsum(counts) - counts)[side]) / counts[side]
    return np.append(corners[side] + share * np.diff(corners)[side], corners[-1])


def plane(places: Array) -> Array:
    return np.column_stack((places.real, places.imag))


def to_segment(places: Array, start: Array | complex, end: Array | complex) -> Array:
    run = end - start
    share = np.clip(((places - start) * np.conj(run)).real / (np.abs(run) ** 2 + 1e-12), 0.0, 1.0)
    return np.asarray(np.abs(places - start - share * run))


class Roadmap:
    def __init__(self, edges: Array, bounds: Array, spacing: float, least: float) -> None:
        """Less room than `least` between the points of `edges` is closed.

        `bounds` are points round all the water that is looked at, at most `spacing` apart.
        """
        from scipy.spatial import Voronoi, cKDTree

        middle = bounds.mean()
        sites, source = np.unique(np.round(np.append(edges, bounds) - middle, 2), return_index=True)
        diagram, sites = Voronoi(plane(sites)), sites + middle
        self._sites, self._least = cKDTree(plane(sites)), least
        self._nodes = diagram.vertices @ np.array([1, 1j]) + middle
        ends, between = np.array(diagram.ridge_vertices), diagram.ridge_points
        leaks = (source[between] >= len(edges)).all(axis=1)
        leaks &= np.abs(np.diff(sites[between]))[:, 0] < 1.01 * spacing
        inner = (ends >= 0).all(axis=1) & ~leaks
        ends, site = ends[inner], sites[between[inner, 0]]
        self._radius = np.zeros(len(self._nodes))
        """Of the empty circle about each node."""
        self._radius[ends] = np.abs(self._nodes[ends] - site[:, None])
        room = to_segment(site, *self._nodes[ends].T)
        self._ends, self._room = ends[room >= least], room[room >= least]

    def room(self, places: Array) -> Array:
        return np.asarray(self._sites.query(plane(places.ravel()))[0].reshape(places.shape))

    def ways_from(self, start: complex, toll: Toll) -> "Ways":
        from scipy.sparse import csr_matrix
        from scipy.sparse.csgraph import dijkstra

        places = self._nodes[self._ends]
        room = (self._room + self._radius[self._ends].mean(axis=1)) / 2
        costs = np.abs(np.diff(places))[:, 0] * toll(places.mean(axis=1), room)
        first, entering = self.joining(start, toll)
        source = len(self._nodes)
        rows = np.append(self._ends[:, 0], np.full(len(first), source))
        graph = csr_matrix(
            (np.append(costs, entering) + 1e-9, (rows, np.append(self._ends[:, 1], first))),
            (source + 1, source + 1),
        )
        total, before = dijkstra(graph, False, source, return_predecessors=True)
        return Ways(self, np.append(self._nodes, start), total, before, toll)

    def joining(self, place: complex, toll: Toll) -> tuple[Array, Array]:
        """The nodes whose empty circle holds a place, and the cost of a straight run to each."""
        apart = np.abs(self._nodes - place)
        nodes = np.flatnonzero((apart <= self._radius) & (self._radius >= self._least))
        runs = place + (self._nodes[nodes, None] - place) * np.array([0.0, 0.1, 0.3, 0.6, 1.0])
        room = self.room(runs)
        weights = np.array([0.05, 0.15, 0.25, 0.35, 0.2])
        costs = apart[nodes] * (toll(runs.ravel(), room.ravel()).reshape(runs.shape) @ weights)
        sound = room.min(axis=1) >= np.minimum(self._least, _KEPT * room[:, 0])
        return nodes[sound], costs[sound]


class Ways:
    """The cheapest ways from one place."""

    def __init__(
        self, roadmap: Roadmap, nodes: Array, total: Array, before: Array, toll: Toll
    ) -> None:
        self._roadmap, self._nodes, self._toll = roadmap, nodes, toll
        self._total, self._before = total, before

    def cost(self, goal: complex) -> float:
        nodes, costs = self._roadmap.joining(goal, self._toll)
        return float((costs + self._total[nodes]).min(initial=inf))

    def to(self, goal: complex, ample: float) -> list[complex] | None:
        """The corners after the start, as few as keep most of the room, or `ample` room."""
        nodes, costs = self._roadmap.joining(goal, self._toll)
        costs = costs + self._total[nodes]
        if costs.min(initial=inf) == inf:
            return None
        chain = [nodes[costs.argmin()]]
        while self._before[chain[-1]] >= 0:
            chain.append(self._before[chain[-1]])
        middle = np.append(self._nodes[chain[::-1]], goal)
        gone = np.append(0.0, np.cumsum(np.abs(np.diff(middle))))
        each_metre = np.linspace(0.0, gone[-1], int(gone[-1]) + 2)
        middle = np.interp(each_metre, gone, middle)
        room = self._roadmap.room(middle)
        # The middle of a fairway swerves at each berth, which a way need not: look 3 m each way.
        narrowest = sliding_window_view(np.pad(room, 3, "edge"), 7).min(axis=1)
        # From its start a way must gain room only gradually, and it may so lose it to its end.
        merging = np.minimum(room[0] + 0.4 * each_metre, room[-1] + 0.4 * each_metre[::-1])
        wanted = np.minimum(np.minimum(_KEPT * narrowest, merging), ample)
        return [complex(middle[i]) for i in _corners(middle, room - wanted, 0, len(middle) - 1)]


def _corners(points: Array, tolerance: Array, first: int, last: int) -> list[int]:
    """Douglas and Peucker's simplification, with a tolerance for each point."""
    between = slice(first + 1, last)
    astray = to_segment(points[between], points[first], points[last])
    if not (astray > tolerance[between]).any():
        return [last]
    split = first + 1 + int((astray - np.minimum(tolerance[between], 0.5 * astray)).argmax())
    return _corners(points, tolerance, first, split) + _corners(points, tolerance, split, last)
