"""Maurya et al.: a PI law on the cross-track error, made linear by an arcsine."""

from dataclasses import dataclass
from math import asin

from wakeline_core.geometry import clamp
from wakeline_core.parameters import Parameters, Settings, parameter, tidy
from wakeline_core.signals import Reference, VehicleState
from wakeline_core.vehicle import Vehicle
from wakeline_following.method import Method, Track
from wakeline_following.methods.los import STEEPEST


@dataclass(frozen=True)
class MauryaGains(Parameters):
    k1: float = parameter(0.25, "1/s", above=0, doc="Closing speed per metre off: 2ζω.")
    k2: float = parameter(0.012, "1/s²", least=0, doc="Weight of the integral: ω².")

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
        y1, u = track.closest.cross_track, track.speed
        sine = -(self.gains.k1 * y1 + self._drift) / u
        if abs(sine) < STEEPEST or sine * y1 > 0:
            self._drift += self.gains.k2 * y1 * dt
        angle = track.closest.point.angle
        return Reference(u, heading=angle + asin(clamp(sine, -STEEPEST, STEEPEST)))
