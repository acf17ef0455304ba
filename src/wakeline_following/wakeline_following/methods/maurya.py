"""Maurya et al.: a PI law on the cross-track error, made linear by an arcsine."""

from dataclasses import dataclass
from math import sin

from wakeline_core.parameters import Settings, parameter, tidy
from wakeline_core.signals import Reference, VehicleState
from wakeline_core.vehicle import Vehicle
from wakeline_following.method import Method, Track
from wakeline_following.methods.los import ArcsineGains


@dataclass(frozen=True)
class MauryaGains(ArcsineGains):
    k1: float = parameter(
        0.25, "1/s", above=0, published=0.14, doc="Closing speed per metre off: 2ζω."
    )
    k2: float = parameter(0.012, "1/s²", least=0, published=0.01, doc="Weight of the integral: ω².")
    anti_windup: bool = parameter(
        True, published=False, doc="Hold the integral while the law is saturated."
    )

    @classmethod
    def suited_to(cls, vehicle: Vehicle) -> Settings:
        k1 = 1 / vehicle.settling_time
        return {"k1": tidy(k1, 3), "k2": tidy(0.2 * k1**2, 4)}


class Maurya(Method[MauryaGains]):
    title = "PI law on the cross-track error; sets heading"

    def reset(self, vehicle: VehicleState, track: Track) -> None:
        self._drift = 0.0  # k2 ∫ y1 dt

    def steer(self, vehicle: VehicleState, track: Track, dt: float) -> Reference:
        """ψ = ψ_P + asin(sat(-(k1 y1 + k2 ∫ y1 dt)/u))."""
        gains, y1, u = self.gains, track.closest.cross_track, track.speed
        sine = -(gains.k1 * y1 + self._drift) / u
        if abs(sine) < sin(gains.steepest) or sine * y1 > 0 or not gains.anti_windup:
            self._drift += gains.k2 * y1 * dt
        return Reference(u, heading=track.closest.point.angle + gains.approach(sine))
