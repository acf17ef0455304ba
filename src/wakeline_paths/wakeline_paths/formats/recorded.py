"""Smoothing a recorded track, whose jitter would otherwise be steered as corners."""

from collections.abc import Sequence
from itertools import pairwise
from math import ceil, radians
from statistics import median

import numpy as np
from numpy.typing import NDArray

from wakeline_paths.formats.notes import Notes
from wakeline_paths.formats.sketch import Waypoint
from wakeline_paths.geometry.shapes import SHORTEST

_Points = NDArray[np.complex128]
"""East is the real part and north the imaginary."""

_WINDOW = 9
"""Points that are averaged."""


def smoothed(
    line: Sequence[Waypoint], tolerance: float, recorded: bool, notes: Notes
) -> Sequence[Waypoint]:
    """Fewer waypoints, on a line that passes each of those given within the tolerance, in order.

    A negative `tolerance` smooths only a line that jitters, and by as much as it does. Less
    jitter is enough for that if the file calls the line `recorded`.
    """
    if tolerance == 0 or len(line) < (3 if tolerance > 0 else _WINDOW):
        return line
    points = np.array([complex(*waypoint[:2]) for waypoint in line])
    pull = _averaged(points) - points
    if tolerance < 0:
        rough = _jitter(points)
        if len(rough) < (5 if recorded else max(15, len(points) // 10)):
            return line
        scatter = float(np.percentile(abs(pull[rough]), 90))
        tolerance = min(max(ceil(4 * 3 * scatter) / 4, 0.25), 3.0)  # In quarters of a metre.
    # Half of the tolerance is for moving points to the average, and half for leaving points out.
    holds = [index for index, waypoint in enumerate(line) if waypoint.hold]
    pull[holds] = 0
    raw = points
    points = raw + pull * np.minimum(1, tolerance / 2 / np.maximum(abs(pull), 1e-12))
    # Thinning 2,000 points at a time bounds the cost of the worst case.
    fixed = sorted({*holds, *range(0, len(line), 2_000), len(line) - 1})
    kept = sorted({*fixed, *_needed(points, list(pairwise(fixed)), tolerance / 2)})
    kept = _pruned(raw, points, kept, {*fixed}, tolerance)
    notes.add(
        line[0].place,
        f"a recorded track of {len(line):,} points is smoothed to {len(kept):,} waypoints, within "
        f"{tolerance:g} m of every point; mission.track_tolerance sets that, and 0 keeps them all",
        kind="smoothed",
    )
    result = []
    for before, index in pairwise([-1, *kept]):
        speeds = [each.speed for each in line[before + 1 : index + 1] if each.speed]
        east, north = float(points[index].real), float(points[index].imag)
        speed = median(speeds) if speeds else None
        result.append(line[index]._replace(east=east, north=north, speed=speed))
    return result


def _averaged(points: _Points) -> _Points:
    """The ends stay where they are, as the line is mirrored through them."""
    padded = np.pad(points, _WINDOW // 2, mode="reflect", reflect_type="odd")
    return np.asarray(np.convolve(padded, np.full(_WINDOW, 1 / _WINDOW), mode="valid"))


def _jitter(points: _Points) -> NDArray[np.intp]:
    """The indices of noisy corners: sharp, between short legs, and with the next turning back."""
    moved = np.flatnonzero(abs(np.diff(points, prepend=points[0] + 1)) >= SHORTEST)
    legs = np.diff(points[moved])
    turns = np.angle(legs[1:] / legs[:-1])
    short = np.maximum(abs(legs[1:]), abs(legs[:-1])) < 3.0
    rough = short[:-1] & (abs(turns[:-1]) > radians(30)) & (turns[:-1] * turns[1:] < 0)
    return moved[1:-2][rough]


def _needed(points: _Points, spans: list[tuple[int, int]], tolerance: float) -> list[int]:
    """Douglas and Peucker's thinning."""
    needed = []
    while spans:
        first, last = spans.pop()
        errors = _errors(points[first : last + 1], points[first], points[last])[1:-1]
        if len(errors) and errors.max() > tolerance:
            needed.append(worst := first + 1 + int(errors.argmax()))
            spans += (first, worst), (worst, last)
    return needed


def _pruned(
    raw: _Points, points: _Points, kept: list[int], fixed: set[int], tolerance: float
) -> list[int]:
    """Without the corners that the recorded points can spare, as where the boat lay still."""
    while True:
        left = kept[:1]
        for index, after in pairwise(kept[1:]):
            errors = _errors(raw[left[-1] : after + 1], points[left[-1]], points[after])
            if index in fixed or errors.max() > tolerance:
                left.append(index)
        if len(left) + 1 == len(kept):
            return kept
        kept = [*left, kept[-1]]


def _errors(points: _Points, start: complex, end: complex) -> NDArray[np.float64]:
    """How far from each point a vehicle passes that goes only forwards, from `start` to `end`.

    So a run back along the same line counts as an error, and is kept.
    """
    length = abs(end - start)
    seen = (points - start) * (length / (end - start) if length else 1)
    furthest = np.maximum.accumulate(seen.real)
    nearest = np.minimum.accumulate(seen.real[::-1])[::-1]
    return np.asarray(abs(seen - np.clip((furthest + nearest) / 2, 0, length)))
