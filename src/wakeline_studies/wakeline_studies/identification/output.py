"""What `identify` shows: tables of the figures and the judgement, settings, and a page."""

from collections.abc import Iterator, Sequence
from math import degrees, isfinite
from pathlib import Path
from typing import Any

import numpy as np

from wakeline_core.hull import Hull
from wakeline_core.vehicle import Vehicle
from wakeline_recorder.report import plots
from wakeline_recorder.report.page import Part, Table, write_page
from wakeline_studies.identification.fit import Figure, Fit
from wakeline_studies.identification.prediction import BIN, HORIZON, LEAD_IN
from wakeline_studies.identification.record import STEP
from wakeline_studies.identification.unknowns import SENSORS
from wakeline_studies.identification.vehicle_text import short
from wakeline_studies.identification.verdict import JUDGED, Judgement
from wakeline_studies.performance import yaw_response

_AXES = ("surge (m/s)", "sway (m/s)", "yaw rate (rad/s)")
_SETTINGS = {
    "compass offset": "gnss.heading_offset_deg",
    "compass sine": "gnss.heading_sine_deg",
    "compass cosine": "gnss.heading_cosine_deg",
    "antenna forward": "gnss.antenna_forward",
    "antenna port": "gnss.antenna_port",
}


def shown(result: Fit) -> list[Figure]:
    """Without the optional figures that the logs gave no reason to change."""
    figures = result.figures.values()
    return [each for each in figures if isfinite(each.margin) or not each.unknown.optional]


def figure_table(result: Fit) -> Table:
    rows = []
    for figure in shown(result):
        name, unit = figure.unknown.name, figure.unknown.unit
        scale = degrees(1) if unit.startswith("rad") else 1.0
        before, value = short(scale * figure.unknown.guess), short(scale * figure.value)
        margin = _margin(scale * figure.margin)
        rows.append((name, before, value, margin, unit.replace("rad", "deg"), _verdict(figure)))
    return Table(("Figure", "Was", "Fitted", "± (95%)", "Unit", "Verdict"), rows)


def notes(result: Fit) -> dict[str, str]:
    """The comments for the vehicle file."""
    return {
        figure.unknown.name: (f"± {_margin(figure.margin)}, " if isfinite(figure.margin) else "")
        + _verdict(figure)
        for figure in shown(result)
    }


def score_table(judgement: Judgement) -> Table:
    header = (f"RMS error over {HORIZON * STEP:g} s", "Last value", "First guess", "Fitted")
    scores = zip(_AXES, judgement.scores, strict=True)
    return Table(header, [(axis, *(f"{x:.3f}" for x in s[:3])) for axis, s in scores if s])


def method(judgement: Judgement, own_logs: bool) -> str:
    """How the judgement was made, in a sentence or two."""
    names = ", ".join(record.name for record in judgement.windows.records)
    on = "each quarter of the logs, by a fit without it" if own_logs else f"{names}, not fitted"
    if judgement.guided:
        return (
            f"Judged on {on}. This hull does not run straight by itself, so its sway was "
            "predicted from the logged yaw rate."
        )
    return f"Judged on {on}. The predictions are from the commands alone."


def settings(result: Fit) -> list[str]:
    """`KEY=VALUE` for each error of the sensors that the logs clearly show."""
    found = [figure for figure in shown(result) if figure.unknown.name in _SETTINGS]
    return [
        f"{_SETTINGS[each.unknown.name]}="
        + (f"{degrees(each.value):.1f}" if each.unknown.unit == "rad" else f"{each.value:.2f}")
        for each in found
    ]


def currents(result: Fit) -> list[str]:
    records = result.problem.windows.records
    return [
        f"{round(current.real, 2) + 0:.2f} east, {round(current.imag, 2) + 0:.2f} north (m/s)"
        + (f" in {record.name}" if len(records) > 1 else "")
        for record, current in zip(records, result.currents, strict=True)
        if record.has_pose
    ]


def findings(result: Fit, vehicle: Vehicle, judgement: Judgement) -> Iterator[tuple[str, str]]:
    """What a good fit shows besides the hull, each with a label."""
    yield from (("current", line) for line in currents(result))
    if found := settings(result):
        yield "sensors", " ".join(f"--set {setting}" for setting in found)
    if vehicle.servos and result.excited[2]:
        delay, lag = yaw_response(vehicle, speed := judgement.cruising_speed)
        response = f"{delay:.2f} s of delay and {lag:.2f} s of lag in yaw"
        yield "steering", f"{response}, at {speed:.1f} m/s"


def alerts(result: Fit, judgement: Judgement) -> Iterator[str]:
    """What is weak in a fit that may still be used."""
    vital = [figure for figure in shown(result) if not figure.unknown.optional]
    if unsettled := [figure.unknown.name for figure in vital if not figure.settled]:
        method = " with the method fully_actuated" if result.vehicle.fully_actuated else ""
        yield (
            f"the logs could not settle {', '.join(unsettled)}; a run of the mission "
            f"'manoeuvre'{method}, in calm water, settles the most"
        )
    if result.problem.windows.only_heading is not None:
        yield (
            "the logs keep to one heading, so a current along it may be taken for drag; "
            "add a run the other way"
        )
    for axis in JUDGED:
        score = judgement.scores[axis]
        if score and result.excited[axis] and score.fitted > score.motion / 2:
            yield (
                f"the fitted model misses {score.fitted / score.motion:.0%} of the motion in "
                f"{Hull._fields[axis]}; check the thrusters' order, positions and curve, or "
                "repeat the run in calmer water"
            )
    if result.vehicle.gains:
        yield "the file's gains were kept, but were made for the old figures; check them"


def write_report(
    file: Path,
    result: Fit,
    judgement: Judgement,
    how: str,
    alerts: Sequence[str],
    export: bool = False,
) -> Path:
    windows, figures = result.problem.windows, shown(result)
    text = f"Velocities through the water. Each short line is one prediction. {how}"
    parts = [
        Part("Predictions", text, prediction_figure(judgement), score_table(judgement)),
        Part("Figures", table=figure_table(result)),
    ]
    if found := settings(result):
        parts.append(Part("Settings for the sensors", " ".join(found)))
    if found := currents(result):
        parts.append(Part("Current", table=Table(("Current",), [(each,) for each in found])))
    made = ", simulated" if any(record.simulated for record in windows.records) else ""
    return write_page(
        file,
        f"Identification of {windows.guess.name}",
        f"{STEP * windows.usable.sum():.0f} s under way{made}",
        parts,
        {"figures settled": f"{sum(each.settled for each in figures)} of {len(figures)}"},
        alerts,
        export,
    )


def prediction_figure(judgement: Judgement) -> Any:
    """Predictions that do not overlap, with the judged logs one after another."""
    windows, picked, free_from = judgement.windows, [], 0
    for i, start in enumerate(windows.starts):
        if start >= free_from:
            picked.append(i)
            free_from = start + HORIZON - BIN
    time = STEP * (windows.starts + LEAD_IN + BIN * (np.arange(HORIZON // BIN)[:, None] + 0.5))
    axes = [axis for axis, score in enumerate(judgement.scores) if score]
    figure, panels = plots.new_figure(2.35 * len(axes), len(axes))
    curves = (
        (judgement.by_fit.measured, "logged", "#b4c0c9", 4.0),
        (judgement.by_guess.predicted, "first guess", plots.colour(1), 0.8),
        (judgement.by_fit.predicted, "fitted", plots.colour(0), 1.2),
    )
    for axis, panel in zip(axes, panels, strict=True):
        for values, label, colour, width in curves:
            lines = _apart(np.where(windows.known[axis], values[axis], np.nan)[:, picked])
            panel.plot(_apart(time[:, picked]), lines, color=colour, linewidth=width, label=label)
        logged = judgement.by_fit.measured[axis]
        room = 0.3 * np.ptp(logged) + 0.01
        panel.set(ylabel=_AXES[axis], ylim=(logged.min() - room, logged.max() + room))
    panels[-1].set_xlabel("time (s)")
    plots.legend(panels[0])
    return figure


def _apart(columns: Any) -> Any:
    """One line, broken between the columns."""
    return np.vstack([columns, np.full(columns.shape[1], np.nan)]).T.ravel()


def _margin(margin: float) -> str:
    return f"{float(f'{margin:.2g}'):g}" if isfinite(margin) else ""


def _verdict(figure: Figure) -> str:
    if not isfinite(figure.margin):
        return "NOT SETTLED: left as it was"
    if figure.unknown.name in SENSORS and figure.settled:
        return "settled"
    return "settled" if figure.sharp else "too small to matter" if figure.settled else "NOT SETTLED"
