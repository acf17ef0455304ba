"""What users stored with a released format opens for ever. Never edit the files in stored/."""

import shutil
from contextlib import closing
from dataclasses import astuple
from math import pi, radians
from pathlib import Path

import pytest

from wakeline_bringup.scenario import Scenario
from wakeline_bringup.settings import from_gain_file
from wakeline_core import files
from wakeline_core.errors import InputError
from wakeline_core.vehicle_file import load_vehicle
from wakeline_recorder.run_log import read_run
from wakeline_sim.traffic.table import read_table
from wakeline_studies.sweeping.journal import Journal
from wakeline_studies.sweeping.study import Outcome, Study
from wakeline_tools.cli import main

FIRST = Path(__file__).parents[1] / "stored" / "1"


def test_mission_vehicle_and_gain_files_of_version_1_open_whole():
    gains = from_gain_file(str(FIRST / "gains.yaml"))
    assert gains == {"yaw_rate.kp": 20, "yaw_rate.ki": 5, "preview.closing_time": 2.5}
    settings = {**gains, "follower.method": "los"}
    scenario = Scenario.make(str(FIRST / "mission.yaml"), str(FIRST / "vehicle.yaml"), settings)
    route, vehicle = scenario.route, scenario.vehicle
    assert route.length == pytest.approx(30 + 2 * (5 * pi / 2 + 10))
    assert (route.name, route.origin, len(route.fence)) == ("stored", (38.766, -9.093), 2)
    assert [section.hold for section in route.sections if section.hold] == [10]
    assert [route.speed_at(progress, 0) for progress in (10, 34)] == pytest.approx([0.65, 0.4])
    assert [thruster.max_force for thruster in vehicle.thrusters] == [40, 35]
    assert (vehicle.hull.sway.inertia, vehicle.thruster_delay, vehicle.limits.speed) == (
        30,
        0.08,
        2,
    )
    assert scenario.about()["parameters"]["los"]["lookahead"] == 3


def test_a_vehicle_file_with_steering_and_a_measured_curve_opens_whole():
    boat = load_vehicle(str(FIRST / "steered_vehicle.yaml"))
    (propeller, azimuth), (rudder,) = boat.thrusters, boat.rudders
    forces = [propeller.force(command) for command in (-1, 0.05, 0.75)]
    assert forces == pytest.approx([-30, 0, 45])
    assert astuple(azimuth.steering) == pytest.approx((pi / 2, pi / 4, 0.15, 0.25))
    assert astuple(rudder)[:7] == pytest.approx((-0.85, 0, 0.008, 2.5, radians(25), 0.4, 0))
    assert astuple(rudder.servo) == pytest.approx((pi / 6, pi / 2, 0.05, 0.1))
    assert (boat.hull.yaw.speed_drag, boat.limits.turning_radius) == (14, 4)
    assert boat.hull.munk == pytest.approx(0.4 * (40 - 70))
    assert boat.windage["side_area"] == 0.45


def test_a_mission_file_of_version_2_opens_whole():
    route = Scenario.make(str(FIRST.parent / "2" / "mission.yaml"), "catamaran").route
    kinds = ["lane"] * 5 + ["cross"] * 2 + ["lane"] * 4 + ["line"]
    assert [(line.number, line.kind) for line in route.lines] == list(enumerate(kinds, start=2))
    assert [line.end - line.begin for line in route.lines[7:9]] == pytest.approx([30, 30])
    assert (route.start.north, len(route.fence)) == (pytest.approx(15), 1)
    assert route.length - route.home_from == pytest.approx(40)


def test_a_run_log_of_version_1_opens_whole(tmp_path):
    folder = shutil.copytree(FIRST / "run", tmp_path / "run")
    header, *rows = (folder / "track.csv").read_text().splitlines()
    run = read_run(folder)
    assert set(header.split(",")) <= run.track.keys()
    assert len(run.track["t"]) == len(rows)
    assert run.summary["methods"] == ["los", "aguiar"]
    assert 0 < run.summary["on_path_rms_m"] <= run.summary["cross_track_max_m"]
    assert run.paths == [[(0, 0), (1.5, 0)]]
    assert run.events[-1]["state"] == "done"
    assert main(["report", str(folder)]) == 0
    assert (folder / "report.html").exists()


def test_a_surveys_log_of_version_1_opens_with_its_places_times_and_lines(tmp_path):
    folder = shutil.copytree(FIRST / "survey_run", tmp_path / "run")
    track = read_run(folder).track
    assert (track["lat"][0], track["lon"][0]) == (38.766, -9.093)
    assert (track["utc"][30], track["line"][30]) == (3.0, 1)
    assert main(["report", str(folder)]) == 0
    rerun = Scenario.make(str(folder / "gaps.yaml"), "catamaran").route
    [gap] = rerun.lines
    assert gap.end - gap.begin == pytest.approx(8 - track["progress"][-1], abs=0.2)


def test_a_log_of_traffic_of_version_1_opens_with_its_targets_and_its_way_round(tmp_path):
    folder = shutil.copytree(FIRST / "traffic_run", tmp_path / "run")
    _, (time, picture), _ = read_run(folder).traffic
    ferry, buoy = picture.contacts
    assert (time, ferry.name, ferry.rule) == (1.5, "Ferry", "head_on")
    assert (ferry.east, ferry.velocity_east, abs(ferry.heading)) == pytest.approx((117, -2, pi))
    assert (ferry.length, ferry.beam, ferry.closest) == (20, 6, 21.98)
    assert (buoy.name, buoy.north, buoy.rule) == ("Buoy", 60, "")
    assert picture.way[-2:] == (88.9, 0)
    assert main(["report", str(folder)]) == 0
    assert "head-on, rule 14" in (folder / "report.html").read_text(encoding="utf-8")


def test_a_table_of_ships_opens_whole():
    ferry, buoy = read_table("ships.csv", files.read(FIRST / "ships.csv").text())
    assert (ferry, buoy) == ((120, 0, 270, 2, 20, 6, "Ferry"), (0, 60, 0, 0, 0, 0, "ship 2"))


def test_a_sweep_journal_of_version_1_opens_whole_and_takes_no_runs_of_other_code(
    tmp_path,
):
    folder = shutil.copytree(FIRST / "sweep", tmp_path / "sweep")
    grid = {"follower.method": ["los"], "los.lookahead": [2.0, 3.0]}
    study = Study(files.find("mission", "line"), files.read(FIRST / "vehicle.yaml"), {}, grid)
    with pytest.raises(InputError, match="other options, files or code"):
        Journal(folder, study)

    vars(study)["fingerprint"] = "31792dc41b2c32a5"  # Of the code that wrote it.
    with closing(Journal(folder, study)) as journal:
        assert journal.outcomes == {
            0: Outcome(True, 0.0047, 0.01486, 1.889, 200.6),
            1: Outcome(True, 0.00454, 0.01663, 1.844, 200.6),
        }
    name = "journal.jsonl"
    assert (folder / name).read_bytes() == (FIRST / "sweep" / name).read_bytes()


def test_a_jobs_log_opens_with_its_area_its_line_events_and_its_doubts():
    run = read_run(FIRST / "job_run")
    [(area, swath)] = run.surveys[0].patches
    assert (set(area.outline), swath) == ({(0, 0), (20, 0), (20, 8), (0, 8)}, 4)
    assert [(e["line"], e["started"]) for e in run.events if "line" in e] == [(1, True), (1, False)]
    assert not run.track["dead_reckoned"].any() and run.track["position_deviation"][-1] < 0.1
    assert run.summary["job_part"] == 1


def test_a_log_opens_with_its_reference_point():
    run = read_run(
        FIRST / "published_run"
    )  # Method 6 as published leads by 1 m, along a line east.
    assert run.summary["parameters"]["follower"]["published"]
    assert (run.track["reference_east"][0], run.track["reference_north"][0]) == (1, 0)


def test_a_rerun_with_switches_opens_whole():
    route = Scenario.make(str(FIRST.parent / "2" / "gaps.yaml"), "catamaran").route
    assert route.job == ("931e763c81d0", 0.5, "rtk_float")
    assert [line.number for line in route.lines] == [9, 9]
    assert route.switches == [
        ("relay", 0, 1, 0, 0, 0, 0),
        ("servo", 10, 1700, 3, 2, 0, 20),
        ("servo", 9, 1100, 0, 0, 5, 30),
    ]
