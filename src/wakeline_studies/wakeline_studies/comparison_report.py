"""The report of a comparison: a table, and the methods' tracks overlaid."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from wakeline_bringup.scenario import Scenario
from wakeline_core.parameters import PUBLISHED
from wakeline_recorder.joining import CONVERGED
from wakeline_recorder.report.page import Part, Table, write_page
from wakeline_recorder.report.plots import colour, legend, literal, new_chart, new_figure
from wakeline_studies.comparison import Comparison

if TYPE_CHECKING:
    from matplotlib.figure import Figure

KEY = (
    "RMS and peak are of the true distance to the path. Converged is when the vehicle came within "
    f"{CONVERGED:g} m for good, and RMS after is from then on. Heading is the RMS angle from the "
    "path or, for a method that steers sideways, from the heading asked for. Thrust is the mean of "
    "each thruster's. Compute is the mean time of one step of the follower, on the computer that "
    "made this page. In weather, slow RMS leaves out the hull's to and fro in the waves, and "
    "activity is the RMS rate of change of the thrusters' commands."
)
_CONDITIONS = {
    "sim.current_east": "current {:g} m/s east",
    "sim.current_north": "current {:g} m/s north",
    "sim.weather": "{} weather",
    "mission.speed": "speed {:g} m/s",
    "mission.heading": "heading {}",
}


def write_report(comparison: Comparison, folder: Path, export: bool = False) -> Path:
    scenario = comparison.scenario
    settings = [
        (key, value) for key, value in scenario.settings.items() if key != "follower.method"
    ]
    parts = [
        Part("Results", comparison.title, table=Table(comparison.header, comparison.rows())),
        Part("Tracks", figure=tracks(comparison)),
        Part("Errors", figure=errors(comparison)),
        Part("About the figures", KEY),
        Part("Settings", table=Table(("Key", "Value"), settings), folded=True),
    ]
    subtitle = conditions_of(scenario) + ", laws as published" * bool(
        scenario.settings.get(PUBLISHED)
    )
    title, alerts = f"Methods compared: {scenario.route.name}", alerts_of([comparison])
    return write_page(folder / "report.html", title, subtitle, parts, alerts=alerts, export=export)


def conditions_of(scenario: Scenario) -> str:
    settings = scenario.settings
    given = (form.format(settings[key]) for key, form in _CONDITIONS.items() if settings.get(key))
    return ", ".join([f"simulated with {scenario.sim.sensors} sensors", *given])


def alerts_of(comparisons: Sequence[Comparison]) -> list[str]:
    alerts = [
        f"{method} did not complete {comparison.title}: {result.summary['reason']}"
        for comparison in comparisons
        for method, result in comparison.results.items()
        if not result.summary["completed"]
    ]
    alerts += [text for comparison in comparisons for text in comparison.scenario.route.warnings]
    return list(dict.fromkeys(alerts))


def tracks(comparison: Comparison) -> Figure:
    figure, axes = new_chart([[point[:2] for point in comparison.scenario.route.outline()]])
    for number, (method, result) in enumerate(comparison.results.items()):
        east, north = result.track["east"], result.track["north"]
        axes.plot(east, north, color=colour(number), linewidth=1, label=literal(method))
    axes.plot(east[0], north[0], "o", color="#17242e", mfc="white", label="start")
    legend(axes)
    return figure


def errors(comparison: Comparison) -> Figure:
    figure, (cross, heading) = new_figure(5.0, rows=2)
    for method, result in comparison.results.items():
        track = result.track
        cross.plot(track["t"], track["cross_track"], linewidth=0.8, label=literal(method))
        heading.plot(track["t"], track["heading_error_deg"], linewidth=0.8)
    cross.set_ylabel("cross-track (m)")
    if max(map(abs, cross.get_ylim())) > 2 * CONVERGED:
        # Otherwise the approach would flatten all that follows it.
        cross.set_yscale("symlog", linthresh=0.1)
        cross.yaxis.set_major_formatter("{x:g}")
        cross.autoscale()
    heading.set(xlabel="time (s)", ylabel="heading error (deg)")
    legend(cross)
    return figure
