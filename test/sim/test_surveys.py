"""What boats do on surveys, and whether `check` foretold it."""

import json
from math import dist
from pathlib import Path

import numpy as np
import pytest
from shapely.geometry import LineString, Polygon

from wakeline_bringup.loop import Loop, simulate
from wakeline_bringup.scenario import Scenario
from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_core.geodesy import LocalFrame
from wakeline_paths.formats.sketch import mission_from_waypoints
from wakeline_paths.geometry.fence import Zone
from wakeline_paths.loading import read_mission
from wakeline_tools.cli import main

POND = [[0, 0], [47, 0], [47, 33], [0, 33]]
ISLAND = [[18, 12], [28, 12], [28, 20], [18, 20]]


def pond(version=1, **survey):
    sections = [{"survey": {"polygon": POND, "spacing": 11, **survey}}]
    fence = [{"keep_in": {"polygon": POND}}]
    return {"format_version": version, "speed": 1.2, "sections": sections, "fence": fence}


def read(document):
    return read_mission(Source("pond.yaml", json.dumps(document).encode()))


def start(east, north, heading):
    return {"sim.start_east": east, "sim.start_north": north, "sim.start_heading_deg": heading}


def line_of(track):
    return LineString(np.column_stack([track["east"], track["north"]]))


@pytest.fixture
def check(tmp_path, capsys):
    def run(document, *options):
        file = Path(tmp_path, "pond.yaml")
        file.write_text(json.dumps(document))
        assert main(["check", str(file), *options]) == 0
        printed = capsys.readouterr().out
        return json.loads(printed) if "--json" in options else printed

    return run


def test_a_survey_that_fills_its_fence_completes_in_the_time_that_check_gives(check):
    facts = check(pond(holes=[ISLAND]), "--vehicle", "otter", "--json")
    result = simulate(Scenario.make(read(pond(holes=[ISLAND])), "otter"))
    assert facts["can_start"] and result.summary["completed"]
    assert Polygon(POND, [ISLAND]).buffer(-1).contains(line_of(result.track))
    assert result.summary["duration_s"] == pytest.approx(facts["duration_s"], rel=0.1)
    water = Polygon(POND, [ISLAND])
    swept = line_of(result.track).simplify(0.01).buffer(5.5).intersection(water)
    assert (facts["area_m2"], len(facts["lines"])) == (47 * 33 - 80, 4)
    assert facts["coverage"] == pytest.approx(swept.area / water.area, abs=0.01)


@pytest.mark.parametrize("length", [40, 4000])
def test_check_fails_a_route_that_keeps_to_its_fence_only_on_paper(check, length):
    fence = [
        {"keep_in": {"polygon": [[-9, -9], [length + 0.01, -9], [length + 0.01, 40], [-9, 40]]}}
    ]
    route = {"format_version": 1, "speed": 1.5, "waypoints": [[0, 0], [length, 0], [length, 30]]}
    text = check(route | {"fence": fence}, "--vehicle", "otter")
    assert "otter will not complete it" in text and "fence" in text.splitlines()[-1]
    fence[0]["keep_in"]["polygon"][1:3] = [length + 2, -9], [length + 2, 40]
    facts = check(route | {"fence": fence}, "--vehicle", "otter", "--json")
    assert (facts["can_start"], facts["fence_clearance_m"]) == (True, 2)
    assert facts["simulated"] == ("whole" if length == 40 else "near_fence")


def test_the_way_to_the_start_of_a_canal_does_not_swing_wide():
    canal = mission_from_waypoints([(0, 0), (40, 0)], speed=1.5)
    result = simulate(Scenario.make(canal, "otter", start(60, 0, 270)))
    assert result.summary["completed"] and np.abs(result.track["north"]).max() < 5


def test_the_way_to_the_start_goes_round_an_island():
    island = Zone(False, [(-25, 0)], 10)
    mission = mission_from_waypoints([(0, 0), (20, 0)], speed=1.2, fence=[island])
    result = simulate(Scenario.make(mission, "catamaran", start(-50, 0, 90)))
    assert result.summary["completed"]
    assert np.hypot(result.track["east"] + 25, result.track["north"]).min() > 11
    assert line_of(result.track).length < 20 + 60


def test_a_paused_survey_goes_on_from_the_line_that_is_asked_for():
    loop = Loop(Scenario.make(read(pond()), "catamaran"))
    loop.run_for(10)
    with pytest.raises(InputError, match="pause first"):
        loop.follower.start_at_line(3)
    loop.follower.pause()
    with pytest.raises(InputError, match="no line 4; choose one from 1 to 3"):
        loop.follower.start_at_line(4)
    loop.follower.start_at_line(3)
    assert loop.run_for(90).state == "done"
    east, north = loop.track["east"], loop.track["north"]
    assert np.ptp(east[np.abs(north - 27.5) < 0.3]) > 38
    assert np.ptp(east[np.abs(north - 16.5) < 0.3]) < 2


def test_a_return_to_launch_leads_to_where_the_boat_was_launched():
    frame = LocalFrame(47.5, 8.7)
    places = [frame.to_geographic(*at) for at in ((-600, -500), (0, 0), (30, 0))]
    rows = [f"{i} 0 3 16 0 0 0 0 {lat} {lon} 0 1" for i, (lat, lon) in enumerate(places)]
    text = "\n".join(["QGC WPL 110", *rows, "3 0 3 20 0 0 0 0 0 0 0 1"])
    mission = read_mission(Source("trip.waypoints", text.encode()))
    result = simulate(
        Scenario.make(mission, "catamaran", start(-5, 20, 180) | {"mission.speed": 1.5})
    )
    track = result.track
    assert result.summary["completed"] and track["east"].max() > 29
    assert dist((track["east"][-1], track["north"][-1]), (-5, 20)) < 2
