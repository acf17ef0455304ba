"""What the `preview` method believes about the vehicle's motion across the path.

This is all the filtering that it has in flat water, or behind an autopilot. While the state filter
runs, the positions are taken as they come.
"""

from dataclasses import replace
from math import cos, exp, sin
from typing import NamedTuple

from wakeline_core.geometry import clamp, wrap
from wakeline_core.signals import VehicleState
from wakeline_core.vehicle import Vehicle
from wakeline_paths.geometry.path import PathError

_SWAY_NOISE = 0.005**2
"""Spectral density of the measured sway's noise, (m/s)² s: 0.016 m/s at 10 Hz."""
_DRIFT_DOUBT = 0.001**2
"""Variance of the drift at first. It is small, so that the first turn is put down to slip."""
_SLIP_DOUBT = 0.3**2
"""Variance of the logarithm of the slip scale, before any turn."""
_SLIP_MEMORY = 6000.0
"""Seconds in which that doubt returns."""
_LARGEST_SLIP_ERROR = 1.4
"""Bound on that logarithm: a factor of four either way."""
_LEAP = 0.5
"""Metres. Noise cannot explain a larger step in position, so it is taken as it comes."""
_FINEST = 0.005**2
"""Variance of the best position that is believed, m²."""
_BIAS_DOUBT = 0.03**2
"""Variance of the rate's bias at first, in positions' noise a second: it is taken to be small."""
_BIAS_SLOWNESS = 20.0
"""The bias gains so little that it is learnt over many smoothing times, without overshoot."""
_NOISE_TIME = 10.0
"""Seconds over which the positions' noise is measured: a hundred samples give it to 10%."""
_CHANCE = 3.0
"""Standard deviations. A larger lean is put down to a push that has changed."""
_LEAN_TIME = 2.0
"""Seconds over which the positions are watched for keeping to one side."""
_ALARM = 0.05
"""The most variance that the bias gains each second while they do."""


class Averaging(NamedTuple):
    """Seconds over which each is averaged."""

    position: float
    heading: float
    drift: float


class SwayObserver:
    """Splits the measured sway into the slip that turning causes and a drift that it does not.

    The slip follows m_v v̇ = -m_u u r - drag(v)/scale. A Kalman filter learns the drift and the
    logarithm of the scale, so a hull that slips more than its file says is foreseen in later turns.
    """

    def __init__(self, vehicle: Vehicle) -> None:
        self._hull, self._slips = vehicle.hull, not vehicle.fully_actuated
        self.scale = 1.0
        self._log_scale, self._scale_variance = 0.0, _SLIP_DOUBT

    def reset(self, state: VehicleState) -> None:
        """Forget the motion, and keep what has been learnt of the hull."""
        self.slip, self.drift = (state.sway if self._slips else 0.0), 0.0
        self._sensitivity = self._covariance = 0.0
        self._drift_variance = _DRIFT_DOUBT

    def step(self, state: VehicleState, drift_time: float, dt: float) -> None:
        if self._slips:
            sway = self._hull.sway
            drag = sway.drag(self.slip, state.surge) / self.scale
            slope = sway.damping(self.slip, state.surge) / self.scale
            _, coriolis, _ = self._hull.coupling(state.surge, self.slip, state.yaw_rate)
            step = dt / (sway.inertia + slope * dt / 2)
            self._sensitivity += step * (drag - slope * self._sensitivity)
            self.slip += step * (coriolis - drag)

        self._drift_variance += _SWAY_NOISE / drift_time**2 * dt
        self._scale_variance += (_SLIP_DOUBT - self._scale_variance) * dt / _SLIP_MEMORY
        to_drift = self._drift_variance + self._covariance * self._sensitivity
        to_scale = self._covariance + self._scale_variance * self._sensitivity
        weight = 1 / (to_drift + to_scale * self._sensitivity + _SWAY_NOISE / dt)
        surprise = weight * (state.sway - self.slip - self.drift)
        self.drift += to_drift * surprise
        most = _LARGEST_SLIP_ERROR
        change = clamp(self._log_scale + to_scale * surprise, -most, most) - self._log_scale
        self._log_scale += change
        self.slip += self._sensitivity * change
        self.scale = exp(self._log_scale)
        self._drift_variance -= weight * to_drift * to_drift
        self._covariance -= weight * to_drift * to_scale
        self._scale_variance -= weight * to_scale * to_scale


class CrossTrackFilter:
    """A Kalman filter on the cross-track error, and on the bias of its measured rate.

    Variances are in units of the positions' own noise, so no figure for the sensor is needed. It
    averages for long while the positions agree with it, and opens up when they keep to one side.
    """

    def __init__(self, cross_track: float) -> None:
        self.cross_track, self.bias = cross_track, 0.0
        self._variance, self._covariance, self._bias_variance = 1.0, 0.0, _BIAS_DOUBT
        self._last = self._lean = 0.0
        self._noise, self._age = _FINEST, 0.0

    def step(self, measured: float, rate: float, smoothing: float, dt: float) -> None:
        self.cross_track += (rate + self.bias) * dt
        surprise = measured - self.cross_track
        if abs(surprise) > _LEAP or not smoothing:
            self.cross_track = measured
            return
        self._age += dt
        scatter = (surprise - self._last) ** 2 / 2 + _FINEST
        self._noise += (scatter - self._noise) * dt / min(self._age, _NOISE_TIME)
        self._lean += (surprise - self._lean) * dt / (_LEAN_TIME + dt)
        self._last = surprise
        excess = max(self._lean**2 / self._noise - _CHANCE**2 * dt / (2 * _LEAN_TIME), 0.0)

        self._variance += dt * (2 * self._covariance + dt * self._bias_variance + dt / smoothing**2)
        self._covariance += dt * self._bias_variance
        self._bias_variance += dt * (
            dt / (_BIAS_SLOWNESS * smoothing**2) ** 2 + _ALARM * min(excess, 1.0)
        )
        gain, bias_gain = (x / (self._variance + 1) for x in (self._variance, self._covariance))
        self.cross_track += gain * surprise
        self.bias += bias_gain * surprise
        self._bias_variance -= bias_gain * self._covariance
        self._variance, self._covariance = gain, bias_gain


class Motion:
    """Noisy samples, smoothed without lag: each quantity is carried on by its measured rate."""

    def __init__(self, vehicle: Vehicle) -> None:
        self.sway = SwayObserver(vehicle)
        self._ideal = vehicle.ideal
        # Thrusters that must first swing round stop a slip late, and no model here foresees it.
        self._takes_sway_as_measured = vehicle.fully_actuated and bool(vehicle.servos)

    def reset(self, state: VehicleState, error: PathError) -> None:
        self.sway.reset(state)
        self.heading, self.surge, self._yaw_rate = state.heading, state.surge, state.yaw_rate
        self.across = CrossTrackFilter(error.cross_track)
        self._rate = self._cross_rate(state, error.point.angle)

    @property
    def cross_speed(self) -> float:
        return self._rate + self.across.bias

    def step(self, state: VehicleState, error: PathError, times: Averaging, dt: float) -> None:
        if dt <= 0:
            return
        self.sway.step(state, times.drift, dt)
        self.surge = state.surge
        self.heading += (self._yaw_rate + state.yaw_rate) * dt / 2
        share = 1.0 if self._ideal else dt / (times.heading + dt)
        self.heading += share * wrap(state.heading - self.heading)
        self._yaw_rate = state.yaw_rate
        before, self._rate = self._rate, self._cross_rate(state, error.point.angle)
        self.across.step(error.cross_track, (before + self._rate) / 2, times.position, dt)

    def with_pushes(self, state: VehicleState, angle: float) -> VehicleState:
        """The state, with every push that the model does not explain counted as more current."""
        drift, bias = self.sway.drift, self.across.bias
        east = state.current_east - drift * sin(self.heading) - bias * sin(angle)
        north = state.current_north + drift * cos(self.heading) + bias * cos(angle)
        return replace(state, current_east=east, current_north=north)

    def _cross_rate(self, state: VehicleState, angle: float) -> float:
        off, sway = self.heading - angle, self.sway.slip + self.sway.drift
        if self._takes_sway_as_measured:
            sway = state.sway
        current = state.current_north * cos(angle) - state.current_east * sin(angle)
        return state.surge * sin(off) + sway * cos(off) + current
