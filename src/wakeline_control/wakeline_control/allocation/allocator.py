"""The allocator stage: it shares a wrench among what is in service, and says what that can do."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from math import isfinite

from wakeline_control.allocation.fixed import FixedThrusters
from wakeline_control.allocation.under_way import SteeringUnderWay
from wakeline_control.allocation.vectored import VectoredThrust
from wakeline_core.authority import ability_without, turns_by_thrust
from wakeline_core.defects import SOUND
from wakeline_core.errors import InputError
from wakeline_core.geometry import clamp
from wakeline_core.parameters import Parameters, Settings, parameter
from wakeline_core.signals import LONGEST_STEP, Reference, Thrust, VehicleState, Wrench
from wakeline_core.vehicle import Ability, Vehicle

_AT_REST = VehicleState()
_BESIDE_A_PROBE = 0.6
"""The share of a thruster's force that is left to the loops. At its limit it would show nothing."""


@dataclass(frozen=True)
class AllocatorOptions(Parameters):
    """The group `allocator`."""

    timeout: float = parameter(
        0.8, "s", above=0, doc="With no fresh demand for this long, the thrust is zero."
    )
    out_of_service: str = parameter(
        "", doc="Thrusters to do without, such as `0,2`. The vehicle file's first is 0."
    )

    @classmethod
    def configured(cls, group: str, vehicle: Vehicle, settings: Settings) -> "AllocatorOptions":
        options = super().configured(group, vehicle, settings)
        options.ability(vehicle)
        return options

    def ability(self, vehicle: Vehicle) -> Ability:
        """Raises InputError unless the thrusters that are left can steer."""
        words = self.out_of_service.replace(",", " ").split()
        numbers = [str(number) for number in range(len(vehicle.thrusters))]
        if not set(words) <= set(numbers):
            raise InputError(
                f"allocator.out_of_service must list thrusters of {vehicle.name}, which has "
                f"{', '.join(numbers) or 'none'}; not {self.out_of_service[:60]!r}"
            )
        try:
            return ability_without(vehicle, [*map(int, words)])
        except InputError as error:
            raise InputError(f"allocator.out_of_service: {error}; keep more in service") from None


class Allocator:
    def __init__(self, vehicle: Vehicle, settings: Settings | None = None) -> None:
        self._filed, self.rest = vehicle, vehicle.rest
        self._angles = [0.0] * len(vehicle.servos)
        """What each servo was last asked for."""
        self._defects = SOUND
        self.retune(AllocatorOptions.configured("allocator", vehicle, settings or {}))

    def retune(self, options: AllocatorOptions) -> None:
        """A refusal changes nothing."""
        self.ability = options.ability(self._filed)
        self.options, self._forbidden = options, self.ability.out_of_service
        # Where the defects leave no steering, the stick and a probe may still try every part.
        with suppress(InputError):
            self.ability = ability_without(self._filed, self._forbidden, self._defects)
        self._vehicle = vehicle = self._filed.reduced_to(self.ability)
        self._sharer: FixedThrusters | SteeringUnderWay | VectoredThrust
        if not vehicle.servos:
            self._sharer = FixedThrusters(vehicle)
        elif turns_by_thrust(vehicle.thrusters):
            self._sharer = VectoredThrust(vehicle)
        else:
            self._sharer = SteeringUnderWay(vehicle)
        pairs = zip(self._angles, vehicle.servos, strict=True)
        self._angles = [angle if servo.max_angle else 0.0 for angle, servo in pairs]

    def step(
        self, demand: Wrench, state: VehicleState, reference: Reference | None, dt: float
    ) -> tuple[Thrust, Ability]:
        return self.share(demand, state, reference, dt), self.ability

    def share(
        self,
        demand: Wrench,
        state: VehicleState = _AT_REST,
        reference: Reference | None = None,
        dt: float = LONGEST_STEP,
    ) -> Thrust:
        """The force of steering depends on the speed. What makes no sense gets zero thrust."""
        probe, channels = reference.probe if reference else (), self._filed.channels
        if probe and not (len(probe) == channels and isfinite(sum(probe))):
            return self.rest
        if reference and reference.defects != self._defects:
            if not reference.defects.fit(len(self._filed.thrusters), channels):
                return self.rest
            self._defects = reference.defects
            self.retune(self.options)
        thrust, defects = self._shared(demand, state, reference, dt), self._defects
        if defects == SOUND and not probe:
            return thrust
        sent = defects.corrected(self._probed(thrust.command, probe) if probe else thrust.command)
        acting = () if defects == SOUND else defects.acting(sent)
        return Thrust(self._filed.forces(sent), sent, thrust.wrench, acting)

    def _probed(self, commands: Sequence[float], probe: Sequence[float]) -> list[float]:
        probed = [clamp(a + b, -1.0, 1.0) for a, b in zip(commands, probe, strict=True)]
        for i, unit in enumerate(self._filed.thrusters):
            if i in self._forbidden:
                probed[i] = 0.0
            elif probe[i]:
                least, most = (
                    -_BESIDE_A_PROBE * unit.max_reverse_force,
                    _BESIDE_A_PROBE * unit.max_force,
                )
                force = clamp(unit.force(commands[i]), least, most)
                probed[i] = unit.command(force + probe[i] * unit.max_force)
        return probed

    def _shared(
        self, demand: Wrench, state: VehicleState, reference: Reference | None, dt: float
    ) -> Thrust:
        vehicle, sharer = self._vehicle, self._sharer
        if isinstance(sharer, FixedThrusters):
            return sharer.step(demand) if isfinite(sum(demand)) else self.rest
        # Without feedback the sensors are not trusted, and the speed is taken to be as asked.
        surge = reference.surge if reference and reference.open_loop else state.surge
        if not (any(demand) and isfinite(sum(demand) + surge)):
            self._swing([0.0] * len(self._angles), dt)
            return self.rest
        demand = Wrench(*(clamp(each, -1e12, 1e12) for each in demand))  # Its square must fit.
        angles = self._swing(sharer.aim(demand, surge, self._angles), dt)
        forces = sharer.forces(demand, surge, angles)
        commands = (
            *(unit.command(force) for unit, force in zip(vehicle.thrusters, forces, strict=True)),
            # A jammed servo is told to stay, so that nothing changes if it comes free.
            *(
                angle / servo.max_angle if servo.max_angle else self.ability.jammed_at
                for servo, angle in zip(vehicle.servos, angles, strict=True)
            ),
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
