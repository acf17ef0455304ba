"""The yaw regulator: near the path, it plans the yaw moment from the path and the loads ahead."""

from collections import deque
from math import atan2, exp

import numpy as np

from wakeline_control.lqr import MOTION, Gains, Model, design
from wakeline_core.authority import hard_over
from wakeline_core.geometry import clamp, wrap
from wakeline_core.linear import Array
from wakeline_core.signals import GUST_TIME, PathAhead, VehicleState
from wakeline_core.vehicle import Vehicle

_SHORTEST_PERIOD = 0.1
"""Seconds. Faster ticks share out the change that this period would make."""
_REDESIGN = 0.2
"""The gains are designed anew when a figure of the model has moved by this share."""
_SCHEDULING_TIME = 2.0
"""Seconds over which sway and yaw rate are averaged, to find the slope of their drag."""
_SETTLING_TIME = 2.0
"""Seconds in which the yaw rate is expected to return to that of the path."""
_THRIFT_TIME = 15.0
"""Seconds over which the activity is held to its bound."""
_FIRST_THRIFT, _MOST_THRIFT = 2.0, 10.0
"""The factor on the cost of activity that holds it there: at first, and at most."""
_LEAST_COMMAND = 0.3
"""Below this, the slope of a thrust curve says little about the commands that a turn needs."""
_STEEPEST = 0.35
"""Radians at which it closes on the path, at most."""
_LINEAR_ANGLE = 0.7
"""Radians between course and path within which the linear model holds to 10%."""


class Regulator:
    def __init__(self, vehicle: Vehicle) -> None:
        self._vehicle, (self._delay, lag) = vehicle, vehicle.turn_timing
        self._lag = max(lag, 0.01)
        self._arms = sum(abs(thruster.wrench.yaw) for thruster in vehicle.thrusters)
        self._thrift, self._period = _FIRST_THRIFT, _SHORTEST_PERIOD
        self._times: tuple[float, ...] = ()
        self.reset()

    def reset(self) -> None:
        self._sent: deque[tuple[float, float]] = deque()
        """The commands that are on their way, newest first, each with the time that it stood."""
        self._acting = self._slipping = self._turning = 0.0
        self._design: tuple[Model, Gains] | None = None

    def steer(
        self, state: VehicleState, ahead: PathAhead, last: float, dt: float
    ) -> tuple[float, float]:
        """The moment to ask for, and how far the linear model can be trusted, from 0 to 1.

        `last` is the moment that the last tick's thrust came to.
        """
        vehicle, yaw, known = self._vehicle, self._vehicle.hull.yaw, state.estimates
        speed, turning = max(known.surge, vehicle.steerage_speed), known.turning_scale / yaw.inertia
        self._remember(last, dt)
        model, gains = self._designed(state, ahead, speed, dt)

        courses = np.array(ahead.courses)
        angle = wrap(state.heading - ahead.courses[0])
        furthest = abs(_STEEPEST * gains.feedback[1] / gains.feedback[0])
        off = clamp(ahead.cross_track, -furthest, furthest)
        motion = [off, angle * speed / model.speed, known.sway, state.yaw_rate]
        ages = [(i + 0.5) * model.period for i in range(len(gains.feedback) - MOTION)]
        moments = [turning * moment for moment in (self._acting, *map(self._sent_at, ages))]
        pushes = self._pushes(state, model, courses + angle)
        change = float(gains.feedback.dot(motion + moments) + np.vdot(gains.preview, pushes))
        moment = last - change / turning * min(dt / model.period, 1.0)
        astray = abs(angle + atan2(known.sway, speed))
        trust = min(3 - 2 * astray / _LINEAR_ANGLE, known.surge / vehicle.steerage_speed - 1)
        return moment, clamp(trust, 0.0, 1.0)

    def _remember(self, moment: float, dt: float) -> None:
        sent, delay = self._sent, self._delay
        if not sent:
            self._acting = moment
        sent.appendleft((dt, moment))
        if sum(seconds for seconds, _ in sent) - sent[-1][0] > delay + 2 * max(self._period, dt):
            sent.pop()
        arrived = (self._sent_at(delay + dt / 4) + self._sent_at(delay + 3 * dt / 4)) / 2
        self._acting += (arrived - self._acting) * (1 - exp(-dt / self._lag))
        self._period += (max(dt, _SHORTEST_PERIOD) - self._period) * min(dt, 1.0)

    def _sent_at(self, age: float) -> float:
        for seconds, moment in self._sent:
            age -= seconds
            if age < 0:
                return moment
        return self._sent[-1][1]

    def _designed(
        self, state: VehicleState, ahead: PathAhead, speed: float, dt: float
    ) -> tuple[Model, Gains]:
        vehicle, (surge, sway, yaw), sent = self._vehicle, self._vehicle.hull, self._sent
        known = state.estimates
        unit = vehicle.thrusters[0]
        command = max(unit.command(surge.drag(speed) / len(vehicle.thrusters)), _LEAST_COMMAND)
        per_command = unit.slope(command) * self._arms
        if vehicle.servos:
            per_command += hard_over(vehicle, speed).yaw
        if len(sent) > 1 and dt > 0:
            rate = (sent[0][1] - sent[1][1]) / (per_command * dt)
            excess = min((rate / ahead.activity) ** 2 - 1, 10.0)
            self._thrift = clamp(self._thrift * (1 + excess * dt / _THRIFT_TIME), 1.0, _MOST_THRIFT)
        share = dt / (dt + _SCHEDULING_TIME)
        self._slipping += share * (abs(known.sway) - self._slipping)
        self._turning += share * (abs(state.yaw_rate) - self._turning)
        model = Model(
            speed,
            *vehicle.hull.turning_slopes(speed, self._slipping, self._turning, known.mismatch),
            self._delay,
            self._lag,
            self._period,
            self._thrift * ahead.effort * yaw.inertia / (per_command * known.turning_scale),
            ahead.damping,
            vehicle.side_force * yaw.inertia / sway.inertia,
        )
        if ahead.times != self._times:
            self._times, self._design, times = ahead.times, None, np.array(ahead.times)
            middles, self._spans = (times[1:] + times[:-1]) / 2, np.diff(times)
            self._gust, self._settling = (
                np.exp(middles / -GUST_TIME),
                np.exp(middles / -_SETTLING_TIME),
            )
        if self._design is None or any(
            abs(new - old) > _REDESIGN * abs(old) + 0.002
            for new, old in zip(model, self._design[0], strict=True)
        ):
            self._design = model, design(model, np.array(ahead.times))
        return self._design

    def _pushes(self, state: VehicleState, model: Model, headings: Array) -> Array:
        """On θ̇, v̇ and ṙ: the path's turn, the disturbances, and what is not linear."""
        known, gust = state.estimates, self._gust
        turn, headings = np.diff(headings) / self._spans, (headings[1:] + headings[:-1]) / 2
        v, r = known.sway, turn + self._settling * (state.yaw_rate - turn[0])
        force = (known.force_north + gust * known.gust_north) * np.cos(headings)
        force -= (known.force_east + gust * known.gust_east) * np.sin(headings)
        loads = 0.0, force, known.moment + gust * known.gust_moment
        _, dv, dr = self._vehicle.hull.accelerations(known.surge, v, r, loads, known.mismatch)
        return np.array(
            [-turn, dv - model.v_v * v - model.v_r * r, dr - model.r_v * v - model.r_r * r]
        )
