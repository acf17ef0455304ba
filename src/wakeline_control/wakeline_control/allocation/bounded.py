"""Least squares within bounds. SciPy has this too, but costs a boat's computer 45 MB to import."""

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]


def bounded_least_squares(matrix: Vector, target: Vector, low: Vector, high: Vector) -> Vector:
    """The x within bounds that brings `matrix @ x` closest to `target`. Zero must be within them.

    An active-set method: every iterate is within bounds and no worse than the last.
    """
    x, free = np.zeros(len(low)), low < high
    for _ in range(10 * len(x)):
        step = np.zeros(len(x))
        if free.any():
            step[free] = np.linalg.lstsq(matrix[:, free], target - matrix @ x, rcond=None)[0]
        bound = np.where(step > 0, high, low)
        blocked = np.abs(step) > np.abs(bound - x)
        if blocked.any():
            room = np.divide(bound - x, step, out=np.ones(len(x)), where=blocked)
            first = int(np.argmin(np.where(blocked, room, np.inf)))
            x += room[first] * step
            x[first], free[first] = bound[first], False
            continue
        x += step
        # Release the variable that most wants to leave its bound.
        pull = matrix.T @ (target - matrix @ x) * np.where(x >= high, -1, 1)
        pull[free | (low == high)] = 0.0
        if pull.max() <= 1e-12:
            break
        free[pull.argmax()] = True
    return np.clip(x, low, high)
