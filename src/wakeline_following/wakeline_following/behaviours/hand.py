"""Driving by hand. It uses no sensor, since it is needed most when one has failed."""

from math import inf, isfinite

from wakeline_core.geometry import clamp
from wakeline_core.signals import Reference
from wakeline_core.vehicle import Vehicle

_REST = Reference(0.0, open_loop=True)


class Hand:
    """The operator's stick, with a dead-man timeout."""

    def __init__(self, vehicle: Vehicle) -> None:
        self._limits = vehicle.limits
        self.reference = _REST
        self._silence, self._overruled = inf, False
        self.centred_for = 0.0
        """Seconds. Some joysticks go on sending zeros when they are let go."""

    @property
    def pushed(self) -> bool:
        """Whether the stick asks for motion, and may have it."""
        return self.reference != _REST and not self._overruled

    def hear(self, ahead: float, port: float, yaw_rate: float) -> None:
        """What is not finite is not heard, and so runs into the timeout."""
        if not isfinite(ahead + port + yaw_rate):
            return
        limits = self._limits
        self._silence = 0.0
        self.reference = Reference(
            clamp(ahead, -limits.speed, limits.speed),
            clamp(yaw_rate, -limits.yaw_rate, limits.yaw_rate),
            None,
            clamp(port, -limits.sway_speed, limits.sway_speed),
            open_loop=True,
        )
        self._overruled = self._overruled and self.reference != _REST

    def overrule(self) -> None:
        """A stick that is held through a command counts again only once it has been let go."""
        self._overruled = self.reference != _REST

    def is_there(self, timeout: float, elapsed: float) -> bool:
        self._silence += elapsed
        self.centred_for = self.centred_for + elapsed if self.reference == _REST else 0.0
        if self._silence > timeout:
            self.reference, self._overruled = _REST, False
        return self._silence <= timeout
