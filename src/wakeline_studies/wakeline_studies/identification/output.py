"""What `identify` leaves behind: a vehicle file, and a page that shows the fit."""

from math import isfinite
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from wakeline_core import document
from wakeline_core.vehicle import Vehicle
from wakeline_core.vehicle_file import VEHICLE_FORMAT
from wakeline_recorder.report import plots
from wakeline_recorder.report.page import Part, Table, write_page
from wakeline_studies.identification.fit import Figure, Fit, replay
from wakeline_studies.identification.record import Record

HEADER = ("Figure", "Was", "Fitted", "± (95%)", "Unit", "Verdict")
_UNITS = (*["kg", "N s/m", "N s²/m²"] * 2, "kg m²", "N m s", "N m s²", "s", "s")
_AXES = ("surge (m/s)", "sway (m/s)", "yaw rate (rad/s)")


def rows(result: Fit) -> list[tuple[str, ...]]:
    return [
        (f.name, _short(f.before), _short(f.value), _margin(f), unit, _verdict(f))
        for f, unit in zip(result.figures, _UNITS, strict=True)
    ]


def vehicle_text(result: Fit) -> str:
    """The vehicle's file with the fitted figures in it, and all else as it was."""
    rest = _plain(document.load(result.vehicle.source, "vehicle", VEHICLE_FORMAT))
    thrusters = {k: v for k, v in rest["thrusters"].items() if k not in ("delay", "lag")}
    name = [_dump({"name": rest["name"]}, False)] if "name" in rest else []
    for key in ("format_version", "name", "hull", "thrusters"):
        rest.pop(key, None)
    lines = ["# Written by `wakeline identify`. Each ± is a 95% margin."]
    lines += [f"format_version: {VEHICLE_FORMAT}", *name]
    lines += ["", "hull:"]
    for figure in result.figures:
        group, key = figure.name.split()
        if key == "inertia":
            lines.append(f"  {group}:")
        elif key == "delay":
            lines += ["", "thrusters:"]
        indent = "  " if group == "thruster" else "    "
        note = _verdict(figure)
        if isfinite(figure.margin):
            note = f"± {_margin(figure)}, {note}"
        lines.append(f"{indent}{key}: {_short(figure.value)}  # {note}")
    lines += ["  " + line for line in _dump(thrusters, None).splitlines()]
    if rest:
        lines += ["", _dump(rest, False)]
    return "\n".join(lines) + "\n"


def write_report(
    file: Path, record: Record, start: Vehicle, result: Fit, alerts: list[str]
) -> Path:
    current = result.current
    settled = sum(figure.settled for figure in result.figures)
    text = (
        "Velocities through the water. Each model runs from the logged thrust and the motion on "
        "the other two axes, and is never corrected by the velocity that it predicts."
    )
    return write_page(
        file,
        f"Identification of {start.name}",
        f"{np.diff(record.time)[record.usable].sum():.0f} s under way",
        [
            Part("The fit", text, fit_figure(record, start, result)),
            Part("Figures", table=Table(HEADER, rows(result))),
        ],
        {
            "figures settled": f"{settled} of {len(result.figures)}",
            "current, east and north (m/s)": f"{current.real:.2f}, {current.imag:.2f}",
        },
        alerts,
    )


def fit_figure(record: Record, start: Vehicle, result: Fit) -> Any:
    figure, axes = plots.new_figure(7.0, 3)
    curves = zip(
        record.through_water(result.current),
        replay(record, start, result.current),
        replay(record, result.vehicle, result.current),
        strict=True,
    )
    time = np.where(np.append(record.usable, True), record.time, np.nan)
    for plot, label, (logged, before, after) in zip(axes, _AXES, curves, strict=True):
        plot.plot(time, logged, color="#b4c0c9", linewidth=4, label="logged")
        plot.plot(time, before, color=plots.colour(1), linewidth=0.8, label="file as it was")
        plot.plot(time, after, color=plots.colour(0), linewidth=1.2, label="fitted")
        plot.set_ylabel(label)
    axes[-1].set_xlabel("time (s)")
    plots.legend(axes[0])
    return figure


def _short(value: float) -> str:
    return f"{float(f'{value:.4g}'):.4f}".rstrip("0").rstrip(".")


def _margin(figure: Figure) -> str:
    return f"{float(f'{figure.margin:.2g}'):g}" if isfinite(figure.margin) else ""


def _verdict(figure: Figure) -> str:
    if not isfinite(figure.margin):
        return "NOT SETTLED: left as it was"
    return "settled" if figure.sharp else "too small to matter" if figure.settled else "NOT SETTLED"


class _Dumper(yaml.SafeDumper):
    """Wakeline reads every scalar as text, so none needs quotes to keep its type."""

    yaml_implicit_resolvers: dict[Any, Any] = {}  # noqa: RUF012


def _dump(content: dict[str, Any], flow: bool | None) -> str:
    text = yaml.dump(content, Dumper=_Dumper, sort_keys=False, default_flow_style=flow)
    return text.rstrip("\n")


def _plain(value: document.Value) -> Any:
    if isinstance(value.content, dict):
        return {key: _plain(item) for key, item in value.content.items()}
    if isinstance(value.content, list):
        return [_plain(item) for item in value.content]
    return value.content
