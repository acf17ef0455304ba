"""The least-squares fit of inertia, drag, delay and lag, and how sure each figure is.

A slender hull is unstable without feedback, so a free simulation of the whole log would diverge.
Each axis is instead predicted step by step from the measured motion, and the errors are summed
with a leak: in effect a simulation that is drawn back to the measurements over `_MEMORY`.
"""

from dataclasses import astuple, dataclass, replace
from math import hypot, log
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares
from scipy.signal import fftconvolve, lfilter

from wakeline_core.hull import Axis, Hull
from wakeline_core.vehicle import Vehicle
from wakeline_studies.identification.record import Array, Record

SETTLED = 0.25
"""A figure is settled when its margin is less than this share of it."""

_MEMORY = 2.0
_PRECISION = 0.003
"""No log is believed more closely than this, m/s or rad/s, however clean it is."""
_ROUNDING = 0.03
"""Share of each figure that sampling the motion at 10 Hz leaves in doubt."""
_LEAST_MOTION = 0.01
_TIMING = 0.3
"""Seconds. The margin of a shorter delay or lag is judged against this."""
_INERTIAS = [0, 3, 6]
_LEAST = np.array([-7.0, 0.0, 0.0] * 3 + [0.0, 0.0, -10.0, -10.0])
_MOST = np.array([20.0, np.inf, np.inf] * 3 + [10.0] * 4)
_NAMES = [
    *(f"{axis} {name}" for axis in Hull._fields for name in [*Axis.__annotations__][:3]),
    "thruster delay",
    "thruster lag",
]


class Figure(NamedTuple):
    name: str
    before: float
    value: float
    margin: float
    """About 95%; infinite where the log says nothing."""
    scale: float
    """What the margin is judged against: for a term of the drag, the whole drag."""

    @property
    def sharp(self) -> bool:
        return self.margin < SETTLED * self.value

    @property
    def settled(self) -> bool:
        """Known well, or known to be too small to matter."""
        return self.sharp or self.margin < SETTLED / 2 * self.scale


@dataclass(frozen=True)
class Fit:
    vehicle: Vehicle
    figures: list[Figure]
    current: complex
    excited: list[bool]
    """Whether each axis moved enough to be fitted."""


def fit(record: Record, start: Vehicle) -> Fit:
    """Thrusters are taken as `start` has them. Its other figures are only a first guess."""
    excited = [_is_excited(row, record) for row in record.through_water(0j)]
    fitted = np.array([*np.repeat(excited, 3), *[any(excited)] * 4])
    # The Munk moment ties two inertias together, so holding one would drag the other along.
    free = fitted | np.isin(np.arange(len(fitted)), _INERTIAS[:2])
    x = _unknowns(start)
    margins = np.full(len(x), np.inf)
    if any(excited):
        problem = _Problem(record, start, free, _MEMORY)
        for _ in range(3):
            x = problem.solve(x)
        # A figure that the data hold firmly does not depend on how the errors are summed. One
        # that noise, feedback or a fault of the model has set does.
        shifts = [_Problem(record, start, free, _MEMORY * k).solve(x) - x for k in (0.25, 4)]
        margins[fitted] = 2 * np.hypot(problem.sigma(x), np.abs(shifts).max(axis=0))[fitted]
        x = np.where(fitted, x, _unknowns(start))
    vehicle, current = _vehicle(start, x), complex(*x[11:])
    figures = _figures(start, vehicle, margins, _peaks(record, current))
    return Fit(vehicle, figures, current, excited)


class _Problem:
    def __init__(
        self, record: Record, start: Vehicle, free: NDArray[np.bool_], memory: float
    ) -> None:
        self._record, self._start, self._free, self._memory = record, start, free, memory
        self._first, self._doubt = _unknowns(start), _doubt(start, record)

    def solve(self, x: Array) -> Array:
        """One pass from `x`, with each axis weighed by what `x` leaves unexplained."""
        left = self._errors(x)[:, self._record.usable]
        self._scatter = np.hypot(np.sqrt(np.mean(left**2, axis=1)), _PRECISION)[:, None]
        self._repeats = np.array([[_repeats(row)] for row in left])
        free, x = self._free, x.copy()

        def misfit(values: Array) -> Array:
            x[free] = values
            return self._misfit(x)

        guess = np.clip(x, _LEAST + 1e-3 * self._doubt, _MOST - 1e-3)[free]
        bounds, scale = (_LEAST[free], _MOST[free]), self._doubt[free]
        x[free] = least_squares(
            misfit, guess, bounds=bounds, x_scale=scale, max_nfev=30, ftol=1e-5
        ).x
        return x

    def sigma(self, x: Array) -> Array:
        """Standard deviations, with the doubt in the figures that were not fitted counted in."""
        here = self._misfit(x)
        slopes = np.array([self._misfit(x + step) - here for step in np.diag(1e-5 * self._doubt)])
        return np.array(np.sqrt(np.diag(np.linalg.inv(slopes @ slopes.T))) * 1e-5 * self._doubt)

    def _errors(self, x: Array) -> Array:
        return _errors(self._record, _vehicle(self._start, x), complex(*x[11:]), self._memory)

    def _misfit(self, x: Array) -> Array:
        errors = self._errors(x) / self._scatter
        errors /= (1 + (errors / 5) ** 2) ** 0.25  # Outliers count for less.
        return np.append(errors / np.sqrt(self._repeats), (x - self._first) / self._doubt)


def replay(record: Record, vehicle: Vehicle, current: complex) -> Array:
    """Each velocity as the thrust alone would make it, given the motion on the other two axes."""
    measured, steps = record.through_water(current), np.diff(record.time)
    pushes = record.impulses(vehicle) + _coupling(vehicle.hull, measured) * steps
    result = measured.copy()
    for axis, push, row in zip(vehicle.hull, pushes, result, strict=True):
        for i in np.flatnonzero(record.usable):
            force = push[i] / steps[i]
            row[i + 1] = row[i] + steps[i] * axis.mean_acceleration(row[i], force, steps[i])
    return result


def unexplained(record: Record, result: Fit) -> list[float]:
    """For each axis, the share of its motion that a replay misses, noise aside."""
    measured = record.through_water(result.current)
    missed = measured - replay(record, result.vehicle, result.current)
    return [
        float(np.sqrt(max(np.mean(miss**2) - _noise(miss) ** 2, 0.0)) / max(row.std(), 1e-9))
        for miss, row in zip(missed, measured, strict=True)
    ]


def _unknowns(vehicle: Vehicle) -> Array:
    """The figures of `_NAMES` with the logarithm of each inertia, and then the current."""
    x = np.array([*_values(vehicle), 0.0, 0.0])
    x[_INERTIAS] = np.log(x[_INERTIAS])
    return x


def _values(vehicle: Vehicle) -> list[float]:
    hull = [value for axis in vehicle.hull for value in astuple(axis)[:3]]
    return [*hull, vehicle.thruster_delay, vehicle.thruster_lag]


def _vehicle(start: Vehicle, x: Array) -> Vehicle:
    axes = (Axis(float(np.exp(x[i])), float(x[i + 1]), float(x[i + 2])) for i in _INERTIAS)
    return replace(start, hull=Hull(*axes), thruster_delay=float(x[9]), thruster_lag=float(x[10]))


def _doubt(start: Vehicle, record: Record) -> Array:
    """How wrong the first guess may be. It decides only what the log leaves open."""
    doubt = []
    for axis, peak in zip(start.hull, _peaks(record, 0j), strict=True):
        doubt += [log(4), 2 * axis.drag(peak) / peak, 2 * axis.drag(peak) / peak**2]
    return np.array([*doubt, 0.5, 0.5, 1.0, 1.0])


def _peaks(record: Record, current: complex) -> Array:
    speeds = np.abs(record.through_water(current)[:, 1:][:, record.usable])
    return np.array(np.maximum(np.percentile(speeds, 98, axis=1), _LEAST_MOTION))


def _mean(rows: Array) -> Array:
    """Over each step."""
    return (rows[..., 1:] + rows[..., :-1]) / 2


def _coupling(hull: Hull, velocity: Array) -> Array:
    return _mean(np.array(hull.coupling(*velocity)))


def _errors(record: Record, vehicle: Vehicle, current: complex, memory: float) -> Array:
    velocity, steps = record.through_water(current), np.diff(record.time)
    inertia = np.array([[axis.inertia] for axis in vehicle.hull])
    drag = _mean(np.array([a.drag(row) for a, row in zip(vehicle.hull, velocity, strict=True)]))
    push = record.impulses(vehicle) + (_coupling(vehicle.hull, velocity) - drag) * steps
    errors = (np.diff(velocity) - push / inertia) * record.usable
    keep = np.exp(-np.median(steps[record.usable]) / memory)
    return np.array(lfilter([1], [1, -keep], errors) * record.usable)


def _noise(row: Array) -> float:
    """The standard deviation of what changes from one sample to the next."""
    return float(1.48 * np.median(np.abs(np.diff(row, 2))) / np.sqrt(6))


def _is_excited(row: Array, record: Record) -> bool:
    """Whether a velocity varied by more than noise, and the feedback on it, would make it."""
    row = row[1:][record.usable]
    low, high = np.percentile(np.convolve(row, np.ones(5) / 5, "valid"), [0.5, 99.5])
    return bool(high - low > 5 * _noise(row) + 5 * _LEAST_MOTION)


def _repeats(errors: Array) -> float:
    """How many neighbouring errors count as one piece of evidence."""
    echo = fftconvolve(errors, errors[::-1])[len(errors) - 1 :][:100]
    echo = echo[: np.argmax(np.append(echo, 0) <= 0)]
    return float(2 * echo.sum() / echo[0] - 1) if echo.size else 1.0


def _figures(start: Vehicle, fitted: Vehicle, margins: Array, peaks: Array) -> list[Figure]:
    # Either term of the drag may rightly be zero, so each is judged against the whole drag.
    scales = []
    for axis, peak in zip(fitted.hull, peaks, strict=True):
        scales += [axis.inertia, axis.drag(peak) / peak, axis.drag(peak) / peak**2]
    scales += [max(fitted.thruster_delay, _TIMING), max(fitted.thruster_lag, _TIMING)]
    margins[_INERTIAS] *= np.array(scales)[_INERTIAS]
    rows = zip(_NAMES, _values(start), _values(fitted), margins[:11], scales, strict=True)
    return [
        Figure(name, before, value, hypot(margin, _ROUNDING * value), float(scale))
        for name, before, value, margin, scale in rows
    ]
