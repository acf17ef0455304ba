"""The head of the chain: each control tick starts here, with a navigation sample or without."""

from math import inf
from time import monotonic

from geometry_msgs.msg import TwistStamped, Vector3, Vector3Stamped
from nav_msgs.msg import Odometry
from std_msgs.msg import String

from wakeline_core import signals
from wakeline_core.parameters import Parameters
from wakeline_core.ros import messages, topics
from wakeline_core.ros.messages import SECOND, stamp_of
from wakeline_core.ros.process import run_nodes
from wakeline_core.ros.stage import Stage, Ticker
from wakeline_core.signals import Deviations, Thrust
from wakeline_current.estimator import Estimator
from wakeline_current.pacing import Pacer
from wakeline_msgs import msg
from wakeline_navigation.gnss import NoSample
from wakeline_navigation.odometry_input import OdometryInput, deviations

_WATER_LIFE = 0.5
"""Seconds for which a sample of the water's velocity stands."""


class EstimatorNode(Stage):
    def __init__(self) -> None:
        super().__init__("current_estimator")
        groups = Estimator(self.vehicle, {}).groups
        settings = self.configure({name: type(group) for name, group in groups.items()})
        self._estimator = Estimator(self.vehicle, settings)
        self._ticker, self._answer, self._thrust = Ticker(), msg.VehicleState(), Thrust()
        self._tick: msg.Tick | None = None
        self._odom: Odometry | None = None
        self._water: TwistStamped | None = None
        self._water_time = self._complained = monotonic()
        wall_clock = self.get_clock().now().nanoseconds / SECOND
        options = self._estimator.gate.options
        self._pacer = Pacer(options.rate, monotonic(), wall_clock, trusting=options.trust_stamps)
        self._input, self._frame = OdometryInput(), self.publisher(topics.FRAME_NAME)
        self._state, self._current = self.publisher(topics.STATE), self.publisher(topics.CURRENT)
        self.subscribe(topics.THRUST, self._on_thrust)
        self.subscribe(topics.WATER_VELOCITY, self._on_water)
        self.subscribe(topics.ODOM, self._on_odom)
        if self.lockstep:
            self.subscribe(topics.TICK, self._on_tick)
        else:
            self.every(self._pacer.period, self._watch)

    def retune(self, group: str, values: Parameters) -> None:
        self._estimator.retune(group, values)

    def _on_thrust(self, message: msg.Thrust) -> None:
        self._thrust = messages.thrust_of(message)

    def _on_water(self, message: TwistStamped) -> None:
        self._water, self._water_time = message, monotonic()
        self._answer_tick()

    def _on_tick(self, message: msg.Tick) -> None:
        self._tick = message
        self._answer_tick()

    def _on_odom(self, message: Odometry) -> None:
        now = monotonic()
        if not self._in_frame(message, now):
            return
        if self.lockstep:
            self._odom = message
            self._answer_tick()
            return
        stamp = stamp_of(message.header.stamp) or self.get_clock().now().nanoseconds
        if self._pacer.admit(stamp / SECOND, now):
            stamp += round((self._pacer.time - stamp / SECOND) * SECOND)  # Exact, if it is sound.
            if self._ticker.stamp is not None:  # The estimates outlast a clock that is set.
                self._ticker.stamp += round(self._pacer.leap * SECOND)
            self._step(
                stamp, message, self._water if now - self._water_time < _WATER_LIFE else None
            )

    def _in_frame(self, message: Odometry, now: float) -> bool:
        frame, before = message.header.frame_id.lstrip("/") or topics.FRAME, self._input.frame
        try:
            self._input.check_frame(frame, now)
        except NoSample as reason:
            self._ignore(reason)
            return False
        if frame != before:
            self._frame.publish(String(data=frame))
            if before:
                self.get_logger().warning(f"the odometry's frame is now {frame}, and was {before}")
        return True

    def _answer_tick(self) -> None:
        """In lock-step, answer once every sample that the tick announces is here."""
        if self._tick is None:
            return
        stamp = stamp_of(self._tick.stamp)
        odom, water = (
            sample if sample and stamp_of(sample.header.stamp) == stamp else None
            for sample in (self._odom, self._water)
        )
        here = {topics.ODOM.name: odom, topics.WATER_VELOCITY.name: water}
        if all(here.get(name, True) for name in self._tick.topics):
            self._tick = None
            self._step(stamp, odom, water)

    def _watch(self) -> None:
        now = monotonic()
        if self._pacer.overdue(now) is None:
            return
        self._step(round(self._pacer.time * SECOND), None, None)
        if self._answer.fault and now - self._complained > 5:
            self._complained = now
            topic = self.resolve_topic_name(topics.ODOM.name)
            self.get_logger().warning(f"no fresh navigation on {topic}")

    def _step(self, stamp: int, odom: Odometry | None, water: TwistStamped | None) -> None:
        dt = self._ticker.advance(stamp)
        if dt is not None:
            sample, stated = self._sample(odom, stamp) if odom else (None, Deviations())
            flow = messages.water_of(water) if water else None
            state = self._estimator.step(sample, flow, self._thrust, dt, stated)
            self._answer = messages.state_message(stamp, state)
        self._state.publish(self._answer)
        if self._current.get_subscription_count():
            flow = Vector3(x=self._answer.current_east, y=self._answer.current_north)
            header = messages.header(stamp, self._input.frame or topics.FRAME)
            self._current.publish(Vector3Stamped(header=header, vector=flow))

    def _sample(self, odom: Odometry, stamp: int) -> tuple[signals.Odometry, Deviations]:
        pose, twist = odom.pose.covariance.tolist(), odom.twist.covariance.tolist()
        stated, limit = deviations(pose, twist), self._estimator.gate.options.max_deviation
        if stated.position > limit:
            self._ignore(f"its position is uncertain by more than {limit:g} m")
            return messages.odometry_of(odom), stated
        if stated.heading == inf:
            self._ignore("its covariance says that it has no heading")
        return self._input.complete(messages.odometry_of(odom), pose, twist, stamp / SECOND), stated

    def _ignore(self, reason: object) -> None:
        self.get_logger().warning(f"ignoring odometry: {reason}", throttle_duration_sec=5.0)


def main() -> int:
    return run_nodes(EstimatorNode)
