from dataclasses import replace
from math import exp

import pytest
from hypothesis import given
from hypothesis import strategies as st

from wakeline_core.late_force import LateForce
from wakeline_core.vehicle_file import load_vehicle


def thruster(delay, lag):
    return LateForce(replace(load_vehicle("medusa"), thruster_delay=delay, thruster_lag=lag))


def test_a_step_arrives_after_the_delay_and_rises_with_the_lag():
    force, impulse = thruster(0.3, 0.2), 0.0
    for tick in range(1, 20):
        impulse += 0.1 * force.step(1.0, 0.1)
        since = max(tick / 10 - 0.3, 0.0)
        assert impulse == pytest.approx(since - 0.2 * (1 - exp(-since / 0.2)), abs=1e-9)


@given(
    st.floats(0, 1),
    st.floats(0, 0.5),
    st.lists(st.tuples(st.floats(-50, 50), st.sampled_from([0, 0.01, 0.1, 0.37, 1])), max_size=20),
)
def test_every_impulse_arrives_in_the_end_however_uneven_the_steps(delay, lag, commands):
    force = thruster(delay, lag)
    arrived = sum(dt * force.step(command, dt) for command, dt in commands + [(0.0, 1.0)] * 15)
    assert arrived == pytest.approx(sum(command * dt for command, dt in commands), abs=1e-5)
