"""What boats do among buoys and moored ships, judged by their true tracks."""

import numpy as np
import pytest

from following import drawn
from other_ships import DISTANCE, LEAST, NORTH, closest, line, places, to_hull
from other_ships import among_fixture as among_fixture
from wakeline_bringup.loop import Loop, simulate
from wakeline_recorder.run_log import read_run
from wakeline_recorder.survey.coverage import coverage_of

both_boats = pytest.mark.parametrize("vehicle", ["otter", "rudder_boat"])


def survey(length, width, spacing, more="", start="{east: 8, north: 8}"):
    box = f"[[0, 0], [{length}, 0], [{length}, {width}], [0, {width}]]"
    keys = f"polygon: {box}, spacing: {spacing}, course_deg: 90{more}"
    return drawn(f"survey: {{{keys}}}", speed=1.5, start=start)


def left_out(route, track):
    """The progress and the place of each metre of the lanes that the track passes wide of."""
    stations = [s for lane in route.lines for s in np.arange(lane.begin, lane.end)]
    points = [complex(*route.legs[route.leg_at(s)].path.at(s)[:2]) for s in stations]
    track = places(track)
    return {s: at for s, at in zip(stations, points, strict=True) if abs(track - at).min() > 2.2}


def test_the_distance_is_from_the_hull_of_a_long_ship(among):
    result = simulate(among(line(140), [moored := (10, 70, 90, 0, 60, 8)]))
    assert result.summary["completed"]
    assert LEAST < to_hull(places(result.track), moored).min() < 2.5 * DISTANCE


def test_a_channel_that_stays_blocked_is_given_up_at_a_distance(among):
    fence = "[keep_in: {polygon: [[-11, -20], [11, -20], [11, 160], [-11, 160]]}]"
    result = simulate(
        among(line(130, fence=fence), [wreck := (0, 60, 0, 0)], avoidance_patience=40)
    )
    assert result.summary["fault"] == "path_blocked" and closest(result.track, wreck) > LEAST


def test_a_hold_of_the_mission_is_not_skipped(among):
    mission = drawn("waypoints: [{east: 0, north: 70, hold: 8}, [0, 90]]", speed=1.5, start=NORTH)
    result = simulate(among(mission, [buoy := (0, 40, 0, 0)]))
    assert result.summary["completed"] and closest(result.track, buoy) > LEAST
    assert np.count_nonzero(abs(places(result.track) - 70j) < 2) >= 80


def test_with_a_buoy_on_its_last_waypoint_it_stops_on_its_line(among):
    result = simulate(among(line(100), [buoy := (0, 100, 0, 0)], avoidance_patience=30))
    assert result.summary["fault"] == "path_blocked" and closest(result.track, buoy) > LEAST
    assert abs(result.track["east"]).max() < 1


@both_boats
def test_launched_facing_a_buoy_it_does_not_press_on_while_it_searches(among, vehicle):
    result = simulate(among(line(50), [buoy := (0, 18, 0, 0)], vehicle))
    assert result.summary["completed"] and closest(result.track, buoy) > LEAST


def test_it_goes_round_a_whole_row_of_moorings(among):
    row = [(east, 60, 0, 0) for east in range(-60, 61, 20)]
    result = simulate(among(line(120), row, "rudder_boat"))
    assert result.summary["completed"]
    assert min(closest(result.track, buoy) for buoy in row) > LEAST


@pytest.mark.slow
def test_a_survey_marks_as_a_gap_all_that_it_left_out(among, tmp_path):
    scenario = among(survey(160, 50, 25), [buoy := (80, 8, 0, 0)])
    result = simulate(scenario, tmp_path)
    assert result.summary["completed"] and closest(result.track, buoy) > LEAST
    gaps, missed = coverage_of(read_run(tmp_path)).gaps, left_out(scenario.route, result.track)
    assert 25 < len(missed) < 100
    assert all(any(begin <= progress <= end for begin, end in gaps) for progress in missed)


@pytest.mark.slow
@both_boats
@pytest.mark.parametrize(
    ("moored", "fence"),
    [((60, 20, 30, 0, 12, 4), ""), ((118, 18, 0, 0, 30, 8), ", keep_in: true")],
    ids=["amid the lanes", "at the quay"],
)
def test_a_survey_runs_what_a_ship_across_several_lanes_leaves_open(among, vehicle, moored, fence):
    scenario = among(survey(120, 70, 14, fence), [moored], vehicle)
    loop, faults = Loop(scenario), set()
    while loop.time < 700 and (status := loop.tick()).state != "done":
        faults.add(status.fault)
    assert (status.state, faults) == ("done", {""})
    assert to_hull(places(loop.track), moored).min() > LEAST
    missed = np.array([*left_out(scenario.route, loop.track).values()])
    assert len(missed) > 40 and to_hull(missed, moored).max() < 3 * DISTANCE


def test_it_turns_on_the_spot_onto_a_lane_that_runs_beside_the_fence(among):
    mission = survey(110, 20, 14, ", keep_in: true", start="{east: 8, north: 3}")
    scenario = among(mission, [buoy := (70, 10, 0, 0)])
    result = simulate(scenario)
    assert result.summary["completed"] and closest(result.track, buoy) > LEAST
    last_lane = 10 + 14 / 2
    assert result.track["north"].max() < last_lane + 0.5


@pytest.mark.slow
def test_lanes_that_moored_ships_cut_off_are_left_out(among):
    ships = [(57, 0, 11, 0, 40, 8), (68, 36, 353, 0, 8, 2), (92, 30, 74, 0, 40, 8)]
    result = simulate(among(survey(130, 90, 15, ", keep_in: true"), ships))
    assert result.summary["completed"]
    assert min(to_hull(places(result.track), ship).min() for ship in ships) > LEAST


def test_an_obstacle_ahead_does_not_hide_a_ship_that_crosses_just_before_it(among):
    ships = (0, 110, 0, 0), (120, 90, 270, 2)
    result = simulate(among(line(150), ships))
    assert result.summary["completed"]
    assert min(closest(result.track, ship) for ship in ships) > LEAST
