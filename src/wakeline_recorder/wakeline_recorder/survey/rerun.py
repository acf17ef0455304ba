"""A mission that runs just the gaps of a survey again."""

from collections import deque
from collections.abc import Iterable, Iterator
from itertools import pairwise
from math import dist, inf
from typing import Any

from wakeline_core.files import Source
from wakeline_paths.equipment import last_settings
from wakeline_paths.formats.sketch import Sketch, Waypoint
from wakeline_paths.geometry import planar
from wakeline_paths.geometry.fence import Fence
from wakeline_paths.geometry.shapes import Point
from wakeline_paths.mission import Job, Mark, Mission
from wakeline_recorder.survey.coverage import Coverage, Stretch
from wakeline_recorder.survey.plan import SurveyPlan

RUN_IN = 5.0
"""Metres of the first route that are run before and after each gap, to settle and to overlap."""


def rerun_of(coverage: Coverage, origin: tuple[float, float] | None, job: str = "") -> Mission:
    """Each gap is a line, with the number of the one that it lies on. There must be one."""
    plan, gaps = coverage.plan, coverage.gaps
    links, length = _Links(plan), float(plan.path[-1, 0])
    reached = max(gaps[0][0] - RUN_IN, 0.0)
    way = _Way(plan, reached)
    on = [result.line for result in coverage.lines for _ in result.gaps]
    before = {after: line.end for line, after in pairwise(plan.lines)}
    for line, (begin, end), (following, _) in zip(on, gaps, [*gaps[1:], (length, 0)], strict=True):
        entry, leaving = max(begin - RUN_IN, reached), min(end + RUN_IN, following)
        if begin == line.begin and reached >= before.get(line, inf):
            entry = reached  # The turn to this line was missed too, and covers water of its own.
        way.through(links.between((reached, entry)))
        way.retrace(entry, begin)
        way.retrace(begin, end, Mark("line", line.number))
        way.retrace(end, leaving)
        reached = leaving
    way.switch_until(inf)
    return way.sketch.mission(
        plan.name if plan.job else f"{plan.name} gaps",
        speed=plan.speed,
        origin=origin,
        corner_tolerance=0.2,  # It must not cut into a gap, or leave the water known to be safe.
        job=Job(job or plan.name, coverage.tolerance, coverage.standard.fix),
    )


class _Way:
    """Draws the rerun. Along the first route, relays and servos are set as they were then."""

    def __init__(self, plan: SurveyPlan, start: float) -> None:
        self._plan, self._switches = plan, deque(plan.switches)
        self.sketch = Sketch(Source(plan.name, b""))
        self.sketch.zones = plan.fence
        # A tight bend comes back as chords, for which the planner would not know to slow down.
        chords = pairwise(map(tuple, plan.path[:, 1:].tolist()))
        self._speeds, self._last = dict(zip(chords, plan.speeds, strict=False)), (inf, inf)
        self.through(plan.points(start, start)[:1])

    def through(self, points: Iterable[Point], mark: Mark | None = None) -> None:
        for point in points:
            if not self.sketch.position or dist(self.sketch.position, point) > 0.02:
                speed = self._speeds.get((self._last, point), inf)
                slower = max(speed, 0.01) if speed < self._plan.speed else None
                self.sketch.go_to(Waypoint(*point, speed=slower, line=mark))
            self._last = point

    def retrace(self, begin: float, end: float, mark: Mark | None = None) -> None:
        self.switch_until(begin)
        while begin < end:
            until = min(self._switches[0].progress, end) if self._switches else end
            self.through(self._plan.points(begin, until), mark)
            self.switch_until(begin := until)

    def switch_until(self, progress: float) -> None:
        due = []
        while self._switches and self._switches[0].progress <= progress:
            due.append(self._switches.popleft()._replace(after=0.0))
        self.sketch.switch(last_settings(due), "")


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
