"""Integral line of sight (Børhaug et al.): learns a steady drift without estimating it."""

from dataclasses import dataclass
from math import atan

from wakeline_core.parameters import parameter
from wakeline_core.signals import Reference, VehicleState
from wakeline_following.method import Method, Track
from wakeline_following.methods.los import LookaheadGains


@dataclass(frozen=True)
class IntegralGains(LookaheadGains):
    sigma: float = parameter(0.1, "m/s", above=0, doc="Weight of the integral.")
    anti_windup: bool = parameter(
        True, published=False, doc="Integrate only within two look-aheads of the path."
    )


class IntegralLineOfSight(Method[IntegralGains]):
    title = "Line of sight with integral action; sets heading"

    def reset(self, vehicle: VehicleState, track: Track) -> None:
        self._offset = 0.0  # σ y_i, so that a change of σ gives no jolt

    def steer(self, vehicle: VehicleState, track: Track, dt: float) -> Reference:
        """ψ = ψ_P - atan((y1 + σ y_i)/Δ), with ẏ_i = Δ y1/((y1 + σ y_i)² + Δ²)."""
        y1, lookahead = track.closest.cross_track, self.gains.distance(track.speed)
        # The law slows its integral far from the path, but a long approach would still wind it up.
        if abs(y1) < 2 * lookahead or not self.gains.anti_windup:
            rate = lookahead * y1 / ((y1 + self._offset) ** 2 + lookahead**2)
            self._offset += self.gains.sigma * rate * dt
        heading = track.closest.point.angle - atan((y1 + self._offset) / lookahead)
        return Reference(track.speed, heading=heading)
