"""A battery that the thrusters drain."""

from collections.abc import Sequence

from wakeline_core.vehicle import Vehicle
from wakeline_sim.options import SimOptions

_HOTEL_LOAD = 0.02
"""What the computer and the sensors draw, as a share of the power at full thrust."""


class Battery:
    """By momentum theory, a propeller's power goes as its force to the power 1.5."""

    def __init__(self, vehicle: Vehicle, endurance: float, charge: float) -> None:
        """A full battery lasts for `endurance` seconds at full thrust."""
        self.charge, self._endurance, self._thrusters = charge, endurance, vehicle.thrusters
        self._full_power = sum(thruster.max_force**1.5 for thruster in vehicle.thrusters) or 1.0

    @classmethod
    def fitted(cls, vehicle: Vehicle, options: SimOptions) -> "Battery":
        """It lasts for an hour where the options do not say."""
        return cls(vehicle, options.battery_endurance or 3600.0, options.battery_charge)

    def drain(self, commands: Sequence[float], dt: float) -> None:
        pairs = zip(self._thrusters, commands, strict=False)
        power = sum(abs(thruster.force(command)) ** 1.5 for thruster, command in pairs)
        share = _HOTEL_LOAD + (1 - _HOTEL_LOAD) * power / self._full_power
        self.charge = max(self.charge - share * dt / self._endurance, 0.0)
