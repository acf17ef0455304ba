"""Telling when wind or current is beyond the vehicle, and losing as little to it as can be."""

from dataclasses import replace

from wakeline_core.geometry import clamp, into_frame
from wakeline_core.signals import Reference, VehicleState
from wakeline_core.vehicle import Vehicle

_PATIENCE = 6.0
"""Seconds. A gust, or gathering way in a current, is over sooner. It passes in a third of that."""
_FLAT_OUT = 1.25
"""Times the speed limit, which keeps a fifth of the thrust in reserve."""


class Overpowering:
    """It begins when the vehicle drives ahead as hard as it may, and is still carried astern.

    One that is aground or caught goes nowhere, and is left to the other monitors.
    """

    def __init__(self) -> None:
        self.stands, self._beaten_for = False, 0.0

    def answer(
        self, vehicle: Vehicle, state: VehicleState, asked: Reference | None, dt: float
    ) -> Reference | None:
        """The reference that was asked for, with the reserve of thrust while that is needed."""
        if asked is None or asked.open_loop:
            self.stands, self._beaten_for = False, 0.0
            return asked
        top, slack = vehicle.limits.speed, vehicle.steerage_speed / 2
        against = -into_frame(state.heading, state.current_east, state.current_north)[0]
        straining = against > top - slack or asked.surge > state.surge + 2 * slack
        if self.stands:
            beaten = straining and min(state.surge, top) < against + slack
        else:
            beaten = straining and state.surge < against - slack
        self._beaten_for = clamp(self._beaten_for + (dt if beaten else -3 * dt), 0.0, _PATIENCE)
        self.stands = self._beaten_for > 0 if self.stands else self._beaten_for == _PATIENCE
        if not self.stands or vehicle.behind_autopilot or vehicle.ideal:
            return asked
        return replace(asked, surge=max(asked.surge, min(against, _FLAT_OUT * top)))
