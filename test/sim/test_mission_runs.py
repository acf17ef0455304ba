"""Missions followed in simulation: approach, stops, holds, laps, and real files."""

import csv
from math import dist
from pathlib import Path

import numpy as np
import pytest

from following import current, drawn, follow, loop_for, scenario, start
from wakeline_core.errors import InputError
from wakeline_core.geodesy import LocalFrame
from wakeline_core.vehicle_file import load_vehicle
from wakeline_paths.formats.sketch import Waypoint, mission_from_waypoints
from wakeline_paths.geometry.fence import Zone
from wakeline_paths.loading import load_mission
from wakeline_paths.planning.planner import plan

REAL = Path(__file__).parents[3] / "shared" / "missions"


def distances(track, point):
    return np.hypot(track["east"] - point[0], track["north"] - point[1])


@pytest.mark.parametrize("name", ["tour", "survey", "patrol"])
def test_the_examples_are_followed_in_about_the_planned_time(name):
    planned, summary = scenario(name, "los").route, follow(name, "los").summary
    assert planned.warnings == []
    assert summary["cross_track_max_m"] < 0.5
    assert summary["duration_s"] == pytest.approx(planned.duration(), rel=0.06)


@pytest.mark.parametrize("pose", [(-60, 40, 0), (50, 1, 90), (80, -30, 200), (3, 9, 90)])
def test_a_vehicle_that_is_far_or_would_skip_a_corner_goes_to_the_start_first(pose):
    points = [(0, 0), (6, 0), (6, 40)]
    track = follow(mission_from_waypoints(points), "los", start(*pose)).track
    assert distances(track, (0, 0)).min() < 0.5
    travelled = np.hypot(np.diff(track["east"]), np.diff(track["north"])).sum()
    assert travelled < dist(pose[:2], (0, 0)) + 46 + 15


def test_the_approach_keeps_inside_a_fence_that_leaves_no_room_to_turn():
    box = Zone(True, [(-1.5, -9), (70, -9), (70, 9), (-1.5, 9)])
    mission = mission_from_waypoints([(0, 0), (20, 0)], fence=[box])
    track = follow(mission, "los", start(60, 1, 270)).track
    assert -1.5 < track["east"].min() < 0.5


def test_a_vehicle_kilometres_away_is_refused():
    with pytest.raises(InputError, match=r"starts 3,000 m from the vehicle.*max_start_distance"):
        scenario("line", "los", start(0, 3000, 0))


def test_holds_last_as_long_as_asked_in_a_current():
    points = [Waypoint(0, 0, hold=10), Waypoint(20, 0, hold=30), (20, 20)]
    track = follow(mission_from_waypoints(points), "los", current(200, 0.3)).track
    for point, seconds in [((0, 0), 10), ((20, 0), 30)]:
        holding = (track["state"] == "holding") & (distances(track, point) < 2)
        assert 0.1 * holding.sum() == pytest.approx(seconds, abs=0.5)


@pytest.mark.parametrize("hold", [0, float("inf")])
def test_a_single_point_or_an_endless_hold_is_done_on_getting_there(hold):
    mission = mission_from_waypoints([Waypoint(5, 5, hold=hold)])
    result = follow(mission, "los", start(25, 5, 0))
    assert distances(result.track, (5, 5))[-1] < 0.5
    assert result.summary["duration_s"] < 60


@pytest.mark.parametrize(("speed", "against"), [(0.5, 0.3), (1.2, 0.7)])
def test_a_stop_is_reached_against_a_current_that_is_not_estimated(speed, against):
    settings = current(270, against) | {"current.enabled": False, "mission.speed": speed}
    track = follow(mission_from_waypoints([(0, 0), (10, 0)]), "ilos", settings).track
    assert distances(track, (10, 0))[-1] < 2


def test_lanes_closer_than_the_vehicle_can_turn_are_each_run_to_their_ends():
    mission = drawn("survey: {polygon: [[0, 0], [20, 0], [20, 4], [0, 4]], spacing: 1}")
    track = follow(mission, "los").track
    halfway = np.flatnonzero(np.diff(np.sign(track["east"] - 10)))
    assert track["north"][halfway] == pytest.approx([0.5, 1.5, 2.5, 3.5], abs=0.1)
    assert (track["east"].min(), track["east"].max()) == pytest.approx((0, 20), abs=0.6)


def test_on_a_vehicle_a_smooth_endless_lap_runs_on_without_slowing():
    circle = "circle: {radius: 5, direction: clockwise}"
    mission = drawn("line: {length: 10}", f"repeat: {{times: forever, sections: [{circle}]}}")
    loop = loop_for(mission, "los", {"follower.one_lap": False})
    assert loop.run_for(230).state == "following"
    assert loop.follower.pilot.laps == 3
    assert loop.track["surge"][100:] == pytest.approx(0.5, abs=0.05)
    assert np.abs(loop.track["cross_track"]).max() < 0.15


def test_on_a_vehicle_a_patrol_goes_round_again():
    loop = loop_for("patrol", "los", {"follower.one_lap": False})
    loop.run_for(560)
    near = distances(loop.track, (40, 0)) < 2
    assert np.sum(near[1:] & ~near[:-1]) == 3


def test_a_recorded_track_with_a_long_wait_in_it_is_followed_without_dithering():
    """Steered point by point, these 85 m took 44 stops and ten minutes."""
    file = REAL.parent / "cases/rec.gpx"
    if not file.exists():
        pytest.skip(f"no {file}")
    assert follow(str(file), "los", {"mission.speed": 1}).summary["duration_s"] < 160


def real_files(wanted=lambda row: True):
    rows = [
        pytest.param(table.parent / row["file"], row, id=row["file"])
        for table in sorted(REAL.glob("*/expected.csv"))
        for row in csv.DictReader(table.read_text().splitlines())
        if wanted(row)
    ]
    absent = pytest.param(None, None, marks=pytest.mark.skip(f"no real missions in {REAL}"))
    return pytest.mark.parametrize(("file", "expected"), rows or [absent])


@real_files()
def test_a_real_file_gives_its_expected_answer(file, expected):
    if expected.get("expect") == "refuse":
        with pytest.raises(InputError, match=file.name):
            load_mission(str(file))
        return
    mission = load_mission(str(file))
    route = plan(mission, load_vehicle("medusa"))
    assert mission.drawn_length == pytest.approx(float(expected["drawn_length_m"]), rel=1e-3)
    assert route.warnings or expected.get("expect") != "read_warn"
    if "lat" in expected:
        position = LocalFrame(*route.origin).to_geographic(*route.start[:2])
        assert position == pytest.approx((float(expected["lat"]), float(expected["lon"])), abs=1e-7)


@pytest.mark.slow
@real_files(lambda row: float(row["drawn_length_m"] or "inf") < 2000)
def test_a_real_file_under_2_km_is_followed_to_its_end(file, expected):
    if "return home crosses" in expected["notes"]:
        with pytest.raises(InputError, match=r"return to launch.: leg 4, .* keep-out circle"):
            scenario(str(file), "los")
        return
    result = follow(str(file), "los", {"sim.sensors": "rtk"})
    assert result.summary["cross_track_max_m"] < 0.5
    for step in load_mission(str(file)).steps:
        assert distances(result.track, step.shape.end).min() < 2
