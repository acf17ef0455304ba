"""Driving by hand. It uses no sensor, since it is needed most when one has failed."""

from dataclasses import replace
from math import inf, isfinite

from wakeline_core.signals import Reference, VehicleState
from wakeline_following.behaviours.behaviour import Behaviour
from wakeline_following.helm import Helm


class Hand(Behaviour):
    """The operator's stick, with a dead-man timeout."""

    def __init__(self, helm: Helm) -> None:
        self._helm = helm
        self._asked: Reference | None = None
        """None while the stick is centred."""
        self._silence, self._overruled = inf, False
        self.centred_for = 0.0
        """Seconds. Some joysticks go on sending zeros when they are let go."""

    @property
    def pushed(self) -> bool:
        """Whether the stick asks for motion, and may have it."""
        return self._asked is not None and not self._overruled

    def steer(self, state: VehicleState, dt: float) -> Reference:
        return replace(self._asked or Reference(0.0), open_loop=True)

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
        self._asked, self._overruled = None, False
        return False
