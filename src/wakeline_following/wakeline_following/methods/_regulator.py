"""Near the path, `preview` plans the yaw moment itself, from the state filter's estimates."""

from collections import deque
from math import atan2, exp

import numpy as np

from wakeline_core.authority import hard_over
from wakeline_core.estimates import GUST_TIME, Estimates
from wakeline_core.geometry import clamp, into_frame, wrap
from wakeline_core.linear import Array
from wakeline_core.signals import VehicleState
from wakeline_core.vehicle import Vehicle
from wakeline_following.method import Track
from wakeline_following.methods._lqr import MOTION, Gains, Model, design

_SHORTEST_PERIOD = 0.1
"""Seconds. Faster ticks share out the change that this period would make."""
_REDESIGN = 0.2
"""The gains are designed anew when a figure of the model has moved by this share."""
_SCHEDULING_TIME = 2.0
"""Seconds over which sway and yaw rate are averaged, to find the slope of their drag."""
_SETTLING_TIME = 2.0
"""Seconds in which the yaw rate is expected to return to that of the path."""
_CATCHING_UP = 3.0
"""The same for the speed, and the plan's."""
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
        self.reset()

    def reset(self) -> None:
        self._sent: deque[tuple[float, float]] = deque()
        """The commands that are on their way, newest first, each with the time that it stood."""
        self._acting = self._slipping = self._turning = 0.0
        self._design: tuple[Model, Gains] | None = None

    def steer(
        self,
        state: VehicleState,
        known: Estimates,
        track: Track,
        costs: tuple[float, float, float],
        dt: float,
    ) -> tuple[float, float]:
        """The moment to ask for, and how far the linear model can be trusted, from 0 to 1.

        `costs` are `preview`'s effort, damping and activity.
        """
        vehicle, yaw = self._vehicle, self._vehicle.hull.yaw
        speed, turning = max(known.surge, vehicle.steerage_speed), known.turning_scale / yaw.inertia
        self._remember(known.commanded_moment, dt)
        model, gains = self._designed(known, speed, state.yaw_rate, costs, dt)

        courses = self._courses(state, known, track, gains.times)
        angle = wrap(state.heading - courses[0])
        furthest = abs(_STEEPEST * gains.feedback[1] / gains.feedback[0])
        off = clamp(track.closest.cross_track, -furthest, furthest)
        motion = [off, angle * speed / model.speed, known.sway, state.yaw_rate]
        ages = [(i + 0.5) * model.period for i in range(len(gains.feedback) - MOTION)]
        moments = [turning * moment for moment in (self._acting, *map(self._sent_at, ages))]
        pushes = self._pushes(known, model, gains.times, courses + angle, state.yaw_rate)
        change = float(gains.feedback.dot(motion + moments) + np.vdot(gains.preview, pushes))
        moment = known.commanded_moment - change / turning * min(dt / model.period, 1.0)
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
        self,
        known: Estimates,
        speed: float,
        yaw_rate: float,
        costs: tuple[float, float, float],
        dt: float,
    ) -> tuple[Model, Gains]:
        vehicle, (surge, sway, yaw), sent = self._vehicle, self._vehicle.hull, self._sent
        effort, damping, activity = costs
        unit = vehicle.thrusters[0]
        command = max(unit.command(surge.drag(speed) / len(vehicle.thrusters)), _LEAST_COMMAND)
        per_command = unit.slope(command) * self._arms
        if vehicle.servos:
            per_command += hard_over(vehicle, speed).yaw
        if len(sent) > 1 and dt > 0:
            rate = (sent[0][1] - sent[1][1]) / (per_command * dt)
            excess = min((rate / activity) ** 2 - 1, 10.0)
            self._thrift = clamp(self._thrift * (1 + excess * dt / _THRIFT_TIME), 1.0, _MOST_THRIFT)
        share = dt / (dt + _SCHEDULING_TIME)
        self._slipping += share * (abs(known.sway) - self._slipping)
        self._turning += share * (abs(yaw_rate) - self._turning)
        model = Model(
            speed,
            speed * surge.inertia / sway.inertia,
            known.sway_drag_scale * sway.damping(self._slipping, speed) / sway.inertia,
            speed * known.munk / yaw.inertia,
            known.yaw_drag_scale * yaw.damping(self._turning, speed) / yaw.inertia,
            self._delay,
            self._lag,
            self._period,
            self._thrift * effort * yaw.inertia / (per_command * known.turning_scale),
            damping,
            vehicle.side_force * yaw.inertia / sway.inertia,
        )
        if self._design is None or any(
            abs(new - old) > _REDESIGN * abs(old) + 0.002
            for new, old in zip(model, self._design[0], strict=True)
        ):
            self._design = model, design(model)
        return self._design

    def _courses(self, state: VehicleState, known: Estimates, track: Track, times: Array) -> Array:
        """χ, the direction through the water that keeps to the path, at each time from now."""
        vehicle, (progress, point, _, _) = self._vehicle, track.closest
        current, angle = (known.current_east, known.current_north), point.angle
        pace = into_frame(angle - state.heading, known.surge, known.sway)[0]
        pace = max(pace + into_frame(angle, *current)[0], 0.0)
        excess = pace - track.speed
        courses, before = [], 0.0
        for time in times.tolist():
            progress += pace * (time - before)
            angle += wrap(track.path.at(progress).angle - angle)
            pace, before = (
                max(track.speed_at(progress) + excess * exp(-time / _CATCHING_UP), 0.0),
                time,
            )
            with_us, across = into_frame(angle, *current)
            courses.append(angle - atan2(across, max(pace - with_us, vehicle.steerage_speed)))
        return np.array(courses)

    def _pushes(
        self, known: Estimates, model: Model, times: Array, headings: Array, yaw_rate: float
    ) -> Array:
        """On θ̇, v̇ and ṙ: the path's turn, the disturbances, and what is not linear."""
        surge, sway, yaw = self._vehicle.hull
        u, v = known.surge, known.sway
        turn = (headings[1:] - headings[:-1]) / (times[1:] - times[:-1])
        times, headings = (times[1:] + times[:-1]) / 2, (headings[1:] + headings[:-1]) / 2
        gust = np.exp(times / -GUST_TIME)
        r = turn + np.exp(times / -_SETTLING_TIME) * (yaw_rate - turn[0])
        force = (known.force_north + gust * known.gust_north) * np.cos(headings)
        force -= (known.force_east + gust * known.gust_east) * np.sin(headings)
        force -= known.sway_drag_scale * sway.drag(v, u) + surge.inertia * u * r
        moment = known.moment + known.munk * u * v + gust * known.gust_moment
        moment -= known.yaw_drag_scale * yaw.drag(r, u)
        on_sway = force / sway.inertia + model.sway_damping * v + model.slip * r
        on_rate = moment / yaw.inertia - model.munk * v + model.yaw_damping * r
        return np.array([-turn, on_sway, on_rate])
