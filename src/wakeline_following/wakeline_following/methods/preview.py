"""Preview: invert the vehicle's model along the path ahead, as the filter has corrected it."""

from cmath import rect
from dataclasses import dataclass, replace
from itertools import pairwise
from math import acos, atan, atan2, copysign, cos, exp, inf, radians, remainder, sin, tau

from wakeline_core.autopilot import heading_time
from wakeline_core.geometry import clamp, into_frame, out_of_frame, wrap
from wakeline_core.parameters import Parameters, Settings, parameter, tidy
from wakeline_core.signals import PathAhead, Reference, VehicleState
from wakeline_core.vehicle import Vehicle
from wakeline_following.compensation import through_water
from wakeline_following.method import Method, Track

_STEEPEST = cos(1.3)
"""Short of a right angle, so that progress never stops."""
_SMALL = 0.05
"""Radians of heading error. Larger ones are left to the heading loop."""
_ATHWART, _FADING = radians(50), radians(15)
"""Beyond this angle between heading and path, and over so much more, the regulator gives up the
cross-track error and keeps the planned velocity instead."""
_USUAL_UPSET = 0.5
"""Metres of error that must be mended within the autopilot's limit on yaw acceleration."""
_GENTLER, _FINDING_WAVES = 0.7, 12.0
"""A boat that gathers way meets the waves at a new frequency, and for so many seconds the filter
takes them for drift. An autopilot is too late to chase them, so closing takes this much longer."""
_TIMES = tuple(round(10 * (i / 11) ** 1.7, 1) for i in range(12))
"""Seconds from now at which the regulator is told the path: closest where it matters most."""
_CATCHING_UP = 3.0
"""Seconds in which the speed is expected to return to the plan's."""
_STRETCHES = [(b - a, exp(-b / _CATCHING_UP)) for a, b in pairwise((0.0, *_TIMES))]
"""The seconds up to each of the times, and the share of an excess of speed that is then left."""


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
    stiffness: float = parameter(
        0.3, "1/s", least=0, doc="Turn rate per radian of small heading error, beside the loop's."
    )
    effort: float = parameter(
        0.04,
        "m s",
        least=1e-4,
        most=100,
        doc="The error that costs as much as commands that change by 1 a second.",
    )
    activity: float = parameter(
        0.3,
        "1/s",
        least=0.01,
        doc="Steering costs more while its RMS rate of change exceeds this.",
    )
    damping: float = parameter(
        0.5, "s", least=0, most=100, doc="The error that costs as much as 1 m/s across the path."
    )
    reach: float = parameter(
        2.0, "m", least=0, doc="This near the path, the yaw regulator steers. 0 is never."
    )

    @classmethod
    def suited_to(cls, vehicle: Vehicle) -> Settings:
        speed = 0.4 * vehicle.limits.speed
        # A hull that is kept from slipping answers its heading sooner, and needs no more.
        stiffness = 0.0 if vehicle.fully_actuated else 0.2 / max(vehicle.turn_lag, 0.4)
        return {
            "closing_time": tidy(0.5 * vehicle.settling_time, 2),
            "anticipation": 0.0 if vehicle.ideal else tidy(0.25 * vehicle.settling_time, 2),
            "turn_lag": tidy(vehicle.turn_lag, 2),
            "speed_lag": tidy(vehicle.loop_lag(vehicle.hull.surge, speed), 2),
            "stiffness": tidy(stiffness, 3),
        }


class Preview(Method[PreviewGains]):
    title = "Looks ahead through the vehicle's model, as corrected; sets heading"
    kinematic = False

    def __init__(self, gains: PreviewGains, vehicle: Vehicle) -> None:
        super().__init__(gains, vehicle)
        own = replace(vehicle, limits=replace(vehicle.limits, yaw_bandwidth=inf))  # No autopilot.
        self._usual_closing_time = float(PreviewGains.suited_to(own)["closing_time"])
        self._usual_lag, self._under_way = own.turn_lag, inf

    def reset(self, vehicle: VehicleState, track: Track) -> None:
        self._under_way = 0.0 if vehicle.surge < track.speed / 2 else inf

    def steer(self, vehicle: VehicleState, track: Track, dt: float) -> Reference:
        self._under_way += dt
        gains, known = self._suited_gains(vehicle, track.speed), vehicle.estimates.thrust_known
        surge, rate, heading = self._guidance(gains, vehicle, track)
        _, point, _, off = track.closest
        modelled = known and not (self.vehicle.fully_actuated or self.vehicle.crab)
        if not (modelled and abs(off) < 1.5 * gains.reach):
            return Reference(surge, rate, heading)
        # The regulator's time constant goes about as the third root of its effort.
        effort = gains.effort * (gains.closing_time / self._usual_closing_time) ** 3
        share = min(3 - 2 * abs(off) / gains.reach, 1.0)
        # Pointing far into a current, the heading sets the pace, and the surge mends the error.
        crab = through_water(self.vehicle, vehicle, point.angle, track.speed)[0] - point.angle
        athwart = clamp((abs(crab) - _ATHWART) / _FADING, 0.0, 1.0)
        off, courses = (1 - athwart) * off, self._courses(vehicle, track, athwart)
        activity = gains.activity * (1 + vehicle.estimates.heaviness(self.vehicle.hull))
        ahead = PathAhead(off, _TIMES, courses, share, effort, gains.damping, activity)
        return Reference(surge, rate, heading, ahead=ahead)

    def _courses(self, state: VehicleState, track: Track, athwart: float) -> tuple[float, ...]:
        """χ, the direction through the water that keeps to the path, at each of the times."""
        known, (path, (progress, point, _, _), speed, speed_at, *_) = state.estimates, track
        current, angle = complex(known.current_east, known.current_north), point.angle
        flow = current * rect(1.0, -angle)  # Along the path + across it j.
        pace = max(into_frame(angle - state.heading, known.surge, known.sway)[0] + flow.real, 0.0)
        pace += athwart * (speed - pace)
        excess, slowest, courses = pace - speed, min(self.vehicle.steerage_speed, speed), []
        for seconds, left in _STRETCHES:
            progress += pace * seconds
            if turn := remainder(path.angle_at(progress) - angle, tau):
                angle += turn
                flow = current * rect(1.0, -angle)
            pace = speed_at(progress) + excess * left
            pace = pace if pace > 0 else 0.0
            ahead = pace - flow.real
            courses.append(angle - atan2(flow.imag, ahead if ahead > slowest else slowest))
        return tuple(courses)

    def _suited_gains(self, state: VehicleState, speed: float) -> PreviewGains:
        """An autopilot turns later than Wakeline's own loops, and leaves no room for stiffness."""
        gains, vehicle = self.gains, self.vehicle
        if not vehicle.behind_autopilot:
            return gains
        speed, limits = max(speed, vehicle.steerage_speed), vehicle.limits
        turning, slipping = heading_time(vehicle.turn_lag), vehicle.slip_lag(speed, 0.0)
        slewing = (_USUAL_UPSET / (speed * limits.yaw_acceleration)) ** (1 / 3)
        closing = max(1.5 * (turning + slipping), slewing)
        if state.estimates.wave_motion:
            closing *= 1 + _GENTLER * clamp(2 - 2 * self._under_way / _FINDING_WAVES, 0.0, 1.0)
        # Those that the user has set keep their ratio to the usual ones.
        return replace(
            gains,
            closing_time=closing * gains.closing_time / self._usual_closing_time,
            anticipation=(turning + 1.7 * slipping) * gains.anticipation / self._usual_closing_time,
            turn_lag=gains.turn_lag + vehicle.turn_lag - self._usual_lag,
            stiffness=0.0,
        )

    def _guidance(
        self, gains: PreviewGains, state: VehicleState, track: Track
    ) -> tuple[float, float, float]:
        """The speed, yaw rate and heading that lead to the path and along it, from anywhere."""
        path, (progress, (_, _, angle, curvature), _, off), speed, speed_at, *_ = track
        vehicle, flow = self.vehicle, self._with_drift(state)
        _, port = into_frame(angle - state.heading, state.surge, state.sway)
        _, across = into_frame(angle, state.current_east, state.current_north)
        approach = self._approach(gains, off + gains.anticipation * (port + across), speed)
        now, surge = through_water(vehicle, flow, angle + approach, speed)
        along = surge * cos(state.heading - angle)
        along += into_frame(angle, flow.current_east, flow.current_north)[0]
        pace = max(along, 0.0) / max(1 - curvature * off, 0.5)
        # In a current, a change of speed is a change of heading too.
        h, lag = gains.easing, gains.turn_lag
        steady = speed_at(progress + pace * (lag + 2 * h)) == speed

        def direction(ahead: float) -> float:
            """χ, the direction of the velocity through the water, so many seconds from now."""
            there = progress + pace * ahead
            turn = wrap(path.angle_at(there) - angle)
            if steady and not turn:
                return now
            then = speed if steady else speed_at(there)
            return through_water(vehicle, flow, angle + turn + approach, then)[0]

        # ψ(t) = χ(t) + lead χ̇(t - late) inverts the sway equation, and r(t) = ψ̇(t + lag).
        heading, rate = now, (direction(lag + h) - direction(lag - h)) / (2 * h)
        lead, late = self._slip_times(surge, rate, state.estimates.sway_drag_scale)
        if lead:
            heading += lead * (direction(h - late) - direction(-h - late)) / (2 * h)
            t = lag - late
            bend = direction(t - 2 * h) - 2 * direction(t) + direction(t + 2 * h)
            rate += lead * bend / (2 * h) ** 2

        # Short of its speed, the vehicle must point further into the current to stem it.
        shortfall = clamp(surge / max(state.surge, 1e-3) - 1, -0.3, 0.3)
        crab = now - angle - approach
        heading += shortfall * sin(crab) * cos(crab)
        rate += gains.stiffness * clamp(wrap(heading - state.heading), -_SMALL, _SMALL)

        soon = progress + pace * gains.speed_lag
        _, surge = through_water(vehicle, flow, path.angle_at(soon) + approach, speed_at(soon))
        return surge, rate, heading

    def _with_drift(self, state: VehicleState) -> VehicleState:
        """With all the sway that no turn explains counted as current."""
        known, hull = state.estimates, self.vehicle.hull
        drift = state.sway - known.sway + known.leeway(hull, state.heading)
        if abs(drift) < 1e-9:
            return state
        east, north = out_of_frame(state.heading, 0.0, drift)
        east, north = state.current_east + east, state.current_north + north
        return replace(state, current_east=east, current_north=north)

    def _approach(self, gains: PreviewGains, off: float, speed: float) -> float:
        """The course to close on the path, from its direction: no steeper than a turn can undo."""
        vehicle = self.vehicle
        speed = max(speed, 2 * vehicle.steerage_speed)
        radius = speed * max(2 / vehicle.limits.yaw_rate, 2 * vehicle.settling_time)
        radius = max(radius, 1.5 * vehicle.turning_radius)
        steepest = acos(max(1 - abs(off) / radius, _STEEPEST))
        return -copysign(min(atan(abs(off) / (gains.closing_time * speed)), steepest), off)

    def _slip_times(self, speed: float, yaw_rate: float, drag: float) -> tuple[float, float]:
        """How far the heading leads the course in a turn, and how late that lead may come."""
        (surge, sway, _), scale = self.vehicle.hull, 1 / drag
        lead = scale * self.vehicle.slip_lag(speed, scale * yaw_rate)
        return lead, lead and lead * clamp(sway.inertia / surge.inertia - 1, 0.0, 1.0)
