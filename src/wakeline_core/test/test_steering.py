from math import cos, exp, radians, sin

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wakeline_core.steering import MovingServo, Rudder, Servo
from wakeline_core.vehicle_file import load_vehicle

SERVO = Servo(max_angle=0.6, rate=1.0, delay=0.05, lag=0.1)
RUDDER = Rudder(-0.7, 0.0, 0.01, 3.0, radians(20), 0.5, 0, SERVO)


@pytest.mark.parametrize(
    ("surge", "thrust", "flow"),
    [
        (2.0, 0.0, 20.5),
        (0.0, 30.0, 15.0),
        (2.0, 30.0, 35.5),
        (2.0, -30.0, 20.5),
        (-2.0, 0.0, -20.5),
    ],
)
def test_lift_comes_from_the_speed_and_from_the_wash_of_thrust_ahead(surge, thrust, flow):
    ahead, aside = RUDDER.force(0.1, surge, thrust)
    assert aside == pytest.approx(flow * 3.0 * 0.1)
    assert ahead * flow < 0


def test_past_the_stall_the_lift_falls_and_the_drag_goes_on_rising():
    ahead, aside = RUDDER.force(np.radians([-35, 10, 20, 25, 30, 35]), 2.0, 0.0)
    assert aside / aside[2] == pytest.approx([-0.6, 0.5, 1.0, 0.8, 0.6, 0.6])
    assert (np.diff(ahead[1:]) < 0).all()


def test_a_servo_waits_then_slews_at_its_rate_then_closes_with_its_lag():
    servo = MovingServo(SERVO)
    servo.command(1.0)
    angles = [servo.advance(seconds) for seconds in (0.05, 0.3, 0.2, 0.1)]
    assert angles == pytest.approx([0.0, 0.3, 0.5, 0.6 - 0.1 * exp(-1)])


@given(st.floats(-1, 1), st.floats(-1, 1), st.floats(0, 1), st.floats(0, 1))
def test_a_servo_ends_at_the_same_angle_however_the_time_is_divided(start, target, one, two):
    halves = SERVO.turned(SERVO.turned(start, target, one), target, two)
    assert halves == pytest.approx(SERVO.turned(start, target, one + two), abs=1e-9)


def test_a_steered_thruster_pushes_along_its_angle():
    x, y = 100 * cos(0.5), 100 * sin(0.5)
    wrench = load_vehicle("wamv").wrench([100.0, 0.0], [0.5, -1.0], 2.0)
    assert wrench == pytest.approx((x, y, -2.37 * y - 1.03 * x))


@pytest.mark.parametrize(
    ("name", "pivots", "sideways"),
    [("rudder_boat", False, False), ("wamv", True, True), ("otter", True, False)],
)
def test_a_vehicle_says_what_it_can_do(name, pivots, sideways):
    vehicle = load_vehicle(name)
    assert (vehicle.can_pivot, vehicle.fully_actuated) == (pivots, sideways)
    assert vehicle.can_reverse and (vehicle.turning_radius > 0) != pivots
