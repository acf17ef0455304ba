"""The page of `compare paper`: the checks, and the paper's plots beside those of our settings."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from wakeline_bringup.settings import parameter_groups
from wakeline_recorder.report import plots
from wakeline_recorder.report.page import Part, Table, write_page
from wakeline_recorder.report.plots import Figure
from wakeline_recorder.run_log import REPORT
from wakeline_studies.comparison_report import KEY, alerts_of, conditions_of
from wakeline_studies.paper.checks import BOUNDS, Finding, findings_table
from wakeline_studies.paper.experiments import (
    AS_PUBLISHED,
    SIDES,
    SIDEWAYS,
    Sides,
    methods_in,
    motions,
    numbered,
    side_by_side,
)

_PLOTS = {
    "cross_track": ("cross-track error", "m"),
    "along_track": ("along-track error", "m"),
    "surge": ("surge", "m/s"),
    "heading": ("heading", "deg"),
}
_ABOUT = (
    "Each plot over time has the approach on the left and the rest on the right, at a scale of "
    "its own, without the stop at the end. Cross-track is to port of the path, and along-track is "
    "ahead of the method's reference point, so Method 6 trails it at −1 m. Surge is through the "
    "water, and heading is by the compass, without wrapping. "
    "Settled RMS is the cross-track error over the second half of the run. "
)
_SET_UP = (
    ("Vehicle", "Real Medusas in a dock; Gazebo for lawnmower_45", "Simulated"),
    ("Starts", "One for each run, given only on the plots", "One for all methods, off the path"),
    ("Gains", "Not given", "Those of the authors' code, listed under Settings"),
    ("Inner loops", "Linear PID", "PID that feeds drag and coupling forward, and allows for delay"),
    ("Methods 5 and 7", "Only in the Matlab toolbox", "Run with the others, on our weights"),
    ("Path parameter", "Any", "Arc length, so the virtual point's gains are in metres"),
    ("Current", "The paper's observer", "The state filter, unless current.estimator=observer"),
)


def write_report(
    experiments: Mapping[str, Sides], found: Sequence[Finding], folder: Path, export: bool
) -> Path:
    comparisons = [each for sides in experiments.values() for each in sides.values()]
    differences = [each for each in found if not each.agrees]
    parts = [
        Part("Checks", BOUNDS, table=findings_table(found)),
        *([Part("Where the results differ", table=_explained(differences))] if differences else ()),
        Part("Where the set-up differs", table=Table(("Subject", "The paper", "Here"), _SET_UP)),
        *(part for mission, sides in experiments.items() for part in _parts(mission, sides)),
        Part("About the figures", _ABOUT + KEY),
        Part("Settings", table=_settings(experiments), folded=True),
    ]
    headlines = {
        "Checks that agree": f"{len(found) - len(differences)} of {len(found)}",
        "Runs": str(sum(len(each.results) for each in comparisons)),
    }
    subtitle = f"Hung et al., Journal of Field Robotics, {conditions_of(comparisons[0].scenario)}"
    title, alerts = "The paper's experiments", alerts_of(comparisons)
    return write_page(folder / REPORT, title, subtitle, parts, headlines, alerts, export)


def _explained(differences: Sequence[Finding]) -> Table:
    missions: dict[tuple[str, str], list[str]] = {}
    for each in differences:
        missions.setdefault((each.claim, each.caveat), []).append(each.mission)
    rows = [(", ".join(where), claim, caveat or "–") for (claim, caveat), where in missions.items()]
    return Table(("Path", "The paper reports", "What bears on it"), rows)


def _parts(mission: str, sides: Sides) -> Iterator[Part]:
    first = sides[AS_PUBLISHED]
    sim = first.scenario.sim
    start = f"From {sim.start_east:g} m east and {sim.start_north:g} m north, at rest, heading "
    yield Part(first.title, f"{start}{sim.start_heading_deg:g}°.", table=side_by_side(sides))
    yield Part(f"{mission}: tracks", figure=_tracks(sides))
    for field, (name, unit) in _PLOTS.items():
        yield Part(f"{mission}: {name}", figure=_over_time(sides, field, f"{name} ({unit})"))


def _look(sides: Sides, method: str) -> dict[str, Any]:
    """A method has one colour in all plots."""
    colour = plots.colour(methods_in(sides).index(method))
    return {"color": colour, "label": plots.literal(numbered(method))}


def _tracks(sides: Sides) -> Figure:
    path = [point[:2] for point in sides[AS_PUBLISHED].scenario.route.outline()]
    width, height = np.ptp(path, axis=0)
    figure, charts = plots.new_figure(4.4 if 2 * height > width else 3.0, columns=len(sides))
    for axes, (side, comparison) in zip(charts, sides.items(), strict=True):
        plots.draw_chart(axes, [path])
        for method, result in comparison.results.items():
            east, north = result.track["east"], result.track["north"]
            axes.plot(east, north, linewidth=1, **_look(sides, method))
            if method == SIDEWAYS:
                some = slice(None, None, 1 + east.size // 16)
                bow = np.radians(result.track["heading_deg"][some])
                arrows = east[some], north[some], np.sin(bow), np.cos(bow)
                axes.quiver(*arrows, units="inches", scale=4, width=0.025, zorder=3)
        axes.plot(east[0], north[0], "o", color=plots.INK, mfc="white", label="start")
        axes.set_title(
            SIDES[side] + ", with the bow's direction" * (method == SIDEWAYS), size="medium"
        )
    plots.legend(charts[-1])
    return figure


def _over_time(sides: Sides, field: str, label: str) -> Figure:
    """A row for each side. The approach has its own column, or it would flatten the rest."""
    figure, panels = plots.new_figure(0.8 + 1.8 * len(sides), len(sides), 2, share_y="col")
    runs = {side: motions(comparison) for side, comparison in sides.items()}
    split = max(run.time.max(initial=1.0) for each in runs.values() for run in each.values()) / 5
    for side, early, late in zip(sides, panels[::2], panels[1::2], strict=True):
        for method, run in runs[side].items():
            for axes, rows in (early, run.time <= split), (late, run.time >= split):
                values = getattr(run, field)[rows]
                axes.plot(run.time[rows], values, linewidth=0.9, **_look(sides, method))
                axes.margins(x=0)
        early.set_title(SIDES[side], loc="left", size="medium")
    figure.supylabel(label, size="medium")
    for axes in panels[-2:]:
        axes.set_xlabel("time (s)")
    plots.legend(panels[-1])
    return figure


def _settings(experiments: Mapping[str, Sides]) -> Table:
    """Each parameter that has a published value, as it was in the runs."""
    groups, rows = parameter_groups(), {}
    for sides in experiments.values():
        for group in ("follower", *methods_in(sides)):
            kind, scenarios = groups[group], [each.scenario for each in sides.values()]
            used = [asdict(kind.configured(group, s.vehicle, s.settings)) for s in scenarios]
            for name in kind.as_published():
                values = (values[name] for values in used)
                rows[f"{group}.{name}"] = [
                    f"{x:.4g}" if isinstance(x, float) else str(x).lower() for x in values
                ]
    return Table(["Parameter", *map(SIDES.__getitem__, sides)], [[k, *v] for k, v in rows.items()])
