"""A run's folder, as Wakeline's recorder leaves it."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d

from wakeline_core.errors import InputError
from wakeline_core.signals import LONGEST_STEP, State
from wakeline_core.vehicle_file import load_vehicle
from wakeline_recorder.run_log import read_run
from wakeline_recorder.track import thrusts
from wakeline_studies.identification.logs.table import LONGEST_USED, Array, Pick, Series, Table

DRIVEN = (*State.UNDER_WAY, State.HOMING, State.DETOUR, State.MANUAL)
"""In any other state a boat may be moved by other hands, which the log does not show."""

_NEEDED = ("t", "east", "north", "heading_deg", "surge", "sway", "yaw_rate")


def read_folder(folder: str, thrusters: int, start: float = 0.0) -> Table:
    """Forces are turned back into commands, so that another file's thrust curve can be tried.

    Of a long log, only what a fit can use from `start` seconds on is kept.
    """
    run = read_run(folder, (*_NEEDED, "state", "thrust_*", "steering_*"))
    place = str(Path(folder, "track.csv"))
    track, simulated = run.track, any(map(run.summary.get, ("simulator", "rehearsal")))
    vehicle, forces = load_vehicle(str(Path(folder, "vehicle.yaml"))), thrusts(track)
    if vehicle.ideal:
        raise InputError(f"{folder}: a kinematic vehicle has no hull to fit; give another run")
    if missing := [name for name in _NEEDED if name not in track]:
        raise InputError(f"{place}: the column '{missing[0]}' is missing; restore the log")
    if len(forces) != len(vehicle.thrusters):
        raise InputError(
            f"{place}: it has {len(forces)} thrust columns, but {vehicle.name} has "
            f"{len(vehicle.thrusters)} thrusters; restore the run's vehicle.yaml"
        )
    if len(forces) != thrusters:
        raise InputError(
            f"--vehicle: it has {thrusters} thrusters, but {folder} was made with "
            f"{len(forces)}; give the file of the vehicle that made it"
        )
    if np.any(np.diff(track["t"]) < 0):
        raise InputError(f"{place}: its time runs backwards; restore the log")
    active = np.isin(track["state"], DRIVEN)
    used = _used(track["t"], active, start)
    columns = {name: track[name][used] for name in track if name in _NEEDED or "steering_" in name}
    columns["active"] = active[used].astype(float)
    for i, (thruster, row) in enumerate(
        zip(vehicle.thrusters, (f[used] for f in forces), strict=True)
    ):
        commands = np.array([thruster.command(force) for force in np.nan_to_num(row).tolist()])
        columns[f"command_{i}"] = np.where(np.isfinite(row), commands, np.nan)
    usual = {name: Pick(name) for name in columns}
    series = {name: Series(np.zeros(0), values) for name, values in columns.items()}
    return Table(place, list(series), series.__getitem__, usual, simulated=simulated)


def _used(time: Array, active: NDArray[np.bool_], start: float) -> NDArray[np.bool_]:
    """With some to spare on either side, and both ends of the log, from which a span counts."""
    if not time.size or time[-1] - time[0] <= LONGEST_USED:
        return np.ones(time.size, dtype=bool)
    used = active & (time >= time[0] + start)
    steps = np.minimum(np.diff(time, prepend=time[0]), LONGEST_STEP)
    used &= np.cumsum(steps * used) < 1.1 * LONGEST_USED
    used = maximum_filter1d(used, 41)
    used[[0, -1]] = True
    return np.asarray(used)
