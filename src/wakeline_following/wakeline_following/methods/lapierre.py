"""Lapierre et al. (Method 2): Method 1's law at a virtual point, which has no singularity."""

from dataclasses import dataclass

from wakeline_core.parameters import parameter
from wakeline_core.signals import Reference, VehicleState
from wakeline_following.method import Track
from wakeline_following.methods._virtual_point import VirtualPointMethod
from wakeline_following.methods.samson import SamsonGains, turn_rate


@dataclass(frozen=True)
class LapierreGains(SamsonGains):
    k3: float = parameter(
        0.5, "1/s", above=0, most=5, published=0.3, doc="How fast the point catches up."
    )


class Lapierre(VirtualPointMethod[LapierreGains]):
    title = "Lyapunov law at a virtual point; sets yaw rate"
    number = 2

    def steer(self, vehicle: VehicleState, track: Track, dt: float) -> Reference:
        error, u = self.advance(vehicle, track, dt), track.speed
        self.chase(vehicle, error, u, self.gains.k3)
        return Reference(u, turn_rate(self.gains, vehicle.heading, error, u, self.point_speed))
