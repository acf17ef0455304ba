"""The example for mavros, with a copy of mavros's behaviour between Wakeline and the stand-in."""

import re
import shlex
import socket
import subprocess
import threading
import time
from cmath import rect
from contextlib import ExitStack
from math import pi

import pytest

pytest.importorskip("wakeline_msgs.msg", reason="needs ROS 2 and the built workspace")
pytest.importorskip("pymavlink")

import rclpy
from geometry_msgs.msg import Twist, TwistStamped
from nav_msgs.msg import Odometry as OdometryMessage
from pymavlink import mavutil
from rclpy.parameter import Parameter
from rclpy.qos import qos_profile_sensor_data

from checkouts import ROOT
from real_boat import Boat
from real_nodes import wait_for
from talkers import free_port
from wakeline_core.geodesy import LocalFrame
from wakeline_core.ros import messages, topics
from wakeline_core.signals import Odometry
from wakeline_core.vehicle_file import load_vehicle
from wakeline_sim.options import SimOptions
from wakeline_sim.stand_in.autopilot import StandIn

GUIDED = 15
STOCK = "/**/setpoint_velocity:\n  ros__parameters:\n    mav_frame: LOCAL_NED\n"
"""As in mavros's apm_config.yaml."""


class Mavros:
    """What mavros 2.12 does in setpoint_velocity.cpp and local_position.cpp, on a level boat.

    Its thread also moves the stand-in.
    """

    def __init__(self, lab, stack):
        port, boat = free_port(socket.SOCK_DGRAM), load_vehicle("catamaran")
        self.wire = mavutil.mavlink_connection(
            f"udpin:127.0.0.1:{port}", source_system=1, source_component=191
        )
        stack.callback(self.wire.close)
        self.boat = StandIn([f"udpout:127.0.0.1:{port}"], boat, SimOptions(), LocalFrame(38, -9))
        stack.callback(self.boat.close)
        self.boat.pilot(GUIDED)
        self.attitude, self.track = None, []

        (stock := lab.folder / "apm_config.yaml").write_text(STOCK)
        files = "--params-file", str(stock), "--params-file", f"{ROOT}/examples/mavros/mavros.yaml"
        self.node = rclpy.create_node(
            "setpoint_velocity",
            namespace="/mavros",
            context=lab.node.context,
            cli_args=["--ros-args", *files],
        )
        stack.callback(self.node.destroy_node)
        self.node.declare_parameter("mav_frame", "LOCAL_NED")
        lossy = qos_profile_sensor_data
        self.node.create_subscription(TwistStamped, "~/cmd_vel", self._command, lossy)
        self._odom = self.node.create_publisher(OdometryMessage, "local_position/odom", lossy)
        ending = threading.Event()
        thread = threading.Thread(target=self._run, args=(ending,))
        thread.start()
        stack.callback(thread.join)
        stack.callback(ending.set)

    def _command(self, message):
        linear, turn = message.twist.linear, message.twist.angular.z
        frame, velocity = 1, (linear.y, linear.x, -linear.z)
        if self.node.get_parameter("mav_frame").value == "BODY_NED":
            frame, velocity = 8, (linear.x, -linear.y, -linear.z)
        mask = 1 << 10 | 7 << 6 | 7
        target = 0, 1, 1, frame, mask, 0, 0, 0, *velocity, 0, 0, 0, 0, -turn
        self.wire.mav.set_position_target_local_ned_send(*target)

    def _run(self, ending):
        executor = rclpy.executors.SingleThreadedExecutor(context=self.node.context)
        executor.add_node(self.node)
        began = time.monotonic()
        while not ending.is_set():
            executor.spin_once(max(ahead := began + self.boat.time - time.monotonic(), 0.0))
            if ahead > 0:
                continue
            self.boat.step()
            self.track.append(self.boat.boat.truth)
            while message := self.wire.recv_msg():
                self._hear(message)
        executor.shutdown()

    def _hear(self, message):
        kind = message.get_type()
        if kind == "HEARTBEAT":
            for number in 30, 32:
                self.wire.mav.command_long_send(1, 1, 511, 0, number, 50_000, 0, 0, 0, 0, 0)
        elif kind == "ATTITUDE":
            self.attitude = message
        elif kind == "LOCAL_POSITION_NED" and self.attitude:
            heading, turn = pi / 2 - self.attitude.yaw, -self.attitude.yawspeed
            body = complex(message.vy, message.vx) * rect(1, -heading)
            sample = Odometry(message.y, message.x, heading, body.real, body.imag, turn)
            self._odom.publish(messages.odometry_message(time.time_ns(), sample))


def options_in_the_manual():
    page = (ROOT / "docs" / "mavros.md").read_text(encoding="utf-8").replace("\\\n", "")
    [words] = re.findall(r"^wakeline onboard --vehicle boat.yaml (.*)$", page, re.MULTILINE)
    return shlex.split(words.replace("examples/", f"{ROOT}/examples/"))


@pytest.mark.slow
def test_the_example_follows_a_path_and_goes_astern_which_the_default_frame_cannot(lab):
    (lab.folder / "short.csv").write_text("east,north\n0,0\n12,3\n")
    teleop = lab.publisher(topics.TELEOP)

    def told_to_go_astern(goes):
        def push():
            twist = Twist()
            twist.linear.x = -0.5
            teleop.publish(twist)
            return goes(mavros.track[-1].surge)

        wait_for(push, "the boat to move")

    def check():
        return subprocess.run(["wakeline", "ctl", "check"], capture_output=True, text=True).stdout

    with ExitStack() as stack:
        mavros = Mavros(lab, stack)
        options = "short.csv", "--speed", "0.9", *options_in_the_manual()
        boat = Boat(lab, *options, vehicle="catamaran", plant=False)
        boat.start()
        boat.status_when(lambda status: status.state == "done", "the end")
        errors = [(t.north - t.east / 4) * 0.97 for t in mavros.track if 7 < t.east < 11]
        assert max(map(abs, errors)) < 0.3
        wait_for(lambda: "mav_frame is BODY_NED" in check(), "the check to pass")
        told_to_go_astern(lambda surge: surge < -0.25)

        mavros.node.set_parameters([Parameter("mav_frame", value="LOCAL_NED")])
        told_to_go_astern(lambda surge: surge > 0.25)
        wait_for(lambda: re.search(r"FAIL .*mav_frame is LOCAL_NED", check()), "the check to fail")
