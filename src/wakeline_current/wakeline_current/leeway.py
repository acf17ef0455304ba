"""The current where neither the thrust nor the water speed is known, as behind an autopilot.

A hull moves sideways through the water only by the slip of its turns. The rest of its sway over
ground is the current abeam, and each turn shows another part of the current. Leeway from the wind
counts as current too, but falls as the boat goes faster.
"""

from math import cos, sin

import numpy as np

from wakeline_core.geometry import clamp
from wakeline_core.linear import Array
from wakeline_core.signals import Odometry
from wakeline_core.vehicle import Vehicle

_CURRENT_DOUBT = 0.1**2
_WIND_DOUBT = 0.08**2
_DRIFT, _SLOW = 0.05, 0.5
"""The wind's leeway is reckoned at this usual sway, and at this speed. Both are m/s."""
_SHARE_TIME = 1.0
"""Seconds over which the waves are averaged out of the speed."""
_SCALE_DOUBT = 0.15**2
_WORST_SCALE = 0.6
"""The scale stays within this of one."""
_LEAST_SCATTER = 0.03**2
"""Variance of the sway, (m/s)², below which the model is the larger error."""
_NEGLIGIBLE = 0.04
"""A current of this many m/s may be only the error of the model, and is half believed."""
_SCATTER_TIME = 5.0
_SAMPLE_TIME = 0.3
"""Seconds in which the sway gives one independent sample. Its errors are mostly waves."""


class Leeway:
    """sway = n·(c + s w) + k v, where n points to port and v is the slip that the model gives.

    A Kalman filter learns the current c, the leeway w of a slow boat, and a scale k that takes up
    the error of the model. The share s of that leeway follows from the hull's drag at its speed.
    """

    def __init__(self, vehicle: Vehicle, current: complex) -> None:
        self._hull, self._slip, self._scatter = vehicle.hull, 0.0, _LEAST_SCATTER
        self._share = 1.0
        self._estimate = np.array([current.real, current.imag, 1.0, 0.0, 0.0])
        self._most_doubt = np.array(
            [_CURRENT_DOUBT, _CURRENT_DOUBT, _SCALE_DOUBT, *[_WIND_DOUBT] * 2]
        )
        self._covariance = np.diag(self._most_doubt)

    def step(self, odometry: Odometry, averaging: float, dt: float) -> complex:
        """The current, after one more sample."""
        east, north = self._estimate[:2].tolist()
        if dt > 0:
            c, s = cos(odometry.heading), sin(odometry.heading)
            surge = odometry.surge - c * east - s * north
            turning = self._hull.coupling(surge, self._slip, odometry.yaw_rate)[1]
            self._slip += dt * self._hull.sway.mean_acceleration(self._slip, turning, dt, surge)
            sway = self._hull.sway
            share = sway.damping(_DRIFT, _SLOW) / sway.damping(_DRIFT, surge)
            self._share += (share - self._share) * dt / (_SHARE_TIME + dt)
            row = np.array([-s, c, self._slip, -s * self._share, c * self._share])
            self._correct(row, odometry.sway, averaging, dt)
        current = complex(*self._estimate[:2]) + self._share * complex(*self._estimate[3:])
        return current * abs(current) ** 2 / (abs(current) ** 2 + _NEGLIGIBLE**2)

    def _correct(self, row: Array, sway: float, averaging: float, dt: float) -> None:
        surprise = sway - float(row @ self._estimate)
        self._scatter += (surprise**2 - self._scatter) * dt / (_SCATTER_TIME + dt)
        density = max(self._scatter, _LEAST_SCATTER) * _SAMPLE_TIME
        room = np.maximum(1 - self._covariance.diagonal() / self._most_doubt, 0.0)
        self._covariance += np.diag(room * density / averaging**2 * dt)
        lean = self._covariance @ row
        gain = lean / (row @ lean + density / dt)
        self._estimate += gain * surprise
        self._estimate[2] = clamp(self._estimate[2], 1 - _WORST_SCALE, 1 + _WORST_SCALE)
        self._covariance -= np.outer(gain, lean)
