"""How well each line of a survey was run, and which stretches were missed."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from math import inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wakeline_core.fix_quality import FixQuality
from wakeline_paths.route import SurveyLine
from wakeline_recorder.run_log import Run
from wakeline_recorder.survey.plan import SurveyPlan
from wakeline_recorder.track import rms

SOUNDING_LIFE = 2.0
"""Seconds. Where a log has depths, a row that is further than this from any is not surveyed."""
_WIDEST_TOLERANCE = 2.0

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


@dataclass(frozen=True)
class Coverage:
    plan: SurveyPlan
    tolerance: float
    lines: list[LineResult]

    @property
    def gaps(self) -> list[Stretch]:
        return [gap for result in self.lines for gap in result.gaps]

    @property
    def share(self) -> float:
        """Of the lines' length."""
        length = sum(result.length for result in self.lines)
        return 1 - sum(result.missed for result in self.lines) / length if length else 1.0


def coverage_of(run: Run, tolerance: float | None = None) -> Coverage | None:
    """Of the run's largest survey. A line counts under whichever mission of the run it was run."""
    if not run.surveys:
        return None
    plan = max(run.surveys, key=lambda each: len(each.lines))
    tolerance = tolerance or min((plan.spacing or inf) / 4, _WIDEST_TOLERANCE)
    track = run.track
    sound = (np.abs(track["cross_track"]) <= tolerance) & _near_a_sounding(run)
    passes = defaultdict(list)
    for each, line, rows in _passes(run):
        passes[_place(each, line)].append((rows, track["progress"][rows] - line.begin))
    steps = np.diff(track["progress"])
    # A gap is a metre long at least, and two rows, since rows fall short of a line's ends.
    shortest = max(1.0, 2 * float(np.median(steps[steps > 0])) if any(steps > 0) else 0)
    results = []
    for line in plan.lines:
        own = passes[_place(plan, line)]
        covered = [
            (line.begin + along[first], line.begin + along[last])
            for rows, along in own
            for first, last in _unbroken(sound[rows])
        ]
        rows = np.concatenate([np.zeros(0, int), *(rows for rows, _ in own)])
        errors, gaps = np.abs(track["cross_track"][rows]), _left_out(line, covered, shortest)
        seen = set(track["fix_quality"][rows]) if "fix_quality" in track else set()
        worst = next((quality.value for quality in FixQuality if quality.value in seen), "")
        peak = float(errors.max()) if errors.size else None
        results.append(
            LineResult(line, rms(errors), peak, worst, _left_out(line, gaps, shortest), gaps)
        )
    return Coverage(plan, tolerance, results)


def _passes(run: Run) -> Iterator[tuple[SurveyPlan, SurveyLine, NDArray[Any]]]:
    """The rows of each unbroken pass along a line."""
    if "line" not in run.track:
        return
    loads = [event["t"] for event in run.events if "mission" in event]
    missions = np.searchsorted(loads, run.track["t"], side="right") - 1
    numbers = np.nan_to_num(run.track["line"]).astype(int)
    lines = {(plan.mission, n.number): (plan, n) for plan in run.surveys for n in plan.lines}
    breaks = (np.diff(numbers) != 0) | (np.diff(missions) != 0)
    for rows in np.split(np.arange(numbers.size), np.flatnonzero(breaks) + 1):
        if found := lines.get((missions[rows[0]], numbers[rows[0]])):
            yield *found, rows


def _place(plan: SurveyPlan, line: SurveyLine) -> tuple[float, ...]:
    first, *_, last = plan.points(line.begin, line.end)
    return tuple(round(value, 1) for value in (*first, *last))


def _near_a_sounding(run: Run) -> NDArray[np.bool_]:
    time = run.track["t"]
    if "depth" not in run.track:
        return np.ones(time.size, dtype=bool)
    sounded = time[np.isfinite(run.track["depth"])]
    before, after = (np.searchsorted(sounded, time + way * SOUNDING_LIFE) for way in (-1, 1))
    return np.asarray(after > before)


def _unbroken(flags: NDArray[np.bool_]) -> Iterator[tuple[int, int]]:
    """The first and last index of each run of true flags."""
    edges = np.flatnonzero(np.diff(np.concatenate(([0], flags, [0]))))
    return zip(edges[::2], edges[1::2] - 1, strict=True)


def _left_out(line: SurveyLine, stretches: Iterable[Stretch], shortest: float) -> list[Stretch]:
    rest, reached = [], line.begin
    for begin, end in [*sorted(stretches), (line.end, line.end)]:
        if begin - reached >= shortest:
            rest.append((float(reached), float(begin)))
        reached = max(reached, end)
    return rest
