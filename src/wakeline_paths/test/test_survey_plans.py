"""Surveys as they are planned for a vehicle."""

import json
from itertools import pairwise
from math import cos, dist, pi, sin

import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapely.geometry import LineString, Point, Polygon, box

from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_core.geodesy import LocalFrame
from wakeline_core.vehicle_file import load_vehicle
from wakeline_paths.formats.mission_writer import mission_yaml
from wakeline_paths.loading import read_mission
from wakeline_paths.planning.planner import Planning, duration, plan
from wakeline_paths.planning.survey.coverage import coverage
from wakeline_paths.planning.survey.order import skipping

CATAMARAN = load_vehicle("catamaran")
RECTANGLE = [[0, 0], [60, 0], [60, 40], [0, 40]]
ISLAND = [[22, 12], [38, 12], [38, 28], [22, 28]]
L_SHAPE = [[0, 0], [80, 0], [80, 24], [30, 24], [30, 60], [0, 60]]
RIVER = [[x, 25 * sin(x / 40)] for x in range(0, 241, 8)]


def mission(version=2, top=None, before=(), after=(), **survey):
    survey = (
        {"spacing": 5}
        | ({} if survey.keys() & {"areas", "corridor"} else {"polygon": RECTANGLE})
        | survey
    )
    document = {"format_version": version, "speed": 1.2, **(top or {})}
    document["sections"] = [*before, {"survey": survey}, *after]
    return read_mission(Source("m.yaml", json.dumps(document).encode()))


def path(route):
    return LineString([point[:2] for point in route.outline()])


def point(route, progress):
    return route.legs[route.leg_at(progress - 1e-6)].path.at(progress)[:2]


def ends(route, kind="lane"):
    return [(point(route, x.begin), point(route, x.end)) for x in route.lines if x.kind == kind]


def norths(route):
    return [round(start[1], 2) for start, _ in ends(route)]


def is_joined(route):
    return all(
        dist(a.shape.end[:2], b.shape.start[:2]) < 0.002 for a, b in pairwise(route.sections)
    )


def test_version_1_keeps_its_lanes_and_version_2_takes_the_course_with_the_fewest():
    # The longest side is the 50 m end of a strip whose long sides are drawn in pieces.
    strip = [
        [0, 0],
        [50, 0],
        *([50, y] for y in (40, 80, 120)),
        [25, 120],
        [0, 120],
        [0, 80],
        [0, 40],
    ]
    old, new = (plan(mission(version, polygon=strip), CATAMARAN) for version in (1, 2))
    assert norths(old) == [2.5 + 5 * i for i in range(24)]
    assert [round(start[0], 2) for start, _ in ends(new)] == [2.5 + 5 * i for i in range(10)]


@pytest.mark.parametrize("name", ["medusa", "otter", "rudder_boat"])
def test_version_1_is_version_2_with_other_defaults_and_its_lanes_reach_the_edges(name):
    # Its sides rise by 31 in 25, so the last lane is only 0.8 m long.
    vehicle, triangle = load_vehicle(name), [[0, 0], [50, 0], [25, 31]]
    defaults = {"course_deg": "longest_side", "margin": 0, "shore_lap": False}
    old = plan(mission(1, polygon=triangle), vehicle)
    new = plan(mission(2, polygon=triangle, turns="auto", order="auto", **defaults), vehicle)
    assert ends(old) == ends(new)
    assert sorted(norths(old)) == pytest.approx([0.5 + 5 * i for i in range(7)], abs=0.1)


def test_a_survey_that_fills_its_fence_moves_its_outer_lanes_in():
    pond = [[0, 0], [47, 0], [47, 63], [0, 63]]
    fence = {"fence": [{"keep_in": {"polygon": pond}}]}
    route = plan(mission(1, fence, polygon=pond, spacing=11), CATAMARAN)
    easts = sorted(start[0] for start, _ in ends(route))
    assert easts == pytest.approx([2, 12.5, 23.5, 34.5, 45], abs=0.05)
    assert Polygon(pond).exterior.distance(path(route)) > 1.95


@pytest.mark.parametrize("as_hole", [True, False])
def test_lanes_go_round_an_island_whether_it_is_a_hole_or_a_zone(as_hole):
    fence = {"fence": [{"keep_out": {"polygon": ISLAND}}]}
    route = plan(mission(holes=[ISLAND]) if as_hole else mission(1, fence), CATAMARAN)
    assert Polygon(ISLAND).distance(path(route)) > 1.8
    assert len(ends(route)) == 8 + 4 and not route.crossing
    assert "keep-out" in route.breach(30, 20)


def test_the_margin_is_kept_from_the_edge_and_from_holes():
    route = plan(
        mission(polygon=L_SHAPE, holes=[[[10, 30], [16, 30], [13, 36]]], margin=4), CATAMARAN
    )
    assert Polygon(L_SHAPE, [[[10, 30], [16, 30], [13, 36]]]).buffer(-3.65).contains(path(route))


def test_a_boat_that_pivots_slowly_needs_no_margin_of_its_own():
    assert plan(mission(spacing=10), load_vehicle("otter")).warnings == []


def test_several_polygons_are_each_finished_and_joined_round_the_fence():
    far = [[100, 0], [120, 0], [120, 60], [100, 60]]
    rock = {"fence": [{"keep_out": {"centre": [80, 20], "radius": 17}}]}
    areas = [{"polygon": RECTANGLE}, {"polygon": far}]
    with pytest.raises(InputError, match="may be land"):
        plan(mission(2, rock, areas=areas), CATAMARAN)
    rock["fence"].append({"keep_in": {"centre": [60, 30], "radius": 200}})
    route = plan(mission(2, rock, areas=areas), CATAMARAN)
    assert [start[0] > 80 for start, _ in ends(route)] == [False] * 8 + [True] * 4
    assert Point(80, 20).distance(path(route)) > 18.7 and is_joined(route)


def test_with_turns_outside_each_line_is_whole_and_has_its_leads():
    route = plan(mission(turns="outside", lead_in=12, lead_out=6, order="plain"), CATAMARAN)
    for line, (start, end) in zip(route.lines, ends(route), strict=True):
        assert sorted([start[0], end[0]]) == pytest.approx([0, 60], abs=1e-6)
        assert point(route, line.begin - 8)[1] == pytest.approx(start[1])
    assert point(route, 0) == pytest.approx((-12, 2.5))
    assert point(route, route.length) == pytest.approx((-6, 37.5))


def test_with_turns_inside_the_leads_come_out_of_the_line():
    route = plan(mission(lead_in=10, margin=0, shore_lap=False), CATAMARAN)
    assert ends(route)[0][0] == pytest.approx((10, 2.5))
    assert Polygon(RECTANGLE).buffer(0.01).contains(path(route))


def test_cross_lines_and_a_lap_of_the_shore_follow_the_lanes():
    route = plan(mission(holes=[ISLAND], cross_spacing=40, shore_lap=True), CATAMARAN)
    assert [line.kind for line in route.lines[:16]] == ["lane"] * 12 + ["cross"] * 2 + ["shore"] * 2
    assert [line.number for line in route.lines] == list(range(1, len(route.lines) + 1))
    assert sorted(round(a[0], 6) for a, b in ends(route, "cross") if abs(a[0] - b[0]) < 1e-6) == [
        10,
        50,
    ]
    assert path(route).buffer(2.5 * 2**0.5 + 1.5).contains(Polygon(RECTANGLE, [ISLAND]).boundary)


def test_a_corridor_s_lanes_keep_their_distance_from_its_centre_line():
    route = plan(mission(corridor={"through": RIVER, "width": 20}, cross_spacing=100), CATAMARAN)
    centre, lanes = LineString(RIVER), [line for line in route.lines if line.kind == "lane"]
    for line, offset in zip(lanes, (7.5, 2.5, 2.5, 7.5), strict=True):
        places = (point(route, line.begin + (line.end - line.begin) * i / 9) for i in range(10))
        assert [centre.distance(Point(at)) for at in places] == pytest.approx(
            [offset] * 10, abs=0.4
        )
    assert [dist(*each) > 10 for each in ends(route, "cross")] == [True] * 3
    assert centre.buffer(10).contains(path(route))


def test_what_follows_a_survey_is_reached_from_where_it_really_ends():
    before, after = (
        [{"waypoints": [[-20, 20]]}],
        [{"waypoints": [{"east": 70, "north": 0, "hold": 9}]}],
    )
    route = plan(mission(before=before, after=after, holes=[ISLAND], hold=4), CATAMARAN)
    assert (point(route, 0), point(route, route.length)) == (
        pytest.approx((-20, 20)),
        pytest.approx((70, 0)),
    )
    assert [section.hold for section in route.sections if section.hold] == [4, 9]
    assert is_joined(route) and not route.crossing


def test_a_mission_starts_at_the_line_that_it_names():
    keys = {"turns": "outside", "lead_in": 10, "order": "plain"}
    for route in (
        plan(mission(2, {"start_line": 3}, **keys), CATAMARAN),
        plan(mission(**keys), CATAMARAN, Planning(start_line=3)),
    ):
        assert [line.number for line in route.lines] == [3, 4, 5, 6, 7, 8]
        assert route.start[1] == pytest.approx(12.5) and route.start[0] < -6
        assert (route.line_at(1), route.line_at(30).number) == (None, 3)
    with pytest.raises(InputError, match="no line 9; choose one from 1 to 8"):
        plan(mission(2, {"start_line": 9}, **keys), CATAMARAN)


def test_coverage_is_the_share_within_half_the_spacing():
    wall = {"fence": [{"keep_out": {"polygon": [[-50, 30], [110, 30], [110, 90], [-50, 90]]}}]}
    drawn = mission(2, wall, turns="outside", shore_lap=False)
    found = coverage(drawn, plan(drawn, CATAMARAN), CATAMARAN, 2.0)
    assert (found.area, found.covered, found.reachable) == pytest.approx(
        (2400, 1800, 1830), rel=0.003
    )


def test_a_survey_keeps_its_place_on_the_earth_in_another_frame():
    drawn = mission(2, {"origin": {"lat": 60, "lon": 10}}, holes=[ISLAND], course_deg=90)
    own, other = plan(drawn, CATAMARAN), plan(drawn, CATAMARAN, Planning(origin="60.01,10.05"))
    for one, moved in zip(ends(own), ends(other), strict=True):
        there = LocalFrame(60.01, 10.05).to_geographic(*moved[0])
        assert LocalFrame(60, 10).to_local(*there) == pytest.approx(one[0], abs=0.05)


@pytest.mark.parametrize(
    "keys",
    [
        {"version": 1},
        {"version": 1, "corridor": {"through": [[0, 0], [50, 9]], "width": 12}},
        {"holes": [ISLAND], "margin": 3, "keep_in": True, "course_deg": 30, "shore_lap": False},
        {"areas": [{"polygon": RECTANGLE}, {"polygon": L_SHAPE}], "order": "plain", "hold": 3},
        {"corridor": {"through": [[0, 0], [50, 9]], "width": 12}, "turns": "outside", "lead_in": 4},
    ],
)
def test_a_written_survey_is_still_a_survey(keys):
    first = mission(**keys)
    again = read_mission(Source("again.yaml", mission_yaml(first).encode()))
    assert plan(again, CATAMARAN).length == pytest.approx(plan(first, CATAMARAN).length)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"holes": ISLAND}, "holes is a list of polygons"),
        ({"holes": [[[70, 0], [80, 0], [80, 9]]]}, "hole 1 lies outside"),
        ({"holes": [[[1, 1], [9, 9], [9, 1], [1, 9]]]}, "hole 1: this polygon crosses itself"),
        ({"holes": [RECTANGLE]}, "no lane fits"),
        ({"margin": 25}, "no lane fits"),
        ({"lead_in": 70}, "can run no line"),
        ({"polygon": RECTANGLE, "areas": []}, "give it one of them"),
        ({"corridor": {"through": [[0, 0], [0, 0]], "width": 5}}, "has no length"),
        ({"corridor": {"through": RIVER, "width": 1e6}}, "widen the spacing"),
        ({"cross_spacing": 0.001}, "widen the spacing"),
        ({"course_deg": "bset"}, "did you mean 'best'"),
        ({"holes": [ISLAND] * 1000}, "1,000 polygons and holes"),
    ],
)
def test_a_bad_survey_is_refused_with_the_cause(keys, message):
    with pytest.raises(InputError, match=f"m.yaml:1: .*{message}"):
        plan(mission(**keys), CATAMARAN)


def test_a_shore_of_twenty_thousand_corners_is_surveyed():
    angles = [2 * pi * i / 20_000 for i in range(20_000)]
    radii = [100 + 20 * sin(5 * a) + 0.5 * sin(300 * a) for a in angles]
    shore = [(r * cos(a), r * sin(a)) for r, a in zip(radii, angles, strict=True)]
    ring = [LocalFrame(47, 8).to_geographic(*at)[::-1] for at in [*shore, shore[0]]]
    source = Source(
        "shore.geojson", json.dumps({"type": "Polygon", "coordinates": [ring]}).encode()
    )
    options = Planning(survey_spacing=10, origin="47,8")
    track = path(plan(read_mission(source, options), CATAMARAN, options))
    assert Polygon(shore).contains(track)
    assert track.buffer(5).intersection(Polygon(shore)).area > 0.98 * Polygon(shore).area


@given(st.integers(1, 60), st.integers(1, 8))
def test_skipping_runs_each_lane_once_and_mostly_far_enough_from_the_last(count, width):
    order = skipping(count, width)
    assert sorted(order) == list(range(count))
    bulbs = sum(abs(a - b) < width for a, b in pairwise(order))
    assert bulbs <= 2 * width


@pytest.mark.parametrize("name", ["medusa", "otter", "catamaran"])
@pytest.mark.parametrize("spacing", [1, 2, 5])
def test_the_best_order_never_takes_longer_than_the_plain_one(name, spacing):
    vehicle = load_vehicle(name)
    for polygon in (list(box(0, 0, 50, 20).exterior.coords), L_SHAPE):
        best, plain = (
            duration(plan(mission(polygon=polygon, spacing=spacing, order=order), vehicle), vehicle)
            for order in ("best", "plain")
        )
        assert best <= plain + 1e-6
