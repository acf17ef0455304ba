"""The navigation filter, against motions that are written down in closed form."""

from cmath import rect
from math import inf, nan, pi, radians
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from wakeline_core.geodesy import LocalFrame
from wakeline_core.geometry import wrap
from wakeline_navigation.gnss import Attitude, Fix, NavigationFilter, NoSample
from wakeline_navigation.options import GnssOptions

FRAME = LocalFrame(38.7658, -9.0928)


def attitude(yaw=0.0, pitch=0.0, roll=0.0, rates=(0.0, 0.0, 0.0)):
    return Attitude(tuple(Rotation.from_euler("ZYX", [yaw, pitch, roll]).as_quat()), rates)


def fix(time, position):
    return Fix(time, *FRAME.to_geographic(position.real, position.imag))


def make(**options):
    return NavigationFilter(FRAME, GnssOptions(**options))


def test_a_thousandth_of_a_degree_at_the_equator_is_as_long_as_wgs84_says():
    sample = NavigationFilter(LocalFrame(0, 30), GnssOptions()).step(
        Fix(0, 0.001, 30.001), attitude()
    )
    assert (sample.east, sample.north) == pytest.approx((111.319, 110.574), abs=0.001)


def test_the_heading_offset_is_clockwise_like_a_compass():
    sample = make(heading_offset_deg=10).step(fix(0, 0j), attitude(yaw=pi / 2))
    assert sample.heading == pytest.approx(radians(80))


@pytest.mark.parametrize(("read", "true"), [(0, 3), (90, 94), (180, 177), (270, 266)])
def test_the_deviation_goes_by_the_sine_and_cosine_of_the_compass_heading(read, true):
    compass = make(heading_sine_deg=4, heading_cosine_deg=3)
    sample = compass.step(fix(0, 0j), attitude(yaw=radians(90 - read)))
    assert wrap(sample.heading - radians(90 - true)) == pytest.approx(0, abs=1e-9)


def test_far_east_of_the_origin_true_north_leans_towards_the_origins_meridian():
    sample = NavigationFilter(LocalFrame(60, 0), GnssOptions()).step(
        Fix(0, 60, 1), attitude(yaw=pi / 2)
    )
    assert sample.heading == pytest.approx(radians(90 + 0.866), abs=1e-4)  # 1° × sin 60°


@given(st.floats(-pi, pi), st.floats(-2, 2), st.floats(-2, 2), st.floats(-0.5, 0.5))
def test_a_boat_that_turns_on_the_spot_stays_there_wherever_its_antenna_is(yaw, ahead, port, rate):
    antenna = rect(1, yaw) * complex(ahead, port)
    sample = make(antenna_forward=ahead, antenna_port=port).step(
        fix(0, 5 + antenna), attitude(yaw, rates=(0, 0, rate)), 1j * rate * antenna
    )
    assert sample[:2] + sample[3:] == pytest.approx((5, 0, 0, 0, rate), abs=1e-4)
    assert wrap(sample.heading - yaw) == pytest.approx(0, abs=1e-4)


@given(st.floats(-pi, pi), st.floats(-0.4, 0.4), st.floats(-0.4, 0.4))
def test_a_mast_that_rolls_and_pitches_does_not_move_the_boat(yaw, pitch, roll):
    turn, rates = Rotation.from_euler("ZYX", [yaw, pitch, roll]), (0.3, -0.2, 0.0)
    top = turn.apply([0, 0, 2])
    later = (turn * Rotation.from_rotvec([1e-6 * rate for rate in rates])).apply([0, 0, 2])
    velocity = complex(*(later - top)[:2]) / 1e-6
    sample = make(antenna_up=2).step(
        fix(0, complex(*top[:2])), attitude(yaw, pitch, roll, rates), velocity
    )
    assert sample[:2] + sample[3:5] == pytest.approx((0, 0, 0, 0), abs=1e-4)


@pytest.mark.parametrize("rate", [5, 10, 20])
def test_without_a_velocity_the_fixes_give_it_in_a_turn_without_lag(rate):
    navigation, noise, errors = make(), Random(1), []
    for step in range(60 * rate):
        angle = 0.2 * step / rate  # 1 m/s on a circle of 5 m.
        place = rect(5, angle) + complex(noise.gauss(0, 0.03), noise.gauss(0, 0.03))
        sample = navigation.step(fix(step / rate, place), attitude(angle + pi / 2))
        errors.append(complex(sample.surge - 1, sample.sway))
    errors = errors[2 * rate :]
    assert abs(sum(errors)) / len(errors) < 0.005
    assert (sum(abs(error) ** 2 for error in errors) / len(errors)) ** 0.5 < 0.04


def cruising():
    navigation = make()
    for step in range(30):
        navigation.step(fix(step / 10, complex(step / 10, 0)), attitude())
    return navigation


def test_a_jump_is_passed_on_for_the_gate_to_see_and_leaves_the_velocity_alone():
    sample = cruising().step(fix(3.0, 3 + 20j), attitude())
    assert (sample.north, sample.surge, sample.sway) == pytest.approx((20, 1, 0), abs=1e-3)


def test_a_fix_that_repeats_under_way_is_frozen_until_it_moves():
    navigation = cruising()
    for step in range(30, 80):
        with pytest.raises(NoSample, match="frozen"):
            navigation.step(fix(step / 10, 2.9 + 0j), attitude(yaw=step / 1000))
    assert navigation.step(fix(8.0, 5 + 0j), attitude()).east == pytest.approx(5)


def test_a_receiver_at_rest_may_repeat_itself():
    navigation = make()
    assert [navigation.step(fix(step / 10, 0j), attitude()).surge for step in range(5)] == [0] * 5


def test_a_velocity_that_is_not_finite_is_left_out():
    sample = cruising().step(fix(3.0, 3 + 0j), attitude(), complex(nan, 0))
    assert sample.surge == pytest.approx(1, abs=1e-3)


GOOD = fix(3.0, 3 + 0j)


@pytest.mark.parametrize(
    ("bad_fix", "bad_attitude", "reason"),
    [
        (GOOD._replace(found=False), attitude(), "no fix"),
        (GOOD._replace(variance=11**2), attitude(), "uncertain"),
        (GOOD._replace(variance=nan), attitude(), "uncertain"),
        (GOOD._replace(lat=nan), attitude(), "no place"),
        (GOOD._replace(lon=inf), attitude(), "no place"),
        (GOOD._replace(lat=0, lon=0), attitude(), "no place"),
        (GOOD._replace(time=2.9), attitude(), "stamp"),
        (GOOD, Attitude((0, 0, 0, 0), (0, 0, 0)), "no orientation"),
        (GOOD, attitude(rates=(0, 0, nan)), "no orientation"),
        (GOOD, attitude()._replace(yaw_variance=1.0), "heading is uncertain"),
        (GOOD, attitude(roll=pi), "points down"),
    ],
)
def test_what_cannot_be_believed_is_no_sample_and_does_no_harm(bad_fix, bad_attitude, reason):
    navigation = cruising()
    with pytest.raises(NoSample, match=reason):
        navigation.step(bad_fix, bad_attitude)
    assert navigation.step(GOOD, attitude()) == cruising().step(GOOD, attitude())
