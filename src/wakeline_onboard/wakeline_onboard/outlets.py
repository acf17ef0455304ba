"""The topics on which a boat's drivers listen, shared by the outputs and their watchdog.

The watchdog must stay small, so geometry_msgs, which loads NumPy, is imported only for a twist.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from rclpy.duration import Duration
from std_msgs.msg import Float64, Header

from wakeline_core.errors import InputError
from wakeline_core.ros.stage import Stage
from wakeline_onboard.options import OutputOptions


class Outlet(NamedTuple):
    """Topics that are written together."""

    publishers: Sequence[Any]
    zero: Callable[[], Any]

    def rest(self) -> None:
        for publisher in self.publishers:
            publisher.publish(self.zero())


def open_outlets(
    node: Stage, options: OutputOptions, thrusters: int, servos: int
) -> tuple[Outlet, ...]:
    """Those for the forces, the commands, the servos' commands and angles, and the twist."""
    if node.option("simulated", False, "Whether the vehicle is a simulated one.") or node.lockstep:
        raise InputError(f"{node.get_name()} drives real thrusters, so no simulation may have it")
    forces, commands, twist = options.topics(thrusters)
    names = forces, commands, *options.servo_topics(thrusters, servos)
    numbers = [outlet(node, Float64, each) for each in names]
    if not twist:
        return *numbers, Outlet((), Float64)
    from geometry_msgs.msg import TwistStamped

    return *numbers, outlet(node, TwistStamped, twist)


def outlet(node: Stage, kind: Any, names: Sequence[str], **fields: Any) -> Outlet:
    """Its zero is a `kind` with these fields, stamped if it has a header."""

    def zero() -> Any:
        message = kind(**fields)
        if hasattr(message, "header"):
            message.header = Header(stamp=node.get_clock().now().to_msg(), frame_id="base_link")
        return message

    return Outlet([node.create_publisher(kind, name, 1) for name in names], zero)


def rest_for_good(outlets: Sequence[Outlet]) -> None:
    """Send zeros, and give them a moment to arrive before the process ends."""
    for each in outlets:
        each.rest()
    for publisher in (publisher for each in outlets for publisher in each.publishers):
        if not publisher.wait_for_all_acked(Duration(seconds=0.5)):
            return  # A listener has died, and would be waited for on every topic.
