"""A sweep summed up: a table with a row for each point of the grid, and a page of plots."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import atan2, ceil, hypot, inf, isfinite
from pathlib import Path
from statistics import fmean, median
from typing import TYPE_CHECKING, Any

from wakeline_core.geometry import to_compass
from wakeline_core.parameters import Setting
from wakeline_recorder.report import plots
from wakeline_recorder.report.page import Part, Table, write_page
from wakeline_studies.sweeping.study import METHOD, SEED, Outcome, Study

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_FAILED = "#b3261e"
_ERROR = "cross-track RMS (m)"


def percentile(values: Sequence[float], percent: float) -> float:
    """The least of the values that at least so many percent of them do not exceed."""
    return sorted(values)[ceil(percent * len(values) / 100) - 1]


def _error(outcome: Outcome) -> float:
    """A run that was not completed is worse than any that was."""
    rms = outcome.cross_track_rms_m
    return rms if outcome.completed and rms is not None else inf


def _by_point(study: Study, outcomes: Mapping[int, Outcome]) -> list[list[Outcome]]:
    step = len(study.points)
    return [[outcomes[run] for run in range(first, len(study), step)] for first in range(step)]


def table(study: Study, outcomes: Mapping[int, Outcome]) -> Table:
    header = ["Method" if key == METHOD else key for key in study.grid]
    header += ["Completed", "Median RMS (m)", "95th percentile (m)", "Worst (m)", "Thrust (N)"]
    waves = any(
        run.slow_cross_track_rms_m not in (None, run.cross_track_rms_m) for run in outcomes.values()
    )
    if waves:
        header += ["Mean slow RMS (m)", "Mean activity (1/s)"]
    rows = []
    for point, runs in zip(study.points, _by_point(study, outcomes), strict=True):
        errors = [_error(run) for run in runs]
        figures = median(errors), percentile(errors, 95), max(errors)
        forces = [run.mean_thrust_n for run in runs if run.mean_thrust_n is not None]
        rows.append(
            [
                *point.values(),
                f"{sum(run.completed for run in runs)} of {len(runs)}",
                *(f"{figure:.4f}" if isfinite(figure) else "-" for figure in figures),
                f"{median(forces):.2f}" if forces else "-",
            ]
        )
        if waves:
            rows[-1] += [
                _mean([run.slow_cross_track_rms_m if run.completed else None for run in runs], 4),
                _mean([run.activity_per_s for run in runs], 2),
            ]
    return Table(header, rows)


def _mean(values: Sequence[float | None], places: int) -> str:
    known = [value for value in values if value is not None]
    return f"{fmean(known):.{places}f}" if len(known) == len(values) else "-"


def write_report(
    folder: Path, title: str, study: Study, outcomes: Mapping[int, Outcome], export: bool = False
) -> Path:
    failed = {run: outcome for run, outcome in sorted(outcomes.items()) if not outcome.completed}
    parts = [Part("Results", table=table(study, outcomes))]
    if len(failed) < len(outcomes) and len(study.points) <= 60:  # More cannot be read.
        text = "Median, quartiles, and the 5th and 95th percentiles of the completed runs."
        parts.append(Part("Spread", text, spread_figure(study, outcomes)))
    if figure := causes_figure(study, outcomes):
        text = "A dot for each run." + " A cross above the plot is one that failed." * bool(failed)
        parts.append(Part("Error against each quantity", text, figure))
    if failed:
        rows = [(run, study.varied(run)[METHOD], failed[run].reason) for run in list(failed)[:100]]
        parts.append(Part("Not completed", table=Table(("Run", "Method", "Reason"), rows)))
    subtitle = "Simulated. True cross-track error"
    if study.after:
        subtitle += f" after the first {study.after:g} s"
    headlines = {"runs": str(len(outcomes)), "completed": str(len(outcomes) - len(failed))}
    return write_page(folder / "report.html", title, subtitle, parts, headlines, export=export)


def spread_figure(study: Study, outcomes: Mapping[int, Outcome]) -> Figure:
    figure, (axes,) = plots.new_figure(1.0 + 0.28 * len(study.points))
    for row, runs in enumerate(_by_point(study, outcomes)):
        if errors := [error for run in runs if isfinite(error := _error(run))]:
            least, low, high, most = (percentile(errors, share) for share in (5, 25, 75, 95))
            colour = plots.colour(study.grid[METHOD].index(study.points[row][METHOD]))
            axes.plot([least, most], [row, row], color=colour, linewidth=1)
            axes.plot([low, high], [row, row], color=colour, linewidth=7, solid_capstyle="butt")
            axes.plot(median(errors), row, "o", color="white", markeredgecolor=colour)
        if failed := sum(not run.completed for run in runs):
            note, beside = f"× {failed} of {len(runs)} failed", axes.get_yaxis_transform()
            axes.text(1.01, row, note, transform=beside, va="center", color=_FAILED)
    labels = [
        ", ".join(str(value) if key == METHOD else f"{key}={value}" for key, value in point.items())
        for point in study.points
    ]
    axes.set(
        yticks=range(len(labels)),
        yticklabels=[*map(plots.literal, labels)],
        xlabel=_ERROR,
        xscale="log",
    )
    axes.set_ylim(len(labels) - 0.5, -0.5)
    _plain_ticks(axes, "x")
    return figure


def causes_figure(study: Study, outcomes: Mapping[int, Outcome]) -> Figure | None:
    from matplotlib.figure import Figure

    most = max(1500, len(study.points))  # More dots would only hide each other.
    runs = [run for run in sorted(outcomes) if isfinite(_error(outcomes[run]))][:most]
    runs += [run for run in sorted(outcomes) if not outcomes[run].completed][:most]
    varied = [_quantities(study, run) for run in runs]
    keys = [key for key in next(iter(varied), ()) if len({row[key] for row in varied}) > 1]
    keys = [key for key in keys if key not in (METHOD, SEED)]
    if not keys:
        return None
    columns = min(len(keys), 3)
    rows = ceil(len(keys) / columns)
    figure = Figure(figsize=(9.6, 0.8 + 2.5 * rows), constrained_layout=True)
    for index, key in enumerate(keys):
        axes = figure.add_subplot(rows, columns, index + 1, xlabel=key, yscale="log")
        for number, method in enumerate(study.grid[METHOD]):
            dots = [
                (row[key], _error(outcomes[run]))
                for run, row in zip(runs, varied, strict=True)
                if row[METHOD] == method
            ]
            _draw_runs(axes, dots, plots.literal(str(method)), number, 3 if len(runs) > 200 else 8)
        axes.set_ylabel("" if index % columns else _ERROR)
        axes.grid(color="#e3e9ed")
        _plain_ticks(axes, "y")
        if index == columns - 1:
            plots.legend(axes)
    return figure


def _draw_runs(
    axes: Axes, dots: Sequence[tuple[Any, float]], method: str, number: int, size: float
) -> None:
    """A run that failed has no error, so it goes above the plot, on its method's row."""
    colour, row = plots.colour(number), 1.04 + 0.04 * number
    if completed := [dot for dot in dots if isfinite(dot[1])]:
        axes.plot(*zip(*completed, strict=True), ".", color=colour, label=method, markersize=size)
    if failed := [x for x, error in dots if not isfinite(error)]:
        [crosses] = axes.plot(
            failed, [row] * len(failed), "x", transform=axes.get_xaxis_transform()
        )
        crosses.set(color=colour, label=f"{method}, failed", clip_on=False)


def _plain_ticks(axes: Axes, which: str) -> None:
    """0.02 reads better than a power of ten."""
    from matplotlib.ticker import LogLocator, NullFormatter

    axis = axes.xaxis if which == "x" else axes.yaxis
    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high > 5 * low else range(1, 10)))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(NullFormatter())


def _quantities(study: Study, run: int) -> dict[str, Setting]:
    varied = study.varied(run).items()
    values = {k: plots.literal(v) if isinstance(v, str) and k != METHOD else v for k, v in varied}
    if study.current:
        east, north = (float(values.pop(f"sim.current_{part}")) for part in ("east", "north"))
        values["current towards (deg)"] = to_compass(atan2(north, east))
        values["current (m/s)"] = round(hypot(east, north), 4)
    return values
