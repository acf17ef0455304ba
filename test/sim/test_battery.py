"""The battery's reserve, the way home on it, and the estimate of a mission, by the true track."""

import json
from cmath import rect
from math import hypot, nan, tau

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stored_cases import stored
from supervised import boat, mission, places, position, until
from wakeline_bringup.loop import Loop
from wakeline_bringup.scenario import Scenario
from wakeline_core.files import Source
from wakeline_core.signals import Senses, VehicleState
from wakeline_core.vehicle_file import load_vehicle
from wakeline_following.energy.gauge import Gauge, Reading, reading_of
from wakeline_following.energy.reckoner import Reckoner
from wakeline_paths.geometry.fence import Zone
from wakeline_paths.loading import read_mission
from wakeline_paths.planning.way import WayPlanner
from wakeline_studies.benchmarks._rehearsal import Rehearsal
from wakeline_studies.homecomings.cases import random_case
from wakeline_studies.homecomings.running import verdict
from wakeline_tools.cli import main

FAR = "[[0, 0], [3000, 0]]"
DOWNWIND = {"sim__weather": "ordinary", "sim__weather_from_deg": 300, "sim__seed": 50004}


def left(loop):
    return loop.simulator.battery.charge


@pytest.mark.parametrize(("charge", "endurance"), [(1.0, 60), (0.33, 150)])
def test_a_boat_that_went_out_downwind_gets_home(charge, endurance):
    battery = {"sim__battery_endurance": endurance, "sim__battery_charge": charge}
    loop = boat("", mission(FAR, speed=1.0), "catamaran", **DOWNWIND, **battery)
    assert until(loop, "homing").fault == "battery_reserve"
    assert position(loop)[0] > 100
    until(loop, "home")
    assert hypot(*position(loop)) < 3 and left(loop) > 0.03


@pytest.mark.parametrize("current", [0.0, 0.6])
def test_it_goes_home_at_the_speed_of_best_range(current):
    """By the simulator's own law, for the catamaran's figures."""
    speeds = np.linspace(0.1, 2.0, 200)
    water = speeds + current
    by_metre = (0.02 + 0.98 * ((3 * water + 8 * water**2) / 80) ** 1.5) / speeds
    flow = {"sim__battery_endurance": 600, "sim__current_east": current}
    loop = boat("battery_low=0.24@80", mission(FAR), "catamaran", **flow)
    until(loop, "homing")
    loop.run_for(50)
    east, charge = position(loop)[0], left(loop)
    loop.run_for(20)
    assert 600 * (charge - left(loop)) / (east - position(loop)[0]) < 1.1 * by_metre.min()
    assert np.interp(0.5 * 2.65, speeds, by_metre) > (1.5 if current == 0 else 1.3) * by_metre.min()


def test_a_charged_boat_goes_home_at_half_its_speed_limit_and_any_at_the_speed_that_is_set():
    for faults, asked, speed in ("", 0.0, 0.5 * 2.65), ("battery_low=0.24@45", 1.8, 1.8):
        options = {"sim__battery_endurance": 3000, "follower__home_speed": asked}
        loop = boat(faults, mission(FAR), "catamaran", **options)
        loop.run_for(50)
        loop.follower.home()
        loop.run_for(20)
        assert loop.simulator.sample.truth.surge == pytest.approx(speed, rel=0.05)


@pytest.mark.parametrize("endurance", [300, 30_000])
def test_a_critical_battery_near_home_arrives(endurance):
    loop = boat("battery_low=0.045@8", sim__battery_endurance=endurance)
    assert until(loop, "home", 120).fault == "battery_critical"
    loop.run_for(10)
    assert loop.follower.status.state == "home" and hypot(*position(loop)) < 2


def test_so_does_one_that_is_known_only_by_its_voltage():
    loop = boat("", battery__critical_voltage=12.0)
    loop.run_for(10)
    loop.follower.failsafes.battery.hear(Reading(voltage=11.5))
    until(loop, "home", 120)


def test_a_critical_battery_that_cannot_get_home_keeps_station():
    loop = boat("battery_low=0.04@100", sim__battery_endurance=200)
    assert until(loop, "aborted", 120).fault == "battery_critical"
    loop.run_for(30)
    assert position(loop)[0] > 115 and left(loop) > 0


def test_each_level_stands_by_itself():
    loop = boat("battery_low=0.04@100", sim__battery_endurance=200)
    loop.run_for(110)
    causes = [fault.cause.label for fault, _ in loop.follower.failsafes.battery.alarms()]
    assert causes == ["battery_critical", "battery_reserve", "battery_low"]


@pytest.mark.parametrize(
    ("percentages", "share"),
    [
        ((3, 2, 1), 0.01),
        ((60, 1), 0.01),
        ((2.5, 1.04, 0.4), 0.004),
        ((2, 1, 0), 0.0),
        ((2, 1, 100), 1.0),
        ((0.02, 0.01, 1.0), 1.0),  # A new battery, from a driver that reports a share.
        ((1.0, 1.06, 1.0), 1.0),
    ],
)
def test_a_driver_keeps_its_unit(percentages, share):
    gauge = Gauge()
    for percentage in percentages:
        gauge.hear(reading_of(percentage, nan, nan, nan, True))
    assert gauge.reading.charge == pytest.approx(share)


def test_a_first_reading_of_one_is_settled_by_the_charge_and_the_capacity():
    assert reading_of(1.0, 0.1, 10.0, 12.0, True).charge == pytest.approx(0.01)
    assert reading_of(1.0, 9.9, 10.0, 12.0, True).charge == pytest.approx(1.0)


def test_a_gauge_that_leaps_has_not_measured_consumption():
    gauge, used = Gauge(), 0.0
    for charge, seconds in (0.9, 60), (0.8, 0.1), (0.6, 1), (0.59, 60), (1.0, 1):
        gauge.hear(Reading(charge))
        used += gauge.used(seconds)
    assert used == pytest.approx(0.11)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    st.sampled_from(["catamaran", "kinematic", "rudder_boat", "wamv"]),
    st.lists(st.tuples(*[st.floats(-1, 1)] * 5), min_size=1, max_size=20),
    st.booleans(),
)
def test_whatever_the_boat_has_seen_a_longer_way_costs_more(name, strides, thrust_known):
    vehicle = load_vehicle(name)
    reckoner, top = Reckoner(vehicle), vehicle.limits.speed
    for heading, surge, current, push, used in strides:
        state = VehicleState(0, 0, 3 * heading, top * surge, 0.3 * current, push, 2 * current, 0)
        force = tuple(push * unit.max_force for unit in vehicle.thrusters if thrust_known)
        senses = Senses(force=force, steering=(0.0,) * len(vehicle.servos))
        reckoner.logbook.add(state, senses, 0.01 * (used + 0.5), 2.0)
        reckoner.learn(0.01)
    near, far = (reckoner.price(vehicle, [way], 1.0, 0.1, top) for way in (100j, 200j))
    assert 0 < near.likely < far.likely < np.inf and near.likely <= near.most < np.inf
    assert 0.1 <= reckoner.best_speed(vehicle, 1j, 0.1, top) <= top


def test_behind_an_autopilot_the_boat_gets_home_against_a_current(tmp_path):
    (file := tmp_path / "far.yaml").write_text(f"format_version: 2\nspeed: 1\nwaypoints: {FAR}")
    river = {"sim.battery_endurance": 20, "sim.current_east": 0.3}
    with Rehearsal(str(file), river) as rehearsal:
        rehearsal.prepare()
        follower, true = rehearsal.follower, rehearsal.stand_in.boat
        follower.start()
        while follower.status.state != "home" and true.battery.charge:
            follower.failsafes.battery.hear(Reading(round(true.battery.charge, 2)))
            rehearsal.run_for(1)
        assert follower.status.fault == "battery_reserve" and hypot(*true.truth[:2]) < 3
        assert max(east for east, _ in rehearsal.track) > 30


def shore_distance(points, shore):
    """From points to a closed line, all as east + north j."""
    start, line = shore[None, :], (np.roll(shore, -1) - shore)[None, :]
    along = np.clip(((points[:, None] - start) / line).real, 0, 1)
    return abs(points[:, None] - start - along * line).min(axis=1)


@pytest.mark.parametrize("vehicle", ["catamaran", "rudder_boat"])
def test_the_way_home_keeps_a_surveys_margin(vehicle):
    """Home is at the bank, round a headland from where the survey is left."""
    shore = [[0, 0], [160, 0], [160, 130], [100, 130], [100, 60], [0, 60]]
    survey = {"polygon": shore, "spacing": 15, "margin": 15, "keep_in": True}
    drawn = {"format_version": 2, "speed": 1.5, "sections": [{"survey": survey}]}
    given = {"follower.home": "10,55", "sim.start_east": 120, "sim.start_north": 110}
    given |= {"sim.faults": "battery_low@0"}
    lake = read_mission(Source("lake.yaml", json.dumps(drawn).encode()))
    loop = Loop(Scenario.make(lake, vehicle, given))
    until(loop, "home")
    track = places(loop)
    afar = track[abs(track - (10 + 55j)) > 20]
    assert shore_distance(afar, np.array(shore) @ [1, 1j]).min() > 12


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.floats(0, tau), st.floats(8, 28))
def test_it_does_so_on_both_sides_of_a_strait_that_is_too_narrow(turned, width):
    half = [0, 200, 200 + 70j, 260 + 70j, 260, 460, 460 + 200j, 260 + 200j]
    far_bank = (70 + width) * 1j
    shore = np.array([*half, 260 + far_bank, 200 + far_bank, 200 + 200j, 200j]) * rect(1, turned)
    ends = np.array([195 + 5j, 265 + 195j]) * rect(1, turned)
    zone, pairs = (
        Zone(True, [(at.real, at.imag) for at in shore]),
        zip(ends.real, ends.imag, strict=True),
    )
    way = np.array(WayPlanner([zone], load_vehicle("otter"), 3.0, 15.0).way(*pairs)) @ [1, 1j]
    track = np.concatenate([np.linspace(*way[i : i + 2], 50) for i in range(len(way) - 1)])
    assert way[[0, -1]] == pytest.approx(ends) and shore_distance(track, shore).min() > 2.5
    tight = [*ends, *(np.linspace(200, 260, 7) + (70 + width / 2) * 1j) * rect(1, turned)]
    in_the_open = track[abs(track[:, None] - tight).min(axis=1) > 25]
    assert shore_distance(in_the_open, shore).min() > 14


def checked(capsys, *words):
    assert main(["check", *words, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize(("name", "vehicle"), [("lawnmower", "catamaran"), ("survey", "otter")])
def test_check_foretells_what_the_simulated_boat_uses(name, vehicle, capsys):
    """A battery of 100 Wh lasts for 900 s at 400 W, of which the simulator's hotel load is 2%."""
    figures = ["battery.capacity=100", "battery.full_power=392", "battery.hotel_load=8"]
    facts = checked(capsys, name, "--vehicle", vehicle, *(f"--set={each}" for each in figures))
    loop = Loop(Scenario.make(name, vehicle, {"sim.battery_endurance": 900}))
    until(loop, "done", 900)
    loop.follower.home()
    until(loop, "home")
    assert facts["energy_wh"]["calm"] == pytest.approx(100 * (1 - left(loop)), rel=0.15)
    assert facts["battery_share"]["calm"] == pytest.approx(facts["energy_wh"]["calm"] / 100)
    assert facts["energy_wh"]["ordinary"] > facts["energy_wh"]["calm"] and not facts["warnings"]


def test_check_warns_of_a_mission_that_takes_more_than_one_battery(capsys):
    facts = checked(capsys, "lawnmower")
    assert facts["battery_share"] is None and not facts["warnings"]
    small = f"battery.capacity={facts['energy_wh']['calm']}"
    assert main(["check", "lawnmower", "--set", small]) == 0
    said = capsys.readouterr().out
    assert "battery        100% to" in said and "warning: it needs more than one battery" in said
    assert checked(capsys, "lawnmower", "--vehicle", "kinematic")["energy_wh"] is None


def test_the_campaign_has_both_plants_in_both_weathers(capsys):
    cases = [*map(random_case, range(4))]
    assert [case.settings["sim.weather"] for case in cases[::2]] == ["ordinary", "rough"]
    assert [case.particulars["outside"]["weather"] for case in cases[1::2]] == ["ordinary", "rough"]
    assert main("homecomings --runs 4 --endurance 500 --jobs 1".split()) == 0  # noqa: SIM905
    assert "4 of 4 boats got home" in capsys.readouterr().out


@pytest.mark.slow
@pytest.mark.parametrize("case", stored("homecomings/rough"))
def test_a_sound_boat_gets_home_on_a_rough_day(case):
    assert not verdict(case).findings


@pytest.mark.parametrize("case", stored("homecomings/short"))
def test_its_judge_fails_a_boat_that_keeps_no_reserve(case, monkeypatch):
    monkeypatch.setattr(Reckoner, "known_drain", None)
    monkeypatch.setattr(Reckoner, "learn", lambda *_: None)
    found = verdict(case)
    assert found.remarks == ["turned by battery_low"] and "m from home" in found.findings[0]
