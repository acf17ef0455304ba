"""Still targets in their true outlines, which no plan may touch."""

from cmath import rect
from collections.abc import Sequence
from math import hypot, inf
from typing import NamedTuple

import numpy as np

from wakeline_core.vehicle import Vehicle
from wakeline_core.windage import windage_of
from wakeline_following.traffic.hazards import DEVIATIONS, Array
from wakeline_following.traffic.target import Target
from wakeline_following.vectors import point
from wakeline_paths.geometry.fence import Zone

SPARE = 0.5
"""Metres that every plan leaves between the boat's hull and another."""
_STRAYING = 1.0
"""Metres more to each side of a gap, for steering and crabbing through it in a breeze."""


class Size(NamedTuple):
    """Of the boat, and the room that it needs about its middle."""

    length: float
    beam: float
    station: float
    """To keep station in."""

    @classmethod
    def of(cls, vehicle: Vehicle) -> "Size":
        """Unless it can push sideways, it strays as it turns. Unless it can pivot, it circles."""
        length, beam, *_ = windage_of(vehicle)
        straying = 0.0 if vehicle.fully_actuated else max(_STRAYING, 2 * vehicle.turning_radius)
        return cls(length, beam, hypot(length, beam) / 2 + SPARE / 2 + straying)

    @property
    def radius(self) -> float:
        return hypot(self.length, self.beam) / 2

    @property
    def passage(self) -> float:
        """To go through a gap: half of the narrowest that it takes."""
        return self.beam / 2 + SPARE + _STRAYING


class Hulls:
    """Each is a rectangle and a rim round it. With no heading, it is all rim."""

    def __init__(self, targets: Sequence[Target], now: float) -> None:
        self.targets, self._now = targets, now
        rows: list[tuple[complex, ...]] = []
        for target in targets:
            heading, half = target.heading, complex(target.length, target.beam) / 2
            shape = (1.0, 0j, abs(half)) if heading is None else (rect(1.0, heading), half, 0.0)
            rows.append((target.place(now), *shape))
        self._centre, self._bow, self._half, rim = np.array(rows, complex).reshape(-1, 4).T
        self._rim = rim.real

    def __len__(self) -> int:
        return len(self.targets)

    def gaps(self, places: Array | complex) -> Array:
        """A row for each place, and a column for each hull. Negative inside it."""
        apart = (np.reshape(places, (-1, 1)) - self._centre) * self._bow.conj()
        along, across = np.abs(apart.real) - self._half.real, np.abs(apart.imag) - self._half.imag
        outside = np.hypot(np.maximum(along, 0.0), np.maximum(across, 0.0))
        return np.asarray(outside + np.minimum(np.maximum(along, across), 0.0) - self._rim)

    def gap(self, places: Array | complex) -> Array:
        """From each place to the nearest."""
        return np.asarray(self.gaps(places).min(axis=1, initial=inf))

    def swept_gap(self, places: Array, bows: Array, size: Size) -> Array:
        """The same from the boat's own hull, with its bow in those directions."""
        keel = np.linspace(-0.5, 0.5, 3)[:, None] * max(size.length - size.beam / 2, 0.0)
        gaps = self.gap((places + keel * bows).ravel()).reshape(3, -1)
        return np.asarray(gaps.min(axis=0) - size.beam / 2)

    def with_doubt(self, here: complex, size: Size, most: float) -> "Hulls":
        """Grown by what is not known of each, up to `most`, but never so as to shut the boat in.

        One that seems to cover the boat is shrunk, so that the way out leads away from its middle.
        """
        grown, now = Hulls(self.targets, self._now), self.gaps(here)[0]
        doubt = [min(DEVIATIONS * target.deviation(self._now), most) for target in self.targets]
        rim = self._rim + np.clip(now - size.passage, 0.0, doubt) + np.minimum(now - SPARE, 0.0)
        cut, grown._rim = np.minimum(rim, 0.0), np.maximum(rim, 0.0)
        length, beam = (np.maximum(half + cut, 0.0) for half in (self._half.real, self._half.imag))
        grown._half = length + 1j * beam
        return grown

    def outlines(self, which: Array, wider: Array | float = 0.0) -> list[Array]:
        """The corners of each, anticlockwise, with the rim rounded in a few steps."""
        steps = np.exp(0.5j * np.pi * (np.arange(4)[:, None] + np.linspace(0.0, 1.0, 5)))
        half = self._half[which]
        corners = np.column_stack((half, -half.conj(), -half, half.conj()))
        rounded = corners[..., None] + (self._rim[which] + wider)[:, None, None] * steps
        return list(rounded.reshape(-1, 20) * self._bow[which, None] + self._centre[which, None])

    def zones(self, here: complex, reach: float, wider: float) -> list[Zone]:
        """Those within reach, as a fence. None is widened so far as to take the boat in."""
        gaps = self.gaps(here)[0]
        near = np.flatnonzero(gaps < reach)
        outlines = self.outlines(near, np.clip(gaps[near] - SPARE / 2, SPARE / 10, wider))
        return [Zone(False, [*map(point, each.tolist())]) for each in outlines]
