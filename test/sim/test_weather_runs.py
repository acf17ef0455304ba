"""A run in weather, from the command line to the log and the report."""

import csv

import numpy as np
import pytest

from wakeline_recorder.run_log import read_run
from wakeline_tools.cli import main


@pytest.fixture
def short(tmp_path):
    (tmp_path / "short.csv").write_text("east,north\n0,0\n30,0\n")
    return str(tmp_path / "short.csv"), "--speed", "1", "--out", str(tmp_path / "out")


def test_the_summary_and_the_report_tell_the_slow_error_the_activity_and_the_day(short, tmp_path):
    assert main(["sim", *short, "--weather", "ordinary", "--weather-from", "0"]) == 0
    run = read_run(tmp_path / "out")
    track, following = run.track, run.track["state"] == "following"
    on_the_line = (track["slow_east"] > 1) & (track["slow_east"] < 29)
    assert track["slow_cross_track"][on_the_line] == pytest.approx(track["slow_north"][on_the_line])
    orbit = 0.8 * np.std(track["wave_elevation"])
    assert np.std(track["north"] - track["slow_north"]) == pytest.approx(orbit, rel=0.1)
    slow = np.sqrt(np.mean(track["slow_cross_track"][following] ** 2))
    assert run.summary["slow_cross_track_rms_m"] == pytest.approx(slow, abs=1e-4)
    rates = np.diff([track["command_0"], track["command_1"]])[:, following[1:]] / 0.1
    assert run.summary["activity_per_s"] == pytest.approx(np.sqrt(np.mean(rates**2)), abs=2e-3)
    assert "Wind 5 m/s from 0°" in (tmp_path / "out" / "report.html").read_text()


def test_a_sweep_can_vary_the_weather(short, tmp_path, capsys):
    options = "--vary", "sim.weather=calm,ordinary", "--jobs", "1", "--no-report"
    assert main(["sweep", *short, *options]) == 0
    with (tmp_path / "out" / "results.csv").open() as file:
        calm, ordinary = csv.DictReader(file)
    assert calm["slow_cross_track_rms_m"] == calm["cross_track_rms_m"]
    assert ordinary["slow_cross_track_rms_m"] != ordinary["cross_track_rms_m"]
    assert "Mean slow RMS" in capsys.readouterr().out


def test_the_ideal_vehicle_is_refused_in_wind_before_anything_is_written(short, tmp_path, capsys):
    assert main(["sim", *short, "--vehicle", "kinematic", "--weather", "rough"]) == 2
    assert "cannot push kinematic" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
