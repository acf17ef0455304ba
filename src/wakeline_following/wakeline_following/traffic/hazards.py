"""Targets as moving discs, and what it costs to pass them along a timed polyline.

Between two nodes both boat and disc go straight, so each closest approach is exact. Costs are in
seconds of delay. Arrays run over discs, then ways, then the segments of a way.
"""

from cmath import rect
from collections.abc import Mapping, Sequence
from math import ceil, hypot, inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wakeline_following.traffic.target import Target

Array = NDArray[Any]

DEVIATIONS = 2.0
"""Of a target's place, which are added to it as a margin."""


class Bar(NamedTuple):
    """A line out from a target, which moves with it, and which it costs something to cross."""

    reach: complex
    cost: float


class Passing(NamedTuple):
    """For each disc, way and segment: the closest approach."""

    gap: Array
    """To the hull."""
    time: Array
    offset: Array
    """From the disc's centre to the boat."""


def discs_of(target: Target, distance: float) -> tuple[list[complex], float]:
    """Centres along its length, from its middle, and a radius with which they cover its hull.

    One that swings is a single disc, over all the water that it may swing to.
    """
    if swing := target.swing:
        return [swing[0]], swing[1]
    length, beam, heading = target.length, target.beam, target.heading
    if heading is None or length <= beam:
        return [0j], target.radius
    count = min(ceil(length / max(beam, distance / 2)), 7)  # More would be slow to search among.
    step = rect(length / count, heading)
    return [step * (i - (count - 1) / 2) for i in range(count)], hypot(abs(step), beam) / 2


class Hazards:
    def __init__(
        self,
        targets: Sequence[Target],
        now: float,
        here: complex,
        distance: float,
        own_radius: float = 0.0,
    ) -> None:
        self.targets, self.distance, self.now = targets, distance, now
        self._own_radius = own_radius
        rows: list[tuple[complex, ...]] = []
        first = []
        for target in targets:
            centres, radius = discs_of(target, distance)
            place, margin = target.place(now), DEVIATIONS * target.deviation(now)
            # One that may only just have been seen is not yet known to be still.
            growth = target.velocity_deviation * (target.moving or target.velocity_deviation > 0.2)
            velocity = target.velocity if growth else 0j
            first.append(len(rows))
            about = velocity, radius, margin, growth, target.moving
            rows += [(place + centre, *about) for centre in centres]
        table = np.array(rows, dtype=complex).reshape(-1, 6).T[:, :, None, None]
        self._place, self._velocity = table[:2]
        self._radius, self.margin, self._growth, self._moving = table[2:].real
        self.first = np.array(first, dtype=int)
        """The index of each target's first disc."""
        self.gap_now = np.abs(self._place - here) - self._radius
        # From inside the distance, any way that comes no nearer is as good as can be.
        self._least = np.minimum(distance, self.gap_now - 0.03 * distance)
        self._still = self._velocity == 0

    def __len__(self) -> int:
        return len(self._place)

    def passing(self, times: Array, places: Array, until: Array | float = inf) -> Passing:
        """`times` and `places` have a row for each way, and a column for each node.

        Still targets do not count from the time `until` on, where another way will pass them.
        """
        offsets = places - (self._place + self._velocity * times)
        start, run = offsets[..., :-1], np.diff(offsets)
        along = -(start.real * run.real + start.imag * run.imag)
        share = np.clip(along / (run.real**2 + run.imag**2 + 1e-12), 0.0, 1.0)
        nearest = start + share * run
        gap = np.sqrt(nearest.real**2 + nearest.imag**2) - self._radius
        if np.min(until) < inf:
            gap = np.where((times[:, :-1] < until) | (self._moving > 0), gap, 1e9)
        return Passing(gap, times[:, :-1] + share * np.diff(times), nearest)

    def shortfall(self, passing: Passing) -> Array:
        """Metres by which each approach is inside the distance and the margin; or negative."""
        return np.asarray(self._wanted(passing.time) - passing.gap)

    def circles(self, time: float) -> list[tuple[complex, float]]:
        """The centres and radii of what is to be kept out of, where the discs are now."""
        radii = np.maximum(self._radius + self._wanted(time), 0.01 * self.distance)
        return list(zip(self._place.ravel().tolist(), radii.ravel().tolist(), strict=True))

    def _wanted(self, time: Array | float) -> Array:
        # Without a limit to its margin, a stale target would close all the water.
        wanted = self.distance + np.minimum(self.margin + self._growth * time, 1.5 * self.distance)
        # A boat may leave, or lie beside, something still that it is already close to.
        beside = np.minimum(wanted, self.gap_now - 0.1 * self.distance)
        inside = self._still & (self.gap_now < wanted)
        return np.asarray(np.where(inside, beside, wanted))

    def cost(
        self,
        times: Array,
        places: Array,
        slack: Array,
        bars: Mapping[str, Bar],
        look: float,
        until: Array | float = inf,
    ) -> Array:
        """Of each way. `slack` is how far the boat may stray on each segment.

        What is more than `look` seconds off counts for less, since there will be time to mend it.
        """
        passing = self.passing(times, places, until)
        passing = passing._replace(gap=passing.gap - slack)
        short = self.shortfall(passing) / self.distance
        lost = np.maximum(self._least - passing.gap, 0.0) / self.distance
        # A further third of the distance absorbs the errors of steering, and is worth some delay.
        discomfort = 40.0 * np.clip(short / 0.35 + 1, 0.0, 1.0) ** 2
        # A fiftieth of the distance outweighs any rule, as rule 2 has it.
        of_the_distance, of_the_margin = 20_000.0 * lost * (1 + lost), 1500.0 * np.maximum(short, 0)
        worst = of_the_distance + of_the_margin
        if self._own_radius and lost.any():  # No number of near misses outweighs a touch.
            touching = np.minimum(self._least, self._own_radius) - passing.gap
            worst += 1e7 * np.maximum(touching, 0.0) / self.distance
        weight = 1 / (1 + (passing.time / (2 * look)) ** 2)
        worst = ((worst + discomfort) * weight).max(axis=2)
        total = np.maximum.reduceat(worst, self.first).sum(axis=0)
        for target in self.targets:
            if bar := bars.get(target.id):
                offsets = places - (target.place(self.now) + target.velocity * times)
                total += bar.cost * _crosses(offsets / bar.reach)
        return np.asarray(total)


def _crosses(places: Array) -> Array:
    """Whether each polyline crosses the real axis between 0 and 1."""
    x, y = places.real, places.imag
    changes = (y[:, :-1] > 0) != (y[:, 1:] > 0)
    where = x[:, :-1] - np.diff(x) * y[:, :-1] / np.where(changes, np.diff(y), 1.0)
    return np.asarray((changes & (where > 0) & (where < 1)).any(axis=1))
