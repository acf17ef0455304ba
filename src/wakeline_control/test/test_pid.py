from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from wakeline_control.pid import Pid, PidGains

GAINS = PidGains(kp=2.0, ki=0.5, kd=3.0, feed_forward=0.5, integral_limit=4.0)


def wound(errors, achieved=None):
    pid = Pid(GAINS)
    for error in errors:
        pid.integrate(error, pid.output if achieved is None else achieved, 0.1)
        pid.step(error, 0.0, 0.0)
    return pid


def test_the_output_is_the_textbook_sum():
    # 2 × 1.5, plus 0.5 × 1 m × 2 s, less 3 × 0.2, plus half of 8.
    assert wound([1.0] * 20).step(1.5, 0.2, 8.0) == pytest.approx(3 + 1 - 0.6 + 4)


def test_damping_acts_on_the_measured_rate_so_a_step_of_the_reference_gives_no_kick():
    pid = Pid(GAINS)
    pid.step(0.0, 0.0, 0.0)
    assert pid.step(10.0, 0.0, 0.0) == GAINS.kp * 10


@given(st.lists(st.floats(-1e3, 1e3), max_size=50))
def test_the_integral_keeps_within_its_limit(errors):
    assert abs(wound(errors).integral) <= GAINS.integral_limit


def test_the_integral_stops_while_the_output_is_not_achieved_and_may_still_unwind():
    pid = wound([1.0] * 100, achieved=0.5)
    assert pid.integral == pytest.approx(0.05)  # The one step before anything was asked for.
    pid.integrate(-1.0, 0.5, 0.1)
    assert pid.integral == pytest.approx(0.0)


def test_a_new_integral_gain_gives_no_jolt():
    pid = wound([1.0] * 20)
    before = pid.step(0.0, 0.0, 0.0)
    pid.gains = replace(GAINS, ki=50.0)
    assert pid.step(0.0, 0.0, 0.0) == before == pytest.approx(1.0)
