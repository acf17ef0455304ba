"""The four inner loops.

Speed, sway and yaw rate each turn a velocity into a force. Heading sits above yaw rate, so both
kinds of reference share one integrator and one anti-windup.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from math import exp
from typing import ClassVar

from wakeline_control.adaptation import ResponseLearner
from wakeline_control.pid import Pid, PidGains
from wakeline_core.geometry import clamp, wrap
from wakeline_core.parameters import Settings, parameter
from wakeline_core.signals import LONGEST_STEP, Reference, VehicleState, Wrench
from wakeline_core.vehicle import Axis, Vehicle


def _velocity_gains(vehicle: Vehicle, axis: Axis, top_speed: float, kp: float = 0.0) -> Settings:
    kp = kp or vehicle.loop_gain(axis)
    ki = 0.08 * (kp + axis.linear_drag) / max(vehicle.dead_time, 0.25)
    limit = 0.6 * axis.drag(top_speed)
    return {"kp": round(kp, 3), "ki": round(ki, 3), "integral_limit": round(limit, 3)}


@dataclass(frozen=True)
class SpeedGains(PidGains):
    """The group `speed`: from m/s to N."""

    @classmethod
    def suited_to(cls, vehicle: Vehicle) -> Settings:
        return _velocity_gains(vehicle, vehicle.hull.surge, vehicle.limits.speed)


@dataclass(frozen=True)
class SwayGains(PidGains):
    """The group `sway`: from m/s to N."""

    @classmethod
    def suited_to(cls, vehicle: Vehicle) -> Settings:
        return _velocity_gains(vehicle, vehicle.hull.sway, vehicle.limits.sway_speed)


@dataclass(frozen=True)
class YawRateGains(PidGains):
    """The group `yaw_rate`: from rad/s to N m."""

    prediction: float = parameter(
        0.85, least=0, most=2, doc="Act on the motion foreseen this many dead times ahead."
    )
    adapt: bool = parameter(
        True, doc="Learn under way how much stronger or weaker thrust and drag are than the file's."
    )

    @classmethod
    def suited_to(cls, vehicle: Vehicle) -> Settings:
        top = 2 * vehicle.limits.yaw_rate
        return _velocity_gains(vehicle, vehicle.hull.yaw, top, vehicle.turn_gain)


@dataclass(frozen=True)
class HeadingGains(PidGains):
    """The group `heading`: from rad to rad/s."""

    handover_time: float = parameter(
        1.0, "s", above=0, doc="Time constant of the change between heading and yaw-rate control."
    )

    @classmethod
    def suited_to(cls, vehicle: Vehicle) -> Settings:
        kp = 0.45 / max(vehicle.turn_lag, 0.4)
        return {"kp": round(kp, 3), "integral_limit": round(0.2 * vehicle.limits.yaw_rate, 3)}


class VelocityLoop(ABC):
    """Holds one body velocity, with the hull's drag and Coriolis terms fed forward."""

    group: ClassVar[str]
    axis: ClassVar[str]
    gains_type: ClassVar[type[PidGains]]

    def __init__(self, vehicle: Vehicle, settings: Settings) -> None:
        self.pid = Pid(self.gains_type.configured(self.group, vehicle, settings))
        self._vehicle, self._hull, self._dead_time = vehicle, vehicle.hull, vehicle.dead_time
        self._index = Wrench._fields.index(self.axis)
        self._axis = vehicle.hull[self._index]
        self.reset()

    def reset(self) -> None:
        self.pid.reset()
        self._measured: float | None = None
        self._expected = self._acceleration = 0.0

    def step(
        self, state: VehicleState, reference: Reference | None, achieved: Wrench, dt: float
    ) -> float:
        """The force or moment to ask for. `achieved` is what the last tick's thrust came to."""
        if reference is None or not 0 <= dt <= LONGEST_STEP:
            self.reset()
        if reference is None:
            return 0.0
        return self._force(state, reference, achieved[self._index], dt)

    @abstractmethod
    def _force(
        self, state: VehicleState, reference: Reference, achieved: float, dt: float
    ) -> float: ...

    def _observe(
        self, wanted: float, measured: float, achieved: float, dt: float, horizon: float = 0.0
    ) -> None:
        """Bring the integral and the measured acceleration up to date."""
        if self._measured is None:
            self._expected = measured
        elif dt > 0:
            # Integrate only the error that the loop's own lag does not explain: no overshoot.
            axis, kp = self._axis, self.pid.gains.kp
            slope = axis.damping(measured)
            lag = (axis.inertia + slope * self._dead_time + kp * horizon) / (slope + kp + 1e-9)
            self._expected += (wanted - self._expected) * dt / (lag + dt)
            self.pid.integrate(self._expected - measured, achieved, dt)
            change = measured - self._measured - self._acceleration * dt
            self._acceleration += change / (self._dead_time + dt)
        self._measured = measured


class SpeedLoop(VelocityLoop):
    group, axis, gains_type = "speed", "surge", SpeedGains

    def _force(
        self, state: VehicleState, reference: Reference, achieved: float, dt: float
    ) -> float:
        self._observe(reference.surge, state.surge, achieved, dt)
        coriolis = self._hull.sway.inertia * state.sway * state.yaw_rate
        forward = self._axis.drag(reference.surge) - coriolis
        return self.pid.step(reference.surge - state.surge, self._acceleration, forward)


class SwayLoop(VelocityLoop):
    group, axis, gains_type = "sway", "sway", SwayGains

    def _force(
        self, state: VehicleState, reference: Reference, achieved: float, dt: float
    ) -> float:
        self._observe(reference.sway, state.sway, achieved, dt)
        coriolis = self._hull.surge.inertia * state.surge * state.yaw_rate
        forward = self._axis.drag(reference.sway) + coriolis
        return self.pid.step(reference.sway - state.sway, self._acceleration, forward)


class YawRateLoop(VelocityLoop):
    """The Munk moment makes a slender hull directionally unstable at speed, and late thrusters
    leave little margin to hold it. So this loop foresees the dead time, and adapts its model.
    """

    group, axis, gains_type = "yaw_rate", "yaw", YawRateGains

    def reset(self) -> None:
        super().reset()
        self.learnt = ResponseLearner(self._vehicle, self._axis)
        self._on_the_way = 0.0

    def _force(
        self, state: VehicleState, reference: Reference, achieved: float, dt: float
    ) -> float:
        pid, (surge, sway, yaw), learnt = self.pid, self._hull, self.learnt
        assert isinstance(pid.gains, YawRateGains)
        u, v, r = state.surge, state.sway, state.yaw_rate
        munk = (surge.inertia - sway.inertia) * u
        thrust, drag = (learnt.thrust, learnt.drag) if pid.gains.adapt else (1.0, 1.0)
        if self._measured is not None and dt > 0:
            learnt.step(self._measured, r, achieved, munk * v, dt)
            self._on_the_way += (achieved - self._on_the_way) * dt / (0.6 * self._dead_time + dt)
        horizon = pid.gains.prediction * self._dead_time
        self._observe(reference.yaw_rate, r, thrust * achieved, dt, horizon)

        # Trapezoidal steps, which stay sound when the hull is quicker than its thrusters.
        # Sway is foreseen twice as far, which damps the hull's weave at speed.
        moment = thrust * self._on_the_way - pid.integral + munk * v - drag * yaw.drag(r)
        r += horizon * moment / (yaw.inertia + horizon * drag * yaw.damping(r) / 2)
        if not self._vehicle.fully_actuated:
            slip = surge.inertia * u * state.yaw_rate + sway.drag(v)
            v -= 2 * horizon * slip / (sway.inertia + horizon * sway.damping(v))
        forward = drag * yaw.drag(reference.yaw_rate) - munk * v
        return pid.step(reference.yaw_rate - r, self._acceleration, forward) / thrust


def velocity_loops(vehicle: Vehicle) -> list[type[VelocityLoop]]:
    """The loops for the axes that a vehicle can drive."""
    return [SpeedLoop, YawRateLoop, *([SwayLoop] if vehicle.fully_actuated else [])]


class HeadingLoop:
    """Turns a heading into a yaw rate, and passes a yaw rate through."""

    group = "heading"

    def __init__(self, vehicle: Vehicle, settings: Settings) -> None:
        self.pid = Pid(HeadingGains.configured(self.group, vehicle, settings))
        self._limit = vehicle.limits.yaw_rate
        self.reset()

    def reset(self) -> None:
        self.pid.reset()
        self._had_heading: bool | None = None
        self._rate = self._offset = 0.0

    def step(self, state: VehicleState, reference: Reference | None, dt: float) -> Reference | None:
        """The same reference, with a yaw rate alone."""
        if reference is None or not 0 <= dt <= LONGEST_STEP:
            self.reset()
            dt = 0.0
        if reference is None:
            return None
        rate, has_heading, pid = reference.yaw_rate, reference.heading is not None, self.pid
        if reference.heading is None:
            pid.reset()
        else:
            error = wrap(reference.heading - state.heading)
            pid.integrate(error, self._rate, dt)
            rate = pid.step(error, state.yaw_rate - rate, rate)
        rate = clamp(rate, -self._limit, self._limit)
        if self._had_heading == (not has_heading):
            self._offset = self._rate - rate
        assert isinstance(pid.gains, HeadingGains)
        self._offset *= exp(-dt / pid.gains.handover_time)
        self._had_heading = has_heading
        self._rate = clamp(rate + self._offset, -self._limit, self._limit)
        return Reference(reference.surge, self._rate, None, reference.sway)
