"""The navigation filter as a node: odometry for each good fix, and the origin that it is about."""

from collections import defaultdict
from contextlib import suppress
from functools import partial
from math import inf, nan
from time import monotonic
from typing import Any

from rclpy.serialization import deserialize_message
from sensor_msgs.msg import Imu, NavSatFix, NavSatStatus

from wakeline_core.errors import InputError
from wakeline_core.geodesy import LocalFrame, parse_origin
from wakeline_core.parameters import Parameters
from wakeline_core.ros import messages, topics
from wakeline_core.ros.messages import SECOND, stamp_of
from wakeline_core.ros.process import run_nodes
from wakeline_core.ros.stage import Stage
from wakeline_core.signals import Odometry
from wakeline_msgs import msg
from wakeline_navigation.cadence import Gaps
from wakeline_navigation.gnss import Attitude, Fix, NavigationFilter, NoHeading, NoSample, check_fix
from wakeline_navigation.odometry_input import NO_IDEA, provided
from wakeline_navigation.options import GnssOptions
from wakeline_navigation.origin import store_origin, stored_origin
from wakeline_navigation.timeline import Timeline

_NOWHERE = Odometry(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


class _SensorClock:
    """The times of one sensor's samples. They stand still for a sample that is not a newer one."""

    def __init__(self) -> None:
        self._timeline, self._time = Timeline(monotonic(), 0.0), -inf

    def time_of(self, stamp: int, arrival: float) -> float:
        time = self._timeline.place(stamp / SECOND or arrival, arrival)
        self._time = self._time if time is None else max(time, self._time)
        return self._time


class NavigationNode(Stage):
    def __init__(self) -> None:
        super().__init__("navigation_filter")
        settings = self.configure({"gnss": GnssOptions})
        self._options = GnssOptions.configured("gnss", self.vehicle, settings)
        self._trusting = self.option("navigation.trust_stamps", False, "Never shift a stamp.")
        self._memory = self.memory("origin")
        self._filter: NavigationFilter | None = None
        self._heard: dict[str, tuple[bytes, float]] = {}
        """An IMU may send hundreds of messages a second, so they are unpacked only on use."""
        self._tick: msg.Tick | None = None
        self._answer: Any = None
        self._published = 0
        self._gaps, self._fixed = Gaps(), (0, 0.0)
        """The stamp and the variance of the last good fix."""
        self._derived: list[int] = []
        """The places in the twist's covariance of rates that come from the pose."""
        self._clocks: dict[str, _SensorClock] = defaultdict(_SensorClock)
        self._odom, self._origin = self.publisher(topics.ODOM), self.publisher(topics.ORIGIN)
        with_covariance = self._options.velocity_type != "twist"
        self._velocity = topics.VELOCITY_WITH_COVARIANCE if with_covariance else topics.VELOCITY
        self._find_origin()
        for topic in (topics.IMU, self._velocity, topics.FIX):
            self.subscribe(topic, partial(self._hear, topic.name), raw=True)
        if self.lockstep:
            self.subscribe(topics.TICK, self._on_tick)

    def retune(self, group: str, values: Parameters) -> None:
        assert isinstance(values, GnssOptions)
        self._options = values
        if self._filter:
            self._filter.options = values

    def _find_origin(self) -> None:
        LocalFrame(0.0, 0.0).to_local(0.0, 0.0)  # Loads pyproj now, and not at the first fix.
        if given := self.option("mission.origin", "", "`LAT,LON`. Empty takes the first fix."):
            try:
                self._place(parse_origin(given), "as given")
            except ValueError as error:
                raise InputError(f"mission.origin {error}") from None
            return
        with suppress(NoSample):  # Each fix will say so.
            if frame := stored_origin(self._memory):
                self._place(frame, "as remembered")

    def _place(self, frame: LocalFrame, how: str) -> NavigationFilter:
        self._filter = NavigationFilter(frame, self._options)
        self._origin.publish(messages.origin_message(*frame))
        self.get_logger().info(f"east = north = 0 is at {frame.lat:.7f},{frame.lon:.7f}, {how}")
        return self._filter

    def _place_at(self, fix: Fix) -> NavigationFilter:
        """An origin that a restart would forget would move the mission, so it is stored first."""
        frame = stored_origin(self._memory) or store_origin(self._memory, fix.lat, fix.lon)
        return self._place(frame, "the first fix")

    def _hear(self, name: str, data: bytes) -> None:
        self._heard[name] = data, monotonic()
        if self.lockstep:
            self._answer_tick()
        elif name == topics.FIX.name:
            fix = deserialize_message(data, NavSatFix)
            stamp = stamp_of(fix.header.stamp) or self.get_clock().now().nanoseconds
            if odometry := self._odometry(stamp, fix, *map(self._fresh, self._companions)):
                self._publish(odometry)
        elif (
            name == topics.IMU.name and (variance := self._filling(now := monotonic())) is not None
        ):
            stamp = self._fixed[0] + round((now - self._gaps.fixed) * SECOND)
            if odometry := self._between(stamp, self._fresh(topics.IMU), variance):
                self._publish(odometry)

    def _publish(self, odometry: Any) -> None:
        """A fix that was held up must not seem older than the attitude that went out meanwhile."""
        stamp = stamp_of(odometry.header.stamp)
        if 0 <= self._published - stamp < SECOND:
            stamp = self._published + SECOND // 1000
        self._published, odometry.header.stamp = stamp, messages.time_message(stamp)
        self._odom.publish(odometry)

    @property
    def _companions(self) -> tuple[topics.Topic, topics.Topic]:
        return topics.IMU, self._velocity

    def _fresh(self, topic: topics.Topic, stamp: int | None = None) -> Any:
        """The topic's last message, if it is recent or has that stamp."""
        data, time = self._heard.get(topic.name, (b"", -inf))
        if not data or (stamp is None and monotonic() - time > self._options.max_age):
            return None
        message = deserialize_message(data, topic.type)
        return message if stamp in (None, stamp_of(message.header.stamp)) else None

    def _on_tick(self, message: msg.Tick) -> None:
        self._tick = message
        self._answer_tick()

    def _answer_tick(self) -> None:
        """In lock-step every tick is answered: if need be, with odometry that is no sample."""
        if self._tick is None:
            return
        stamp = stamp_of(self._tick.stamp)
        if not self._answer or stamp_of(self._answer.header.stamp) != stamp:
            here = {t.name: self._fresh(t, stamp) for t in (topics.FIX, *self._companions)}
            if not all(here.get(name, True) for name in self._tick.topics):
                return
            answer = here[topics.FIX.name] and self._odometry(stamp, *here.values())
            if not answer and (variance := self._filling(stamp / SECOND)) is not None:
                answer = self._between(stamp, here[topics.IMU.name], variance)
            self._answer = answer or _without_heading(stamp, _NOWHERE, inf)
        self._tick = None
        self._odom.publish(self._answer)

    def _time_of(self, topic: topics.Topic, message: Any) -> float:
        stamp = stamp_of(message.header.stamp)
        if self.lockstep or (stamp and self._trusting):
            return stamp / SECOND
        return self._clocks[topic.name].time_of(stamp, self._heard[topic.name][1])

    def _odometry(self, stamp: int, message: NavSatFix, imu: Imu | None, velocity: Any) -> Any:
        fix = fix_of(stamp, message)
        try:
            check_fix(fix, self._options)
            navigation = self._filter or self._place_at(fix)
            if imu is None:
                raise NoHeading(f"nothing fresh on {self.resolve_topic_name(topics.IMU.name)}")
            fix = fix._replace(time=self._time_of(topics.FIX, message))
            attitude = attitude_of(imu)._replace(time=self._time_of(topics.IMU, imu))
            measured = velocity and velocity_of(velocity)
            sample = navigation.step(fix, attitude, measured)
        except NoHeading as reason:
            self.get_logger().warning(f"no heading: {reason}", throttle_duration_sec=5.0)
            return _without_heading(stamp, navigation.place(fix), fix.variance)
        except NoSample as reason:
            self.get_logger().warning(f"no odometry: {reason}", throttle_duration_sec=5.0)
            return None
        self._fixed = stamp, fix.variance
        self._derived = [0, 7] * (measured is None) + [35] * (attitude.rates is None)
        self._gaps.fix(stamp / SECOND if self.lockstep else monotonic())
        return _message(stamp, sample, fix.variance, self._derived)

    def _filling(self, now: float) -> float | None:
        """If an attitude is to be reported by itself, the variance to give the last fix with it."""
        if self._gaps.is_due(now):
            return self._fixed[1]
        return inf if self._gaps.is_missed(now) else None

    def _between(self, stamp: int, imu: Imu | None, variance: float) -> Any:
        if imu is None or self._filter is None:
            return None
        with suppress(NoSample):  # The next fix will say why.
            attitude = attitude_of(imu)._replace(time=self._time_of(topics.IMU, imu))
            return _message(stamp, self._filter.between(attitude), variance, self._derived)
        return None


def fix_of(stamp: int, fix: NavSatFix) -> Fix:
    east, north = map(float, fix.position_covariance[[0, 4]])
    found = fix.status.status >= NavSatStatus.STATUS_FIX
    variance = max(east, north) if east + north >= 0 else inf
    if fix.position_covariance_type == NavSatFix.COVARIANCE_TYPE_UNKNOWN and not east + north > 0:
        variance = 0.0
    return Fix(stamp / SECOND, fix.latitude, fix.longitude, variance, found)


def attitude_of(imu: Imu) -> Attitude:
    q, rates, covariance = imu.orientation, imu.angular_velocity, imu.orientation_covariance
    w = nan if -1 in covariance[[0, 8]] else q.w  # The mark of no orientation, or no heading.
    has_gyro = imu.angular_velocity_covariance[0] != -1 and provided(
        imu.angular_velocity_covariance[8]
    )
    turning = (rates.x, rates.y, rates.z) if has_gyro else None
    return Attitude((q.x, q.y, q.z, w), turning, float(covariance[8]))


def velocity_of(message: Any) -> complex | None:
    twist = message.twist
    if hasattr(twist, "covariance") and not provided(*twist.covariance[[0, 7]]):
        return None
    linear = getattr(twist, "twist", twist).linear
    return complex(linear.x, linear.y)


def _message(stamp: int, sample: Odometry, variance: float, derived: list[int]) -> Any:
    """A rate that comes from the pose is no news beside it, and is marked as not measured."""
    message = messages.odometry_message(stamp, sample)
    message.pose.covariance[[0, 7]] = variance
    message.twist.covariance[derived] = NO_IDEA
    return message


def _without_heading(stamp: int, sample: Odometry, variance: float) -> Any:
    """A variance of -1 marks what is not measured."""
    message = _message(stamp, sample, variance, [0, 7, 35])
    message.pose.covariance[35] = -1.0
    return message


def main() -> int:
    return run_nodes(NavigationNode)
