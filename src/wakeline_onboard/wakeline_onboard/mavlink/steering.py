"""The turn rate to ask of the autopilot, so that the boat turns at the rate that is wanted.

ArduPilot makes a steering output s from the rate r_d that it is asked for and the boat's own r:

    s = FF r_d + P (r_d - r) + I ∫(r_d - r)

FF is one figure for all speeds, and a BlueBoat has no I. A hull can therefore turn at half the
rate that was asked for, or at twice that rate. So the equation is solved for r_d, with the s that
the hull's model needs for the wanted rate. What the model gets wrong is learnt under way.
"""

from math import exp

from wakeline_core.autopilot import is_skid_steered
from wakeline_core.geometry import clamp
from wakeline_core.vehicle import Vehicle
from wakeline_onboard.mavlink.tuning import GAINS, Tuning

_LEAST_COMMAND = 0.3
"""Below this, the slope of a thrust curve says little about the commands that a turn needs."""
_STIFFNESS = 0.5
"""The share of Wakeline's own yaw-rate gain to which a softer loop is made up. The whole would
need that loop's foresight of the thrust."""
_BIAS_TIME = 3.0
"""Seconds in which a steady moment, as of wind or of unequal motors, is learnt."""
_SLOPE_TIME = 2.0
"""The same for the steering that each rad/s needs, in a firm turn."""
_FIRM_TURN = 0.06
"""Rad/s. Gentler turns are mostly noise, and teach only the steady moment."""
_HALVINGS = 10
_MOST_BIAS, _MOST_SLOPE = 0.5, 2.0


class Steering:
    def __init__(self, vehicle: Vehicle, tuning: Tuning) -> None:
        self._vehicle, self._tuning = vehicle, tuning
        self._arms = sum(abs(unit.wrench.yaw) for unit in vehicle.thrusters)
        self._skid = is_skid_steered(vehicle)
        self._slope = 0.0
        self.reset()

    def reset(self) -> None:
        """Forget the motion, and keep what has been learnt of the hull."""
        self._expected: float | None = None
        self._slip = self._integral = self._bias = 0.0

    def rate_for(self, wanted: float, speed: float, yaw_rate: float, dt: float) -> float:
        """`speed` and `yaw_rate` are the boat's. Rates are anticlockwise."""
        if self._gains is None:
            return wanted
        vehicle, (forward, gain, integral_gain) = self._vehicle, self._gains
        expected = yaw_rate if self._expected is None else self._expected
        self._expected = expected = wanted + (expected - wanted) * exp(-dt / vehicle.turn_lag)
        needed, extra = forward * wanted, 0.0  # Without a model, the autopilot's tuning is one.
        if self._skid:
            self._step_slip(speed, expected, dt)
            needed = self._steering_for(speed, self._slip, wanted)
            own = vehicle.loop_gain(vehicle.hull.yaw) / self._moment_per_steering(speed)
            extra = max(_STIFFNESS * own - gain, 0.0)
        needed += self._bias + self._slope * wanted + extra * (wanted - yaw_rate)
        asked = (needed + gain * wanted - self._integral) / (forward + gain)
        most = min(self._tuning.top_rate(speed), 4 * vehicle.limits.yaw_rate)
        if abs(asked) < most and abs(needed) < 1:
            self._learn((gain + extra) * (expected - yaw_rate), expected, dt)
        asked = clamp(asked, -most, most)
        self._integral = clamp(self._integral + integral_gain * (asked - expected) * dt, -1, 1)
        return asked

    def reached(self, asked: float, speed: float) -> float:
        """The steady rate of turn that the boat makes when asked for one, if that is less."""
        if self._gains is None or self._gains[2] or not self._skid:
            return asked
        (forward, gain, _), (surge, sway, _) = self._gains, self._vehicle.hull
        low, high = 0.0, asked
        for _ in range(_HALVINGS):
            rate = (low + high) / 2
            slip = -sway.speed_under(surge.inertia * speed * rate, speed)
            given = forward * asked + gain * (asked - rate)
            enough = given >= self._steering_for(speed, slip, rate)
            low, high = (rate, high) if enough else (low, rate)
        return high

    @property
    def _gains(self) -> list[float] | None:
        """FF, P and I, if they are known and make a loop."""
        gains = [self._tuning.values.get(name, -1.0) for name in GAINS]
        return gains if min(gains) >= 0 and gains[0] + gains[1] else None

    def _learn(self, lacking: float, rate: float, dt: float) -> None:
        """`lacking` is the steering that the feedback has had to supply."""
        turning = rate**3 / (rate**4 + _FIRM_TURN**4)
        slope = self._slope + lacking * turning * dt / _SLOPE_TIME
        self._slope = clamp(slope, -_MOST_SLOPE, _MOST_SLOPE)
        bias = self._bias + lacking * (1 - turning * rate) * dt / _BIAS_TIME
        self._bias = clamp(bias, -_MOST_BIAS, _MOST_BIAS)

    def _step_slip(self, speed: float, rate: float, dt: float) -> None:
        """The slip is the model's, because the measured sway has the current in it."""
        hull = self._vehicle.hull
        turning = hull.coupling(speed, self._slip, rate)[1]
        self._slip += dt * hull.sway.mean_acceleration(self._slip, turning, dt, speed)

    def _steering_for(self, speed: float, slip: float, rate: float) -> float:
        """Half the difference between the commands to starboard and to port."""
        hull, units = self._vehicle.hull, self._vehicle.thrusters
        slowing, _, yawing = hull.accelerations(speed, slip, rate, (0.0, 0.0, 0.0))
        each = -slowing * hull.surge.inertia / len(units)
        apart = -yawing * hull.yaw.inertia / self._arms
        return (units[0].command(each + apart) - units[0].command(each - apart)) / 2

    def _moment_per_steering(self, speed: float) -> float:
        units = self._vehicle.thrusters
        each = self._vehicle.hull.surge.drag(abs(speed)) / len(units)
        command = clamp(units[0].command(each), _LEAST_COMMAND, 0.9)
        return self._arms * (units[0].force(command + 0.1) - units[0].force(command - 0.1)) / 0.2
