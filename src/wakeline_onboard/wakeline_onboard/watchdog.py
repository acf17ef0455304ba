"""A small process of its own, which sends zero on every output that has fallen silent.

It hears its own zeros too, so it repeats them once a timeout for as long as the silence lasts.
"""

from time import monotonic
from typing import Any, cast

from rclpy.parameter import Parameter
from rclpy.qos import QoSProfile, ReliabilityPolicy

from wakeline_core.ros.process import run_nodes
from wakeline_core.ros.stage import Stage
from wakeline_msgs.msg import Thrust
from wakeline_onboard.options import OutputOptions
from wakeline_onboard.outlets import Outlet, open_outlets, outlet, rest_for_good

_LISTENING = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)


class _Watch:
    def __init__(self, node: Stage, watched: Outlet) -> None:
        self.outlet, self.time, self.count = watched, monotonic(), 0
        last = watched.publishers[-1]
        self.topic = last.topic_name
        node.create_subscription(last.msg_type, self.topic, self._hear, _LISTENING, raw=True)

    def _hear(self, _: Any) -> None:
        self.time, self.count = monotonic(), self.count + 1


class WatchdogNode(Stage):
    def __init__(self) -> None:
        # Any service would load NumPy, and so would reading the vehicle's file.
        no_service = [Parameter("start_type_description_service", value=False)]
        super().__init__("watchdog", start_parameter_services=False, parameter_overrides=no_service)
        thrusters = self.option("thruster_count", 0, "How many thrusters; 0 reads `vehicle`.")
        servos = self.option("servo_count", 0, "How many servos steer, beside `thruster_count`.")
        if not thrusters:
            thrusters, servos = len(self.vehicle.thrusters), len(self.vehicle.servos)
        given: dict[str, Any] = {
            name: self.option(f"output.{name}", cast(Any, spec.default), spec.doc)
            for name, spec in OutputOptions.specs().items()
        }
        options = OutputOptions().changed("output", given)
        outlets = [*open_outlets(self, options, thrusters, servos)]
        if not options.autopilot:
            force, command = [0.0] * thrusters, [0.0] * (thrusters + servos)
            outlets.insert(0, outlet(self, Thrust, ["thrust"], force=force, command=command))
        self._timeout = options.timeout
        self._watches = [_Watch(self, each) for each in outlets if each.publishers]
        self.every(0.1, self._check)

    def close(self) -> None:
        rest_for_good([watch.outlet for watch in self._watches])

    def _check(self) -> None:
        now = monotonic()
        silent = [watch for watch in self._watches if now - watch.time > self._timeout]
        news = [watch.topic for watch in silent if watch.count > 2]  # More than zeros came before.
        for watch in silent:
            watch.outlet.rest()
            watch.time, watch.count = now, 0
        if news:
            self.get_logger().error(
                f"nothing on {', '.join(news)} for {self._timeout:g} s; sending zero"
            )


def main() -> int:
    return run_nodes(WatchdogNode)
