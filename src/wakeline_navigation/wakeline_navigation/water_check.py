"""Notices a water-speed sensor that is stuck, as a paddle wheel is in weed."""

from math import copysign

from wakeline_core.vehicle import Vehicle

_STILL = 0.08
"""m/s. A reading that stays within this has not changed."""
_WAVE = 2.0
"""Seconds for which a wave may carry the hull along, which a log does not feel."""
_CHANGE = 0.4
"""m/s. Even a paddle wheel, which stalls at a crawl, must notice this much."""


class WaterCheck:
    """Two witnesses must agree against the sensor: the thrust, and the speed over ground.

    Either alone can be explained otherwise, by a grounding or by a current.
    """

    def __init__(self, vehicle: Vehicle) -> None:
        self._axis, self._patience = vehicle.hull.surge, 0.5 + vehicle.dead_time
        self._circling_hull = None if vehicle.can_pivot else vehicle.hull
        self.stuck = False
        self.silent = False
        """It reads zero against both witnesses, which is not acted on even for a moment."""
        self.expected = 0.0
        """The speed through the water that the thrust should give."""
        self._then = (0.0, 0.0, 0.0)
        """The reading, that speed and the speed over ground, when the reading last changed."""
        self._doubted = 0.0

    def turning_drag(self, yaw_rate: float, side_force: float) -> float:
        """The force ahead that slip adds. A boat that circles would otherwise seem too slow."""
        if not (hull := self._circling_hull):
            return 0.0
        _, centrifugal, _ = hull.coupling(self.expected, 0.0, yaw_rate)
        slip = hull.sway.speed_under(side_force + centrifugal, self.expected)
        return hull.coupling(self.expected, slip, yaw_rate)[0]

    def step(
        self, reading: float, over_ground: float, force: float, rough: bool, dt: float
    ) -> None:
        axis, speed = self._axis, self.expected
        speed += dt * (force - axis.drag(speed)) / (axis.inertia + dt * axis.damping(speed))
        self.expected = speed
        self.silent = abs(reading) < _STILL and _agree(speed, over_ground)
        read, expected, ground = self._then
        if abs(reading - read) > _STILL:
            self._then, self._doubted = (reading, speed, over_ground), 0.0
            self.stuck = self.stuck and abs(reading - speed) > max(_STILL, abs(speed) / 2)
            return
        unmoved = _agree(speed - expected, over_ground - ground)
        self._doubted = self._doubted + dt if self.silent or unmoved else 0.0
        self.stuck = self.stuck or self._doubted > self._patience + _WAVE * rough


def _agree(by_thrust: float, over_ground: float) -> bool:
    return abs(by_thrust) > _CHANGE and over_ground * copysign(1, by_thrust) > _CHANGE
