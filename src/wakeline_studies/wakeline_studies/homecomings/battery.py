"""A battery whose law is neither the simulator's nor the one that the supervisor assumes."""

from collections.abc import Sequence
from math import ceil

from wakeline_core.vehicle import Vehicle
from wakeline_sim.battery import Battery


class OtherBattery(Battery):
    """Its gauge gives whole per cents, rounded up, once a second. `left` is the truth."""

    def __init__(self, vehicle: Vehicle, charge: float, hotel_load: float, exponent: float) -> None:
        """`hotel_load` is a share of the power at full thrust."""
        super().__init__(vehicle, 1.0, charge)
        self._hotel_load, self._exponent = hotel_load, exponent
        self.left, self.size, self._since_report = charge, 1.0, 0.0
        self.charge = ceil(100 * charge) / 100

    def load(self, commands: Sequence[float]) -> float:
        """What it gives up in a second when full, in the unit of `size`."""
        power = self._hotel_load
        for unit, command in zip(self._thrusters, commands, strict=False):
            share = abs(unit.force(command) / unit.force(1.0 if command >= 0 else -1.0))
            # A propeller takes more power astern for the same share of its greatest force.
            drawn = share**self._exponent * (1.0 if command >= 0 else 1.3)
            controller_loss = 0.04 * abs(command)
            power += (drawn + controller_loss) / len(self._thrusters)
        return float(power**1.05)  # Peukert's law.

    def drain(self, commands: Sequence[float], dt: float) -> None:
        voltage = 1 - 0.15 * (1 - self.left)  # As it sags, the same power takes more charge.
        self.left = max(self.left - self.load(commands) / voltage * dt / self.size, 0.0)
        self._since_report += dt
        if self._since_report > 0.99 or not self.left:
            self.charge, self._since_report = ceil(100 * self.left) / 100, 0.0
