"""The two ways in which the paper moves a reference point of its own along the path."""

from math import cos

from wakeline_core.signals import VehicleState
from wakeline_following.method import GainsT, Method, Track
from wakeline_paths.geometry.path import PathError


class VirtualPointMethod(Method[GainsT]):
    """A method whose point starts at the closest one, and then moves at `point_speed`."""

    point_speed = _last_v_d = 0.0

    def reset(self, vehicle: VehicleState, track: Track) -> None:
        self.point = None
        self.point_speed = self._last_v_d = track.speed

    def start_point(self, vehicle: VehicleState, track: Track) -> float:
        return track.closest.progress

    def advance(self, vehicle: VehicleState, track: Track, dt: float) -> PathError:
        """Move the point on to the present, and return the error from it."""
        moved = None if self.point is None else self.point + self.point_speed * dt
        self.point = self.start_point(vehicle, track) if moved is None else moved
        return track.path.error(self.point, vehicle.east, vehicle.north)

    def chase(self, vehicle: VehicleState, error: PathError, u: float, k3: float) -> None:
        """u_P = u cos ψ_e + k3 s1 (Methods 2 and 4)."""
        self.point_speed = u * cos(vehicle.heading - error.point.angle) + k3 * error.along_track

    def accelerate(self, lead: float, v_d: float, k_gamma: float, dt: float) -> None:
        """γ̈ = -k_γ (γ̇ - v_d) + e_Bᵀ R p′ + v̇_d (Method 6), where `lead` is that product."""
        self.point_speed += v_d - self._last_v_d
        self.point_speed += dt * (lead - k_gamma * (self.point_speed - v_d))
        self._last_v_d = v_d
