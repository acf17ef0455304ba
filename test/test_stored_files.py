"""What users stored with a released format opens for ever. Never edit the files in stored/."""

import shutil
from math import pi
from pathlib import Path

import pytest

from wakeline_bringup.scenario import Scenario
from wakeline_bringup.settings import from_gain_file
from wakeline_recorder.run_log import read_run
from wakeline_tools.cli import main

FIRST = Path(__file__).parent / "stored" / "1"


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


def test_a_run_log_of_version_1_opens_whole(tmp_path):
    folder = shutil.copytree(FIRST / "run", tmp_path / "run")
    header, *rows = (folder / "track.csv").read_text().splitlines()
    run = read_run(folder)
    assert set(header.split(",")) <= run.track.keys()
    assert len(run.track["t"]) == len(rows)
    assert run.summary["methods"] == ["los", "aguiar"]
    assert run.paths == [[(0, 0), (1.5, 0)]]
    assert run.events[-1]["state"] == "done"
    assert main(["report", str(folder)]) == 0
    assert (folder / "report.html").exists()
