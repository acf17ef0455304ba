"""Breivik and Fossen (Method 4): line of sight to a virtual point that chases the vehicle."""

from dataclasses import dataclass

from wakeline_core.parameters import parameter
from wakeline_core.signals import Reference, VehicleState
from wakeline_following.method import Track
from wakeline_following.methods._virtual_point import VirtualPointMethod
from wakeline_following.methods.los import LineOfSightGains, sight_line


@dataclass(frozen=True)
class BreivikGains(LineOfSightGains):
    k3: float = parameter(
        0.5, "1/s", above=0, most=5, published=0.3, doc="How fast the point catches up."
    )


class Breivik(VirtualPointMethod[BreivikGains]):
    title = "Line of sight to a virtual point; sets heading"
    number = 4

    def steer(self, vehicle: VehicleState, track: Track, dt: float) -> Reference:
        error = self.advance(vehicle, track, dt)
        self.chase(vehicle, error, track.speed, self.gains.k3)
        return Reference(track.speed, heading=sight_line(self.gains, vehicle, error, track.speed))
