"""Least squares within bounds, and with it the nearest that thrusters can come to a demand.

SciPy's `lsq_linear` gives the same answers as fast: 75 to 90 µs for two to four thrusters, against
65 to 90 here. But importing it takes 0.4 s and 45 MB in the process that drives the thrusters.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from wakeline_core.actuators import Thruster
from wakeline_core.signals import Wrench
from wakeline_core.vehicle import Vehicle

Vector = NDArray[np.float64]

PRIORITY = Wrench(surge=1.0, sway=1.0, yaw=100.0)
"""When not all can be had, the turn is kept and the speed given up."""


class Compromise:
    """Meets as much of a demand as the thrusters' bounds allow, by one order of priority."""

    def __init__(
        self,
        units: Sequence[Thruster],
        reach: Vector,
        priority: Wrench = PRIORITY,
        economy: float = 1e-3,
    ) -> None:
        """`reach` is the most on each axis. `economy`, a cost on force, picks among equals."""
        self._low = np.array([-unit.max_reverse_force for unit in units])
        self._high = np.array([unit.max_force for unit in units])
        self._weights = np.divide(priority, reach, out=np.zeros(3), where=reach > 0)
        self._bound = 2 * np.array(priority)
        self._costs = np.diag([economy / (unit.max_force or 1.0) for unit in units])

    def nearest(self, effect: Vector, demand: Wrench | Vector) -> list[float]:
        """The forces. `effect` has a column for each thruster: the wrench of one newton."""
        # Bound the demand first: a wild one on any axis would swamp the priorities.
        wanted = np.clip(self._weights * demand, -self._bound, self._bound)
        target = np.append(wanted, np.zeros(len(self._low)))
        matrix = np.vstack([effect * self._weights[:, None], self._costs])
        return [*map(float, bounded_least_squares(matrix, target, self._low, self._high))]


def steered_effect(units: Sequence[Thruster], vehicle: Vehicle) -> Vector:
    """Unless the vehicle is fully actuated, a sideways force is a by-product, and is left out."""
    effect = np.array([unit.wrench for unit in units]).T
    if not vehicle.fully_actuated:
        effect[1] = 0.0
    return effect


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
