"""The shortest paths between two poses for something that turns no tighter than a radius.

Each is a turn, a straight run and a turn, or else three turns (L. E. Dubins, 1957). The bulb
between two close lanes is one of the second kind.
"""

from cmath import phase, rect
from collections.abc import Iterator
from math import acos, asin, cos, hypot, pi, sin, sqrt, tau
from typing import NamedTuple

from wakeline_paths.geometry.shapes import Arc, Line, PathPoint, Shape, arc_to

_NOTHING = 1e-6


class Pose(NamedTuple):
    east: float
    north: float
    angle: float | None = None
    """None where any direction will do."""


class Join(NamedTuple):
    """One way from pose to pose. Its shapes are made only when they are asked for."""

    length: float
    start: tuple[float, float, float]
    radius: float
    parts: tuple[tuple[int, float], ...]
    """Each is a side (1 to port, -1 to starboard, 0 straight on) and a length."""

    def shapes(self) -> list[Shape]:
        shapes: list[Shape] = []
        at, radius = self.start, self.radius
        for side, length in self.parts:
            if length > _NOTHING:
                shape = Arc(*at, radius, side * length / radius) if side else Line(*at, length)
                shapes.append(shape)
                at = shape.end[:3]
        return shapes


def joins(start: Pose, end: Pose, radius: float) -> list[Join]:
    """Every such path, the shortest first."""
    found = []
    for angle, *parts in _candidates(start, end, radius):
        length = sum(part[1] for part in parts)
        found.append(Join(length, (start.east, start.north, angle), radius, tuple(parts)))
    return sorted(found)


_Part = tuple[int, float]


def _candidates(
    start: Pose, end: Pose, radius: float
) -> Iterator[tuple[float, _Part, _Part, _Part]]:
    """An end with no direction is a circle of no radius, which is side 0."""

    def turn(side: int, before: float | None, after: float | None) -> _Part:
        if before is None or after is None:
            return 0, 0.0
        angle = (side * (after - before)) % tau
        return side, 0.0 if angle > tau - _NOTHING else angle * radius

    for first, here in circles(start, radius):
        for last, there in circles(end, radius):
            apart, bearing = abs(there - here), phase(there - here)
            offset = (first - last) * radius
            if apart >= abs(offset) - 1e-9:
                course = bearing + asin(max(-1.0, min(1.0, offset / max(apart, 1e-12))))
                if apart < _NOTHING and start.angle is not None:
                    course = start.angle
                run = 0, sqrt(max(apart**2 - offset**2, 0.0))
                leaving = course if start.angle is None else start.angle
                yield leaving, turn(first, start.angle, course), run, turn(last, course, end.angle)
            if start.angle is not None and first == last and _NOTHING < apart < 4 * radius:
                for way in (1, -1):
                    middle = here + rect(2 * radius, bearing + way * acos(apart / (4 * radius)))
                    into = phase(middle - here) + first * pi / 2
                    out = phase(middle - there) + first * pi / 2
                    opening, closing = turn(first, start.angle, into), turn(last, out, end.angle)
                    yield start.angle, opening, turn(-first, into, out), closing


def circles(pose: Pose, radius: float) -> list[tuple[int, complex]]:
    """The side and the centre of each turning circle."""
    at = complex(pose.east, pose.north)
    if pose.angle is None:
        return [(0, at)]
    return [(side, at + rect(radius, pose.angle + side * pi / 2)) for side in (1, -1)]


def biarc(start: PathPoint, end: PathPoint) -> list[Shape]:
    """Two arcs that join two points and their directions, with tangents of equal length."""
    east, north = end.east - start.east, end.north - start.north
    c0, s0, c1, s1 = cos(start.angle), sin(start.angle), cos(end.angle), sin(end.angle)
    along, chord = east * (c0 + c1) + north * (s0 + s1), hypot(east, north)
    root = sqrt(along**2 + 2 * (1 - cos(end.angle - start.angle)) * chord**2)
    tangent = chord**2 / max(along + root, 1e-9)
    middle = (
        (start.east + end.east + tangent * (c0 - c1)) / 2,
        (start.north + end.north + tangent * (s0 - s1)) / 2,
    )
    first = arc_to(start, middle)
    return [first, arc_to(first.end, end)]
