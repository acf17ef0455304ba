from itertools import pairwise
from math import acos, cos, dist, pi, sin, sqrt

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from wakeline_core.vehicle_file import load_vehicle
from wakeline_paths.geometry.fence import Zone
from wakeline_paths.planning.way import WayPlanner

OTTER = load_vehicle("otter")
LAKE = Zone(True, [(0, 0), (200, 0), (200, 200), (110, 200), (100, 60), (90, 200), (0, 200)])
places = st.tuples(st.floats(1, 199), st.floats(1, 199))


def length(points):
    return sum(dist(*ends) for ends in pairwise(points))


def test_the_way_round_a_circle_is_two_tangents_and_an_arc():
    way = WayPlanner([Zone(False, [(0, 0)], 17)], OTTER, 3).waypoints((-50, 0), (50, 0))
    assert length(way) == pytest.approx(
        2 * sqrt(50**2 - 20**2) + 20 * (pi - 2 * acos(0.4)), rel=0.003
    )


def test_a_narrow_channel_is_used_only_if_there_is_no_other():
    def wall(gap, length):
        sides = ((gap / 2, length), (-length, -gap / 2))
        return [Zone(False, [(-1, a), (1, a), (1, b), (-1, b)]) for a, b in sides]

    basin = Zone(True, [(0, 0)], 60)
    assert length(WayPlanner([basin, *wall(2, 30)], OTTER, 3).waypoints((-20, 0), (20, 0))) > 70
    assert length(WayPlanner([basin, *wall(2, 70)], OTTER, 3).waypoints((-20, 0), (20, 0))) < 41
    assert WayPlanner([basin, *wall(0.5, 70)], OTTER, 3).waypoints((-20, 0), (20, 0)) is None


def test_from_a_breach_the_way_leads_back_in_by_the_nearest_shore():
    way = WayPlanner([LAKE], OTTER, 3).waypoints((-10, 150), (150, 150))
    assert way[1] == pytest.approx((3, 150))
    assert min(north for _, north in way) < 60


def test_a_shore_of_ten_thousand_corners_is_planned():
    angles = [2 * pi * i / 10_000 for i in range(10_000)]
    radii = [500 + 300 * sin(7 * a) + 5 * sin(400 * a) for a in angles]
    shore = [(r * cos(a), r * sin(a)) for r, a in zip(radii, angles, strict=True)]
    planner = WayPlanner([Zone(True, shore)], OTTER, 3)
    way = planner.waypoints(*((700 * cos(a), 700 * sin(a)) for a in (pi / 14, 5 * pi / 14)))
    assert len(way) > 2 and not planner.fence.crossing(way)


@given(places, places, st.lists(st.tuples(places, st.floats(2, 15)), max_size=5))
def test_a_planned_route_stays_in_the_water(start, goal, islands):
    planner = WayPlanner([LAKE, *(Zone(False, [at], r) for at, r in islands)], OTTER, 3)
    assume(not planner.fence.breach(*start) and not planner.fence.breach(*goal))
    route = planner.route(start, goal, 1.5, "way")
    assume(route)
    points = [point[:2] for point in route.outline()]
    assert (dist(points[0], start), dist(points[-1], goal)) == pytest.approx((0, 0), abs=0.02)
    for point in points:
        assert all(dist(point, at) > r - 1e-6 for at, r in islands)
    assert not planner.fence.crossing(points)
