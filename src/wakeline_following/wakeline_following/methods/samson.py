"""Micaelli and Samson (Method 1): a Lyapunov law for the yaw rate, at the closest point."""

from dataclasses import dataclass
from math import cos, sin, tanh

from wakeline_core.geometry import wrap
from wakeline_core.parameters import Parameters, Settings, parameter, tidy
from wakeline_core.signals import Reference, VehicleState
from wakeline_core.vehicle import Vehicle
from wakeline_following.method import Method, Track
from wakeline_paths.geometry.path import PathError


@dataclass(frozen=True)
class SamsonGains(Parameters):
    k1: float = parameter(
        0.8, "1/s", above=0, published=1.0, doc="Turn rate per radian off the approach angle."
    )
    k2: float = parameter(0.02, "1/m²", above=0, published=0.3, doc="Direct pull towards the path.")
    theta: float = parameter(
        1.1, "rad", above=0, most=1.57, published=0.8, doc="Steepest approach angle."
    )
    k_delta: float = parameter(
        0.8, "s/m²", above=0, published=2.0, doc="How soon the approach angle steepens."
    )
    tuned_speed: float = parameter(
        0.5,
        "m/s",
        least=0,
        published=0.0,
        doc="Faster than this, k2 and k_delta ease off; 0 keeps them fixed.",
    )

    @classmethod
    def suited_to(cls, vehicle: Vehicle) -> Settings:
        scale = 4.0 / vehicle.settling_time
        return {
            "k1": tidy(cls.k1 * scale, 3),
            "k2": tidy(cls.k2 * scale**2, 4),
            "k_delta": tidy(cls.k_delta * scale, 3),
        }

    def eased(self, u: float) -> tuple[float, float]:
        """k2 and k_δ at a speed. Both act in proportion to u², which a late hull cannot bear."""
        ease = min(self.tuned_speed / u, 1.0) ** 2 if self.tuned_speed else 1.0
        return ease * self.k2, ease * self.k_delta


def turn_rate(gains: SamsonGains, heading: float, error: PathError, u: float, u_p: float) -> float:
    """r = κ u_P + δ̇ - k1 ψ̃ - k2 y1 u (sin ψ_e - sin δ)/ψ̃, with δ = -θ tanh(k_δ y1 u)."""
    _, (_, _, angle, kappa), s1, y1 = error
    k2, k_delta = gains.eased(u)
    psi_e = wrap(heading - angle)
    steepness = tanh(k_delta * y1 * u)
    delta = -gains.theta * steepness
    y1_dot = u * sin(psi_e) - kappa * u_p * s1
    delta_dot = -gains.theta * k_delta * u * (1 - steepness**2) * y1_dot
    half = (psi_e - delta) / 2
    quotient = cos(delta + half) * (sin(half) / half if half else 1.0)
    return kappa * u_p + delta_dot - gains.k1 * 2 * half - k2 * y1 * u * quotient


class Samson(Method[SamsonGains]):
    title = "Lyapunov law at the closest point; sets yaw rate"
    number = 1

    def steer(self, vehicle: VehicleState, track: Track, dt: float) -> Reference:
        error, u = track.closest, track.speed
        # The law is singular at the centre of curvature, where 1 - κ y1 is zero.
        stretch = max(1 - error.point.curvature * error.cross_track, 0.1)
        u_p = u * cos(vehicle.heading - error.point.angle) / stretch
        return Reference(u, turn_rate(self.gains, vehicle.heading, error, u, u_p))
