"""The BlueBoat's public logs, and a judge of vehicle files that shares no code with `identify`."""

import csv

import numpy as np

from checkouts import ROOT

LOGS = ROOT.parent / "shared" / "logs" / "blueboat"
STEPS = [file for file in sorted(LOGS.glob("*.csv")) if 218 <= int(file.stem[-3:]) <= 234]
DRIVES = [LOGS / "fixed_00000235.csv", LOGS / "fixed_00000239.csv"]
MAP = (
    "t=original_timestamp:ms,north=x_ned,east=y_ned,heading=yaw,sway=-sway,yaw_rate=-yaw_rate,"
    "thrust_0=right_force,thrust_1=left_force"  # The log has its thrusters the other way round.
)
ANTENNA = 0.14 - 0.38j
"""Ahead and to port, by the logs' README."""


def _motion(file):
    """Surge, sway and yaw rate of the hull's centre, and the port and starboard forces."""
    with file.open() as lines:
        rows = list(csv.DictReader(lines))
    at = {name: np.array([float(row[name]) for row in rows]) for name in rows[0]}
    yaw_rate = -np.gradient(np.unwrap(np.radians(at["yaw"])), 0.1)
    velocity = at["surge"] - 1j * at["sway"] - 1j * yaw_rate * ANTENNA
    return np.array([velocity.real, velocity.imag, yaw_rate]), at["right_force"], at["left_force"]


def errors(vehicle, logs=None):
    """RMS errors of 5 s predictions on the two drives, and those of holding the last value.

    A prediction starts every second, unless the thrusters stay idle throughout. Each result is of
    surge, sway and yaw rate. `logs` replaces the drives with another boat's motion and forces.
    """
    missed, held = [], []
    for motion, *forces in logs or map(_motion, DRIVES):
        wrench = sum(np.outer(t.wrench, f) for t, f in zip(vehicle.thrusters, forces, strict=True))
        time, lagged = np.arange(wrench.shape[1]) / 10, wrench.copy()
        wrench = np.array([np.interp(time - vehicle.thruster_delay, time, row) for row in wrench])
        keep = np.exp(-0.1 / max(vehicle.thruster_lag, 1e-9))
        for i in range(1, len(time)):
            lagged[:, i] = keep * lagged[:, i - 1] + (1 - keep) * wrench[:, i]
        starts = np.arange(0, len(time) - 51, 10)
        starts = np.array([i for i in starts if np.abs(np.array(forces)[:, i : i + 50]).max() > 3])
        state = motion[:, starts]
        for k in range(50):
            for _ in range(10):
                state = state + 0.01 * np.array(
                    vehicle.hull.accelerations(*state, lagged[:, starts + k])
                )
            missed.append(state - motion[:, starts + k + 1])
            held.append(motion[:, starts] - motion[:, starts + k + 1])
    return [np.sqrt(np.mean(np.hstack(each) ** 2, axis=1)) for each in (missed, held)]
