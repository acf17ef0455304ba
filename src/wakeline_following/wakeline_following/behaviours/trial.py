"""A few seconds in which each actuator is moved to and fro, to show whether it answers."""

from collections.abc import Collection
from math import radians, sin, tau

from wakeline_core.vehicle import Vehicle

_HERTZ = (0.34, 0.47, 0.28, 0.41, 0.22, 0.53, 0.16, 0.59)
"""One for each actuator: too quick for gusts to mimic, or for the loops to undo."""
_PUSH, _SWING = 0.5, radians(20)
"""The most: of a thruster's force, and of a servo's angle."""
_JOLT = 0.45
"""The most m/s by which one thruster may change the speed."""


class Trial:
    """It is added to whatever steers, and averages nothing, so the vehicle keeps its way."""

    def __init__(self, vehicle: Vehicle, parts: Collection[int]) -> None:
        surge = vehicle.hull.surge
        force = _JOLT * (surge.inertia * tau * _HERTZ[0] + surge.damping(vehicle.limits.speed / 2))
        sizes = [min(force / unit.max_force, _PUSH) for unit in vehicle.thrusters]
        sizes += [min(_SWING / servo.max_angle, 1.0) for servo in vehicle.servos]
        self._sizes = [size * (part in parts) for part, size in enumerate(sizes)]
        self.time = 0.0

    @property
    def probe(self) -> tuple[float, ...]:
        return tuple(
            size * sin(tau * _HERTZ[part % len(_HERTZ)] * self.time)
            for part, size in enumerate(self._sizes)
        )
