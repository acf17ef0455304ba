"""Routes for a boat that cannot pivot."""

import json
from itertools import pairwise
from math import acos, dist, pi, radians, sin

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely.geometry import LineString, Point, Polygon

from wakeline_core.files import Source
from wakeline_core.geometry import wrap
from wakeline_core.vehicle_file import load_vehicle
from wakeline_paths.formats.sketch import mission_from_waypoints
from wakeline_paths.geometry.dubins import Pose
from wakeline_paths.geometry.fence import Zone
from wakeline_paths.geometry.shapes import PathPoint
from wakeline_paths.loading import read_mission
from wakeline_paths.planning.planner import duration, plan
from wakeline_paths.planning.way import WayPlanner

BOAT = load_vehicle("rudder_boat")
RADIUS = BOAT.turning_radius
RECTANGLE = [[0, 0], [60, 0], [60, 24], [0, 24]]
SQUARE = [[0, 0], [40, 0], [40, 40], [0, 40]]
L_SHAPE = [[0, 0], [80, 0], [80, 24], [30, 24], [30, 60], [0, 60]]


def planned(*sections, version=2, **top):
    document = {"format_version": version, "speed": 1.2, "sections": sections, **top}
    return plan(read_mission(Source("m.yaml", json.dumps(document).encode())), BOAT)


def survey(**keys):
    return {"survey": {"spacing": 2, **keys}}


def path(route):
    return LineString([point[:2] for point in route.outline()])


def assert_steerable(shapes):
    for before, after in pairwise(shapes):
        assert dist(before.end[:2], after.start[:2]) < 0.02
        assert abs(wrap(after.start.angle - before.end.angle)) <= radians(10)
    assert max(shape.max_curvature for shape in shapes) * RADIUS < 1 + 1e-6


def shapes_of(route):
    return [section.shape for section in route.sections]


def seconds_in_turns(route):
    lanes = sum(line.end - line.begin for line in route.lines if line.kind == "lane")
    return duration(route, BOAT) - lanes / 1.2


def test_close_lanes_in_the_plain_order_are_joined_by_bulbs():
    keys = {"turns": "outside", "lead_in": 0, "lead_out": 0, "order": "plain"}
    route = planned(survey(polygon=RECTANGLE, **keys))
    bulb = RADIUS * (pi + 4 * acos((2 + 2 * RADIUS) / (4 * RADIUS)))
    assert route.length == pytest.approx(12 * 60 + 11 * bulb)
    assert_steerable(shapes_of(route))


@pytest.mark.parametrize("turns", ["inside", "outside"])
@pytest.mark.parametrize("polygon", [RECTANGLE, SQUARE, L_SHAPE], ids=["long", "square", "L"])
def test_skipping_close_lanes_saves_30_percent_of_the_time_in_turns(polygon, turns):
    best, plain = (
        planned(survey(polygon=polygon, turns=turns, order=order, shore_lap=False))
        for order in ("best", "plain")
    )
    print(
        seconds_in_turns(best) / seconds_in_turns(plain),
        duration(best, BOAT),
        duration(plain, BOAT),
        seconds_in_turns(best),
        seconds_in_turns(plain),
    )
    assert duration(best, BOAT) <= duration(plain, BOAT)
    assert seconds_in_turns(best) <= 0.7 * seconds_in_turns(plain)


def test_a_survey_of_version_1_keeps_its_lanes_whole_and_says_where_it_turns():
    route = planned(survey(polygon=RECTANGLE), version=1)
    track = path(route).buffer(1e-6)
    assert all(track.contains(LineString([(0, y), (60, y)])) for y in range(1, 24, 2))
    assert "turns outside the polygon" in route.warnings[0]


def test_a_survey_that_fills_its_fence_keeps_every_lane():
    fence = [{"keep_in": {"polygon": RECTANGLE}}]
    route = planned(survey(polygon=RECTANGLE, spacing=11), version=1, fence=fence)
    assert len(route.lines) == 3 and Polygon(RECTANGLE).buffer(-1.95).contains(path(route))


@pytest.mark.parametrize("width", [12, 24])
def test_a_winding_corridor_is_covered_without_leaving_it(width):
    river = [[x, 25 * sin(x / 30)] for x in range(0, 161, 8)]
    route = planned(
        survey(corridor={"through": river, "width": width}, spacing=4, cross_spacing=60)
    )
    water = LineString(river).buffer(width / 2, cap_style=2)
    assert_steerable(shapes_of(route))
    assert water.contains(path(route))
    assert path(route).buffer(2).intersection(water).area > 0.97 * water.area


def test_the_middle_of_a_canal_is_surveyed_though_no_circle_fits_beside_it():
    route = planned(survey(polygon=[[0, 0], [90, 0], [90, 10], [0, 10]], shore_lap=False))
    assert len(route.lines) == 5 and not route.warnings
    assert_steerable(shapes_of(route))


def test_lanes_that_are_drawn_as_waypoints_are_run_from_end_to_end():
    route = plan(mission_from_waypoints([(0, 0), (30, 0), (30, 2), (0, 2), (0, 4), (30, 4)]), BOAT)
    assert_steerable(shapes_of(route))
    assert all(path(route).buffer(1e-6).contains(LineString([(0, y), (30, y)])) for y in (0, 2, 4))


def test_a_corner_with_no_room_to_turn_is_refused():
    canal = Zone(True, [(-5, -2), (45, -2), (45, 2), (-5, 2)])
    route = plan(mission_from_waypoints([(0, 0), (40, 0), (0, 0)], fence=[canal]), BOAT)
    assert "no room inside the fence to turn at (40, 0)" in route.refusal(0, 0)


def test_an_endless_survey_closes_its_lap_with_a_turn():
    route = planned(
        {"repeat": {"times": "forever", "sections": [survey(polygon=SQUARE, spacing=10)]}}
    )
    assert route.loop_start == 0
    assert_steerable([*shapes_of(route), route.sections[0].shape])


corners = st.lists(
    st.tuples(st.integers(-30, 30), st.integers(-30, 30)), min_size=2, max_size=7, unique=True
)


@given(corners, st.sampled_from([0.0, 2.0]))
def test_any_waypoints_give_a_route_that_can_be_steered_and_passes_them(points, tolerance):
    route = plan(mission_from_waypoints(points, corner_tolerance=tolerance), BOAT)
    assert_steerable(shapes_of(route))
    assert len(route.legs) == 1
    assert max(path(route).distance(Point(each)) for each in points) < 3 * RADIUS


LAKE = Zone(True, [(0, 0), (200, 0), (200, 200), (110, 200), (100, 60), (90, 200), (0, 200)])
places = st.sampled_from([(12, 190), (75, 180), (125, 185), (190, 12), (100, 40), (20, 20)])


@settings(max_examples=20)
@given(places, places, st.floats(-pi, pi), st.floats(-pi, pi))
def test_an_approach_leaves_and_arrives_on_its_headings_and_is_short(start, goal, heading, course):
    planner = WayPlanner([LAKE, Zone(False, [(60, 100)], 15)], BOAT, 3)
    way = planner.approach(Pose(*start, heading), PathPoint(*goal, course, 0.0), 1.2, merge=True)
    if way is None:
        assert start == goal and abs(wrap(heading - course)) < 1e-5
        return
    assert_steerable(way.shapes)
    for point, pose in ((way.at(0), (*start, heading)), (way.at(way.end), (*goal, course))):
        assert dist(point[:2], pose[:2]) + abs(wrap(point.angle - pose[2])) < 1e-3
    assert planner.fence.clearance([*way.outline()]) > 2.85
    taut = sum(dist(*ends) for ends in pairwise(planner.waypoints(start, goal)))
    assert way.end < 1.05 * taut + 3 * pi * RADIUS
