"""Fitting a vehicle and its sensors' errors to logs, and how sure each figure is."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from math import hypot, inf
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from wakeline_core.errors import InputError, unknown
from wakeline_core.hull import Hull
from wakeline_core.vehicle import Vehicle
from wakeline_studies.identification.logs.table import Array
from wakeline_studies.identification.prediction import HORIZON, Windows
from wakeline_studies.identification.problem import Problem
from wakeline_studies.identification.record import STEP, Flags, Record, noise
from wakeline_studies.identification.unknowns import (
    OF_EACH_LOG,
    SENSORS,
    Unknown,
    hull_of,
    unknowns_of,
    vehicle_of,
)

_SETTLED = 0.25
"""A figure is settled when its margin is less than this share of it."""
_FOLDS = 4
_LEAST_MOTION = 0.01
_MOVED = 8 * _LEAST_MOTION
_STEERED = 0.1
"""A standard deviation of the steering, in commands, that is more than keeping a line takes."""


class Figure(NamedTuple):
    unknown: Unknown
    value: float
    margin: float
    """About 95%; infinite where the figure was left as it was."""
    scale: float
    """What the margin is judged against: for a term of the drag, the whole drag."""

    @property
    def sharp(self) -> bool:
        return self.margin < _SETTLED * abs(self.value)

    @property
    def settled(self) -> bool:
        """Known well, or known to be too small to matter."""
        return self.sharp or self.margin < _SETTLED / 2 * self.scale


@dataclass(frozen=True)
class Fit:
    problem: Problem
    x: Array
    vehicle: Vehicle
    figures: dict[str, Figure]
    """Without those of each log, and those that the user asked to keep."""
    currents: list[complex]
    excited: list[bool]
    """Whether each axis moved enough to be fitted."""
    folds: list[tuple[Flags, Array]]
    """Sets of windows, each with the same fit made without them."""


def fit(records: Sequence[Record], guess: Vehicle, keep: Collection[str] = ()) -> Fit:
    """`keep` has words from the names of figures that are to stay as the guess has them."""
    problem, x, free, excited = rough_fit(records, guess, keep)
    x = problem.solve(x, free)
    if _runs_straight(problem, x):
        problem.guided = False
        x = problem.solve(x, free)
    x, free = _without_needless(problem, x, free, problem.covariance(problem.tangent(x, free)))
    x, free = _with_some_drag(problem, problem.solve(x, free), free)
    tangent = problem.tangent(x, free)
    folds = [(held, problem.step(tangent, used)) for held, used in _folds(problem.windows)]
    # A figure that the logs hold firmly does not depend on which part of them is left out.
    spread = np.var([each for _, each in folds], axis=0) * (_FOLDS - 1)
    margins = np.full(len(x), inf)
    variances = np.diag(problem.covariance(tangent))
    margins[free] = 2 * np.sqrt(np.maximum(variances, spread[free]))
    values = problem.figures(x[None])
    vehicle = vehicle_of(guess, {name: float(row[0, 0]) for name, row in values.items()})
    peaks = _peaks(problem.predict(x).measured[:, 0], problem.windows.known)
    figures = {}
    for i, each in enumerate(problem.unknowns):
        if each.name not in OF_EACH_LOG and not _is_kept(each.name, keep):
            value = float(values[each.name][0, 0])
            margin = margins[problem.owner == i][0] * (value if each.by_factor else 1.0)
            scale = _scale(each, vehicle.hull, peaks)
            margin = hypot(margin, 0.03 * value)  # Sampling at 10 Hz leaves that much in doubt.
            figures[each.name] = Figure(each, value, margin, scale)
    currents = (values["current east"] + 1j * values["current north"])[0].tolist()
    return Fit(problem, x, vehicle, figures, currents, excited, folds)


def rough_fit(
    records: Sequence[Record], guess: Vehicle, keep: Collection[str]
) -> tuple[Problem, Array, Flags, list[bool]]:
    """The first pass: its problem and result, which places are free, and which axes moved."""
    windows = Windows(records, guess)
    turned = windows.velocity * np.exp(-1j * windows.heading)
    motion = np.array([turned.real, turned.imag, windows.yaw_rate])
    excited = [_is_excited(row[windows.usable]) for row in motion]
    # A quick weave looks like noise, but for the hard steering that goes with it.
    excited[2] |= windows.variety[-1] > _STEERED and _span(motion[2, windows.usable]) > _MOVED
    excited[1] |= excited[2] and bool(windows.has_pose.any())  # Every turn makes a hull slip.
    peaks = _peaks(motion, np.tile(windows.usable, (3, 1)))
    problem = Problem(windows, unknowns_of(guess, records, peaks))
    words = sorted({word for name in problem.names for word in name.split() if word.isalpha()})
    for word in keep:
        if not any(_is_kept(name, [word]) for name in problem.names):
            raise InputError(f"--keep: {unknown('figure', word, words)}")
    has_pose = np.array([*(record.has_pose for record in records), windows.has_pose.any()])
    free = np.array(
        [_can_tell(name, excited) and not _is_kept(name, keep) for name in problem.names]
    )
    free &= has_pose[problem.log] | ~np.isin(problem.names, (*SENSORS, *OF_EACH_LOG))
    if windows.only_heading is not None:
        # A swing would then only scale the compass's yaw rate, and its errors with it.
        free &= ~np.isin(problem.names, ("compass sine", "compass cosine"))
    return problem, problem.solve(problem.start, free & ~problem.optional, 4), free, excited


def _is_kept(name: str, keep: Collection[str]) -> bool:
    return any(set(words.replace(".", " ").split()) <= set(name.split()) for words in keep)


def _can_tell(name: str, excited: list[bool]) -> bool:
    surge, sway, yaw = excited
    needs = {"surge": surge, "sway": sway, "yaw": yaw, "munk": sway and yaw, "antenna": yaw}
    needs |= dict.fromkeys(("steering", "rudder"), yaw)
    return needs.get(name.split()[0], any(excited))


def _is_excited(row: Array) -> bool:
    """Whether a velocity varied by more than noise, and the feedback on it, would make it."""
    return _span(row) > 5 * noise(uniform_filter1d(row, 5)[::5]) + _MOVED


def _span(row: Array) -> float:
    low, high = np.percentile(uniform_filter1d(row, 10), [0.5, 99.5])
    return float(high - low)


def _peaks(motion: Array, known: Flags) -> list[float]:
    rows = (np.append(np.abs(row[where]), 0.0) for row, where in zip(motion, known, strict=True))
    return [max(float(np.percentile(row, 98)), _LEAST_MOTION) for row in rows]


def _runs_straight(problem: Problem, x: Array) -> bool:
    """Whether a small swerve, at the logs' speeds, grows by less than e within a prediction."""
    hull = hull_of({name: row[0, 0] for name, row in problem.figures(x[None]).items()})
    (surge, sway, yaw), speed = hull, np.percentile(problem.predict(x).measured[0], 90)
    slopes = [
        [-sway.damping(0.0, speed) / sway.inertia, -surge.inertia * speed / sway.inertia],
        [hull.munk * speed / yaw.inertia, -yaw.damping(0.0, speed) / yaw.inertia],
    ]
    return bool(np.linalg.eigvals(slopes).real.max() * HORIZON * STEP < 1)


def _without_needless(
    problem: Problem, x: Array, free: Flags, covariance: Array
) -> tuple[Array, Flags]:
    """Give optional figures back to the guess, the least clear first.

    One must differ from its guess by 2.5 standard deviations, and by 4% of its doubt.
    Two may stand in for each other, so each step moves the rest as far as they follow.
    """
    x, free, places = x.copy(), free.copy(), np.flatnonzero(free)
    while (candidates := np.flatnonzero((problem.optional & free)[places])).size:
        change = (x - problem.start)[places]
        deviations = np.sqrt(np.diag(covariance)[candidates])
        needed = np.maximum(2.5 * deviations, 0.04 * problem.doubt[places[candidates]])
        clarity = np.abs(change[candidates]) / needed
        if clarity.min() >= 1:
            break
        i = candidates[np.argmin(clarity)]
        following = covariance[i] / covariance[i, i]
        x[places] -= following * change[i]
        covariance = covariance - np.outer(following, covariance[i])
        free[places[i]] = False
    return np.where(free, x, problem.start), free


def _with_some_drag(problem: Problem, x: Array, free: Flags) -> tuple[Array, Flags]:
    """Logs made under way may hide the drag at rest behind `speed_drag`. The guess's is safer."""
    for axis in "sway", "yaw":
        terms = np.isin(problem.names, (f"{axis} linear_drag", f"{axis} quadratic_drag"))
        found, guessed = (np.sum(each[terms] / problem.doubt[terms]) for each in (x, problem.start))
        lighter = np.exp(min(0, *(x - problem.start)[problem.names == f"{axis} inertia"]))
        if found < 0.15 * lighter * guessed:  # So little of the guess is not believed.
            free = free & ~terms
            x = problem.solve(np.where(terms, problem.start, x), free)
    return x, free


def _folds(windows: Windows) -> list[tuple[Flags, Flags]]:
    """The windows to leave out, and those that predict none of the same steps."""
    so_far = np.cumsum(windows.usable)
    block = min(20.0 / STEP, so_far[-1] / _FOLDS)  # 20 s of a log are left out together.
    fold = so_far[windows.starts] // block % _FOLDS
    near = np.abs(windows.starts[:, None] - windows.starts) < HORIZON
    return [(fold == k, ~near[fold == k].any(axis=0)) for k in range(_FOLDS)]


def _scale(figure: Unknown, hull: Hull, peaks: Sequence[float]) -> float:
    """Any term of the drag may rightly be zero, so each is judged against the whole drag."""
    group, _, key = figure.name.partition(" ")
    if group not in Hull._fields:
        return 0.3 if figure.unit == "s" else 2 * figure.doubt  # A delay or lag may be zero too.
    axis, peak = getattr(hull, group), peaks[Hull._fields.index(group)]
    slope = float(axis.drag(peak, peaks[0]) / peak)
    scales = {"linear_drag": slope, "quadratic_drag": slope / peak, "speed_drag": slope / peaks[0]}
    return scales.get(key, 0.0)
