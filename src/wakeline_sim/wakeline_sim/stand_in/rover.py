"""The stand-in's modes, its arming and its one failsafe: what moves the boat, and when."""

from collections.abc import Callable, Mapping
from math import atan2, copysign, cos, dist, hypot, inf, isfinite, pi
from typing import Any, NamedTuple

from pymavlink.dialects.v20 import ardupilotmega as mav

from wakeline_core.geometry import clamp, wrap
from wakeline_core.mavlink.rover import GUIDED, HOLD, LOITER, MANUAL, RTL
from wakeline_sim.stand_in.boat import Boat
from wakeline_sim.stand_in.loops import Loops

_MODES = (MANUAL, HOLD, LOITER, RTL, GUIDED)
_TARGET_LIFE = 3.0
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
    def __init__(self, boat: Boat, given: Mapping[str, float], say: Callable[[str], None]) -> None:
        self._boat, self._given, self._say = boat, given, say
        self._loops = Loops(given)
        self.mode, self.armed, self.failsafe = MANUAL, False, False
        self.located = True
        """Whether the position estimate is sound."""
        self.sticks = (0.0, 0.0)
        """The pilot's throttle and steering."""
        self.ground_station_heard = inf
        self.home = self._station = boat.estimate[:2]
        self._target: Target | None = None

    def set_mode(self, mode: int) -> bool:
        if mode == self.mode:
            return True
        if mode not in _MODES or (self.armed and not self.located and mode not in (MANUAL, HOLD)):
            self._say("Flight mode change failed")
            return False
        self.mode = mode
        self._loiter_at(self.home if mode == RTL else self._boat.estimate[:2])
        return True

    def arm(self, armed: bool) -> bool:
        if armed and not self.armed:
            if not self.located:
                return False
            self.home = self._boat.estimate[:2]
            self._loiter_at(self.home)
        self.armed = armed
        return True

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
        self._watch_ground_station(now)
        if self._target and now - self._target.time > _TARGET_LIFE:
            self._say("target not received last 3secs, stopping")
            self._target, self._station = None, self._boat.estimate[:2]
        boat, loops, astern = self._boat.estimate, self._loops, max(self._given["MOT_THST_ASYM"], 1)
        if not self.armed or self.mode in (MANUAL, HOLD):
            loops.reset(boat)
            throttle, steering = self.sticks if self.armed and self.mode == MANUAL else (0.0, 0.0)
            self._boat.step(throttle, steering, astern, now)
            return
        _, speed, rate, heading = self._target or self._loitering(now)
        if self._target and self.sticks[0] * speed >= 0:  # The throttle stick may add speed.
            stick = abs(self.sticks[0]) * self._given["CRUISE_SPEED"]
            speed = copysign(max(abs(speed), stick * 100 / self._cruise_throttle), speed)
        rate = rate if heading is None else loops.rate_to(heading, boat)
        self._boat.step(loops.throttle(speed, boat), loops.steering(rate, boat), astern, now)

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

    def _watch_ground_station(self, now: float) -> None:
        given = self._given
        lost = now - self.ground_station_heard > given["FS_GCS_TIMEOUT"] + given["FS_TIMEOUT"]
        if not (lost and given["FS_GCS_ENABLE"]):
            self.failsafe = False
        elif not self.failsafe and (self.mode != HOLD or given["FS_OPTIONS"] % 2):
            self.failsafe = True
            self._say("GCS Failsafe")
            self.set_mode(RTL)
