"""The part of a run's log that a fit can use."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter
from scipy.signal import lfilter

from wakeline_core.errors import InputError
from wakeline_core.signals import LONGEST_STEP, State
from wakeline_core.vehicle import Vehicle
from wakeline_recorder.track import Columns, thrusts

Array = NDArray[np.float64]

SHORTEST = 20.0
"""Seconds under way, below which nothing can be fitted."""
LONGEST = 3600.0
"""Seconds of a log that are used."""

_NEEDED = ("t", "heading_deg", "surge", "sway", "yaw_rate", "east", "north", "state")
_GAP = 0.35
"""Seconds. A step is a gap when it is longer than this, and than 2.5 of the usual steps."""
_FINE = 0.01
"""Seconds between the points on which the thrusters are simulated."""


@dataclass(frozen=True)
class Record:
    time: Array
    heading: Array
    over_ground: Array
    """Surge, sway and yaw rate, a row each."""
    commands: Array
    """From -1 to 1, a row for each thruster."""
    usable: NDArray[np.bool_]
    """For each step between two rows. While idle, a boat may be driven by other hands."""

    @classmethod
    def of(cls, track: Columns, logged_with: Vehicle, place: str) -> "Record":
        forces = thrusts(track)
        if missing := [name for name in _NEEDED if name not in track]:
            raise InputError(f"{place}: the column '{missing[0]}' is missing; restore the log")
        if len(forces) != len(logged_with.thrusters):
            raise InputError(
                f"{place}: it has {len(forces)} thrust columns, but {logged_with.name} has "
                f"{len(logged_with.thrusters)} thrusters; restore the run's vehicle.yaml"
            )
        numbers = np.array([*(track[name] for name in _NEEDED[:-1]), *forces])
        finite = np.isfinite(numbers).all(axis=0)
        numbers, state = numbers[:, finite], track["state"][finite]
        driven, time = np.isin(state, State.UNDER_WAY), numbers[0]
        if np.any(np.diff(time) < 0):
            raise InputError(f"{place}: its time runs backwards; restore the log")
        if driven.any():
            kept = (time >= time[driven][0]) & (time <= time[driven][0] + LONGEST)
            kept &= time <= time[driven][-1]
            numbers, driven = numbers[:, kept], driven[kept]
        steps = np.diff(numbers[0])
        under_way = driven[1:] & driven[:-1] & (steps > 0)
        if (seconds := steps[under_way].sum()) < SHORTEST:
            raise InputError(
                f"{place}: the vehicle was under way for {seconds:.0f} s, and a fit "
                f"needs at least {SHORTEST:.0f}; run the mission 'manoeuvre'"
            )
        gap = np.clip(2.5 * np.median(steps[under_way]), _GAP, LONGEST_STEP)
        usable = under_way & (steps < gap)
        # For a while after a gap, the thrusters still answer commands that were not logged.
        resumed = np.maximum.accumulate(np.where(usable, -np.inf, numbers[0, 1:]))
        usable &= numbers[0, :-1] >= resumed + LONGEST_STEP
        if steps[usable].sum() < SHORTEST:
            raise InputError(
                f"{place}: gaps leave {steps[usable].sum():.0f} s of {seconds:.0f} under way, "
                f"and a fit needs at least {SHORTEST:.0f}; have navigation send steadily, at 10 Hz"
            )
        commands = [
            [thruster.command(force) for force in row]
            for thruster, row in zip(logged_with.thrusters, numbers[7:].tolist(), strict=True)
        ]
        heading = np.radians(90.0 - numbers[1])
        record = cls(numbers[0], heading, _without_spikes(numbers[2:5]), np.array(commands), usable)
        _check_against_pose(record, numbers[5] + 1j * numbers[6], place)
        return record

    def through_water(self, current: complex) -> Array:
        flow = current * np.exp(-1j * self.heading)
        return np.array(self.over_ground - [flow.real, flow.imag, 0 * self.heading])

    def impulses(self, vehicle: Vehicle) -> Array:
        """What the thrusters gave each axis in each step, with the vehicle's delay and lag."""
        fine = np.arange(self.time[0], self.time[-1] + 2 * _FINE, _FINE)
        held = self.commands[:, np.searchsorted(self.time, fine[:-1] + _FINE / 2) - 1]
        lag = max(vehicle.thruster_lag, 1e-9)
        keep = np.exp(-_FINE / lag)
        before = lfilter([0, 1 - keep], [1, -keep], held)
        shafts = held + (before - held) * lag / _FINE * (1 - keep)
        wrench = np.zeros((3, len(fine)))
        for shaft, thruster in zip(shafts, vehicle.thrusters, strict=True):
            most = np.where(shaft >= 0, thruster.max_force, -thruster.max_reverse_force)
            wrench[:, 1:] += np.outer(thruster.wrench, most * np.abs(shaft) ** thruster.exponent)
        so_far = np.cumsum(wrench, axis=1) * _FINE
        return np.diff([np.interp(self.time - vehicle.thruster_delay, fine, x) for x in so_far])


def _check_against_pose(record: Record, position: NDArray[np.complex128], place: str) -> None:
    """A velocity with the wrong sign or unit would give a wrong hull that fits the log well."""
    steps, (surge, _, yaw_rate) = np.diff(record.time), record.over_ground[:, 1:]
    ahead = (np.diff(position) * np.exp(-1j * record.heading[1:])).real
    turned = np.diff(np.unwrap(record.heading))
    window = np.ones(round(2.0 / np.median(steps[record.usable])))
    for name, rate, change, least, remedy in (
        ("yaw_rate", yaw_rate, turned, 0.2, "rad/s, positive to port"),
        ("surge", surge, ahead, 0.5, "m/s over ground, in the body frame"),
    ):
        logged, seen = (
            np.convolve(row * record.usable, window, "valid") for row in (rate * steps, change)
        )
        clear = np.abs(seen) > least
        if clear.sum() < 5 * len(window):
            continue
        if not 2 / 3 < (ratio := np.median(logged[clear] / seen[clear])) < 3 / 2:
            ratio = round(ratio, 1) if abs(ratio) > 0.5 else ratio  # Noise decides the rest.
            raise InputError(
                f"{place}: '{name}' is {ratio:.2g} times what the positions and headings show; "
                f"navigation must give {remedy}"
            )


def _without_spikes(rows: Array) -> Array:
    """A lone sample that leaps much further than the vehicle does is a sensor's glitch."""
    smooth = median_filter(rows, size=(1, 3), mode="nearest")
    leap = 2 * np.percentile(np.abs(np.diff(rows)), 99, axis=1, keepdims=True)
    return np.where(np.abs(rows - smooth) > leap, smooth, rows)
