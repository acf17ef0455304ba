import casadi
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wakeline_core.hull import Axis, Hull

HULL = Hull(Axis(50.0, 1.0, 20.0), Axis(80.0, 40.0, 10.0), Axis(5.0, 2.0, 4.0))
MOTION, WRENCH = (1.0, -0.5, 0.2), (30.0, 0.0, 1.0)
# (30 - 8 - 21) / 50, (0 - 10 + 22.5) / 80 and (1 + 15 - 0.56) / 5.
WORKED_OUT = (0.02, 0.15625, 3.088)
speeds = st.floats(-5, 5)


def test_floats_give_the_accelerations_worked_out_from_the_equations():
    assert HULL.accelerations(*MOTION, WRENCH) == pytest.approx(WORKED_OUT)


def test_arrays_give_them_for_each_element_and_for_the_mirror_image():
    mirrored = np.array([[1, 1], [1, -1], [1, -1]])
    motion, wrench, expected = (np.c_[list(x)] * mirrored for x in (MOTION, WRENCH, WORKED_OUT))
    assert np.array(HULL.accelerations(*motion, wrench)) == pytest.approx(expected)


def test_symbols_give_them_too_and_the_damping_is_the_derivative_of_the_drag():
    u, v, r = symbols = [casadi.SX.sym(name) for name in "uvr"]
    slope = casadi.jacobian(HULL.sway.drag(v), v)
    function = casadi.Function("hull", symbols, [*HULL.accelerations(u, v, r, WRENCH), slope])
    expected = [*WORKED_OUT, HULL.sway.damping(MOTION[1])]
    assert [float(value) for value in function(*MOTION)] == pytest.approx(expected)


@given(speeds, speeds, speeds)
def test_the_coupling_between_axes_does_no_work(u, v, r):
    assert np.dot(HULL.coupling(u, v, r), (u, v, r)) == pytest.approx(0, abs=1e-9)


def test_the_mean_acceleration_is_close_to_that_of_the_exact_exponential():
    axis, seconds = Axis(10.0, 5.0, 0.0), 0.2
    exact = (3.0 / 5.0 - 1.0) * (1 - np.exp(-seconds * 5.0 / 10.0)) / seconds
    assert axis.mean_acceleration(1.0, 3.0, seconds) == pytest.approx(exact, rel=1e-3)


def test_speed_drag_and_the_munk_scale_enter_as_the_equations_say():
    hull = Hull(HULL.surge, Axis(80.0, 40.0, 10.0, 6.0), Axis(5.0, 2.0, 4.0, 3.0, 0.2))
    # Astern at 2 m/s: (0 + 20 + 22.5 + 6) / 80 and (1 - 0.2 * 30 - 0.56 - 1.2) / 5.
    assert hull.accelerations(-2.0, -0.5, 0.2, WRENCH)[1:] == pytest.approx((0.60625, -1.352))


@given(speeds, speeds)
def test_the_steady_speed_under_a_drag_is_the_speed_that_gave_it(speed, surge):
    axis = Axis(80.0, 40.0, 10.0, 6.0)
    assert axis.speed_under(axis.drag(speed, surge), surge) == pytest.approx(speed, abs=1e-9)
