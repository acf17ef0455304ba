"""Listening to a boat's topics for a few seconds, and reporting on each."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from math import inf, sqrt
from typing import Any

from rclpy.executors import SingleThreadedExecutor
from rclpy.node import NodeNameNonExistentError
from rclpy.qos import DurabilityPolicy

from wakeline_bringup import network, transport
from wakeline_bringup.boat_check import findings
from wakeline_bringup.boat_check.findings import FAIL, OK, WARN, Arrival, Finding
from wakeline_bringup.boat_check.mavros import judge_mavros
from wakeline_bringup.stages import STAGES
from wakeline_core.geometry import to_compass
from wakeline_core.ros import topics
from wakeline_core.ros.messages import SECOND, odometry_of, stamp_of
from wakeline_core.ros.stage import subscribe_to_latched
from wakeline_core.ros.topics import Topic
from wakeline_core.signals import State
from wakeline_navigation.gnss import NoSample, bearing_of, check_fix
from wakeline_navigation.gnss_node import attitude_of, fix_of
from wakeline_navigation.odometry_input import OdometryInput, deviations
from wakeline_navigation.options import GnssOptions, NavigationOptions

_INPUTS = {
    "follower": (topics.EMERGENCY_STOP,),
    "current_estimator": (topics.ODOM, topics.WATER_VELOCITY),
    "navigation_filter": (topics.FIX, topics.IMU, topics.VELOCITY, topics.VELOCITY_WITH_COVARIANCE),
}
_CLOSE_DRIVERS = 'start the drivers after eval "$(wakeline ctl loopback)"'
_OURS = STAGES.keys() - {"simulator"}
"""Those that listen to an output without driving anything."""


def _type_name(topic: Topic) -> str:
    return f"{topic.type.__module__.partition('.')[0]}/msg/{topic.type.__name__}"


def _elsewhere() -> str:
    """To follow the news that a driver is missing."""
    if not network.is_on_loopback():
        return ""
    advice = (
        ". ROS is kept on this computer: for a driver or a boat on another, give --network to "
        "this check and to the launch"
    )
    if transport.hears_defaults(transport.loaded_middleware()):
        return advice
    return f"{advice}. For drivers on this one, {_CLOSE_DRIVERS}"


class Survey:
    """`node` is in the vehicle's namespace. Running nodes tell their own remappings."""

    def __init__(self, node: Any, remap: Mapping[str, str]) -> None:
        self._node = node
        self._executor = SingleThreadedExecutor(context=node.context)
        self._executor.add_node(node)
        self._listen(seconds=4.0)  # For discovery.
        names = node.get_node_names_and_namespaces()
        self._running = {name for name, space in names if space == node.get_namespace()}
        self._topics = {"status": topics.STATUS, "diagnostics": topics.DIAGNOSTICS}
        for reader, inputs in _INPUTS.items():
            wired = self._wiring(node.get_subscriber_names_and_types_by_node, reader)
            for topic in inputs:
                name = next((n for n, kind in wired.items() if kind == _type_name(topic)), "")
                if name or topic.name not in self._topics:
                    name = name or remap.get(topic.name, topic.name)
                    self._topics[topic.name] = topic._replace(name=name)
        self._heard: dict[str, list[tuple[float, Any]]] = {key: [] for key in self._topics}
        for key, topic in self._topics.items():
            if {sender.topic_type for sender in self._senders(key)} == {_type_name(topic)}:
                qos = topic._replace(depth=50, sensor=True).qos(listening=True)
                node.create_subscription(topic.type, topic.name, partial(self._hear, key), qos)
                if topic.may_be_latched:
                    subscribe_to_latched(node, topic, partial(self._hear, key))
        self._listen(seconds=3.0)

    def report(self) -> Iterator[tuple[str, str, str]]:
        """The level, the subject and the text of each finding."""
        yield from self._relay_diagnostics()
        raw = "navigation_filter" in self._running
        if "current_estimator" not in self._running:
            raw = bool(self._senders("fix")) and not self._senders("odom")
        judges: dict[str, tuple[float, str, Callable[[list[Any]], Iterator[Finding]] | None]] = {}
        if raw:
            judges = {"fix": (5, FAIL, _judge_fix), "imu": (5, FAIL, _judge_imu)}
            judges["velocity"] = 5, WARN, None
        if not raw or "navigation_filter" in self._running:
            judges["odom"] = 5, FAIL, self._judge_odometry
        judges["water_velocity"] = 2.5, WARN, None
        for key, (slowest, level, judge) in judges.items():
            found = [*self._judge_stream(key, slowest, level)]
            if judge and self._heard[key]:
                found += judge([message for _, message in self._heard[key]])
            yield from ((level, self._name(key), text) for level, text in found)
        level, text = self._judge_stop()
        yield level, self._name("emergency_stop"), text
        yield from ((level, "nodes", text) for level, text in self._judge_nodes())
        if "outputs" in self._running:
            yield from ((level, "outputs", text) for level, text in self._judge_outputs())
        if network.is_on_loopback():
            level, text = self._judge_exposure()
            yield level, "network", text

    def _relay_diagnostics(self) -> Iterator[tuple[str, str, str]]:
        """The last word of each link to hardware."""
        said = {
            each.name: each for _, report in self._heard["diagnostics"] for each in report.status
        }
        for name, status in said.items():
            yield {status.OK: OK, status.WARN: WARN}.get(status.level, FAIL), name, status.message

    def _listen(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        while (left := end - time.monotonic()) > 0:
            self._executor.spin_once(left)

    def _hear(self, key: str, message: Any) -> None:
        self._heard[key].append((time.time(), message))

    def _name(self, key: str) -> str:
        return str(self._node.resolve_topic_name(self._topics[key].name))

    def _senders(self, key: str) -> list[Any]:
        return list(self._node.get_publishers_info_by_topic(self._name(key)))

    def _wiring(self, ask: Any, name: str) -> dict[str, str]:
        with suppress(NodeNameNonExistentError):
            return {topic: kinds[0] for topic, kinds in ask(name, self._node.get_namespace())}
        return {}

    def _arrivals(self, key: str) -> list[Arrival]:
        return [Arrival(when, stamp_of(m.header.stamp) / SECOND) for when, m in self._heard[key]]

    def _judge_stream(self, key: str, slowest: float, level: str) -> Iterator[Finding]:
        """`level` is FAIL for a topic that the boat cannot do without."""
        senders, wanted = self._senders(key), _type_name(self._topics[key])
        if not senders:
            yield (FAIL, self._missing(key, wanted)) if level == FAIL else (OK, "absent; optional")
        elif others := {sender.topic_type for sender in senders} - {wanted}:
            yield level, f"it carries {min(others)}, not {wanted}"
        else:
            if len(senders) > 1:
                names = " and ".join(sorted(sender.node_name for sender in senders))
                yield level, f"both {names} publish it; leave one"
            enough = 1.0 if key in ("fix", "odom") else slowest
            yield from findings.judge_timing(self._arrivals(key), slowest, level, enough)

    def _missing(self, key: str, kind: str) -> str:
        alike = [
            name
            for name, kinds in self._node.get_topic_names_and_types()
            if kind in kinds and self._node.count_publishers(name) and not name.endswith("/origin")
        ]
        if alike:
            return f"nothing publishes it, but {alike[0]} has its type; remap {key}={alike[0]}"
        return (
            f"nothing publishes it, or any {kind}; start the driver, and check ROS_DOMAIN_ID"
            f"{_elsewhere() or ' and the range of discovery'}"
        )

    def _judge_odometry(self, heard: list[Any]) -> Iterator[Finding]:
        last, limit = heard[-1], NavigationOptions().max_deviation
        yield from findings.judge_frames(last.header.frame_id, last.child_frame_id)
        if not all(variance <= limit**2 for variance in last.pose.covariance[[0, 7]]):
            yield FAIL, f"its position is uncertain by more than {limit:g} m; wait for a fix"
        times = [arrival.stamp or arrival.time for arrival in self._arrivals("odom")]
        given, source = [*map(odometry_of, heard)], OdometryInput()
        if deviations(last.pose.covariance, last.twist.covariance).heading == inf:
            yield FAIL, "its covariance says that it has no heading"
            return
        samples = [
            source.complete(sample, message.pose.covariance, message.twist.covariance, time)
            for sample, message, time in zip(given, heard, times, strict=True)
        ]
        if any(a is not b for a, b in zip(samples, given, strict=True)):
            yield WARN, "part of the twist is marked as not provided, so it comes from the pose"
        yield from findings.judge_motion(times, samples)

    def _judge_stop(self) -> Finding:
        key = "emergency_stop"
        senders, wanted = self._senders(key), _type_name(self._topics[key])
        if others := {sender.topic_type for sender in senders} - {wanted}:
            return FAIL, f"it carries {min(others)}, not {wanted}, so a stop would not be heard"
        if any(message.data for _, message in self._heard[key]):
            return FAIL, "it is true; release it, then run `wakeline ctl clear-emergency-stop`"
        if senders:
            return OK, f"{senders[0].node_name} publishes it, and asks for no stop"
        for name, _ in self._node.get_topic_names_and_types():
            if name.endswith(f"/{key}") and self._node.count_publishers(name):
                return WARN, f"nothing publishes it; if {name} is this boat's, remap {key}={name}"
        return OK, "absent; optional"

    def _judge_exposure(self) -> Finding:
        """A thruster's driver that hears other computers obeys them, whatever Wakeline does."""
        if ports := network.open_ports(self._node.context.get_domain_id()):
            return WARN, (
                f"other computers can reach ROS processes here, on {len(ports)} UDP ports, and so "
                f"perhaps the thrusters; {_CLOSE_DRIVERS}"
            )
        return OK, "no other computer can reach a ROS process here"

    def _judge_nodes(self) -> Iterator[Finding]:
        if not self._running & {"follower", "watchdog", "current_estimator"}:
            yield WARN, "Wakeline is not running here; check again once it is, for the outputs"
            return
        if "simulator" in self._running:
            yield WARN, "the vehicle is a simulated one"
        elif not self._running & {"watchdog", "mavlink"}:
            remedy = "start the nodes with `wakeline onboard` or its launch file"
            yield FAIL, f"no watchdog runs; {remedy}"
        if not self._heard["status"]:
            yield FAIL, "the follower gives no status; see the nodes' output"
            return
        status = self._heard["status"][-1][1]
        level = FAIL if status.state in State.TROUBLE else OK if status.route_id else WARN
        yield level, ": ".join(filter(None, (status.state, status.reason)))

    def _judge_outputs(self) -> Iterator[Finding]:
        node, driven = self._node, []
        wired = self._wiring(node.get_publisher_names_and_types_by_node, "outputs")
        wired |= self._wiring(node.get_publisher_names_and_types_by_node, "allocator")
        outputs = {n: kind for n, kind in wired.items() if not kind.startswith("rcl_interfaces")}
        for name, kind in outputs.items():
            for driver in node.get_subscriptions_info_by_topic(name):
                if driver.node_name in _OURS:
                    continue
                if driver.topic_type != kind:
                    wanted = driver.topic_type
                    yield FAIL, f"{driver.node_name} wants {wanted} on {name}, not {kind}"
                elif driver.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL:
                    yield FAIL, f"{driver.node_name} wants {name} latched; make its QoS volatile"
                else:
                    driven.append(name)
                    yield OK, f"{driver.node_name} listens to {name}"
                    yield from judge_mavros(node, self._executor, driver)
            senders = {each.node_name for each in node.get_publishers_info_by_topic(name)}
            if rivals := senders - {"outputs", "allocator", "watchdog"}:
                yield FAIL, f"{min(rivals)} publishes {name} too; put a multiplexer between"
        numbers = [name for name, kind in outputs.items() if kind.endswith("Float64")]
        if not driven:
            yield FAIL, f"no driver listens to any of {', '.join(outputs)}{_elsewhere()}"
        elif "allocator" in self._running and len(driven) == 1 and driven[0] in numbers:
            yield FAIL, "only one thruster has a driver; check the others' topics"


def _judge_fix(heard: list[Any]) -> Iterator[Finding]:
    fix = fix_of(0, heard[-1])
    try:
        check_fix(fix, GnssOptions())
    except NoSample as reason:
        yield FAIL, f"{reason}; give the antenna a view of the sky, and wait"
    else:
        within = f", within {sqrt(fix.variance):.2f} m" if fix.variance else ""
        yield OK, f"{fix.lat:.6f},{fix.lon:.6f}{within}"


def _judge_imu(heard: list[Any]) -> Iterator[Finding]:
    yield from findings.judge_handedness(heard[-1].header.frame_id)
    try:
        heading = to_compass(bearing_of(attitude_of(heard[-1]), GnssOptions()).heading)
    except NoSample as reason:
        yield FAIL, str(reason)
    else:
        yield OK, f"heading {heading:.0f}°, before gnss.heading_offset_deg"
        if attitude_of(heard[-1]).rates is None:
            yield WARN, "it gives no turn rate, so that comes from the heading; a gyro is better"
