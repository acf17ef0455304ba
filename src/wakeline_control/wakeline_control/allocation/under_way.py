"""Allocation for a boat that turns only by its steering: rudders, or an outboard.

The throttle gives the push, and one helm turns all the steering together to give the moment.
"""

from wakeline_core.authority import cruising_forces, steering_angles
from wakeline_core.geometry import clamp
from wakeline_core.signals import Wrench
from wakeline_core.vehicle import Vehicle


class Helm:
    """The share of hard over, from -1 to 1, that gives a moment."""

    def __init__(self, vehicle: Vehicle) -> None:
        self._vehicle = vehicle
        self._hard_over = steering_angles(vehicle, 1.0)
        full = [unit.max_force for unit in vehicle.thrusters]
        self._faint = 0.02**2 * abs(self._moment(full, 1.0, vehicle.limits.speed)) + 1e-9
        """Steering that gives a smaller moment is eased towards amidships."""

    def angles(self, share: float) -> list[float]:
        return [share * angle for angle in self._hard_over]

    def reach(self, forces: list[float], surge: float) -> float:
        """The moment that hard over adds. It changes sign when the flow or the thrust does."""
        return (self._moment(forces, 1.0, surge) - self._moment(forces, -1.0, surge)) / 2

    def share(self, moment: float, forces: list[float], surge: float) -> float:
        reach, share = self.reach(forces, surge), 0.0
        for _ in range(3):  # The moment is nearly proportional to the angle.
            missing = moment - self._moment(forces, share, surge)
            share = clamp(share + missing * reach / (reach**2 + self._faint**2), -1.0, 1.0)
        return share

    def _moment(self, forces: list[float], share: float, surge: float) -> float:
        return self._vehicle.wrench(forces, self.angles(share), surge).yaw


class SteeringUnderWay:
    """Where slowing down gently would lose the turn, it keeps the thrust on. Hard braking wins.

    It never speeds up to turn: that would carry it further, on much the same circle.
    """

    def __init__(self, vehicle: Vehicle) -> None:
        self._vehicle, self._helm = vehicle, Helm(vehicle)
        self._shares = cruising_forces(vehicle, 1.0)
        self._outboard = not vehicle.rudders
        self._push = 0.0

    def aim(self, demand: Wrench, surge: float, angles: list[float]) -> list[float]:
        """The angles to turn to, from the present ones."""
        self._push = self._throttle(demand, surge, angles)
        return self._helm.angles(self._helm.share(demand.yaw, self._bounded(self._push), surge))

    def forces(self, demand: Wrench, surge: float, angles: list[float]) -> list[float]:
        return self._bounded(self._push)

    def _throttle(self, demand: Wrench, surge: float, angles: list[float]) -> float:
        vehicle, holding = self._vehicle, self._vehicle.hull.surge.drag(max(surge, 0.0))
        forces = self._bounded(demand.surge)
        amidships, over = (
            vehicle.wrench(forces, each, surge).surge for each in (self._helm.angles(0), angles)
        )
        push = demand.surge + amidships - over
        if self._outboard:
            # Reverse swaps the sense of the steering, so it is kept for hard braking.
            astern = push < -holding * (0.5 if self._push < 0 else 1.0)
            if astern and vehicle.can_reverse:
                return push
            push = max(push, 0.3 * holding)  # It steers by its thrust, so it keeps some.
        if abs(push) >= holding:
            return push
        ahead = max(push, 0.0)
        now, most = (self._helm.reach(self._bounded(each), surge) for each in (ahead, holding))
        if abs(demand.yaw) <= now or most <= now:
            return push
        need = min((abs(demand.yaw) - now) / (most - now), 1.0)
        return push + (holding - push) * need * min(1 + push / holding, 1.0)

    def _bounded(self, push: float) -> list[float]:
        return [
            clamp(push * share, -unit.max_reverse_force, unit.max_force)
            for unit, share in zip(self._vehicle.thrusters, self._shares, strict=True)
        ]
