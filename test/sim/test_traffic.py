"""What boats do among other ships, judged by their true tracks."""

import json
from cmath import rect
from math import radians

import numpy as np
import pytest

from following import drawn
from other_ships import DISTANCE, LEAST, closest, line, places
from other_ships import among_fixture as among_fixture
from wakeline_bringup.loop import Loop, simulate
from wakeline_bringup.scenario import Scenario
from wakeline_bringup.world import Boat, World
from wakeline_recorder.run_log import read_run
from wakeline_recorder.survey.coverage import coverage_of
from wakeline_tools.cli import main


def test_a_ship_that_passes_clear_changes_nothing(among):
    alone = simulate(Scenario.make(line(60), "otter")).track
    ships = [(18, 80, 180, 2), (-18, 30, 0, 0), (40, 60, 270, 3)]
    track = simulate(among(line(60), ships)).track
    assert DISTANCE < min(closest(alone, ship) for ship in ships) < 1.25 * DISTANCE
    assert np.array_equal(places(track), places(alone))


@pytest.mark.parametrize("method", ["preview", "samson", "aguiar"])
def test_any_method_turns_once_and_plainly_to_starboard_for_a_ship_ahead(among, method):
    ship = (3, 130, 180, 1.5)
    result = simulate(among(line(160), [ship], follower_method=method))
    track = result.track
    assert result.summary["completed"] and closest(track, ship) > LEAST
    assert track["east"].min() > -1.5
    assert ((track["heading_deg"] + 180) % 360 - 180).max() > 30
    assert abs(track["east"][-50:]).max() < 1.5


def test_it_keeps_clear_as_well_when_it_plans_between_ticks(among):
    loop = Loop(among(line(160), [ship := (3, 130, 180, 1.5)]))
    loop.follower.avoid.plans_between_ticks = True
    assert loop.run_for(130).state == "done"
    assert closest(loop.track, ship) > LEAST and loop.track["east"].min() > -1.5


def test_switched_off_it_holds_its_line(among):
    track = simulate(among(line(40), [(0, 40, 180, 1)], avoidance_enabled=False)).track
    assert closest(track, (0, 40, 180, 1)) < 0.5


@pytest.mark.parametrize("vehicle", ["otter", "rudder_boat"])
def test_with_the_fence_to_starboard_it_keeps_both_the_fence_and_the_distance(among, vehicle):
    fence = "[keep_in: {polygon: [[-45, -20], [6, -20], [6, 160], [-45, 160]]}]"
    result = simulate(among(line(130, fence=fence), [ship := (0, 140, 180, 1.5)], vehicle))
    assert result.summary["completed"] and closest(result.track, ship) > LEAST
    assert -45 < result.track["east"].min() < result.track["east"].max() < 6


def test_with_no_safe_way_it_passes_as_wide_as_it_can_and_names_the_fault(among):
    fence = "[keep_in: {polygon: [[-11, -20], [11, -20], [11, 160], [-11, 160]]}]"
    loop = Loop(among(line(130, fence=fence), [ship := (0, 120, 180, 3)]))
    faults = {loop.tick().fault for _ in range(600)}
    assert faults == {"", "no_safe_way"}
    assert closest(loop.track, ship) > 6 and abs(loop.track["east"]).max() < 11


@pytest.mark.parametrize("vehicle", ["otter", "rudder_boat"])
def test_a_boat_on_station_moves_out_of_the_way_and_comes_back(among, vehicle):
    loop = Loop(among(line(), [ship := (100, 2, 270, 2)], vehicle))
    loop.run_for(0.5)
    loop.follower.pause()
    assert loop.run_for(115).state == "paused"
    assert closest(loop.track, ship) > LEAST
    assert abs(places(loop.track)[-1]) < 2 + 2 * loop.follower.vehicle.turning_radius


def test_it_keeps_clear_on_the_way_home(among):
    loop = Loop(
        among(line(), [buoy := (1, 45, 0, 0)], follower_home="0,90", follower_home_speed=1.5)
    )
    loop.run_for(0.5)
    loop.follower.home()
    assert loop.run_for(95).state == "home"
    assert closest(loop.track, buoy) > LEAST and abs(places(loop.track)[-1] - 90j) < 2


LANES = "survey: {polygon: [[0, 0], [160, 0], [160, 50], [0, 50]], spacing: 25, course_deg: 90}"


@pytest.mark.slow
def test_a_survey_waits_for_a_crossing_ship_and_misses_nothing(among, tmp_path):
    scenario = among(drawn(LANES, speed=1.5), [ship := (80, -100, 0, 2)])
    assert closest(simulate(Scenario.make(drawn(LANES, speed=1.5), "otter")).track, ship) < 10
    result = simulate(scenario, tmp_path)
    assert result.summary["completed"] and closest(result.track, ship) > LEAST
    assert coverage_of(read_run(tmp_path)).share == 1


def meeting(vehicle, start, course):
    """Two boats, each of which hears the other once a second. The first goes north."""
    end = start + rect(180, radians(90 - course))
    there = f"{{east: {start.real}, north: {start.imag}, course_deg: {course}}}"
    other = drawn(f"line: {{to: [{end.real:.6f}, {end.imag:.6f}]}}", speed=1.5, start=there)
    scenarios = [Scenario.make(mission, vehicle) for mission in (line(180), other)]
    world = World(scenarios[0].sim)
    boats = [Boat(world, scenario) for scenario in scenarios]
    world.run_for(160)
    first, second = (places(boat.track) for boat in boats)
    assert abs(first[-1] - 180j) < 8 and abs(second[-1] - end) < 8
    assert abs(first - second).min() > LEAST
    return first, second


@pytest.mark.slow
@pytest.mark.parametrize("vehicle", ["otter", "rudder_boat"])
def test_two_boats_that_meet_head_on_both_turn_to_starboard(vehicle):
    north_bound, south_bound = meeting(vehicle, 180j, 180)
    nearest = abs(north_bound - south_bound).argmin()
    assert north_bound[nearest].real > 3 and south_bound[nearest].real < -3


@pytest.mark.slow
@pytest.mark.parametrize("vehicle", ["otter", "rudder_boat"])
def test_of_two_boats_that_cross_one_stands_on_and_the_other_passes_astern(vehicle):
    giving_way, standing_on = meeting(vehicle, 90 + 90j, 270)
    crossing = np.argmax(giving_way.imag > 90)
    assert standing_on[crossing].real < giving_way[crossing].real - LEAST
    assert abs(standing_on[:crossing].imag - 90).max() < 0.5
    assert np.diff(standing_on.real[100:crossing]).max() < -0.14


def test_the_log_and_the_report_keep_the_target_its_rule_and_the_way_round(tmp_path, capsys):
    name = "<script>$x^$</script>"
    (ships := tmp_path / "ships.csv").write_text(
        f"east,north,course_deg,speed,name\n110,0,270,1,{name}"
    )
    options = f"--vehicle otter --speed 1.5 --traffic {ships} --out {tmp_path / 'run'}"
    assert main(["sim", "line", *options.split()]) == 0
    run, page = read_run(tmp_path / "run"), (tmp_path / "run" / "report.html").read_text()
    contacts = [picture.contacts[0] for _, picture in run.traffic]
    assert {contact.rule for contact in contacts} == {"head_on", ""}
    least = min(contact.distance for contact in contacts)
    assert least == pytest.approx(closest(run.track, (110, 0, 270, 1)), abs=0.3)
    assert min(min(picture.way[1::2]) for _, picture in run.traffic if picture.way) < -LEAST
    assert "head-on, rule 14" in page and f"{least:.1f} m" in page
    printed = capsys.readouterr().out
    assert f"{least:.1f} m from {name}" in printed and "including the ways round" in printed
    assert "&lt;script&gt;$x^$" in page and name not in page
    events = map(json.loads, (tmp_path / "run" / "events.jsonl").read_text().splitlines())
    assert any(name in event.get("reason", "") for event in events)
