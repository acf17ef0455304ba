"""Sharing a wrench among fixed thrusters of any layout."""

import numpy as np

from wakeline_control.allocation.bounded import bounded_least_squares
from wakeline_core.signals import Thrust, Wrench
from wakeline_core.vehicle import Vehicle

PRIORITY = Wrench(surge=1.0, sway=1.0, yaw=100.0)
"""When not all can be had, the turn is kept and the speed given up."""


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
        reach = np.abs(matrix) @ self._high
        self._weights = np.divide(PRIORITY, reach, out=np.zeros(3), where=reach > 0)
        # A slight cost on force picks the cheapest among equally good answers.
        economy = np.diag(1e-3 / np.array(self._high))
        self._weighted = np.vstack([matrix * self._weights[:, None], economy])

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
        # Bound the demand first: a wild one on any axis would swamp the priorities.
        wanted = np.clip(self._weights * demand, -2 * np.array(PRIORITY), 2 * np.array(PRIORITY))
        target = np.append(wanted, np.zeros(len(self._low)))
        low, high = np.array(self._low), np.array(self._high)
        return [float(force) for force in bounded_least_squares(self._weighted, target, low, high)]
