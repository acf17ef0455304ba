"""A sound boat in rivers and rough weather, and in more than it can stem."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from following import current, drawn, loop_for
from ordinary_day import on_a_hard_day
from wakeline_bringup.loop import Loop, simulate
from wakeline_bringup.scenario import Scenario
from wakeline_core.vehicle_file import load_vehicle

slow = pytest.mark.slow
CASES = Path(__file__).parents[1] / "cases"
RIVER = {"sim.weather": "ordinary", **current(90, 1.0)}
STEERING_ALONE = {"failsafe.response_action": "warn"}


def in_the_river(case):
    result = simulate(Scenario.make(str(CASES / case), "blueboat", RIVER))
    assert result.summary["completed"], result.summary["reason"]
    return result.track


def eastward(length, vehicle, settings):
    mission = drawn(f"waypoints: [[0, 0], [{length}, 0]]", speed=1)
    return Loop(Scenario.make(mission, vehicle, settings))


@slow
@pytest.mark.parametrize(
    ("day", "plant", "vehicle", "most"),
    [
        ("rough", "built-in", "catamaran", 0.3),
        ("rough", "independent", "otter", 0.2),
        ("river", "built-in", "otter", 0.15),
        ("river", "independent", "catamaran", 0.15),
    ],
)
def test_the_lawnmower_is_kept_on_a_hard_day_from_all_round(day, plant, vehicle, most):
    errors, states = zip(*(on_a_hard_day(day, plant, vehicle, s) for s in range(6)), strict=True)
    assert np.mean(errors) <= most
    assert set().union(*states) == {"following", "done"}


def test_transects_of_a_river_are_run_at_the_planned_speed_and_held_bow_upstream():
    track = in_the_river("transects.yaml")
    east, north, begun = track["slow_east"], track["slow_north"], track["t"] > 40
    crossing = begun & (np.abs(north) < 20)
    over_ten_seconds = (np.abs(north[100:] - north[:-100]) / 10)[crossing[100:] & crossing[:-100]]
    assert over_ten_seconds == approx(0.3, rel=0.1)
    holding = begun & (track["state"] == "holding")
    assert np.count_nonzero(holding) >= 290
    assert np.hypot(east, np.abs(north) - 24)[holding].max() < 0.5
    assert track["heading_deg"][begun] == approx(270, abs=30)


@pytest.mark.parametrize(("case", "most"), [("bridge.yaml", 0.3), ("downstream.yaml", 1.0)])
def test_a_line_up_or_down_a_river_is_kept(case, most):
    assert np.abs(in_the_river(case)["slow_north"]).max() < most


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=slow) for seed in (1, 2))])
def test_a_boat_that_runs_before_a_rough_sea_turns_about_in_a_few_lengths(seed):
    weather = {"sim.weather": "rough", "sim.weather_from_deg": 270, "sim.seed": seed}
    loop = eastward(300, "blueboat", weather)
    loop.run_for(30)
    loop.follower.home()
    loop.run_for(15)
    east = loop.track["east"][300:]
    assert east.max() < east[0] + 8
    assert east[-1] < east.max() - 3


@pytest.mark.parametrize("vehicle", ["otter", pytest.param("rudder_boat", marks=slow)])
def test_in_a_current_beyond_it_a_boat_says_so_stems_it_flat_out_and_then_goes_on(vehicle):
    boat = load_vehicle(vehicle)
    flat_out = boat.hull.surge.speed_under(sum(unit.max_force for unit in boat.thrusters))
    loop = eastward(40, vehicle, {"sim.faults": f"cross_current={flat_out + 1}@10+70"})
    status = loop.run_for(75)
    assert (status.state, status.fault, status.warning) == ("following", "overpowered", True)
    assert loop.track["heading_deg"][-1] == approx(180, abs=10)
    assert np.ptp(loop.track["north"][-300:]) / 30 < 1.1
    assert loop.run_for(200).state == "done"
    assert set(loop.track["state"]) == {"following", "done"}


def test_a_tide_that_falls_slowly_through_the_boats_own_speed_is_waited_out():
    tide = {**current(270, 1.2 * load_vehicle("medusa").limits.speed), "sim.tide_period": 800}
    loop = eastward(10, "medusa", tide)
    assert "overpowered" in {loop.tick().fault for _ in range(2000)}
    assert set(loop.track["state"]) == {"following", "done"}


@slow
def test_a_wind_that_is_too_strong_is_named_too():
    storm = {"sim.wind_speed": 32, "sim.weather_from_deg": 70}
    loop = eastward(60, "otter", {**storm, **STEERING_ALONE})
    assert "overpowered" in {loop.tick().fault for _ in range(900)}
    assert loop.follower.status.state == "following"


def test_after_a_switch_to_preview_its_regulator_acts_at_once():
    loop = loop_for("lawnmower", "los")
    loop.run_for(20)
    loop.follower.set_method("preview")
    loop.tick()
    assert loop.chain.signals.reference.ahead.share == 1
