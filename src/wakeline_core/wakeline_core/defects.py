"""How a vehicle's actuators have been found to differ from its file."""

from collections.abc import Sequence
from typing import NamedTuple


class Defects(NamedTuple):
    """An actuator is named by its place among the commands: the thrusters, then the servos."""

    dead: tuple[int, ...] = ()
    """Thrusters that give nothing."""
    reversed: tuple[int, ...] = ()
    """Thrusters and servos that act the wrong way."""
    swapped: tuple[int, ...] = ()
    """None, or two thrusters that get each other's commands."""
    jammed: tuple[int, ...] = ()
    """Servos that do not move."""
    jammed_at: float = 0.0
    """The command that stands for where they lie."""

    def fit(self, thrusters: int, channels: int) -> bool:
        """Whether a vehicle with so many thrusters, and actuators in all, could have these."""
        return (
            {*self.dead, *self.swapped} <= {*range(thrusters)}
            and {*self.reversed} <= {*range(channels)}
            and {*self.jammed} <= {*range(thrusters, channels)}
            and len(self.swapped) in (0, 2)
            and abs(self.jammed_at) <= 1
        )

    def acting(self, sent: Sequence[float]) -> tuple[float, ...]:
        """The commands that would make sound actuators do what these do with `sent`."""
        return tuple(
            self.jammed_at if i in self.jammed else 0.0 if i in self.dead else command
            for i, command in enumerate(self._reverse(self._swap(sent)))
        )

    def corrected(self, wanted: Sequence[float]) -> tuple[float, ...]:
        """What to send, so that a reversal or a swap is undone."""
        return tuple(self._swap(self._reverse(wanted)))

    def _reverse(self, commands: Sequence[float]) -> list[float]:
        return [-each if i in self.reversed else each for i, each in enumerate(commands)]

    def _swap(self, commands: Sequence[float]) -> list[float]:
        other = dict(zip(self.swapped, self.swapped[::-1], strict=True))
        return [commands[other.get(i, i)] for i in range(len(commands))]


SOUND = Defects()
