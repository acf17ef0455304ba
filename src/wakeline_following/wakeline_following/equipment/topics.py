"""The follower's side of `line_events` and `switch`, and the message by UDP."""

import socket

from wakeline_core.ros import topics
from wakeline_core.ros.messages import status_of
from wakeline_core.ros.stage import Stage
from wakeline_core.ros.switch import switch_message
from wakeline_following.equipment.options import EquipmentOptions
from wakeline_msgs import msg
from wakeline_paths.equipment import LineEvent, LineWatch, Switchboard
from wakeline_paths.route import Route


class EquipmentTopics:
    def __init__(self, node: Stage) -> None:
        self._node, self._options = node, node.options_of("equipment", EquipmentOptions)
        self._watch, self._board, self._status = LineWatch(), Switchboard(), msg.Status()
        self._events = node.publisher(topics.LINE_EVENTS)
        self._switches = node.publisher(topics.SWITCH)

    def after_tick(self, route: Route | None, message: msg.Status, dt: float) -> None:
        if not (self._watch.line or (route and (route.lines or route.switches))):
            return
        self._status, status = message, status_of(message)
        for event in self._watch.step(route, status):
            self._tell(event)
        for switch in self._board.step(route, status, dt):
            self._switches.publish(switch_message(switch))

    def close(self) -> None:
        if self._watch.line:
            self._tell(LineEvent(self._watch.line, False))

    def _tell(self, event: LineEvent) -> None:
        status, options = self._status, self._options
        at = {"east": status.vehicle.east, "north": status.vehicle.north}
        told = msg.LineEvent(
            header=status.header, progress=status.progress, **at, **event._asdict()
        )
        self._events.publish(told)
        if address := options.address():
            text = options.start_text if event.started else options.end_text
            self._send(text.replace("{line}", str(event.line)) + "\r\n", address)

    def _send(self, text: str, address: tuple[str, int]) -> None:
        try:
            with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as port:
                port.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
                port.sendto(text.encode(), socket.MSG_DONTWAIT, address)
        except OSError as error:
            self._node.get_logger().error(f"equipment.udp was not told: {error.strerror}")
