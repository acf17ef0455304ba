"""The four inner loops.

Speed, sway and yaw rate each turn a velocity into a force. Heading sits above yaw rate, so both
kinds of reference share one integrator and one anti-windup.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from math import exp, inf, sqrt
from typing import ClassVar

from wakeline_control.pid import Pid, PidGains
from wakeline_control.regulator import Regulator
from wakeline_core.autopilot import Envelope, heading_time
from wakeline_core.geometry import clamp, into_frame, wrap
from wakeline_core.hull import Axis
from wakeline_core.parameters import Settings, parameter, tidy
from wakeline_core.signals import LONGEST_STEP, Estimates, Reference, VehicleState, Wrench
from wakeline_core.vehicle import FORESIGHT, Vehicle

_WEAKEST = 0.7
"""Gusts can make the thrusters seem weaker than this, or as much stronger. A loop that believed it
would ring, or weave."""
_CRUISE, _SOFTEST = 0.5, 0.3
"""Below this share of its speed limit, a steered boat's yaw gain falls, down to this share."""
_IN_WAVES, _WAVY = 0.5, 0.03
"""Waves of so many metres yaw a hull by more than this share of its limit on yaw rate, and their
gusts call for as much. So the regulator may exceed the limit by it."""
_LEAST_LAG = 0.1
"""Seconds: a tick."""


def _velocity_gains(vehicle: Vehicle, axis: Axis, top_speed: float) -> Settings:
    kp = vehicle.loop_gain(axis)
    ki = 0.08 * (kp + axis.linear_drag) / max(vehicle.dead_time, 0.25)
    limit = 0.6 * axis.drag(top_speed)
    return {"kp": tidy(kp, 3), "ki": tidy(ki, 3), "integral_limit": tidy(limit, 3)}


@dataclass(frozen=True)
class VelocityGains(PidGains):
    prediction: float = parameter(
        FORESIGHT, least=0, most=2, doc="Act on the motion foreseen this many dead times ahead."
    )


@dataclass(frozen=True)
class SpeedGains(VelocityGains):
    """The group `speed`: from m/s to N."""

    @classmethod
    def suited_to(cls, vehicle: Vehicle) -> Settings:
        return _velocity_gains(vehicle, vehicle.hull.surge, vehicle.limits.speed)


@dataclass(frozen=True)
class SwayGains(VelocityGains):
    """The group `sway`: from m/s to N."""

    @classmethod
    def suited_to(cls, vehicle: Vehicle) -> Settings:
        return _velocity_gains(vehicle, vehicle.hull.sway, vehicle.limits.sway_speed)


@dataclass(frozen=True)
class YawRateGains(VelocityGains):
    """The group `yaw_rate`: from rad/s to N m."""

    adapt: bool = parameter(
        True, doc="Allow for how far thrust, drag and the Munk moment prove to be from the file."
    )

    @classmethod
    def suited_to(cls, vehicle: Vehicle) -> Settings:
        return _velocity_gains(vehicle, vehicle.hull.yaw, 2 * vehicle.limits.yaw_rate)


@dataclass(frozen=True)
class HeadingGains(PidGains):
    """The group `heading`: from rad to rad/s."""

    handover_time: float = parameter(
        1.0, "s", above=0, doc="Time constant of the change between heading and yaw-rate control."
    )

    @classmethod
    def suited_to(cls, vehicle: Vehicle) -> Settings:
        kp = 0.45 / max(vehicle.turn_lag, 0.4)
        return {"kp": tidy(kp, 3), "integral_limit": tidy(0.2 * vehicle.limits.yaw_rate, 3)}


class VelocityLoop(ABC):
    """Holds one body velocity, with the hull's drag and Coriolis terms fed forward.

    Thrusters answer late, so the loop acts on the velocity that the force on its way will give.
    """

    group: ClassVar[str]
    axis: ClassVar[str]
    velocity: ClassVar[str]
    """The field of the reference that it holds."""
    gains_type: ClassVar[type[VelocityGains]]

    def __init__(self, vehicle: Vehicle, settings: Settings) -> None:
        self.pid = Pid(self.gains_type.configured(self.group, vehicle, settings))
        self._vehicle, self._hull, self._dead_time = vehicle, vehicle.hull, vehicle.dead_time
        self._axis: Axis = getattr(vehicle.hull, self.axis)
        self.reset()

    def reset(self) -> None:
        self.pid.reset()
        self._measured: float | None = None
        self._expected = self._acceleration = self._on_the_way = 0.0

    def step(
        self, state: VehicleState, reference: Reference | None, achieved: Wrench, dt: float
    ) -> float:
        """The force or moment to ask for. `achieved` is what the last tick's thrust came to."""
        if reference and reference.open_loop and not (reference.by_gyro and self.axis == "yaw"):
            self.reset()
            wanted: float = getattr(reference, self.velocity)
            return self._axis.drag(wanted, reference.surge)
        if reference is None or not 0 <= dt <= LONGEST_STEP:
            self.reset()
            dt = 0.0
        return 0.0 if reference is None else self._force(state, reference, achieved, dt)

    @abstractmethod
    def _force(
        self, state: VehicleState, reference: Reference, achieved: Wrench, dt: float
    ) -> float: ...

    def _firmness(self, surge: float) -> float:
        """The share of the proportional gain that is used at this speed."""
        return 1.0

    def _control(
        self,
        wanted: float,
        measured: float,
        achieved: float,
        coupling: float,
        coupling_ahead: float,
        dt: float,
        drag: float = 1.0,
        surge: float = 0.0,
    ) -> float:
        """`coupling` is the force from the other axes, and `drag` scales the file's drag."""
        axis, pid, dead_time = self._axis, self.pid, self._dead_time
        kp, horizon = pid.gains.kp, pid.gains.prediction * dead_time
        slope = drag * axis.damping(measured, surge)
        if self._measured is None:
            self._expected, self._on_the_way = measured, achieved
        elif dt > 0:
            # Integrate only the error that the loop's own lag does not explain: no overshoot.
            lag = (axis.inertia + slope * dead_time + kp * horizon) / (slope + kp + 1e-9)
            self._expected += (wanted - self._expected) * dt / (lag + dt)
            pid.integrate(self._expected - measured, achieved, dt)
            change = measured - self._measured - self._acceleration * dt
            self._acceleration += change / (dead_time + dt)
            self._on_the_way += (achieved - self._on_the_way) * dt / (0.6 * dead_time + dt)
        self._measured = measured
        push = self._on_the_way - pid.integral + coupling - drag * axis.drag(measured, surge)
        foreseen = measured + horizon * push / (axis.inertia + horizon * slope / 2)
        forward = drag * axis.drag(wanted, surge) - coupling_ahead
        return pid.step(self._firmness(surge) * (wanted - foreseen), self._acceleration, forward)


class SpeedLoop(VelocityLoop):
    group, axis, velocity, gains_type = "speed", "surge", "surge", SpeedGains

    def _force(
        self, state: VehicleState, reference: Reference, achieved: Wrench, dt: float
    ) -> float:
        coriolis, _, _ = self._hull.coupling(state.surge, state.sway, state.yaw_rate)
        return self._control(reference.surge, state.surge, achieved.surge, coriolis, coriolis, dt)


class SwayLoop(VelocityLoop):
    group, axis, velocity, gains_type = "sway", "sway", "sway", SwayGains

    def _force(
        self, state: VehicleState, reference: Reference, achieved: Wrench, dt: float
    ) -> float:
        # The turn to come is fed forward: the measured one would land late, and cause a weave.
        _, now, _ = self._hull.coupling(state.surge, state.sway, state.yaw_rate)
        _, ahead, _ = self._hull.coupling(state.surge, state.sway, reference.yaw_rate)
        known = state.estimates  # The steady force's leeway is in the state's current.
        _, gust = into_frame(state.heading, known.gust_east, known.gust_north)
        now, ahead = now + gust, ahead + gust
        wanted = reference.sway
        return self._control(wanted, state.sway, achieved.sway, now, ahead, dt, surge=state.surge)


class YawRateLoop(VelocityLoop):
    """The Munk moment makes a slender hull directionally unstable at speed, and late thrusters
    leave little margin to hold it. So this loop alone takes the state filter's corrections.
    """

    group, axis, velocity, gains_type = "yaw_rate", "yaw", "yaw_rate", YawRateGains

    def __init__(self, vehicle: Vehicle, settings: Settings) -> None:
        self._regulator = Regulator(vehicle)
        super().__init__(vehicle, settings)

    def reset(self) -> None:
        super().reset()
        self._regulator.reset()

    def _firmness(self, surge: float) -> float:
        """Steering weakens as the boat slows, and the gyro's noise would throw it about."""
        if not self._vehicle.side_force:
            return 1.0
        return clamp(abs(surge) / (_CRUISE * self._vehicle.limits.speed), _SOFTEST, 1.0)

    def _force(
        self, state: VehicleState, reference: Reference, achieved: Wrench, dt: float
    ) -> float:
        gains, hull, known = self.pid.gains, self._hull, state.estimates
        assert isinstance(gains, YawRateGains)
        u, v, r = state.surge, state.sway, state.yaw_rate
        thrust, drag, munk, side, weather = 1.0, 1.0, hull.munk, achieved.sway, 0.0
        if known.thrust_known:
            # Much of a gust is over before the thrusters can answer it.
            u, v, weather = known.surge, known.sway, known.moment + known.gust_moment / 2
            side += known.side_force(state.heading)
        if gains.adapt:
            thrust, drag = clamp(known.turning_scale, _WEAKEST, 1 / _WEAKEST), known.yaw_drag_scale
            munk += known.extra_munk
        # Sway is foreseen twice as far as the yaw rate, which damps the hull's weave.
        # A sway loop would have stopped that sway by then.
        horizon = (1 if self._vehicle.fully_actuated else 2) * gains.prediction * self._dead_time
        _, coriolis, _ = hull.coupling(u, v, r)
        ahead = v + horizon * hull.sway.mean_acceleration(v, side + coriolis, horizon, u)
        now, soon = munk * u * v + weather, munk * u * ahead + weather
        moment = self._control(reference.yaw_rate, r, thrust * achieved.yaw, now, soon, dt, drag, u)
        if reference.ahead and known.thrust_known:
            planned, trust = self._regulator.steer(state, reference.ahead, achieved.yaw, dt)
            least, most = self._bounds(moment, reference.yaw_rate, known)
            gap = clamp(thrust * planned, least, most) - moment
            gap *= min(reference.ahead.share, trust)
            # At a bound the integral would carry it along. That is right only where a gust has
            # left the integral so far out that the bound holds the turn well short of its limit.
            short = abs(r) < self._vehicle.limits.yaw_rate * (1 + _IN_WAVES / 2)
            if least < thrust * planned < most or (short and known.wave_motion > 2 * _WAVY):
                self.pid.follow(gap, dt)
            moment += gap
        else:
            self._regulator.stand_by()
        return moment / thrust

    def _bounds(self, moment: float, wanted: float, known: Estimates) -> tuple[float, float]:
        """On the regulator: what this loop would ask for, to turn at the limit either way."""
        kp, drag, u = self.pid.gains.kp, self._axis.drag, known.surge
        limit = self._vehicle.limits.yaw_rate
        limit *= 1 + _IN_WAVES * min(known.wave_motion / _WAVY, 1.0)
        straight, reach = moment - kp * wanted - drag(wanted, u), kp * limit + drag(limit, u)
        return straight - reach, straight + reach


def velocity_loops(vehicle: Vehicle) -> list[type[VelocityLoop]]:
    """The loops for the axes that a vehicle can drive."""
    if vehicle.fully_actuated:
        return [SpeedLoop, YawRateLoop, SwayLoop]
    return [SpeedLoop, YawRateLoop]


class HeadingLoop:
    """Turns a heading into a yaw rate, and passes a yaw rate through."""

    group = "heading"

    def __init__(self, vehicle: Vehicle, settings: Settings) -> None:
        self.pid = Pid(HeadingGains.configured(self.group, vehicle, settings))
        self._limit, self._braking, self._time = vehicle.limits.yaw_rate, inf, 0.0
        self._usual_kp = float(HeadingGains.suited_to(vehicle)["kp"])
        self.reset()

    def keep_within(self, envelope: Envelope) -> None:
        """Steer through an autopilot that has these limits."""
        self._braking = envelope.yaw_acceleration
        self._time = heading_time(max(1 / envelope.yaw_bandwidth, _LEAST_LAG))

    def reset(self) -> None:
        self.pid.reset()
        self._had_heading: bool | None = None
        self._rate = self._offset = 0.0

    def step(self, state: VehicleState, reference: Reference | None, dt: float) -> Reference | None:
        """The same reference, with a yaw rate alone."""
        if reference is None or reference.open_loop:
            self.reset()
            return reference
        if not 0 <= dt <= LONGEST_STEP:
            self.reset()
            dt = 0.0
        rate, has_heading, pid = reference.yaw_rate, reference.heading is not None, self.pid
        if reference.heading is None:
            pid.reset()
        else:
            error = wrap(reference.heading - state.heading)
            pid.integrate(error, self._rate, dt)
            rate = pid.step(self._eased(error), state.yaw_rate - rate, rate)
        rate = clamp(rate, -self._limit, self._limit)
        if self._had_heading == (not has_heading):
            self._offset = self._rate - rate
        self._offset *= exp(-dt / pid.gains.handover_time)
        self._had_heading = has_heading
        self._rate = clamp(rate + self._offset, -self._limit, self._limit)
        return Reference(reference.surge, self._rate, None, reference.sway, ahead=reference.ahead)

    def _eased(self, error: float) -> float:
        """Behind an autopilot, the error that gives a rate r which can still be stopped in time.

        With a braking a and a time constant T, that is the root of |error| = r T + r²/2a.
        """
        kp = self.pid.gains.kp
        if self._braking == inf or not kp:
            return error
        time = self._time * self._usual_kp / kp
        return 2 * error / (time + sqrt(time**2 + 2 * abs(error) / self._braking)) / kp
