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


class FixedThrusters:
    """The pseudo-inverse while no thruster saturates, and bounded least squares beyond."""

    def __init__(self, vehicle: Vehicle) -> None:
        self._units = [(thruster.command, *thruster.wrench) for thruster in vehicle.thrusters]
        matrix = np.array([thruster.wrench for thruster in vehicle.thrusters]).T
        if not vehicle.fully_actuated:
            matrix[1] = 0.0  # Any sideways force is a by-product, and is not steered.
        self._low = [-thruster.max_reverse_force for thruster in vehicle.thrusters]
        self._high = [thruster.max_force for thruster in vehicle.thrusters]
        shares = np.column_stack([np.linalg.pinv(matrix), self._low, self._high])
        self._shares: list[list[float]] = shares.tolist()
        """For each thruster, its row of the pseudo-inverse and then its bounds."""
        self._matrix, self._reach = matrix, np.abs(matrix) @ self._high
        self._may_push = useful_moment(vehicle) == inf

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
        forces, push = self._nearest(demand, PRIORITY), max(demand.surge, 0.0)
        if not self._may_push and self._matrix[0] @ forces > push + 1e-3 * self._reach[0]:
            forces = self._nearest(demand._replace(surge=push), _NO_FASTER)
        return [float(force) for force in forces]

    def _nearest(self, demand: Wrench, priority: Wrench) -> Vector:
        low, high = np.array(self._low), np.array(self._high)
        weights = np.divide(priority, self._reach, out=np.zeros(3), where=self._reach > 0)
        # A slight cost on force picks the cheapest among equally good answers.
        weighted = np.vstack([self._matrix * weights[:, None], np.diag(1e-3 / high)])
        # Bound the demand first: a wild one on any axis would swamp the priorities.
        wanted = np.clip(weights * demand, -2 * np.array(priority), 2 * np.array(priority))
        return bounded_least_squares(weighted, np.append(wanted, np.zeros(len(low))), low, high)
