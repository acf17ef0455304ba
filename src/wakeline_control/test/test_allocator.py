from dataclasses import replace
from math import inf, nan, radians

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog, lsq_linear

from wakeline_control.allocation.allocator import Allocator
from wakeline_control.allocation.bounded import bounded_least_squares
from wakeline_core.actuators import Thruster
from wakeline_core.signals import Wrench
from wakeline_core.vehicle_file import load_vehicle

MEDUSA, VECTOR = load_vehicle("medusa"), load_vehicle("medusa_vector")
LOPSIDED = replace(
    VECTOR,
    thrusters=(
        Thruster(-0.5, 0.3, 0.0, 50.0, 20.0, 2.0),
        Thruster(-0.5, -0.2, 0.0, 30.0, 30.0, 1.0),
        Thruster(0.6, 0.0, radians(90), 10.0, 10.0, 1.5),
    ),
)
vehicles = st.sampled_from([MEDUSA, VECTOR, LOPSIDED])
demands = st.builds(Wrench, *[st.floats(-200, 200) | st.floats(-1e12, 1e12)] * 3)


def test_within_limits_the_forces_are_those_of_the_authors_pseudo_inverse():
    # Their frame has y to starboard, so sway and yaw change sign.
    assert Allocator(MEDUSA).share(Wrench(10, 0, -1)).force == pytest.approx((8.3333, 1.6667), 1e-4)
    theirs = np.array(
        [
            [0.3536, -0.4063, 0.8176],
            [0.3536, 0.4063, -0.8176],
            [0.3536, 0.3009, 0.8176],
            [0.3536, -0.3009, -0.8176],
        ]
    )
    forces = Allocator(VECTOR).share(Wrench(10, 20, 3)).force
    assert forces == pytest.approx(theirs @ [10, -20, -3], abs=0.01)


def test_commands_go_through_the_inverse_of_the_thrust_curve():
    assert Allocator(MEDUSA).share(Wrench(surge=-18)).command == pytest.approx((-0.5, -0.5))


@given(vehicles, demands)
def test_any_demand_gives_thrust_within_limits_and_a_true_account_of_it(vehicle, demand):
    thrust = Allocator(vehicle).share(demand)
    for thruster, force, command in zip(vehicle.thrusters, *thrust[:2], strict=True):
        assert -thruster.max_reverse_force <= force <= thruster.max_force
        assert thruster.force(command) == pytest.approx(force, abs=1e-9)
    effects = np.array([thruster.wrench for thruster in vehicle.thrusters])
    assert thrust.wrench == pytest.approx(thrust.force @ effects, abs=1e-9)


@given(vehicles, st.floats(-500, 500), st.floats(-8, 8))
def test_at_full_throttle_the_turn_is_kept_and_the_speed_given_up(vehicle, surge, yaw):
    assert Allocator(vehicle).share(Wrench(surge, 0, yaw)).wrench.yaw == pytest.approx(
        yaw, abs=0.02
    )


def test_no_more_speed_is_given_up_than_the_turn_needs():
    best = linprog([-1, -1], A_eq=[[-0.15, 0.15]], b_eq=[3], bounds=(-36, 36))
    assert Allocator(MEDUSA).share(Wrench(100, 0, 3)).wrench.surge == pytest.approx(-best.fun, 0.01)


@given(st.floats(-50, 20), st.sampled_from([-100, 100]))
def test_a_hull_whose_yaw_drag_grows_with_speed_is_not_pushed_ahead_to_turn_it(surge, yaw):
    # At 0.285 m to either side, one thruster gives all its 27.6 N astern, and the other the rest.
    wrench = Allocator(load_vehicle("blueboat")).share(Wrench(surge, 0, yaw)).wrench
    push = max(surge, 0)
    assert wrench.surge == pytest.approx(push, abs=0.2)
    assert wrench.yaw / np.sign(yaw) == pytest.approx(0.285 * (2 * 27.6 + push), abs=0.1)


@pytest.mark.parametrize("bad", [nan, inf])
def test_a_demand_that_is_not_finite_gives_zero_thrust(bad):
    assert Allocator(MEDUSA).share(Wrench(5, 0, bad)).force == (0, 0)


@pytest.mark.parametrize("thrusters", [2, 3, 4, 8])
def test_bounded_least_squares_does_as_well_as_scipy(thrusters):
    random = np.random.default_rng(thrusters)
    for _ in range(150):
        effects = random.normal(size=(3, thrusters)) * [[1], [1], [100]] / 72
        matrix = np.vstack([effects, np.eye(thrusters) * 1e-3 / 36])
        target = np.append(random.uniform(-2, 2, 3) * [1, 1, 100], np.zeros(thrusters))
        low, high = -random.choice([0.0, 20.0, 36.0], thrusters), np.full(thrusters, 36.0)
        ours = bounded_least_squares(matrix, target, low, high)
        theirs = lsq_linear(matrix, target, (low, high), method="bvls").x
        assert np.all((low <= ours) & (ours <= high))
        miss = [np.linalg.norm(matrix @ x - target) for x in (ours, theirs)]
        assert miss[0] <= miss[1] + 1e-6
