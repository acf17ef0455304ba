"""The speed and turn-rate loops, with their limits. Angles and rates are anticlockwise."""

from collections.abc import Mapping
from math import copysign, inf, radians

from wakeline_core.geometry import clamp, wrap
from wakeline_core.mavlink.rover import GRAVITY
from wakeline_core.signals import Odometry
from wakeline_sim.stand_in.boat import PERIOD


def _towards(value: float, goal: float, per_second: float) -> float:
    """A limit of zero is none."""
    step = per_second * PERIOD or inf
    return clamp(goal, value - step, value + step)


class Loops:
    def __init__(self, parameters: Mapping[str, float], *, rudder: bool = False) -> None:
        self._given, self._rudder = parameters, rudder
        self.reset(Odometry(0, 0, 0, 0, 0, 0))

    def reset(self, boat: Odometry) -> None:
        self._speed, self._rate = boat.surge, boat.yaw_rate
        self._speed_sum = self._rate_sum = self._throttle = 0.0
        self._stopped = False

    def throttle(self, speed: float, boat: Odometry) -> float:
        """For a speed over ground, along the bow. Zero brakes, until the boat all but stops."""
        given = self._given
        braking = given["ATC_DECEL_MAX"] if abs(speed) < abs(self._speed) else 0.0
        self._speed = _towards(self._speed, speed, braking or given["ATC_ACCEL_MAX"])
        slow = self._stopped or abs(boat.surge) <= given["ATC_STOP_SPEED"]
        self._stopped = not speed and not self._speed and slow
        error = self._speed - boat.surge
        self._speed_sum = clamp(self._speed_sum + given["ATC_SPEED_I"] * error * PERIOD, -1, 1)
        wanted = self._speed * given["CRUISE_THROTTLE"] / 100 / (given["CRUISE_SPEED"] or inf)
        wanted += given["ATC_SPEED_P"] * error + self._speed_sum
        if self._stopped:
            wanted = self._speed_sum = 0.0
        self._throttle = _towards(self._throttle, clamp(wanted, -1, 1), given["MOT_SLEWRATE"] / 100)
        return self._throttle

    def steering(self, rate: float, boat: Odometry) -> float:
        given = self._given
        rate = _towards(self._rate, rate, radians(given["ATC_STR_ACC_MAX"]))
        sideways = GRAVITY * given["ATC_TURN_MAX_G"] / max(abs(boat.surge), 1.0)
        most = min(radians(given["ATC_STR_RAT_MAX"]) or inf, max(sideways, radians(1)))
        self._rate = rate = clamp(rate, -most, most)
        error = rate - boat.yaw_rate
        growth, bound = given["ATC_STR_RAT_I"] * error * PERIOD, given["ATC_STR_RAT_IMAX"]
        base = given["MOT_SPD_SCA_BASE"] or inf
        # Below that speed a rudder counts as at its stops, and the integral may only shrink.
        if not (self._rudder and abs(boat.surge) <= base and growth * self._rate_sum >= 0):
            self._rate_sum = clamp(self._rate_sum + growth, -bound, bound)
        output = given["ATC_STR_RAT_FF"] * rate + given["ATC_STR_RAT_P"] * error + self._rate_sum
        if self._rudder:
            output *= copysign(base / abs(boat.surge) if abs(boat.surge) > base else 1, boat.surge)
        return output

    def rate_to(self, heading: float, boat: Odometry) -> float:
        return self._given["ATC_STR_ANG_P"] * wrap(heading - boat.heading)
