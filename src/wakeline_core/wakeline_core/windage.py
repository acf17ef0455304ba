"""The size and shape that a hull shows to wind and waves."""

from __future__ import annotations

from math import sqrt
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from wakeline_core.vehicle import Vehicle

AIR_DENSITY = 1.225
_HEIGHT = 0.2
"""Mean height above the water, in lengths: about that of a small survey boat with its payload."""


class Windage(NamedTuple):
    length: float
    beam: float
    front_area: float
    """Above the water, m²."""
    side_area: float
    front_drag: float = 0.7
    side_drag: float = 0.9
    yaw_moment: float = 0.1
    """The coefficient of the wind's moment at its greatest, on the side area times the length."""


def windage_of(vehicle: Vehicle) -> Windage:
    """What the vehicle's file gives, and for the rest an estimate from its inertia and thrusters.

    The length is that of a uniform rod with the hull's ratio of yaw to sway inertia.
    """
    given, (_, sway, yaw) = vehicle.windage, vehicle.hull
    length = given.get("length", 1.0 if vehicle.ideal else sqrt(12 * yaw.inertia / sway.inertia))
    across = [thruster.port for thruster in vehicle.thrusters] or [0.0]
    beam = given.get("beam", max(max(across) - min(across), length / 4))
    estimate = Windage(length, beam, _HEIGHT * length * beam, _HEIGHT * length**2)
    return estimate._replace(**given)
