"""The page of a report."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from wakeline_core.signals import State
from wakeline_recorder.report import survey_report
from wakeline_recorder.report.page import Part, Table, write_page
from wakeline_recorder.report.plots import (
    ALERT,
    INK,
    PALE,
    Axes,
    Figure,
    colour,
    frame,
    legend,
    literal,
    new_chart,
    new_figure,
)
from wakeline_recorder.report.traffic_report import traffic_parts
from wakeline_recorder.report.weather import in_words, weather_figure
from wakeline_recorder.run_log import Run
from wakeline_recorder.survey.coverage import Coverage
from wakeline_recorder.survey_columns import iso_time
from wakeline_recorder.track import thrusts
from wakeline_recorder.traffic_log import passages

_MOST_EVENTS = 500
_MOST_MARKS = 40
_SIMULATORS = {
    "builtin": "simulated on ROS 2 nodes",
    "gazebo": "simulated in Gazebo",
    "harmonic": "simulated in Gazebo Harmonic",
}


def write_page_of(
    run: Run,
    runs: Sequence[Run],
    coverage: Coverage | None,
    file: Path,
    export: bool = False,
    gif: bytes = b"",
) -> Path:
    """`run` is the `runs` of a job, laid end to end."""
    summary = run.summary
    outcome = "completed" if summary["completed"] else "not completed"
    alerts = [] if summary["completed"] else [f"Not completed: {summary['reason']}"]
    if coverage and not coverage.gaps and coverage.covered < 0.95:
        alerts.append(
            f"Every line was run, but {1 - coverage.covered:.0%} of the area is not covered; "
            "see on the map whether the fence, the margins or the turns left it out"
        )
    errors = "True errors" if summary.get("simulator") else "Errors as navigation measured them"
    dotted = "Dotted lines mark changes of method."
    parts = [
        *([Part("Runs", table=_runs(runs))] if len(runs) > 1 else ()),
        *([Part("Animation", "The vehicle is not drawn to scale.", gif=gif)] if gif else ()),
        Part("Track", figure=track_chart(run, surveyed=bool(coverage))),
        *traffic_parts(run),
        *(survey_report.survey_parts(run, coverage) if coverage else ()),
        *(survey_report.depth_parts(runs)),
        Part("Errors", f"{errors}. {_with_the_way(run)}{dotted}", _errors(run)),
        Part("Speed, thrust and current", figure=_effort(run)),
        *_weather(run),
        Part("Events", table=Table(("Time (s)", "Event", "Method", "Reason"), [*_events(run)])),
        Part("Parameters", table=Table(("Parameter", "Value"), [*_parameters(run)]), folded=True),
    ]
    span = "with the ways round" if any(each.picture.way for each in run.traffic) else "on the path"
    headlines = {
        "Outcome": outcome,
        f"Cross-track RMS, {span}": _figure(summary["on_path_rms_m"], "{:.3f} m"),
        f"Cross-track peak, {span}": _figure(summary["on_path_max_m"], "{:.3f} m"),
        **(survey_report.headlines(coverage) if coverage else {}),
        "Duration": _figure(summary["duration_s"], "{:.0f} s"),
        "Mean thrust": _figure(summary["mean_thrust_n"], "{:.1f} N"),
    }
    if met := passages(run.traffic):
        headlines["Closest target"] = f"{met[0].contact.distance:.1f} m"
    if "slow_cross_track" in run.track:
        headlines["Slow motion RMS"] = _figure(summary["on_path_slow_rms_m"], "{:.3f} m")
        headlines["Thruster activity"] = _figure(summary.get("activity_per_s"), "{:.2f} /s")
    title, alerts = summary.get("mission", "No mission"), alerts + summary.get("warnings", [])
    return write_page(file, title, _subtitle(run), parts, headlines, alerts, export)


def _subtitle(run: Run) -> str:
    vehicle, simulator = run.summary["vehicle"], run.summary.get("simulator")
    if simulator:
        return f"{vehicle}, {_SIMULATORS.get(simulator, 'simulated')}"
    if run.summary.get("rehearsal"):
        return f"{vehicle}, simulated in a rehearsal of the onboard nodes"
    return ", ".join(filter(None, (vehicle, "on the water", _began(run))))


def _began(run: Run) -> str:
    times = (run.overview or run.track).get("utc", np.zeros(0))
    return "".join(f"{iso_time(t)[:16].replace('T', ' ')} UTC" for t in times[times > 0][:1])


def _runs(runs: Sequence[Run]) -> Table:
    def row(run: Run) -> tuple[str, ...]:
        summary = run.summary
        began = "simulated" if summary.get("simulator") else _began(run)
        duration = f"{summary['duration_s']:.0f}"
        return (
            run.folder.resolve().name,
            summary.get("mission", ""),
            began,
            duration,
            summary["reason"],
        )

    return Table(("Folder", "Mission", "Began", "Duration (s)", "How it ended"), [*map(row, runs)])


def path_and_track(run: Run) -> Any:
    track = np.column_stack((run.track["east"], run.track["north"]))
    return np.vstack([*run.paths, track[np.isfinite(track).all(axis=1)]])


def track_chart(run: Run, surveyed: bool = False) -> Figure:
    """The track over the path, in one colour for each method. A survey's fence is left unframed."""
    figure, axes = new_chart(run.paths, run.summary.get("fence", ()))
    east, north, method = (run.track[name] for name in ("east", "north", "method"))
    for number, name in enumerate(dict.fromkeys(method)):
        steering = (method == name) | np.append(False, method[:-1] == name)
        axes.plot(
            np.where(steering, east, np.nan), north, color=colour(number), label=literal(name)
        )
    if (known := np.flatnonzero(np.isfinite(east))).size:
        marks = (known[0], "o", "start"), (known[-1], "s", "end")
        for row, marker, label in (*marks, (_switches(run), "D", "switch")):
            if np.size(row):
                axes.plot(east[row], north[row], marker, color=INK, mfc="white", label=label)
    if surveyed:
        frame(axes, path_and_track(run))
    legend(axes)
    return figure


def _errors(run: Run) -> Figure:
    figure, plots = new_figure(5.4, rows=3)
    columns = {
        "cross_track": "cross-track (m)",
        "along_track": "along-track (m)",
        "heading_error_deg": "heading (deg)",
    }
    for axes, (name, label) in zip(plots, columns.items(), strict=True):
        axes.plot(run.track["t"], run.track[name], linewidth=1)
        axes.set_ylabel(label)
    if "slow_cross_track" in run.track:
        plots[0].lines[0].set(alpha=0.35, label="with waves")
        slow = run.track["slow_cross_track"]
        plots[0].plot(run.track["t"], slow, color=colour(0), linewidth=1.2, label="slow motion")
    _scale_to_the_path(run, plots[0])
    _mark_time(run, plots)
    return figure


def _with_the_way(run: Run) -> str:
    rms = run.summary["cross_track_rms_m"]
    if rms is None or _figure(rms, "{:.3f}") == _figure(run.summary["on_path_rms_m"], "{:.3f}"):
        return ""
    return f"With the way to the path, the cross-track RMS is {rms:.3f} m. "


def _scale_to_the_path(run: Run, axes: Axes) -> None:
    """The way to the path runs off the plot, and does not flatten all that follows it."""
    if (
        0
        < (limit := 1.5 * (run.summary["on_path_max_m"] or 0.0))
        < max(map(abs, axes.get_ylim())) / 2
    ):
        axes.set_ylim(-limit, limit)


def _effort(run: Run) -> Figure:
    figure, plots = new_figure(5.4, rows=3)
    track, time = run.track, run.track["t"]
    speed, thrust, current = plots
    speed.plot(time, track["planned_speed"], color=PALE, linewidth=4, label="planned")
    speed.plot(time, np.hypot(track["surge"], track["sway"]), linewidth=1, label="over ground")
    speed.plot(time, track["water_surge"], linewidth=1, label="surge in water")
    speed.set_ylabel("speed (m/s)")
    for number, force in enumerate(thrusts(track)):
        thrust.plot(time, force, linewidth=0.7, label=f"thruster {number}")
    thrust.set_ylabel("thrust (N)")
    simulated = run.summary.get("parameters", {}).get("sim", {})
    for number, way in enumerate(("east", "north")):
        ink = colour(number)
        current.plot(time, track[f"current_{way}"], color=ink, lw=1, label=f"{way}, estimated")
        if (varying := track.get(f"true_current_{way}")) is not None:
            current.plot(time, varying, color=ink, ls="--", lw=0.8, label=f"{way}, true")
        elif (true := simulated.get(f"current_{way}")) is not None:
            current.axhline(true, color=ink, ls="--", lw=0.8, label=f"{way}, true")
    current.set_ylabel("current (m/s)")
    _mark_time(run, plots)
    return figure


def _weather(run: Run) -> Iterator[Part]:
    if "wind_east" in run.track:
        figure, plots = weather_figure(run)
        _mark_time(run, plots)
        yield Part("Weather", in_words(run), figure)


def _switches(run: Run) -> Any:
    method = run.track["method"]
    return np.flatnonzero(method[1:] != method[:-1]) + 1


def _mark_time(run: Run, plots: list[Axes]) -> None:
    """Mark changes of method, and shade the time spent in trouble."""
    time, method = run.track["t"], run.track["method"]
    changes = [event for event in run.events if "state" in event]
    spans = [
        (event["t"], after["t"])
        for event, after in pairwise([*changes, {"t": time.max(initial=0.0)}])
        if event["state"] in State.TROUBLE
    ]
    for axes in plots:
        for row in _switches(run)[:_MOST_MARKS]:
            axes.axvline(time[row], color=INK, linestyle=":", linewidth=1)
        for number, span in enumerate(spans[:_MOST_MARKS]):
            named = number == 0 and axes is plots[0]
            axes.axvspan(
                *span, color=f"{ALERT}22", linewidth=0, label="failsafe" if named else None
            )
        legend(axes)
    above = plots[0].get_xaxis_transform()
    for row in _switches(run)[:_MOST_MARKS]:
        plots[0].text(
            time[row], 1.02, literal(method[row]), transform=above, ha="center", size="small"
        )
    plots[-1].set_xlabel("time (s)")


def _events(run: Run) -> Iterator[tuple[str, ...]]:
    """The lines' starts and ends would crowd out the rest."""
    events = [event for event in run.events if "line" not in event]
    for event in events[:_MOST_EVENTS]:
        yield f"{event['t']:.1f}", _what(event), event.get("method", ""), event.get("reason", "")
    if len(events) > _MOST_EVENTS:
        yield "", f"{len(events) - _MOST_EVENTS} more in events.jsonl", "", ""


def _what(event: dict[str, Any]) -> str:
    if "parameter" in event:
        return f"set {event['parameter']} to {event['value']}"
    if "switch" in event:
        return " ".join(f"{key} {value}" for key, value in event["switch"].items())
    if "run" in event:
        return f"the run {event['run']}"
    if "battery_changed" in event:
        return "battery changed"
    return str(event.get("state") or f"loaded {event.get('mission')}")


def _parameters(run: Run) -> Iterator[tuple[str, object]]:
    for group, values in run.summary.get("parameters", {}).items():
        yield from ((f"{group}.{name}", value) for name, value in values.items())


def _figure(value: float | None, form: str) -> str:
    return "–" if value is None else form.format(value)
