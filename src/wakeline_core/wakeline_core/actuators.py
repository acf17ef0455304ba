"""What pushes a hull: where each thruster sits, and what force a command gives."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import copysign, cos, pow, sin

from wakeline_core.signals import Wrench
from wakeline_core.steering import Servo


@dataclass(frozen=True)
class Thruster:
    """A horizontal thruster, whose force goes as its command to the power `exponent`."""

    forward: float
    port: float
    angle: float
    """Direction of positive thrust, anticlockwise from the bow."""
    max_force: float
    max_reverse_force: float
    exponent: float
    dead_band: float = 0.0
    """Commands up to this size give no force, and the power law starts from there."""
    curve: tuple[tuple[float, float], ...] = ()
    """Measured points, in place of the power law: a command, and its share of the greatest force
    in that direction. They run from (-1, -1) through (0, 0) to (1, 1), and never fall."""
    steering: Servo | None = None
    """What turns an outboard or an azimuth thruster, to either side of `angle`."""

    @property
    def in_service(self) -> bool:
        return self.max_force > 0

    @property
    def wrench(self) -> Wrench:
        """The effect of asking for one newton."""
        if not self.in_service:
            return Wrench()
        ahead, aside = cos(self.angle), sin(self.angle)
        return Wrench(ahead, aside, self.forward * aside - self.port * ahead)

    def force(self, command: float) -> float:
        if self.curve:
            share = _between(*self._sides[command < 0], abs(command))
        elif self.dead_band:
            beyond = max(abs(command) - self.dead_band, 0.0) / (1 - self.dead_band)
            share = pow(beyond, self.exponent)
        else:
            share = pow(abs(command), self.exponent)
        return self.max_force * share if command >= 0 else -self.max_reverse_force * share

    def command(self, force: float) -> float:
        """The least command that gives `force`, or as much of it as can be had."""
        limit = self.max_force if force >= 0 else self.max_reverse_force
        if not (limit and force):
            return copysign(0.0, force)
        share = min(abs(force) / limit, 1.0)
        if self.curve:
            commands, shares = self._sides[force < 0]
            return copysign(_between(shares, commands, share), force)
        beyond = pow(share, 1 / self.exponent)
        return copysign(self.dead_band + (1 - self.dead_band) * beyond, force)

    def slope(self, command: float) -> float:
        """Newtons for each unit of command, near a command ahead and outside the dead band."""
        if not (self.curve or self.dead_band):
            return self.exponent * self.force(command) / command
        middle = min(max(command, self.command(0.05 * self.max_force)), 0.9)
        rise = self.force(middle + 0.1) - self.force(middle - 0.1)
        return max(rise / 0.2, 0.1 * self.max_force)

    @cached_property
    def _sides(self) -> list[tuple[list[float], list[float]]]:
        """The sizes of the curve's commands and shares: ahead, and then astern."""
        ahead = [point for point in self.curve if point[0] >= 0]
        astern = [point for point in reversed(self.curve) if point[0] <= 0]
        return [([abs(c) for c, _ in side], [abs(s) for _, s in side]) for side in (ahead, astern)]


def _between(xs: Sequence[float], ys: Sequence[float], x: float) -> float:
    """Linear interpolation. Where `xs` repeat, the first of them counts."""
    i = bisect_left(xs, x)
    if i in (0, len(xs)):
        return ys[-1 if i else 0]
    return ys[i - 1] + (ys[i] - ys[i - 1]) * (x - xs[i - 1]) / (xs[i] - xs[i - 1])
