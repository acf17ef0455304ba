"""Judges a run among moored ships from the true track alone. It imports nothing of Wakeline's."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

WIDER = 4.0
"""Metres. The boat must get through any gap that is this much wider than itself."""


class Moored(NamedTuple):
    place: complex
    heading: float
    length: float
    beam: float


class Track(NamedTuple):
    places: NDArray[Any]
    headings: NDArray[Any]


def outline(ship: Moored) -> Any:
    from shapely.geometry import Polygon

    half = np.array([1, -1, -1, 1]) * ship.length + 1j * np.array([1, 1, -1, -1]) * ship.beam
    corners = ship.place + half / 2 * np.exp(1j * ship.heading)
    return Polygon(np.column_stack((corners.real, corners.imag)))


def least_gap(track: Track, length: float, beam: float, ships: Sequence[Moored]) -> float:
    """Between the boat's hull and any other, over the whole track. Zero is contact."""
    from shapely.geometry import Point
    from shapely.ops import unary_union

    hulls = unary_union([*map(outline, ships)])
    least, skip, half = np.inf, 0.0, np.hypot(length, beam) / 2
    gone = np.append(0.0, np.cumsum(np.abs(np.diff(track.places))))
    for place, heading, run in zip(track.places, track.headings, gone, strict=True):
        if run >= skip:  # It cannot have come nearer than before without going this far.
            least = min(least, hulls.distance(outline(Moored(place, heading, length, beam))))
            skip = run + hulls.distance(Point(place.real, place.imag)) - half - least
    return float(least)


def has_a_way(
    goal: complex, beam: float, ships: Sequence[Moored], fence: Sequence[complex]
) -> bool:
    """From the origin, through gaps that are wide enough."""
    from shapely.geometry import Point, Polygon
    from shapely.ops import unary_union

    shore = Polygon([(at.real, at.imag) for at in fence]) if fence else None
    water = shore or Point(0, 0).buffer(1000)  # Open water, beyond every ship.
    water = water.difference(unary_union([*map(outline, ships)])).buffer(0.01 - (beam + WIDER) / 2)
    ends = Point(0, 0), Point(goal.real, goal.imag)
    return any(all(map(part.contains, ends)) for part in getattr(water, "geoms", [water]))


def reached(track: Track, goal: complex) -> bool:
    return bool(np.abs(track.places - goal).min() < 3.0)
