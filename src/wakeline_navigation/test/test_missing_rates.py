"""Rates that a sensor marks as not provided, against a circle in closed form."""

from cmath import rect
from math import cos, nan, sin

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from wakeline_core.geodesy import LocalFrame
from wakeline_core.geometry import wrap
from wakeline_core.signals import Odometry
from wakeline_navigation.gnss import Attitude, Fix, NavigationFilter, NoSample
from wakeline_navigation.measurements import split
from wakeline_navigation.odometry_input import OdometryInput, deviations
from wakeline_navigation.options import GnssOptions
from wakeline_navigation.trackers import TurnTracker

FRAME = LocalFrame(38.7658, -9.0928)


def covariance(marks):
    matrix = np.zeros(36)
    matrix[[*marks]] = [*marks.values()]
    return matrix


def circling(t):
    """1.5 m/s on a circle of 5 m, through the heading at which angles wrap."""
    return Odometry(5 * sin(2 + 0.3 * t), -5 * cos(2 + 0.3 * t), wrap(2 + 0.3 * t), 1.5, 0, 0.3)


@pytest.mark.parametrize(
    ("marks", "twist"),
    [
        ({}, (7, 8, 9)),
        ({0: 0.01, 7: 0.01, 14: 1e6, 21: 1e6, 28: 1e6, 35: 0.01}, (7, 8, 9)),
        ({21: -1, 35: 0.01}, (7, 8, 9)),
        ({35: -1}, (7, 8, 0.3)),
        ({21: -1}, (7, 8, 0.3)),
        ({35: 99999}, (7, 8, 0.3)),
        ({7: 1e6}, (7, 0, 9)),
        ({0: -1}, (1.5, 0, 9)),
        ({0: 1e6, 7: 1e6, 35: 1e6}, (1.5, 0, 0.3)),
    ],
)
def test_what_the_covariance_marks_as_missing_comes_from_the_pose(marks, twist):
    source = OdometryInput()
    for tenth in range(60):
        given = circling(tenth / 10)._replace(surge=7, sway=8, yaw_rate=9)
        sample = source.complete(given, covariance({}), covariance(marks), 100 + tenth / 10)
    assert sample == approx((*given[:3], *twist), abs=1e-3)


@pytest.mark.parametrize("marks", [{35: -1}, {21: -1}])
def test_odometry_without_a_heading_still_gives_its_position(marks):
    stated = deviations(covariance({0: 4, **marks}), covariance({}))
    measured = split(circling(0), None, stated, 0.0, 0.0)
    assert measured.position == (complex(*circling(0)[:2]), 2, 0)
    assert measured.heading is measured.velocity is None


def test_a_pose_that_is_not_finite_spoils_no_later_rate():
    source, marks = OdometryInput(), covariance({0: -1, 35: -1})
    for tenth in range(60):
        given = circling(tenth / 10)._replace(surge=nan, yaw_rate=nan)
        given = given._replace(heading=nan) if tenth == 20 else given
        sample = source.complete(given, covariance({}), marks, tenth / 10)
    assert sample[3:] == approx((1.5, 0, 0.3), abs=1e-3)


@given(st.floats(-1, 1), st.floats(0.6, 3))
def test_a_heading_that_leaps_is_not_a_turn(rate, leap):
    tracker = TurnTracker()
    rates = [tracker.step(rate * n / 10 + leap * (n > 9), n / 10) for n in range(20)]
    assert rates[1:] == approx([rate] * 19)


def test_a_receiver_with_two_antennas_and_no_gyro_gives_the_turn_and_allows_for_the_swing():
    """It turns on the spot at 0.3 rad/s, and gives its heading half as often as its fix."""
    navigation = NavigationFilter(FRAME, GnssOptions(antenna_forward=2))
    for tenth in range(20):
        time, antenna = tenth // 2 / 5, rect(2, 0.03 * tenth)
        attitude = Attitude((0, 0, sin(0.15 * time), cos(0.15 * time)), None, time=time)
        fix = Fix(tenth / 10, *FRAME.to_geographic(antenna.real, antenna.imag))
        sample = navigation.step(fix, attitude, 0.3j * antenna)
        assert tenth < 2 or sample[3:] == approx((0, 0, 0.3), abs=0.02)


def test_a_second_frame_is_ignored_until_the_first_falls_silent():
    source = OdometryInput()
    source.check_frame("odom", 0.0)
    with pytest.raises(NoSample, match="'map', and the rest in 'odom'"):
        source.check_frame("map", 0.5)
    source.check_frame("map", 1.5)
    assert source.frame == "map"
