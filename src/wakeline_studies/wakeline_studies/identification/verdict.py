"""Judging a fit on data that it did not use, and finding the likely cause of a bad one."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import combinations
from math import degrees, hypot
from typing import NamedTuple

import numpy as np

from wakeline_core.hull import Hull
from wakeline_core.vehicle import Vehicle
from wakeline_studies.identification.fit import Fit, rough_fit
from wakeline_studies.identification.prediction import BIN, Prediction, Windows
from wakeline_studies.identification.problem import Problem
from wakeline_studies.identification.record import Flags, Record
from wakeline_studies.identification.unknowns import OF_EACH_LOG, SENSORS

JUDGED = (0, 2)
"""Surge and yaw. The sway of most boats is too small to tell from their sensors' errors."""

_BETTER = 0.9
"""An error must be under this share of another to count as smaller."""
_MOST_MISSED = 0.8
"""Share of an axis's motion."""
_MOST_FACTOR = 12.0
"""By which an inertia may differ from the guess's."""
_MOST_COMPASS = 35.0
_SPINS = "the boat ran straight, but this hull cannot, and the logs have no turn to fit its yaw to"


class Score(NamedTuple):
    """RMS errors of the predictions on one axis."""

    holding: float
    guess: float
    fitted: float
    motion: float
    """The standard deviation of what was to be predicted."""


class Judgement(NamedTuple):
    scores: list[Score | None]
    """None for an axis that the logs do not show."""
    guided: bool
    windows: Windows
    by_guess: Prediction
    by_fit: Prediction

    @property
    def cruising_speed(self) -> float:
        """That at which the boat covered most of its way."""
        speeds = np.sort(np.abs(self.by_fit.measured[0][self.windows.known[0]]))
        return float(speeds[np.searchsorted(np.cumsum(speeds), speeds.sum() / 2)])


def judge(result: Fit, others: Sequence[Record]) -> Judgement:
    """On `others` or, without any, on each part of the logs by a fit that left that part out."""
    problem, folds = result.problem, result.folds
    if others:
        problem = Problem(Windows(others, problem.windows.guess), problem.unknowns)
        problem.guided = result.problem.guided
        x, shared = problem.start.copy(), problem.log < 0
        x[shared] = result.x[result.problem.log < 0]
        current = np.char.startswith(problem.names, "current")
        folds = [(problem.windows.starts >= 0, problem.solve(x, current, 3))]
    # The guess has the benefit of the same corrections to the measurements.
    setting = np.isin(problem.names, (*SENSORS, *OF_EACH_LOG))
    fitted = np.array([x for _, x in folds])
    figures = problem.figures(np.vstack([fitted, np.where(setting, fitted, problem.start)]))
    guided = result.problem.guided
    both = problem.windows.predict(figures, guided)
    fold = np.argmax([held for held, _ in folds], axis=0).reshape(1, 1, 1, -1)
    by_fit, by_guess = (
        Prediction(*(np.take_along_axis(part, fold + first, axis=1)[:, 0] for part in both))
        for first in (0, len(folds))
    )
    scores = [
        _score(by_guess, by_fit, axis, known) for axis, known in enumerate(problem.windows.known)
    ]
    return Judgement(scores, guided, problem.windows, by_guess, by_fit)


def _score(by_guess: Prediction, by_fit: Prediction, axis: int, known: Flags) -> Score | None:
    if not known.any():
        return None
    measured = by_fit.measured[axis]
    rivals = by_fit.last[axis], by_guess.predicted[axis], by_fit.predicted[axis]
    holding, guess, fitted = (np.sqrt(np.mean((x - measured)[known] ** 2)) for x in rivals)
    return Score(holding, guess, fitted, float(measured[known].std()))


def objections(result: Fit, judgement: Judgement) -> list[str]:
    """Why the fit must not be used. There are none to a good one."""
    if not any(result.excited[axis] for axis in JUDGED):
        return ["the vehicle hardly moved"]
    found = [_SPINS] if judgement.guided and not result.excited[2] else []
    for axis in JUDGED:
        score, name = judgement.scores[axis], Hull._fields[axis]
        if score is None or not result.excited[axis]:
            continue
        if score.fitted > _BETTER * score.holding:
            found.append(f"it predicts {name} no better than holding the last value")
        elif score.fitted > score.guess + (1 - _BETTER) * score.holding:
            found.append(f"it predicts {name} worse than the first guess")
        elif score.fitted > _MOST_MISSED * score.motion:
            found.append(f"it misses most of the motion in {name}")
    return [*found, *_absurdities(result)]


def _absurdities(result: Fit) -> Iterator[str]:
    guess, hull = result.problem.windows.guess, result.vehicle.hull
    for name, axis, first in zip(Hull._fields, hull, guess.hull, strict=True):
        factor = axis.inertia / first.inertia
        if not 1 / _MOST_FACTOR < factor < _MOST_FACTOR:
            yield f"a {name} inertia of {axis.inertia:.4g} is {factor:.2g} times the guess's"
    if not 0.3 < (ratio := hull.sway.inertia / hull.surge.inertia) < 8 and result.excited[1]:
        yield f"no hull has {ratio:.2g} times as much inertia in sway as in surge"
    offset, sine, cosine = (
        degrees(result.figures[name].value) if name in result.figures else 0.0
        for name in SENSORS[:3]
    )
    if (error := abs(offset) + hypot(sine, cosine)) > _MOST_COMPASS:
        yield f"it needs a compass error of {error:.0f}°"


def likely_cause(result: Fit, keep: Collection[str]) -> str:
    """Try the usual mistakes in turn, and name the one whose undoing lets a hull fit."""
    records, guess = result.problem.windows.records, result.problem.windows.guess
    if not any(result.excited[axis] for axis in JUDGED):
        return _TOO_LITTLE
    if cause := _wrong_heading(result.problem.windows):
        return cause
    if result.problem.guided and not result.excited[2]:
        return _TOO_LITTLE

    def misfit(changed: Sequence[Record]) -> float:
        problem, x, *_ = rough_fit(changed, guess, keep)
        return float(np.prod(problem.weigh(x)[list(JUDGED)]))

    misfits = {cause: misfit(changed) for cause, changed in _mistakes(records, guess)}
    best = min(misfits, key=misfits.__getitem__)
    if misfits[best] < 0.6 * misfit(records):  # Only what is clearly better is named.
        return best
    if min(result.problem.windows.variety) < 0.05:
        return _TOO_LITTLE
    return (
        "too little motion for the wind and waves, commands that are not those of this run, or a "
        "clock that is off by seconds; check those, and the thrusters' order and positions"
    )


_TOO_LITTLE = (
    "too little motion; log some minutes with changes of speed and turns both ways, "
    "as in the mission 'manoeuvre'"
)


def _wrong_heading(windows: Windows) -> str:
    """A boat goes along its own length, ahead or astern, so twice its drift angle is near zero."""
    rows = windows.usable & windows.has_pose
    steps = np.convolve(windows.velocity[rows], np.ones(BIN), "same") if rows.any() else 0j
    squares, heading = steps**2, windows.heading[rows]
    if not (total := np.sum(np.abs(squares))):
        return ""
    as_given, mirrored = (np.sum(squares * np.exp(2j * s * heading)) / total for s in (-1, 1))
    off_north = np.abs(np.angle(np.exp(1j * (np.pi / 2 - heading)), deg=True))
    if off_north.max() < 2 * np.pi + 0.1 and as_given.real < 0.7:
        return "the heading is in radians; say so with --map heading=COLUMN:rad, or :enu_rad"
    if abs(mirrored) > abs(as_given) + 0.15:
        return (
            "east and north are swapped, or the heading counts anticlockwise; correct them with "
            "--map east=COLUMN,north=COLUMN, or --map heading=COLUMN:enu_deg"
        )
    off = abs(np.degrees(np.angle(as_given))) / 2
    if abs(as_given) > 0.5 and off > 0.8 * _MOST_COMPASS:
        return f"the heading is about {off:.0f}° off the track; check how the compass is mounted"
    return ""


def _mistakes(records: Sequence[Record], guess: Vehicle) -> Iterator[tuple[str, list[Record]]]:
    count, rows = len(guess.thrusters), np.arange(guess.channels)

    def rewired(order: Sequence[int], reverse: Sequence[int]) -> list[Record]:
        signs = np.where(np.isin(rows, reverse), -1.0, 1.0)[:, None]
        return [replace(each, commands=signs * each.commands[order]) for each in records]

    same = rows.tolist()
    for i, j in combinations(range(min(count, 4)), 2):
        yield (
            f"thrusters {i} and {j} are swapped; check the thrusters' order in the vehicle file, "
            "where [forward, port] has port positive",
            rewired([j if k == i else i if k == j else k for k in same], []),
        )
    for row in same[:8]:
        name = f"thruster {row}" if row < count else f"the steering command {row - count}"
        cause = f"{name} has the wrong sign; put a minus before its column in --map"
        yield cause, rewired(same, [row])
    if count > 1:
        cause = "all thrusters have the wrong sign; put a minus before their columns in --map"
        yield cause, rewired(same, same[:count])
    turned = [replace(each, heading=each.heading + np.pi * each.has_pose) for each in records]
    yield "the heading is 180° out; check how the compass is mounted", turned
