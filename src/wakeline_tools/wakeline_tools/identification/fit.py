"""The least-squares fit of inertia, drag, delay and lag, and how sure each figure is.

A slender hull is unstable without feedback, so a free simulation of the whole log would diverge.
Each axis is instead predicted step by step from the measured motion, and the errors are summed
with a leak: in effect a simulation that is drawn back to the measurements over `_MEMORY`.
"""

from dataclasses import astuple, dataclass, replace
from math import hypot, log
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares
from scipy.signal import fftconvolve, lfilter

from wakeline_core.vehicle import Axis, Hull, Vehicle
from wakeline_tools.identification.record import Array, Record

SETTLED = 0.25
"""A figure is settled when its margin, of two standard deviations, is less than this share."""

_MEMORY = 2.0
_PRECISION = 0.003
"""No log is believed more closely than this, m/s or rad/s, however clean it is."""
_ROUNDING = 0.03
"""Share of each figure that sampling the motion at 10 Hz leaves in doubt."""
_LEAST_MOTION = 0.01
_TIMING = 0.3
"""Seconds. The margin of a shorter delay or lag is judged against this."""
_INERTIAS = [0, 3, 6]
_NAMES = [
    *(f"{axis} {name}" for axis in Hull._fields for name in Axis.__annotations__),
    "thruster delay",
    "thruster lag",
]


class Figure(NamedTuple):
    name: str
    before: float
    value: float
    margin: float
    """Two standard deviations; infinite where the log says nothing."""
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
    first = _unknowns(start)
    doubt = _doubt(start, record)
    free = np.array([*np.repeat(excited, 3), *[any(excited)] * 4])
    low = np.where(np.isin(np.arange(13), [*_INERTIAS, 11, 12]), -np.inf, 0.0)
    high = np.array([np.inf] * 9 + [10.0] * 4)
    x, sigma = first.copy(), np.full(13, np.inf)
    scatter, repeats = np.full(3, 0.03), np.full(3, 30.0)

    def misfit(values: Array) -> Array:
        x[free] = values
        errors = _errors(record, _vehicle(start, x), complex(*x[11:])) / scatter[:, None]
        errors = errors / (1 + (errors / 4) ** 2) ** 0.25  # Outliers count for less.
        return np.append((errors / np.sqrt(repeats)[:, None])[excited], (x - first) / doubt)

    # Each pass weighs the axes by what the last one left unexplained.
    for _ in range(3 * any(excited)):
        guess = np.clip(x, low + 1e-3 * doubt, high - 1e-3)[free]
        answer = least_squares(
            misfit, guess, bounds=(low[free], high[free]), x_scale=doubt[free], max_nfev=40
        )
        x[free] = answer.x
        sigma[free] = np.sqrt(np.diag(np.linalg.inv(answer.jac.T @ answer.jac)))
        left = _errors(record, _vehicle(start, x), complex(*x[11:]))[:, record.usable]
        scatter = np.hypot(1.48 * np.median(np.abs(left), axis=1), _PRECISION)
        repeats = np.array([_repeats(row) for row in left])

    vehicle, current = _vehicle(start, x), complex(*x[11:])
    peaks = _peaks(record, current)
    return Fit(vehicle, _figures(start, vehicle, 2 * sigma, peaks), current, excited)


def replay(record: Record, vehicle: Vehicle, current: complex) -> Array:
    """Each velocity as the thrust alone would make it, given the motion on the other two axes."""
    measured, steps = record.through_water(current), np.diff(record.time)
    pushes = record.impulses(vehicle) + _coupling(vehicle.hull, measured) * steps
    result = measured.copy()
    for axis, push, row in zip(vehicle.hull, pushes, result, strict=True):
        for i in np.flatnonzero(record.usable):
            inertia = axis.inertia + axis.damping(row[i]) * steps[i] / 2
            row[i + 1] = row[i] + (push[i] - axis.drag(row[i]) * steps[i]) / inertia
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
    hull = [value for axis in vehicle.hull for value in astuple(axis)]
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
    (u, v, r), m_u, m_v = velocity, hull.surge.inertia, hull.sway.inertia
    return _mean(np.array([m_v * v * r, -m_u * u * r, (m_u - m_v) * u * v]))


def _errors(record: Record, vehicle: Vehicle, current: complex) -> Array:
    velocity, steps = record.through_water(current), np.diff(record.time)
    inertia, linear, quadratic = np.array([astuple(axis) for axis in vehicle.hull]).T[..., None]
    drag = _mean((linear + quadratic * np.abs(velocity)) * velocity)
    push = record.impulses(vehicle) + (_coupling(vehicle.hull, velocity) - drag) * steps
    errors = (np.diff(velocity) - push / inertia) * record.usable
    keep = np.exp(-np.median(steps[record.usable]) / _MEMORY)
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
