"""The extended Kalman filter itself."""

from collections.abc import Sequence
from math import ceil, hypot, tau

import numpy as np

from wakeline_core.geometry import wrap
from wakeline_core.linear import Array
from wakeline_core.signals import Estimates, Odometry, WaterVelocity
from wakeline_core.vehicle import Vehicle
from wakeline_navigation.filter import states as s
from wakeline_navigation.filter.motion import Motion
from wakeline_navigation.filter.noise import Noise, Step
from wakeline_navigation.filter.sensing import Sensing, compass_error

_LONGEST_STEP = 0.13
_SURPRISE = 6.0
"""Standard deviations. A larger innovation is no noise: something has changed at a stroke."""
_BLAMED = s.EAST, s.NORTH, s.CURRENT_EAST, s.CURRENT_NORTH, s.HEADING, s.YAW_RATE, s.SURGE, s.SWAY
"""The state that is then taken to have changed, for each measurement."""
_WAVES_BLAMED = {
    s.SPEED_EAST: s.WAVE_EAST + 1,
    s.SPEED_NORTH: s.WAVE_NORTH + 1,
    s.GYRO: s.WAVE_HEADING + 1,
}
"""In waves, the first few surprises are put down to a steep one, if one could be so steep."""
_ADRIFT = 0.3
"""m/s. A vehicle without thrust that is no faster is taken to be drifting with the current."""
_LONGEST_REPEAT = 1.5
"""Seconds. A position that repeats for longer is measured afresh, by a receiver at rest."""
_YOUNG = 20.0
"""Seconds. Weather that is found this soon was there from the start."""
_CAUTION = 0.5
"""In weather the vehicle file is doubted this much less, since gusts mimic its errors."""
_WAVY = 0.03
"""Metres of wave motion at which `Motion.smoothing` reaches its one second."""


class StateFilter:
    """Call `predict` at every tick, and then `correct` if there is a sample."""

    def __init__(
        self, vehicle: Vehicle, first: Odometry, surge: float, commands: Sequence[float]
    ) -> None:
        """`surge` is a guess at the speed through the water, and `commands` are those until now."""
        self._hull = vehicle.hull
        self._motion, self.sensing, self.noise = Motion(vehicle, commands), Sensing(), Noise()
        self._x = [*first[:3], *[0.0] * (s.STATES - 3)]
        self._covariance: Array = np.diag(s.FIRST_VARIANCE)
        self._x[s.SURGE], self._x[s.YAW_RATE] = surge, first.yaw_rate
        # What exceeds a drift may be the vehicle's own way, or a stream.
        doubt = 0.2 * abs(surge) + 2 * max(abs(first.surge - surge) - _ADRIFT, 0.0)
        self._covariance[s.SURGE, s.SURGE] += doubt**2
        self._covariance[s.SWAY, s.SWAY] += (0.05 * surge) ** 2
        self._moved: Array | None = None
        """The Jacobian of the motion since the last sample."""
        self._time = self._sampled = self._fixed = 0.0
        self._fix: tuple[float, ...] = ()
        self.surprises = 0
        """How many samples lay too far from the prediction to be noise."""
        self.misfit = 0.0
        """The last sample's normalised innovation squared, for each figure that it measured."""

    def predict(self, commands: Sequence[float], dt: float) -> None:
        """Move on by `dt` seconds, during which `commands` stood."""
        x, noise, steps = self._x, self.noise, ceil(dt / _LONGEST_STEP)
        for _ in range(steps):
            h = dt / steps
            jacobian = noise.waves.transition(h).copy()
            x[s.WAVES :] = jacobian[s.WAVES :, s.WAVES :].dot(x[s.WAVES :]).tolist()
            self._motion.advance(x, commands, h, jacobian)
            self.sensing.remember(self._motion.acceleration, h)
            self._covariance = jacobian.dot(self._covariance).dot(jacobian.T)
            self._covariance.ravel()[:: s.STATES + 1] += noise.process * h
            self._moved = jacobian if self._moved is None else jacobian.dot(self._moved)
        self._time += dt

    def correct(self, sample: Odometry, water: WaterVelocity | None) -> None:
        x, noise, covariance = self._x, self.noise, self._covariance
        new_fix = self._is_new(sample)
        misses, sensing = self.sensing.compare(x, sample, new_fix, water)
        if new_fix:
            east, north = x[s.WAVE_EAST + 1], x[s.WAVE_NORTH + 1]
            swell = complex(east + misses[s.SPEED_EAST], north + misses[s.SPEED_NORTH])
            noise.waves.hear(self._time, swell)

        errors, seen = np.array(misses), sensing.dot(covariance)
        spread = seen.dot(sensing.T) + noise.sensors
        weight = np.linalg.inv(spread)
        misfit = float(errors.dot(weight).dot(errors))
        self.misfit = misfit / (s.MEASUREMENTS - misses.count(0.0) or 1)
        if misfit > _SURPRISE**2 and self._give_way(errors, spread):
            seen = sensing.dot(covariance)
            weight = np.linalg.inv(seen.dot(sensing.T) + noise.sensors)
        gain = weight.dot(seen)
        covariance -= seen.T.dot(gain)
        self._covariance = (covariance + covariance.T) * 0.5
        self._x = np.minimum(np.maximum(errors.dot(gain) + x, s.LOWEST), s.HIGHEST).tolist()

        if self._moved is not None:
            was_rough = noise.rough
            noise.add(Step(self._moved, sensing, gain, weight, errors), self._time - self._sampled)
            if noise.rough and not was_rough:
                self._meet_weather()
            wavy = noise.wave_motion / _WAVY
            self._motion.smoothing = min(wavy * wavy, 1.0) if wavy > 0.1 else 0.0
        self._moved, self._sampled = None, self._time

    @property
    def pose(self) -> tuple[float, float, float, float]:
        """East, north, heading and yaw rate of the slow motion, now."""
        x = self._x
        return x[s.EAST], x[s.NORTH], wrap(x[s.HEADING]), x[s.YAW_RATE]

    def estimates(self) -> Estimates:
        x, motion, noise, mass = self._x, self._motion, self.noise, self._hull.surge.inertia
        return Estimates(
            x[s.SURGE],
            x[s.SWAY],
            x[s.CURRENT_EAST],
            x[s.CURRENT_NORTH],
            mass * x[s.FORCE_EAST],
            mass * x[s.FORCE_NORTH],
            mass * x[s.GUST_EAST],
            mass * x[s.GUST_NORTH],
            motion.steady_moment(x),
            self._hull.yaw.inertia * x[s.GUST_MOMENT],
            1 + x[s.TURNING],
            1 + x[s.YAW_DRAG],
            1 + x[s.SWAY_DRAG],
            motion.munk(x) - self._hull.munk,
            compass_error(x),
            noise.wave_motion,
            tau / noise.waves.frequency,
            noise.fix_noise,
            noise.fix_wander,
            True,
        )

    def _meet_weather(self) -> None:
        """Doubt all that weather changes, and all that it may have been mistaken for."""
        if self._time < _YOUNG:
            self._x[s.COMPASS : s.WAVES] = [0.0] * (s.WAVES - s.COMPASS)
            self._covariance[s.COMPASS : s.WAVES] = self._covariance[:, s.COMPASS : s.WAVES] = 0.0
            learnt = np.arange(s.COMPASS, s.WAVES)
            self._covariance[learnt, learnt] = s.FIRST_VARIANCE[learnt]
            hull = np.arange(s.THRUST, s.WAVES)
            self._covariance[hull, hull] *= _CAUTION**2
        self._covariance += np.diag(s.WEATHER_VARIANCE)

    def _is_new(self, sample: Odometry) -> bool:
        """Whether the position and velocity are news, and not the last fix repeated."""
        if sample[:2] != self._fix:
            self._fix, self._fixed = sample[:2], self._time
            return True
        return self._time - self._fixed > _LONGEST_REPEAT and hypot(*sample[3:5]) < _ADRIFT

    def _give_way(self, errors: Array, spread: Array) -> bool:
        """Doubt each state whose measurement has leapt, so that it follows and the rest do not."""
        leapt = np.flatnonzero(errors**2 > _SURPRISE**2 * spread.diagonal())
        noise = self.noise
        steepest = 3 * noise.wave_motion * noise.waves.frequency
        for row in leapt.tolist():
            blamed = _BLAMED[row]
            if noise.rough and not noise.strained and abs(errors[row]) < steepest:
                blamed = _WAVES_BLAMED.get(row, blamed)
            self._covariance[blamed, blamed] += (2 * errors[row] / _SURPRISE) ** 2
        if len(leapt):
            self.surprises += 1
            noise.be_surprised()
        return bool(len(leapt))
