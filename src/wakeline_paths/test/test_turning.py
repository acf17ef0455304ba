"""The plan asks only for turns and speeds that the hull can hold."""

from math import sqrt

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from wakeline_core.files import Source
from wakeline_core.vehicle_file import load_vehicle, read_vehicle
from wakeline_paths.formats.mission_file import read_mission_file
from wakeline_paths.planning.planner import plan

SKIDDER = read_vehicle(
    Source(
        "skidder.yaml",
        b"""
format_version: 1
hull:
  surge: {inertia: 30, linear_drag: 0, quadratic_drag: 4}
  sway: {inertia: 50, linear_drag: 30, quadratic_drag: 0}
  yaw: {inertia: 6, linear_drag: 1.5, quadratic_drag: 2}
thrusters:
  {delay: 0.2, lag: 0.15, max_force: 40, max_reverse_force: 20,
   layout: [{position: [-0.5, 0.4]}, {position: [-0.5, -0.4]}]}
""",
    )
)


def bend(vehicle, speed, radius, run=30):
    line, arc = f"line: {{length: {run}}}", f"radius: {radius}, angle_deg: 90, direction: clockwise"
    text = f"format_version: 1\nspeed: {speed}\nsections: [{line}, arc: {{{arc}}}, {line}]"
    return plan(read_mission_file(Source("bend.yaml", text.encode())), vehicle)


def test_a_bend_leaves_three_tenths_of_the_turn_rate_for_corrections():
    otter = load_vehicle("otter")
    route = bend(otter, 1.5, 10)
    assert route.plan.at(38) / 10 == pytest.approx(0.7 * otter.limits.yaw_rate)
    assert "so it slows" in route.warnings[0]


def test_the_ideal_vehicle_needs_no_reserve():
    assert bend(load_vehicle("kinematic"), 2, 1).plan.at(30.8) == 2


def test_a_hull_that_slips_goes_no_faster_than_its_thrusters_can_overcome_the_munk_moment():
    # v = 30 u² / (30 R), so the moment is 20 u³ / R. A quarter of (40 + 20) 0.4 N m is 6.
    route, held = bend(SKIDDER, 1.5, 3), (6 * 3 / 20) ** (1 / 3)
    assert route.plan.at(32) == pytest.approx(held, rel=2e-3)
    # The slip lasts m_u / d_v = 1 s for each fall by a factor e.
    assert route.plan.at(30 + 1.5 * np.pi + 2 * held) == pytest.approx(held, rel=2e-3)
    assert route.plan.at(45) == 1.5


def test_no_speed_is_planned_at_which_a_sheer_outgrows_the_dead_time():
    route = bend(SKIDDER, 3, 500)
    u = max(route.plan.values)
    growth = np.linalg.eigvals([[-30 / 50, -30 * u / 50], [-20 * u / 6, -1.5 / 6]]).real.max()
    assert growth == pytest.approx(1 / (0.2 + 0.15 + 0.05))
    assert "on a course" in route.warnings[0]


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.floats(0.3, 3), st.floats(0.5, 20), st.floats(0.1, 10))
def test_the_plan_stays_whole_however_near_a_bend_is_to_its_ends(speed, radius, run):
    route = bend(SKIDDER, speed, radius, run)
    positions, speeds = map(np.array, route.plan)
    assert (positions[0], positions[-1]) == pytest.approx((0, route.length))
    assert (np.diff(positions) > 0).all()
    assert 0 < speeds.min() <= speeds.max() <= speed
    most = np.sqrt(2 * SKIDDER.limits.acceleration * np.diff(positions))
    assert (np.sqrt(np.abs(np.diff(speeds**2))) <= most + sqrt(1e-6)).all()
    assert 20 * route.plan.at(run + radius) ** 3 / radius <= 6.001
