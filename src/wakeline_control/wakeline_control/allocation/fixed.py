"""Sharing a wrench among fixed thrusters of any layout."""

from math import inf

import numpy as np

from wakeline_control.allocation.bounded import Compromise, steered_effect
from wakeline_core.authority import useful_moment
from wakeline_core.signals import Thrust, Wrench
from wakeline_core.vehicle import Vehicle


class FixedThrusters:
    """The pseudo-inverse while no thruster saturates, and bounded least squares beyond."""

    def __init__(self, vehicle: Vehicle) -> None:
        units = vehicle.thrusters
        self._units = [(unit.command, *unit.wrench) for unit in units]
        self._effect = effect = steered_effect(units, vehicle)
        low, high = np.array([(-unit.max_reverse_force, unit.max_force) for unit in units]).T
        inverse = np.linalg.pinv(effect) * (high > 0)[:, None]
        self._shares: list[list[float]] = np.column_stack([inverse, low, high]).tolist()
        """For each thruster, its row of the pseudo-inverse and then its bounds."""
        reach = np.abs(effect) @ high
        self._slack, self._turning = 1e-3 * reach[0], Compromise(units, reach)
        self._no_faster: Compromise | None = None
        """For a hull that would turn no tighter for being pushed ahead faster than is asked."""
        if useful_moment(vehicle) < inf:
            self._no_faster = Compromise(units, reach, Wrench(surge=100.0, sway=0.01, yaw=1.0))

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
        forces, push = self._turning.nearest(self._effect, demand), max(demand.surge, 0.0)
        if self._no_faster and self._effect[0] @ forces > push + self._slack:
            return self._no_faster.nearest(self._effect, demand._replace(surge=push))
        return forces
