"""The turn rate to ask of the autopilot, so that the boat turns at the rate that is wanted.

ArduPilot slews the rate that it is asked for into r_d. From that and the boat's own rate r it makes
a steering output s:

    s = FF r_d + P (r_d - r) + I ∫(r_d - r)

FF is one figure for all speeds, and a BlueBoat has no I. A hull can therefore turn at half the
rate that was asked for, or at twice that rate. So the equation is solved for r_d, with the s that
the hull's model needs for the wanted rate. The measured rate only corrects that slowly, and
only by how it differs from what the slewed r_d should give. More would weave with the latency.
During a knock the model follows the measured rate, and so the true slip and integral.
"""

from math import exp

from wakeline_core.authority import hard_over
from wakeline_core.autopilot import is_rudder_steered, is_skid_steered
from wakeline_core.geometry import clamp
from wakeline_core.vehicle import Vehicle
from wakeline_onboard.mavlink.latency import USUAL
from wakeline_onboard.mavlink.tuning import Gains, Tuning

CREEP = 0.001
"""M/s, asked for in place of zero. At zero the autopilot stops holding its speed for good, and a
boat that turns on the spot runs off ahead, since its propellers are weaker astern."""
_HALF_TICK = 0.05
"""Seconds for which a command has stood, on average."""
_UPSET, _UPSET_TIME = 0.25, 2.5
"""A rate that is so many rad/s out is a knock's. Nothing is learnt for so many seconds after it."""
_BRISK = 0.2
"""Seconds. Where the turn is later than this, all is learnt more slowly, or it would weave."""
_MOST_SCALE = 3.0
"""The model is out by this factor at most, either way."""
_GENTLE_TURN = 0.1
"""Rad/s, at which the loop's gain is found."""


class Steering:
    def __init__(self, vehicle: Vehicle, tuning: Tuning) -> None:
        self._vehicle, self._tuning = vehicle, tuning
        self._arms = sum(abs(unit.wrench.yaw) for unit in vehicle.thrusters)
        self._skid, self._rudder = is_skid_steered(vehicle), is_rudder_steered(vehicle)
        self._scale, self._scale_time = 1.0, 0.8
        """The factor by which the model is out, and the seconds of firm turning that teach it."""
        self._own_lag = max(vehicle.turn_lag, _HALF_TICK)
        self.latency = USUAL
        """Seconds from a sample to its command, as measured."""
        self.reset()

    def reset(self) -> None:
        """Forget the motion, and keep what has been learnt of the hull."""
        self._expected: float | None = None
        self._slip = self._integral = self._bias = self._slewed = self._trim = self._upset = 0.0
        self._time, self._past = 0.0, list[tuple[float, float]]()

    def rate_for(self, wanted: float, speed: float, yaw_rate: float, dt: float) -> float:
        """`speed` and `yaw_rate` are the boat's. Rates are anticlockwise."""
        if not (gains := self._tuning.gains):
            return wanted
        if self._expected is None:
            self._expected = self._slewed = yaw_rate
        self._step_slip(speed, self._expected, dt)
        rate = wanted + self._bias + self._trim
        needed = self._steering_for(gains, speed, self._slip, rate)
        usual = self._asked_per_rate(gains, speed)
        ideal = (needed + gains.p * rate - self._integral) / (gains.forward + gains.p)
        ideal += (self._scale - 1) * usual * rate
        most = min(self._tuning.top_rate(speed), 4 * self._vehicle.limits.yaw_rate)
        asked, step = clamp(ideal, -most, most), self._tuning.slew * dt if dt else 0.0
        self._slewed = clamp(asked, self._slewed - step, self._slewed + step)

        # What the limits keep from the loop is not the model's fault, and must not be learnt.
        slope = (self._steering_per_rate(gains, speed) + gains.p) / (gains.forward + gains.p)
        given = wanted + (self._slewed - ideal) / (self._scale * slope)
        lag = self._hull_lag(gains, speed)
        self._expected += (given - self._expected) * (1 - exp(-dt / lag))
        seen = self._as_seen(self._expected, dt)
        knocked = abs(seen - yaw_rate) > _UPSET + abs(seen) or (self._upset > 0 and asked != ideal)
        self._upset = _UPSET_TIME if knocked else self._upset - dt
        if self._upset > 0:
            self._expected, self._trim = yaw_rate, self._trim * exp(-dt)
        elif abs(needed) < 1:
            self._learn(seen, yaw_rate, dt / max((lag + self.latency) / _BRISK, 1.0))
        self._step_integral(gains, speed, self._slewed - self._expected - self._bias, dt)
        return asked

    def reached(self, asked: float, speed: float) -> float:
        """The rate of turn that the boat makes when asked for one, before any integral helps."""
        if not (gains := self._tuning.gains):
            return asked
        low, high = 0.0, _MOST_SCALE * asked
        for _ in range(10):  # To a thousandth.
            rate = (low + high) / 2
            given = gains.forward * asked + gains.p * (asked - rate)
            enough = given >= self._steady_steering(gains, speed, rate)
            low, high = (rate, high) if enough else (low, rate)
        return high

    def lag(self, speed: float) -> float:
        """Seconds by which the boat's rate usually trails the one that is asked for, slew aside."""
        gains = self._tuning.gains
        return _HALF_TICK + USUAL + (self._hull_lag(gains, speed) if gains else self._own_lag)

    def _hull_lag(self, gains: Gains, speed: float) -> float:
        if not (self._skid or self._rudder):
            return self._own_lag
        yaw = self._vehicle.hull.yaw
        damping = yaw.damping(_GENTLE_TURN, speed)
        # The loop's P adds to the hull's own damping, and hides as much of the motors' lag.
        firmness = self._steering_per_rate(gains, speed) + gains.p
        firmness *= self._moment_per_steering(speed)
        return (yaw.inertia + damping * self._vehicle.dead_time) / max(firmness, damping / 2)

    def _as_seen(self, expected: float, dt: float) -> float:
        """The expected rate that the samples should show by now."""
        self._time += dt
        self._past.append((self._time, expected))
        while self._past[1:] and self._past[1][0] <= self._time - self.latency - _HALF_TICK:
            del self._past[0]
        return self._past[0][1]

    def _steering_per_rate(self, gains: Gains, speed: float) -> float:
        """The output s for each rad/s, before the hull has begun to slip."""
        return max(self._steering_for(gains, speed, 0.0, _GENTLE_TURN) / _GENTLE_TURN, 0.01)

    def _asked_per_rate(self, gains: Gains, speed: float) -> float:
        """The r_d for each rad/s of a steady turn, by the model."""
        needed = self._steady_steering(gains, speed, _GENTLE_TURN) / _GENTLE_TURN
        return max((needed + gains.p) / (gains.forward + gains.p), 1 / _MOST_SCALE)

    def _learn(self, expected: float, rate: float, dt: float) -> None:
        """Firm turns teach the scale, and the rest a steady moment, as of wind or unequal motors.

        Turns of less than 0.06 rad/s are mostly noise.
        """
        turning = expected**4 / (expected**4 + 0.06**4)
        if expected * rate > 0:  # A boat that turns the other way is being pushed.
            short = clamp(1 - rate / expected, -0.5, 0.5)
            scale = self._scale * exp(turning * short * dt / self._scale_time)
            self._scale = clamp(scale, 1 / _MOST_SCALE, _MOST_SCALE)
            # The first turn teaches most, and later waves are averaged out over up to 20 s.
            self._scale_time = min(self._scale_time + 1 / 3 * turning * dt, 20.0)
        # What is not learnt yet is made up for in 1.5 s. Quicker, it would weave with the latency.
        trim = 2.0 * clamp(expected - rate, -0.1, 0.1)
        self._trim += (trim - self._trim) * dt / (1.5 + dt)
        # The moment is learnt in 2 s. A large error is a knock or a wave, and teaches no more.
        error = clamp(expected - rate, -0.03, 0.03)
        self._bias = clamp(self._bias + (1 - turning) * error * dt / 2.0, -0.15, 0.15)

    def _step_integral(self, gains: Gains, speed: float, error: float, dt: float) -> None:
        """The autopilot's own. With a rudder, it only shrinks until the output is scaled down."""
        held = self._rudder and self._tuning.rudder_share(speed) == 1
        if not held or error * self._integral < 0:
            most = gains.most_integral
            self._integral = clamp(self._integral + gains.i * error * dt, -most, most)

    def _step_slip(self, speed: float, rate: float, dt: float) -> None:
        """The slip is the model's, because the measured sway has the current in it."""
        hull = self._vehicle.hull
        _, force, munk = hull.coupling(speed, self._slip, rate)
        force += self._vehicle.side_force * (hull.yaw.drag(rate, speed) - munk)
        self._slip += dt * hull.sway.mean_acceleration(self._slip, force, dt, speed)

    def _steady_steering(self, gains: Gains, speed: float, rate: float) -> float:
        slip = self._vehicle.hull.slip(speed, rate, self._vehicle.side_force)
        return self._steering_for(gains, speed, slip, rate)

    def _steering_for(self, gains: Gains, speed: float, slip: float, rate: float) -> float:
        """The output s that holds a rate."""
        hull, units = self._vehicle.hull, self._vehicle.thrusters
        if self._skid:  # Half the difference between the commands to starboard and to port.
            slowing, _, yawing = hull.accelerations(speed, slip, rate, (0.0, 0.0, 0.0))
            each = -slowing * hull.surge.inertia / len(units)
            apart = -yawing * hull.yaw.inertia / self._arms
            return (units[0].command(each + apart) - units[0].command(each - apart)) / 2
        if self._rudder:
            moment = hull.yaw.drag(rate, self._with_steerage(speed)) - hull.munk * speed * slip
            return moment / self._moment_per_steering(speed)
        return gains.forward * rate  # Without a model, the autopilot's tuning is one.

    def _moment_per_steering(self, speed: float) -> float:
        vehicle, units = self._vehicle, self._vehicle.thrusters
        if self._rudder:
            speed, rudder = self._with_steerage(speed), vehicle.rudders[0]
            travel = rudder.servo.max_angle / rudder.useful_angle  # It may go past the stall.
            return hard_over(vehicle, speed).yaw * travel * self._tuning.rudder_share(speed)
        each = vehicle.hull.surge.drag(abs(speed)) / len(units)
        # Near zero, the slope of a thrust curve says little about the commands that a turn needs.
        return self._arms * units[0].slope(max(units[0].command(each), 0.3))

    def _with_steerage(self, speed: float) -> float:
        """At rest no rudder would do, and the model would ask for hard over."""
        return max(abs(speed), self._vehicle.steerage_speed)
