"""What boats do where the distance cannot be kept, judged by their true tracks."""

from pathlib import Path

import numpy as np
import pytest

from following import drawn
from other_ships import LEAST, NORTH, closest, line, places, to_hull
from other_ships import among_fixture as among_fixture
from stored_cases import stored
from wakeline_bringup.loop import Loop, simulate
from wakeline_bringup.scenario import Scenario
from wakeline_core import ais
from wakeline_core.memory import Memory
from wakeline_core.traffic import Sighting
from wakeline_following.traffic import kept
from wakeline_recorder.run_log import read_run
from wakeline_studies.harbours import judge
from wakeline_studies.harbours.cases import random_case
from wakeline_studies.harbours.running import verdict
from wakeline_tools.cli import main

CASES = Path(__file__).parents[1] / "cases"
needs_pyais = pytest.mark.skipif(not ais.has_pyais(), reason="needs pyais")
CHANNEL = "[keep_in: {polygon: [[-11, -20], [11, -20], [11, 160], [-11, 160]]}]"
BERTHS = [(east, north, 0, 0, 10, 3.5) for east in range(-10, 36, 5) for north in (-9, 9)]


def case(mission, traffic, vehicle="otter", **settings):
    settings = {key.replace("_", ".", 1): value for key, value in settings.items()}
    return Scenario.make(
        str(CASES / mission), vehicle, {"sim.traffic": str(CASES / traffic), **settings}
    )


def least(track, ships):
    return min(to_hull(places(track), ship).min() for ship in ships)


@pytest.mark.parametrize("vehicle", ["otter", "rudder_boat"])
def test_it_leaves_a_fairway_slowly_down_the_middle_and_says_so(vehicle):
    loop = Loop(case("fairway.yaml", "berths.csv", vehicle, sim_weather="ordinary", sim_seed=50000))
    assert loop.run_for(3).fault == "no_safe_way"
    assert loop.run_for(125).state == "done" and not loop.collision
    track = loop.track
    inside = track["east"] < 36
    assert least(track, BERTHS) > 3 and track["east"].min() > -1
    assert track["t"][inside].max() > 36 / 0.9


@needs_pyais
@pytest.mark.parametrize("vehicle", ["otter", "rudder_boat"])
def test_a_mother_ship_is_no_echo(vehicle):
    result = simulate(case("launch.yaml", "mother_ship.log", vehicle))
    assert result.summary["completed"] and least(result.track, [(9, 0.9, 0, 0, 24, 6)]) > 2
    assert np.count_nonzero(result.track["state"] == "holding") > 195


def test_a_buoy_just_ahead_is_no_echo_though_it_has_no_velocity():
    loop, chance = Loop(Scenario.make(line(50), "otter")), np.random.default_rng(0)
    for _ in range(90):
        seen = Sighting("buoy", 7j + complex(*chance.normal(0, 1, 2)), deviation=1.0)
        loop.follower.avoid.hear([seen])
        status = loop.run_for(1)
    assert status.state == "done" and abs(places(loop.track) - 7j).min() > 4


def test_a_boat_that_hears_its_own_echo_from_the_start_gets_away_from_it():
    loop = Loop(Scenario.make(line(60), "otter"))
    for _ in range(75):
        east, north, *_ = loop.simulator.sample.truth
        loop.follower.avoid.hear([Sighting("me", complex(east + 0.5, north), deviation=1.0)])
        status = loop.run_for(1)
    assert status.state == "done" and not loop.follower.avoid.picture.contacts


@needs_pyais
@pytest.mark.slow
@pytest.mark.parametrize(
    ("mission", "log", "ships"),
    [
        ("line.yaml", "at_anchor.log", [(220, north, 90, 0, 20, 6) for north in range(-20, 21, 4)]),
        ("long_line.yaml", "moored_class_b.log", [(740, 0, 0, 0, 12, 12)]),
        ("line.yaml", "virtual_danger.log", [(150, 0, 0, 0)]),
    ],
)
def test_it_keeps_its_distance_from_what_is_seldom_reported(mission, log, ships):
    result = simulate(case(mission, log))
    assert result.summary["completed"] and least(result.track, ships) > LEAST


@needs_pyais
@pytest.mark.slow
def test_a_slow_class_b_ship_outlives_a_lost_report():
    result = simulate(case("long_line.yaml", "slow_class_b.log"))
    assert result.summary["completed"]
    assert closest(result.track, (448, -231.5, 0, 1.5 * 1852 / 3600)) > LEAST + 6


def test_it_comes_home_beside_a_ship():
    loop = Loop(case("fenced.yaml", "ship_by_home.csv", sim_faults="battery_low=0.24@70"))
    assert loop.run_for(190).state == "home" and abs(places(loop.track)[-1]) < 1.5
    assert least(loop.track, [(-5, 12, 90, 0, 30, 8)]) > 6


@pytest.mark.parametrize(("vehicle", "within"), [("otter", 9), ("rudder_boat", 17)])
def test_where_a_ship_lies_on_home_it_waits_as_near_as_is_safe(among, vehicle, within):
    loop = Loop(among(line(), [ship := (0, 60, 90, 0, 30, 8)], vehicle, follower_home="0,60"))
    loop.run_for(0.5)
    loop.follower.home()
    status = loop.run_for(120)
    assert status.state == "homing" and "as near as is safe" in status.reason
    assert abs(places(loop.track)[-1] - 60j) < within and least(loop.track, [ship]) > 1.5


def test_past_a_wreck_in_a_channel_it_waits_first_and_warns_before_it_is_close(among):
    loop, warned_at = Loop(among(line(100, fence=CHANNEL), [wreck := (1, 60, 0, 0)])), None
    while (status := loop.tick()).state == "following" and loop.time < 300:
        if "widest gap" in status.reason and warned_at is None:
            warned_at = loop.time, abs(complex(*loop.simulator.sample.truth[:2]) - (1 + 60j))
    assert status.state == "done" and warned_at[0] > 60 and warned_at[1] > LEAST
    assert closest(loop.track, wreck) > 4.5 and loop.track["east"].max() < 1


def test_a_gap_that_is_too_narrow_is_not_tried(among):
    ships = [(east, 40, 90, 0, 12, 4) for east in (-7.2, 7.2)]
    result = simulate(among(line(100, fence=CHANNEL), ships, avoidance_patience=80))
    assert result.summary["fault"] == "path_blocked" and least(result.track, ships) > LEAST


def test_a_mission_out_and_back_among_moored_boats_is_run_and_not_skipped(among):
    mission = drawn("waypoints: [[0, 0], [30, 0], [0, 0]]", speed=1.2)
    result = simulate(among(mission, BERTHS, "catamaran"))
    assert result.summary["completed"] and result.track["east"].max() > 27
    assert least(result.track, BERTHS) > 2.5


def test_it_lets_a_boat_pass_the_end_of_its_fairway(among):
    mission = drawn("waypoints: [[0, 0], [100, 0]]", speed=1.2)
    result = simulate(among(mission, [*BERTHS, ferry := (44, -116, 0, 2, 10, 3)]))
    assert result.summary["completed"] and closest(result.track, ferry) > LEAST
    assert least(result.track, BERTHS) > 2.5


@pytest.mark.parametrize("vehicle", ["otter", "rudder_boat"])
def test_paused_in_a_fairway_in_a_breeze_it_touches_nothing(vehicle):
    loop = Loop(case("fairway.yaml", "berths.csv", vehicle, sim_weather="ordinary"))
    loop.run_for(12)
    loop.follower.pause()
    assert loop.run_for(110).state == "paused" and least(loop.track, BERTHS) > 1.8


def test_a_distance_that_is_set_too_small_still_clears_the_hull(among):
    mission = drawn("line: {to: [0, 70]}", speed=1.5, start=NORTH)
    result = simulate(among(mission, [buoy := (0, 35, 0, 0)], "wamv", avoidance_distance=1))
    assert result.summary["completed"] and closest(result.track, buoy) > 2.8


@pytest.mark.parametrize(("east", "touches"), [(2.5, True), (2.6, False)])
def test_a_run_that_touches_a_ship_is_not_completed(tmp_path, capsys, east, touches):
    """The otter is 1.08 m wide, and the ship 4 m."""
    (ships := tmp_path / "ships.csv").write_text(
        f"east,north,course_deg,speed,length,beam,name\n15,{east},90,0,10,4,Tug"
    )
    options = f"--vehicle otter --traffic {ships} --set avoidance.enabled=false --no-report"
    status = main(["sim", "line", *options.split(), "--out", str(tmp_path / "run")])
    summary = read_run(tmp_path / "run").summary
    assert (status, summary["completed"]) == (touches, not touches)
    assert (
        (summary["fault"] == "collision") == ("touched Tug" in capsys.readouterr().out) == touches
    )


def test_the_log_has_the_closest_approach_among_many_ships(tmp_path):
    result = simulate(case("fairway.yaml", "berths.csv", sim_start_north=1.5), tmp_path)
    logged = min(each.distance for _, seen in read_run(tmp_path).traffic for each in seen.contacts)
    assert logged == pytest.approx(least(result.track, BERTHS), abs=0.15)


def test_moored_ships_outlast_a_restart_but_not_a_launch(tmp_path):
    loop, memory = Loop(case("fairway.yaml", "berths.csv")), Memory(str(tmp_path), "t", print)
    loop.run_for(2)
    kept.keep(memory, "launch", loop.follower.avoid.moored)
    memory.flush()
    found = [(s.place.real, s.place.imag, s.length, s.beam) for s in kept.recall(memory, "launch")]
    assert sorted(found) == [(east, north, 10, 3.5) for east, north, *_ in BERTHS]
    assert kept.recall(memory, "another") == []
    (tmp_path / "t").write_text('{"launch": "launch", "targets": [3]}')
    assert kept.recall(memory, "launch") == []


def test_stored_targets_open_whole():
    memory = Memory(str(CASES.parent / "stored" / "3" / "memory"), "targets.json", print)
    [ship] = kept.recall(memory, "launch-a83d0814702c5319")
    assert ship == Sighting(
        "211000001", 9 + 0.9j, 0j, 1.57, 24, 6, "MOTHER", 3, kind="class_a", lying="moored"
    )


def test_the_list_gives_the_present_distance_of_what_is_further_than_is_foreseen(among):
    loop = Loop(among(line(600), [(0, 430, 0, 0), (40, 60, 0, 0, 20, 4)]))
    loop.run_for(1.5)
    abeam, ahead = sorted(loop.follower.avoid.picture.contacts, key=lambda each: each.north)
    assert (ahead.closest, ahead.closest_in) == (pytest.approx(430, abs=1), 0)
    assert abeam.closest == pytest.approx(38, abs=0.1) and abeam.closest_in > 30


def test_the_judge_finds_a_touch_and_a_closed_gap():
    ship, run = judge.Moored(10 + 2.4j, 0.0, 10, 4), np.linspace(0, 20, 200) + 0j
    assert judge.least_gap(judge.Track(run, 0 * run.real), 2, 1, [ship]) == 0
    assert judge.least_gap(judge.Track(run - 1j, 0 * run.real), 2, 1, [ship]) == pytest.approx(0.9)
    basin, gate = [-9 - 9j, 40 - 9j, 40 + 9j, -9 + 9j], [judge.Moored(20 + 4j, 0.0, 2, 16)]
    assert [judge.has_a_way(30 + 0j, beam, gate, basin) for beam in (0.9, 1.1)] == [True, False]


@pytest.mark.parametrize(
    "seed", [*range(0, 10, 2), *(pytest.param(n, marks=pytest.mark.slow) for n in (1, 3, 5, 9))]
)
def test_the_first_harbours_pass(seed):
    assert verdict(random_case(seed)).findings == []


@pytest.mark.slow
@pytest.mark.parametrize("harbour", stored("harbours"))
def test_the_hard_harbours_pass(harbour):
    assert verdict(harbour).findings == []
