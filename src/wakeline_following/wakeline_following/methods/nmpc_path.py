"""NMPC in the path's frame (Method 5): optimises the yaw rate and the virtual point's speed."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import cos, hypot, sqrt, tanh
from typing import Any

from wakeline_core.geometry import clamp
from wakeline_core.parameters import Settings, parameter, tidy
from wakeline_core.vehicle import Vehicle
from wakeline_following.methods.lapierre import LapierreGains
from wakeline_following.methods.samson import turn_rate
from wakeline_following.nmpc.predictive import HorizonGains, Predictive
from wakeline_following.nmpc.problem import Instance, Problem, Symbols
from wakeline_paths.geometry.path import PathError


@dataclass(frozen=True)
class NmpcPathGains(HorizonGains):
    q_along: float = parameter(0.25, "1/m²", above=0, doc="Weight of the along-track error.")
    q_cross: float = parameter(0.25, "1/m²", above=0, doc="Weight of the cross-track error.")
    q_heading: float = parameter(0.5, "1/rad²", least=0, doc="Weight of the heading error.")
    r_speed: float = parameter(
        1.0, "s²/m²", above=0, doc="Weight of the point's slip, U cos ψ - u_P."
    )
    r_turn: float = parameter(2.0, "s²/rad²", above=0, doc="Weight of turning off the path's rate.")
    tuned_speed: float = parameter(
        0.5,
        "m/s",
        least=0,
        published=0.0,
        doc="Faster than this, distances count for less; 0 keeps them fixed.",
    )
    contractive: bool = parameter(
        False,
        fixed=True,
        doc="Close on the path at least as fast as Method 2 would. It needs IPOPT, and selects it.",
    )

    @classmethod
    def suited_to(cls, vehicle: Vehicle) -> Settings:
        scale = (4.0 / vehicle.settling_time) ** 2
        return {
            **super().suited_to(vehicle),
            "q_along": tidy(cls.q_along * scale, 5),
            "q_cross": tidy(cls.q_cross * scale, 5),
            "r_turn": tidy(cls.r_turn / scale, 3),
        }

    @property
    def constrained(self) -> bool:
        return self.contractive or super().constrained


def _efforts(state: Symbols, inputs: Symbols, kappa: Any, constants: Symbols) -> Symbols:
    """R on (U cos ψ_e - u_P, r - κ u_P)."""
    (r, u_p), (u, *_, on_speed, on_turn) = inputs, constants
    return on_speed * (u * state[2].cos() - u_p), on_turn * (r - kappa * u_p)


class NmpcPath(Predictive[NmpcPathGains]):
    title = "Predictive control in the path's frame; sets yaw rate"
    number = 5
    problem = Problem(
        inputs=2,
        constants=6,
        errors=lambda state, _: state,
        weights=lambda constants: constants[1:4],
        efforts=_efforts,
    )

    def pose(
        self, error: PathError, psi_e: float, speed: float, curvatures: Sequence[float]
    ) -> Instance:
        gains, s1, y1 = self.gains, error.along_track, error.cross_track
        ease = min(gains.tuned_speed / speed, 1.0) if gains.tuned_speed else 1.0
        position = ease * gains.softening(ease * hypot(s1, y1))
        constants = (
            speed,
            position * sqrt(gains.q_along),
            position * sqrt(gains.q_cross),
            sqrt(gains.q_heading),
            ease * sqrt(gains.r_speed),
            sqrt(gains.r_turn),
        )
        # A point that could move backwards would lead a reversed vehicle back along the path.
        lower, upper = (-gains.max_yaw_rate, 0.0), (gains.max_yaw_rate, 3 * speed)
        contraction = self._contraction(error, psi_e, speed, upper) if gains.contractive else ()
        ends = gains.terminal_cost, gains.terminal_set, contraction
        return Instance(
            (s1, y1, psi_e), constants, curvatures, lower, upper, gains.stage_time, *ends
        )

    @cached_property
    def _method_2(self) -> LapierreGains:
        return LapierreGains.configured("lapierre", self.vehicle, {})

    def _contraction(
        self, error: PathError, psi_e: float, u: float, upper: Sequence[float]
    ) -> Sequence[float]:
        """V̇(r, u_P) ≤ V̇ under Method 2, for V = ½ (s1² + y1² + ψ̃²/k2). It is linear in both.

        Method 2's inputs are held within the bounds, so there is always a solution.
        """
        law, (_, point, s1, y1) = self._method_2, error
        u_p = clamp(u * cos(psi_e) + law.k3 * s1, 0.0, upper[1])
        r = clamp(turn_rate(law, point.angle + psi_e, error, u, u_p), -upper[0], upper[0])
        k2, k_delta = law.eased(u)
        steepness = tanh(k_delta * y1 * u)
        delta_slope = -law.theta * k_delta * u * (1 - steepness**2)
        by_r = (psi_e + law.theta * steepness) / k2
        by_u_p = -s1 + by_r * point.curvature * (delta_slope * s1 - 1)
        size = hypot(by_r, by_u_p)
        return (by_r / size, by_u_p / size, (by_r * r + by_u_p * u_p) / size) if size > 1e-9 else ()
