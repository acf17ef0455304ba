"""A simulator as a node: in lock-step with the controllers, or running freely as a boat does."""

from math import inf
from time import monotonic
from typing import Any

from std_msgs.msg import Bool, Empty, String

from wakeline_core.parameters import Parameters
from wakeline_core.ros import messages, topics, traffic
from wakeline_core.ros.messages import SECOND, stamp_of
from wakeline_core.ros.process import run_nodes
from wakeline_core.ros.stage import Halt, Stage
from wakeline_core.signals import Reference, Thrust
from wakeline_msgs import msg
from wakeline_sim.options import PERIOD, SimOptions
from wakeline_sim.plant import PlantError
from wakeline_sim.registry import chosen_plant
from wakeline_sim.sensor_topics import SensorTopics
from wakeline_sim.simulator import PlantFactory, Simulator

_PATIENCE = 30
"""Periods of real time for which a tick's answer is awaited. The first gets ten times as long."""


class SimulatorNode(Stage):
    def __init__(self, make_plant: PlantFactory = chosen_plant) -> None:
        super().__init__("simulator")
        options = SimOptions.configured("sim", self.vehicle, self.configure({"sim": SimOptions}))
        try:
            self.simulator = Simulator(self.vehicle, options, make_plant)
        except PlantError as error:
            raise Halt(str(error)) from None
        self._rest, self._stamp = self.vehicle.rest, 0
        self._answer: tuple[Thrust, Reference | None] | None = None
        self._answered, self._waited = -inf, -9 * _PATIENCE
        self._due = False
        self._pace: Any = None
        self._sensors = SensorTopics(self)
        self._tick, self._truth = self.publisher(topics.TICK), self.publisher(topics.TRUTH)
        self._conditions = self.publisher(topics.CONDITIONS)
        self._targets = self.publisher(traffic.TARGETS) if options.traffic else None
        self._heartbeat = self.publisher(topics.HEARTBEAT)
        self._battery = self.publisher(topics.BATTERY) if self.simulator.battery else None
        self._emergency_stop = self.publisher(topics.EMERGENCY_STOP)
        fills_disk = self.simulator.injector.planned("disk_full")
        self._log_trouble = self.publisher(topics.LOG_TROUBLE) if fills_disk else None
        if self.vehicle.ideal:
            self.subscribe(topics.REFERENCE, self._on_reference)
        else:
            self.subscribe(topics.THRUST, self._on_thrust)
        if self.lockstep:
            self.every(PERIOD, self._on_wait)
            self._set_pace()
        else:
            self.every(PERIOD, self._run_freely)

    def retune(self, group: str, values: Parameters) -> None:
        assert isinstance(values, SimOptions)
        before, self.simulator.options = self.simulator.options, values
        if self.lockstep and values.speedup != before.speedup:
            self._set_pace()

    def close(self) -> None:
        self.simulator.plant.close()

    def _set_pace(self) -> None:
        if self._pace is not None:
            self.destroy_timer(self._pace)
        speedup = self.simulator.options.speedup
        self._pace = self.every(max(PERIOD / speedup, 5e-4), self._on_pace) if speedup else None

    def _on_thrust(self, message: msg.Thrust) -> None:
        thrust = messages.thrust_of(message)
        sound = len(thrust.command) == len(self._rest.command)
        sound = sound and all(-1 <= command <= 1 for command in thrust.command)
        self._on_answer(stamp_of(message.header.stamp), thrust if sound else self._rest, None)

    def _on_reference(self, message: msg.Reference) -> None:
        self._on_answer(stamp_of(message.state.stamp), self._rest, messages.reference_of(message))

    def _on_answer(self, stamp: int, thrust: Thrust, reference: Reference | None) -> None:
        if not self.lockstep:
            self._answer, self._answered = (thrust, reference), monotonic()
        elif stamp == self._stamp:
            self._answer, self._waited = (thrust, reference), 0
            self._go_on()

    def _on_pace(self) -> None:
        self._due = True
        self._go_on()

    @property
    def _held(self) -> bool:
        return 0 <= self.simulator.options.hold_at <= self.simulator.sample.time + 1.001 * PERIOD

    def _go_on(self) -> None:
        if self._answer and (self._due or self._pace is None) and not self._held:
            self._step()

    def _on_wait(self) -> None:
        """Repeat a tick, which a node that has just started may have missed, or give up on it."""
        if self._answer and not self._held:
            self._go_on()
            return
        self._waited += 1
        if self._waited > _PATIENCE and not self._held:
            self.get_logger().warning(
                "no thrust answers the samples; going on in real time", throttle_duration_sec=10.0
            )
            self._step()
        elif self._waited not in (0, 1):
            self._announce()

    def _run_freely(self) -> None:
        if monotonic() - self._answered > 1.0:  # It drops the last command, as a driver should.
            self._answer = None
        self._step()

    def _step(self) -> None:
        try:
            sample = self.simulator.step(*(self._answer or (self._rest, None)))
        except PlantError as error:
            self.halt(str(error))
            return
        if self.lockstep:
            self._answer, self._due, self._stamp = None, False, round(sample.time * SECOND)
        else:
            self._stamp = self.get_clock().now().nanoseconds
        self._announce()

    def _announce(self) -> None:
        simulator, time = self.simulator, messages.time_message(self._stamp)
        if simulator.heartbeat:
            self._heartbeat.publish(Empty())
        if simulator.battery and self._battery:
            self._battery.publish(messages.battery_message(self._stamp, simulator.battery.charge))
        if (sightings := simulator.environment.sightings) and self._targets:
            self._targets.publish(traffic.targets_message(self._stamp, sightings))
        if simulator.emergency_stop:
            self._emergency_stop.publish(Bool(data=True))
        if self._log_trouble:
            self._log_trouble.publish(String(data=simulator.log_trouble))
        _, truth, water, *_ = simulator.sample
        fields = {**truth._asdict(), "water_surge": water.surge, "water_sway": water.sway}
        numbers = {name: float(value) for name, value in fields.items()}
        self._truth.publish(msg.Truth(stamp=time, touched=simulator.touched, **numbers))
        if simulator.conditions:
            fields = {name: float(value) for name, value in simulator.conditions._asdict().items()}
            self._conditions.publish(msg.Conditions(stamp=time, **fields))
        sent = self._sensors.publish(self._stamp, simulator)
        if self.lockstep:
            self._tick.publish(msg.Tick(stamp=time, topics=sent))


def main() -> int:
    return run_nodes(SimulatorNode)
