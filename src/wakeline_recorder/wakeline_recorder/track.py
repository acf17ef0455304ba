"""A run's rows as columns, and the figures that sum them up."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wakeline_core.signals import State
from wakeline_recorder.rows import Row

Columns = dict[str, NDArray[Any]]
"""The columns of track.csv, by name."""

CONVERGED = 0.5
"""Metres from the path."""


def as_columns(names: Sequence[str], rows: Sequence[Row]) -> Columns:
    columns = zip(*rows, strict=True) if rows else ((),) * len(names)
    return {
        name: np.array(column, dtype=str if name in ("method", "state") else float)
        for name, column in zip(names, columns, strict=True)
    }


def thrusts(track: Columns) -> list[NDArray[np.float64]]:
    return [column for name, column in track.items() if name.startswith("thrust_")]


def summarise(track: Columns) -> dict[str, Any]:
    """Errors are over the rows in which the mission was being followed; None if there are none."""
    time, following = track["t"], track["state"] == State.FOLLOWING
    error = np.abs(track["cross_track"][following])
    forces = [np.abs(column[following]).mean() for column in thrusts(track) if error.size]
    outside = np.flatnonzero(error > CONVERGED)
    settled = outside[-1] + 1 if outside.size else 0
    return {
        "completed": bool(np.any(track["state"] == State.DONE)),
        "duration_s": round(float(time[-1]), 3) if time.size else 0.0,
        "progress_m": round(float(track["progress"][-1]), 3) if time.size else 0.0,
        "cross_track_rms_m": round(float(np.sqrt(np.mean(error**2))), 5) if error.size else None,
        "cross_track_max_m": round(float(error.max()), 5) if error.size else None,
        "converged_s": round(float(time[following][settled]), 3) if settled < error.size else None,
        "methods": [str(name) for name in dict.fromkeys(track["method"])],
        "mean_thrust_n": round(float(np.mean(forces)), 3) if forces else None,
    }
