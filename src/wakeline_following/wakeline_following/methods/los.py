"""Line of sight (Method 3): aim at a point a fixed distance ahead on the path's tangent."""

from dataclasses import dataclass
from math import asin, atan, pi, sin

from wakeline_core.geometry import clamp, into_frame
from wakeline_core.parameters import Parameters, Settings, parameter, tidy
from wakeline_core.signals import Reference, VehicleState
from wakeline_core.vehicle import Vehicle
from wakeline_following.method import Method, Track
from wakeline_paths.geometry.path import PathError


@dataclass(frozen=True)
class ArcsineGains(Parameters):
    steepest: float = parameter(
        1.3,
        "rad",
        above=0,
        most=1.571,
        published=pi / 2,
        doc="Where the arcsine saturates. Short of a right angle, progress never stops.",
    )

    def approach(self, sine: float) -> float:
        """asin(sat(sine))."""
        return asin(clamp(sine, -sin(self.steepest), sin(self.steepest)))


@dataclass(frozen=True)
class LookaheadGains(Parameters):
    lookahead: float = parameter(
        2.0, "m", above=0, published=2.0, doc="Longer gives a gentler approach."
    )
    lookahead_time: float = parameter(
        4.0,
        "s",
        least=0,
        published=0.0,
        doc="The look-ahead grows to this many seconds of travel, at speed.",
    )

    @classmethod
    def suited_to(cls, vehicle: Vehicle) -> Settings:
        return {"lookahead_time": tidy(vehicle.settling_time, 1)}

    def distance(self, speed: float) -> float:
        return max(self.lookahead, self.lookahead_time * speed)


@dataclass(frozen=True)
class LineOfSightGains(ArcsineGains, LookaheadGains):
    form: str = parameter("arctangent", choices=("arctangent", "arcsine"), doc="Shape of the law.")
    k1: float = parameter(0.25, "1/s", above=0, doc="Arcsine form: closing speed per metre off.")

    @classmethod
    def suited_to(cls, vehicle: Vehicle) -> Settings:
        return {**super().suited_to(vehicle), "k1": tidy(1 / vehicle.settling_time, 3)}


def sight_line(gains: LineOfSightGains, vehicle: VehicleState, error: PathError, u: float) -> float:
    """ψ = ψ_P - atan(y1/Δ), or ψ = ψ_P + asin(sat(-(k1 y1 + c_y)/u))."""
    angle, y1 = error.point.angle, error.cross_track
    if gains.form == "arctangent":
        return angle - atan(y1 / gains.distance(u))
    _, c_y = into_frame(angle, vehicle.current_east, vehicle.current_north)
    return angle + gains.approach(-(gains.k1 * y1 + c_y) / u)


class LineOfSight(Method[LineOfSightGains]):
    title = "Line of sight to the closest point; sets heading"
    number = 3

    def steer(self, vehicle: VehicleState, track: Track, dt: float) -> Reference:
        heading = sight_line(self.gains, vehicle, track.closest, track.speed)
        return Reference(track.speed, heading=heading)
