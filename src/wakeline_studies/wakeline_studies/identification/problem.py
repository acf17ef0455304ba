"""The least-squares problem: the errors of the predictions, and their derivatives."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import lsq_linear

from wakeline_studies.identification.logs.table import Array
from wakeline_studies.identification.prediction import Prediction, Windows
from wakeline_studies.identification.record import Flags
from wakeline_studies.identification.unknowns import OF_EACH_LOG, Unknown

_HEAD_CURRENT = 0.05
"""m/s. The doubt of a current along a heading that the boat never leaves. A wider one would stand
in for any error in the shape of the drag."""


class Tangent(NamedTuple):
    """The weighted errors at `x`, and their slopes with each free place, in units of its doubt."""

    x: Array
    free: Flags
    errors: Array
    slopes: Array


class Problem:
    """A vector `x` has a place for each unknown, or one for each log where the logs differ."""

    def __init__(self, windows: Windows, unknowns: Sequence[Unknown]) -> None:
        self.windows, self.unknowns = windows, unknowns
        self.guided = True
        """See `Windows.predict`."""
        logs = len(windows.records)
        counts = [logs if each.name in OF_EACH_LOG else 1 for each in unknowns]
        self.owner = np.repeat(np.arange(len(unknowns)), counts)
        self.log = np.concatenate(
            [np.arange(logs) if each.name in OF_EACH_LOG else [-1] for each in unknowns]
        )
        """For each place: the number of its unknown, and of its log if it has one."""
        self.names = np.array([each.name for each in unknowns])[self.owner]
        self.start, self.doubt, self._least, self._most, self.optional = (
            np.array([getattr(each, key) for each in unknowns])[self.owner]
            for key in ("start", "doubt", "least", "most", "optional")
        )
        # Beside the guess, one thing is known of any hull: the ratio of sway to surge inertia.
        # It is 1 for a round hull, and 2 to 3 for a thin one. The doubt is of its logarithm.
        slender, doubt = 1.6, 0.1
        ratio = (self.names == "sway inertia").astype(float) - (self.names == "surge inertia")
        self._prior = np.vstack([np.diag(1 / self.doubt), ratio / doubt])
        self._expected = np.append(self.start / self.doubt, np.log(slender) / doubt)
        if (heading := windows.only_heading) is not None:
            east, north = (self.names == f"current {way}" for way in ("east", "north"))
            along = (np.cos(heading) * east + np.sin(heading) * north) / _HEAD_CURRENT
            self._prior = np.vstack([self._prior, along * (self.log == np.arange(logs)[:, None])])
            self._expected = np.append(self._expected, np.zeros(logs))
        self._scatter = self._repeats = np.ones((3, 1, 1, 1))
        self._window = np.nonzero(windows.known)[2]
        """That of each error."""

    def figures(self, boats: Array) -> dict[str, Array]:
        """`boats` has a vector in each row."""
        columns = {each: boats[:, self.owner == i] for i, each in enumerate(self.unknowns)}
        return {each.name: np.exp(x) if each.by_factor else x for each, x in columns.items()}

    def predict(self, x: Array) -> Prediction:
        return self.windows.predict(self.figures(x[None]), self.guided)

    def weigh(self, x: Array) -> Array:
        """Weigh each axis by what `x` leaves unexplained, and return the size of that."""
        measured, predicted, _ = self.predict(x)
        known = self.windows.known
        errors = (predicted - measured)[:, 0] * known
        squares = np.sum(errors**2, axis=(1, 2))
        scatter = np.sqrt(squares / np.maximum(known.sum(axis=(1, 2)), 1))
        scatter = np.hypot(scatter, 0.003)  # No log is believed more closely, in m/s or rad/s.
        # Errors that go together through a window, and in windows that overlap, count once.
        alike = np.sum(errors.sum(axis=1) ** 2, axis=1) / np.maximum(squares, 1e-30)
        self._scatter = scatter.reshape(3, 1, 1, 1)
        self._repeats = self.windows.overlap * np.maximum(alike, 1.0).reshape(3, 1, 1, 1)
        return np.array(scatter)

    def solve(self, x: Array, free: Flags, rounds: int = 15) -> Array:
        """Levenberg and Marquardt's method from `x`, with the weights renewed in each round."""
        x, damping = np.clip(x, self._least, self._most), 1e-3
        for _ in range(rounds if free.any() else 0):
            self.weigh(x)
            tangent = self.tangent(x, free)
            before = self._cost(x, tangent.errors)
            for _ in range(5):  # Each try is damped more.
                moved = self.step(tangent, damping=damping)
                if (after := self._cost(moved, self._misfit(moved[None])[0])) < before:
                    x, damping = moved, damping / 10
                    break
                damping = max(10 * damping, 1e-2)
            if not before - after > 2e-3 * before:  # It has converged.
                break
        return x

    def tangent(self, x: Array, free: Flags) -> Tangent:
        """A window lies in one log, so one boat serves an unknown's places in all the logs."""
        owners, boat = np.unique(self.owner[free], return_inverse=True)
        nudge, nudged = 1e-5, self.owner == np.append(-1, owners)[:, None]
        errors = self._misfit(x + nudge * self.doubt * nudged)
        slopes = (errors[1:] - errors[0])[boat] / nudge
        log = self.log[free, None]
        slopes *= (log < 0) | (log == self.windows.log[self._window])
        return Tangent(x, free, errors[0], slopes)

    def step(self, tangent: Tangent, used: Flags | None = None, damping: float = 0.0) -> Array:
        """The best vector within the bounds, by the tangent, for all windows or the `used` ones."""
        x, free, errors, slopes = tangent
        if not free.any():
            return x
        if used is not None:
            errors, slopes = errors[used[self._window]], slopes[:, used[self._window]]
        doubt = self.doubt[free]
        prior = self._prior[:, free] * doubt
        curvature = slopes @ slopes.T + prior.T @ prior
        root = np.linalg.cholesky(curvature + damping * np.diag(np.diag(curvature)))
        gradient = slopes @ errors + prior.T @ (self._prior @ x - self._expected)
        room = [(bound - x)[free] / doubt for bound in (self._least, self._most)]
        target = -solve_triangular(root, gradient, lower=True)
        moved = x.copy()
        moved[free] += doubt * lsq_linear(root.T, target, room, method="bvls").x
        return np.array(np.clip(moved, self._least, self._most))

    def covariance(self, tangent: Tangent) -> Array:
        """Of the free places."""
        doubt, slopes = self.doubt[tangent.free], tangent.slopes
        prior = self._prior[:, tangent.free] * doubt
        return np.array(np.linalg.inv(slopes @ slopes.T + prior.T @ prior) * np.outer(doubt, doubt))

    def _misfit(self, boats: Array) -> Array:
        """A row of weighted errors for each boat. Those past 6 times the usual count for less."""
        measured, predicted, _ = self.windows.predict(self.figures(boats), self.guided)
        errors = (predicted - measured) / self._scatter
        errors /= np.sqrt(self._repeats * np.sqrt(1 + (errors / 6.0) ** 2))
        return np.array(errors.swapaxes(0, 1)[:, self.windows.known])

    def _cost(self, x: Array, errors: Array) -> float:
        return float(errors @ errors + np.sum((self._prior @ x - self._expected) ** 2))
