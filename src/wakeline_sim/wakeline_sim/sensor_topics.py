"""What a simulated vehicle tells the rest of ROS: its sensors, /clock and /tf."""

from math import inf
from typing import Any

from geometry_msgs.msg import TransformStamped
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from std_msgs.msg import String

from wakeline_core.ros import messages, topics
from wakeline_core.ros.stage import Stage
from wakeline_sim.options import SimOptions
from wakeline_sim.raw_sensor_topics import RawSensorTopics
from wakeline_sim.simulator import Simulator

try:
    from tf2_msgs.msg import TFMessage
except ImportError:
    TFMessage = None


class SensorTopics:
    def __init__(self, node: Stage) -> None:
        self._node = node
        options = node.groups["sim"]
        assert isinstance(options, SimOptions)
        self._raw = RawSensorTopics(node) if options.raw_sensors else None
        self._odom: Any = None if self._raw else node.publisher(topics.ODOM)
        self._water = node.publisher(topics.WATER_VELOCITY)
        self._tf = TFMessage and node.create_publisher(TFMessage, "/tf", 100)
        self._clock: Any = None
        self._quality: Any = None
        if node.lockstep:
            node.every(1.0, self._take_the_clock)

    def publish(self, stamp: int, simulator: Simulator) -> list[str]:
        """Returns the topics on which a sample went out."""
        sample, sent = simulator.sample, []
        if self._clock:
            self._clock.publish(Clock(clock=messages.time_message(stamp)))
        if sample.water:
            self._water.publish(messages.water_message(stamp, sample.water))
            sent.append(topics.WATER_VELOCITY.name)
        if quality := simulator.fix_quality:
            self._quality = self._quality or self._node.publisher(topics.FIX_QUALITY)
            self._quality.publish(String(data=quality))
        if self._raw:  # The navigation filter answers every tick on `odom`.
            sent += [*self._raw.publish(stamp, simulator), topics.ODOM.name]
        if sample.odometry:
            odom = messages.odometry_message(stamp, sample.odometry)
            stated = simulator.injector.stated
            odom.pose.covariance[[0, 7]] = stated.position**2
            odom.twist.covariance[[0, 7]] = stated.velocity**2
            if self._odom:
                self._odom.publish(odom)
                sent.append(topics.ODOM.name)
            if self._tf and self._tf.get_subscription_count() and stated.position < inf:
                self._tf.publish(TFMessage(transforms=[_transform(odom)]))
        return sent

    def _take_the_clock(self) -> None:
        """There must be one publisher of /clock, and another simulation may be that already."""
        node = self._node
        rivals = node.get_publishers_info_by_topic(node.resolve_topic_name("/clock"))
        if self._clock is None and not rivals:
            self._clock = node.create_publisher(Clock, "/clock", 1)
        elif self._clock and any(each.node_namespace < node.get_namespace() for each in rivals):
            # Two that start together both find it free. The first by the alphabet keeps it.
            clock, self._clock = self._clock, None
            node.destroy_publisher(clock)


def _transform(odom: Odometry) -> TransformStamped:
    message = TransformStamped(header=odom.header, child_frame_id=odom.child_frame_id)
    pose, translation = odom.pose.pose, message.transform.translation
    translation.x, translation.y = pose.position.x, pose.position.y
    message.transform.rotation = pose.orientation
    return message
