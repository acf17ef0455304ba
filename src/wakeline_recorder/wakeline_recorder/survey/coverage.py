"""How well each line of a job was run, which stretches were missed, and what water was covered."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wakeline_core.signals import State
from wakeline_paths.geometry import planar
from wakeline_paths.geometry.shapes import Point
from wakeline_paths.mission import Job
from wakeline_paths.planning.survey.ground import swath
from wakeline_paths.route import SurveyLine
from wakeline_recorder.run_log import Run
from wakeline_recorder.survey.plan import SurveyPlan
from wakeline_recorder.survey.soundness import QUALITIES, Standard, standard_of
from wakeline_recorder.track import rms

COLUMNS = (
    *("t", "east", "north", "cross_track", "progress", "state", "line"),
    *("fix_quality", "depth", "dead_reckoned", "position_deviation"),
)
"""All that is needed of a track."""
_WIDEST_TOLERANCE = 2.0
_SAME_LINE = 0.5
"""Metres by which two missions may differ in where they lay a line."""
_MOST_POINTS = 40_000
"""Of the track that is swept to find the area."""

Stretch = tuple[float, float]
"""From one progress along the route to another."""


class LineResult(NamedTuple):
    line: SurveyLine
    rms: float | None
    peak: float | None
    fix_quality: str
    """The worst; empty if it is not known."""
    covered: list[Stretch]
    gaps: list[Stretch]

    @property
    def length(self) -> float:
        return self.line.end - self.line.begin

    @property
    def missed(self) -> float:
        return sum(end - begin for begin, end in self.gaps)


class Waters(NamedTuple):
    """Shapely's polygons."""

    asked: Any
    covered: Any


@dataclass(frozen=True)
class Coverage:
    plan: SurveyPlan
    standard: Standard
    lines: list[LineResult]
    trails: list[list[Point]]
    """The stretches of the track that meet the standard, with the turns."""

    @property
    def tolerance(self) -> float:
        return self.standard.tolerance

    @property
    def gaps(self) -> list[Stretch]:
        return [gap for result in self.lines for gap in result.gaps]

    @property
    def missed(self) -> float:
        return sum(result.missed for result in self.lines)

    @property
    def share(self) -> float:
        """Of the lines' length."""
        length = sum(result.length for result in self.lines)
        return 1 - self.missed / length if length else 1.0

    @cached_property
    def waters(self) -> Waters | None:
        """What the surveys asked for, and what of it the track passed within half a spacing of."""
        asked, covered = [], []
        for width in {patch.swath for patch in self.plan.patches}:
            own = [planar.Polygon(*each.area) for each in self.plan.patches if each.swath == width]
            asked.append(planar.unary_union([each.buffer(0) for each in own]))
            covered.append(asked[-1] & planar.unary_union([swath(t, width) for t in self.trails]))
        return Waters(planar.unary_union(asked), planar.unary_union(covered)) if asked else None

    @property
    def covered(self) -> float:
        """The share of the area that was asked for or, where there is none, of the lines."""
        waters = self.waters
        return float(waters.covered.area / waters.asked.area) if waters else self.share


class _Pass(NamedTuple):
    """The rows of one unbroken pass along a line."""

    along: NDArray[np.float64]
    """As progress along the job's own route."""
    sound: NDArray[np.bool_]
    errors: NDArray[np.float64]
    fixes: set[str]


def coverage_of(
    runs: Run | Sequence[Run], tolerance: float | None = None, fix: str = ""
) -> Coverage | None:
    """Of the longest survey that the runs followed. They must have one frame.

    A line counts under whichever mission it was run, and the last rerun of gaps sets the standard.
    """
    runs = [runs] if isinstance(runs, Run) else runs
    plans = [plan for run in runs for plan in _followed(run)]
    if not (plans := plans or [plan for run in runs for plan in run.surveys]):
        return None
    plan = max(reversed(plans), key=lambda p: (not p.job, sum(n.end - n.begin for n in p.lines)))
    kept = next((each.job for each in reversed(plans) if each.job), Job(""))
    tolerance = tolerance or kept.tolerance or min((plan.spacing or inf) / 4, _WIDEST_TOLERANCE)
    standard = standard_of([run.track for run in runs], tolerance, fix or kept.fix)
    lines, passes, trails = _Lines(plan), defaultdict(list), []
    stride = 1 + sum(run.track["t"].size for run in runs) // _MOST_POINTS
    for run in runs:
        track = run.track
        sound = standard.met_by(track)
        for own, line, rows in _passes(run):
            errors = np.abs(track["cross_track"][rows])
            fixes = set(track["fix_quality"][rows]) if "fix_quality" in track else set()
            for found, along in lines.under(own, line, track["progress"][rows]):
                passes[found].append(_Pass(along, sound[rows], errors, fixes))
        for first, last in _unbroken(sound & (track["state"] == State.FOLLOWING)):
            picked = [*range(first, last, stride), last]
            trails.append([*zip(track["east"][picked], track["north"][picked], strict=True)])
    return Coverage(plan, standard, [_result(line, passes[line]) for line in plan.lines], trails)


def _result(line: SurveyLine, passes: Sequence[_Pass]) -> LineResult:
    covered = [
        (min(ends), max(ends))
        for each in passes
        for ends in (each.along[[*rows]] for rows in _unbroken(each.sound))
    ]
    steps = np.concatenate([np.zeros(0), *(np.abs(np.diff(each.along)) for each in passes)])
    # A gap is a metre long at least, and two rows, since rows fall short of a line's ends.
    shortest = max(1.0, 2 * float(np.median(steps)) if steps.size else 0.0)
    gaps = _left_out(line, covered, shortest)
    errors = np.concatenate([np.zeros(0), *(each.errors for each in passes)])
    worst = next((fix for fix in QUALITIES if any(fix in each.fixes for each in passes)), "")
    peak = float(errors.max()) if errors.size else None
    return LineResult(line, rms(errors), peak, worst, _left_out(line, gaps, shortest), gaps)


class _Lines:
    """Finds a job's lines again in other missions, which may run a part of one, or run it back."""

    def __init__(self, plan: SurveyPlan) -> None:
        self._plan = plan
        self._drawn = [planar.through(plan.points(line.begin, line.end)) for line in plan.lines]
        self._boxes = np.array([each.bounds for each in self._drawn]).T

    def under(
        self, plan: SurveyPlan, line: SurveyLine, progress: NDArray[np.float64]
    ) -> Iterator[tuple[SurveyLine, NDArray[np.float64]]]:
        """Each that lies under a pass along another plan's line, and the pass's progress on it."""
        if plan is self._plan:
            yield line, progress
            return
        probes = [line.begin + share * (line.end - line.begin) for share in (0.5, 0.51, 0.25, 0.75)]
        points = [planar.Point(plan.points(at, at)[0]) for at in probes]
        west, south, east, north = self._boxes
        x, y = points[0].x, points[0].y
        outside = np.max([west - x, x - east, south - y, y - north], axis=0)
        for index in np.flatnonzero(outside <= _SAME_LINE):
            own, drawn = self._plan.lines[index], self._drawn[index]
            if drawn.length and all(drawn.distance(point) <= _SAME_LINE for point in points):
                middle, next_to_it = (drawn.project(point, normalized=True) for point in points[:2])
                ahead = (progress - probes[0]) * (1 if next_to_it >= middle else -1)
                yield own, own.begin + middle * (own.end - own.begin) + ahead


def _loads(run: Run) -> NDArray[Any]:
    """The first row of each mission, and then the number of rows."""
    times = [event["t"] for event in run.events if "mission" in event]
    return np.searchsorted(run.track["t"], [*times, inf])


def _followed(run: Run) -> Iterator[SurveyPlan]:
    loads, following = _loads(run), run.track["state"] == State.FOLLOWING
    for plan in run.surveys:
        if plan.mission < len(loads) - 1 and following[slice(*loads[plan.mission :][:2])].any():
            yield plan


def _passes(run: Run) -> Iterator[tuple[SurveyPlan, SurveyLine, slice]]:
    if "line" not in run.track:
        return
    loads, progress = _loads(run), run.track["progress"]
    numbers = np.nan_to_num(run.track["line"])
    breaks = np.flatnonzero((numbers[1:] != numbers[:-1]) | (progress[1:] < progress[:-1])) + 1
    edges = np.unique([0, *breaks, *loads])
    lines = defaultdict(list)
    for plan in run.surveys:
        for line in plan.lines:
            lines[plan.mission, line.number].append((plan, line))
    for first, after in pairwise(edges):
        mission = int(np.searchsorted(loads, first, side="right")) - 1
        for plan, line in lines.get((mission, int(numbers[first])), ()):
            if line.begin - 0.01 <= progress[first] <= line.end + 0.01:
                yield plan, line, slice(first, after)


def _unbroken(flags: NDArray[np.bool_]) -> Iterator[tuple[int, int]]:
    """The first and last index of each run of true flags."""
    edges = np.flatnonzero(np.diff(np.concatenate(([False], flags, [False]))))
    return zip(edges[::2], edges[1::2] - 1, strict=True)


def _left_out(line: SurveyLine, stretches: Iterable[Stretch], shortest: float) -> list[Stretch]:
    rest, reached = [], line.begin
    for begin, end in [*sorted(stretches), (line.end, line.end)]:
        if (begin := min(begin, line.end)) - reached >= shortest:
            rest.append((float(reached), float(begin)))
        reached = max(reached, end)
    return rest
