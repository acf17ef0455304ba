"""Joins the loops' efforts by stamp and commands the thrusters. Stale input means zero thrust."""

from functools import partial
from time import monotonic

from rclpy.duration import Duration

from wakeline_control.allocation.allocator import Allocator, AllocatorOptions
from wakeline_control.loops import velocity_loops
from wakeline_core.parameters import Parameters
from wakeline_core.ros import messages, topics
from wakeline_core.ros.messages import SECOND
from wakeline_core.ros.process import run_nodes
from wakeline_core.ros.stage import Stage
from wakeline_core.signals import Thrust, Wrench
from wakeline_msgs import msg


class AllocatorNode(Stage):
    def __init__(self) -> None:
        super().__init__("allocator")
        self._allocator = Allocator(self.vehicle, self.configure({"allocator": AllocatorOptions}))
        self._efforts = {loop.axis: (-1, 0.0) for loop in velocity_loops(self.vehicle)}
        self._stamp = 0
        """Of the latest effort."""
        self._whole_stamp, self._whole_time = 0, monotonic()
        """Of the latest full set of efforts, and when that came."""
        self._stale = True
        self._output = self.publisher(topics.THRUST)
        for axis in self._efforts:
            self.subscribe(topics.EFFORTS[axis], partial(self._on_effort, axis))
        if not self.lockstep:
            self.every(0.1, self._watch)

    def close(self) -> None:
        self._send(self._allocator.rest)
        self._output.wait_for_all_acked(Duration(seconds=0.5))

    def retune(self, group: str, values: Parameters) -> None:
        assert isinstance(values, AllocatorOptions)
        self._allocator.options = values

    @property
    def _timeout(self) -> float:
        return self._allocator.options.timeout

    def _on_effort(self, axis: str, message: msg.Effort) -> None:
        self._stamp = stamp = messages.stamp_of(message.stamp)
        self._efforts[axis] = stamp, message.value
        if all(other == stamp for other, _ in self._efforts.values()):
            self._whole_stamp, self._whole_time, self._stale = stamp, monotonic(), False
            demand = Wrench(**{name: value for name, (_, value) in self._efforts.items()})
            self._send(self._allocator.step(demand))
        elif self.lockstep and abs(stamp - self._whole_stamp) > self._timeout * SECOND:
            self._rest()

    def _watch(self) -> None:
        if self._stale or monotonic() - self._whole_time > self._timeout:
            self._rest()

    def _rest(self) -> None:
        if not self._stale:
            late = [axis for axis, (stamp, _) in self._efforts.items() if stamp != self._stamp]
            names = ", ".join(topics.EFFORTS[axis].name for axis in late or self._efforts)
            self.get_logger().warning(f"zero thrust: nothing fresh on {names}")
        self._stale = True
        self._send(self._allocator.rest)

    def _send(self, thrust: Thrust) -> None:
        self._output.publish(messages.thrust_message(self._stamp, thrust))


def main() -> int:
    return run_nodes(AllocatorNode)
