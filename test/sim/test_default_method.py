"""What docs/results.md promises of the default method, and of the two that came with it."""

from cmath import rect
from itertools import product
from math import asin, cos, sin, tau

import numpy as np
import pytest

from boats import rms_after
from wakeline_bringup.loop import Loop, simulate
from wakeline_bringup.scenario import Scenario
from wakeline_core.files import Source
from wakeline_core.vehicle_file import load_vehicle, read_vehicle

PATHS = ["lawnmower", "lemniscate"]
slow = pytest.mark.slow


def current(angle, speed=0.2):
    return {"sim.current_east": speed * cos(angle), "sim.current_north": speed * sin(angle)}


def scaled(*scales):
    names = ("mass", "drag", "thrust", "delay")
    return {f"sim.{name}_scale": scale for name, scale in zip(names, scales, strict=True)}


def follow(mission, settings, vehicle="medusa"):
    result = simulate(Scenario.make(mission, vehicle, settings))
    assert result.summary["completed"]
    assert not result.summary["fallbacks"]
    return result


def some_quick(values, quick):
    return [pytest.param(x, marks=() if i in quick else slow) for i, x in enumerate(values)]


@pytest.mark.parametrize("path", PATHS)
@pytest.mark.parametrize("seed", some_quick(range(1000, 1010), quick=[0, 1]))
def test_a_centimetre_in_still_water_on_little_thrust(path, seed):
    summary = follow(path, {"sim.seed": seed}).summary
    assert summary["methods"] == ["preview"]
    assert summary["cross_track_rms_m"] <= 0.01
    assert summary["mean_thrust_n"] <= 3.6


@pytest.mark.parametrize("path", PATHS)
@pytest.mark.parametrize("eighth", some_quick(range(8), quick=[2, 5]))
@pytest.mark.parametrize(("sensor", "bound"), [(True, 0.015), (False, 0.04)])
def test_in_a_current_with_and_without_a_water_speed_sensor(path, eighth, sensor, bound):
    settings = {**current(eighth * tau / 8), "sim.seed": eighth, "sim.water_speed": sensor}
    track = follow(path, settings).track
    assert rms_after(track, 30) <= bound
    found = (track["current_east"] + 1j * track["current_north"])[300:]
    assert np.abs(found - rect(0.2, eighth * tau / 8)).max() < (0.01 if sensor else 0.025)


@pytest.mark.parametrize("path", PATHS)
@pytest.mark.parametrize("corner", some_quick(range(16), quick=[3, 9]))
def test_in_a_current_with_every_figure_30_percent_off(path, corner):
    scales = list(product((0.7, 1.3), repeat=4))[corner]
    settings = {**current(corner), **scaled(*scales), "sim.seed": corner}
    assert rms_after(follow(path, settings).track, 30) <= 0.04


@pytest.mark.parametrize("vehicle", ["catamaran", "otter", "medusa_vector", "kinematic"])
def test_a_file_with_no_gains_gives_centimetres_on_any_vehicle(vehicle):
    assert rms_after(follow("lawnmower", {"mission.speed": 1.0}, vehicle).track) <= 0.02


def test_an_error_in_thrust_is_not_taken_for_a_current():
    settings = {**current(1.0), **scaled(1, 1, 0.7, 1), "sim.water_speed": False}
    track = follow("lawnmower", settings).track
    # Taken as it comes, the model's 0.1 m/s of excess speed would show as a current from ahead.
    found = (track["current_east"] + 1j * track["current_north"])[900:]
    assert np.abs(found - rect(0.2, 1.0)).max() < 0.035
    assert rms_after(track, 30) <= 0.04


@pytest.mark.parametrize("sensor_first", [True, False])
def test_the_water_speed_sensor_may_come_and_go_under_way(sensor_first):
    loop = Loop(
        Scenario.make("lawnmower", "medusa", {**current(2), "sim.water_speed": sensor_first})
    )
    loop.run_for(70)
    simulator = loop.simulator
    simulator.options = simulator.options.changed("sim", {"water_speed": not sensor_first})
    loop.run_for(60)
    assert np.abs(loop.track["cross_track"][700:]).max() < 0.06


def test_a_sudden_current_is_absorbed():
    loop = Loop(Scenario.make("line"))
    loop.run_for(60)
    loop.simulator.options = loop.simulator.options.changed("sim", {"current_north": 0.2})
    loop.run_for(60)
    error = np.abs(loop.track["cross_track"])
    assert error.max() < 0.6
    assert error[900:].max() < 0.03


@pytest.mark.parametrize("vehicle", ["medusa", "catamaran", "otter"])
def test_a_fast_approach_does_not_overshoot(vehicle):
    track = follow("line", {"sim.start_north": 10, "mission.speed": 1.2}, vehicle).track
    assert track["cross_track"].min() > -0.25
    assert rms_after(track, 40) < 0.02


@pytest.mark.parametrize("method", ["preview", "alos"])
def test_a_drift_that_nothing_measures_is_learnt(method):
    settings = {"follower.method": method, "current.enabled": False, "sim.current_north": 0.15}
    loop = Loop(Scenario.make("line", "medusa", settings))
    loop.run_for(150)
    assert rms_after(loop.track, 110) < 0.02
    # The crab angle that cancels the drift, as a compass heading.
    crab = np.degrees(asin(0.15 / loop.track["water_surge"][-300:].mean()))
    assert loop.track["heading_deg"][-300:].mean() == pytest.approx(90 + crab, abs=0.5)


def test_the_vector_field_approaches_at_the_angle_of_its_formula():
    settings = {"follower.method": "vector_field", "sim.start_north": 12, "sim.sensors": "perfect"}
    track = follow("line", {**settings, "vector_field.approach_angle": 0.9}, "kinematic").track
    off, angle = track["cross_track"][100:400], np.radians(track["heading_deg"][100:400] - 90)
    assert angle == pytest.approx(0.9 * 2 / np.pi * np.arctan(off / 2.0), abs=0.01)


@pytest.mark.parametrize("vehicle", ["otter", "catamaran"])
def test_the_regulator_keeps_to_the_limit_on_yaw_rate(vehicle):
    text = load_vehicle(vehicle).source.content + b"limits: {yaw_rate: 0.1}\n"
    slow_to_turn = read_vehicle(Source("boat.yaml", text))
    track = follow("line", {"sim.start_north": 1.5, "mission.speed": 1.5}, slow_to_turn).track
    assert 0.08 < np.abs(track["yaw_rate"]).max() < 0.11
    assert rms_after(track, 25) < 0.02
