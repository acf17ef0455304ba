"""The yaw regulator: near the path, it plans the yaw moment from the path and the loads ahead."""

from collections import deque
from functools import lru_cache
from math import atan2, exp
from operator import mul
from typing import Any, NamedTuple

import casadi as ca
import numpy as np

from wakeline_control.lqr import MOTION, Model, design
from wakeline_core.authority import hard_over
from wakeline_core.geometry import clamp, wrap
from wakeline_core.hull import Mismatch
from wakeline_core.signals import GUST_TIME, PathAhead, VehicleState
from wakeline_core.symbolic import HULL_FIGURES, Buffered, figures_of, function_of, hull_of
from wakeline_core.vehicle import Vehicle

_SHORTEST_PERIOD = 0.1
"""Seconds. Faster ticks share out the change that this period would make."""
_REDESIGN = 0.2
"""The gains are designed anew when a figure of the model has moved by this share."""
_SETTLING_TIME = 2.0
"""Seconds in which the yaw rate is expected to return to that of the path. Sway and yaw rate are
averaged over as long, to find the slope of their drag."""
_THRIFT_TIME = 6.0
"""Seconds over which the activity is held to its bound."""
_LEAST_THRIFT, _FIRST_THRIFT, _MOST_THRIFT = 0.25, 4.0, 10.0
"""The factor on the cost of activity that holds it there."""
_CHOP = 0.015
"""Metres of wave motion, above which errors are put down to the sea."""
_TOLERABLE, _MOST_URGENCY, _SEA_TIME = 0.05, 2.0, 20.0
"""A greater mean error, in metres, raises the bound by up to this factor. The mean is over so many
seconds, which is a few groups of waves."""
_LEAST_COMMAND = 0.3
"""Below this, the slope of a thrust curve says little about the commands that a turn needs."""
_LINEAR_ANGLE = 0.7
"""Radians between course and path within which the linear model holds to 10%. It closes on the
path at no more than half of this, and no more steeply than it can turn back."""


class _Design(NamedTuple):
    model: Model
    ages: list[float]
    """Of the commands on their way that are among its states, s."""
    factors: list[float]
    """On the states, and then on the pushes."""


class Regulator:
    def __init__(self, vehicle: Vehicle) -> None:
        self._vehicle, (self._delay, lag) = vehicle, vehicle.turn_timing
        self._lag = max(lag, 0.01)
        self._arms = sum(abs(thruster.wrench.yaw) for thruster in vehicle.thrusters)
        self._times: tuple[float, ...] = ()
        self.reset()

    def reset(self) -> None:
        self._thrift, self._period = _FIRST_THRIFT, _SHORTEST_PERIOD
        self._error = 0.0
        """The mean cross-track error in waves."""
        self.stand_by()

    def stand_by(self) -> None:
        """Forget the motion, and keep how active the steering has been."""
        self._sent: deque[tuple[float, float]] = deque()
        """The commands that are on their way, newest first, each with the time that it stood."""
        self._span = 0.0
        """The sum of those times."""
        self._acting = self._slipping = self._turning = self._unchecked = self._per_command = 0.0
        self._design: _Design | None = None

    def steer(
        self, state: VehicleState, ahead: PathAhead, last: float, dt: float
    ) -> tuple[float, float]:
        """The moment to ask for, and how far the linear model can be trusted, from 0 to 1.

        `last` is the moment that the last tick's thrust came to.
        """
        vehicle, yaw, known = self._vehicle, self._vehicle.hull.yaw, state.estimates
        speed, turning = max(known.surge, vehicle.steerage_speed), known.turning_scale / yaw.inertia
        if ahead.times != self._times:
            self._times, self._design = ahead.times, None
            self._pushes = Buffered(pushes(ahead.times), np.array(figures_of(vehicle.hull)))
        self._remember(state, last, self._activity(state, ahead, dt), dt)
        try:
            model, ages, factors = self._designed(state, ahead, speed)
        except (ArithmeticError, np.linalg.LinAlgError):  # No moment steers such a model.
            return last, 0.0

        angle = wrap(state.heading - ahead.courses[0])
        steepest = min(_LINEAR_ANGLE / 2, _SETTLING_TIME * vehicle.limits.yaw_rate)
        furthest = abs(steepest * factors[1] / factors[0])
        off = clamp(ahead.cross_track, -furthest, furthest)
        motion = [off, angle * speed / model.speed, known.sway, state.yaw_rate]
        moments = [turning * self._acting]
        for age in ages:
            moments.append(turning * self._sent_at(age))
        given = [known.surge, known.sway, state.yaw_rate, angle]
        given += known.force_east, known.force_north, known.moment
        given += known.gust_east, known.gust_north, known.gust_moment
        coming = self._pushes.at([*given, *known.mismatch, *model[1:5], *ahead.courses])
        change = sum(map(mul, factors, [*motion, *moments, *coming]))
        moment = last - change / turning * min(dt / model.period, 1.0)
        astray = abs(angle + atan2(known.sway, speed))
        trust = min(3 - 2 * astray / _LINEAR_ANGLE, known.surge / vehicle.steerage_speed - 1)
        return moment, clamp(trust, 0.0, 1.0)

    def _activity(self, state: VehicleState, ahead: PathAhead, dt: float) -> float:
        """The bound on activity. A sea that throws the boat about is no time to spare thrusters."""
        error = abs(ahead.cross_track) if state.estimates.wave_motion > _CHOP else 0.0
        self._error += (min(error, 2 * _MOST_URGENCY * _TOLERABLE) - self._error) * dt / _SEA_TIME
        return ahead.activity * clamp(self._error / _TOLERABLE, 1.0, _MOST_URGENCY)

    def _remember(self, state: VehicleState, moment: float, activity: float, dt: float) -> None:
        sent, delay = self._sent, self._delay
        if not sent:
            self._acting = moment
        elif dt > 0:
            rate = (moment - sent[0][1]) / (self._per_command * dt)
            growth = 1 + min((rate / activity) ** 2 - 1, 10.0) * dt / _THRIFT_TIME
            self._thrift = clamp(self._thrift * growth, _LEAST_THRIFT, _MOST_THRIFT)
        sent.appendleft((dt, moment))
        self._span += dt
        if self._span - sent[-1][0] > delay + 2 * max(self._period, dt):
            self._span -= sent.pop()[0]
        arrived = (self._sent_at(delay + dt / 4) + self._sent_at(delay + 3 * dt / 4)) / 2
        self._acting += (arrived - self._acting) * (1 - exp(-dt / self._lag))
        self._period += (max(dt, _SHORTEST_PERIOD) - self._period) * min(dt, 1.0)
        share = dt / (dt + _SETTLING_TIME)
        self._slipping += share * (abs(state.estimates.sway) - self._slipping)
        self._turning += share * (abs(state.yaw_rate) - self._turning)
        self._unchecked += share

    def _sent_at(self, age: float) -> float:
        for seconds, moment in self._sent:
            age -= seconds
            if age < 0:
                return moment
        return self._sent[-1][1]

    def _designed(self, state: VehicleState, ahead: PathAhead, speed: float) -> _Design:
        if self._design and self._unchecked < _REDESIGN:  # The averages cannot have moved so far.
            return self._design
        vehicle, (surge, sway, yaw), known = self._vehicle, self._vehicle.hull, state.estimates
        unit, self._unchecked = vehicle.thrusters[0], 0.0
        command = max(unit.command(surge.drag(speed) / len(vehicle.thrusters)), _LEAST_COMMAND)
        self._per_command = unit.slope(command) * self._arms
        if vehicle.servos:
            self._per_command += hard_over(vehicle, speed).yaw
        # A slow boat must turn further to mend the same error, so that is worth less.
        effort = ahead.effort * max(vehicle.limits.speed / (3 * speed), 1.0) ** 2
        model = Model(
            speed,
            *vehicle.hull.turning_slopes(speed, self._slipping, self._turning, known.mismatch),
            self._delay,
            self._lag,
            self._period,
            self._thrift * effort * yaw.inertia / (self._per_command * known.turning_scale),
            ahead.damping,
            vehicle.side_force * yaw.inertia / sway.inertia,
        )
        if self._design is None or any(
            abs(new - old) > _REDESIGN * abs(old) + 0.002
            for new, old in zip(model, self._design[0], strict=True)
        ):
            feedback, preview = design(model, np.array(ahead.times))
            ages = [(i + 0.5) * model.period for i in range(len(feedback) - MOTION)]
            self._design = _Design(model, ages, feedback.tolist() + preview.ravel().tolist())
        return self._design


@lru_cache(maxsize=8)
def pushes(times: tuple[float, ...]) -> ca.Function:
    """On θ̇, v̇ and ṙ in each stretch: the path's turn, the loads, and what is not linear."""
    middles = (np.array(times[1:]) + times[:-1]) / 2

    def push(given: Any, figures: Any) -> list[Any]:
        u, v, rate, angle, east, north, moment, gust_east, gust_north, gust_moment, *rest = (
            ca.vertsplit(given[:18])
        )
        real, (v_v, v_r, r_v, r_r), courses = Mismatch(*rest[:4]), rest[4:], given[18:]
        turn, headings = ca.diff(courses) / ca.DM(np.diff(times)), (courses[1:] + courses[:-1]) / 2
        gust, settling = (ca.DM(np.exp(-middles / time)) for time in (GUST_TIME, _SETTLING_TIME))
        r = turn + settling * (rate - turn[0])
        force = (north + gust * gust_north) * ca.cos(headings + angle)
        force -= (east + gust * gust_east) * ca.sin(headings + angle)
        load = 0.0, force, moment + gust * gust_moment
        _, dv, dr = hull_of(figures).accelerations(u, v, r, load, real)
        coming = ca.vertcat(-turn, dv - v_v * v - v_r * r, dr - r_v * v - r_r * r)
        return [ca.densify(coming)]

    return function_of(push, 18 + len(times), HULL_FIGURES)
