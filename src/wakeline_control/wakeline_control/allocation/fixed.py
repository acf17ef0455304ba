"""Sharing a wrench among fixed thrusters of any layout."""

from math import inf

import numpy as np

from wakeline_control.allocation.bounded import Vector, bounded_least_squares
from wakeline_core.authority import useful_moment
from wakeline_core.signals import Thrust, Wrench
from wakeline_core.vehicle import Vehicle

PRIORITY = Wrench(surge=1.0, sway=1.0, yaw=100.0)
"""When not all can be had, the turn is kept and the speed given up."""
_NO_FASTER = Wrench(surge=100.0, sway=0.01, yaw=1.0)
"""For a hull that would turn no tighter for being pushed ahead faster than is asked."""


class _Compromise:
    """Meets as much of a demand as the bounds allow, by one order of priority."""

    def __init__(self, matrix: Vector, low: Vector, high: Vector, priority: Wrench) -> None:
        self._low, self._high, self._bound = low, high, 2 * np.array(priority)
        reach = np.abs(matrix) @ high
        self._weights = np.divide(priority, reach, out=np.zeros(3), where=reach > 0)
        # A slight cost on force picks the cheapest among equally good answers.
        self._weighted = np.vstack([matrix * self._weights[:, None], np.diag(1e-3 / high)])

    def nearest(self, demand: Wrench) -> Vector:
        # Bound the demand first: a wild one on any axis would swamp the priorities.
        wanted = np.clip(self._weights * demand, -self._bound, self._bound)
        target = np.append(wanted, np.zeros(len(self._low)))
        return bounded_least_squares(self._weighted, target, self._low, self._high)


class FixedThrusters:
    """The pseudo-inverse while no thruster saturates, and bounded least squares beyond."""

    def __init__(self, vehicle: Vehicle) -> None:
        self._units = [(thruster.command, *thruster.wrench) for thruster in vehicle.thrusters]
        matrix = np.array([thruster.wrench for thruster in vehicle.thrusters]).T
        if not vehicle.fully_actuated:
            matrix[1] = 0.0  # Any sideways force is a by-product, and is not steered.
        low = np.array([-thruster.max_reverse_force for thruster in vehicle.thrusters])
        high = np.array([thruster.max_force for thruster in vehicle.thrusters])
        shares = np.column_stack([np.linalg.pinv(matrix), low, high])
        self._shares: list[list[float]] = shares.tolist()
        """For each thruster, its row of the pseudo-inverse and then its bounds."""
        self._push, self._slack = matrix[0], 1e-3 * (np.abs(matrix[0]) @ high)
        self._turning = _Compromise(matrix, low, high, PRIORITY)
        limited = useful_moment(vehicle) < inf
        self._no_faster = _Compromise(matrix, low, high, _NO_FASTER) if limited else None

    def step(self, demand: Wrench) -> Thrust:
        x, y, n = demand
        forces = []
        for a, b, c, low, high in self._shares:
            force = a * x + b * y + c * n
            if not low <= force <= high:
                forces = self._saturated(demand)
                break
            forces.append(force)
        x = y = n = 0.0
        commands = []
        for i, (command_for, a, b, c) in enumerate(self._units):
            force = forces[i]
            x, y, n = x + a * force, y + b * force, n + c * force
            commands.append(command_for(force))
        return Thrust(tuple(forces), tuple(commands), Wrench(x, y, n))

    def _saturated(self, demand: Wrench) -> list[float]:
        forces, push = self._turning.nearest(demand), max(demand.surge, 0.0)
        if self._no_faster and self._push @ forces > push + self._slack:
            forces = self._no_faster.nearest(demand._replace(surge=push))
        return [float(force) for force in forces]
