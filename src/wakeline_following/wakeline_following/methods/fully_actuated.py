"""Method 6 for a vehicle that can push sideways: the path and the heading are independent."""

from dataclasses import dataclass
from math import asin, atan2, cos, hypot, pi

from wakeline_core.geometry import clamp, into_frame, out_of_frame, wrap
from wakeline_core.parameters import parameter
from wakeline_core.signals import Reference, VehicleState
from wakeline_following.method import Track
from wakeline_following.methods._virtual_point import VirtualPointMethod
from wakeline_following.methods.aguiar import BodyFrameGains


@dataclass(frozen=True)
class FullyActuatedGains(BodyFrameGains):
    foresee: bool = parameter(
        True, published=False, doc="Allow for the loops' lag, and keep within the limit on sway."
    )


class FullyActuated(VirtualPointMethod[FullyActuatedGains]):
    title = "Any heading along the path; sets surge, sway and heading"
    kinematic = False
    steers_sideways = True

    def steer(self, vehicle: VehicleState, track: Track, dt: float) -> Reference:
        """(u, v) = R p′ v_d - K e_B - R c, and ψ = ψ_d."""
        progress, point, along, _ = self.advance(vehicle, track, dt)
        # The loops answer late, so give them the direction of travel and the heading to come.
        foresee = self.gains.foresee
        lag = self.vehicle.turn_lag if foresee else 0.0
        angle = track.path.at(progress + lag * self.point_speed).angle
        psi = vehicle.heading + lag * vehicle.yaw_rate
        c_x, c_y = into_frame(psi, vehicle.current_east, vehicle.current_north)
        t_x, t_y = out_of_frame(angle - psi, 1.0, 0.0)
        # Slow down sooner than ask for more sway than there is.
        spare = max(0.9 * self.vehicle.limits.sway_speed + (c_y if t_y > 0 else -c_y), 0.01)
        v_d = min(track.speed, spare / max(abs(t_y), 1e-6)) if foresee else track.speed
        if self.gains.trajectory:
            self.point_speed = track.speed_at(progress)
        else:
            self.accelerate(along, v_d, self.gains.k_gamma, dt)

        e_b = into_frame(psi, vehicle.east - point.east, vehicle.north - point.north)
        k_x, k_y = self.gains.correction(*e_b)
        surge, sway, here = t_x * v_d - k_x - c_x, t_y * v_d - k_y - c_y, track.closest.progress
        if not foresee:
            return Reference(surge, 0.0, track.heading_at(progress, 0.0), sway)
        aim, before, after = (
            self._tenable(track.heading_at(here + t * v_d, t), vehicle, angle, track.speed)
            for t in (0.0, lag - 0.25, lag + 0.25)
        )
        most = self.vehicle.limits.yaw_rate / 2
        rate = clamp(wrap(after - before) / 0.5, -most, most)
        return Reference(surge, rate, aim, sway)

    def _tenable(self, heading: float, vehicle: VehicleState, course: float, speed: float) -> float:
        """The nearest heading at which sway can stem the current and still make fair progress."""
        limit = self.vehicle.limits.sway_speed
        east, north = out_of_frame(course, min(speed, limit / 2), 0.0)
        east, north = east - vehicle.current_east, north - vehicle.current_north
        flow, axis = hypot(east, north), atan2(north, east)
        if flow <= 0.85 * limit:
            return heading
        # Bow or stern first. In a near tie it stays as it is, since a change lays it broadside on.
        if cos(heading - axis) + 0.2 * cos(vehicle.heading - axis) < 0:
            axis += pi
        widest = asin(0.85 * limit / flow)
        return axis + clamp(wrap(heading - axis), -widest, widest)
