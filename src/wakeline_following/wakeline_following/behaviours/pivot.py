"""Turning on the spot without gathering way, on a hull that would run off round a circle."""

from math import copysign, inf, radians

from wakeline_core.geometry import wrap
from wakeline_core.signals import Reference, VehicleState
from wakeline_core.vehicle import Vehicle
from wakeline_following.helm import Helm

ALIGNED, ASKEW = radians(15), radians(45)
"""A turn on the spot ends within the first. Setting off beyond the second misses some of a path."""


def pivot(helm: Helm, heading: float, state: VehicleState, surge: float = 0.0) -> Reference:
    """`surge` is the speed through the water that keeps it on the spot."""
    vehicle, limits, error = helm.vehicle, helm.vehicle.limits, wrap(heading - state.heading)
    if helm.useful_moment < inf and not vehicle.behind_autopilot:  # That holds its own way.
        # The rest of the moment starts the turn, and leaves room to brake.
        held = vehicle.hull.yaw.speed_under(0.6 * helm.useful_moment, state.surge)
        # Way that it gathers slows the turn too, since its file may be wrong.
        eased = limits.yaw_rate * (1 - (state.surge - surge) / (limits.speed / 4))
        rate = max(min(held, eased), limits.yaw_rate / 4)
        if rate < min(limits.yaw_rate, abs(error)):  # The last second is left to the heading loop.
            return Reference(surge, copysign(rate, error))
    return Reference(surge, 0.0, heading)


def must_brake(vehicle: Vehicle, surge: float, asked: float) -> bool:
    """Whether such a hull has too much way on to turn, having been asked to lose nearly all."""
    top = vehicle.limits.speed
    return asked < top / 6 and surge > max(asked, 0.0) + top / 4


def braking_first(helm: Helm, state: VehicleState, asked: Reference) -> Reference:
    """A turn would leave it no thrust to brake with, and a following wind would drive it on."""
    if helm.useful_moment == inf or helm.vehicle.behind_autopilot or asked.open_loop:
        return asked
    return Reference(asked.surge) if must_brake(helm.vehicle, state.surge, asked.surge) else asked
