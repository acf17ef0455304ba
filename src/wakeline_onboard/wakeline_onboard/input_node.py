"""What the nodes that bring in a boat's sensors share."""

from collections.abc import Iterable
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus

from wakeline_core.errors import InputError
from wakeline_core.geodesy import LocalFrame, parse_origin
from wakeline_core.ros import messages, topics
from wakeline_core.ros.stage import Stage
from wakeline_onboard.findings import Finding, Level


class InputNode(Stage):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._outlets: dict[topics.Topic, Any] = {}
        self._levels: dict[str, Level] = {}

    def given_origin(self, otherwise: str) -> LocalFrame | None:
        origin = self.option("mission.origin", "", f"`LAT,LON`. Empty {otherwise}.")
        try:
            return parse_origin(origin) if origin else None
        except ValueError as error:
            raise InputError(f"mission.origin {error}") from None

    def offer(self, topic: topics.Topic) -> Any:
        if topic not in self._outlets:
            self._outlets[topic] = self.publisher(topic)
        return self._outlets[topic]

    def send(self, topic: topics.Topic, message: Any) -> None:
        """A topic need not be offered before it has a message, so another driver can give it."""
        self.offer(topic).publish(message)

    def tell(self, of: str, findings: Iterable[Finding]) -> None:
        """Publish them all, and log those whose level has changed."""
        report = DiagnosticArray(header=messages.header(self.get_clock().now().nanoseconds, ""))
        for level, subject, text in findings:
            name = f"{of} {subject}"
            report.status.append(DiagnosticStatus(level=bytes([level]), name=name, message=text))
            if self._levels.get(subject) == level:
                continue
            self._levels[subject] = level
            if level is Level.OK:  # rclpy allows a line of code only one severity.
                self.get_logger().info(f"{subject}: {text}")
            else:
                self.get_logger().warning(f"{subject}: {text}")
        self.send(topics.DIAGNOSTICS, report)
