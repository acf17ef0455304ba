"""Aguiar and Hespanha (Method 6): put a point ahead of the bow onto a virtual point."""

from dataclasses import dataclass
from math import tanh

from wakeline_core.geometry import into_frame, out_of_frame
from wakeline_core.parameters import Parameters, Settings, parameter
from wakeline_core.signals import Reference, VehicleState
from wakeline_core.vehicle import Vehicle
from wakeline_following.method import Track
from wakeline_following.methods._virtual_point import VirtualPointMethod


@dataclass(frozen=True)
class BodyFrameGains(Parameters):
    kx: float = parameter(0.3, "1/s", above=0, doc="Speed per metre of error along the hull.")
    ky: float = parameter(0.3, "1/s", above=0, doc="Speed per metre of error across the hull.")
    max_correction: float = parameter(
        0.5, "m/s", least=0, doc="Bound on each correction, through tanh; 0 leaves it linear."
    )
    k_gamma: float = parameter(
        2.0, "1/s", above=0, most=5, doc="How firmly the point keeps to the speed asked for."
    )
    trajectory: bool = parameter(
        False, doc="Track a trajectory: the point keeps its speed, and never waits for the vehicle."
    )

    @classmethod
    def suited_to(cls, vehicle: Vehicle) -> Settings:
        scale = 4.0 / vehicle.settling_time
        return {"kx": round(cls.kx * scale, 3), "ky": round(cls.ky * scale, 3)}

    def correction(self, e_x: float, e_y: float) -> tuple[float, float]:
        """K e_B, within its bound."""
        x, y, bound = self.kx * e_x, self.ky * e_y, self.max_correction
        return (bound * tanh(x / bound), bound * tanh(y / bound)) if bound else (x, y)


@dataclass(frozen=True)
class AguiarGains(BodyFrameGains):
    offset: float = parameter(
        0.7, "m", above=0, doc="How far the vehicle trails the point (-ε1). Longer cuts corners."
    )
    offset_time: float = parameter(
        1.4, "s", least=0, doc="The offset grows to this many seconds of travel, at speed."
    )
    side_offset: float = parameter(0.0, "m", doc="How far it keeps to port of the point (ε2).")

    @classmethod
    def suited_to(cls, vehicle: Vehicle) -> Settings:
        return {**super().suited_to(vehicle), "offset_time": round(0.35 * vehicle.settling_time, 2)}


class Aguiar(VirtualPointMethod[AguiarGains]):
    title = "Position error in the body frame; sets speed and yaw rate"
    number = 6

    def reset(self, vehicle: VehicleState, track: Track) -> None:
        self.point, self.point_speed = track.closest.progress + self._offset(track), track.speed

    def steer(self, vehicle: VehicleState, track: Track, dt: float) -> Reference:
        """(u, r) = D⁻¹ (R p′ v_d - K e_B - R c), with D = [[1, ε2], [0, -ε1]]."""
        gains, psi, v_d = self.gains, vehicle.heading, track.speed
        epsilon_1, epsilon_2 = -self._offset(track), gains.side_offset
        point = self.advance(vehicle, track, dt).point
        x, y = into_frame(psi, vehicle.east - point.east, vehicle.north - point.north)
        e_x, e_y = x - epsilon_1, y - epsilon_2
        t_x, t_y = out_of_frame(point.angle - psi, 1.0, 0.0)
        if gains.trajectory:
            self.point_speed = v_d
        else:
            self.accelerate(e_x * t_x + e_y * t_y, v_d, gains.k_gamma, dt)

        k_x, k_y = gains.correction(e_x, e_y)
        c_x, c_y = into_frame(psi, vehicle.current_east, vehicle.current_north)
        r = (t_y * v_d - k_y - c_y) / -epsilon_1
        return Reference(t_x * v_d - k_x - c_x - epsilon_2 * r, r)

    def _offset(self, track: Track) -> float:
        return max(self.gains.offset, self.gains.offset_time * track.speed)
