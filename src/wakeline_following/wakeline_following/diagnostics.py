"""The supervisor's state on /diagnostics and in the node's log."""

from math import inf

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue

from wakeline_core.ros.stage import Stage
from wakeline_core.signals import State, Status


class Diagnostics:
    def __init__(self, node: Stage) -> None:
        self._node = node
        self._output = node.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self._said: tuple[str, ...] = ()
        self._time = -inf

    def update(self, status: Status, now: float) -> bool:
        """Publish once a second, and at once on a change. Returns whether there was one."""
        changed = status[:3] != self._said
        if not changed and now - self._time < 1:
            return False
        node, text = self._node, ": ".join(filter(None, (status.state, status.reason)))
        level = DiagnosticStatus.WARN if status.warning else DiagnosticStatus.OK
        if status.state in State.TROUBLE:
            level = DiagnosticStatus.ERROR
        if changed and level == DiagnosticStatus.OK:
            node.get_logger().info(f"{text} ({status.method})")
        elif changed:
            node.get_logger().warning(f"{text} [{status.fault}]" if status.fault else text)
        self._said, self._time = status[:3], now
        report = DiagnosticStatus(
            level=level,
            name=node.get_fully_qualified_name(),
            message=text,
            hardware_id=node.vehicle.name,
            values=[KeyValue(key=key, value=str(value)) for key, value in status._asdict().items()],
        )
        message = DiagnosticArray(status=[report])
        message.header.stamp = node.get_clock().now().to_msg()
        self._output.publish(message)
        return changed
