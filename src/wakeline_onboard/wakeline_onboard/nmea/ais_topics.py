"""The AIS sentences among the instruments', as `targets`."""

from collections import deque
from time import monotonic

from sensor_msgs.msg import NavSatFix

from wakeline_core import ais
from wakeline_core.geodesy import LocalFrame
from wakeline_core.ros import topics, traffic
from wakeline_onboard.findings import Finding, Level
from wakeline_onboard.input_node import InputNode


class AisTopics:
    """The owner calls one method at a time."""

    def __init__(self, node: InputNode) -> None:
        self._node = node
        self._decoder = ais.Decoder() if ais.has_pyais() else None
        self._waiting: deque[tuple[float, ais.Report]] = deque(maxlen=2000)
        self._sentences = self._reports = 0
        self._frame = node.given_origin("waits for `origin`")
        if self._frame:
            self._frame.to_local(*self._frame)  # Loads pyproj now, and not at the first ship.
        node.subscribe(topics.ORIGIN, self._on_origin)

    def hear(self, sentence: bytes) -> None:
        self._node.offer(traffic.TARGETS)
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
        self._node.send(traffic.TARGETS, traffic.targets_message(stamp, seen))

    def findings(self) -> list[Finding]:
        if not self._sentences:
            return []
        if self._decoder is None:
            return [Finding(Level.FAIL, "AIS", f"ships are not avoided: {ais.NEEDS_PYAIS}")]
        if self._frame is None:
            text = "ships cannot be placed; give the origin as LAT,LON"
            return [Finding(Level.FAIL, "AIS", text)]
        text = f"{self._reports} positions of ships; {self._decoder.damaged} sentences damaged"
        return [Finding(Level.OK, "AIS", text)]

    def _on_origin(self, fix: NavSatFix) -> None:
        if abs(fix.latitude) <= 90 and abs(fix.longitude) <= 180:
            self._frame = LocalFrame(fix.latitude, fix.longitude)
