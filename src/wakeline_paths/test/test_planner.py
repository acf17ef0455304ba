from itertools import pairwise
from math import cos, dist, log, pi, sin

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapely.geometry import LineString, Point

from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_core.geodesy import LocalFrame
from wakeline_core.geometry import wrap
from wakeline_core.vehicle_file import load_vehicle
from wakeline_paths.formats.sketch import Waypoint, mission_from_waypoints
from wakeline_paths.geometry.fence import Fence, Zone
from wakeline_paths.loading import load_mission, read_mission
from wakeline_paths.planning.planner import Planning, plan

MEDUSA = load_vehicle("medusa")
BOX = Zone(True, [(-10, -10), (50, -10), (50, 50), (-10, 50)])


def planned(points, options=None, **fields):
    return plan(mission_from_waypoints(points, **fields), MEDUSA, options)


def planned_yaml(text, options=None):
    return plan(
        read_mission(Source("m.yaml", f"format_version: 1\n{text}".encode())), MEDUSA, options
    )


def miss(route, point):
    return LineString([each[:2] for each in route.outline()]).distance(Point(point))


def assert_followable(route):
    limits = MEDUSA.limits
    for before, after in pairwise(route.sections):
        assert dist(before.shape.end[:2], after.shape.start[:2]) < 0.003
        kink = abs(wrap(after.shape.start.angle - before.shape.end.angle))
        assert before.stop or kink <= pi / 18 + 1e-6
    for leg in route.legs:
        for progress in np.linspace(leg.path.begin, leg.path.end, 50)[1:-1]:
            speed = route.plan.at(progress)
            assert 0 < speed <= limits.speed
            assert speed * abs(leg.path.at(progress).curvature) <= limits.yaw_rate * 1.01
    for (here, slow), (there, fast) in pairwise(zip(*route.plan, strict=True)):
        assert abs(fast**2 - slow**2) <= 2 * limits.acceleration * (there - here) + 1e-6


@given(
    st.lists(st.tuples(st.floats(-1, 1), st.floats(-1, 1)), min_size=1, max_size=12),
    st.sampled_from([0.5, 2, 8, 60]),
    st.sampled_from([0, 0.3, 2, 10]),
    st.floats(0.1, 3),
)
def test_any_waypoints_become_a_followable_path_within_the_tolerance(moves, size, tolerance, speed):
    points = (size * np.cumsum([(0, 0), *moves], axis=0)).tolist()
    route = planned(points, corner_tolerance=tolerance, speed=speed)
    assert_followable(route)
    assert max(miss(route, point) for point in points) <= tolerance + 0.01
    assert dist(route.sections[-1].shape.end[:2], points[-1]) < 0.003


@given(st.floats(0, 360), st.floats(1, 30), st.sampled_from(["clockwise", "anticlockwise"]))
def test_a_corner_between_a_line_and_an_arc_is_rounded_too(course, radius, direction):
    arc = f"{{radius: {radius}, angle_deg: 90, direction: {direction}, course_deg: {course}}}"
    route = planned_yaml(f"sections: [line: {{length: 20}}, arc: {arc}, line: {{length: 5}}]")
    assert_followable(route)
    assert miss(route, (20, 0)) <= 2
    assert len(route.legs) == 1 or not (30 < course < 150 and radius > 5)


def test_a_right_angle_is_a_quarter_circle_and_a_reversal_is_a_stop():
    route = planned([(0, 0), (30, 0), (30, 30), (30, 0)])
    assert [(each.shape.kind, each.stop) for each in route.sections] == [
        ("line", False),
        ("arc", False),
        ("line", True),
        ("line", True),
    ]
    radius = 1 / route.sections[1].shape.max_curvature
    assert route.length == pytest.approx(90 - 2 * radius + radius * pi / 2)
    assert route.plan.at(route.legs[0].path.end) == pytest.approx(MEDUSA.steerage_speed)


@pytest.mark.parametrize(
    "route",
    [
        planned([(0, 0), Waypoint(30, 0, hold=5), (30, 30)]),
        planned([(0, 0), (30, 0), (30, 30)], Planning(corner_tolerance=0)),
        planned([(0, 0), (30, 0), (30, 30)], fence=[Zone(False, [(28.8, 1.2)], 1.0)]),
    ],
    ids=["hold", "no_tolerance", "rounding_would_cross_the_fence"],
)
def test_some_corners_are_kept(route):
    assert miss(route, (30, 0)) < 1e-9
    assert route.sections[0].stop and not route.crossing


def test_the_jitter_of_a_recorded_track_causes_no_stops():
    noise = np.random.default_rng(0).normal(0, 0.08, (600, 2))
    east = np.concatenate([np.linspace(0, 30, 250), np.full(100, 30), np.linspace(30, 60, 250)])
    route = planned((np.column_stack([east, 0 * east]) + noise).tolist())
    assert len(route.legs) == 1
    assert route.duration() == pytest.approx(120, rel=0.1)


def test_a_densely_sampled_circle_is_planned_at_full_speed():
    route = planned([(10 * cos(i / 100), 10 * sin(i / 100)) for i in range(628)])
    assert route.duration() == pytest.approx(62.7 / 0.5, rel=0.02)


def test_an_impossible_speed_and_too_tight_an_arc_are_capped_with_warnings():
    arc = "arc: {radius: 0.4, angle_deg: 90, direction: clockwise}"
    route = planned_yaml(f"speed: 9\nsections:\n- line: {{length: 30}}\n- {arc}")
    assert_followable(route)
    assert max(route.plan.values) == MEDUSA.limits.speed
    assert route.warnings[0].startswith("m.yaml:4: 9 m/s is more than medusa can hold")
    assert route.warnings[1].startswith("m.yaml:5: arc radius 0.4 m is tighter than medusa")


def test_speed_is_the_option_s_or_else_the_section_s_or_else_the_mission_s():
    text = "speed: 0.8\nsections: [line: {length: 40, speed: 0.3}, line: {length: 40}]"
    assert [planned_yaml(text).speed_at(at, 0) for at in (20, 60)] == pytest.approx([0.3, 0.8])
    assert [
        planned_yaml(text, Planning(speed=1)).speed_at(at, 0) for at in (20, 60)
    ] == pytest.approx([1, 1])
    assert planned([(0, 0), (40, 0)]).speed_at(20, 0) == 0.5


def test_a_profile_over_progress_takes_the_time_of_its_integral():
    route = planned_yaml("speed: {progress: [[0, 0.2], [100, 1]]}\nwaypoints: [[0, 0], [200, 0]]")
    assert route.speed_at(50, 0) == pytest.approx(0.6)
    assert route.duration() == pytest.approx(100 / 0.8 * log(5) + 100, abs=4)


def test_a_profile_over_time_takes_the_time_of_its_integral():
    route = planned_yaml("speed: {time: [[0, 0.2], [100, 1]]}\nwaypoints: [[0, 0], [200, 0]]")
    assert route.speed_at(3, 50) == pytest.approx(0.6)
    assert route.duration() == pytest.approx(100 + (200 - 60), abs=4)


def test_an_origin_puts_a_geographic_mission_in_the_vehicle_s_frame():
    points = [(0, 0), (2000, 0), (2000, -900)]
    own, vehicle = LocalFrame(70.0, 20.0), LocalFrame(70.05, 20.2)
    options = Planning(origin="70.05,20.2", corner_tolerance=0)
    route = planned(points, options, origin=own, fence=[Zone(False, [(500, 500)], 9)])
    placed = [route.start, *(each.shape.end for each in route.sections), route.fence[0].points[0]]
    for there, point in zip(placed, [*points, (500, 500)], strict=True):
        assert dist(there[:2], vehicle.to_local(*own.to_geographic(*point))) < 0.005
    assert route.origin == vehicle


def test_an_origin_leaves_a_local_mission_where_it_is():
    route = plan(load_mission("circle"), MEDUSA, Planning(origin="38.7,-9.1"))
    assert (route.start[:2], route.origin) == (pytest.approx((10, 0)), (38.7, -9.1))
    with pytest.raises(InputError, match=r"mission\.origin must be LAT,LON"):
        Planning(origin="Lisbon")


@given(st.lists(st.tuples(st.floats(-9, 9), st.floats(-9, 9)), max_size=60))
def test_a_wandering_point_is_in_breach_exactly_when_the_geometry_says(moves):
    fence = Fence([BOX, Zone(False, [(5, 5)], 4), Zone(True, [(0, 0)], 30)])
    for east, north in np.cumsum([(0.123, 0.456), *moves], axis=0):
        words = fence.breach(east, north)
        assert ("keep-in polygon 1" in words) == (
            not (-10 <= min(east, north) <= max(east, north) <= 50)
        )
        assert ("keep-out circle 2" in words) == (dist((east, north), (5, 5)) < 4)
        assert ("keep-in circle 3" in words) == (dist((east, north), (0, 0)) > 30)


def test_a_leg_through_the_fence_is_named_though_both_its_ends_are_clear():
    rock = Zone(False, [(38, 18), (42, 18), (42, 22), (38, 22)])
    route = planned([(0, 0), (40, 0), (40, 40), (0, 40)], fence=[BOX, rock])
    expected = "waypoint 3: leg 2, from (40, 0) to (40, 40) m, goes inside keep-out polygon 2"
    assert expected in route.warnings[0]
    assert expected in route.refusal(0, 0)


def test_an_arc_that_bulges_through_the_fence_is_found():
    fence = "fence: [keep_in: {polygon: [[-5, -5], [9.9, -5], [9.9, 25], [-5, 25]]}]"
    arc = "arc: {radius: 10, angle_deg: 180, direction: anticlockwise}"
    assert "leg 1" in planned_yaml(f"sections: [{arc}]\n{fence}").crossing
    assert not planned_yaml(f"sections: [{arc}]\n{fence.replace('9.9', '10.1')}").crossing


def test_a_start_is_refused_from_kilometres_away_or_from_waters_that_the_fence_cuts_off():
    route = planned([(0, 0), (40, 0)], fence=[Zone(False, [(-20, 0)], 5)])
    assert route.refusal(0, 900) == ""
    assert "starts 3,000 m from the vehicle" in route.refusal(0, 3000)
    assert route.refusal(-40, 0) == ""  # There is a way round.
    wall = Zone(False, [(-21, -99), (-19, -99), (-19, 99), (-21, 99)])
    route = planned([(0, 0), (40, 0)], fence=[wall, Zone(True, [(0, 0)], 60)])
    assert "there is no way round" in route.refusal(-40, 0)
