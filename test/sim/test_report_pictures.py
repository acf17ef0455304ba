"""What the charts of a run's report frame, its animation, and names in exports."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageColor

from wakeline_recorder.joined import read_runs
from wakeline_recorder.report import plots, run_report, survey_report
from wakeline_recorder.report.job_report import Job
from wakeline_tools.cli import main

STORED = Path(__file__).parents[1] / "stored" / "1"


@pytest.mark.parametrize("radius", [35, 2000])
def test_a_surveys_charts_frame_the_work_and_not_the_fence(radius):
    (run,) = read_runs([STORED / "job_run"])  # Its area is 20 m by 8 m.
    run.summary["fence"] = [{"keep_in": True, "points": [(10, 4)], "radius": radius}]
    (depths,) = survey_report.depth_parts(
        [replace(run, track=run.track | {"depth": run.track["t"]})]
    )
    for chart in depths.figure, run_report.track_chart(Job([run]).whole, surveyed=True):
        chart.draw_without_rendering()
        view = chart.axes[0].viewLim
        assert view.width < 30 and view.contains(run.track["east"][-1], run.track["north"][-1])


def rows_with(colour, pixels):
    return np.nonzero(np.abs(pixels - ImageColor.getrgb(colour)).sum(axis=2) < 20)[0]


@pytest.mark.slow
def test_the_animation_shows_method_6_trailing_its_point_by_1_m(tmp_path):
    mission, run = tmp_path / "north.yaml", tmp_path / "run"
    mission.write_text("format_version: 1\nsections:\n  - line: {to: [0, 4]}\n")
    how = "--method", "6", "--published", "--vehicle", "kinematic", "--no-report"
    assert main(["sim", str(mission), *how, "--out", str(run)]) == 0
    assert main(["report", str(run), "--animate", "--export"]) == 0
    assert "data:image/gif" in (run / "report.html").read_text()
    assert (run / "report-export/track.pdf").exists()
    with Image.open(run / "animation.gif") as gif:
        gif.seek(gif.n_frames // 2)
        close_up = np.asarray(gif.convert("RGB"), int)[:, gif.width * 3 // 4 :]
    # The vehicle is in the middle of a view that is 10 m across, with a pale frame.
    path, point = rows_with(plots.PALE, close_up), rows_with(plots.colour(1), close_up)
    middle, metre = (path.min() + path.max()) / 2, np.ptp(path) / 10
    assert (middle - point.mean()) / metre == pytest.approx(1, abs=0.1)


@pytest.mark.slow
def test_a_log_without_the_reference_point_is_animated_too(tmp_path):
    folder = shutil.copytree(STORED / "job_run", tmp_path / "run")
    assert main(["report", str(folder), "--animate"]) == 0
    with Image.open(folder / "animation.gif") as gif:
        assert gif.n_frames > 10


@pytest.mark.slow
def test_a_sweep_exports_a_value_that_looks_like_a_formula_as_text(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("short.yaml").write_text("format_version: 1\nsections:\n  - line: {to: [3, 0]}\n")
    names = "=$x^{$.csv", "_b.csv"
    for name in names:
        shutil.copy(Path(__file__).parents[2] / "examples/traffic/ships.csv", name)
    how = "--method", "los", "--vary", f"sim.traffic={','.join(names)}", "--jobs", "1"
    assert main(["sweep", "short.yaml", *how, "--export", "--out", "out"]) == 0
    assert "los,'=$x^{$.csv,1 of 1" in Path("out/report-export/results.csv").read_text()
    assert Path("out/report-export/spread.pdf").exists()
