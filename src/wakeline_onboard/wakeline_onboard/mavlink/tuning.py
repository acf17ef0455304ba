"""The autopilot's parameters that matter to guidance: reading them, and what limits they set."""

from collections.abc import Callable
from math import inf, isfinite, radians
from typing import Any

from wakeline_core.autopilot import Envelope
from wakeline_core.mavlink.rover import GRAVITY

LIMITS = (
    *("WP_SPEED", "ATC_ACCEL_MAX", "ATC_DECEL_MAX"),
    *("ATC_STR_RAT_MAX", "ATC_STR_ACC_MAX", "ATC_TURN_MAX_G"),
)
GAINS = ("ATC_STR_RAT_FF", "ATC_STR_RAT_P", "ATC_STR_RAT_I")
_NAMES = (*LIMITS, *GAINS, "FRAME_CLASS", "FS_OPTIONS")
_RETRY_TIME, _TRIES = 0.5, 8
_ROUND_TIME = 10.0
"""Seconds after which all are read again, since the echo of a change may be lost."""
_TURN_IN = 1.0
"""Seconds within which the autopilot must be able to reach any turn rate that is planned."""
_LEAST = 0.01
"""A limit below this, in SI units, would plan a mission that never ends."""


class Tuning:
    def __init__(self) -> None:
        self.values: dict[str, float] = {}
        self.settled = False
        """Whether each has come, or has been given up for now."""
        self._awaited, self._tries = set(_NAMES), 0
        self._asked = -inf

    @property
    def missing(self) -> list[str]:
        return [name for name in (*LIMITS, *GAINS) if self.settled and name not in self.values]

    def hear(self, message: Any) -> None:
        if message.param_id in _NAMES and isfinite(message.param_value):
            self.values[message.param_id] = float(f"{message.param_value:.6g}")  # It is a float32.
            self._awaited.discard(message.param_id)
            self.settled |= not self._awaited

    def to_request(self, now: float) -> list[str]:
        if now - self._asked < _RETRY_TIME:
            return []
        if not self._awaited or self._tries >= _TRIES:
            self.settled = True
            if now - self._asked < _ROUND_TIME:
                return []
            self._awaited, self._tries = set(_NAMES), 0
        self._asked, self._tries = now, self._tries + 1
        return sorted(self._awaited)

    def limit(self, name: str) -> float:
        """In the parameter's own unit. ArduPilot takes zero for no limit."""
        value = self.values.get(name, 0.0)
        return value if value > 0 else inf

    def top_rate(self, speed: float) -> float:
        """The most rad/s that the autopilot will ask of its own loop, at a speed."""
        sideways = GRAVITY * self.limit("ATC_TURN_MAX_G") / max(abs(speed), 1.0)
        return min(radians(self.limit("ATC_STR_RAT_MAX")), sideways)

    def envelope(self, top_speed: float, reached: Callable[[float, float], float]) -> Envelope:
        """Turns are planned to be possible at any speed, up to the boat's own `top_speed`.

        `reached` gives the boat's rate of turn, from the one that is asked for and the speed.
        """
        speed = min(self.limit("WP_SPEED"), top_speed)
        yaw_rate = min(self.top_rate(speed), radians(self.limit("ATC_STR_ACC_MAX")) * _TURN_IN)
        if isfinite(yaw_rate):
            yaw_rate = min(yaw_rate, reached(yaw_rate, speed))
        acceleration = min(self.limit("ATC_ACCEL_MAX"), self.limit("ATC_DECEL_MAX"))
        return Envelope(*(max(x, _LEAST) for x in (self.limit("WP_SPEED"), yaw_rate, acceleration)))
