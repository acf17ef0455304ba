"""A survey that is cut short, and the mission that its report makes of the gaps."""

import numpy as np
import pytest
from shapely.geometry import LineString, Point, Polygon

from wakeline_bringup.scenario import Scenario
from wakeline_recorder.run_log import read_run
from wakeline_tools.cli import main

ISLAND = [[122, 10], [132, 10], [132, 18], [122, 18]]
POND = f"""\
format_version: 2
name: pond
speed: 1.5
sections:
  - survey: {{spacing: 8, polygon: [[100, 0], [150, 0], [150, 32], [100, 32]], holes: [{ISLAND}]}}
"""


@pytest.mark.slow
def test_a_survey_and_the_rerun_of_its_gaps_cover_every_line_between_them(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pond.yaml").write_text(POND)
    boat = "--vehicle", "catamaran"
    cut_short = "--start", "30,0,90", "--fault", "nav_loss@110+60"
    assert main(["sim", "pond.yaml", *boat, *cut_short, "--out", "first"]) == 1
    assert main(["sim", "first/gaps.yaml", *boat, "--out", "second"]) == 0
    first, second = read_run("first"), read_run("second")
    assert first.summary["on_path_rms_m"] < 0.1 and first.summary["cross_track_rms_m"] > 10
    assert not (tmp_path / "second/gaps.yaml").exists()

    tracks = [LineString(np.c_[run.track["east"], run.track["north"]]) for run in (first, second)]
    route = Scenario.make("pond.yaml", "catamaran").route
    marks = [
        Point(route.legs[route.leg_at(progress)].path.at(progress)[:2])
        for line in route.lines
        for progress in np.arange(line.begin, line.end, 1.0)
    ]
    apart = np.array([[track.distance(mark) for mark in marks] for track in tracks])
    assert 0.2 < np.mean(apart[0] < 0.5) < 0.8 and apart.min(axis=0).max() < 0.5
    assert np.mean(apart[1][apart[0] < 0.5] < 0.5) < 0.3
    assert tracks[1].distance(Polygon(ISLAND)) > 1
