"""Joins the loops' efforts by stamp and commands the thrusters. Stale input means zero thrust."""

from functools import partial
from time import monotonic

from rcl_interfaces.msg import SetParametersResult
from rclpy.duration import Duration
from rclpy.parameter import Parameter

from wakeline_control.allocation.allocator import Allocator, AllocatorOptions
from wakeline_control.loops import velocity_loops
from wakeline_core.errors import InputError
from wakeline_core.parameters import Parameters
from wakeline_core.ros import messages, topics
from wakeline_core.ros.ability import ability_message
from wakeline_core.ros.messages import SECOND
from wakeline_core.ros.process import run_nodes
from wakeline_core.ros.stage import Stage, Ticker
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
        self._ability = self.publisher(topics.ABILITY)
        self._ability.publish(ability_message(self._allocator.ability))
        self.add_on_set_parameters_callback(self._check)  # The last to be added is asked first.
        self.subscribe(topics.REFERENCE, self._on_reference)
        for axis in self._efforts:
            self.subscribe(topics.EFFORTS[axis], partial(self._on_effort, axis))
        self._ticker, self._answer = Ticker(), self._allocator.rest
        self._references: dict[int, msg.Reference] = {}
        """By stamp. Each carries the defects, and the speed on which steering depends."""
        if not self.lockstep:
            self.every(0.1, self._watch)

    def close(self) -> None:
        self._send(self._allocator.rest)
        self._output.wait_for_all_acked(Duration(seconds=0.5))

    def retune(self, group: str, values: Parameters) -> None:
        assert isinstance(values, AllocatorOptions)
        self._allocator.retune(values)
        self._ability.publish(ability_message(self._allocator.ability))

    def _check(self, parameters: list[Parameter]) -> SetParametersResult:
        """Against the vehicle, which a group's own checks do not know."""
        try:
            AllocatorOptions.configured(
                "allocator", self.vehicle, {each.name: each.value for each in parameters}
            )
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)

    @property
    def _timeout(self) -> float:
        return self._allocator.options.timeout

    def _on_effort(self, axis: str, message: msg.Effort) -> None:
        self._stamp = stamp = messages.stamp_of(message.stamp)
        self._efforts[axis] = stamp, message.value
        if self._is_whole():
            self._allocate()
        elif self.lockstep and abs(stamp - self._whole_stamp) > self._timeout * SECOND:
            self._rest()

    def _on_reference(self, message: msg.Reference) -> None:
        stamp = messages.stamp_of(message.state.stamp)
        awaited = stamp == self._stamp and stamp not in self._references
        self._references[stamp] = message
        if len(self._references) > 20:  # The oldest will never get its efforts.
            del self._references[next(iter(self._references))]
        if awaited and self._is_whole():
            self._allocate()

    def _is_whole(self) -> bool:
        if self._stamp not in self._references:
            return False
        return all(stamp == self._stamp for stamp, _ in self._efforts.values())

    def _allocate(self) -> None:
        self._whole_stamp, self._whole_time, self._stale = self._stamp, monotonic(), False
        demand = Wrench(**{name: value for name, (_, value) in self._efforts.items()})
        if (dt := self._ticker.advance(self._stamp)) is not None:
            message, before = self._references[self._stamp], self._allocator.ability
            state, reference = messages.state_of(message.state), messages.reference_of(message)
            self._answer = self._allocator.share(demand, state, reference, dt)
            if self._allocator.ability != before:
                self._ability.publish(ability_message(self._allocator.ability))
        self._send(self._answer)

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
