"""The allocator stage: it chooses the way of sharing a wrench that suits the vehicle."""

from dataclasses import dataclass
from math import isfinite

from wakeline_control.allocation.fixed import FixedThrusters
from wakeline_control.allocation.under_way import SteeringUnderWay
from wakeline_control.allocation.vectored import VectoredThrust
from wakeline_core.authority import turns_by_thrust
from wakeline_core.geometry import clamp
from wakeline_core.parameters import Parameters, Settings, parameter
from wakeline_core.signals import LONGEST_STEP, Reference, Thrust, VehicleState, Wrench
from wakeline_core.vehicle import Vehicle

_AT_REST = VehicleState()
_WILDEST = 1e12
"""N or N m. The square of a larger demand could overflow."""


@dataclass(frozen=True)
class AllocatorOptions(Parameters):
    """The group `allocator`."""

    timeout: float = parameter(
        0.8, "s", above=0, doc="With no fresh demand for this long, the thrust is zero."
    )


class Allocator:
    def __init__(self, vehicle: Vehicle, settings: Settings | None = None) -> None:
        self.options = AllocatorOptions.configured("allocator", vehicle, settings or {})
        self._vehicle, self.rest = vehicle, vehicle.rest
        self._angles = [0.0] * len(vehicle.servos)
        """What each servo was last asked for."""
        self._sharer: FixedThrusters | SteeringUnderWay | VectoredThrust
        if not vehicle.servos:
            self._sharer = FixedThrusters(vehicle)
        elif turns_by_thrust(vehicle.thrusters):
            self._sharer = VectoredThrust(vehicle)
        else:
            self._sharer = SteeringUnderWay(vehicle)

    def step(
        self,
        demand: Wrench,
        state: VehicleState = _AT_REST,
        reference: Reference | None = None,
        dt: float = LONGEST_STEP,
    ) -> Thrust:
        """Only steering needs more than the `demand`: its force depends on the speed."""
        vehicle, sharer = self._vehicle, self._sharer
        if isinstance(sharer, FixedThrusters):
            return sharer.step(demand) if isfinite(sum(demand)) else self.rest
        # Without feedback the sensors are not trusted, and the speed is taken to be as asked.
        surge = reference.surge if reference and reference.open_loop else state.surge
        if not (any(demand) and isfinite(sum(demand) + surge)):
            self._swing([0.0] * len(self._angles), dt)
            return self.rest
        demand = Wrench(*(clamp(each, -_WILDEST, _WILDEST) for each in demand))
        angles = self._swing(sharer.aim(demand, surge, self._angles), dt)
        forces = sharer.forces(demand, surge, angles)
        commands = (
            *(unit.command(force) for unit, force in zip(vehicle.thrusters, forces, strict=True)),
            *(angle / servo.max_angle for servo, angle in zip(vehicle.servos, angles, strict=True)),
        )
        return Thrust(tuple(forces), commands, vehicle.wrench(forces, angles, surge))

    def _swing(self, aims: list[float], dt: float) -> list[float]:
        """Ask no more of a servo than it can follow, so that the loops know what they will get."""
        dt = clamp(dt, 0.0, LONGEST_STEP)
        self._angles = [
            clamp(aim, angle - servo.rate * dt, angle + servo.rate * dt)
            for servo, angle, aim in zip(self._vehicle.servos, self._angles, aims, strict=True)
        ]
        return self._angles
