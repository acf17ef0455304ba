"""What a report says and shows of a survey: its coverage, its lines and its soundings."""

from collections.abc import Iterator, Sequence
from math import floor, nan
from typing import Any

import numpy as np

from wakeline_paths.geometry import planar
from wakeline_paths.geometry.water import parts
from wakeline_recorder.report.page import Part, Table
from wakeline_recorder.report.plots import INK, Axes, Figure, colour, frame, legend, new_chart
from wakeline_recorder.run_log import RERUN, Run
from wakeline_recorder.survey.coverage import Coverage, LineResult, Stretch, Waters
from wakeline_recorder.survey.soundness import SOUNDING_LIFE


def percentage(share: float) -> str:
    """Rounded down, so that 100% means that there is no gap."""
    return f"{floor(share * 1000 + 1e-6) / 10:g}%"


def headlines(coverage: Coverage) -> dict[str, str]:
    covered = percentage(min(coverage.covered, 0.999) if coverage.gaps else coverage.covered)
    return {"Covered": covered} | (
        {"Lines run": percentage(coverage.share)} if coverage.waters else {}
    )


def survey_parts(run: Run, coverage: Coverage) -> Iterator[Part]:
    standard, text = coverage.standard, ""
    if waters := coverage.waters:
        text = (
            f"Of the {waters.asked.area:,.0f} m² that were asked for, {waters.covered.area:,.0f} "
            "m² lie within half the spacing of a stretch that counts. "
        )
    text += f"A stretch counts where it was run within {standard.tolerance:g} m"
    if "fix_quality" in run.track:
        text += f", on a fix no worse than {standard.fix}"
    if standard.sounded:
        text += f", within {SOUNDING_LIFE:g} s of a sounding"
    text += ", and not by dead reckoning. "
    if gaps := coverage.gaps:
        count = "gap" if len(gaps) == 1 else f"{len(gaps)} gaps"
        text += f"The mission {RERUN} runs the {count} again, {coverage.missed:.0f} m in all."
    else:
        text += "There is no gap in the lines."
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
    """Without an area, each line is a ribbon as wide as the spacing, or else as the tolerance."""
    plan = coverage.plan
    figure, axes = new_chart([], [zone._asdict() for zone in plan.fence])
    covered = [stretch for result in coverage.lines for stretch in result.covered]
    waters = coverage.waters or Waters(*(_ribbons(coverage, s) for s in (coverage.gaps, covered)))
    _fill(axes, waters.asked, "#fbdcc0", "not covered")
    _fill(axes, waters.covered, "#a9d3ee", "covered")
    if missed := [point for gap in coverage.gaps for point in (*plan.points(*gap), (nan, nan))]:
        axes.plot(*zip(*missed, strict=True), color=colour(1), linewidth=2.5, label="gap")
    axes.plot(run.track["east"], run.track["north"], color=INK, linewidth=0.5, label="track")
    label = {"boxstyle": "round,pad=0.15", "facecolor": "white", "linewidth": 0, "alpha": 0.85}
    for line in plan.lines[:: 1 + (len(plan.lines) - 1) // 40]:  # More would hide the chart.
        at = plan.points(line.begin, 0.85 * line.begin + 0.15 * line.end)[-1]
        axes.text(*at, str(line.number), ha="center", va="center", size="x-small", bbox=label)
    frame(axes, work_of(coverage))
    legend(axes)
    return figure


def work_of(coverage: Coverage) -> Any:
    """The points to frame. A far fence, or a long way there, would shrink a survey to a corner."""
    plan = coverage.plan
    drawn = [point for line in plan.lines for point in plan.points(line.begin, line.end)]
    corners = np.array([*drawn, *(point for patch in plan.patches for point in patch.area.outline)])
    return np.vstack((corners - coverage.tolerance * 4, corners + coverage.tolerance * 4))


def _ribbons(coverage: Coverage, stretches: list[Stretch]) -> Any:
    half = (coverage.plan.spacing or 2 * coverage.tolerance) / 2
    lines = (planar.LineString(coverage.plan.points(*stretch)) for stretch in stretches)
    return planar.unary_union([line.buffer(half, cap_style=2) for line in lines])


def _fill(axes: Axes, area: Any, fill: str, label: str) -> None:
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path as Outline

    pieces = map(planar.orient, parts(area))
    rings = [np.array(ring.coords) for each in pieces for ring in (each.exterior, *each.interiors)]
    if rings:
        whole = Outline.make_compound_path(*(Outline(ring, closed=True) for ring in rings))
        axes.add_artist(PathPatch(whole, facecolor=fill, linewidth=0, label=label, zorder=0.8))


def depth_parts(runs: Sequence[Run]) -> Iterator[Part]:
    if not (tracks := [run.track for run in runs if "depth" in run.track]):
        return
    east, north, depth = (
        np.concatenate([track[name][np.isfinite(track["depth"])] for track in tracks])
        for name in ("east", "north", "depth")
    )
    text = f"{depth.size:,} soundings, from {depth.min():.2f} to {depth.max():.2f} m below the "
    text += "transducer. They are not corrected for its draught, heave or the tide."
    figure, axes = new_chart([], runs[0].summary.get("fence", ()))
    some = slice(None, None, 1 + depth.size // 50_000)  # More dots would only hide each other.
    look: dict[str, Any] = {"s": 12, "cmap": "viridis_r", "linewidths": 0, "rasterized": True}
    dots = axes.scatter(east[some], north[some], c=depth[some], **look)
    frame(axes, np.column_stack((east, north)))
    figure.colorbar(dots, ax=axes, label="depth (m)").ax.invert_yaxis()
    yield Part("Depth", text, figure)
