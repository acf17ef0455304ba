"""The last message on a busy topic, for a node that seldom needs it."""

from typing import Any

from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node

from wakeline_core.ros.topics import Topic


class Latest:
    """Leaves the messages with DDS, where they cost nothing until one is asked for."""

    def __init__(self, owner: Node, topic: Topic) -> None:
        self._message = topic.type()
        self._node = Node(
            f"_{owner.get_name()}_listener",
            namespace=owner.get_namespace(),
            use_global_arguments=False,
            enable_rosout=False,
            start_parameter_services=False,
        )
        name, qos = (
            owner.resolve_topic_name(topic.name),
            topic._replace(depth=1).qos(listening=True),
        )
        self._node.create_subscription(topic.type, name, self._keep, qos)
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(self._node)

    def get(self) -> Any:
        """An empty message if there has been none."""
        # An executor may spend a turn on its own wake-up, or on finishing its last round.
        for _ in range(3):
            self._executor.spin_once(0.0)
        return self._message

    def close(self) -> None:
        self._executor.shutdown()
        self._node.destroy_node()

    def _keep(self, message: Any) -> None:
        self._message = message
