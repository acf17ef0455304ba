"""NMEA instruments as ROS topics. Each port's own thread decodes and publishes what it reads."""

from math import inf, nan
from threading import Lock
from time import monotonic

from geometry_msgs.msg import TwistStamped
from sensor_msgs.msg import Imu, NavSatFix, NavSatStatus, Range, TimeReference
from std_msgs.msg import Header, String

from wakeline_core.errors import InputError
from wakeline_core.fix_quality import FixQuality
from wakeline_core.geometry import from_compass
from wakeline_core.parameters import Parameters
from wakeline_core.ros import messages, topics
from wakeline_core.ros.messages import SECOND
from wakeline_core.ros.process import run_nodes
from wakeline_core.ros.quaternions import quaternion_of
from wakeline_core.signals import WaterVelocity
from wakeline_onboard.input_node import InputNode
from wakeline_onboard.nmea.address import parse_addresses
from wakeline_onboard.nmea.ais_topics import AisTopics
from wakeline_onboard.nmea.findings import judge_port, judge_quantities
from wakeline_onboard.nmea.instruments import Instruments, Sample
from wakeline_onboard.nmea.options import NmeaOptions
from wakeline_onboard.nmea.ports import Port
from wakeline_onboard.nmea.readings import Course, Depth, Heading, Position, TurnRate, WaterSpeed

_KINDS_OF_FIX = {
    FixQuality.NONE: (NavSatStatus.STATUS_NO_FIX, 0.0),
    FixQuality.SINGLE: (NavSatStatus.STATUS_FIX, 2.0),
    FixQuality.DIFFERENTIAL: (NavSatStatus.STATUS_SBAS_FIX, 1.0),
    FixQuality.RTK_FLOAT: (NavSatStatus.STATUS_GBAS_FIX, 0.5),
    FixQuality.RTK_FIXED: (NavSatStatus.STATUS_GBAS_FIX, 0.02),
}
"""The status, and a usual error in metres at a dilution of one, for a receiver without GST."""


class NmeaNode(InputNode):
    def __init__(self) -> None:
        super().__init__("nmea")
        given = self.option("nmea_sources", "", "The instruments' addresses, with spaces between.")
        if not (addresses := parse_addresses(given.split())):
            raise InputError("name the instruments, as in -p nmea_sources:=/dev/ttyUSB0")
        self._instruments = Instruments(self.options_of("nmea", NmeaOptions))
        self._ais = AisTopics(self)
        self._instruments.hear_ais = self._ais.hear
        self._lock, self._offset, self._attitude_times = Lock(), 0, (-inf, -inf)
        self._ports = [Port(address, self._hear) for address in addresses]
        self.every(1.0, self._report)

    def retune(self, group: str, values: Parameters) -> None:
        assert isinstance(values, NmeaOptions)
        with self._lock:
            self._instruments.options = values

    def close(self) -> None:
        for port in self._ports:
            port.close()

    def _hear(self, source: str, data: bytes) -> None:
        with self._lock:
            try:
                for sample in self._instruments.hear(source, data, monotonic()):
                    self._publish(sample)
            except Exception as error:  # One bad sentence must not silence its port for good.
                self.get_logger().error(f"{source}: {error!r}", throttle_duration_sec=10.0)

    def _stamp(self, time: float) -> int:
        """The two clocks' difference is kept until one is set, so that stamps stay in order."""
        before, wall, after = monotonic(), self.get_clock().now().nanoseconds, monotonic()
        offset = wall - round(after * SECOND)
        if abs(offset - self._offset) / SECOND > 0.01 + after - before:
            self._offset = offset
        return self._offset + round(time * SECOND)

    def _publish(self, sample: Sample) -> None:
        stamp = self._stamp(sample.time)
        match sample.reading:
            case Position() as position:
                self._publish_position(messages.header(stamp, "antenna"), position)
            case Course(velocity):
                twist = TwistStamped(header=messages.header(stamp))
                twist.twist.linear.x, twist.twist.linear.y = velocity.real, velocity.imag
                self.send(topics.VELOCITY, twist)
            case Heading() | TurnRate():
                self._publish_attitude(sample.time)
            case WaterSpeed(surge, sway):
                water = WaterVelocity(surge, sway or 0.0)
                self.send(topics.WATER_VELOCITY, messages.water_message(stamp, water))
            case Depth(metres):
                header = messages.header(stamp, "transducer")
                self.send(topics.DEPTH, Range(header=header, range=metres, max_range=12e3))

    def _publish_position(self, header: Header, position: Position) -> None:
        fix = NavSatFix(header=header, latitude=position.lat, longitude=position.lon)
        fix.altitude = nan if position.height is None else position.height
        fix.status.status, usual = _KINDS_OF_FIX[position.quality]
        if position.deviation:
            fix.position_covariance[[0, 4]] = position.deviation**2
            fix.position_covariance_type = NavSatFix.COVARIANCE_TYPE_DIAGONAL_KNOWN
        elif position.dilution:
            fix.position_covariance[[0, 4]] = (usual * position.dilution) ** 2
            fix.position_covariance_type = NavSatFix.COVARIANCE_TYPE_APPROXIMATED
        fix.position_covariance[8] = 4 * fix.position_covariance[0]  # Height is about half as good.
        self.send(topics.FIX, fix)
        self.send(topics.FIX_QUALITY, String(data=position.quality.value))
        if position.utc is not None:
            utc = messages.time_message(round(position.utc * 1e3) * 10**6)
            reference = TimeReference(header=header, time_ref=utc, source="nmea")
            self.send(topics.TIME_REFERENCE, reference)

    def _publish_attitude(self, now: float) -> None:
        latest, never = self._instruments.latest, (-inf, None)
        (time, heading), (turned, turn) = latest.get(Heading, never), latest.get(TurnRate, never)
        # A rate of turn that follows a heading any later is of another instant.
        if not isinstance(heading, Heading) or now - time > 0.05:
            return
        if self._attitude_times == (time, turned):  # Both came in one read, and have gone out.
            return
        self._attitude_times = time, turned
        imu = Imu(header=messages.header(self._stamp(time), topics.BODY_FRAME))
        imu.orientation = quaternion_of(from_compass(heading.degrees))
        imu.linear_acceleration_covariance[0] = -1.0
        if isinstance(turn, TurnRate) and now - turned < 0.3:  # Or the heading gives the rate.
            imu.angular_velocity.z = turn.yaw_rate
        else:
            imu.angular_velocity_covariance[0] = -1.0
        self.send(topics.IMU, imu)

    def _report(self) -> None:
        with self._lock:
            now = monotonic()
            found = [judge_port(port, self._instruments, now) for port in self._ports]
            found += [*judge_quantities(self._instruments, now), *self._ais.findings()]
            self._ais.publish()
            self.tell("nmea", found)


def main() -> int:
    return run_nodes(NmeaNode)
