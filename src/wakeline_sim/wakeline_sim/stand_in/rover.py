"""The stand-in's modes, its arming and its motor stop: what moves the boat, and when."""

from collections.abc import Callable, Mapping
from math import atan2, copysign, cos, dist, hypot, isfinite, pi
from typing import Any, NamedTuple

from pymavlink.dialects.v20 import ardupilotmega as mav

from wakeline_core.geometry import clamp, wrap
from wakeline_core.mavlink.rover import CHANNELS, GUIDED, HOLD, LOITER, MANUAL, MOTOR_STOP, RTL
from wakeline_sim.stand_in.boat import Boat
from wakeline_sim.stand_in.failsafes import Failsafes
from wakeline_sim.stand_in.fence import Fence
from wakeline_sim.stand_in.loops import Loops

_MODES = (MANUAL, HOLD, LOITER, RTL, GUIDED)
_BODY_FRAMES = (mav.MAV_FRAME_BODY_NED, mav.MAV_FRAME_BODY_OFFSET_NED)
_FRAMES = (mav.MAV_FRAME_LOCAL_NED, mav.MAV_FRAME_LOCAL_OFFSET_NED, *_BODY_FRAMES)
_POSITION, _VELOCITY, _ACCELERATION, _YAW, _YAW_RATE = 0x3, 0x18, 0xC0, 0x400, 0x800
"""The bits of a target's mask. Either of a kind has that kind ignored; those of z do not count."""


class Target(NamedTuple):
    time: float
    speed: float
    rate: float
    heading: float | None


class Rover:
    def __init__(
        self, boat: Boat, given: Mapping[str, float], say: Callable[[str], None], fence: Fence
    ) -> None:
        self._boat, self._given, self._say = boat, given, say
        self._loops = Loops(given, rudder=not boat.skid)
        self.mode, self.armed = MANUAL, False
        self.fence, self.failsafes = fence, Failsafes(self, boat, given, say)
        self.motor_stop = False
        self.throttle = 0.0
        """What the mode asks for, whether or not the motors are stopped."""
        self.channels = dict.fromkeys(CHANNELS, 1500)
        """The transmitter's pulses, in microseconds."""
        self.located = True
        """Whether the position estimate is sound."""
        self.sticks = (0.0, 0.0)
        """The pilot's throttle and steering."""
        self.home = self._station = boat.estimate[:2]
        self._target: Target | None = None

    def set_mode(self, mode: int) -> bool:
        if mode == self.mode:
            return True
        lost = self.armed and (self.failsafes.ekf or not self.located)
        if mode not in _MODES or (lost and mode not in (MANUAL, HOLD)):
            self._say("Flight mode change failed")
            return False
        self.mode = mode
        self._loiter_at(self.home if mode == RTL else self._boat.estimate[:2])
        return True

    def arm(self, armed: bool) -> bool:
        if armed and not self.armed:
            if self.motor_stop or not self.located:
                return False
            self.home = self._boat.estimate[:2]
            self._loiter_at(self.home)
        self.armed = armed
        return True

    def flip(self, channel: int, high: bool) -> None:
        """Move a switch of the transmitter."""
        self.channels[channel] = 2000 if high else 1000
        if self._given[f"RC{channel}_OPTION"] == MOTOR_STOP:
            self.motor_stop = high

    def aim(self, message: Any, now: float) -> None:
        """Take SET_POSITION_TARGET_LOCAL_NED. What does not fit is dropped without a word."""
        kinds = _POSITION, _VELOCITY, _ACCELERATION, _YAW, _YAW_RATE
        position, velocity, push, yaw, rate = (not message.type_mask & bits for bits in kinds)
        if self.mode != GUIDED or message.coordinate_frame not in _FRAMES or position or push:
            return
        if (yaw and rate) or not (velocity or yaw or rate):
            return
        speed = min(hypot(message.vx, message.vy), self._given["WP_SPEED"]) if velocity else 0.0
        if (yaw or rate) and message.vx < 0:
            speed = -speed
        zero = self._boat.estimate.heading if message.coordinate_frame in _BODY_FRAMES else pi / 2
        heading = None if rate else zero - (message.yaw if yaw else atan2(message.vy, message.vx))
        target = Target(now, speed, -message.yaw_rate if rate else 0.0, heading)
        if isfinite(speed + target.rate + (heading or 0.0)):
            self._target = target

    def step(self, now: float) -> None:
        self.fence.home = complex(*self.home)
        self.failsafes.step(now)
        if self._target and now - self._target.time > 3.0:
            self._say("target not received last 3secs, stopping")
            self._target, self._station = None, self._boat.estimate[:2]
        boat, loops = self._boat.estimate, self._loops
        if not self.armed or self.mode in (MANUAL, HOLD):
            loops.reset(boat)
            throttle, steering = self.sticks if self.armed and self.mode == MANUAL else (0.0, 0.0)
            self._output(throttle, steering, now)
            return
        _, speed, rate, heading = self._target or self._loitering(now)
        if self._target and self.sticks[0] * speed >= 0:  # The throttle stick may add speed.
            stick = abs(self.sticks[0]) * self._given["CRUISE_SPEED"]
            speed = copysign(max(abs(speed), stick * 100 / self._cruise_throttle), speed)
        rate = rate if heading is None else loops.rate_to(heading, boat)
        speed = self.fence.allowed(speed, boat)
        self._output(loops.throttle(speed, boat), loops.steering(rate, boat), now)

    def _output(self, throttle: float, steering: float, now: float) -> None:
        self.throttle, drive = throttle, (0.0, 0.0) if self.motor_stop else (throttle, steering)
        self._boat.step(*drive, max(self._given["MOT_THST_ASYM"], 1), now)

    @property
    def _cruise_throttle(self) -> float:
        return clamp(self._given["CRUISE_THROTTLE"], 5, 100)

    def _loiter_at(self, place: tuple[float, float]) -> None:
        self._target, self._station = None, place

    def _loitering(self, now: float) -> Target:
        """Outside the circle it drives back, bow or stern first. A vehicle on land only stops."""
        boat, given, (east, north) = self._boat.estimate, self._given, self._station
        outside = dist(boat[:2], self._station) - given["LOIT_RADIUS"]
        if outside <= 0 or (given["FRAME_CLASS"] != 2 and self.mode == GUIDED):
            return Target(now, 0.0, 0.0, None)
        speed = min(outside * given["LOIT_SPEED_GAIN"], given["WP_SPEED"])
        bearing = atan2(north - boat.north, east - boat.east)
        if abs(wrap(bearing - boat.heading)) > pi / 2 and self.mode != RTL:
            speed, bearing = -speed, bearing + pi
        return Target(now, speed * max(cos(bearing - boat.heading), 0.0), 0.0, bearing)
