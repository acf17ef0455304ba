"""Pure pursuit: steer along the circle that meets the path a fixed distance ahead."""

from dataclasses import dataclass

from wakeline_core.geometry import into_frame
from wakeline_core.parameters import Parameters, parameter
from wakeline_core.signals import Reference, VehicleState
from wakeline_following import Method, Track


@dataclass(frozen=True)
class Gains(Parameters):
    reach: float = parameter(3.0, "m", above=0, doc="How far along the path the goal lies.")


class PurePursuit(Method[Gains]):
    title = "Circle to a goal on the path; sets yaw rate"

    def steer(self, vehicle: VehicleState, track: Track, dt: float) -> Reference:
        goal = track.path.at(track.closest.progress + self.gains.reach)
        ahead, port = into_frame(
            vehicle.heading, goal.east - vehicle.east, goal.north - vehicle.north
        )
        # A goal that is far off would give a circle too wide to be of use.
        distance = max((ahead**2 + port**2) ** 0.5, 1e-6)
        curvature = 2 * port / distance / min(distance, 2 * self.gains.reach)
        return Reference(track.speed, yaw_rate=track.speed * curvature)
