"""Stops, corners and speeds in a current that is strong for the vehicle, and hulls that slip."""

import numpy as np
import pytest

from following import current
from wakeline_bringup.loop import Loop, simulate
from wakeline_bringup.scenario import Scenario
from wakeline_core.files import Source
from wakeline_core.vehicle_file import load_vehicle, read_vehicle
from wakeline_paths.formats.mission_file import read_mission_file

slow = pytest.mark.slow
HOLD = "waypoints: [[0, 0], {east: 25, north: 0, hold: 30}]"
LEG = "waypoints: [[0, 0], [60, 0]]"
CRAWL = "waypoints: [[0, 0], [15, 0]]"
RIVER = "waypoints: [[0, 0], [60, 0], [60, 8], [0, 8], [0, 16], [60, 16]]"
LANES = "sections: [survey: {polygon: [[0, 0], [60, 0], [60, 20], [0, 20]], spacing: 5}]"
LOADED_CATAMARAN = b"""
format_version: 1
hull:
  surge: {inertia: 30, linear_drag: 0, quadratic_drag: 4.45}
  sway: {inertia: 52, linear_drag: 11, quadratic_drag: 32.5}
  yaw: {inertia: 5.802, linear_drag: 1.497, quadratic_drag: 2.253}
thrusters:
  {delay: 0.1996, lag: 0.2002, max_force: 40, max_reverse_force: 22,
   layout: [{position: [-0.5, 0.36]}, {position: [-0.5, -0.36]}]}
"""


def scenario(route, vehicle, speed, settings):
    text = f"format_version: 1\nspeed: {speed}\n{route}"
    mission = read_mission_file(Source("route.yaml", text.encode()))
    return Scenario.make(mission, vehicle, settings)


def sail(*args):
    result = simulate(scenario(*args))
    assert result.summary["completed"], result.summary["reason"]
    assert "failsafe" not in result.track["state"]
    return result.track


def furthest_from_the_hold(track):
    arrived = np.maximum.accumulate(track["east"] > 24.5)
    assert np.count_nonzero(track["state"] == "holding") >= 290
    return np.hypot(track["east"] - 25, track["north"])[arrived].max()


@pytest.mark.parametrize(
    ("flow", "towards", "speed"),
    [
        (0.5, 90, 0.5),
        (1.0, 90, 0.5),
        (0.5, 50, 1.5),
        *(
            pytest.param(flow, towards, speed, marks=slow)
            for flow, speed in ((0.35, 1.0), (1.0, 1.5))
            for towards in (70, 50, 25, 0, 320)
        ),
    ],
)
def test_a_hold_is_kept_within_two_metres_whichever_way_the_current_runs(flow, towards, speed):
    assert furthest_from_the_hold(sail(HOLD, "otter", speed, current(towards, flow))) < 2


def test_a_boat_that_cannot_reverse_arrives_heading_upstream():
    text = load_vehicle("otter").source.content.replace(b"reverse_force: 66.7", b"reverse_force: 0")
    track = sail(HOLD, read_vehicle(Source("ahead.yaml", text)), 1.0, current(90, 0.5))
    assert furthest_from_the_hold(track) < 2
    assert track["heading_deg"][track["state"] == "holding"][0] == pytest.approx(270, abs=45)


def test_a_stop_from_which_the_way_leads_back_upstream_is_not_overrun():
    there_and_back = "waypoints: [[0, 0], {east: 40, north: 0, hold: 5}, [20, 0]]"
    assert sail(there_and_back, "otter", 0.8, current(90, 0.5))["east"].max() < 42


@pytest.mark.parametrize(
    ("method", "flow", "towards"),
    [
        ("preview", 1.0, 90),
        ("los", 0.6, 90),
        *(pytest.param("preview", 1.0, towards, marks=slow) for towards in (50, 0, 270)),
        *(pytest.param("preview", flow, 90, marks=slow) for flow in (0.3, 0.4, 0.5, 1.3)),
        *(pytest.param(method, 1.0, 90, marks=slow) for method in ("aguiar", "nmpc_path")),
    ],
)
def test_corners_in_a_river_are_taken_within_three_metres(method, flow, towards):
    track = sail(RIVER, "otter", 1.0, {**current(towards, flow), "follower.method": method})
    assert np.abs(track["cross_track"]).max() < 3


@pytest.mark.parametrize("sensor", [True, False])
@pytest.mark.parametrize("vehicle", ["medusa", pytest.param("catamaran", marks=slow)])
def test_the_planned_speed_is_kept_in_a_following_current_that_is_faster(vehicle, sensor):
    track = sail(LEG, vehicle, 0.5, {**current(90, 0.7), "sim.water_speed": sensor})
    passed = np.interp([20, 50], np.maximum.accumulate(track["east"]), track["t"])
    assert 30 / (passed[1] - passed[0]) == pytest.approx(0.5, abs=0.03)
    assert np.abs(track["north"]).max() < 1


@pytest.mark.parametrize(("flow", "warned"), [(0.2, False), (0.5, True), (0.7, False), (1.6, True)])
def test_a_vehicle_that_cannot_go_as_slowly_as_planned_says_so(flow, warned):
    loop = Loop(scenario(LEG, "medusa", 0.5, current(90, flow)))
    status = loop.run_for(30)
    assert (np.hypot(*loop.simulator.sample.truth[3:5]) > 0.58) == warned
    assert (status.warning, status.fault) == (warned, "carried_too_fast" * warned)


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=slow) for seed in (1, 2))])
@pytest.mark.parametrize(
    ("vehicle", "method"), [("medusa", "preview"), ("otter", "preview"), ("medusa", "aguiar")]
)
def test_at_a_crawl_a_receivers_wander_does_not_swing_the_bow(vehicle, method, seed):
    settings = {"sim.sensors": "gnss", "sim.seed": seed, "follower.method": method}
    track = sail(CRAWL, vehicle, 0.1, settings)
    assert np.abs(track["heading_deg"][track["state"] == "following"] - 90).max() < 30
    assert track["east"][-1] / track["t"][-1] == pytest.approx(0.1, rel=0.1)


@pytest.mark.parametrize("settings", [current(0, 0.3), {"sim.start_north": 0.8}])
def test_a_crawl_still_closes_on_the_path(settings):
    track = sail(CRAWL, "otter", 0.1, settings)
    assert np.abs(track["north"][track["east"] > 8]).max() < 0.1


@pytest.mark.parametrize("speed", [1.5, pytest.param(2.5, marks=slow)])
def test_a_hull_that_slips_holds_the_turns_of_a_survey_within_half_a_metre(speed):
    vehicle = read_vehicle(Source("loaded.yaml", LOADED_CATAMARAN))
    track = sail(LANES, vehicle, speed, {"sim.water_speed": False})
    assert np.abs(track["cross_track"]).max() < 0.5
