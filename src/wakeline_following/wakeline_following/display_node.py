"""Markers for RViz: the vehicle, its trail, the reference point, the current and the fence."""

from collections import deque
from collections.abc import Iterable
from math import cos, dist, sin, tau

from geometry_msgs.msg import Point, Vector3
from rclpy.serialization import deserialize_message
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from wakeline_core.geometry import out_of_frame
from wakeline_core.ros import topics
from wakeline_core.ros.process import run_nodes
from wakeline_core.ros.stage import Stage
from wakeline_msgs import msg

_Points = Iterable[tuple[float, float]]
_BLUE, _ORANGE = ColorRGBA(g=0.45, b=0.7, a=1.0), ColorRGBA(r=0.84, g=0.37, a=1.0)
_GREEN, _RED = ColorRGBA(g=0.62, b=0.45, a=1.0), ColorRGBA(r=0.7, g=0.1, b=0.1, a=1.0)


class DisplayNode(Stage):
    """Does nothing until someone listens."""

    def __init__(self) -> None:
        super().__init__("display")
        self._status = b""
        self._listening = False
        self._trail: deque[tuple[float, float]] = deque(maxlen=1000)
        self._fence: list[tuple[float, float]] = []
        self._output = self.create_publisher(MarkerArray, "markers", 1)
        self.follow_frame()
        self.every(0.2, self._draw)

    def _draw(self) -> None:
        if not self._output.get_subscription_count():
            return
        if not self._listening:
            self._listening = True
            self.subscribe(topics.STATUS, lambda data: setattr(self, "_status", data), raw=True)
            self.subscribe(topics.FENCE, self._on_fence)
        if self._status:
            markers = self._markers(deserialize_message(self._status, msg.Status))
            for marker in markers:
                marker.header.frame_id = self.frame
            self._output.publish(MarkerArray(markers=markers))

    def _on_fence(self, message: msg.Fence) -> None:
        self._fence = []
        for zone in message.zones:
            ring = list(zip(zone.east, zone.north, strict=True))
            if zone.radius:
                (east, north), radius = ring[0], zone.radius
                turns = (tau * step / 48 for step in range(48))
                ring = [(east + radius * cos(a), north + radius * sin(a)) for a in turns]
            for edge in zip(ring, [*ring[1:], ring[0]], strict=True):
                self._fence += edge

    def _markers(self, status: msg.Status) -> list[Marker]:
        boat, ahead = status.vehicle, status.prediction
        here = east, north = boat.east, boat.north
        if not boat.fault and (not self._trail or dist(here, self._trail[-1]) > 0.25):
            self._trail.append(here)
        corners = (
            out_of_frame(boat.heading, *at) for at in ((0.8, 0), (-0.5, 0.35), (-0.5, -0.35))
        )
        hull = [(east + e, north + n) for e, n in corners]
        tip = east + 10 * boat.current_east, north + 10 * boat.current_north  # The drift of 10 s.
        aim = [(status.reference_east, status.reference_north)] if status.route_id else []
        arrow = _marker("current", Marker.ARROW, _GREEN, 0.3, [here, tip])
        arrow.scale.x = 0.12  # The shaft; y and z are the head's.
        foreseen = zip(ahead[::2], ahead[1::2], strict=True)
        return [
            _marker("vehicle", Marker.TRIANGLE_LIST, _BLUE, 1, hull),
            _marker("trail", Marker.LINE_STRIP, _BLUE, 0.08, [*self._trail, here]),
            _marker("reference", Marker.SPHERE_LIST, _ORANGE, 0.4, aim),
            _marker("prediction", Marker.LINE_STRIP, _ORANGE, 0.08, foreseen),
            _marker("fence", Marker.LINE_LIST, _RED, 0.15, self._fence),
            arrow,
        ]


def _marker(name: str, kind: int, color: ColorRGBA, size: float, points: _Points) -> Marker:
    marker = Marker(ns=name, type=kind, color=color)
    marker.points = [Point(x=float(east), y=float(north), z=0.05) for east, north in points]
    marker.action = Marker.ADD if marker.points else Marker.DELETE
    marker.scale = Vector3(x=float(size), y=float(size), z=float(size))
    return marker


def main() -> int:
    return run_nodes(DisplayNode)
