"""Aguiar and Hespanha (Method 6): put a point ahead of the bow onto a virtual point."""

from dataclasses import dataclass
from math import tanh

from wakeline_core.geometry import into_frame
from wakeline_core.parameters import Parameters, Settings, parameter, tidy
from wakeline_core.signals import Reference, VehicleState
from wakeline_core.vehicle import Vehicle
from wakeline_following.method import Track
from wakeline_following.methods._virtual_point import VirtualPointMethod


@dataclass(frozen=True)
class BodyFrameGains(Parameters):
    kx: float = parameter(
        0.3, "1/s", above=0, published=0.5, doc="Speed per metre of error along the hull."
    )
    ky: float = parameter(
        0.3, "1/s", above=0, published=0.5, doc="Speed per metre of error across the hull."
    )
    max_correction: float = parameter(
        0.5,
        "m/s",
        least=0,
        published=0.0,
        doc="Bound on each correction, through tanh; 0 leaves it linear.",
    )
    k_gamma: float = parameter(
        2.0,
        "1/s",
        above=0,
        most=5,
        published=0.5,
        doc="How firmly the point keeps to the speed asked for.",
    )
    trajectory: bool = parameter(
        False, doc="Track a trajectory: the point keeps its speed, and never waits for the vehicle."
    )

    @classmethod
    def suited_to(cls, vehicle: Vehicle) -> Settings:
        scale = 4.0 / vehicle.settling_time
        return {"kx": tidy(cls.kx * scale, 3), "ky": tidy(cls.ky * scale, 3)}

    def correction(self, e_x: float, e_y: float) -> tuple[float, float]:
        """K e_B, within its bound."""
        x, y, bound = self.kx * e_x, self.ky * e_y, self.max_correction
        return (bound * tanh(x / bound), bound * tanh(y / bound)) if bound else (x, y)


@dataclass(frozen=True)
class OffsetGains(Parameters):
    offset: float = parameter(
        0.7,
        "m",
        above=0,
        published=1.0,
        doc="How far ahead of the vehicle its steered point lies (-ε1).",
    )
    offset_time: float = parameter(
        1.4,
        "s",
        least=0,
        published=0.0,
        doc="The offset grows to this many seconds of travel, at speed.",
    )
    cut_corners: bool = parameter(
        False, published=True, doc="Put the steered point on the path, and not the vehicle."
    )

    @classmethod
    def suited_to(cls, vehicle: Vehicle) -> Settings:
        return {"offset_time": tidy(0.35 * vehicle.settling_time, 2)}

    def offsets(self, speed: float) -> tuple[float, float]:
        """The offset, and how far along the path's tangent the steered point's target lies.

        A vehicle that trails a point on the path runs κ ε1²/2 inside each turn. With the target
        as far along the tangent as the offset, the vehicle itself is on the path.
        """
        offset = max(self.offset, self.offset_time * speed)
        return offset, 0.0 if self.cut_corners else offset


@dataclass(frozen=True)
class AguiarGains(OffsetGains, BodyFrameGains):
    side_offset: float = parameter(0.0, "m", doc="How far it keeps to port of the point (ε2).")

    @classmethod
    def suited_to(cls, vehicle: Vehicle) -> Settings:
        return {**BodyFrameGains.suited_to(vehicle), **OffsetGains.suited_to(vehicle)}


class Aguiar(VirtualPointMethod[AguiarGains]):
    title = "Position error in the body frame; sets speed and yaw rate"
    number = 6

    def start_point(self, vehicle: VehicleState, track: Track) -> float:
        offset, lead = self.gains.offsets(track.speed)
        return track.closest.progress + offset - lead

    def steer(self, vehicle: VehicleState, track: Track, dt: float) -> Reference:
        """(u, r) = D⁻¹ (R p′ v_d - K e_B - R c), with D = [[1, ε2], [0, -ε1]]."""
        gains, psi, v_d = self.gains, vehicle.heading, track.speed
        offset, lead = gains.offsets(v_d)
        epsilon_1, epsilon_2 = -offset, gains.side_offset
        progress, point, s1, y1 = self.advance(vehicle, track, dt)
        x, y = into_frame(psi - point.angle, s1 - lead, y1)
        e_x, e_y = x - epsilon_1, y - epsilon_2
        t_x, t_y = into_frame(psi - point.angle, 1.0, lead * point.curvature)
        if gains.trajectory:
            self.point_speed = track.speed_at(progress)
        else:
            self.accelerate(e_x * t_x + e_y * t_y, v_d, gains.k_gamma, dt)

        k_x, k_y = gains.correction(e_x, e_y)
        c_x, c_y = into_frame(psi, vehicle.current_east, vehicle.current_north)
        r = (t_y * v_d - k_y - c_y) / -epsilon_1
        return Reference(t_x * v_d - k_x - c_x - epsilon_2 * r, r)
