"""Preview: invert the vehicle's model along the path ahead, and learn what the model gets wrong."""

from dataclasses import dataclass
from math import atan, cos, sin

from wakeline_core.geometry import clamp, wrap
from wakeline_core.parameters import Parameters, Settings, parameter
from wakeline_core.signals import Reference, VehicleState
from wakeline_core.vehicle import Vehicle
from wakeline_following.compensation import through_water
from wakeline_following.method import Method, Track
from wakeline_following.methods._motion import Motion


@dataclass(frozen=True)
class PreviewGains(Parameters):
    closing_time: float = parameter(
        2.5, "s", above=0, doc="Time constant of the return to the path. Longer is gentler."
    )
    anticipation: float = parameter(
        1.0, "s", least=0, doc="Steer on the cross-track error foreseen this far ahead."
    )
    turn_lag: float = parameter(
        0.8, "s", least=0, doc="Turns are asked for this early: the yaw-rate loop's lag."
    )
    speed_lag: float = parameter(
        1.0, "s", least=0, doc="Changes of speed are asked for this early: the speed loop's lag."
    )
    easing: float = parameter(
        0.4, "s", least=0.05, doc="A sudden bend is spread over this long, to either side."
    )
    smoothing: float = parameter(
        2.0, "s", least=0, doc="Position and heading are averaged over this long."
    )
    drift_time: float = parameter(
        3.0, "s", least=0.1, doc="How soon a sideways drift, as from wind, is learnt."
    )

    @classmethod
    def suited_to(cls, vehicle: Vehicle) -> Settings:
        speed = 0.4 * vehicle.limits.speed
        return {
            "closing_time": round(0.6 * vehicle.settling_time, 2),
            "anticipation": 0.0 if vehicle.ideal else round(0.25 * vehicle.settling_time, 2),
            "turn_lag": round(vehicle.turn_lag, 2),
            "speed_lag": round(vehicle.loop_lag(vehicle.hull.surge, speed), 2),
        }


class Preview(Method[PreviewGains]):
    title = "Looks ahead through the vehicle's model, and adapts it; sets heading"
    kinematic = False

    def __init__(self, gains: PreviewGains, vehicle: Vehicle) -> None:
        super().__init__(gains, vehicle)
        self._motion = Motion(vehicle)

    def reset(self, vehicle: VehicleState, track: Track) -> None:
        self._motion.reset(vehicle, track.closest)

    def steer(self, vehicle: VehicleState, track: Track, dt: float) -> Reference:
        gains, motion, (progress, point, _, _) = self.gains, self._motion, track.closest
        motion.step(vehicle, track.closest, gains.smoothing, gains.drift_time, dt)

        # Every push that the model does not explain is treated as more current.
        drift, bias = motion.sway.drift, motion.bias
        flow = vehicle._replace(
            current_east=vehicle.current_east
            - drift * sin(motion.heading)
            - bias * sin(point.angle),
            current_north=vehicle.current_north
            + drift * cos(motion.heading)
            + bias * cos(point.angle),
        )
        along = (
            motion.surge * cos(motion.heading - point.angle)
            + flow.current_east * cos(point.angle)
            + flow.current_north * sin(point.angle)
        )
        foreseen = motion.cross_track + gains.anticipation * motion.cross_speed
        reach = gains.closing_time * max(track.speed, along, 2 * self.vehicle.steerage_speed)
        approach = -atan(foreseen / reach)
        pace = max(along, 0.0) / max(1 - point.curvature * motion.cross_track, 0.5)

        def direction(ahead: float) -> float:
            """Of the velocity through the water, so many seconds from now."""
            course = point.angle + wrap(track.path.at(progress + pace * ahead).angle - point.angle)
            return through_water(self.vehicle, flow, course + approach, track.speed)[0]

        now, surge = through_water(self.vehicle, flow, point.angle + approach, track.speed)
        h, lag = gains.easing, gains.turn_lag
        rate = (direction(lag + h) - direction(lag - h)) / (2 * h)
        lead, late = self._slip_times(surge, rate)
        heading = now
        if lead:
            heading += lead * (direction(h - late) - direction(-h - late)) / (2 * h)
            before, middle, after = (direction(lag - late + t) for t in (-2 * h, 0.0, 2 * h))
            rate += lead * (before - 2 * middle + after) / (2 * h) ** 2

        # Short of its speed, the vehicle must point further into the current to stem it.
        shortfall = clamp(surge / max(motion.surge, 1e-3) - 1, -0.3, 0.3)
        crab = now - point.angle - approach
        heading += shortfall * sin(crab) * cos(crab)

        soon = progress + pace * gains.speed_lag
        course = track.path.at(soon).angle + approach
        _, surge = through_water(self.vehicle, flow, course, track.speed_at(soon))
        # The heading loop sees the raw heading; this cancels its noise.
        return Reference(surge, rate, heading + HN[0] * wrap(vehicle.heading - motion.heading))

    def _slip_times(self, speed: float, yaw_rate: float) -> tuple[float, float]:
        """ψ(t) = χ(t) + lead · χ̇(t - late) inverts the sway equation, to second order."""
        surge, sway, _ = self.vehicle.hull
        lead = self.vehicle.slip_lag(speed, yaw_rate * self._motion.sway.scale)
        lead *= self._motion.sway.scale
        return lead, lead and lead * (sway.inertia / surge.inertia - 1)
HN=[0.0]
