"""The autopilot's parameters that matter to guidance: reading them, and what limits they set."""

from math import inf, isfinite, radians
from typing import Any, NamedTuple, Protocol

from wakeline_core.autopilot import Envelope
from wakeline_core.mavlink.rover import GRAVITY

LIMITS = (
    *("WP_SPEED", "ATC_ACCEL_MAX", "ATC_DECEL_MAX"),
    *("ATC_STR_RAT_MAX", "ATC_STR_ACC_MAX", "ATC_TURN_MAX_G"),
)
GAINS = ("ATC_STR_RAT_FF", "ATC_STR_RAT_P", "ATC_STR_RAT_I")
_NAMES = (*LIMITS, *GAINS, "ATC_STR_RAT_IMAX", "MOT_SPD_SCA_BASE")


class Gains(NamedTuple):
    """Of the autopilot's turn-rate loop."""

    forward: float
    p: float
    i: float
    most_integral: float


class Turning(Protocol):
    """How a hull answers that loop, at a speed."""

    def reached(self, asked: float, speed: float) -> float: ...

    def lag(self, speed: float) -> float: ...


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
        if now - self._asked < 0.5:
            return []
        if not self._awaited or self._tries >= 8:
            self.settled = True
            if now - self._asked < 10.0:  # Then all are read again: a change's echo may be lost.
                return []
            self._awaited, self._tries = set(_NAMES), 0
        self._asked, self._tries = now, self._tries + 1
        return sorted(self._awaited)

    def limit(self, name: str) -> float:
        """In the parameter's own unit. ArduPilot takes zero for no limit."""
        value = self.values.get(name, 0.0)
        return value if value > 0 else inf

    @property
    def gains(self) -> Gains | None:
        """None unless they are known, and make a loop."""
        forward, p, i = (self.values.get(name, -1.0) for name in GAINS)
        most = self.values.get("ATC_STR_RAT_IMAX", 1.0)
        sound = min(forward, p, i, most) >= 0 and forward + p >= 0.01  # Less does not steer.
        return Gains(forward, p, i if most else 0.0, most) if sound else None

    @property
    def slew(self) -> float:
        """Rad/s² at which the autopilot takes up a new turn rate."""
        return radians(self.limit("ATC_STR_ACC_MAX"))

    def rudder_share(self, speed: float) -> float:
        """The share of its steering output that the autopilot gives to a rudder, at a speed."""
        return base / abs(speed) if abs(speed) > (base := self.limit("MOT_SPD_SCA_BASE")) else 1.0

    def top_rate(self, speed: float) -> float:
        """The most rad/s that the autopilot will ask of its own loop, at a speed."""
        sideways = GRAVITY * self.limit("ATC_TURN_MAX_G") / max(abs(speed), 1.0)
        return min(radians(self.limit("ATC_STR_RAT_MAX")), sideways)

    def envelope(self, top_speed: float, hull: Turning) -> Envelope:
        """For speeds up to `WP_SPEED`, or the boat's own `top_speed`.

        Thrusters turn a slow boat faster, and a rudder a fast one. The turn rate is the best of
        these, and the lateral acceleration keeps fast bends to what the full speed allows.
        """
        speed = min(self.limit("WP_SPEED"), top_speed)
        turns = [self._turn_at(speed / each, hull) for each in (1, 2, 4)]
        (fast, share), (best, _) = turns[0], max(turns)
        acceleration = min(self.limit("ATC_ACCEL_MAX"), self.limit("ATC_DECEL_MAX"))
        # Beyond ArduPilot's default of 120°/s², the motors are what is slow.
        turning = speed * fast, share * min(self.slew, radians(120)), 1 / hull.lag(speed)
        limits = self.limit("WP_SPEED"), best, acceleration, *turning
        # A limit of next to nothing would plan a mission that never ends.
        return Envelope(*(max(limit, 0.01) for limit in limits))

    def _turn_at(self, speed: float, hull: Turning) -> tuple[float, float]:
        """The fastest turn to count on, and the share that it is of what must be asked for."""
        asked = min(self.top_rate(speed), self.slew * 1.0)  # It must be reached within a second.
        share = min(hull.reached(asked, speed) / asked, 1.0) if isfinite(asked) else 1.0
        return share * asked, share
