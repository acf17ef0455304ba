"""Driving by hand. It needs no sensor, since it is needed most when one has failed."""

from dataclasses import replace
from math import inf, isfinite

from wakeline_core.geometry import clamp
from wakeline_core.signals import Reference, VehicleState
from wakeline_following.behaviours.behaviour import Behaviour
from wakeline_following.helm import Helm

_MOST_VEER = 0.5
"""Radians that are won back. A boat that could not answer for a while owes no more."""


class Hand(Behaviour):
    """The operator's stick, with a dead-man timeout."""

    def __init__(self, helm: Helm) -> None:
        self._helm = helm
        self._asked: Reference | None = None
        """None while the stick is centred."""
        self._silence, self._overruled = inf, False
        self.centred_for = 0.0
        """Seconds. Some joysticks go on sending zeros when they are let go."""
        self._veered = 0.0
        """Radians by the gyro, since the stick last asked for a turn. A compass may be wrong."""

    @property
    def pushed(self) -> bool:
        """Whether the stick asks for motion, and may have it."""
        return self._asked is not None and not self._overruled

    def steer(self, state: VehicleState, dt: float) -> Reference:
        """The speed is given by the hull's model alone, and so is the turn without a gyro."""
        asked, vehicle = self._asked, self._helm.vehicle
        by_gyro = state.estimates.thrust_known and not (
            state.fault or "gyro" in state.senses.without
        )
        if not (asked and by_gyro):
            self._veered = 0.0
            return replace(asked or Reference(0.0), open_loop=True)
        veered = 0.0 if asked.yaw_rate else self._veered + state.yaw_rate * dt
        self._veered, most = clamp(veered, -_MOST_VEER, _MOST_VEER), vehicle.limits.yaw_rate
        rate = clamp(asked.yaw_rate - 2 * self._veered / vehicle.settling_time, -most, most)
        return replace(asked, yaw_rate=rate, open_loop=True, by_gyro=True)

    def hear(self, ahead: float, port: float, yaw_rate: float) -> None:
        """What is not finite is not heard, and so runs into the timeout."""
        if not isfinite(ahead + port + yaw_rate):
            return
        asked = self._helm.limited(Reference(ahead, yaw_rate, sway=port))
        self._asked = asked if asked.surge or asked.yaw_rate or asked.sway else None
        self._silence = 0.0
        self._overruled &= self._asked is not None

    def overrule(self) -> None:
        """A stick that is held through a command counts again only once it has been let go."""
        self._overruled = self._asked is not None

    def is_there(self, elapsed: float) -> bool:
        self._silence += elapsed
        self.centred_for = 0.0 if self._asked else self.centred_for + elapsed
        if self._silence <= self._helm.options.hand_timeout:
            return True
        self._asked, self._overruled, self._veered = None, False, 0.0
        return False
