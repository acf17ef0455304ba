"""What a report says and shows of a survey: its coverage, its lines and its soundings."""

from collections.abc import Iterator
from math import floor, nan
from pathlib import Path

import numpy as np

from wakeline_core.files import writing
from wakeline_paths.formats.mission_writer import mission_yaml
from wakeline_paths.geometry import planar
from wakeline_recorder.report.page import Part, Table
from wakeline_recorder.report.plots import INK, Axes, Figure, colour, legend, new_chart
from wakeline_recorder.run_log import Run
from wakeline_recorder.survey.coverage import SOUNDING_LIFE, Coverage, LineResult, Stretch
from wakeline_recorder.survey.rerun import rerun_of

RERUN = "gaps.yaml"


def share_covered(coverage: Coverage) -> str:
    """Rounded down, so that 100% means that there is no gap."""
    return f"{floor(coverage.share * 1000) / 10:g}%"


def write_rerun(run: Run, coverage: Coverage, folder: Path) -> None:
    file, origin = folder / RERUN, run.summary.get("origin")
    with writing(file):
        if coverage.gaps:
            mission = rerun_of(coverage, origin and (origin["lat"], origin["lon"]))
            file.write_text(mission_yaml(mission), encoding="utf-8")
        else:  # One from a report with a tighter tolerance would now mislead.
            file.unlink(missing_ok=True)


def survey_parts(run: Run, coverage: Coverage) -> Iterator[Part]:
    text = f"A stretch of a line is covered where it was run within {coverage.tolerance:g} m"
    if "depth" in run.track:
        text += f", and within {SOUNDING_LIFE:g} s of a sounding"
    if gaps := coverage.gaps:
        missed = sum(result.missed for result in coverage.lines)
        count = "gap" if len(gaps) == 1 else f"{len(gaps)} gaps"
        text += f". The mission {RERUN} runs the {count} again, {missed:.0f} m in all."
    else:
        text += ". There is no gap."
    yield Part("Coverage", text, coverage_map(run, coverage))
    header = ["Line", "Kind", "Length (m)", "RMS (m)", "Peak (m)", "Missed (m)", "Worst fix"]
    width = len(header) - ("fix_quality" not in run.track)
    table = Table(header[:width], [_row(result)[:width] for result in coverage.lines])
    yield Part("Lines", table=table, folded=len(table.rows) > 30)


def _row(result: LineResult) -> list[object]:
    errors = ("–" if value is None else f"{value:.3f}" for value in (result.rms, result.peak))
    missed = f"{result.missed:.1f}" if result.gaps else "–"
    number, kind = result.line[:2]
    return [number, kind, f"{result.length:.1f}", *errors, missed, result.fix_quality or "–"]


def coverage_map(run: Run, coverage: Coverage) -> Figure:
    """Each line is a ribbon as wide as the lanes' spacing, or else as the tolerance."""
    plan = coverage.plan
    figure, axes = new_chart([], [zone._asdict() for zone in plan.fence])
    covered = [stretch for result in coverage.lines for stretch in result.covered]
    _draw_ribbons(axes, coverage, coverage.gaps, "#fbdcc0", "not covered")
    _draw_ribbons(axes, coverage, covered, "#a9d3ee", "covered")
    if missed := [point for gap in coverage.gaps for point in (*plan.points(*gap), (nan, nan))]:
        axes.plot(*zip(*missed, strict=True), color=colour(1), linewidth=2.5, label="gap")
    axes.plot(run.track["east"], run.track["north"], color=INK, linewidth=0.5, label="track")
    label = {"boxstyle": "round,pad=0.15", "facecolor": "white", "linewidth": 0, "alpha": 0.85}
    for line in plan.lines[:: 1 + (len(plan.lines) - 1) // 40]:  # More would hide the chart.
        at = plan.points(line.begin, 0.85 * line.begin + 0.15 * line.end)[-1]
        axes.text(*at, str(line.number), ha="center", va="center", size="x-small", bbox=label)
    # A long way to the survey would otherwise shrink it to a corner.
    axes.ignore_existing_data_limits = True
    corners = np.array([point for n in plan.lines for point in plan.points(n.begin, n.end)])
    axes.update_datalim([*(corners - coverage.tolerance * 4), *(corners + coverage.tolerance * 4)])
    axes.autoscale_view()
    legend(axes)
    return figure


def _draw_ribbons(
    axes: Axes, coverage: Coverage, stretches: list[Stretch], fill: str, label: str
) -> None:
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path as Outline

    half, rings = (coverage.plan.spacing or 2 * coverage.tolerance) / 2, []
    for stretch in stretches:
        ribbon = planar.LineString(coverage.plan.points(*stretch)).buffer(half, cap_style=2)
        for piece in getattr(ribbon, "geoms", [ribbon]):
            rings += [np.array(ring.coords) for ring in (piece.exterior, *piece.interiors)]
    if outlines := [Outline(ring, closed=True) for ring in rings if len(ring)]:
        whole = Outline.make_compound_path(*outlines)
        axes.add_patch(PathPatch(whole, facecolor=fill, linewidth=0, label=label, zorder=0.8))


def depth_part(run: Run) -> Part:
    rows = np.flatnonzero(np.isfinite(run.track["depth"]))
    depths = run.track["depth"][rows]
    text = f"{rows.size:,} soundings, from {depths.min():.2f} to {depths.max():.2f} m below the "
    text += "transducer. They are not corrected for its draught, heave or the tide."
    figure, axes = new_chart([], run.summary.get("fence", ()))
    rows = rows[:: 1 + rows.size // 50_000]  # More dots would only hide each other.
    east, north, depth = (run.track[name][rows] for name in ("east", "north", "depth"))
    dots = axes.scatter(east, north, c=depth, s=12, cmap="viridis_r", linewidths=0, rasterized=True)
    figure.colorbar(dots, ax=axes, label="depth (m)").ax.invert_yaxis()
    return Part("Depth", text, figure)
