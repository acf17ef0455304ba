"""The thrust and the charge that steady motion takes, in a current, wind and waves.

Vectors are east + north j, or ahead + port j. Any argument may be an array, so that many days,
courses and speeds are worked out at once.
"""

from collections.abc import Sequence
from math import inf
from typing import Any, NamedTuple

import numpy as np

from wakeline_core.authority import cruising_forces
from wakeline_core.hull import Axis
from wakeline_core.vehicle import Vehicle
from wakeline_core.windage import AIR_DENSITY, windage_of

MOMENTUM = 1.5
"""By momentum theory, a propeller's power goes as its force to this power."""
HOTEL_SHARE = 0.05
"""The usual hotel load, over the thrusters' power at the speed limit."""
USUAL_DRAG = 1.1
"""Over the file's, which is that of a clean hull in flat water, under thrust at the bollard."""


class Day(NamedTuple):
    """The weather, and how the boat differs from its file."""

    current: Any = 0j
    force: Any = 0j
    """Of wind and waves together, on the hull at rest and end on to them, N."""
    wind_share: Any = 0.5
    """Of that force. The wind's part grows as the boat heads into it, and the waves' does not."""
    drag: Any = 1.0
    """The thrust that a speed through the water takes, over what the file says."""
    steepness: Any = 0.0
    """That share holds at half the speed limit, and goes as the speed to this power."""
    dead_band: Any = 0.0
    """The share of a command that gives no force, beyond what the file says."""
    unrest: Any = 0.05
    """RMS thrust that goes into steering and into gusts, as a share of that at the speed limit."""
    tried: float = inf
    """The speed through the water at which that was seen. Any faster, it grows in proportion."""


class Drain(NamedTuple):
    """How fast the battery empties, in any unit."""

    at_rest: Any
    """The hotel load: the computer, the sensors and the payload."""
    by_thrust: Any
    """What an effort of 1 adds."""
    exponent: Any = 1.0

    def at(self, effort: Any) -> Any:
        return self.at_rest + self.by_thrust * effort**self.exponent

    def turn(self, vehicle: Vehicle, angle: float) -> Any:
        """The charge that it takes to turn hard through an angle, and get under way again."""
        return self.at(effort=0.25) * angle / vehicle.limits.yaw_rate


class Propulsion:
    """An *effort* is the thrusters' power, over that at the speed limit in calm water.

    That limit is the file's, so that what has been learnt keeps its unit when a thruster is lost.
    """

    def __init__(self, vehicle: Vehicle) -> None:
        self.top_speed, windage = vehicle.limits.speed, windage_of(vehicle)
        self._surge, self._sway, _ = vehicle.hull
        if vehicle.ideal:  # It has no hull, so one that no wind moves stands in.
            self._surge, self._sway = Axis(0.0, 0.0, 1e3), Axis(0.0, 1e6, 0.0)
        self.top_force = self._surge.drag(vehicle.limits.speed)
        self._top_power = _power(cruising_forces(vehicle, self.top_force)) or 1.0
        # A hull with no area above the water still feels the waves.
        self._front = AIR_DENSITY / 2 * max(windage.front_drag * windage.front_area, 0.01)
        self._side = AIR_DENSITY / 2 * windage.side_drag * windage.side_area
        self._full_force = sum(unit.max_force for unit in vehicle.thrusters) or self.top_force
        self._exponent = max((unit.exponent for unit in vehicle.thrusters), default=1.0)
        self._slenderness = windage.length / windage.beam

    def effort_of(self, forces: Sequence[float]) -> float:
        return _power(forces) / self._top_power

    def full_effort(self, vehicle: Vehicle) -> float:
        return self.effort_of([unit.max_force for unit in vehicle.thrusters]) or 1.0

    def force_of(self, wind_speed: float) -> float:
        """`Day.force` of a wind and the waves that it raises."""
        return float(self._front * wind_speed**2 / Day().wind_share)

    def balance(self, day: Day, heading: Any, ground: Any, side_force: Any = 0.0) -> Any:
        """The thrust ahead that holds a velocity on a heading, and the sway that goes with it.

        `heading` is a unit vector, and `side_force` what pushes to port besides the weather.
        """
        surge, load = ((ground - day.current) / heading).real, self._load(day, heading, ground)
        aside, sway = (load.imag + side_force) / day.drag, self._sway
        linear = sway.linear_drag + sway.speed_drag * abs(surge) + 1e-6
        slip = 2 * aside / (linear + np.sqrt(linear**2 + 4 * sway.quadratic_drag * abs(aside)))
        scale = day.drag * (0.1 + 1.8 * abs(surge) / self.top_speed) ** day.steepness
        force = scale * self._surge.drag(surge) - load.real
        command = (abs(force) / self._full_force + 0.01) ** (1 / self._exponent)  # Never zero.
        return force * np.exp(self._exponent * day.dead_band * (1 / command - 1)), slip

    def effort_for(self, day: Day, thrust: Any, speed: Any = 0.0) -> Any:
        unrest = day.unrest * np.maximum(speed / day.tried, 1.0)
        return ((thrust / self.top_force) ** 2 + unrest**2) ** (MOMENTUM / 2)

    def effort_at(self, day: Day, ground: Any) -> Any:
        """Of making good a velocity, with the bow turned up enough to cancel the leeway."""
        water = ground - day.current + 1e-9
        speed = abs(water)
        _, slip = self.balance(day, water / speed, ground)
        crab = np.arctan(slip / np.maximum(speed, 0.1 * self.top_speed))
        thrust, _ = self.balance(day, water / speed * np.exp(-1j * crab), ground)
        return self.effort_for(day, thrust, speed)

    def _load(self, day: Day, heading: Any, ground: Any) -> Any:
        """Of the apparent wind, and of the waves on the width that the hull shows them."""
        size = abs(day.force) + self._front  # A breath of 1 m/s keeps the root smooth at a calm.
        wind = day.force * np.sqrt(day.wind_share / (self._front * size))
        air, waves = (wind - ground) / heading, day.force / heading
        width = (abs(waves.real) + self._slenderness * abs(waves.imag)) / size
        by_wind = abs(air) * (self._front * air.real + 1j * self._side * air.imag)
        return by_wind + (1 - day.wind_share) * width * waves


def _power(forces: Sequence[float]) -> float:
    return float(sum(abs(force) ** MOMENTUM for force in forces))
