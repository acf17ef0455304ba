"""A mission that runs just the gaps of a survey again."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import dist, inf
from typing import Any

from wakeline_paths.geometry import planar
from wakeline_paths.geometry.fence import Fence
from wakeline_paths.geometry.shapes import Line, Point
from wakeline_paths.mission import Job, Mark, Mission, Step
from wakeline_recorder.survey.coverage import Coverage, Stretch
from wakeline_recorder.survey.plan import SurveyPlan

RUN_IN = 5.0
"""Metres of the first route that are run before and after each gap, to settle and to overlap."""


def rerun_of(coverage: Coverage, origin: tuple[float, float] | None, job: str = "") -> Mission:
    """Each gap is a line, with the number of the one that it lies on. There must be one."""
    plan, gaps = coverage.plan, coverage.gaps
    links, length = _Links(plan), float(plan.path[-1, 0])
    reached = max(gaps[0][0] - RUN_IN, 0.0)
    marked: list[tuple[Point, Mark | None]] = [(plan.points(reached, reached)[0], None)]
    on = [result.line for result in coverage.lines for _ in result.gaps]
    before = {after: line.end for line, after in pairwise(plan.lines)}
    for line, ((begin, end), (following, _)) in zip(
        on, pairwise([*gaps, (length, length)]), strict=True
    ):
        entry, leaving = max(begin - RUN_IN, reached), min(end + RUN_IN, following)
        if begin == line.begin and reached >= before.get(line, inf):
            entry = reached  # The turn to this line was missed too, and covers water of its own.
        marked += ((point, None) for point in links.between((reached, entry)))
        marked += ((point, None) for point in plan.points(entry, begin))
        marked += ((point, Mark("line", line.number)) for point in plan.points(begin, end))
        marked += ((point, None) for point in plan.points(end, leaving))
        reached = leaving
    steps = list(_steps(marked))
    return Mission(
        plan.name if plan.job else f"{plan.name} gaps",
        steps,
        sum(step.shape.length for step in steps),
        plan.speed,
        origin=origin,
        fence=plan.fence,
        corner_tolerance=0.2,  # It must not cut into a gap, or leave the water known to be safe.
        job=Job(job or plan.name, coverage.tolerance, coverage.standard.fix),
    )


def _steps(marked: Sequence[tuple[Point, Mark | None]]) -> Iterator[Step]:
    here = marked[0][0]
    for point, mark in marked:
        if dist(here, point) > 0.02:
            yield Step(Line.between(here, point), line=mark)
            here = point


class _Links:
    """The way from one gap to the next: the first route, cut short across the water between its
    own lines. A log does not know where the shore is, but that route kept clear of it."""

    def __init__(self, plan: SurveyPlan) -> None:
        self._plan, self._fence = plan, Fence(plan.fence)
        reach = 0.6 * (plan.spacing or 1.0)
        route = planar.LineString(plan.path[:, 1:].tolist())
        self._water: Any = planar.prep(route.buffer(reach, 4).buffer(-0.95 * reach, 4))

    def between(self, stretch: Stretch) -> Iterator[Point]:
        points, at = self._plan.points(*stretch), 0
        while at < len(points) - 1:
            further = range(len(points) - 1, at + 1, -1 - (len(points) - at) // 200)  # 200 tries.
            at = next((to for to in further if self._is_open(points[at], points[to])), at + 1)
            yield points[at]

    def _is_open(self, *ends: Point) -> bool:
        fence = self._fence
        if not self._water.contains(planar.LineString(ends)):
            return False
        if not self._plan.fence:
            return True
        wanted = min(2.0, *(fence.clearance([end]) for end in ends))
        return not fence.crossing(ends) and fence.clearance(ends) >= 0.9 * wanted
