"""Allocation for a vehicle that has steering, and can also turn by thrust alone.

First the angles are chosen, as though each steerable thruster were two fixed ones at right angles.
Then the forces are found for the angles that the servos can reach by now. So the thrusters make up
for steering that is slow, or that has no flow to work in.
"""

from math import atan2, hypot, pi

import numpy as np

from wakeline_control.allocation.bounded import Vector, bounded_least_squares
from wakeline_control.allocation.fixed import PRIORITY
from wakeline_core.actuators import Thruster
from wakeline_core.authority import cruising_forces, sideways_parts
from wakeline_core.geometry import clamp
from wakeline_core.signals import Wrench
from wakeline_core.vehicle import Vehicle

_SLIGHT = 0.002
"""Of a thruster's force. For less than this its servo is not worth moving far."""
_REVERSIBLE_SWING = 0.6 * pi
"""A thruster that can reverse need never point further aft than this."""
_TRAVEL = 0.1
"""Radians of misdirected thrust that cost as much as a radian of a servo's travel."""
_ECONOMY = 0.03
"""The cost of force. It keeps thrusters that are nearly in line from fighting each other."""
_UNWANTED_SIDE = 0.15
"""How readily a thruster is swung to turn, against a difference of thrust, which does not push
the stern out. Thrusters that are close together are then swung, and those far apart hardly."""
_RUDDER_FADE = 0.1
"""Of the thrusters' moment. Rudders that give less leave the turn more and more to those."""


class VectoredThrust:
    def __init__(self, vehicle: Vehicle) -> None:
        self._vehicle, units = vehicle, vehicle.thrusters
        self._steerable = [i for i, unit in enumerate(units) if unit.steering]
        self._extended = self._effect([*units, *sideways_parts(units)])
        self._low = np.array([-unit.max_reverse_force for unit in units])
        self._high = np.array([unit.max_force for unit in units])
        sizes = np.append(self._high, self._high[self._steerable])
        reach = np.abs(self._extended) @ sizes
        self._weights = np.divide(PRIORITY, reach, out=np.zeros(3), where=reach > 0)
        self._fade = _RUDDER_FADE * float(reach[2])
        self._ease = np.ones(len(sizes))
        self._ease[len(units) :] = 1.0 if vehicle.fully_actuated else _UNWANTED_SIDE
        self._inverse = self._ease[:, None] * np.linalg.pinv(self._extended * self._ease)
        self._forces = [0.0] * len(units)

    def aim(self, demand: Wrench, surge: float, angles: list[float]) -> list[float]:
        """The angles to turn to, from the present ones."""
        blades = self._rudder_angles(demand, surge)
        left = self._left_by_rudders(demand, surge, blades)
        units = self._vehicle.thrusters
        along, across = np.split(self._split(left), [len(units)])
        swivels = [
            _pointed(units[i], float(along[i]), float(aside), angle)
            for i, aside, angle in zip(self._steerable, across, angles, strict=False)
        ]
        return swivels + blades

    def forces(self, demand: Wrench, surge: float, angles: list[float]) -> list[float]:
        vehicle, count = self._vehicle, len(self._steerable)
        swung = dict(zip(self._steerable, angles, strict=False))
        units = [
            Thruster(unit.forward, unit.port, unit.angle + swung.get(i, 0.0), 1.0, 1.0, 1.0)
            for i, unit in enumerate(vehicle.thrusters)
        ]
        left = self._left_by_rudders(demand, surge, angles[count:])
        bound = 2 * np.array(PRIORITY)
        target = np.append(np.clip(self._weights * left, -bound, bound), np.zeros(len(units)))
        economy = np.diag((_ECONOMY if count else 1e-3) / self._high / len(units))
        matrix = np.vstack([self._effect(units) * self._weights[:, None], economy])
        self._forces = [*map(float, bounded_least_squares(matrix, target, self._low, self._high))]
        return self._forces

    def _split(self, wanted: Vector) -> Vector:
        """Each thruster's force along its line, and then each steerable one's force across it."""
        first: Vector = self._inverse @ wanted
        along = np.abs(first[self._steerable])
        if not along.any():
            return first
        # A thruster that pushes little would have to swing far, so the others push sideways.
        size = np.abs(first).max()
        ease = self._ease * np.append(np.ones(len(self._high)), along / size + 0.05)
        second: Vector = ease * (np.linalg.pinv(self._extended * ease) @ wanted)
        return second

    def _rudder_angles(self, demand: Wrench, surge: float) -> list[float]:
        vehicle = self._vehicle
        forces = cruising_forces(vehicle, demand.surge)
        reaches = [
            rudder.forward
            * rudder.force(rudder.useful_angle, surge, _wash(rudder.behind, forces))[1]
            for rudder in vehicle.rudders
        ]
        reach = sum(map(abs, reaches))
        share = clamp(demand.yaw * reach / (reach**2 + self._fade**2), -1.0, 1.0)
        return [
            rudder.useful_angle * (share if each > 0 else -share)
            for rudder, each in zip(vehicle.rudders, reaches, strict=True)
        ]

    def _left_by_rudders(self, demand: Wrench, surge: float, angles: list[float]) -> Vector:
        """What the thrusters must give. The wash is that of their last forces."""
        x, y, n = demand
        for rudder, angle in zip(self._vehicle.rudders, angles, strict=True):
            ahead, aside = rudder.force(angle, surge, _wash(rudder.behind, self._forces))
            x, y, n = x - ahead, y - aside, n - rudder.forward * aside + rudder.port * ahead
        return np.array([x, y if self._vehicle.fully_actuated else 0.0, n])

    def _effect(self, units: list[Thruster]) -> Vector:
        effect = np.array([unit.wrench for unit in units]).T
        if not self._vehicle.fully_actuated:
            effect[1] = 0.0  # Any sideways force is a by-product, and is not steered.
        return effect


def _wash(behind: int | None, forces: list[float]) -> float:
    return 0.0 if behind is None else forces[behind]


def _pointed(unit: Thruster, along: float, across: float, angle: float) -> float:
    """The angle for a force, ahead or in reverse, that is least trouble to reach from `angle`."""
    assert unit.steering
    reversible, most = unit.max_reverse_force > 0, unit.steering.max_angle
    most = min(most, _REVERSIBLE_SWING) if reversible else most
    direction = atan2(across, along)
    lines = [direction + turns * pi for turns in ((-1, 0, 1) if reversible else (-2, 0, 2))]

    def trouble(line: float) -> float:
        return max(abs(line) - most, 0.0) + _TRAVEL * abs(clamp(line, -most, most) - angle)

    aim = clamp(min(lines, key=trouble), -most, most)
    force = hypot(along, across) / (_SLIGHT * unit.max_force)
    return angle + (aim - angle) * force**2 / (1 + force**2)
