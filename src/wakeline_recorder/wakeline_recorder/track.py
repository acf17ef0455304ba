"""A run's rows as columns, and the figures that sum them up."""

from collections.abc import Collection, Sequence
from math import sqrt
from sys import intern
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wakeline_core.signals import State
from wakeline_recorder import survey_columns
from wakeline_recorder.joining import CONVERGED, Joining

Columns = dict[str, NDArray[Any]]
"""The columns of track.csv, by name."""

_COMMANDS = "command_", "steering_"
SUMMED_UP = (
    "t",
    "state",
    "method",
    "progress",
    "*cross_track",
    "thrust_*",
    "command_*",
    "steering_*",
)
"""The columns that a `Tally` needs."""
_OVER = (*State.ENDED, State.IDLE)


def as_columns(
    names: Sequence[str], rows: Sequence[Sequence[Any]], only: Collection[str] | None = None
) -> Columns:
    columns = zip(*rows, strict=True) if rows else ((),) * len(names)
    named = zip(names, columns, strict=True)
    return {name: _array(name, column) for name, column in named if only is None or name in only}


def _array(name: str, values: Sequence[Any]) -> NDArray[Any]:
    if name in ("method", "state", "fix_quality"):  # Shared strings take 8 bytes a row.
        return np.array([*map(intern, values)], dtype=object)
    if name in survey_columns.NAMES:
        return survey_columns.parsed(name, values)
    return np.array(values, dtype=float)


def in_states(column: NDArray[Any], states: Collection[str]) -> NDArray[np.bool_]:
    return np.asarray(np.any([column == state for state in states], axis=0))


def thrusts(track: Columns) -> list[NDArray[np.float64]]:
    return [column for name, column in track.items() if name.startswith("thrust_")]


def commands(track: Columns) -> list[NDArray[np.float64]]:
    """From -1 to 1, of thrusters and servos. None in a log from before they were kept."""
    return [column for name, column in track.items() if name.startswith(_COMMANDS)]


def slow_cross_track(track: Columns) -> NDArray[np.float64]:
    """The error without the to and fro of waves, where a simulator could tell the two apart."""
    return track.get("slow_cross_track", track["cross_track"])


def command_rates(track: Columns, rows: NDArray[np.bool_]) -> NDArray[np.float64]:
    """Change a second in each actuator's command, on the way into each of those rows."""
    steps = np.diff(track["t"])
    used = rows[1:] & (steps > 0)
    return np.array([np.diff(command)[used] / steps[used] for command in commands(track)]).ravel()


def rms(values: NDArray[np.float64]) -> float | None:
    return round(float(np.sqrt(np.mean(values**2))), 5) if values.size else None


def on_path(track: Columns, joining: Joining | None = None) -> NDArray[np.bool_]:
    """The rows of following, without the way to the path. `joining` carries on from other rows."""
    columns = (track[name].tolist() for name in ("state", "progress", "cross_track"))
    return np.fromiter(map((joining or Joining()).step, *columns), dtype=bool)


class _Errors:
    """The cross-track error over some of a run's rows."""

    def __init__(self) -> None:
        self._rows, self._squares, self._slow_squares, self._peak = 0, 0.0, 0.0, 0.0

    def add(self, track: Columns, rows: NDArray[np.bool_]) -> None:
        error = np.abs(track["cross_track"][rows])
        self._rows += error.size
        self._squares += float(np.sum(error**2))
        self._slow_squares += float(np.sum(slow_cross_track(track)[rows] ** 2))
        self._peak = float(error.max(initial=self._peak))

    def take_in(self, other: "_Errors") -> None:
        self._rows += other._rows
        self._squares += other._squares
        self._slow_squares += other._slow_squares
        self._peak = max(self._peak, other._peak)

    def figures(self, *names: str) -> dict[str, float | None]:
        """The RMS, the peak and the slow motion's RMS, under those names."""
        count = max(self._rows, 1)
        found = sqrt(self._squares / count), self._peak, sqrt(self._slow_squares / count)
        return {n: round(x, 5) if self._rows else None for n, x in zip(names, found, strict=True)}


class Tally:
    """Sums a run up piece by piece, in constant memory. The first `done` is its end.

    A run that is stopped or given up ends there, unless it is taken up again.
    """

    def __init__(self) -> None:
        self._completed = self._begun = self._over = False
        self._time = self._progress = self._thrust = self._rate_squares = 0.0
        self._forces = self._rates = 0
        self._last: Columns = {}
        self._converged: float | None = None
        self._methods: dict[str, None] = {}
        self._joining, self._on_path, self._following = Joining(), _Errors(), _Errors()

    def add(self, track: Columns) -> None:
        if self._completed or not track["t"].size:
            return
        if (done := np.flatnonzero(track["state"] == State.DONE)).size:
            track = {name: rows[: done[0] + 1] for name, rows in track.items()}
            self._completed = True
        time, following = track["t"], track["state"] == State.FOLLOWING
        self._find_the_end(track)
        self._methods |= dict.fromkeys(map(str, dict.fromkeys(track["method"])))
        self._following.add(track, following)
        self._on_path.add(track, on_path(track, self._joining))
        for force in thrusts(track):
            self._thrust += float(np.abs(force[following]).sum())
            self._forces += int(following.sum())
        self._add_rates(track)
        outside = np.flatnonzero(np.abs(track["cross_track"][following]) > CONVERGED)
        if outside.size or self._converged is None:
            inside = time[following][outside[-1] + 1 if outside.size else 0 :]
            self._converged = round(float(inside[0]), 3) if inside.size else None

    def take_in(self, later: "Tally") -> None:
        """Add a further run of the same job."""
        self._completed, self._progress = later._completed, later._progress
        self._time += later._time
        self._thrust += later._thrust
        self._forces += later._forces
        self._rate_squares += later._rate_squares
        self._rates += later._rates
        self._methods |= later._methods
        self._on_path.take_in(later._on_path)
        self._following.take_in(later._following)

    def _find_the_end(self, track: Columns) -> None:
        states, since = track["state"], 0
        if (under_way := np.flatnonzero(in_states(states, State.UNDER_WAY))).size:
            self._begun, self._over, since = True, False, under_way[-1]
        if not self._over:
            over = np.flatnonzero(in_states(states[since:], _OVER) & self._begun)
            self._over, last = bool(over.size), since + over[0] if over.size else -1
            self._time, self._progress = float(track["t"][last]), float(track["progress"][last])

    def _add_rates(self, track: Columns) -> None:
        names = [name for name in track if name in ("t", "state") or name.startswith(_COMMANDS)]
        joined = {n: np.concatenate((self._last.get(n, track[n][:0]), track[n])) for n in names}
        self._last = {name: rows[-1:] for name, rows in joined.items()}
        rates = command_rates(joined, joined["state"] == State.FOLLOWING)
        self._rate_squares += float(np.sum(rates**2))
        self._rates += rates.size

    def figures(self) -> dict[str, Any]:
        """Errors are over the rows in which the mission was being followed; None without any."""
        overall = "cross_track_rms_m", "cross_track_max_m", "slow_cross_track_rms_m"
        rates = self._rates
        return {
            "completed": self._completed,
            "duration_s": round(self._time, 3),
            "progress_m": round(self._progress, 3),
            **self._on_path.figures("on_path_rms_m", "on_path_max_m", "on_path_slow_rms_m"),
            **self._following.figures(*overall),
            "converged_s": self._converged,
            "methods": list(self._methods),
            "mean_thrust_n": round(self._thrust / self._forces, 3) if self._forces else None,
            "activity_per_s": round(sqrt(self._rate_squares / rates), 3) if rates else None,
        }


def summarise(track: Columns) -> dict[str, Any]:
    tally = Tally()
    tally.add(track)
    return tally.figures()
