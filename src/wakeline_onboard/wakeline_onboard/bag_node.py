"""Records what Wakeline's nodes send and hear, in a process of its own, away from control."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pkgutil import resolve_name

from rclpy.node import NodeNameNonExistentError
from rclpy.qos import DurabilityPolicy

from wakeline_core.ros.process import run_nodes
from wakeline_core.ros.stage import Stage
from wakeline_core.ros.topics import Topic
from wakeline_onboard.bag import Bag, require_rosbags

_SOURCES = (
    *("nmea", "navigation_filter", "current_estimator"),
    *("paths", "follower", "allocator", "outputs"),
)


class BagNode(Stage):
    def __init__(self) -> None:
        super().__init__("bag_recorder")
        require_rosbags()
        self._topics: set[str] = set()
        self._bag: Bag | None = None
        parent = self.option("log_parent", "runs", "Each bag is a new folder under this one.")
        try:
            self._bag = Bag(parent)
        except OSError as error:
            self._give_up(error)
        else:
            self.get_logger().info(f"recording to {self._bag.folder}")
        self.every(1.0, partial(self._with_bag, self._look_around))

    def close(self) -> None:
        self._with_bag(Bag.close)

    def _look_around(self, bag: Bag) -> None:
        bag.check_room()
        for topic, kind in sorted(self._wiring().items()):
            senders = [] if topic in self._topics else self.get_publishers_info_by_topic(topic)
            if not senders:
                continue
            self._topics.add(topic)
            kept = DurabilityPolicy.TRANSIENT_LOCAL
            latched = all(sender.qos_profile.durability == kept for sender in senders)
            bag.add_topic(topic, kind, latched)
            heard = Topic(
                topic, resolve_name(kind.replace("/", ".")), latched, sensor=not latched, depth=200
            )
            self.subscribe(heard, partial(self._record, topic), raw=True)

    def _wiring(self) -> dict[str, str]:
        """The types by topic, wherever a remapping has put them."""
        found = []
        for name in _SOURCES:
            with suppress(NodeNameNonExistentError):
                found += self.get_publisher_names_and_types_by_node(name, self.get_namespace())
                found += self.get_subscriber_names_and_types_by_node(name, self.get_namespace())
        return {topic: kinds[0] for topic, kinds in found}

    def _record(self, topic: str, data: bytes) -> None:
        self._with_bag(lambda bag: bag.write(topic, self.get_clock().now().nanoseconds, data))

    def _with_bag(self, act: Callable[[Bag], None]) -> None:
        try:
            if self._bag:
                act(self._bag)
        except OSError as error:
            self._give_up(error)

    def _give_up(self, error: OSError) -> None:
        self.get_logger().error(f"the bag is given up, and control goes on without it: {error}")
        bag, self._bag = self._bag, None
        if bag:
            bag.abandon()


def main() -> int:
    return run_nodes(BagNode)
