"""Predictions of a boat's velocities, some seconds ahead, from its commands.

The logs are cut into windows. In the first second of each, the model is drawn to the measurements,
which averages their noise, and from there it runs by itself. All windows, and all the boats that
the fit needs for its derivatives, are stepped together as arrays of (boat, window).
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline
from scipy.ndimage import distance_transform_edt
from scipy.signal import lfilter

from wakeline_core.actuators import Thruster
from wakeline_core.errors import InputError
from wakeline_core.steering import Servo
from wakeline_core.vehicle import Vehicle
from wakeline_studies.identification import unknowns
from wakeline_studies.identification.logs.table import Array
from wakeline_studies.identification.record import FINE, STEP, Flags, Record, Vectors
from wakeline_studies.identification.unknowns import OF_EACH_LOG, SENSORS, Figures

HORIZON = 50
LEAD_IN = 10
BIN = 5
"""All in steps. Velocities are compared as means over a bin."""

_STRIDE = 20
_FEWEST_WINDOWS = 4
_LEAST_PULL = 0.3
_ONE_HEADING = 0.97
"""The length of the mean of unit vectors whose directions have a standard deviation of 14°."""
_COMMANDS = np.linspace(-1.0, 1.0, 401)

Indices = NDArray[np.int_]


class Prediction(NamedTuple):
    """Surge, sway and yaw rate through the water, as arrays of (axis, boat, bin, window)."""

    measured: Array
    predicted: Array
    last: Array
    """What was measured in the bin before the prediction began."""


class Windows:
    def __init__(self, records: Sequence[Record], guess: Vehicle) -> None:
        self.records, self.guess = records, guess
        self.heading, self.velocity, self.yaw_rate, self.usable = (
            np.concatenate([getattr(record, name) for record in records])
            for name in ("heading", "velocity", "yaw_rate", "usable")
        )
        self._commands = np.concatenate([record.commands for record in records], axis=1)
        self._log = np.repeat(np.arange(len(records)), [len(record.time) for record in records])
        self.has_pose = np.array([record.has_pose for record in records])[self._log]
        self._by_compass = ~np.array([record.has_gyro for record in records])[self._log]
        self.starts, lengths = _cut(self.usable, self._commands)
        if len(self.starts) < _FEWEST_WINDOWS:
            raise InputError(
                "gaps cut the logs into pieces of under 3 s, too short to predict; "
                "log steadily, best at 10 Hz"
            )
        self.log = self._log[self.starts]
        """The number of each window's record."""
        self._steps = np.minimum(
            self.starts + np.arange(LEAD_IN + HORIZON)[:, None], self.starts + lengths - 1
        )
        inside = LEAD_IN + BIN * np.arange(1, HORIZON // BIN + 1)[:, None] <= lengths
        self.known: Flags = np.array([inside, inside & self.has_pose[self.starts], inside])
        """Which errors count, by (axis, bin, window)."""
        self.overlap = float(lengths.sum() / len(np.unique(self._steps)))
        """In how many windows a step lies."""
        # Across a gap or into the next log, the nearest usable velocity stands in.
        nearest = distance_transform_edt(~self.usable, return_distances=False, return_indices=True)
        self._shifted = CubicSpline(np.arange(len(self.usable)), self.velocity[nearest[0]])
        self._angles = lru_cache(maxsize=4 * len(guess.servos))(self._turn)

    @property
    def only_heading(self) -> float | None:
        """That which all the logs keep to, if they do."""
        headings = np.exp(1j * self.heading[self.usable & self.has_pose])
        mean = headings.sum() / max(headings.size, 1)
        return float(np.angle(mean)) if abs(mean) > _ONE_HEADING else None

    @property
    def variety(self) -> list[float]:
        """How much each command changes. The last is a servo's, or how the thrusters differ."""
        commands = self._commands
        rows = commands if self.guess.servos else [commands[0], commands[0] - commands[-1]]
        return [float(np.std(row)) for row in rows]

    def predict(self, figures: Figures, guided: bool) -> Prediction:
        """Each figure is an array of (boat, 1), or of (boat, log).

        A slender hull is unstable without feedback, so that the least error would grow without
        bound. When `guided`, the Coriolis forces take the measured yaw rate, which opens that loop.
        """
        sensed = [name for name in figures if name in SENSORS or name.startswith("current")]
        driving = [name for name in figures if name.startswith(("thruster", "steering", "wind"))]
        measured = _once_each(figures, sensed, lambda one: self._through_water(one)[:, self._steps])
        drives = _once_each(figures, driving, self._drive)
        rudders = unknowns.rudders_of(self.guess, figures)
        boats = replace(self.guess, hull=unknowns.hull_of(figures), rudders=rudders)
        sways = self.has_pose[self.starts]
        state, means = measured[0], np.empty_like(measured)
        for k, (seen, drive) in enumerate(zip(measured, drives, strict=True)):
            mean = _mean_over_step(boats, state, drive, seen[2] if guided else None)
            # The bound keeps a model that diverges within floating point.
            means[k], state = mean, np.clip(2 * mean - state, -50.0, 50.0)
            if k < LEAD_IN:
                pull = max(1 / (k + 1), _LEAST_PULL) * (seen - mean)
                pull[1] *= sways
                state += pull
        measured, predicted = (_binned(each[LEAD_IN - BIN :]) for each in (measured, means))
        return Prediction(measured[:, :, 1:], predicted[:, :, 1:], measured[:, :, :1])

    def _through_water(self, figures: Figures) -> Array:
        """The velocities of the hull's centre at every step, with the sensors' errors taken out."""
        offset, sine, cosine, forward, port, delay = (figures[name] for name in SENSORS)
        # The error is added to the compass's reading, which counts clockwise from north.
        sin, cos = np.cos(self.heading), np.sin(self.heading)
        heading = self.heading - self.has_pose * (offset + sine * sin + cosine * cos)
        yaw_rate = self.yaw_rate * (1 + self._by_compass * (sine * cos - cosine * sin))
        steps = np.clip(np.arange(len(heading)) + delay / STEP, 0, len(heading) - 1)
        velocity = self._shifted(steps) - self._vectors(figures, "current")
        velocity *= np.exp(-1j * heading)
        velocity -= 1j * yaw_rate * complex(forward, port) * self.has_pose
        return np.array([velocity.real, velocity.imag, yaw_rate])

    def _vectors(self, figures: Figures, name: str) -> Vectors:
        """The current or the wind at every step. A log without a pose shows neither."""
        of_logs = figures[f"{name} east"] + 1j * figures[f"{name} north"]
        return np.asarray(of_logs[self._log] * self.has_pose)

    def _drive(self, figures: Figures) -> Array:
        """The wrench that does not depend on the motion; then any forces and angles that do."""
        vehicle, count = unknowns.vehicle_of(self.guess, figures), len(self.guess.thrusters)
        shafts = _lagged(self._commands[:count], vehicle.thruster_lag)
        forces = [
            _delayed(np.interp(shaft, _COMMANDS, _curve(unit)), vehicle.thruster_delay)
            for shaft, unit in zip(shafts, vehicle.thrusters, strict=True)
        ]
        angles = [
            _delayed(self._angles(row, replace(servo, delay=0.0)), servo.delay)
            + figures["steering trim"]
            for row, servo in enumerate(vehicle.servos, start=count)
        ]
        wind = self._vectors(figures, "wind") * np.exp(-1j * self.heading)
        steady = np.array([wind.real, wind.imag, 0 * wind.real])
        if angles:
            return np.array([*steady, *forces, *angles])[:, self._steps]
        return np.array(steady + vehicle.wrench(forces, (), 0.0, np))[:, self._steps]

    def _turn(self, row: int, servo: Servo) -> Array:
        """The mean angle over each part of a step."""
        targets = (servo.max_angle * self._commands[row]).tolist()
        turn = partial(servo.turned, seconds=STEP / FINE)
        ends = np.fromiter(accumulate(targets, turn, initial=targets[0]), float)
        return np.array((ends[1:] + ends[:-1]) / 2)


def _cut(usable: Flags, commands: Array) -> tuple[Indices, Indices]:
    """The first step and the length of each window. One that meets a gap ends there.

    A boat that lies idle shows little but the current, so a few such windows are enough.
    """
    edges = np.flatnonzero(np.diff(usable, prepend=False, append=False)).reshape(-1, 2)
    windows = [
        (start, min(end - start, LEAD_IN + HORIZON))
        for begin, end in edges
        for start in range(begin, end - LEAD_IN - 2 * BIN + 1, _STRIDE)
    ]
    starts, lengths = np.array(windows, dtype=int).reshape(-1, 2).T
    pushing = np.abs(commands[:, ::FINE]).max(axis=0) > 0.02  # Less does nothing to speak of.
    driven = np.append(0, np.cumsum(pushing))
    busy = driven[starts + lengths] > driven[np.maximum(starts - _STRIDE, 0)]
    weights = np.where(busy, 1.0, 0.125 if busy.sum() >= _FEWEST_WINDOWS else 1.0)
    weights *= min(200 / max(weights.sum(), 1.0), 1.0)  # More windows only cost time.
    kept = np.diff(np.ceil(np.cumsum(weights)), prepend=0) > 0
    return starts[kept], lengths[kept]


def _once_each(figures: Figures, names: list[str], make: Callable[[Figures], Array]) -> Array:
    """As (step, axis, boat, window). Most boats are alike in the figures that `make` reads."""
    made: dict[bytes, Array] = {}
    rows = []
    for boat in range(len(figures["munk"])):
        key = b"".join(figures[name][boat].tobytes() for name in names)
        if key not in made:
            one = {
                n: x[boat] if n in OF_EACH_LOG else float(x[boat, 0]) for n, x in figures.items()
            }
            made[key] = make(one).swapaxes(0, 1)
        rows.append(made[key])
    return np.stack(rows, axis=2)


def _mean_over_step(boats: Vehicle, state: Array, drive: Array, yaw_rate: Array | None) -> Array:
    """The implicit midpoint rule, by two rounds of Newton's method. It bears any drag."""
    hull, count, half = boats.hull, len(boats.thrusters), STEP / 2
    mean, wrench = state, drive[:3]
    for _ in range(2):
        u, v, r = mean
        if boats.servos:
            wrench = drive[:3] + boats.wrench([*drive[3 : 3 + count]], [*drive[3 + count :]], u, np)
        pushes = hull.coupling(u, v, r if yaw_rate is None else yaw_rate)
        rows = []
        for axis, x, first, force, push in zip(hull, mean, state, wrench, pushes, strict=True):
            impulse = axis.inertia * (first - x) + half * (force + push - axis.drag(x, u))
            rows.append(x + impulse / (axis.inertia + half * axis.damping(x, u)))
        mean = np.array(rows)
    return mean


@lru_cache(maxsize=32)
def _curve(thruster: Thruster) -> Array:
    return np.array([thruster.force(command) for command in _COMMANDS.tolist()])


def _lagged(commands: Array, lag: float) -> Array:
    """The mean over each part of a step, behind a first-order lag."""
    part, lag = STEP / FINE, max(lag, 1e-9)
    keep = np.exp(-part / lag)
    before = lfilter([0, 1 - keep], [1, -keep], commands)
    return np.array(commands + (before - commands) * lag / part * (1 - keep))


def _delayed(parts: Array, delay: float) -> Array:
    """The mean over each step, of what was so `delay` earlier."""
    so_far = np.append(0.0, np.cumsum(parts))
    edges = np.arange(0, len(so_far), FINE) - delay * FINE / STEP
    return np.array(np.diff(np.interp(edges, np.arange(len(so_far)), so_far)) / FINE)


def _binned(steps: Array) -> Array:
    """From (step, axis, boat, window) to (axis, boat, bin, window)."""
    return np.array(steps.reshape(-1, BIN, *steps.shape[1:]).mean(axis=1).transpose(1, 2, 0, 3))
