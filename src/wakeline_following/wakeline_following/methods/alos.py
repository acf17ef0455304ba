"""Adaptive line of sight (Fossen, 2023): learns the crab angle from the cross-track error."""

from dataclasses import dataclass
from math import atan, hypot

from wakeline_core.geometry import clamp
from wakeline_core.parameters import parameter
from wakeline_core.signals import Reference, VehicleState
from wakeline_following.method import Method, Track
from wakeline_following.methods.los import LookaheadGains


@dataclass(frozen=True)
class AdaptiveGains(LookaheadGains):
    adaptation: float = parameter(
        0.2, least=0, most=2, doc="γ Δ²/U: how fast the crab angle is learnt. Over 0.25 overshoots."
    )
    max_crab: float = parameter(1.0, "rad", least=0, most=1.5, doc="Bound on the crab angle.")
    anti_windup: bool = parameter(
        True, published=False, doc="Adapt only within a look-ahead of the path."
    )


class AdaptiveLineOfSight(Method[AdaptiveGains]):
    title = "Line of sight that learns the crab angle; sets heading"

    def reset(self, vehicle: VehicleState, track: Track) -> None:
        self._crab = 0.0

    def steer(self, vehicle: VehicleState, track: Track, dt: float) -> Reference:
        """ψ = ψ_P - β̂ - atan(y1/Δ), with dβ̂/dt = γ Δ y1/√(Δ² + y1²)."""
        gains, y1 = self.gains, track.closest.cross_track
        lookahead = gains.distance(track.speed)
        # Far from the path the error says nothing of the crab angle, and would wind it up.
        if abs(y1) < lookahead or not gains.anti_windup:
            gamma = gains.adaptation * track.speed / lookahead**2
            crab = self._crab + gamma * lookahead * y1 / hypot(lookahead, y1) * dt
            self._crab = clamp(crab, -gains.max_crab, gains.max_crab)
        heading = track.closest.point.angle - self._crab - atan(y1 / lookahead)
        return Reference(track.speed, heading=heading)
