"""A run's folder, as Wakeline's recorder leaves it."""

from pathlib import Path

import numpy as np

from wakeline_core.errors import InputError
from wakeline_core.signals import State
from wakeline_core.vehicle_file import load_vehicle
from wakeline_recorder.run_log import read_run
from wakeline_recorder.track import thrusts
from wakeline_studies.identification.logs.table import Pick, Series, Table

DRIVEN = (*State.UNDER_WAY, State.HOMING, State.DETOUR, State.MANUAL)
"""In any other state a boat may be moved by other hands, which the log does not show."""

_NEEDED = ("t", "east", "north", "heading_deg", "surge", "sway", "yaw_rate")


def read_folder(folder: str, thrusters: int) -> Table:
    """Forces are turned back into commands, so that another file's thrust curve can be tried."""
    run, place = read_run(folder), str(Path(folder, "track.csv"))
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
    columns = {name: track[name] for name in track if name in _NEEDED or "steering_" in name}
    columns["active"] = np.isin(track["state"], DRIVEN).astype(float)
    for i, (thruster, row) in enumerate(zip(vehicle.thrusters, forces, strict=True)):
        commands = np.array([thruster.command(force) for force in np.nan_to_num(row).tolist()])
        columns[f"command_{i}"] = np.where(np.isfinite(row), commands, np.nan)
    usual = {name: Pick(name) for name in columns}
    series = {name: Series(np.zeros(0), values) for name, values in columns.items()}
    return Table(place, list(series), series.__getitem__, usual, simulated=simulated)
