"""Thrust as one number a topic, and the references as a twist. The watchdog covers any silence."""

from math import isfinite

from std_msgs.msg import Float64

from wakeline_core.geometry import into_frame
from wakeline_core.ros import topics
from wakeline_core.ros.process import run_nodes
from wakeline_core.ros.stage import Stage
from wakeline_msgs import msg
from wakeline_onboard.options import OutputOptions
from wakeline_onboard.outlets import open_outlets, rest_for_good


class OutputNode(Stage):
    def __init__(self) -> None:
        super().__init__("outputs")
        options = self.options_of("output", OutputOptions)
        outlets = open_outlets(self, options, len(self.vehicle.thrusters), len(self.vehicle.servos))
        *self._actuators, self._twist = outlets
        if any(outlet.publishers for outlet in self._actuators):
            self.subscribe(topics.THRUST, self._on_thrust)
        if self._twist.publishers:
            self.subscribe(topics.RATE_REFERENCE, self._on_reference)

    def close(self) -> None:
        rest_for_good([*self._actuators, self._twist])

    def _on_thrust(self, message: msg.Thrust) -> None:
        vehicle, count = self.vehicle, len(self.vehicle.thrusters)
        sound = len(message.force) == count and len(message.command) == vehicle.channels
        sound = sound and all(-1 <= command <= 1 for command in message.command)
        sound = sound and isfinite(sum(message.force))
        steering = message.command[count:]
        angles = [c * servo.max_angle for c, servo in zip(steering, vehicle.servos, strict=False)]
        outputs = message.force, message.command[:count], steering, angles
        for outlet, values in zip(self._actuators, outputs, strict=True):
            if not sound:
                outlet.rest()
                continue
            for publisher, value in zip(outlet.publishers, values, strict=False):
                publisher.publish(Float64(data=value))

    def _on_reference(self, reference: msg.Reference) -> None:
        options = self.options_of("output", OutputOptions)
        state, message = reference.state, self._twist.zero()
        ahead, port = reference.surge, reference.sway
        if options.twist_over_ground and not reference.open_loop:
            carried = into_frame(state.heading, state.current_east, state.current_north)
            ahead += carried[0]
            port += carried[1] if self.vehicle.fully_actuated else 0.0
        if reference.active and isfinite(ahead + port + reference.yaw_rate):
            twist = message.twist
            twist.linear.x, twist.linear.y, twist.angular.z = ahead, port, reference.yaw_rate
        self._twist.publishers[0].publish(message)


def main() -> int:
    return run_nodes(OutputNode)
