"""Telling when wind or current is beyond the vehicle, and losing as little to it as can be."""

from cmath import rect
from dataclasses import replace

from wakeline_core.geometry import clamp
from wakeline_core.signals import Reference, VehicleState
from wakeline_core.vehicle import Vehicle
from wakeline_following.vectors import velocity_of

_PATIENCE = 6.0
"""Seconds. A gust, or gathering way in a current, is over sooner. It passes in a third of that."""
_IN_VAIN = 20.0
"""Seconds flat out with no gain. Each metre that is lost meanwhile counts for two."""
_SMOOTHING = 2.0
"""Seconds over which the headway is averaged."""
_FLAT_OUT = 1.25
"""Times the speed limit, which keeps a fifth of the thrust in reserve."""


class Overpowering:
    """It stands while the vehicle drives ahead as hard as it may, and gains next to nothing."""

    def __init__(self) -> None:
        self.stands, self._beaten_for, self._headway = False, 0.0, 0.0
        self._flat_out_for = 0.0

    @property
    def beyond(self) -> bool:
        """Whether the reserve of thrust has not helped. Most often it mends a broach at once."""
        return self.stands and self._flat_out_for >= _IN_VAIN

    def answer(
        self, vehicle: Vehicle, state: VehicleState, asked: Reference | None, dt: float
    ) -> Reference | None:
        """The reference that was asked for, with the reserve of thrust while that is needed."""
        if asked is None or asked.open_loop:
            self.stands, self._beaten_for = False, 0.0
            return asked
        top, slack = vehicle.limits.speed, vehicle.steerage_speed / 2
        aim = rect(1.0, state.heading if asked.heading is None else asked.heading)
        against, through = -(state.current / aim).real, (velocity_of(state) / aim).real
        headway = (min(through, top) if self.stands else through) - against
        self._headway += (headway - self._headway) * dt / (_SMOOTHING + dt)
        forces = zip(state.senses.force, vehicle.thrusters, strict=False)
        easy = state.senses.force and all(force < unit.max_force / 2 for force, unit in forces)
        straining = asked.surge > top - slack or (
            asked.surge > state.surge + 2 * slack and not easy
        )
        # Without its thrust, nothing else tells that a boat which goes nowhere is aground.
        least = slack if state.estimates.thrust_known or self.stands else -slack
        beaten = straining and self._headway < least + slack * self.stands
        self._beaten_for = clamp(self._beaten_for + (dt if beaten else -3 * dt), 0.0, _PATIENCE)
        self.stands = self._beaten_for > 0 if self.stands else self._beaten_for == _PATIENCE
        if through - against < 2 * slack:
            self._flat_out_for += dt * (1 + 2 * max(against - through, 0.0))
        self._flat_out_for *= self.stands
        if not self.stands or vehicle.behind_autopilot or vehicle.ideal:
            return asked
        return replace(asked, surge=max(asked.surge, min(against, _FLAT_OUT * top)))
