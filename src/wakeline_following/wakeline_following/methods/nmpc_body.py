"""NMPC on the body-frame error (Method 7): optimises speed, yaw rate and the point's speed.

The paper's e_B and w are written here in the path's frame. With equal weights on their two
components the cost is the same, and it bends far less with heading, so one iteration is enough.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import hypot, sqrt
from typing import Any

from wakeline_core.parameters import Settings, parameter, tidy
from wakeline_core.signals import VehicleState
from wakeline_core.vehicle import Vehicle
from wakeline_following.method import Track
from wakeline_following.methods.aguiar import OffsetGains
from wakeline_following.nmpc.predictive import HorizonGains, Predictive
from wakeline_following.nmpc.problem import Instance, Problem, Symbols
from wakeline_paths.geometry.path import PathError


@dataclass(frozen=True)
class NmpcBodyGains(OffsetGains, HorizonGains):
    q_position: float = parameter(0.09, "1/m²", above=0, doc="Weight of the position error.")
    r_velocity: float = parameter(1.0, "s²/m²", above=0, doc="Weight of the velocity error.")
    o_speed: float = parameter(0.5, "s²/m²", above=0, doc="Weight of the point's speed error.")
    speed_range: float = parameter(
        0.5, above=0, most=1, doc="The speed stays within this share of the one asked for."
    )

    @classmethod
    def suited_to(cls, vehicle: Vehicle) -> Settings:
        return {
            **HorizonGains.suited_to(vehicle),
            **OffsetGains.suited_to(vehicle),
            "q_position": tidy(cls.q_position * (4.0 / vehicle.settling_time) ** 2, 5),
        }


def _errors(state: Symbols, constants: Symbols) -> Symbols:
    """e_B: from the target to the point `offset` ahead of the vehicle."""
    (s1, y1, psi_e), (_, offset, lead, *_) = state, constants
    return s1 + offset * psi_e.cos() - lead, y1 + offset * psi_e.sin()


def _efforts(state: Symbols, inputs: Symbols, kappa: Any, constants: Symbols) -> Symbols:
    """R on w = D (u, r) - R(ψ) p′ γ̇, and O on γ̇ - v_d."""
    (r, u_p, u), (v_d, offset, lead, _, on_velocity, on_speed) = inputs, constants
    c, s = state[2].cos(), state[2].sin()
    return (
        on_velocity * (u * c - offset * r * s - u_p),
        on_velocity * (u * s + offset * r * c - lead * kappa * u_p),
        on_speed * (u_p - v_d),
    )


class NmpcBody(Predictive[NmpcBodyGains]):
    title = "Predictive control of the body-frame error; sets speed and yaw rate"
    number = 7
    problem = Problem(
        inputs=3,
        constants=6,
        errors=_errors,
        weights=lambda constants: (constants[3], constants[3]),
        efforts=_efforts,
    )

    def start_point(self, vehicle: VehicleState, track: Track) -> float:
        offset, lead = self.gains.offsets(track.speed)
        return track.closest.progress + offset - lead

    def pose(
        self, error: PathError, psi_e: float, speed: float, curvatures: Sequence[float]
    ) -> Instance:
        gains, s1, y1 = self.gains, error.along_track, error.cross_track
        offset, lead = gains.offsets(speed)
        position = gains.softening(hypot(s1 + offset - lead, y1)) * sqrt(gains.q_position)
        constants = speed, offset, lead, position, sqrt(gains.r_velocity), sqrt(gains.o_speed)
        spread, r = gains.speed_range * speed, gains.max_yaw_rate
        fastest = min(speed + spread, max(self.vehicle.limits.speed, speed))
        lower, upper = (-r, 0.0, speed - spread), (r, 3 * speed, fastest)
        ends = gains.terminal_cost, gains.terminal_set
        return Instance(
            (s1, y1, psi_e), constants, curvatures, lower, upper, gains.stage_time, *ends
        )
