"""Real nodes on navigation as other people send it: odd clocks, missing rates, their own frames."""

import time
from itertools import count, pairwise
from math import cos, inf, pi, sin

import numpy as np
import pytest

pytest.importorskip("wakeline_msgs.msg")

from geometry_msgs.msg import TransformStamped, TwistStamped
from nav_msgs.msg import Path
from sensor_msgs.msg import Imu, NavSatFix
from std_msgs.msg import Empty
from visualization_msgs.msg import MarkerArray

from following import loop_for, rms
from real_boat import Boat
from real_nodes import path, wait_for
from wakeline_bringup import graph
from wakeline_core.geodesy import LocalFrame
from wakeline_core.ros import messages, topics
from wakeline_core.ros.messages import SECOND, stamp_of
from wakeline_core.ros.quaternions import quaternion_of
from wakeline_core.ros.topics import Topic
from wakeline_core.signals import Odometry
from wakeline_navigation.measurements import Deviations
from wakeline_navigation.trackers import TurnTracker

AUTOPILOT = "--set", "output.autopilot=true", "--method", "los"


def two_clocks():
    """Stamps as from a driver that mixes GPS time with UTC."""
    return (time.time_ns() + 18 * SECOND * (n % 2) for n in count())


class Unicycle:
    """A boat that obeys `cmd_vel` at once, and sends odometry at 20 Hz."""

    def __init__(self, lab, stamps=None, frame="map"):
        self.pose, self._last = [0.0, 0.0, 0.0], time.monotonic()
        self._stamps, self._frame = stamps or iter(time.time_ns, None), frame
        self._twists = lab.listen(Topic("cmd_vel", TwistStamped))
        self._odom = lab.publisher(topics.ODOM)
        lab.node.create_timer(0.05, self._move)

    def _move(self):
        dt, self._last = time.monotonic() - self._last, time.monotonic()
        twist = (self._twists[-1] if self._twists else TwistStamped()).twist
        (east, north, heading), u, r = self.pose, twist.linear.x, twist.angular.z
        self.pose = [east + u * cos(heading) * dt, north + u * sin(heading) * dt, heading + r * dt]
        message = messages.odometry_message(next(self._stamps), Odometry(*self.pose, u, 0.0, r))
        message.header.frame_id = self._frame
        self._odom.publish(message)


def test_a_lost_heartbeat_trips_although_the_stamps_alternate_between_two_clocks(lab):
    Unicycle(lab, two_clocks())
    heartbeat = lab.publisher(topics.HEARTBEAT)
    beating = lab.node.create_timer(0.1, lambda: heartbeat.publish(Empty()))
    options = "line", *AUTOPILOT, "--set", "failsafe.heartbeat_timeout=2"
    boat = Boat(lab, *options, vehicle="catamaran", plant=False)
    wait_for(heartbeat.get_subscription_count, "the follower's subscription")
    states = lab.listen(topics.STATE)
    boat.start()
    boat.status_when(lambda s: s.state == "following" and s.progress > 0.5, "progress")
    beating.cancel()
    lost = time.monotonic()
    status = boat.status_when(lambda s: "heartbeat" in s.reason, "the failsafe")
    assert status.state != "following" and time.monotonic() - lost > 1.5
    stamps = [stamp_of(state.stamp) for state in states]
    assert all(0 < b - a < 9 * SECOND for a, b in pairwise(stamps))


def test_a_receiver_with_no_gyro_and_two_clocks_gives_the_turn_and_the_speed(lab):
    """1 m/s on a circle of 5 m. Only the times of arrival can tell how fast that is."""
    frame, stamps, began = LocalFrame(38.7658, -9.0928), two_clocks(), time.monotonic()
    fixes, imus, heard = (
        lab.publisher(topics.FIX),
        lab.publisher(topics.IMU),
        lab.listen(topics.ODOM),
    )

    def send():
        angle, header = (time.monotonic() - began) / 5, messages.header(next(stamps))
        imu = Imu(header=header, orientation=quaternion_of(angle))
        imu.angular_velocity_covariance[0] = -1
        lat, lon = frame.to_geographic(5 * sin(angle), -5 * cos(angle))
        fix = NavSatFix(header=header, latitude=lat, longitude=lon)
        fix.status.status = 0
        imus.publish(imu)
        fixes.publish(fix)

    lab.node.create_timer(0.1, send)
    origin = {"mission.origin": "38.7658,-9.0928"}
    lab.start(graph.Graph("/medusa", [graph.alone("navigation_filter")], origin))
    wait_for(lambda: len(heard) > 50, "odometry")
    surge, sway, yaw_rate = np.median([messages.odometry_of(m)[3:] for m in heard[20:]], axis=0)
    assert (surge, sway, 5 * yaw_rate) == pytest.approx((1, 0, 1), abs=0.15)


def test_odometry_that_marks_its_yaw_rate_as_missing_has_it_from_the_heading(lab):
    odom, states = lab.publisher(topics.ODOM), lab.listen(topics.STATE)

    def send():
        stamp = time.time_ns()
        sample = Odometry(0.001 * sin(stamp / SECOND), 0, 0.2 * stamp / SECOND, 0, 0, 0)
        message = messages.odometry_message(stamp, sample)
        message.twist.covariance[35] = -1
        odom.publish(message)

    lab.node.create_timer(0.1, send)
    lab.start(graph.Graph("/medusa", [graph.alone("current_estimator")], {"vehicle": "otter"}))
    rates = lambda: [state.yaw_rate for state in states[:] if not state.fault]  # noqa: E731
    wait_for(lambda: len(rates()) > 30, "states")
    assert np.median(rates()[10:]) == pytest.approx(0.2, abs=0.03)


@pytest.mark.parametrize("vehicle", ["otter", "catamaran"])
def test_a_boat_steers_nearly_as_well_on_the_rate_of_its_heading_as_on_a_gyro(vehicle):
    def figures(gyro):
        loop = loop_for("lawnmower", "preview", {"sim.sensors": "rtk", "mission.speed": 1}, vehicle)
        step, tracker = loop.estimator.step, TurnTracker()

        def without_gyro(sample, *rest):
            return step(
                sample._replace(yaw_rate=tracker.step(sample.heading, loop.time)),
                *rest[:-1],
                Deviations(yaw_rate=inf),
            )

        loop.estimator.step = step if gyro else without_gyro
        loop.run_for(100)
        return rms(loop, 15), np.abs(loop.track["thrust_0"]).mean()

    (error, thrust), (least_error, least_thrust) = figures(False), figures(True)
    assert error < least_error + 0.01 and thrust < 1.3 * least_thrust


def send_until(planner, message, condition):
    wait_for(lambda: planner.publish(message) or condition(), "the path")


def test_the_odometrys_own_frame_is_taken_and_labels_all_that_is_published(lab):
    planner = lab.publisher(Topic("mission_path", Path))
    labelled = {topic.name: lab.listen(topic) for topic in (topics.PATH, topics.CURRENT)}
    markers = lab.listen(Topic("markers", MarkerArray))
    boat = Boat(lab, *AUTOPILOT, vehicle="catamaran", plant=False)
    send_until(planner, path((0, 0), (30, 0), frame="odom"), lambda: "waits for" in lab.printed())
    Unicycle(lab, frame="odom")
    assert boat.ready().length == 30

    refusal = "the path is in the frame 'map', the odometry is in 'odom'"
    send_until(planner, path((0, 0), (40, 0), frame="map"), lambda: refusal in lab.printed())
    assert boat.statuses[-1].length == 30
    for name, heard in {**labelled, "status": boat.statuses}.items():
        wait_for(lambda h=heard: h and h[-1].header.frame_id == "odom", f"{name} in odom")
    wait_for(lambda: markers and {m.header.frame_id for m in markers[-1].markers} == {"odom"})

    boat.remote.set_parameter("mission_server.frame", "map")
    send_until(planner, path((0, 0), (40, 0), frame="map"), lambda: boat.statuses[-1].length == 40)


def test_a_path_in_another_frame_is_transformed_and_is_not_begun_again_as_that_frame_drifts(lab):
    kind = pytest.importorskip("tf2_msgs.msg", reason="needs the package tf2_msgs").TFMessage

    def link(parent, child, east, north, angle):
        stamped = TransformStamped(header=messages.header(0, parent), child_frame_id=child)
        stamped.transform.translation.x, stamped.transform.translation.y = east, north
        stamped.transform.rotation = quaternion_of(angle)
        return kind(transforms=[stamped])

    # The quay's (1, 0) is the map's (11, 20), which is 3 m behind and 1 m to starboard of an
    # odometry frame that stands at (10, 23) and faces north.
    lab.publisher(Topic("/tf_static", kind, latched=True)).publish(
        link("map", "quay", 10.0, 20.0, 0)
    )
    moving, drift = lab.publisher(Topic("/tf", kind)), [0.0]
    lab.node.create_timer(
        0.1, lambda: moving.publish(link("map", "odom", 10.0, 23 + drift[0], pi / 2))
    )
    Unicycle(lab, frame="odom")
    planner, paths = lab.publisher(Topic("mission_path", Path)), lab.listen(topics.PATH)
    boat = Boat(lab, *AUTOPILOT, vehicle="catamaran", plant=False)
    planned = path((1, 0), (1, 30), frame="quay")
    send_until(planner, planned, lambda: paths)
    ends = [(each.pose.position.x, each.pose.position.y) for each in paths[-1].poses]
    assert [*ends[0], *ends[-1]] == pytest.approx([-3, -1, 27, -1])

    route_id, drift[0] = boat.ready().route_id, 0.5
    seen = len(boat.statuses)
    send_until(planner, planned, lambda: len(boat.statuses) > seen + 30)
    assert boat.statuses[-1].route_id == route_id
