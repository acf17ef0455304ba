"""Odometry from the autopilot's own estimate, and the reasons not to believe it."""

from math import cos, hypot, inf, isfinite, pi, sin
from typing import Any, NamedTuple

from pymavlink.dialects.v20 import ardupilotmega as mav

from wakeline_core.faults import Cause, Fault
from wakeline_core.geodesy import LocalFrame
from wakeline_core.geometry import from_compass, into_frame, wrap
from wakeline_core.signals import Odometry
from wakeline_navigation.trackers import TurnTracker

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
_WORST_RATIO = 0.8
"""Of an innovation to its gate, which the message calls a variance."""
_RATIO_TIME = 1.0
"""Seconds for which a ratio must be too high. One wave can lift it for less."""
_REPORT_LIFE = 5.0
_ATTITUDE_LIFE = 0.6
_POSITION_LIFE = 1.5
_LOCAL_LIFE = 2.5
"""LOCAL_POSITION_NED stops when the estimate does, while GLOBAL_POSITION_INT repeats itself."""
_STILL_TIME, _MOVING = 0.4, 0.2
"""In this many seconds at this many m/s, a position must change: its last digit is 1 cm."""
_DRIFT = 1e-3
"""Seconds a second by which the autopilot's clock may fall behind ours."""
_NO_HEADING = 65535


class Sample(NamedTuple):
    time: float
    """When the autopilot sent it, by the link's clock, plus the shortest latency seen."""
    odometry: Odometry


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
        self._turn = TurnTracker()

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
        if self._complaint and now - self._reported < _REPORT_LIFE:
            return Cause.EKF_BAD.fault(evidence=self._complaint)
        position = self._position
        if now - self._heard > _POSITION_LIFE:
            return Cause.POSITION_STALE.fault(evidence="it sends none")
        moving = hypot(position.vx, position.vy) / 100 > _MOVING
        lost = now - self._local_heard > _LOCAL_LIFE
        if self._heard - self._moved > _STILL_TIME and (moving or lost):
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
        surge, sway = into_frame(heading, position.vy / 100, position.vx / 100)
        pose = *frame.to_local(*place), wrap(heading + frame.rotation_at(*place))
        time = position.time_boot_ms / 1e3 + self._offset
        return Sample(time, Odometry(*pose, surge, sway, yaw_rate))

    def _bearing(self, position: Any) -> tuple[float, float] | None:
        """The heading at the position's time, and its rate, both anticlockwise."""
        attitude = self._attitude
        age = (position.time_boot_ms - attitude.time_boot_ms) / 1e3 if attitude else inf
        if abs(age) <= _ATTITUDE_LIFE:
            turning = attitude.pitchspeed * sin(attitude.roll)
            turning += attitude.yawspeed * cos(attitude.roll)
            rate = -turning / max(cos(attitude.pitch), 0.1)
            return pi / 2 - attitude.yaw + rate * age, rate
        if position.hdg == _NO_HEADING:
            return None
        heading = from_compass(position.hdg / 100)
        return heading, self._turn.step(heading, position.time_boot_ms / 1e3)

    def _hear_position(self, message: Any, now: float) -> None:
        last, place = self._position, (message.lat, message.lon)
        unknown = place == (0, 0) or abs(message.lat) > 9e8 or abs(message.lon) > 18e8
        overtaken = last and message.time_boot_ms <= last.time_boot_ms
        if unknown or (overtaken and now - self._heard < _POSITION_LIFE):
            return
        if not last or place != (last.lat, last.lon):
            self._moved = now
        drifted = self._offset + _DRIFT * (now - self._heard) if last and not overtaken else inf
        self._offset = min(drifted, now - message.time_boot_ms / 1e3)
        self._position, self._heard, self._news = message, now, True

    def _hear_report(self, report: Any, now: float) -> None:
        complaints = [text for flag, text in _NEEDED.items() if not report.flags & flag]
        complaints += [text for flag, text in _FORBIDDEN.items() if report.flags & flag]
        worst = max(_RATIOS, key=lambda name: getattr(report, f"{name}_variance"))
        high = getattr(report, f"{worst}_variance") >= _WORST_RATIO
        self._doubted = min(self._doubted, now) if high else inf
        if now - self._doubted >= _RATIO_TIME:
            complaints.append(f"its {worst.replace('pos_horiz', 'position')} variance is high")
        self._reported, self._complaint = now, next(iter(complaints), "")
