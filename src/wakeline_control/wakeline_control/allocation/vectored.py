"""Allocation for a vehicle that has steering, and can also turn by thrust alone.

First the angles are chosen, as though each steerable thruster were two fixed ones at right angles.
Then the forces are found for the angles that the servos can reach by now. So the thrusters make up
for steering that is slow, or that has no flow to work in.
"""

from math import atan2, hypot, pi

import numpy as np

from wakeline_control.allocation.bounded import Compromise, Vector, steered_effect
from wakeline_core.actuators import Thruster
from wakeline_core.authority import cruising_forces, sideways_parts
from wakeline_core.geometry import clamp
from wakeline_core.signals import Wrench
from wakeline_core.vehicle import Vehicle

_UNWANTED_SIDE = 0.15
"""How readily a thruster is swung to turn, against a difference of thrust, which does not push
the stern out. Thrusters that are close together are then swung, and those far apart hardly."""


class VectoredThrust:
    def __init__(self, vehicle: Vehicle) -> None:
        self._vehicle, units = vehicle, vehicle.thrusters
        self._steerable = [i for i, unit in enumerate(units) if unit.steering]
        self._extended = steered_effect([*units, *sideways_parts(units)], vehicle)
        sizes = [unit.max_force for unit in (*units, *(units[i] for i in self._steerable))]
        reach = np.abs(self._extended) @ sizes
        # Steerable thrusters that are nearly in line would fight each other, if force were cheap.
        economy = 0.03 if self._steerable else 1e-3
        self._compromise = Compromise(units, reach, economy=economy / len(units))
        self._fade = 0.1 * float(reach[2])
        """Rudders that give a smaller moment leave the turn more and more to the thrusters."""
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
        self._forces = self._compromise.nearest(steered_effect(units, vehicle), left)
        return self._forces

    def _split(self, wanted: Vector) -> Vector:
        """Each thruster's force along its line, and then each steerable one's force across it."""
        first: Vector = self._inverse @ wanted
        along = np.abs(first[self._steerable])
        if not along.any():
            return first
        # A thruster that pushes little would have to swing far, so the others push sideways.
        size = np.abs(first).max()
        ease = self._ease * np.append(np.ones(len(self._forces)), along / size + 0.05)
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


def _wash(behind: int | None, forces: list[float]) -> float:
    return 0.0 if behind is None else forces[behind]


def _pointed(unit: Thruster, along: float, across: float, angle: float) -> float:
    """The angle for a force, ahead or in reverse, that is least trouble to reach from `angle`."""
    assert unit.steering
    if not unit.in_service:
        return 0.0
    reversible, most = unit.max_reverse_force > 0, unit.steering.max_angle
    most = min(most, 0.6 * pi) if reversible else most  # Reverse covers the rest.
    direction = atan2(across, along)
    lines = [direction + turns * pi for turns in ((-1, 0, 1) if reversible else (-2, 0, 2))]

    def trouble(line: float) -> float:
        misdirected, travel = max(abs(line) - most, 0.0), abs(clamp(line, -most, most) - angle)
        return misdirected + 0.1 * travel

    aim = clamp(min(lines, key=trouble), -most, most)
    slight = 0.002 * unit.max_force  # For less than this, the servo is not worth moving far.
    force = hypot(along, across) / slight
    return angle + (aim - angle) * force**2 / (1 + force**2)
