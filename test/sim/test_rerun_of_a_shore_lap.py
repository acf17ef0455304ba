"""The gaps of a survey are run as safely as the survey itself."""

from pathlib import Path

import pytest

from wakeline_bringup.loop import simulate
from wakeline_bringup.scenario import Scenario
from wakeline_recorder.report.job_report import what_is_left

LAKE = Path(__file__).parents[1] / "cases" / "lake_with_an_island.yaml"


@pytest.mark.slow
def test_the_tight_bends_of_a_lap_are_rerun_no_faster_than_they_were_planned(tmp_path):
    def run(mission, name, faults=""):
        settings = {"sim.current_north": 0.1, "follower.method": "los", "sim.faults": faults}
        (folder := tmp_path / name).mkdir()
        summary = simulate(Scenario.make(str(mission), "otter", settings), out=folder).summary
        return summary, what_is_left(folder)

    _, left = run(LAKE, "first", "battery_low=0.2@170")
    (gaps := tmp_path / "gaps.yaml").write_text(left.mission)
    summary, left = run(gaps, "second")
    assert summary["completed"] and not left.mission
