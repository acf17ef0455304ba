"""What the sensors should read, given the states now, and the Jacobian of that.

A late sensor read the state of a moment ago, which is found by running the motion backwards. So
the filter always holds the present state, whatever the delays.
"""

from collections.abc import Sequence
from math import cos, sin

import numpy as np

from wakeline_core.geometry import wrap
from wakeline_core.linear import Array
from wakeline_core.signals import Odometry, WaterVelocity
from wakeline_navigation.filter import states as s

_HULL = s.HEADING, s.SURGE, s.SWAY, s.ANTENNA
_WAVE_RATES = s.WAVE_EAST + 1, s.WAVE_NORTH + 1
_ATTITUDE = {
    s.BEARING: (s.HEADING, s.YAW_RATE, *range(s.COMPASS, s.ANTENNA), s.WAVE_HEADING),
    s.GYRO: (s.YAW_RATE, s.WAVE_HEADING + 1),
}
_FIX = {
    s.FIX_EAST: (s.EAST, *_HULL, s.CURRENT_EAST, s.WAVE_EAST),
    s.FIX_NORTH: (s.NORTH, *_HULL, s.CURRENT_NORTH, s.WAVE_NORTH),
    s.SPEED_EAST: (s.YAW_RATE, *_HULL, s.CURRENT_EAST, _WAVE_RATES[0], s.VELOCITY_SKEW),
    s.SPEED_NORTH: (s.YAW_RATE, *_HULL, s.CURRENT_NORTH, _WAVE_RATES[1], s.VELOCITY_SKEW),
}
_LOG = {s.LOG_SURGE: (s.SURGE, *_WAVE_RATES), s.LOG_SWAY: (s.SWAY, *_WAVE_RATES)}
_PLACES = {
    (fix, log): s.places(_ATTITUDE | (_FIX if fix else {}) | (_LOG if log else {}))
    for fix in (False, True)
    for log in (False, True)
}


def compass_error(x: Sequence[float]) -> float:
    heading = x[s.HEADING]
    return x[s.COMPASS] + x[s.COMPASS_SINE] * sin(heading) + x[s.COMPASS_COSINE] * cos(heading)


class Sensing:
    def __init__(self) -> None:
        self.position_delay = self.heading_delay = 0.0
        self._east = self._north = self._yaw = 0.0

    def remember(self, acceleration: tuple[float, float, float], dt: float) -> None:
        """Keep the mean acceleration over each sensor's delay."""
        east, north, yaw = acceleration
        share = 2 * dt / (max(self.position_delay, dt) + dt)
        self._east += share * (east - self._east)
        self._north += share * (north - self._north)
        self._yaw += 2 * dt / (max(self.heading_delay, dt) + dt) * (yaw - self._yaw)

    def compare(
        self, x: Sequence[float], sample: Odometry, new_fix: bool, water: WaterVelocity | None
    ) -> tuple[list[float], Array]:
        """The innovations and their Jacobian. Both are zero for what was not measured."""
        east, north, psi, u, v, r, c_e, c_n = x[: s.FORCE_EAST]
        _, _, o_e, do_e, _, _, o_n, do_n, _, _, o_h, do_h = x[s.WAVES :]
        c, n, errors = cos(psi), sin(psi), [0.0] * s.MEASUREMENTS

        late = self.heading_delay
        heading = psi - late * (r - late * self._yaw / 2) + o_h
        errors[s.BEARING] = wrap(sample.heading - heading - compass_error(x))
        errors[s.GYRO] = sample.yaw_rate - (r - late * self._yaw + do_h)
        slopes = [1.0, -late, 1.0, n, c, 1.0, 1.0, 1.0]

        if new_fix:
            late, arm, skew = self.position_delay, x[s.ANTENNA], x[s.VELOCITY_SKEW]
            w_e, w_n = c * u - n * v, n * u + c * v
            gained_e, gained_n = late * self._east, late * self._north
            east += arm * c + o_e - late * (w_e + c_e - gained_e / 2)
            north += arm * n + o_n - late * (w_n + c_n - gained_n / 2)
            v_e = w_e + c_e - gained_e + do_e - arm * r * n
            v_n = w_n + c_n - gained_n + do_n + arm * r * c
            # The odometry's own heading turned the receiver's velocity into the body frame.
            ahead, port = cos(sample.heading), sin(sample.heading)
            errors[: s.BEARING] = (
                sample.east - east,
                sample.north - north,
                ahead * sample.surge - port * sample.sway - v_e + skew * v_n,
                port * sample.surge + ahead * sample.sway - v_n - skew * v_e,
            )
            slopes += (
                1.0, late * w_n - arm * n, -late * c, late * n, c, -late, 1.0,
                1.0, arm * c - late * w_e, -late * n, -late * c, n, -late, 1.0,
                -arm * n, -w_n, c, -n, -r * n, 1.0, 1.0, -w_n - c_n,
                arm * c, w_e, n, c, r * c, 1.0, 1.0, w_e + c_e,
            )  # fmt: skip

        if water is not None:
            errors[s.LOG_SURGE] = water.surge - u - c * do_e - n * do_n
            errors[s.LOG_SWAY] = water.sway - v + n * do_e - c * do_n
            slopes += 1.0, c, n, 1.0, -n, c

        jacobian = np.zeros((s.MEASUREMENTS, s.STATES))
        jacobian.put(_PLACES[new_fix, water is not None], slopes)
        return errors, jacobian
