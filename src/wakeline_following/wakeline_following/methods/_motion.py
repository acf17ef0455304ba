"""What the `preview` method believes about the vehicle's motion across the path."""

from math import cos, exp, sin

from wakeline_core.geometry import clamp, wrap
from wakeline_core.signals import VehicleState
from wakeline_core.vehicle import Vehicle
from wakeline_paths.path import PathError

_SWAY_NOISE = 0.005**2
"""Spectral density of the measured sway's noise, (m/s)² s."""
_SLIP_DOUBT = 0.5**2
"""Variance of the logarithm of the slip scale, before any turn."""
_SLIP_MEMORY = 300.0
"""Seconds in which that doubt returns."""
_LARGEST_SLIP_ERROR = 1.4
"""Bound on that logarithm: a factor of four either way."""
_LEAP = 0.5
"""Metres. Noise cannot explain a larger step in position, so it is taken as it comes."""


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
        self._drift_variance = 0.01**2

    def step(self, state: VehicleState, drift_time: float, dt: float) -> None:
        if self._slips:
            surge, sway, _ = self._hull
            damping = (sway.linear_drag + sway.quadratic_drag * abs(self.slip)) / self.scale
            slope = 2 * damping - sway.linear_drag / self.scale
            step = dt / (sway.inertia + slope * dt / 2)
            drag = damping * self.slip
            self._sensitivity += step * (drag - slope * self._sensitivity)
            self.slip -= step * (surge.inertia * state.surge * state.yaw_rate + drag)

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


class Motion:
    """Noisy samples, smoothed without lag: each quantity is carried on by its measured rate."""

    def __init__(self, vehicle: Vehicle) -> None:
        self.sway = SwayObserver(vehicle)
        self._ideal = vehicle.ideal

    def reset(self, state: VehicleState, error: PathError) -> None:
        self.sway.reset(state)
        self.heading, self.surge, self._yaw_rate = state.heading, state.surge, state.yaw_rate
        self.cross_track = error.cross_track
        self.bias = 0.0
        """Velocity to port of the path that the positions show and the velocities do not."""
        self._age = 0.0
        self.cross_speed = self._across(state, self.surge, error.point.angle)

    def step(
        self, state: VehicleState, error: PathError, smoothing: float, drift_time: float, dt: float
    ) -> None:
        if dt <= 0:
            return
        self._age += dt
        # Until there are enough samples, this is their plain mean.
        share = dt / (min(smoothing, self._age) + dt)
        self.sway.step(state, drift_time, dt)
        self.surge += (state.surge - self.surge) * dt / (0.3 + dt)
        self.heading += (self._yaw_rate + state.yaw_rate) * dt / 2
        self.heading += (1.0 if self._ideal else share) * wrap(state.heading - self.heading)
        self._yaw_rate = state.yaw_rate

        before = self.cross_speed
        self.cross_speed = self._across(state, self.surge, error.point.angle)
        self.cross_track += (before + self.cross_speed) * dt / 2
        surprise = error.cross_track - self.cross_track
        if abs(surprise) > _LEAP:
            self.cross_track = error.cross_track
        else:
            self.cross_track += share * surprise
        self.bias += clamp(surprise, -_LEAP, _LEAP) * dt / (BIAS[0] * (smoothing + dt) ** 2)

    def _across(self, state: VehicleState, surge: float, angle: float) -> float:
        off, sway = self.heading - angle, self.sway.slip + self.sway.drift
        current = state.current_north * cos(angle) - state.current_east * sin(angle)
        return surge * sin(off) + sway * cos(off) + current + self.bias
BIAS=[6.0]
