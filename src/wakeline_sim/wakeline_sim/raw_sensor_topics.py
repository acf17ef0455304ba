"""A simulated navigation sample as a satellite receiver and an IMU would report it."""

from math import inf

from geometry_msgs.msg import TwistStamped
from sensor_msgs.msg import Imu, NavSatFix, NavSatStatus

from wakeline_core.geodesy import parse_origin
from wakeline_core.geometry import out_of_frame
from wakeline_core.ros import messages, topics
from wakeline_core.ros.quaternions import quaternion_of
from wakeline_core.ros.stage import Stage
from wakeline_sim.options import DEFAULT_ORIGIN
from wakeline_sim.simulator import Simulator


class RawSensorTopics:
    """The noise and the faults are the sample's own. A lost sample is a fix with no position."""

    def __init__(self, node: Stage) -> None:
        origin = node.option("mission.origin", "", "`LAT,LON` of east = north = 0.")
        self._frame = parse_origin(origin or DEFAULT_ORIGIN)
        self._fix, self._imu = node.publisher(topics.FIX), node.publisher(topics.IMU)
        self._velocity = node.publisher(topics.VELOCITY)

    def publish(self, stamp: int, simulator: Simulator) -> list[str]:
        """Returns the topics on which a message went out."""
        options, sample, sent = simulator.options, simulator.sample, [topics.IMU.name]
        noise = options.noise
        east, north, heading, surge, sway, yaw_rate = simulator.injector.last or sample.truth
        lat, lon = self._frame.to_geographic(east, north)
        truly = self._frame.to_geographic(*sample.truth[:2])
        true_heading = heading - self._frame.rotation_at(*truly)

        imu = Imu(header=messages.header(stamp, topics.BODY_FRAME))
        imu.orientation = quaternion_of(true_heading)
        imu.orientation_covariance[8], imu.angular_velocity.z = noise.heading**2, float(yaw_rate)
        imu.linear_acceleration_covariance[0] = -1.0  # It has no accelerometer.
        self._imu.publish(imu)
        if not simulator.fresh_fix:
            return sent

        stated = simulator.injector.stated.position
        found = sample.odometry and stated < inf
        if found and options.ground_velocity:
            velocity = TwistStamped(header=messages.header(stamp))
            velocity.twist.linear.x, velocity.twist.linear.y = out_of_frame(
                true_heading, surge, sway
            )
            self._velocity.publish(velocity)
            sent.append(topics.VELOCITY.name)

        fix = NavSatFix(header=messages.header(stamp, "antenna"))
        fix.status.status = NavSatStatus.STATUS_NO_FIX
        if found:
            fix.status.status, fix.latitude, fix.longitude = NavSatStatus.STATUS_FIX, lat, lon
            fix.position_covariance[[0, 4]] = noise.position**2 + noise.wander**2 + stated**2
            fix.position_covariance_type = NavSatFix.COVARIANCE_TYPE_DIAGONAL_KNOWN
        self._fix.publish(fix)
        return [*sent, topics.FIX.name]
