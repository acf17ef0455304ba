"""Every node: where its executable is, what makes it, and which parameter groups it holds."""

from typing import NamedTuple

from wakeline_core.vehicle import Vehicle


class NodeKind(NamedTuple):
    package: str
    maker: str
    """`module:name` within the package."""
    groups: tuple[str, ...] = ()
    node_name: str = ""
    """Where that is not the executable's name."""


NODES = {
    "paths": NodeKind("wakeline_paths", "node:PathsNode", ("mission",)),
    "current_estimator": NodeKind(
        "wakeline_current", "node:EstimatorNode", ("navigation", "current")
    ),
    "follower": NodeKind("wakeline_following", "node:FollowerNode", ("follower", "failsafe")),
    "heading_loop": NodeKind("wakeline_control", "loop_nodes:HeadingNode", ("heading",)),
    "yaw_rate_loop": NodeKind("wakeline_control", "loop_nodes:YawRateNode", ("yaw_rate",)),
    "speed_loop": NodeKind("wakeline_control", "loop_nodes:SpeedNode", ("speed",)),
    "sway_loop": NodeKind("wakeline_control", "loop_nodes:SwayNode", ("sway",)),
    "allocator": NodeKind("wakeline_control", "allocator_node:AllocatorNode", ("allocator",)),
    "display": NodeKind("wakeline_following", "display_node:DisplayNode"),
    "recorder": NodeKind("wakeline_recorder", "node:RecorderNode"),
    "console": NodeKind("wakeline_console", "node:ConsoleNode"),
    "mission_server": NodeKind(
        "wakeline_onboard", "mission_server:MissionServer", ("mission_server",)
    ),
    "navigation_filter": NodeKind("wakeline_navigation", "gnss_node:NavigationNode", ("gnss",)),
    "outputs": NodeKind("wakeline_onboard", "output_node:OutputNode", ("output",)),
    "watchdog": NodeKind("wakeline_onboard", "watchdog:WatchdogNode"),
    "bag_recorder": NodeKind("wakeline_onboard", "bag_node:BagNode"),
    "simulator": NodeKind("wakeline_sim", "node:SimulatorNode", ("sim",)),
    "bridge": NodeKind("wakeline_gazebo", "node:BridgeNode", ("sim",), "simulator"),
}
"""By the name of the executable."""


def control_chain(vehicle: Vehicle) -> list[str]:
    """The nodes from odometry to thrust, with those that take missions, show and record."""
    loops = ["heading_loop", "yaw_rate_loop", "speed_loop", *["sway_loop"] * vehicle.fully_actuated]
    inner = [] if vehicle.ideal else [*loops, "allocator"]
    return [
        "paths",
        "current_estimator",
        "follower",
        *inner,
        "display",
        "recorder",
        "mission_server",
    ]


def holder_of(key: str) -> str:
    """The name of the node that has a parameter. The methods' gains are the follower's."""
    group = key.partition(".")[0]
    holders = (kind.node_name or name for name, kind in NODES.items() if group in kind.groups)
    return next(holders, "follower")
