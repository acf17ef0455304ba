"""Turning on the spot without gathering way.

Thrusters are weaker astern, so their greatest moment comes with a push ahead. On a hull whose yaw
drag grows with speed that push calls for more moment still, and the turn becomes a wide circle.
"""

from math import copysign

from wakeline_core.authority import balanced_moment
from wakeline_core.geometry import wrap
from wakeline_core.signals import Reference, VehicleState
from wakeline_core.vehicle import Vehicle

_SHARE = 0.6
"""Of the moment that needs no push. The rest starts the turn, and leaves room to brake."""
_LEAST = 0.25
"""Of the planned turn rate. A boat that could only turn more slowly has to make way instead."""
_UNDER_WAY = 0.25
"""Of the speed limit. Way that it gathers slows the turn too, since its file may be wrong."""
_LAST = 1.0
"""Seconds of the turn that are left to the heading loop."""


class Pivot:
    def __init__(self, vehicle: Vehicle) -> None:
        self._yaw, self._limit = vehicle.hull.yaw, vehicle.limits.yaw_rate
        self._under_way = _UNDER_WAY * vehicle.limits.speed
        self._moment = _SHARE * balanced_moment(vehicle) if self._yaw.speed_drag else 0.0

    def towards(self, heading: float, state: VehicleState, surge: float = 0.0) -> Reference:
        """`surge` is the speed through the water that keeps it on the spot."""
        yaw, least, error = self._yaw, _LEAST * self._limit, wrap(heading - state.heading)
        bearable = self._limit * (1 - (state.surge - surge) / self._under_way)
        rate = max(min(yaw.speed_under(self._moment, state.surge), bearable), least)
        eased = self._moment > yaw.drag(least) and rate < min(self._limit, abs(error) / _LAST)
        return Reference(surge, copysign(rate, error)) if eased else Reference(surge, 0.0, heading)
