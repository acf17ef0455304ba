"""Boats with rudders and steerable thrusters, judged by their true tracks."""

import numpy as np
import pytest

from following import current, drawn, rms
from steered_boats import OUTBOARD, RUDDER_BOAT, STEERED, WAMV, Launch, changed
from supervised import boat, box, mission, outside_box, places, until
from wakeline_bringup.loop import simulate
from wakeline_bringup.scenario import Scenario
from wakeline_following.registry import suitable_methods
from wakeline_recorder.run_log import read_run
from wakeline_sim.options import SimOptions
from wakeline_sim.plant import Drive
from wakeline_sim.simulator import built_in_plant
from wakeline_studies.campaign.cases import random_case
from wakeline_studies.campaign.running import verdict
from wakeline_studies.tuning.trials import SEARCH, Trials

slow = pytest.mark.slow
CAMPAIGN = [(seed, faulty, "calm") for seed in range(3) for faulty in (True, False)]
ORDINARY = {
    "sim.weather": "ordinary",
    "navigation.position_delay": 0.2,
    "navigation.heading_delay": 0.1,
}
BEND = drawn(
    "line: {length: 12}",
    "arc: {radius: 8, angle_deg: 120, direction: clockwise}",
    "line: {length: 8}",
    speed=1.0,
)


def run(what, vehicle, settings, out=None):
    result = simulate(Scenario.make(what, vehicle, settings), out)
    assert result.summary["completed"], result.summary["reason"]
    assert result.summary["fallbacks"] == 0
    return result


def without_alarm(loop, seconds):
    assert {loop.tick().fault for _ in range(10 * seconds)} == {""}


@pytest.mark.parametrize("towards", [0, *(pytest.param(x, marks=slow) for x in (90, 180, 270))])
def test_the_rudder_boat_follows_the_lawnmower_in_a_current_within_8_cm(towards):
    result = run("lawnmower", "rudder_boat", {"mission.speed": 1.0, **current(towards)})
    assert rms(result) < 0.08


def test_it_does_so_too_on_a_boat_with_other_equations_and_a_rudder_that_is_off_centre():
    scenario = Scenario.make("lawnmower", "rudder_boat", {"mission.speed": 1.0, **current(0)})
    result = simulate(scenario, make_plant=Launch)
    assert result.summary["completed"]
    print(f"\n{rms(result):.3f} m RMS")
    assert rms(result) < 0.08


@pytest.mark.parametrize(
    "settings",
    [
        current(90),
        *(pytest.param(each, marks=slow) for each in ({}, current(0), ORDINARY)),
    ],
)
def test_the_rudder_boat_covers_every_lane_of_a_close_survey_from_end_to_end(settings):
    area = "survey: {polygon: [[0, 0], [30, 0], [30, 12], [0, 12]], spacing: 2, course_deg: 90}"
    track = run(drawn(area, speed=1.2), "rudder_boat", settings).track
    along = np.abs(np.sin(np.radians(track["heading_deg"]))) > 0.8
    passed = (track["east"] + 1j * track["north"])[along]
    lanes = np.add.outer(np.linspace(0, 30, 61), 1j * np.arange(1, 12, 2)).ravel()
    assert np.abs(lanes[:, None] - passed).min(axis=1).max() < 0.4


@pytest.mark.parametrize("name", ["outboard", "twin_rudders", "azimuths"])
def test_other_kinds_of_steering_follow_a_bend_with_no_water_speed_sensor(name):
    result = run(BEND, STEERED[name], {"sim.water_speed": False, **current(0)})
    assert rms(result, after=8) < 0.1


def test_a_hull_that_will_not_hold_a_course_by_itself_is_steered_by_its_rudder():
    finless = changed("rudder_boat", ", speed_drag: 9.0}\n  munk: 0.5", "}")
    assert 1 < finless.turning_radius < 8
    assert rms(run(BEND, finless, current(0)), after=8) < 0.15


@pytest.mark.parametrize("vehicle", [RUDDER_BOAT, OUTBOARD])
def test_the_planned_radius_leaves_the_steering_a_good_reserve(vehicle):
    plant = built_in_plant(vehicle, SimOptions())
    for _ in range(300):
        plant.advance(Drive((0.45, 30 / 35), None, 0.0, 0.0), 0.1)
    *_, surge, sway, yaw_rate = plant.truth
    assert 1.3 < vehicle.turning_radius / (np.hypot(surge, sway) / -yaw_rate) < 4


@slow
@pytest.mark.parametrize("method", suitable_methods(RUDDER_BOAT))
def test_every_method_steers_the_rudder_boat(method):
    assert rms(run(BEND, RUDDER_BOAT, {"follower.method": method, **current(0)})) < 0.3


@slow
@pytest.mark.parametrize("name", STEERED)
def test_on_an_ordinary_day_the_state_filter_runs_and_no_alarm_is_raised(name):
    loop = boat(
        "", "lawnmower", STEERED[name], mission__speed=1.0, sim__water_speed=False, **ORDINARY
    )
    without_alarm(loop, 170)
    track = loop.track
    assert loop.follower.status.state == "done"
    settled = (track["t"] > 20) & (track["state"] == "following")
    assert np.sqrt(np.mean(track["slow_cross_track"][settled] ** 2)) < 0.25


def test_the_log_has_the_steering_and_a_clockwise_bend_takes_positive_helm(tmp_path):
    run(BEND, RUDDER_BOAT, {}, tmp_path)
    track = read_run(tmp_path).track
    assert track["steering_0"][(track["progress"] > 16) & (track["progress"] < 26)].mean() > 0.1


def test_a_boat_with_azimuths_settles_on_a_line_without_weaving():
    line = drawn("line: {to: [0, 50]}", speed=2, start="{east: 0, north: 0, course_deg: 0}")
    start = {"sim.start_east": 1.0, "sim.start_north": 0.0, "sim.start_heading_deg": 30.0}
    track = simulate(Scenario.make(line, WAMV, {"sim.sensors": "perfect", **start})).track
    assert abs(track["east"][(track["north"] > 25) & (track["north"] < 45)]).max() < 0.05


def test_the_wamv_goes_crabwise_on_its_azimuths():
    crab = drawn("line: {length: 15}", speed=0.4, heading="tangent+90")
    track = run(crab, WAMV, {"follower.method": "fully_actuated"}).track
    middle = (track["progress"] > 7) & (track["progress"] < 13)
    assert np.abs(track["cross_track"][middle]).max() < 0.15
    assert np.abs(track["heading_error_deg"][middle]).max() < 5


@pytest.mark.parametrize(("vehicle", "flow"), [(RUDDER_BOAT, 0.3), (OUTBOARD, 0.0)])
def test_a_boat_that_cannot_pivot_circles_through_a_hold_and_then_goes_on(vehicle, flow):
    held = mission("[[0, 0], {east: 10, north: 0, hold: 40}, [25, 0]]")
    loop = boat("", held, vehicle, sim__current_north=flow)
    until(loop, "holding")
    began = loop.time
    without_alarm(loop, 38)
    round_it = places(loop, began + 12) - 10
    assert np.abs(round_it) == pytest.approx(1.25 * vehicle.turning_radius, abs=0.5)
    assert np.ptp(np.unwrap(np.angle(round_it))) > np.pi
    until(loop, "done", within=90)
    track = loop.track
    assert np.abs(track["north"][track["state"] == "following"]).max() < 0.5


def test_in_a_strong_current_it_lies_still_with_its_bow_upstream():
    loop = boat("", vehicle=RUDDER_BOAT, sim__current_east=0.9)
    loop.run_for(5)
    loop.follower.pause()
    station = places(loop)[-1]
    without_alarm(loop, 50)
    assert np.abs(places(loop, 45) - station).max() < 1
    assert loop.track["heading_deg"][-1] == pytest.approx(270, abs=10)


@pytest.mark.parametrize("room", [2, 4, 6])
def test_a_mission_that_ends_near_the_fence_leaves_the_boat_inside_it(room):
    loop = boat("", mission("[[0, 0], [12, 0]]", box(room, 12)), RUDDER_BOAT)
    without_alarm(loop, 55)
    assert outside_box(loop, room, 12) < -0.3


def test_facing_the_fence_with_no_room_to_turn_it_backs_away_first():
    wall = "  - keep_in: {polygon: [[-20, -20], [14, -20], [14, 20], [-20, 20]]}\n"
    loop = boat("", mission("[[0, 0], [12, 0]]", wall), RUDDER_BOAT)
    without_alarm(loop, 45)
    assert loop.track["east"].max() < 13.8 and loop.track["surge"].min() < -0.2
    assert loop.track["surge"][-1] > 0.5


@pytest.mark.parametrize(
    ("fault", "verdict"),
    [
        ("steering_dead", "steering_dead"),
        ("thruster_fouled", "aground"),
    ],
)
def test_a_rudder_boat_that_does_not_answer_is_stopped_and_the_cause_is_named(fault, verdict):
    loop = boat(f"{fault}@8", mission("[[0, 0], [15, 0], [15, 100]]"), RUDDER_BOAT)
    assert until(loop, "aborted", within=45).fault == verdict
    loop.tick()
    assert loop.thrust.command == (0, 0)


def test_a_rudder_boat_whose_compass_turns_about_goes_on_without_it():
    loop = boat("compass_wrong=180@8", mission("[[0, 0], [15, 0], [15, 100]]"), RUDDER_BOAT)
    assert until(loop, "done", within=150).fault == "compass_wrong"


def test_the_stick_steers_a_rudder_boat_ahead_and_astern_without_any_sensor():
    for ahead in 0.7, -0.7:
        loop = boat("nav_loss@0", vehicle=RUDDER_BOAT)
        for _ in range(80):
            loop.follower.drive(ahead, 0.0, 0.15)
            loop.tick()
        truth = loop.simulator.sample.truth
        assert truth.surge == pytest.approx(ahead, rel=0.25)
        assert 0.07 < truth.yaw_rate < 0.3


def test_turns_that_are_too_tight_and_speeds_that_are_too_slow_are_warned_of():
    tight = drawn("arc: {radius: 1.5, angle_deg: 90, direction: clockwise}", speed=0.2)
    route = Scenario.make(tight, RUDDER_BOAT).route
    assert route.speed_at(1.0, 0.0) == pytest.approx(RUDDER_BOAT.steerage_speed)
    assert all(words in " ".join(route.warnings) for words in ("too slow", "run wide"))


def test_a_twin_screw_boat_that_is_given_a_turning_radius_circles_too():
    towing = changed("catamaran", more="limits: {turning_radius: 4}")
    loop = boat("", mission("[[0, 0], [8, 0]]"), towing)
    without_alarm(loop, 40)
    assert np.abs(places(loop, 25) - 8) == pytest.approx(5, abs=0.6)


@slow
@pytest.mark.parametrize(("seed", "faulty", "weather"), [(3, False, "ordinary"), *CAMPAIGN])
def test_the_campaign_finds_nothing_against_the_rudder_boat(seed, faulty, weather):
    assert verdict(random_case(seed, faulty, weather, "rudder_boat")).findings == []


def test_tune_weighs_a_rudders_chatter_against_the_error():
    trials = Trials(RUDDER_BOAT, 1.0, 0.3, {})
    usual, nervous = (trials.run("los", g, SEARCH[1], 0) for g in ({}, {"yaw_rate.kp": 35.0}))
    assert usual.error < 0.15 and usual.cost < nervous.cost
