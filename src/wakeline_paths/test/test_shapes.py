from math import atan2, dist, hypot, inf, pi, sin, tau

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import ellipe

from wakeline_core.geometry import wrap
from wakeline_paths.geometry.heading import parse_heading
from wakeline_paths.geometry.path import Path
from wakeline_paths.geometry.profile import Profile
from wakeline_paths.geometry.shapes import (
    SHAPES,
    Arc,
    Lemniscate,
    Line,
    PathPoint,
    Sinusoid,
    Spline,
    arc_to,
)
from wakeline_paths.route import Route

EXAMPLES = [
    Line(3, 4, 0.5, 12),
    Arc(3, 4, 0.5, 6, 5.0),
    Arc(3, 4, 0.5, 6, -15.0),
    Lemniscate(3, 4, 0.5, 20),
    Lemniscate(3, 4, 0.5, -8),
    Sinusoid(3, 4, 0.5, 50, 4, 20),
    Spline(3, 4, 0.5, 15, 6, 25, -5, 40, 3),
]
every_shape = pytest.mark.parametrize("shape", EXAMPLES, ids=lambda shape: shape.kind)


@every_shape
@given(share=st.floats(0.001, 0.999))
def test_speed_direction_and_curvature_agree_with_the_positions(shape, share):
    s, h = share * shape.length, 1e-3
    before, here, after = shape.at(s - h), shape.at(s), shape.at(s + h)
    east, north = after.east - before.east, after.north - before.north
    assert hypot(east, north) == pytest.approx(2 * h, rel=1e-3)
    assert wrap(atan2(north, east) - here.angle) == pytest.approx(0, abs=1e-5)
    assert wrap(after.angle - before.angle) / (2 * h) == pytest.approx(here.curvature, abs=1e-3)


@every_shape
def test_a_shape_starts_at_its_pose_and_is_remade_from_its_numbers(shape):
    assert shape.start[:3] == pytest.approx((3, 4, 0.5))
    assert SHAPES[shape.kind](*shape.numbers).end == shape.end


@every_shape
@given(share=st.floats(-0.5, 1.5))
def test_the_angle_alone_is_that_of_the_point(shape, share):
    path, progress = Path([Line(0, 4, 0, 3), shape], 7.0), 10 + share * shape.length
    assert path.angle_at(progress) == path.at(progress).angle


@pytest.mark.parametrize(
    ("progress", "until"), [(-1, 10), (9, 10), (10, 20), (19, 20), (25, 20), (30, inf), (99, inf)]
)
def test_a_plan_is_level_up_to_its_next_step_or_ramp(progress, until):
    plan = Profile([0, 5, 10, 10, 20, 30, 40], [1, 1, 1, 2, 2, 1, 1])
    assert Route("", (), plan).level_until(progress) == until
    assert Route("", (), plan, schedule=plan).level_until(progress) < progress


def test_the_lemniscate_is_bernoulli_s():
    shape = Lemniscate(20, 0, pi / 2, 20)
    assert shape.length == pytest.approx(20 * 5.24411510858)  # Twice the lemniscate constant.
    assert shape.max_curvature == pytest.approx(3 / 20)
    for x, y, _, _ in shape.outline():
        assert (x * x + y * y) ** 2 == pytest.approx(400 * (x * x - y * y), abs=1e-6)


def test_a_sinusoid_s_length_is_the_elliptic_integral():
    slope = 5 * tau / 40
    assert Sinusoid(0, 0, 0, 80, 5, 40).length == pytest.approx(80 * 2 / pi * ellipe(-(slope**2)))


def test_a_spline_passes_through_its_points():
    outline = EXAMPLES[-1].outline()
    for point in [(15, 6), (25, -5), (40, 3)]:
        assert min(dist(point, each[:2]) for each in outline) < 1e-6


@given(st.floats(-3, 3), st.floats(1, 50), st.floats(-50, 50))
def test_an_arc_to_a_point_leaves_in_the_given_direction_and_gets_there(angle, east, north):
    arc = arc_to(PathPoint(0, 0, angle, 0), (east, north))
    assert wrap(arc.start.angle - angle) == pytest.approx(0, abs=1e-5)
    assert arc.end[:2] == pytest.approx((east, north), abs=1e-4)


HAIRPIN = Path([Line(0, 0, 0, 30), Arc(30, 0, 0, 1.5, pi), Line(30, 3, pi, 30)])


def test_a_path_is_its_shapes_end_to_end_and_runs_on_straight():
    assert HAIRPIN.end == pytest.approx(60 + 1.5 * pi)
    assert HAIRPIN.at(30 + 0.75 * pi) == pytest.approx((31.5, 1.5, pi / 2, 1 / 1.5))
    assert HAIRPIN.at(-2)[:2] == (-2, 0)
    assert HAIRPIN.at(HAIRPIN.end + 2)[:2] == pytest.approx((-2, 3))


def test_the_closest_point_stays_in_its_lane_and_port_is_positive():
    error = HAIRPIN.closest(10, 2.5, near=9, reach=5)
    assert (error.progress, error.cross_track) == pytest.approx((10, 2.5))
    assert HAIRPIN.closest(20, 0, near=9, reach=1).progress == 10


@given(st.floats(5, 95), st.floats(-2, 2))
def test_the_closest_point_is_that_of_a_search_by_brute_force(progress, offset):
    path = Path([Lemniscate(0, 0, 0, 20)])
    east, north, angle, _ = path.at(progress)
    east, north = east - offset * sin(angle) + 0.3, north + offset * np.cos(angle)
    near = np.linspace(progress - 2, progress + 2, 401)
    best = min(near, key=lambda s: dist(path.at(s)[:2], (east, north)))
    assert path.closest(east, north, progress, 2).progress == pytest.approx(best, abs=0.01)


@given(st.floats(-5, 35))
def test_profiles_of_speed_and_heading_interpolate_as_numpy_does(at):
    expected = np.interp(at, [0, 10, 30], [10, 90, 40])
    assert Profile([0, 10, 30], [10, 90, 40]).at(at) == pytest.approx(expected)
    heading = parse_heading("progress: 0=10, 10=90, 30=40").at(PathPoint(0, 0, 0, 0), at, 0)
    assert heading == pytest.approx(np.radians(90 - expected))
