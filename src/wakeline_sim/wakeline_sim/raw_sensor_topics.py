"""A simulated navigation sample as a satellite receiver and an IMU would report it."""

from math import radians

from geometry_msgs.msg import TwistStamped
from sensor_msgs.msg import Imu, NavSatFix, NavSatStatus

from wakeline_core.geodesy import parse_origin
from wakeline_core.geometry import out_of_frame
from wakeline_core.ros import messages, topics
from wakeline_core.ros.quaternions import quaternion_of
from wakeline_core.ros.stage import Stage
from wakeline_sim.options import DEFAULT_ORIGIN, SimOptions
from wakeline_sim.sensors import SENSORS
from wakeline_sim.simulator import Sample


class RawSensorTopics:
    """The noise and the faults are the sample's own. A lost sample is a fix with no position."""

    def __init__(self, node: Stage) -> None:
        self._node = node
        origin = node.option("mission.origin", "", "`LAT,LON` of east = north = 0.")
        self._frame = parse_origin(origin or DEFAULT_ORIGIN)
        self._fix, self._imu = node.publisher(topics.FIX), node.publisher(topics.IMU)
        self._velocity = node.publisher(topics.VELOCITY)

    def publish(self, stamp: int, sample: Sample) -> list[str]:
        """Returns the topics on which a message went out."""
        options = self._node.groups["sim"]
        assert isinstance(options, SimOptions)
        noise, sent = SENSORS[options.sensors], [topics.IMU.name, topics.FIX.name]
        east, north, heading, surge, sway, yaw_rate = sample.odometry or sample.truth
        forward, port = options.antenna_forward, options.antenna_port
        to_east, to_north = out_of_frame(heading, forward, port)
        lat, lon = self._frame.to_geographic(east + to_east, north + to_north)
        truly = self._frame.to_geographic(*sample.truth[:2])
        true_heading = heading - self._frame.rotation_at(*truly)

        imu = Imu(header=messages.header(stamp, topics.BODY_FRAME))
        imu.orientation = quaternion_of(true_heading + radians(options.imu_error_deg))
        imu.orientation_covariance[8], imu.angular_velocity.z = noise.heading**2, float(yaw_rate)
        imu.linear_acceleration_covariance[0] = -1.0  # It has no accelerometer.
        self._imu.publish(imu)

        if sample.odometry and options.ground_velocity:
            velocity = TwistStamped(header=messages.header(stamp))
            velocity.twist.linear.x, velocity.twist.linear.y = out_of_frame(
                true_heading, surge - yaw_rate * port, sway + yaw_rate * forward
            )
            self._velocity.publish(velocity)
            sent.append(topics.VELOCITY.name)

        fix = NavSatFix(header=messages.header(stamp, "antenna"))
        fix.status.status = NavSatStatus.STATUS_NO_FIX
        if sample.odometry:
            fix.status.status, fix.latitude, fix.longitude = NavSatStatus.STATUS_FIX, lat, lon
            fix.position_covariance[[0, 4]] = noise.position**2 + noise.wander**2
            fix.position_covariance_type = NavSatFix.COVARIANCE_TYPE_DIAGONAL_KNOWN
        self._fix.publish(fix)
        return sent
