"""Hard turns, by boats that are weak astern and whose yaw drag grows with speed."""

from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import linprog

from boats import plant_of
from following import current, drawn
from wakeline_bringup.loop import simulate
from wakeline_bringup.scenario import Scenario
from wakeline_core.authority import balanced_moment
from wakeline_core.files import Source
from wakeline_core.vehicle_file import load_vehicle, read_vehicle

SHEET = Path(__file__).parents[1] / "stored" / "1" / "data_sheet.yaml"
BLUEBOAT = load_vehicle("blueboat")


def from_a_data_sheet(astern):
    text = f"{SHEET.read_text()}  max_reverse_force: {astern}\n"  # It ends with its thrusters.
    return read_vehicle(Source("sheet.yaml", text.encode()))


def swing_at_the_far_end(vehicle, settings=None, **plant):
    mission = drawn("waypoints: [[30, 0], [0, 0]]", speed=1.5, start="{east: 0, north: 0}")
    result = simulate(Scenario.make(mission, vehicle, settings), **plant)
    assert result.summary["completed"]
    return np.abs(result.track["north"][result.track["t"] > 10]).max()


@pytest.mark.parametrize("name", ["blueboat", "otter", "medusa", "medusa_vector"])
def test_the_moment_without_a_push_is_that_of_a_linear_programme(name):
    vehicle = load_vehicle(name)
    push, _, turn = np.array([unit.wrench for unit in vehicle.thrusters]).T
    bounds = [(-unit.max_reverse_force, unit.max_force) for unit in vehicle.thrusters]
    most = [-linprog(side * turn, A_eq=[push], b_eq=[0], bounds=bounds).fun for side in (1, -1)]
    assert balanced_moment(vehicle) == pytest.approx(min(most), rel=1e-5)


@pytest.mark.parametrize("vehicle", [BLUEBOAT, from_a_data_sheet(10)], ids=["fitted", "weak"])
@pytest.mark.parametrize("settings", [{}, current(0), current(90), current(270)])
def test_it_turns_about_within_half_its_beam(vehicle, settings):
    assert swing_at_the_far_end(vehicle, settings) < 0.93 / 2


def test_it_turns_about_within_its_length_on_a_file_that_is_only_an_estimate():
    assert swing_at_the_far_end(from_a_data_sheet(24), make_plant=plant_of(BLUEBOAT)) < 1.2


def test_a_survey_that_begins_with_a_turn_about_at_the_fence_is_completed():
    box = "polygon: [[0, 0], [60, 0], [60, 37], [0, 37]], spacing: 21, course_deg: 90"
    mission = drawn(f"survey: {{{box}, keep_in: true}}", speed=1.5, start="{east: 8, north: 8}")
    result = simulate(Scenario.make(mission, BLUEBOAT))
    assert result.summary["completed"] and result.track["east"].min() > 1.5


def test_bends_are_planned_slowly_enough_to_be_held():
    result = simulate(Scenario.make("tour", BLUEBOAT, {"mission.speed": 2}))
    assert result.summary["completed"] and np.abs(result.track["cross_track"]).max() < 0.93 / 2


def test_a_boat_that_cannot_reverse_still_makes_way_to_turn():
    assert 1.2 < swing_at_the_far_end(from_a_data_sheet(0)) < 10
