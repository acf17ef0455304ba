"""What a report says and shows of the weather, as it was and as the vehicle estimated it."""

from collections.abc import Mapping
from math import atan2, hypot
from typing import Any

import numpy as np

from wakeline_core.geometry import to_compass
from wakeline_recorder.report.plots import Axes, Figure, colour, new_figure
from wakeline_recorder.run_log import Run


def in_words(run: Run) -> str:
    """The simulator's settings that differ from a calm day's; empty for a real boat."""
    sim: Mapping[str, Any] = run.summary.get("parameters", {}).get("sim", {})
    track, said = run.track, []
    if sim.get("wind_speed") and "wind_east" in track and track["t"].size:
        source = to_compass(atan2(-track["wind_north"].mean(), -track["wind_east"].mean()))
        gusts = f"with gusts of {sim['gusts']:.0%}"
        said.append(f"Wind {sim['wind_speed']:g} m/s from {source:.0f}°, {gusts}")
    if sim.get("wave_height"):
        said.append(f"Waves {sim['wave_height']:g} m high, every {sim['wave_period']:g} s")
    east, north = sim.get("current_east", 0), sim.get("current_north", 0)
    if east or north:
        most = "up to " if sim.get("river_width") or sim.get("tide_period") else ""
        towards = to_compass(atan2(north, east))
        said.append(f"Current {most}{hypot(east, north):.2g} m/s towards {towards:.0f}°")
    if sim.get("fix_rate", 10) < 10 or sim.get("position_delay"):
        said.append(f"Fixes at {sim['fix_rate']:g} Hz, {sim['position_delay']:g} s late")
    return " ".join(f"{sentence}." for sentence in said)


def weather_figure(run: Run) -> tuple[Figure, list[Axes]]:
    track, time = run.track, run.track["t"]
    estimated = np.any(track.get("estimated_wave_period", 0))
    figure, plots = new_figure(8.6, rows=5) if estimated else new_figure(7.0, rows=4)
    wind, waves, force, moment = plots[:4]
    wind.plot(time, np.hypot(track["wind_east"], track["wind_north"]), linewidth=1)
    wind.set_ylabel("wind (m/s)")
    waves.plot(time, track["wave_elevation"], linewidth=0.6)
    waves.set_ylabel("surface (m)")
    for number, axis in enumerate(("surge", "sway")):
        force.plot(time, track[f"load_{axis}"], color=colour(number), linewidth=0.8, label=axis)
    if estimated:
        side = track["estimated_side_force"]
        force.plot(time, side, color=colour(2), linewidth=0.8, label="sway, estimated")
    force.set_ylabel("wind and drift (N)")
    moment.plot(time, track["load_yaw"], linewidth=0.8, label="true")
    if estimated:
        label = "estimated, with the\nthrusters' imbalance"
        moment.plot(time, track["estimated_yaw_moment"], colour(2), linewidth=0.8, label=label)
    moment.set_ylabel("their moment (N m)")
    if estimated:
        _plot_compass(run, plots[4])
    return figure, plots


def _plot_compass(run: Run, axes: Axes) -> None:
    track, sim = run.track, run.summary.get("parameters", {}).get("sim", {})
    swing = sim.get("compass_swing_deg", 0) * np.sin(np.radians(track["heading_deg"]))
    axes.plot(track["t"], -sim.get("imu_error_deg", 0) - swing, linewidth=0.8, label="true")
    found = track["estimated_compass_error_deg"]
    axes.plot(track["t"], found, color=colour(2), linewidth=0.8, label="estimated")
    axes.set_ylabel("compass error (deg)")
