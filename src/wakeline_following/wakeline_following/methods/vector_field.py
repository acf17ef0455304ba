"""A vector field (Nelson et al., 2007): a course for every point, held by a sliding mode."""

from dataclasses import dataclass
from math import atan, cos, pi, sin

from wakeline_core.geometry import clamp, wrap
from wakeline_core.parameters import Settings, parameter, tidy
from wakeline_core.signals import Reference, VehicleState
from wakeline_core.vehicle import Vehicle
from wakeline_following.method import Method, Track
from wakeline_following.methods.los import LookaheadGains


@dataclass(frozen=True)
class VectorFieldGains(LookaheadGains):
    approach_angle: float = parameter(
        1.3, "rad", above=0, most=1.571, doc="χ∞: the field's angle to the path, far from it."
    )
    turn_rate: float = parameter(
        0.4, "rad/s", above=0, doc="The fastest turn towards the field's direction."
    )
    boundary: float = parameter(
        0.5, "rad", above=0, doc="ε: nearer than this to that direction, the turn eases off."
    )

    @classmethod
    def suited_to(cls, vehicle: Vehicle) -> Settings:
        rate = 0.8 * vehicle.limits.yaw_rate
        return {
            **super().suited_to(vehicle),
            "turn_rate": tidy(rate, 3),
            "boundary": tidy(rate * vehicle.settling_time / 3, 3),
        }


class VectorField(Method[VectorFieldGains]):
    title = "Sliding mode on a field of courses; sets yaw rate"

    def steer(self, vehicle: VehicleState, track: Track, dt: float) -> Reference:
        """χ_d = -χ∞ (2/π) atan(y1/Δ), and r = κ u_P + dχ_d/dt - r_max sat((ψ_e - χ_d)/ε)."""
        gains, u, (_, point, _, y1) = self.gains, track.speed, track.closest
        lookahead, spread = gains.distance(u), gains.approach_angle * 2 / pi
        psi_e = vehicle.heading - point.angle
        field = -spread * atan(y1 / lookahead)
        field_rate = -spread * lookahead / (lookahead**2 + y1**2) * u * sin(psi_e)
        # The closest point's speed is singular at the centre of curvature.
        u_p = u * cos(psi_e) / max(1 - point.curvature * y1, 0.1)
        sliding = gains.turn_rate * clamp(wrap(psi_e - field) / gains.boundary, -1.0, 1.0)
        return Reference(u, point.curvature * u_p + field_rate - sliding)
