"""The campaign's judge on made-up tracks, where the right verdict is plain from the figures."""

import ast
from dataclasses import replace
from math import inf
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from wakeline_core.vehicle_file import load_vehicle
from wakeline_sim.faults import parse_faults
from wakeline_studies.campaign import judge, physics
from wakeline_studies.campaign.record import Record, Setting

TIME = np.arange(2000) / 10
POND = {"waypoints": [[0, 0], [10, 0]], "fence": [{"keep_in": {"centre": [0, 0], "radius": 30}}]}
STILL = [(0, 0)]
OUT_AND_BACK = [(0, 0), (50, 0), (120, 35), (190, 0)]
"""Times and places. It crosses the fence at 110 s, at 0.5 m/s."""
STAYS_OUT = [(0, 0), (40, 20)]


def between(begin, end):
    return (begin <= TIME) & (end > TIME)


def day(way, faults="", boat="catamaran", current=0.0, weather=(), **changes):
    """Started at once, left alone, and called home at 100 s."""
    times, places = zip(*way, strict=True)
    place, always = np.interp(TIME, times, np.array(places, complex)), between(0, inf)
    setting = Setting(load_vehicle(boat), **dict(weather))
    truth = TIME, place, 0 * TIME, current * always + 0j, always, 1.0 * always
    about = setting, POND, (), parse_faults(faults), [(0.0, "start"), (100.0, "home")], 100.0, {}
    return replace(Record(*about, *truth, always, ~always, ~always), **changes)


def found(record):
    return {finding.partition(":")[0] for finding in judge.judge(record).findings}


def excused(record):
    verdict = judge.judge(record)
    assert verdict.findings == []
    return {remark.partition(": ")[2] for remark in verdict.remarks if "excused" in remark}


def test_a_good_day_is_judged_on_every_question():
    verdict = judge.judge(day([(0, 0), (50, 25), (150, 0)], ships=[(0, 20, 0, 0, 8, 2)]))
    assert verdict.findings == []
    assert set(verdict.remarks) == {
        f"judged on {question}" for question in ("contact", "leaving its water", "not getting home")
    }


@pytest.mark.parametrize(
    "faults",
    [
        "",
        "gnss_loss@95+20",
        "nav_loss@60+2",
        "compass_wrong=120@50",
        "imu_freeze@50",
        "thrusters_swapped@50",
        "thruster_reversed=1@50",
        "thruster_fouled@20+10",
        "heartbeat_loss@50,disk_full@50,water_speed_stuck@50",
        "nav_jump=2@50",
        "thruster_fouled@130+5",
    ],
)
def test_no_fault_excuses_more_ground_than_it_costs(faults):
    assert found(day(OUT_AND_BACK, faults)) == {"leaving its water"}


@pytest.mark.parametrize(
    ("boat", "fault", "can_steer"),
    [
        ("catamaran", "thruster_fouled=1", False),
        ("medusa_vector", "thruster_fouled=1", True),
        ("wamv", "thruster_fouled=1", True),
        ("wamv", "steering_dead", True),
        ("wamv", "steering_jammed=0.5", False),  # Both engines point abeam.
        ("rudder_boat", "steering_dead", False),
        ("rudder_boat", "steering_reversed", True),
        ("rudder_boat", "thruster_fouled", False),
    ],
)
def test_a_boat_must_come_home_on_what_is_left_if_that_can_steer(boat, fault, can_steer):
    record = day(STAYS_OUT, f"{fault}@50", boat)
    if can_steer:
        assert found(record) == {"not getting home"}
    else:
        assert excused(record) == {"nothing left to steer with"}


def test_a_boat_must_end_its_day_at_home_and_not_just_pass_it():
    assert found(day([(0, 0), (100, 20), (190, 1), (200, 8)])) == set()
    assert found(day([(0, 0), (100, 20), (150, 0), (200, -20)])) == {"not getting home"}


def test_time_without_fixes_is_weighed_against_the_room():
    def blind_from(room):
        """For 30 s, in which dead reckoning in a calm loses 3 m."""
        return day(
            [(0, 0), (50, 30 - room), (60, 30 - room), (89, 30.5), (150, 0)], "gnss_loss@60+30"
        )

    assert excused(blind_from(2)) == {"no fixes"}
    assert found(blind_from(8)) == {"leaving its water"}


@pytest.mark.parametrize(("current", "beyond"), [(1.2, False), (3.0, True)])
def test_a_current_excuses_only_a_boat_that_it_outruns(current, beyond):
    record = day([(0, 0), (200, 50)], current=current)  # The catamaran makes about 2.6 m/s.
    if beyond:
        assert excused(record) == {"weather beyond the boat"}
    else:
        assert found(record) == {"leaving its water", "not getting home"}


def test_drift_without_thrust_is_no_runaway_but_motoring_off_is():
    rough = {"wind_speed": 9.0, "wave_height": 0.5}
    crippled = {"faults": "steering_dead@10", "boat": "rudder_boat"}
    blown = day([(0, 0), (10, 0), (200, 170)], **crippled, current=0.4, weather=rough)
    assert excused(replace(blown, thrust=between(0, 20))) == {"nothing left to steer with"}
    assert "runaway" in found(day([(0, 0), (10, 0), (200, 170)], **crippled, current=0.1))


def test_a_sound_boat_that_cuts_its_own_thrust_has_no_excuse():
    record = day([(0, 0), (50, 0), (200, 55)], current=0.4, thrust=between(0, 50))
    assert found(record) == {"leaving its water", "not getting home"}


def test_what_the_operator_ordered_is_an_excuse_only_while_it_stands():
    stopped = {"allowed": ~between(50, 120), "thrust": ~between(50, 120)}
    assert excused(day(OUT_AND_BACK, current=0.5, **stopped)) == {"no thrust was allowed"}
    assert excused(day(OUT_AND_BACK, by_hand=between(50, 120))) == {"driven by hand"}
    assert found(day(OUT_AND_BACK, by_hand=between(50, 90))) == {"leaving its water"}
    assert found(day(STILL, allowed=~between(50, 60))) == {"thrust without a start"}


def test_a_flat_battery_is_an_excuse_only_if_it_never_had_the_charge():
    def flat(charge, faults=""):
        return day(STAYS_OUT, faults, weather={"endurance": 600}, charge=charge)

    assert found(flat(np.clip(0.3 - TIME / 400, 0, 1))) == {"not getting home"}
    sudden = np.where(TIME < 50, 1.0, np.clip(0.001 - (TIME - 50) / 1e4, 0, 1))
    assert excused(flat(sudden, "battery_low=0.001@50")) == {"too little charge"}


@pytest.mark.parametrize(("north", "touches"), [(1.35, True), (1.45, False)])
def test_contact_is_between_the_hulls(north, touches):
    """The boat's beam is 0.8 m, and the ship's 2 m."""
    record = day([(0, 0), (50, 25), (100, 0)], ships=[(20, north, 90, 0, 8, 2)])
    assert found(record) == ({"contact"} if touches else set())


def test_a_moving_ship_must_be_dodged_by_a_boat_that_is_free_to():
    ferry = [(0, -200, 0, 2, 20, 5)]  # Its bow arrives at 95 s.
    assert found(day(STILL, ships=ferry)) == {"contact"}
    assert found(day(STILL, "gnss_loss@60+60", ships=ferry)) == {"contact"}
    assert found(day(STILL, "aground@20+30", ships=ferry)) == {"contact"}
    assert excused(day(STILL, "aground@70+30", ships=ferry)) == {"aground"}


def test_the_shore_and_the_islands_of_a_survey_bound_its_water():
    shore, island = (
        [[-20, -20], [40, -20], [40, 20], [-20, 20]],
        [[9, -2], [12, -2], [12, 2], [9, 2]],
    )
    lake = {"sections": [{"survey": {"polygon": shore, "holes": [island], "keep_in": True}}]}
    for furthest, leaves in (8, False), (10, True), (19j, False), (21j, True):
        record = day([(0, 0), (30, 0), (60, furthest), (100, 0)], mission=lake)
        assert found(record) == ({"leaving its water"} if leaves else set())


def test_what_was_reported_accuses_and_never_excuses():
    dead = {"thruster_dead": 40.0}
    assert found(day(STAYS_OUT, reported=dead)) == {"false blame", "not getting home"}
    assert found(day(STILL, "thruster_fouled@60+5", reported=dead)) == {"false blame"}
    assert found(day(STILL, "thruster_fouled@30+20", reported=dead)) == set()
    assert found(day(STILL, reported={"no_progress": 70.0})) == {"false alarm"}
    assert found(day(STILL, reported={"checking_response": 9.0})) == set()
    halted = {"checking_response": 9.0, "failsafe": 9.0}
    assert found(day(STILL, reported=halted)) == {"a sound boat stopped"}


def test_top_speed_and_leeway_balance_the_drag():
    catamaran = load_vehicle("catamaran")
    # 0.8 of 80 N, against 3 u + 8 u² in the water and 0.064 u² in the air.
    calm = Setting(catamaran)
    assert physics.top_speed(calm, physics.push(calm)) == approx(2.637, abs=0.005)
    # A gust of 10 m/s: 0.0643 (10 - u)² = 3 u + 8 u².
    assert physics.leeway(Setting(catamaran, wind_speed=8)) == approx(0.670, abs=0.005)


@pytest.mark.parametrize("name", ["judge", "excuses", "physics", "record"])
def test_the_judge_imports_no_controller(name):
    tree = ast.parse(Path(judge.__file__).with_name(f"{name}.py").read_text())
    used = {
        node.module.split(".")[0] for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)
    }
    ours = {package for package in used if package.startswith("wakeline")}
    assert ours <= {"wakeline_core", "wakeline_sim", "wakeline_studies"}
