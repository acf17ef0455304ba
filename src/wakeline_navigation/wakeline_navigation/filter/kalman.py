"""The extended Kalman filter itself."""

from cmath import rect
from collections import deque
from collections.abc import Sequence
from math import ceil, cos, hypot, sin, tau
from typing import Any

import numpy as np

from wakeline_core.geometry import wrap
from wakeline_core.linear import Array
from wakeline_core.signals import Estimates, Uncertainty
from wakeline_core.symbolic import Buffered
from wakeline_core.vehicle import Vehicle
from wakeline_navigation.filter import algebra
from wakeline_navigation.filter import states as s
from wakeline_navigation.filter.motion import Motion
from wakeline_navigation.filter.noise import Noise, Step
from wakeline_navigation.filter.sensing import Sensing
from wakeline_navigation.filter.states import AT, ROW
from wakeline_navigation.measurements import Measurement, Measurements

_LONGEST_STEP = 0.13
_SURPRISE = 6.0
"""Standard deviations. A larger innovation is no noise: something has changed at a stroke."""
_BLAMED = s.Readings(
    AT.east, AT.north, AT.current_east, AT.current_north, AT.heading, AT.yaw_rate, AT.surge, AT.sway
)
"""The state that is then taken to have changed, for each reading."""
_WAVES_BLAMED = {
    ROW.speed_east: s.WAVE_EAST + 1,
    ROW.speed_north: s.WAVE_NORTH + 1,
    ROW.gyro: s.WAVE_HEADING + 1,
}
"""In waves, the first few surprises are put down to a steep one, if one could be so steep."""
_BY_TRACK = [*range(AT.east, AT.heading), AT.surge, *range(AT.current_east, AT.moment)]
_BY_TRACK += [*range(AT.compass, AT.turning), AT.munk]
"""The states that are left as they are while there is no fix, as in Schmidt's filter."""
_BY_TRACK_ALONE = np.ix_(_BY_TRACK, _BY_TRACK)
_ADRIFT = 0.3
"""m/s. A vehicle without thrust that is no faster is taken to be drifting with the current."""
_LONGEST_REPEAT = 1.5
"""Seconds. A position that repeats for longer is measured afresh, by a receiver at rest."""
_UNDER_WAY = 0.3
"""Of the vehicle's top speed."""
_YOUNG = 20.0
"""Seconds. Weather that is found this soon was there from the start."""
_FINDING_OUT, _SETTLING = 20, 3.0
"""Seconds within which a failed part is usually found, and in which the hull then comes to heel."""
_STRAIGHT = 0.04
"""rad/s: more than a boat weaves by on a line."""
_GYRO_DRIFT = 0.005
"""Radians in a second, as a random walk: it stands for a bias of some 2° a minute."""
_UNTRIED = 0.12
"""Without a fix, this share of a change in velocity is doubted. On one heading the current, the
wind and the drag pass for each other, by more than the filter's own covariance shows."""
_CAUTION = 0.5
"""In weather the vehicle file is doubted this much less, since gusts mimic its errors."""


class StateFilter:
    """`start` it. Then call `predict` at every tick, and `correct` with whatever was measured."""

    def __init__(self, vehicle: Vehicle) -> None:
        self._vehicle, self._motion, self._sensing = vehicle, Motion(vehicle), Sensing()
        # The functions read these arrays, so they are only ever changed in place.
        self._covariance, self._change = np.zeros((s.STATES, s.STATES)), np.zeros(s.STATES)
        self._expected_spread = np.zeros((len(ROW), len(ROW)))
        self._weigh = Buffered(algebra.weighing(), self._expected_spread)
        self._bound = Buffered(algebra.bounding(), self._change)
        self._estimate = Buffered(algebra.estimating(), self._motion.figures)
        self._doubt = Buffered(algebra.doubting(), self._covariance)
        self.start(Measurements(), 0.0)

    def start(self, first: Measurements, surge: float) -> None:
        """Forget all. `surge` is a guess at the speed through the water."""
        position, velocity, heading, rate, _ = (each.value if each else 0.0 for each in first)
        self._motion.reset()
        self._sensing.reset()
        self.noise = Noise(self._vehicle)
        x = self._x = [0.0] * s.STATES
        x[AT.east], x[AT.north], x[AT.heading] = position.real, position.imag, heading.real
        x[AT.surge], x[AT.yaw_rate] = surge, rate.real
        self._covariance[:] = np.diag(s.FIRST_VARIANCE)
        # What exceeds a drift may be the vehicle's own way, or a stream.
        ahead = (velocity * rect(1.0, -heading.real)).real
        doubt = 0.2 * abs(surge) + 2 * max(abs(ahead - surge) - _ADRIFT, 0.0)
        self._covariance[AT.surge, AT.surge] += doubt**2
        self._covariance[AT.sway, AT.sway] += (0.05 * surge) ** 2
        self._drift = None if surge or abs(ahead) > 1.5 * _ADRIFT else velocity
        """The first velocity, where the vehicle was taken to be adrift."""
        self._moved: Array | None = None
        """The Jacobian of the motion since the last sample."""
        self._time = self._sampled = self._fixed = self._stated = self._unsettled = 0.0
        self._fix: complex | None = None
        self._strayed, self._tried = 0.0, 0j
        """The doubt that has come of other motion than the velocity at the last fix."""
        self._thrust_known = False
        self._past: deque[tuple[list[float], Array, Array]] = deque(maxlen=_FINDING_OUT)
        """The states, their variances and the levels of noise, at each of the last seconds."""
        self.surprises = 0
        """How many samples lay too far from the prediction to be noise."""
        self.misfit = 0.0
        """The last sample's normalised innovation squared, for each figure that it measured."""

    def predict(self, commands: Sequence[float], dt: float, coasting: bool = False) -> None:
        """Move on by `dt` seconds, during which `commands` stood: none, if they are not known.

        Then the vehicle is expected to keep its speed, unless it is `coasting`.
        """
        noise, covariance, steps = self.noise, self._covariance, ceil(dt / _LONGEST_STEP)
        self._thrust_known = bool(commands)
        noise.secondhand = bool(dt) and not (commands or self._vehicle.ideal)
        process = noise.process if commands else noise.process + noise.unknown_thrust / 2
        assumed = commands or (self._vehicle.rest.command if coasting else ())
        for _ in range(steps):
            h = dt / steps
            self._x, slopes = self._motion.advance(self._x, assumed, h, noise.waves.transition(h))
            self._sensing.remember(self._motion.acceleration, h)
            if not commands:  # Half comes first, so that a change of speed moves the position too.
                covariance += noise.unknown_thrust * (h / 2)
            slopes.dot(covariance).dot(slopes.T, covariance)
            covariance += process * h
            self._moved = slopes if self._moved is None else slopes.dot(self._moved)
        if (self._time + dt) // 1 > self._time:  # Rounding adds up, though not in a second.
            covariance[:] = (covariance + covariance.T) / 2
        self._time += dt
        if self._time < self._unsettled:
            motion = [AT.surge, AT.sway, AT.yaw_rate]
            covariance[motion, motion] += _ADRIFT**2 * dt
        if self._time % 1 < dt or not self._past:
            self._past.append(([*self._x], covariance.diagonal().copy(), noise.levels.copy()))
        if self._time - self._fixed > _LONGEST_REPEAT:
            self._strayed += _UNTRIED * abs(self.motion[1] - self._tried) * dt

    def correct(self, measured: Measurements) -> None:
        x, noise, covariance = self._x, self.noise, self._covariance
        position, velocity, heading, rate, water = measured
        if position and not self._is_new(position, velocity):
            position = velocity = None
            measured = Measurements(None, None, heading, rate, water)
        if not any(measured):
            return
        elapsed = self._time - self._sampled
        if not heading:
            covariance[AT.heading, AT.heading] += _GYRO_DRIFT**2 * elapsed
        errors, sensing = self._sensing.compare(x, measured)
        if noise.secondhand:  # The antenna is allowed for, and would be blamed for the thrust.
            sensing[:, AT.antenna : AT.thrust] = 0.0
        if velocity:
            east, north = x[s.WAVE_EAST + 1], x[s.WAVE_NORTH + 1]
            swell = complex(east + errors[ROW.speed_east], north + errors[ROW.speed_north])
            noise.waves.hear(self._time, swell)

        seen, scatter = sensing.dot(covariance), noise.of_sensors(measured, elapsed)
        seen.dot(sensing.T, self._expected_spread)
        (misfit,) = self._weigh.at(errors + scatter)
        self.misfit = misfit / (len(errors) - errors.count(0.0) or 1)
        if misfit > _SURPRISE**2 and self._give_way(errors, scatter):
            seen = sensing.dot(covariance)
            seen.dot(sensing.T, self._expected_spread)
            self._weigh.at(errors + scatter)
        _, weight, weighted = self._weigh.results
        weight = weight.reshape(len(errors), -1)
        gain, change = weight.dot(seen), weighted.dot(seen, self._change)
        learnt = seen.T.dot(gain)
        if self._time - self._fixed > _LONGEST_REPEAT and not (velocity or water):
            # Only the Munk moment ties the yaw to the speed, and it is too unsure to go by.
            learnt[_BY_TRACK_ALONE] = gain[:, _BY_TRACK] = change[_BY_TRACK] = 0.0
        if noise.secondhand and abs(x[AT.surge]) < _UNDER_WAY * self._vehicle.limits.speed:
            # An error of the compass shows only at speed. At rest, the waves would teach one.
            compass = slice(AT.compass, AT.antenna)
            learnt[compass, compass] = gain[:, compass] = change[compass] = 0.0
        covariance -= learnt
        if not (self._thrust_known or water) and self._time > 1:
            self._spare_the_current(change)
        self._x = self._bound.at(x)

        if self._moved is not None and not noise.rests(elapsed):
            was_rough, was_buffeted = noise.rough, noise.buffeted
            noise.add(Step(self._moved, sensing, gain, weight.copy(), errors), elapsed)
            if noise.rough and not was_rough:
                self._meet_weather()
            elif noise.buffeted and not (was_buffeted or noise.rough):
                self._unlearn(AT.thrust)
        if self._moved is not None:
            self._motion.smoothing = noise.unrest
        self._moved, self._sampled = None, self._time

    def shift(self, by: complex) -> None:
        """Move the position, and learn nothing from that."""
        self._x[AT.east] += by.real
        self._x[AT.north] += by.imag

    def recall(self) -> None:
        """Go back to what was known of the water and the hull before a failure misled it."""
        if not self._past:  # It has only just been started afresh.
            return
        known, variances, levels = self._past[0]
        self._take_current(complex(*known[AT.current_east : AT.force_east]))
        self._x[AT.force_east :] = known[AT.force_east : s.WAVES] + [0.0] * (s.STATES - s.WAVES)
        self._covariance[:] = np.diag(variances + s.RECALLED_VARIANCE)
        self.noise.go_back_to(levels)
        self._unsettled = self._time + _SETTLING

    def turn_to(self, heading: float, surge: float) -> None:
        """Start from these, and drop all that has been learnt of the water and the hull."""
        x, motion = self._x, np.arange(AT.heading, AT.current_east)
        current = x[AT.current_east : AT.force_east]
        self._unlearn(AT.current_east)
        self._past.clear()
        x[AT.heading : AT.force_east] = heading, surge, 0.0, x[AT.yaw_rate], *current
        self._covariance[motion] = self._covariance[:, motion] = 0.0
        self._covariance[motion, motion] = 0.1**2
        if self.noise.rough:
            self._covariance += np.diag(s.WEATHER_VARIANCE)

    @property
    def pose(self) -> tuple[float, float, float, float]:
        """East, north, heading and yaw rate of the slow motion, now."""
        east, north, heading, _, _, yaw_rate = self._x[:6]
        return east, north, wrap(heading), yaw_rate

    @property
    def motion(self) -> tuple[complex, complex]:
        """The position and the velocity over ground, now."""
        east, north, heading, surge, sway, _, current_east, current_north = self._x[:8]
        flow = (surge + 1j * sway) * rect(1.0, heading)
        return east + 1j * north, flow + (current_east + 1j * current_north)

    def estimates(self) -> Estimates:
        noise = self.noise
        figures: list[Any] = self._estimate.at([*self._x, self._motion.thrust])
        figures += noise.wave_motion if noise.rough else 0.0, tau / noise.waves.frequency
        figures += noise.fix_noise, noise.fix_wander, self._thrust_known
        return Estimates(*figures)

    def uncertainty(self) -> Uncertainty:
        """The filter follows a receiver's wander, so what that states of itself is added."""
        return Uncertainty(*self._doubt.at([self._stated**2 + self._strayed**2]))

    def _spare_the_current(self, change: Array) -> None:
        """On a straight only the compass's noise seems to tell the current ahead from the surge."""
        ahead = np.array([cos(self._x[AT.heading]), sin(self._x[AT.heading])])
        if self._sampled <= 1:  # It may not have been adrift at the start. A turn will tell.
            trade = np.zeros(s.STATES)
            trade[AT.current_east : AT.force_east], trade[AT.surge] = ahead, -1.0
            self._covariance += np.outer(trade, trade) * (_ADRIFT / 3) ** 2
        if abs(self._x[AT.yaw_rate]) < _STRAIGHT:
            along = change[AT.current_east : AT.force_east].dot(ahead)
            change[AT.current_east : AT.force_east] -= along * ahead
            change[AT.surge] += along

    def _take_current(self, current: complex) -> None:
        """The velocity over ground stays as it is."""
        x = self._x
        water = (self.motion[1] - current) * rect(1.0, -x[AT.heading])
        x[AT.surge], x[AT.sway] = water.real, water.imag
        x[AT.current_east], x[AT.current_north] = current.real, current.imag

    def _meet_weather(self) -> None:
        """Doubt all that weather changes, and all that it may have been mistaken for."""
        if self._time < _YOUNG:
            self._unlearn(AT.compass)
            # A late receiver misses the jolt of setting off, which may have passed for a current.
            if self._drift is not None and self._thrust_known:
                self._take_current(self._drift)
        self._covariance += np.diag(s.WEATHER_VARIANCE)

    def _unlearn(self, first: int) -> None:
        """Start the errors from this one on afresh, since a disturbance may have taught them."""
        learnt, hull = np.arange(first, s.WAVES), np.arange(AT.thrust, s.WAVES)
        self._x[first : s.WAVES] = [0.0] * len(learnt)
        self._covariance[learnt] = self._covariance[:, learnt] = 0.0
        self._covariance[learnt, learnt] = s.FIRST_VARIANCE[learnt]
        if self.noise.rough:
            self._covariance[hull, hull] = (
                np.minimum(s.FIRST_VARIANCE[hull], s.FIRST_VARIANCE[AT.thrust]) * _CAUTION**2
            )

    def _is_new(self, position: Measurement, velocity: Measurement | None) -> bool:
        """Whether the position and velocity are news, and not the last fix repeated."""
        if position.value != self._fix:
            self._fix, self._fixed, self._stated = position.value, self._time, position.deviation
            self._strayed, self._tried = 0.0, self.motion[1]
            return True
        speed = hypot(velocity.value.real, velocity.value.imag) if velocity else 0.0
        return self._time - self._fixed > _LONGEST_REPEAT and speed < _ADRIFT

    def _give_way(self, errors: list[float], scatter: list[float]) -> bool:
        """Doubt each state whose reading has leapt, so that it follows and the rest do not."""
        spread = self._expected_spread.diagonal() + scatter
        leapt = np.flatnonzero(np.square(errors) > _SURPRISE**2 * spread)
        noise = self.noise
        steepest = _SURPRISE * noise.wave_motion * noise.waves.frequency
        for row in leapt.tolist():
            blamed = _BLAMED[row]
            if noise.rough and not noise.strained and abs(errors[row]) < steepest:
                blamed = _WAVES_BLAMED.get(row, blamed)
            self._covariance[blamed, blamed] += (2 * errors[row] / _SURPRISE) ** 2
        if len(leapt):
            self.surprises += 1
            noise.be_surprised(by_fix=leapt[0] <= ROW.fix_north)
        return bool(len(leapt))
