from itertools import pairwise
from math import acos, dist, pi

import pytest
from hypothesis import given
from hypothesis import strategies as st

from wakeline_core.geometry import wrap
from wakeline_paths.geometry.dubins import Pose, joins

coordinates = st.floats(-20, 20).map(lambda n: round(n, 2))
poses = st.builds(Pose, coordinates, coordinates, st.none() | st.floats(-pi, pi))


@pytest.mark.parametrize(
    ("gap", "length"),
    [(10, 3 * pi + 4), (6, 3 * pi), (2, 3 * (pi + 4 * acos(8 / 12))), (0, 3 * 7 * pi / 3)],
)
def test_the_turn_between_two_lanes_is_a_u_or_a_bulb(gap, length):
    assert joins(Pose(0, 0, 0), Pose(0, gap, pi), 3)[0].length == pytest.approx(length)


def test_a_pose_straight_ahead_needs_no_turn():
    assert [shape.kind for shape in joins(Pose(1, 1, pi), Pose(-9, 1, pi), 3)[0].shapes()] == [
        "line"
    ]


@given(poses, poses, st.floats(0.5, 8))
def test_every_path_meets_both_poses_without_a_corner(start, end, radius):
    found = joins(start, end, radius)
    assert found
    for shapes in filter(None, (join.shapes() for join in found)):
        for pose, point in ((start, shapes[0].start), (end, shapes[-1].end)):
            assert dist(pose[:2], point[:2]) < 1e-3
            assert pose.angle is None or abs(wrap(pose.angle - point.angle)) < 1e-3
        assert all(abs(wrap(a.end.angle - b.start.angle)) < 1e-6 for a, b in pairwise(shapes))
        assert all(shape.max_curvature * radius < 1 + 1e-9 for shape in shapes)
