"""Turning on the spot without gathering way, on a hull that would run off round a circle."""

from math import copysign, inf

from wakeline_core.authority import useful_moment
from wakeline_core.geometry import wrap
from wakeline_core.signals import Reference, VehicleState
from wakeline_core.vehicle import Vehicle

_SHARE = 0.6
"""Of the useful moment. The rest starts the turn, and leaves room to brake."""
_LEAST = 0.25
"""Of the planned turn rate."""
_UNDER_WAY = 0.25
"""Of the speed limit. Way that it gathers slows the turn too, since its file may be wrong."""
_LAST = 1.0
"""Seconds of the turn that are left to the heading loop."""


class Pivot:
    def __init__(self, vehicle: Vehicle) -> None:
        self._vehicle, self._moment = vehicle, _SHARE * useful_moment(vehicle)

    def towards(self, heading: float, state: VehicleState, surge: float = 0.0) -> Reference:
        """`surge` is the speed through the water that keeps it on the spot."""
        limits, error = self._vehicle.limits, wrap(heading - state.heading)
        if self._moment < inf and not self._vehicle.behind_autopilot:  # That holds its own way.
            held = self._vehicle.hull.yaw.speed_under(self._moment, state.surge)
            eased = limits.yaw_rate * (1 - (state.surge - surge) / (_UNDER_WAY * limits.speed))
            rate = max(min(held, eased), _LEAST * limits.yaw_rate)
            if rate < min(limits.yaw_rate, abs(error) / _LAST):
                return Reference(surge, copysign(rate, error))
        return Reference(surge, 0.0, heading)
