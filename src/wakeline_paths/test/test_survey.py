from itertools import pairwise
from math import cos, pi, sin, tau

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from shapely.geometry import LineString, Polygon

from wakeline_paths.planning.survey.steps import drawn
from wakeline_paths.survey import Area, Survey

RECTANGLE = [(0, 0), (40, 0), (40, 15), (0, 15)]
HARBOUR = [(0, 0), (60, 0), (60, 50), (40, 50), (40, 15), (20, 15), (20, 50), (0, 50)]


def survey(corners, spacing, angle, start, place):
    """The lanes of version 1 of the mission file."""
    course = "longest_side" if angle is None else angle
    asked = Survey(spacing, [Area(corners)], course=course, margin=0.0, shore_lap=False)
    points = drawn(asked, start, place)
    return points[1:] if start else points


def test_a_rectangle_is_mown_along_its_longest_side_from_its_first_corner():
    expected = [(0, 2.5), (40, 2.5), (40, 7.5), (0, 7.5), (0, 12.5), (40, 12.5)]
    assert np.array(survey(RECTANGLE, 5, None, None, "")) == pytest.approx(np.array(expected))


def test_lanes_take_the_given_angle_and_begin_nearest_to_the_start():
    points = survey(RECTANGLE, 10, pi / 2, (50, 20), "")
    assert [n for point in points[:3] for n in point] == pytest.approx([35, 15, 35, 0, 25, 0])


def test_an_area_narrower_than_the_spacing_gets_one_lane_down_its_middle():
    assert survey(RECTANGLE, 100, 0.0, None, "") == [(0, 7.5), (40, 7.5)]


def test_each_arm_of_a_concave_area_is_finished_before_the_next():
    points = survey(HARBOUR, 5, 0.0, None, "")
    arms = [east > 30 for east, north in points if north > 15]
    assert sum(before != after for before, after in pairwise(arms)) == 1


@st.composite
def stars(draw):
    radii = draw(st.lists(st.floats(15, 60), min_size=4, max_size=14))
    angles = [tau * i / len(radii) for i in range(len(radii))]
    return [(r * cos(a), r * sin(a)) for r, a in zip(radii, angles, strict=True)]


@given(st.just(HARBOUR) | stars(), st.floats(1, 3), st.floats(-pi, pi))
def test_any_polygon_is_covered_and_never_left(corners, spacing, angle):
    area, way = Polygon(corners), LineString(survey(corners, spacing, angle, None, ""))
    assert area.buffer(0.01).covers(way)
    # Between a boundary and the lane nearest to it, a sliver can be missed. Further in, nothing.
    assert way.buffer(0.51 * spacing).covers(area.buffer(-0.6 * spacing))
    assert way.length < area.area / spacing + 2.5 * area.length
