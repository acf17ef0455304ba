"""A survey that is cut short, and the mission that its report makes of the gaps."""

import numpy as np
import pytest
from shapely.geometry import LineString, Point, Polygon

from long_logs import peak_megabytes, tiled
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
    assert "Lines run</dt><dd>100%" in (tmp_path / "second/report.html").read_text()


@pytest.mark.slow
def test_a_survey_on_two_batteries_covers_what_its_true_track_does(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pond.yaml").write_text(POND)
    how = "--vehicle", "catamaran", "--fault", "battery_low=0.2@70", "--no-report"
    assert main(["sim", "pond.yaml", *how, "--spare-batteries", "2", "--out", "run"]) == 0
    run = read_run("run")
    assert sum("battery_changed" in event for event in run.events) == 1
    assert {"homing", "home", "idle"} < set(run.track["state"]) and run.track["battery"][-1] > 0.9
    pond = Polygon([(100, 0), (150, 0), (150, 32), (100, 32)], [ISLAND])
    swept = LineString(np.c_[run.track["east"], run.track["north"]][::5]).buffer(4) & pond
    told = float(capsys.readouterr().out.partition("covered")[2].partition("%")[0])
    assert told == pytest.approx(100 * swept.area / pond.area, abs=1)


@pytest.mark.slow
def test_the_report_of_eight_hours_takes_under_200_mb(tmp_path):
    (tmp_path / "pond.yaml").write_text(POND)
    how = "--vehicle", "catamaran", "--weather", "ordinary", "--no-report"
    assert main(["sim", str(tmp_path / "pond.yaml"), *how, "--out", str(tmp_path / "short")]) == 0
    day = tiled(tmp_path / "short", tmp_path / "day", 8)
    assert peak_megabytes("report", day, "--alone") < 200
    assert "<dd>28800 s" in (day / "report.html").read_text()
