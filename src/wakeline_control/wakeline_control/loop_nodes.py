"""The four inner loops as nodes."""

from functools import partial

from diagnostic_msgs.msg import DiagnosticStatus

from wakeline_control.loops import (
    HeadingGains,
    HeadingLoop,
    SpeedLoop,
    SwayLoop,
    VelocityGains,
    VelocityLoop,
    YawRateLoop,
)
from wakeline_core.parameters import Parameters
from wakeline_core.ros import autopilot, messages, topics
from wakeline_core.ros.process import run_nodes
from wakeline_core.ros.stage import Stage, Ticker
from wakeline_core.signals import Wrench
from wakeline_msgs import msg


class HeadingNode(Stage):
    def __init__(self) -> None:
        super().__init__("heading_loop")
        self._loop = HeadingLoop(self.vehicle, self.configure({"heading": HeadingGains}))
        self._ticker, self._answer = Ticker(), msg.Reference()
        self._output = self.publisher(topics.RATE_REFERENCE)
        self.subscribe(topics.REFERENCE, self._on_reference)
        if self.option("mavlink_address", "", "Of the autopilot, if the boat has one."):
            self.subscribe(autopilot.REPORT, self._on_report)

    def retune(self, group: str, values: Parameters) -> None:
        assert isinstance(values, HeadingGains)
        self._loop.pid.gains = values

    def _on_report(self, message: DiagnosticStatus) -> None:
        if envelope := autopilot.report_of(message).measured:
            self._loop.keep_within(envelope)

    def _on_reference(self, message: msg.Reference) -> None:
        dt = self._ticker.advance(messages.stamp_of(message.state.stamp))
        if dt is not None:
            state, reference = messages.state_of(message.state), messages.reference_of(message)
            rates = self._loop.step(state, reference, dt)
            self._answer = messages.reference_message(message.state, rates)
        self._output.publish(self._answer)


class VelocityNode(Stage):
    def __init__(self, kind: type[VelocityLoop]) -> None:
        super().__init__(f"{kind.group}_loop")
        self._loop = kind(self.vehicle, self.configure({kind.group: kind.gains_type}))
        self._ticker, self._answer, self._achieved = Ticker(), msg.Effort(), Wrench()
        self._output = self.publisher(topics.EFFORTS[kind.axis])
        self.subscribe(topics.THRUST, self._on_thrust)
        source = topics.RATE_REFERENCE if kind is YawRateLoop else topics.REFERENCE
        self.subscribe(source, self._on_reference)

    def retune(self, group: str, values: Parameters) -> None:
        assert isinstance(values, VelocityGains)
        self._loop.pid.gains = values

    def _on_thrust(self, message: msg.Thrust) -> None:
        self._achieved = messages.thrust_of(message).wrench

    def _on_reference(self, message: msg.Reference) -> None:
        dt = self._ticker.advance(messages.stamp_of(message.state.stamp))
        if dt is not None:
            state, reference = messages.state_of(message.state), messages.reference_of(message)
            effort = self._loop.step(state, reference, self._achieved, dt)
            self._answer = msg.Effort(stamp=message.state.stamp, value=float(effort))
        self._output.publish(self._answer)


SpeedNode = partial(VelocityNode, SpeedLoop)
SwayNode = partial(VelocityNode, SwayLoop)
YawRateNode = partial(VelocityNode, YawRateLoop)

heading_main = partial(run_nodes, HeadingNode)
speed_main = partial(run_nodes, SpeedNode)
sway_main = partial(run_nodes, SwayNode)
yaw_rate_main = partial(run_nodes, YawRateNode)
