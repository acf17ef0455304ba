"""The search for a shortest way, against Dijkstra's algorithm on every line of sight."""

from itertools import combinations, pairwise
from math import dist, tau

import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra
from shapely.geometry import LineString, Point, Polygon
from shapely.prepared import prep

from wakeline_paths.geometry.water import Water, parts, rings


def lake(random):
    """With creeks, islands, and a bend that hides one part from another."""
    angles = np.linspace(0, tau, 36, endpoint=False)
    radii = random.uniform(150, 1000, 36)
    area = Polygon(np.column_stack([radii * np.cos(angles), radii * np.sin(angles)]))
    for centre in random.uniform(-300, 300, (3, 2)):
        area = area.difference(Point(centre).buffer(random.uniform(30, 120), 1))
    return max(parts(area), key=lambda part: part.area)


@pytest.mark.parametrize("seed", range(5))
def test_a_way_is_the_shortest_from_the_shore_a_corner_or_open_water(seed):
    random = np.random.default_rng(seed)
    area = lake(random)
    corners = [tuple(point) for ring in rings(area) for point in ring[:-1].tolist()]
    ashore = [area.boundary.interpolate(at, normalized=True).coords[0] for at in random.random(8)]
    afloat = [tuple(at) for at in random.uniform(-600, 600, (16, 2)) if area.contains(Point(at))]
    ends = [*corners[::15], *ashore, *afloat]
    points, inside = [*dict.fromkeys([*ends, *corners])], prep(area.buffer(1e-6)).contains
    lengths = np.zeros((len(points), len(points)))
    for (i, a), (j, b) in combinations(enumerate(points), 2):
        lengths[i, j] = dist(a, b) * inside(LineString([a, b]))
    least, water = dijkstra(lengths, directed=False), Water(area)
    for (i, start), (j, goal) in combinations(enumerate(ends), 2):
        way = water.shortest(start, goal)
        assert (way[0], way[-1]) == (start, goal) and water.holds(way)
        assert sum(dist(*leg) for leg in pairwise(way)) == pytest.approx(least[i, j], abs=0.01)
