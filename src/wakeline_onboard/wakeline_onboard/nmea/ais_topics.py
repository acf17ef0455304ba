"""The AIS sentences among the instruments', as `targets`."""

from collections import deque
from time import monotonic
from typing import Any

from sensor_msgs.msg import NavSatFix

from wakeline_core import ais
from wakeline_core.errors import InputError
from wakeline_core.geodesy import LocalFrame, parse_origin
from wakeline_core.ros import topics, traffic
from wakeline_core.ros.stage import Stage
from wakeline_onboard.nmea.findings import Finding, Level

_MOST_WAITING = 2000


class AisTopics:
    """The owner calls one method at a time."""

    def __init__(self, node: Stage) -> None:
        self._node = node
        self._outlet: Any = None
        self._decoder = ais.Decoder() if ais.has_pyais() else None
        self._waiting: deque[tuple[float, ais.Report]] = deque(maxlen=_MOST_WAITING)
        self._sentences = self._reports = 0
        self._frame: LocalFrame | None = None
        if origin := node.option("mission.origin", "", "`LAT,LON`. Empty waits for `origin`."):
            try:
                self._frame = parse_origin(origin)
            except ValueError as error:
                raise InputError(f"mission.origin {error}") from None
            self._frame.to_local(*self._frame)  # Loads pyproj now, and not at the first ship.
        node.subscribe(topics.ORIGIN, self._on_origin)

    def hear(self, sentence: bytes) -> None:
        self._outlet = self._outlet or self._node.publisher(traffic.TARGETS)
        self._sentences += 1
        if self._decoder and (report := self._decoder.hear(sentence)):
            self._reports += 1
            self._waiting.append((monotonic(), report))

    def publish(self) -> None:
        """All that has come since the last call, in one message."""
        if not (self._waiting and (frame := self._frame)):
            return
        now, stamp = monotonic(), self._node.get_clock().now().nanoseconds
        seen = [report._replace(age=now - heard).sighting(frame) for heard, report in self._waiting]
        self._waiting.clear()
        self._outlet.publish(traffic.targets_message(stamp, seen))

    def findings(self) -> list[Finding]:
        if not self._sentences:
            return []
        if self._decoder is None:
            return [Finding(Level.FAIL, "AIS", f"ships are not avoided: {ais.NEEDS_PYAIS}")]
        if self._frame is None:
            return [
                Finding(Level.FAIL, "AIS", "ships cannot be placed; give the origin as LAT,LON")
            ]
        text = f"{self._reports} positions of ships; {self._decoder.damaged} sentences damaged"
        return [Finding(Level.OK, "AIS", text)]

    def _on_origin(self, fix: NavSatFix) -> None:
        if abs(fix.latitude) <= 90 and abs(fix.longitude) <= 180:
            self._frame = LocalFrame(fix.latitude, fix.longitude)
