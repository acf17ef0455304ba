"""Shapes joined end to end, and a vehicle's position relative to them."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate
from math import cos, sin
from typing import NamedTuple

from wakeline_core.geometry import clamp, into_frame
from wakeline_paths.geometry.shapes import PathPoint, Shape


class PathError(NamedTuple):
    """A position seen from one point of a path."""

    progress: float
    point: PathPoint
    along_track: float
    cross_track: float
    """Positive to port."""


class Path:
    """A path with no corners, from progress `begin` to `end`. It runs on straight past both."""

    def __init__(self, shapes: Sequence[Shape], begin: float = 0.0) -> None:
        self.shapes = shapes
        *self._starts, self.end = accumulate((shape.length for shape in shapes), initial=begin)
        self.begin = begin

    def index(self, progress: float) -> int:
        """Which shape holds that progress."""
        return bisect_right(self._starts, progress, 1) - 1

    def at(self, progress: float) -> PathPoint:
        if self.begin <= progress <= self.end:
            i = bisect_right(self._starts, progress, 1) - 1
            return self.shapes[i].at(progress - self._starts[i])
        before = progress < self.begin
        east, north, angle, _ = self.shapes[0].start if before else self.shapes[-1].end
        beyond = progress - (self.begin if before else self.end)
        return PathPoint(east + beyond * cos(angle), north + beyond * sin(angle), angle, 0.0)

    def angle_at(self, progress: float) -> float:
        """The angle of `at(progress)`, at a third of the cost."""
        if self.begin <= progress <= self.end:
            i = bisect_right(self._starts, progress, 1) - 1
            return self.shapes[i].angle_at(progress - self._starts[i])
        return self.at(progress).angle

    def error(self, progress: float, east: float, north: float) -> PathError:
        point = self.at(progress)
        along, cross = into_frame(point.angle, east - point.east, north - point.north)
        return PathError(progress, point, along, cross)

    def closest(self, east: float, north: float, near: float, reach: float) -> PathError:
        """The closest point that can be reached by sliding at most `reach` from `near`.

        The search only ever goes downhill, so it cannot hop to a crossing or to the next lane.
        """
        onward, low, high = near, near - reach, near + reach
        for _ in range(21):
            progress, point = onward, self.at(onward)
            at_east, at_north, angle, curvature = point
            along, cross = into_frame(angle, east - at_east, north - at_north)
            step = along
            if curvature:
                # Newton's step, tamed near the centre of curvature and kept to part of a turn.
                step /= 1 - curvature * cross if curvature * cross < 0.8 else 0.2
                if (turn := abs(step * curvature)) > 0.5:
                    step /= 2 * turn
            onward = clamp(progress + step, low, high)
            if abs(onward - progress) < 1e-4:
                break
        return PathError(progress, point, along, cross)

    def outline(self) -> Iterator[PathPoint]:
        """Points to draw the path by."""
        yield self.shapes[0].start
        for shape in self.shapes:
            yield from map(shape.at, shape.stations()[1:])
