"""Whether the boat's true hull touches a ship's. Both are rectangles."""

from cmath import rect
from collections.abc import Callable, Sequence
from heapq import heapify, heapreplace
from typing import NamedTuple

from wakeline_core.signals import Odometry
from wakeline_core.vehicle import Vehicle
from wakeline_core.windage import windage_of

_CLOSING = 70.0
"""m/s: more than any ship and boat together. A ship is looked at when it could first be near."""


class Outline(NamedTuple):
    name: str
    middle: complex
    heading: float
    length: float
    beam: float

    def reach(self, direction: complex) -> float:
        """How far it extends from its middle that way."""
        turned = direction * rect(1.0, -self.heading)
        return (self.length * abs(turned.real) + self.beam * abs(turned.imag)) / 2

    def parting(self, other: "Outline") -> float:
        """The widest gap between the two along any of their sides. They overlap if it is none."""
        sides = [rect(1.0, each.heading) * turn for each in (self, other) for turn in (1, 1j)]
        apart = other.middle - self.middle
        return max(abs((apart / way).real) - self.reach(way) - other.reach(way) for way in sides)


Whereabouts = Callable[[float], Outline | None]
"""Of one ship, at times that never run back. None while it is not known."""


class Fenders:
    def __init__(self, vehicle: Vehicle, ships: Sequence[Whereabouts]) -> None:
        self._size, self._ships = windage_of(vehicle)[:2], ships
        self._due = [(0.0, number) for number in range(len(ships))]
        heapify(self._due)

    def touched(self, truth: Odometry, time: float) -> str:
        """The name of a ship that the boat touches now, if any."""
        touched = ""
        while self._due and self._due[0][0] <= time:
            boat = Outline("", complex(truth.east, truth.north), truth.heading, *self._size)
            ship = self._ships[number := self._due[0][1]](time)
            gap = boat.parting(ship) if ship else _CLOSING
            touched = ship.name if ship and gap <= 0 else touched
            heapreplace(self._due, (time + max(gap / _CLOSING, 1e-6), number))
        return touched
