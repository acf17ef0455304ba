"""A survey's path as it grows: each line, and the link that leads to it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from math import atan2, ceil, dist
from typing import Any, NamedTuple

import numpy as np

from wakeline_paths.geometry.dubins import Pose, biarc, joins
from wakeline_paths.geometry.shapes import SHORTEST, Arc, Line, PathPoint, Point, Shape
from wakeline_paths.geometry.water import Water
from wakeline_paths.mission import Mark
from wakeline_paths.planning.passage import can_turn, is_clear, lines, link
from wakeline_paths.planning.survey.ground import Basin, Ground


class Stroke(NamedTuple):
    shape: Shape
    line: Mark | None
    basin: Basin | None
    """None on the way to one."""


class Tour:
    def __init__(self, ground: Ground, start: Pose | None) -> None:
        self._ground, self._radius = ground, ground.radius
        self.pose = start
        self.strokes: list[Stroke] = []
        self.lines = 0
        self.left_out = 0
        """Lines to which there was no way."""

    @contextmanager
    def turning_at(self, radius: float) -> Iterator[None]:
        """Meanwhile, lines and links have no corners, even for a vehicle that could pivot."""
        usual, self._radius = self._radius, radius
        yield
        self._radius = usual

    @property
    def position(self) -> Point:
        return self.pose[:2] if self.pose else self._ground.first_corner

    def lapped(self, basin: Basin) -> bool:
        return any(s.basin is basin and s.line and s.line.kind == "shore" for s in self.strokes)

    def run(
        self, basin: Basin, shapes: Sequence[Shape], kind: str, leads: tuple[float, float] = (0, 0)
    ) -> bool:
        """Add a line, whose ends are `leads` metres of lead-in and lead-out, if there is a way."""
        length = sum(shape.length for shape in shapes)
        if length - sum(leads) < SHORTEST:
            return False
        if not self._reach(basin, Pose(*shapes[0].start[:3])):
            self.left_out += 1
            return False
        self.lines += 1
        marks = Mark(kind, self.lines, lead_in=True), Mark(kind, self.lines), None
        cuts = 0.0, leads[0], length - leads[1], length
        for mark, begin, end in zip(marks, cuts, cuts[1:], strict=False):
            self.strokes += (Stroke(part, mark, basin) for part in _between(shapes, begin, end))
        self.pose = Pose(*shapes[-1].end[:3])
        return True

    def follow(
        self, basin: Basin, points: Any, kind: str, leads: tuple[float, float] = (0, 0)
    ) -> bool:
        """The same for a line that bends, as closely as the vehicle can follow it."""
        if self._radius:
            shapes = _threaded(basin.water, _poses(points, self._radius), self._radius)
        else:
            shapes = lines([(east, north) for east, north in points.tolist()])
        return self.run(basin, shapes, kind, leads)

    def _reach(self, basin: Basin, goal: Pose) -> bool:
        if self.pose is None:
            return True
        within = bool(self.strokes) and self.strokes[-1].basin is basin
        if within:
            shapes = self._link(basin, self.pose, goal)
        else:
            shapes = transit(self._ground, self.pose, goal)
        self.strokes += (Stroke(shape, None, basin if within else None) for shape in shapes or ())
        return shapes is not None

    def _link(self, basin: Basin, start: Pose, goal: Pose) -> list[Shape] | None:
        roomy = not self._radius and basin.pivots.joins(start[:2], goal[:2])
        shapes = link(basin.pivots if roomy else basin.water, start, goal, self._radius)
        if shapes is None and self._radius > self._ground.radius:
            # It can pivot after all: once to set off, or else all the way out of a nook.
            shapes = link(basin.water, Pose(*start[:2]), goal, self._radius)
            return link(basin.water, start, goal, 0.0) if shapes is None else shapes
        return shapes


def transit(ground: Ground, start: Pose, goal: Pose) -> list[Shape] | None:
    """To or from a survey's lines. Between two places in one polygon, it stays in that."""
    ends = [start[:2], goal[:2]]
    for basin in ground.basins:
        within = basin.passage.water(0).joins(*ends)
        if within and (shapes := basin.passage.way(start, goal)) is not None:
            return shapes
    return ground.open.way(start, goal)


def _between(shapes: Sequence[Shape], begin: float, end: float) -> list[Shape]:
    found: list[Shape] = []
    for shape in shapes:
        first, last = max(begin, 0.0), min(end, shape.length)
        if last - first > 1e-6:
            assert isinstance(shape, Line | Arc)
            found.append(shape.part(first, last))
        begin, end = begin - shape.length, end - shape.length
    return found


def resampled(points: Any, step: float) -> Any:
    """Points evenly along a line, no more than `step` apart."""
    along = np.append(0.0, np.cumsum(np.hypot(*np.diff(points, axis=0).T)))
    at = np.linspace(0.0, along[-1], max(ceil(along[-1] / step), 1) + 1)
    return np.column_stack([np.interp(at, along, column) for column in points.T])


def _poses(points: Any, radius: float) -> list[PathPoint]:
    even = resampled(points, 0.5 * radius)
    ahead = np.gradient(even, axis=0).tolist()
    pairs = zip(even.tolist(), ahead, strict=True)
    return [PathPoint(east, north, atan2(dy, dx), 0.0) for (east, north), (dx, dy) in pairs]


def _threaded(water: Water, poses: Sequence[PathPoint], radius: float) -> list[Shape]:
    """Curves through as many of the poses as can be met. They begin and end with room to turn."""
    roomy = [can_turn(water, Pose(*pose[:3]), radius) for pose in poses]
    if True not in roomy:
        return []
    shapes: list[Shape] = []
    here = safe = roomy.index(True)
    kept = 0
    """How many of the shapes lead up to the pose `safe`."""
    while True in roomy[here + 1 :]:
        # Where the line bends too tightly, the next ten poses may be passed over.
        if found := _onward(water, poses[here : here + 11], radius):
            here, more = here + found[0], found[1]
        else:  # A dead end. Go back to where there was room, and find any way past it.
            del shapes[kept:]
            here = roomy.index(True, here + 1)
            past = link(water, Pose(*poses[safe][:3]), Pose(*poses[here][:3]), radius)
            if past is None:
                break
            more = past
        shapes += more
        if roomy[here]:
            safe, kept = here, len(shapes)
    return shapes[:kept]


def _onward(
    water: Water, poses: Sequence[PathPoint], radius: float
) -> tuple[int, list[Shape]] | None:
    """The first pose after `poses[0]` that can be met without a loop, and the way to it."""
    start = poses[0]
    for index, pose in enumerate(poses[1:], start=1):
        longest = 1.5 * dist(start[:2], pose[:2])
        gentle = biarc(start, pose)
        if max(shape.max_curvature for shape in gentle) * radius > 1:
            gentle = joins(Pose(*start[:3]), Pose(*pose[:3]), radius)[0].shapes()
        if 0 < sum(shape.length for shape in gentle) < longest and is_clear(water, gentle):
            return index, gentle
    return None
