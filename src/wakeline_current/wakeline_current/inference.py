"""The current without a water-speed sensor: what moves the vehicle that its thrust does not."""

from cmath import rect

import numpy as np

from wakeline_core.late_force import LateForce
from wakeline_core.signals import Odometry, VehicleState, Wrench
from wakeline_core.vehicle import Vehicle

_NOISE = 0.01**2
"""Spectral density of the noise on the velocity over ground, (m/s)² s."""
_SCALE_DOUBT = 0.15**2
_SCALE_DRIFT = 0.002**2
"""Variance that the scale gains each second."""
_WORST_SCALE = 0.6
"""The scale stays within this of one."""
_SETTLING = 0.5
"""Seconds. While the speed changes, the model is trusted no better than to this much time."""
_ADRIFT_TIME = 3.0
"""Seconds of averaging at rest in the water, where no model is needed."""


class _Thrusters:
    """The lag acts on each shaft's speed, so restless commands give less force than their mean."""

    def __init__(self, vehicle: Vehicle, wrench: Wrench) -> None:
        effects = [thruster.wrench for thruster in vehicle.thrusters]
        shares = np.linalg.pinv(np.array(effects).T).tolist()
        self._units = [
            (thruster, share, LateForce(vehicle, thruster.command(float(np.dot(share, wrench)))))
            for thruster, share in zip(vehicle.thrusters, shares, strict=True)
        ]

    def step(self, wrench: Wrench, dt: float) -> complex:
        """The mean force on the hull, ahead + to port j."""
        (x, y, n), total = wrench, 0j
        for thruster, (a, b, c), shaft in self._units:
            speed = shaft.step(thruster.command(a * x + b * y + c * n), dt).real
            total += rect(thruster.force(speed), thruster.angle)
        return total


class _Steered:
    """With steering, the wrench does not tell each thruster's part, so it is delayed whole."""

    def __init__(self, vehicle: Vehicle, wrench: Wrench) -> None:
        self._ahead = LateForce(vehicle, wrench.surge)
        self._aside = LateForce(vehicle, wrench.sway, turning=True)

    def step(self, wrench: Wrench, dt: float) -> complex:
        return self._ahead.step(wrench.surge, dt) + 1j * self._aside.step(wrench.sway, dt)


class CurrentInference:
    """v_ground = c + k w, where w is the velocity through the water that the model gives.

    A Kalman filter learns the current c, and a scale k that takes up errors in thrust and drag.
    The two come apart because w turns with the hull, or starts from rest, and c does not. All are
    complex numbers, so k also takes up a steady leeway.
    """

    def __init__(self, vehicle: Vehicle, state: VehicleState, wrench: Wrench, sensed: bool) -> None:
        """Start from `state`. If it was not `sensed`, nothing is known of the current yet."""
        self._hull = vehicle.hull
        self._force = _Steered(vehicle, wrench) if vehicle.servos else _Thrusters(vehicle, wrench)
        self._surge, self._sway, self._yaw_rate = state.surge, state.sway, state.yaw_rate
        self._acceleration = 0.0
        self._current, self._scale = complex(state.current_east, state.current_north), 1 + 0j
        self._current_variance = 0.003**2 if sensed else 1.0
        self._scale_variance, self._covariance = _SCALE_DOUBT, 0j

    def advance(self, wrench: Wrench, yaw_rate: float, dt: float) -> None:
        """Move the model on, under the thrust that was commanded for the last `dt` seconds."""
        hull, u, v = self._hull, self._surge, self._sway
        force, r = self._force.step(wrench, dt), (self._yaw_rate + yaw_rate) / 2
        on_surge, _, _ = hull.coupling(u, v, r)
        du = hull.surge.mean_acceleration(u, force.real + on_surge, dt)
        _, on_sway, _ = hull.coupling(u + du * dt, v, r)
        dv = hull.sway.mean_acceleration(v, force.imag + on_sway, dt, u)
        self._surge, self._sway, self._yaw_rate = u + du * dt, v + dv * dt, yaw_rate
        # An error in the model's timing outlasts the acceleration that caused it.
        self._acceleration = max(abs(complex(du, dv)), self._acceleration / (1 + dt / 2))

    def correct(self, odometry: Odometry, averaging: float, dt: float) -> complex:
        """The current, after one more sample."""
        turn = rect(1.0, odometry.heading)
        w = turn * complex(self._surge, self._sway)
        if abs(w) < 0.01:
            averaging = min(averaging, _ADRIFT_TIME)
        self._current_variance += _NOISE / averaging**2 * dt
        self._scale_variance += _SCALE_DRIFT * (1 - self._scale_variance / _SCALE_DOUBT) * dt

        to_current = self._current_variance + self._covariance * w.conjugate()
        to_scale = self._covariance.conjugate() + self._scale_variance * w.conjugate()
        noise = (_NOISE + (_SETTLING * self._acceleration) ** 2) / (dt or 0.1)
        weight = 1 / ((to_current + w * to_scale).real + noise)
        surprise = turn * complex(odometry.surge, odometry.sway) - self._current - self._scale * w
        self._current += weight * to_current * surprise
        error = self._scale + weight * to_scale * surprise - 1
        self._scale = 1 + error / max(abs(error) / _WORST_SCALE, 1.0)
        self._current_variance -= weight * abs(to_current) ** 2
        self._scale_variance -= weight * abs(to_scale) ** 2
        self._covariance -= weight * to_current * to_scale.conjugate()
        return self._current
