"""The telemetry that Wakeline needs: asking for it, measuring it, and asking again."""

from collections import Counter
from collections.abc import Iterator
from math import inf


class Streams:
    def __init__(self, rate: float) -> None:
        self.wanted = {
            "GLOBAL_POSITION_INT": rate,
            "ATTITUDE": rate,
            "HEARTBEAT": 5.0,
            "LOCAL_POSITION_NED": 4.0,
            "EKF_STATUS_REPORT": 4.0,
            "SERVO_OUTPUT_RAW": 4.0,
            "VFR_HUD": 4.0,
            "GPS_RAW_INT": 2.0,
            "SYS_STATUS": 2.0,
            "SYSTEM_TIME": 1.0,
        }
        self.occasional = {"AIS_VESSEL": 10.0, "FENCE_STATUS": 1.0}
        """Those that come only while there is something to tell. Each message has one ship."""
        self._reminded = -inf
        self.measured: dict[str, float] = {}
        """Hz, for the streams that have been counted for long enough."""
        self._counts = Counter[str]()
        self._since: dict[str, float] = {}

    def want(self, name: str, rate: float) -> None:
        """A further stream; at a rate of zero, it is no longer asked for."""
        if rate:
            self.wanted[name] = rate
        elif self.wanted.pop(name, None):
            self.measured.pop(name, None)

    def hear(self, kind: str) -> None:
        self._counts[kind] += 1

    def to_request(self, now: float) -> Iterator[tuple[str, float]]:
        """The name and rate of each stream that has not been asked for, or is too slow."""
        if now - self._reminded >= 10.0:  # These cannot be measured, so they are asked anew.
            self._reminded = now
            yield from self.occasional.items()
        for name, rate in self.wanted.items():
            if name in self._since:
                # It is counted for a second, or for as long as should bring eight messages.
                if (seconds := now - self._since[name]) < max(1.0, 8 / rate):
                    continue
                self.measured[name] = self._counts[name] / seconds
            self._since[name], self._counts[name] = now, 0
            if self.is_short(name) or name not in self.measured:
                yield name, rate

    def is_short(self, name: str) -> bool:
        """Whether it lacks more than lost packets explain."""
        return self.measured.get(name, self.wanted[name]) < 0.6 * self.wanted[name]
