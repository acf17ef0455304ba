"""What pushes a hull: where each actuator sits, and what force a command gives."""

from dataclasses import dataclass
from math import copysign, cos, pow, sin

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
        if command >= 0:
            return self.max_force * pow(command, self.exponent)
        return -self.max_reverse_force * pow(-command, self.exponent)

    def command(self, force: float) -> float:
        limit = self.max_force if force >= 0 else self.max_reverse_force
        if abs(force) >= limit:
            return copysign(1.0 if limit else 0.0, force)
        return copysign(pow(abs(force) / limit, 1 / self.exponent), force)
