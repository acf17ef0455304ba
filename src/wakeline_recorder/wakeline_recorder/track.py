"""A run's rows as columns, and the figures that sum them up."""

from collections.abc import Sequence
from math import sqrt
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


class Tally:
    """Sums a run up piece by piece, in constant memory. The first `done` is its end."""

    def __init__(self) -> None:
        self._completed = False
        self._time = self._progress = self._squares = self._peak = self._thrust = 0.0
        self._following = self._forces = 0
        self._converged: float | None = None
        self._methods: dict[str, None] = {}

    def add(self, track: Columns) -> None:
        if self._completed or not track["t"].size:
            return
        if (done := np.flatnonzero(track["state"] == State.DONE)).size:
            track, self._completed = (
                {name: rows[: done[0] + 1] for name, rows in track.items()},
                True,
            )
        time, following = track["t"], track["state"] == State.FOLLOWING
        self._time, self._progress = float(time[-1]), float(track["progress"][-1])
        self._methods |= dict.fromkeys(map(str, dict.fromkeys(track["method"])))
        error = np.abs(track["cross_track"][following])
        self._following += error.size
        self._squares += float(np.sum(error**2))
        self._peak = float(error.max(initial=self._peak))
        for force in thrusts(track):
            self._thrust += float(np.abs(force[following]).sum())
            self._forces += error.size
        outside = np.flatnonzero(error > CONVERGED)
        if outside.size or self._converged is None:
            inside = time[following][outside[-1] + 1 if outside.size else 0 :]
            self._converged = round(float(inside[0]), 3) if inside.size else None

    def figures(self) -> dict[str, Any]:
        """Errors are over the rows in which the mission was being followed; None without any."""
        rows = self._following
        return {
            "completed": self._completed,
            "duration_s": round(self._time, 3),
            "progress_m": round(self._progress, 3),
            "cross_track_rms_m": round(sqrt(self._squares / rows), 5) if rows else None,
            "cross_track_max_m": round(self._peak, 5) if rows else None,
            "converged_s": self._converged,
            "methods": list(self._methods),
            "mean_thrust_n": round(self._thrust / self._forces, 3) if self._forces else None,
        }


def summarise(track: Columns) -> dict[str, Any]:
    tally = Tally()
    tally.add(track)
    return tally.figures()
