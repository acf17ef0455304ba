"""`wakeline vehicle`, and simulating another boat than the controllers'."""

import re
from math import log

import numpy as np
import pytest

from checkouts import ROOT
from wakeline_bringup.loop import Loop
from wakeline_bringup.scenario import Scenario
from wakeline_core.files import built_in
from wakeline_core.vehicle_file import load_vehicle
from wakeline_sim.simulator import built_in_plant
from wakeline_studies import performance
from wakeline_tools.cli import main

SHEET = str(ROOT / "test" / "stored" / "1" / "data_sheet.yaml")


def test_a_data_sheet_shows_its_estimates_and_can_be_written_out(tmp_path, capsys):
    assert main(["vehicle", SHEET, "--out", str(tmp_path / "full.yaml")]) == 0
    said = capsys.readouterr().out
    assert re.search(r"hull.yaw.inertia .* estimated", said)
    assert re.search(r"thrusters.max_force .* the file", said)
    assert "top speed          3.00 m/s" in said
    assert load_vehicle(str(tmp_path / "full.yaml")) == load_vehicle(SHEET)


@pytest.mark.parametrize("name", built_in("vehicle"))
def test_every_built_in_vehicle_is_shown_and_written_as_it_is(tmp_path, capsys, name):
    assert main(["vehicle", name, "--out", str(tmp_path / "copy.yaml")]) == 0
    assert "estimated" not in capsys.readouterr().out
    copy, vehicle = load_vehicle(str(tmp_path / "copy.yaml")), load_vehicle(name)
    assert copy.limits.speed == pytest.approx(vehicle.limits.speed, rel=1e-3)
    assert copy.dead_time == pytest.approx(vehicle.dead_time)


def test_the_otters_figures_follow_from_its_linear_drag():
    otter = load_vehicle("otter")
    mass, drag, brake, late = 85.5, 77.6, 2 * 66.7, 0.4
    assert performance.top_speed(otter) == pytest.approx(2 * 119.7 / drag)
    coasting = performance.stop(otter, 2.0, astern=False)
    assert coasting.metres == pytest.approx(0.9 * 2 * mass / drag + 2 * late, rel=1e-3)
    braking = mass / drag * (2 - brake / drag * log(1 + 2 * drag / brake))
    assert performance.stop(otter, 2.0, astern=True).metres == pytest.approx(
        braking + 2 * late, rel=1e-3
    )


def test_the_response_of_a_first_order_hull_is_its_own_delay_and_lag(tmp_path):
    axis = "{inertia: 10, linear_drag: 20, quadratic_drag: 0}"
    (tmp_path / "a.yaml").write_text(
        f"format_version: 1\nhull: {{surge: {axis}, sway: {axis}, yaw: {axis}}}\n"
        "thrusters: {max_force: 50, delay: 0.2, layout: [{position: [0, 1]}, {position: [0, -1]}]}"
    )
    response = performance.yaw_response(load_vehicle(str(tmp_path / "a.yaml")), 1.0)
    assert response == pytest.approx((0.2, 0.5), abs=0.005)


def test_the_simulated_boat_may_come_from_another_file():
    otter = load_vehicle("otter")
    loops = (
        Loop(Scenario.make("line", "catamaran", {"sim.vehicle": "otter"})),
        Loop(Scenario.make("line", "catamaran"), lambda _, options: built_in_plant(otter, options)),
        Loop(Scenario.make("line", "catamaran")),
    )
    for loop in loops:
        loop.run_for(2)
    chosen, by_hand, nominal = (loop.track["surge"] for loop in loops)
    assert np.array_equal(chosen, by_hand)
    assert chosen[-1] < 0.8 * nominal[-1]


def test_a_true_vehicle_with_other_actuators_is_refused(tmp_path, capsys):
    assert main(["sim", "line", "--true-vehicle", "rudder_boat", "--out", str(tmp_path / "a")]) == 2
    assert "rudder_boat has 1 thrusters and 1 servos" in capsys.readouterr().err
    assert not (tmp_path / "a").exists()
