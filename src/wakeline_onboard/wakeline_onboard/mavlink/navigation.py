"""Odometry from the autopilot's own estimate, and the reasons not to believe it."""

from math import cos, exp, hypot, inf, isfinite, pi, sin
from typing import Any, NamedTuple

from pymavlink.dialects.v20 import ardupilotmega as mav

from wakeline_core.faults import Cause, Fault
from wakeline_core.geodesy import LocalFrame
from wakeline_core.geometry import from_compass, into_frame, out_of_frame, wrap
from wakeline_core.signals import Odometry
from wakeline_navigation.trackers import TurnTracker
from wakeline_onboard.mavlink.settings import USUAL_EKF_THRESHOLD

_NEEDED = {
    mav.EKF_ATTITUDE: "it has no attitude",
    mav.EKF_VELOCITY_HORIZ: "it has no velocity",
    mav.EKF_POS_HORIZ_ABS: "it has no position",
}
_FORBIDDEN = {
    mav.EKF_UNINITIALIZED: "it has not started",
    mav.EKF_CONST_POS_MODE: "it only assumes that the boat is still",
    32768: "the GPS has a glitch",
}
_RATIOS = ("velocity", "pos_horiz", "compass")
_POSITION_LIFE = 1.5
"""Seconds."""
_AGREEING, _MOST_DISCORD = 1.5, 0.1
"""The bandwidth, rad/s, of the correction to the velocity, and its bound, m/s."""


def place_of(lat: int, lon: int) -> tuple[float, float] | None:
    """From MAVLink's units, in which 0, 0 is no place."""
    return (lat / 1e7, lon / 1e7) if (lat or lon) and abs(lat) <= 9e8 and abs(lon) <= 18e8 else None


class Sample(NamedTuple):
    time: float
    """When the autopilot sent it, by the link's clock, plus the shortest latency seen."""
    odometry: Odometry


class _Track:
    """Makes the EKF's velocity agree with the motion of its position.

    For seconds after a turn the two differ by some 0.05 m/s, and steering would keep the boat off
    its line by as much as that drifts in a second or two.
    """

    def __init__(self) -> None:
        self._reckoned = self._velocity = self._error = 0j
        self._time = -inf

    def velocity(self, place: complex, told: complex, time: float) -> complex:
        dt, self._time = time - self._time, time
        moved, self._velocity = (self._velocity + told) / 2 + self._error, told
        miss = place - self._reckoned - moved * dt if 0 < dt < 0.6 else inf
        if abs(miss) > 0.3:  # A gap, or the EKF has reset its position.
            self._reckoned, self._error = place, 0j
            return told
        self._reckoned = place - miss * exp(-1.4 * _AGREEING * dt)
        self._error += _AGREEING**2 * miss * dt
        self._error /= max(abs(self._error) / _MOST_DISCORD, 1.0)
        return told + self._error


class Navigation:
    def __init__(self) -> None:
        self.place: LocalFrame | None = None
        """Where the boat last was, by a sound estimate."""
        self._position: Any = None
        self._attitude: Any = None
        self._news = False
        self._heard = self._moved = self._reported = -inf
        self._local_heard = self._doubted = inf
        self._offset, self._complaint = inf, ""
        self._turn, self._track = TurnTracker(), _Track()

    def hear(self, message: Any, now: float) -> None:
        kind = message.get_type()
        if kind == "GLOBAL_POSITION_INT":
            self._hear_position(message, now)
        elif kind == "LOCAL_POSITION_NED":
            self._local_heard = now
        elif kind == "ATTITUDE":
            angles = message.roll + message.pitch + message.yaw
            if isfinite(angles + message.pitchspeed + message.yawspeed):
                self._attitude = message
        elif kind == "EKF_STATUS_REPORT":
            self._hear_report(message, now)

    def fault(self, now: float) -> Fault | None:
        if self._complaint and now - self._reported < 5.0:
            return Cause.EKF_BAD.fault(evidence=self._complaint)
        position = self._position
        if now - self._heard > _POSITION_LIFE:
            return Cause.POSITION_STALE.fault(evidence="it sends none")
        # A position's last digit is 1 cm, so at 0.2 m/s it must change within 0.4 s.
        moving = hypot(position.vx, position.vy) / 100 > 0.2
        # LOCAL_POSITION_NED stops when the estimate does, while GLOBAL_POSITION_INT repeats itself.
        lost = now - self._local_heard > 2.5
        if self._heard - self._moved > 0.4 and (moving or lost):
            return Cause.POSITION_STALE.fault(evidence="it repeats an old one")
        return None

    def sample(self, frame: LocalFrame | None, now: float) -> Sample | None:
        """The newest position, if it is sound and has not been given before."""
        news, self._news = self._news, False
        if not news or self.fault(now):
            return None
        position = self._position
        self.place = place = LocalFrame(position.lat / 1e7, position.lon / 1e7)
        if frame is None or not (bearing := self._bearing(position)):
            return None
        heading, yaw_rate = bearing
        here, rotation = frame.to_local(*place), frame.rotation_at(*place)
        heading, time = wrap(heading + rotation), position.time_boot_ms / 1e3
        told = complex(*out_of_frame(rotation, position.vy / 100, position.vx / 100))
        velocity = self._track.velocity(complex(*here), told, time)
        surge, sway = into_frame(heading, velocity.real, velocity.imag)
        return Sample(time + self._offset, Odometry(*here, heading, surge, sway, yaw_rate))

    def _bearing(self, position: Any) -> tuple[float, float] | None:
        """The heading at the position's time, and its rate, both anticlockwise."""
        attitude = self._attitude
        age = (position.time_boot_ms - attitude.time_boot_ms) / 1e3 if attitude else inf
        if abs(age) <= 0.6:  # Even the slowest stream that can be asked for is fresher.
            turning = attitude.pitchspeed * sin(attitude.roll)
            turning += attitude.yawspeed * cos(attitude.roll)
            rate = -turning / max(cos(attitude.pitch), 0.1)
            return pi / 2 - attitude.yaw + rate * age, rate
        if position.hdg == 65535:  # Not known.
            return None
        heading = from_compass(position.hdg / 100)
        return heading, self._turn.step(heading, position.time_boot_ms / 1e3)

    def _hear_position(self, message: Any, now: float) -> None:
        last, place = self._position, (message.lat, message.lon)
        overtaken = last and message.time_boot_ms <= last.time_boot_ms
        if not place_of(*place) or (overtaken and now - self._heard < _POSITION_LIFE):
            return
        if not last or place != (last.lat, last.lon):
            self._moved = now
        # The autopilot's clock may fall behind ours by a thousandth.
        drifted = self._offset + 1e-3 * (now - self._heard) if last and not overtaken else inf
        self._offset = min(drifted, now - message.time_boot_ms / 1e3)
        self._position, self._heard, self._news = message, now, True

    def _hear_report(self, report: Any, now: float) -> None:
        complaints = [text for flag, text in _NEEDED.items() if not report.flags & flag]
        complaints += [text for flag, text in _FORBIDDEN.items() if report.flags & flag]
        worst = max(_RATIOS, key=lambda name: getattr(report, f"{name}_variance"))
        high = getattr(report, f"{worst}_variance") >= USUAL_EKF_THRESHOLD
        self._doubted = min(self._doubted, now) if high else inf
        if now - self._doubted >= 1.0:  # One wave can lift a ratio for less.
            complaints.append(f"its {worst.replace('pos_horiz', 'position')} variance is high")
        self._reported, self._complaint = now, next(iter(complaints), "")
