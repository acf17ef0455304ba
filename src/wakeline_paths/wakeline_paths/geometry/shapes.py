"""The shapes that paths are made of. Every one is evaluated by arc length."""

from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import pairwise
from math import atan2, ceil, cos, hypot, sin, sqrt, tau
from typing import ClassVar, NamedTuple

from wakeline_core.geometry import clamp, out_of_frame, wrap

SHORTEST = 0.001
"""Metres. Points that are closer are the same point."""

Point = tuple[float, float]
"""East and north."""


class PathPoint(NamedTuple):
    east: float
    north: float
    angle: float
    """Direction of travel, anticlockwise from east. Compare it modulo 2π."""
    curvature: float
    """1/m, positive in a turn to port."""


class Shape(ABC):
    """A smooth curve. `SHAPES[shape.kind](*shape.numbers)` makes the same one again."""

    kind: ClassVar[str]
    numbers: tuple[float, ...]
    length: float

    @abstractmethod
    def at(self, s: float) -> PathPoint:
        """The point `s` metres from the start."""

    def angle_at(self, s: float) -> float:
        return self.at(s).angle

    @abstractmethod
    def stations(self) -> Sequence[float]:
        """Arc lengths, ends included, close enough together to draw the shape by."""

    @property
    def start(self) -> PathPoint:
        return self.at(0.0)

    @property
    def end(self) -> PathPoint:
        return self.at(self.length)

    def outline(self) -> list[PathPoint]:
        return [self.at(s) for s in self.stations()]

    @cached_property
    def max_curvature(self) -> float:
        return max(abs(self.at(s).curvature) for s in self.stations())


class Line(Shape):
    kind = "line"

    def __init__(self, east: float, north: float, angle: float, length: float) -> None:
        self.numbers = (east, north, angle, length)
        self.length = length
        self._cos, self._sin = cos(angle), sin(angle)

    @classmethod
    def between(cls, start: Sequence[float], end: Sequence[float]) -> "Line":
        """The line between two points, each beginning with its east and north."""
        east, north = end[0] - start[0], end[1] - start[1]
        return cls(start[0], start[1], atan2(north, east), hypot(east, north))

    def at(self, s: float) -> PathPoint:
        east, north, angle, _ = self.numbers
        return PathPoint(east + s * self._cos, north + s * self._sin, angle, 0.0)

    def angle_at(self, s: float) -> float:
        return self.numbers[2]

    def stations(self) -> Sequence[float]:
        return (0.0, self.length)

    def part(self, begin: float, end: float) -> "Line":
        return Line(*self.at(begin)[:3], end - begin)


class Arc(Shape):
    """Part of a circle, or several laps of it. `turn` is positive anticlockwise."""

    kind = "arc"

    def __init__(self, east: float, north: float, angle: float, radius: float, turn: float) -> None:
        self.numbers = (east, north, angle, radius, turn)
        self.length = radius * abs(turn)
        self._radius = radius if turn > 0 else -radius
        self.centre = (east - self._radius * sin(angle), north + self._radius * cos(angle))

    def at(self, s: float) -> PathPoint:
        radius, (east, north) = self._radius, self.centre
        angle = self.numbers[2] + s / radius
        return PathPoint(east + radius * sin(angle), north - radius * cos(angle), angle, 1 / radius)

    def angle_at(self, s: float) -> float:
        return self.numbers[2] + s / self._radius

    def stations(self) -> Sequence[float]:
        # Chords that stay within 5 mm of the arc, up to a radius of 400 m.
        angle = clamp(sqrt(0.04 / abs(self._radius)), 0.01, 0.15)
        return _grid(0.0, self.length, max(ceil(abs(self.numbers[4]) / angle), 1))

    def part(self, begin: float, end: float) -> "Arc":
        return Arc(*self.at(begin)[:3], abs(self._radius), (end - begin) / self._radius)

    @cached_property
    def max_curvature(self) -> float:
        return abs(1 / self._radius)


def arc_to(start: PathPoint, end: Sequence[float]) -> Line | Arc:
    """The arc that leaves `start` in its direction and reaches the east and north of `end`."""
    chord = Line.between(start, end)
    half = wrap(chord.start.angle - start.angle)
    if abs(half) < 1e-6:
        return chord
    return Arc(*start[:3], chord.length / (2 * sin(abs(half))), 2 * half)


_Derivatives = tuple[float, float, float, float, float, float]
_GAUSS = ((0.5 - sqrt(0.15), 5 / 18), (0.5, 8 / 18), (0.5 + sqrt(0.15), 5 / 18))


class _Curve(Shape):
    """A curve in a parameter g of its own, with a table that gives g from arc length."""

    @abstractmethod
    def _local(self, g: float) -> _Derivatives:
        """x, y, x', y', x'', y'' in a frame at the start, which is given by `numbers[:3]`."""

    def _tabulate(self, grid: Sequence[float]) -> None:
        self._g, self._s = grid, [0.0]
        for low, high in pairwise(grid):
            mean = sum(weight * self._stretch(low + x * (high - low)) for x, weight in _GAUSS)
            self._s.append(self._s[-1] + mean * (high - low))
        self._slope = [1 / self._stretch(g) for g in grid]
        self.length = self._s[-1]

    def _stretch(self, g: float) -> float:
        return max(hypot(*self._local(g)[2:4]), 1e-6)

    def _parameter(self, s: float) -> float:
        """Cubic Hermite interpolation in the table."""
        i = bisect_right(self._s, s, 1, len(self._s) - 1) - 1
        span, rise = self._s[i + 1] - self._s[i], self._g[i + 1] - self._g[i]
        t = (s - self._s[i]) / span
        before, after = (min(self._slope[j] * span, 3 * rise) - rise for j in (i, i + 1))
        return self._g[i] + t * (rise + (1 - t) * (before * (1 - t) - after * t))

    def at(self, s: float) -> PathPoint:
        x, y, dx, dy, ddx, ddy = self._local(self._parameter(s))
        east, north, angle = self.numbers[:3]
        x, y = out_of_frame(angle, x, y)
        curvature = (dx * ddy - dy * ddx) / max(hypot(dx, dy), 1e-6) ** 3
        return PathPoint(east + x, north + y, angle + atan2(dy, dx), curvature)

    def stations(self) -> Sequence[float]:
        return self._s


def _grid(low: float, high: float, count: int) -> list[float]:
    return [low + (high - low) * i / count for i in range(count + 1)]


class Lemniscate(_Curve):
    """Bernoulli's figure of eight, from one tip. A positive `half_width` turns to port first."""

    kind = "lemniscate"

    def __init__(self, east: float, north: float, angle: float, half_width: float) -> None:
        self.numbers = (east, north, angle, half_width)
        self._tabulate(_grid(0.0, tau, 256))

    def _local(self, g: float) -> _Derivatives:
        side = self.numbers[3]
        size, s, c = abs(side), sin(g), cos(g)
        d = 1 + s * s
        return (
            size * s * c / d,
            side * (1 - c / d),
            size * (1 - 3 * s * s) / d**2,
            side * s * (3 - s * s) / d**2,
            size * 2 * s * c * (3 * s * s - 5) / d**3,
            side * c * (3 - 12 * s * s + s**4) / d**3,
        )


class Sinusoid(_Curve):
    """Waves that start at a crest, so as to join without a corner, and swing to port first."""

    kind = "sinusoid"

    def __init__(
        self,
        east: float,
        north: float,
        angle: float,
        advance: float,
        amplitude: float,
        wavelength: float,
    ) -> None:
        self.numbers = (east, north, angle, advance, amplitude, wavelength)
        self._tabulate(_grid(0.0, advance, ceil(128 * advance / wavelength)))

    def _local(self, g: float) -> _Derivatives:
        a, k = self.numbers[4], tau / self.numbers[5]
        return g, a * (1 - cos(k * g)), 1.0, a * k * sin(k * g), 0.0, a * k * k * cos(k * g)


class Spline(_Curve):
    """A cubic spline that leaves along `angle` and passes `through` east, north, east, ..."""

    kind = "spline"

    def __init__(self, east: float, north: float, angle: float, *through: float) -> None:
        import numpy as np
        from scipy.interpolate import CubicSpline

        self.numbers = (east, north, angle, *through)
        offsets = np.reshape((east, north, *through), (-1, 2)) - (east, north)
        points = offsets @ np.array([[cos(angle), -sin(angle)], [sin(angle), cos(angle)]])
        knots = np.append(0.0, np.cumsum(np.hypot(*np.diff(points, axis=0).T)))
        spline = CubicSpline(knots, points, bc_type=((1, [1.0, 0.0]), (2, [0.0, 0.0])))
        self._knots: list[float] = knots.tolist()
        self._cubics: list[list[float]] = spline.c.transpose(1, 2, 0).reshape(-1, 8).tolist()
        pieces = (_grid(low, high, 32)[1:] for low, high in pairwise(self._knots))
        self._tabulate([0.0, *(g for piece in pieces for g in piece)])

    def _local(self, g: float) -> _Derivatives:
        i = bisect_right(self._knots, g, 1, len(self._knots) - 1) - 1
        t = g - self._knots[i]
        x3, x2, x1, x0, y3, y2, y1, y0 = self._cubics[i]
        return (
            ((x3 * t + x2) * t + x1) * t + x0,
            ((y3 * t + y2) * t + y1) * t + y0,
            (3 * x3 * t + 2 * x2) * t + x1,
            (3 * y3 * t + 2 * y2) * t + y1,
            6 * x3 * t + 2 * x2,
            6 * y3 * t + 2 * y2,
        )


SHAPES: dict[str, Callable[..., Shape]] = {
    s.kind: s for s in (Line, Arc, Lemniscate, Sinusoid, Spline)
}
