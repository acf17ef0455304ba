"""What pushes a hull: where each actuator sits, and what force a command gives."""

from dataclasses import dataclass
from math import copysign, cos, sin

from wakeline_core.signals import Wrench


@dataclass(frozen=True)
class Thruster:
    """A fixed horizontal thruster, whose force goes as its command to the power `exponent`."""

    forward: float
    port: float
    angle: float
    """Direction of positive thrust, anticlockwise from the bow."""
    max_force: float
    max_reverse_force: float
    exponent: float

    @property
    def wrench(self) -> Wrench:
        """The effect of one newton."""
        ahead, aside = cos(self.angle), sin(self.angle)
        return Wrench(ahead, aside, self.forward * aside - self.port * ahead)

    def force(self, command: float) -> float:
        limit = self.max_force if command >= 0 else self.max_reverse_force
        return copysign(limit * abs(command) ** self.exponent, command)

    def command(self, force: float) -> float:
        limit = self.max_force if force >= 0 else self.max_reverse_force
        share = min(abs(force) / limit, 1.0) if limit else 0.0
        return copysign(share ** (1 / self.exponent), force)
