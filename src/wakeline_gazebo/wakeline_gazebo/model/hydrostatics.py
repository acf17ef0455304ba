"""How a body of horizontal tubes floats, and how firmly it stays upright."""

from collections.abc import Sequence
from math import asin, pi, sqrt
from typing import NamedTuple

from wakeline_core.geometry import clamp

WATER_DENSITY = 1028.0
GRAVITY = 9.8

Point = tuple[float, float, float]
"""Forward, port and up, in metres."""


class Float(NamedTuple):
    """A tube that lies fore and aft, with rounded ends."""

    position: Point
    """Of its middle."""
    length: float
    diameter: float
    nose: float
    tail: float
    colour: str

    @property
    def volume(self) -> float:
        return pi * self.diameter**2 / 4 * (self.length - (self.nose + self.tail) / 3)


class Slice(NamedTuple):
    """A short length of a float. The plugin adds up the buoyancy of these."""

    position: Point
    radius: float
    displacement: float
    """Kilograms of water, when it is under the surface."""

    def displaced(self, waterline: float) -> float:
        depth = self._depth(waterline)
        return self.displacement * (0.5 + (asin(depth) + depth * sqrt(1 - depth**2)) / pi)

    def displaced_per_metre(self, waterline: float) -> float:
        return self.displacement * 2 * sqrt(1 - self._depth(waterline) ** 2) / (pi * self.radius)

    def _depth(self, waterline: float) -> float:
        return clamp((waterline - self.position[2]) / self.radius, -1.0, 1.0)


class Afloat(NamedTuple):
    slices: Sequence[Slice]
    waterline: float
    """Its height above the body's origin, at rest."""
    stiffness: Point
    """In heave (N/m), and in roll and pitch (N m/rad)."""


def set_afloat(
    floats: Sequence[Float], volume: float, mass: float, centre_of_gravity: float
) -> Afloat:
    """Share `volume` among the floats, trimmed so that the body rests level."""
    scale = WATER_DENSITY * volume / sum(each.volume for each in floats)
    slices = [piece for each in floats for piece in _sliced(each, scale * each.volume)]
    waterline = _waterline(slices, mass)
    forward, port, buoyancy = (
        sum(s.displaced(waterline) * s.position[i] for s in slices) / mass for i in range(3)
    )
    slices = [
        s._replace(position=(s.position[0] - forward, s.position[1] - port, s.position[2]))
        for s in slices
    ]
    areas = [(s.displaced_per_metre(waterline), s.position) for s in slices]
    pendulum = mass * (buoyancy - centre_of_gravity)
    stiffness = (
        GRAVITY * sum(area for area, _ in areas),
        GRAVITY * (pendulum + sum(area * y**2 for area, (_, y, _) in areas)),
        GRAVITY * (pendulum + sum(area * x**2 for area, (x, _, _) in areas)),
    )
    return Afloat(slices, waterline, stiffness)


def _sliced(tube: Float, displacement: float, count: int = 8) -> list[Slice]:
    """The plain cylinder of the same volume, in equal lengths."""
    x, y, z = tube.position
    length = tube.length - (tube.nose + tube.tail) / 3
    stations = [x + length * ((i + 0.5) / count - 0.5) for i in range(count)]
    return [Slice((at, y, z), tube.diameter / 2, displacement / count) for at in stations]


def _waterline(slices: Sequence[Slice], mass: float) -> float:
    low = min(s.position[2] - s.radius for s in slices)
    high = max(s.position[2] + s.radius for s in slices)
    for _ in range(60):
        middle = (low + high) / 2
        sinks = sum(s.displaced(middle) for s in slices) < mass
        low, high = (middle, high) if sinks else (low, middle)
    return low
