"""The example for VRX, against a node that moves as VRX's WAM-V does, on the bridge's topics."""

import re
import shlex
import threading
import time
from cmath import rect
from contextlib import ExitStack
from math import cos, sin

import pytest
import yaml

pytest.importorskip("wakeline_msgs.msg", reason="needs ROS 2 and the built workspace")
pytest.importorskip("pyproj")

import pyproj
import rclpy
from rclpy.time import Time
from sensor_msgs.msg import Imu, NavSatFix
from std_msgs.msg import Float64

from checkouts import ROOT
from real_boat import Boat

BRIDGE = yaml.safe_load((ROOT / "examples/vrx/bridge.yaml").read_text(encoding="utf-8"))
TYPES = {"NavSatFix": NavSatFix, "Imu": Imu, "Float64": Float64}
SYDNEY = pyproj.Proj(proj="aeqd", lat_0=-33.724223, lon_0=150.679736, ellps="WGS84")
STEP, PACE = 0.01, 0.7
"""The IMU's period, and Gazebo's seconds in a real one."""
ENGINES = {"left": complex(-2.37, 1.03), "right": complex(-2.37, -1.03)}


class WamV:
    """The figures of osrf/vrx. Its thrusters have no delay, and its engines turn in 0.2 s."""

    def __init__(self, lab, stack):
        self.node = rclpy.create_node("ros_gz_bridge", context=lab.node.context)
        stack.callback(self.node.destroy_node)
        self.told, self.sensors = {}, {}
        for entry in BRIDGE:
            name, kind = entry["ros_topic_name"], TYPES[entry["ros_type_name"].split("/")[-1]]
            if entry["direction"] == "GZ_TO_ROS":
                self.sensors[kind] = self.node.create_publisher(kind, name, 10)
            else:
                self.told[name] = 0.0
                hear = lambda message, name=name: self.told.update({name: message.data})  # noqa: E731
                self.node.create_subscription(kind, name, hear, 10)
        self.position, self.heading, self.velocity, self.turn = 0j, 1.0, 0j, 0.0
        self.angles, self.track = dict.fromkeys(ENGINES, 0.0), []
        ending = threading.Event()
        thread = threading.Thread(target=self._run, args=(ending,))
        thread.start()
        stack.callback(thread.join)
        stack.callback(ending.set)

    @property
    def antenna(self):
        return self.position - rect(0.85, self.heading)

    def _run(self, ending):
        executor = rclpy.executors.SingleThreadedExecutor(context=self.node.context)
        executor.add_node(self.node)
        began = time.monotonic()
        while not ending.is_set():
            ahead = began + len(self.track) * STEP / PACE - time.monotonic()
            executor.spin_once(max(ahead, 0.0))
            if ahead <= 0:
                self._move()
                self._sense()
        executor.shutdown()

    def _move(self):
        u, v, r = self.velocity.real, self.velocity.imag, self.turn
        force = -complex((100 + 150 * abs(u)) * u, (100 + 100 * abs(v)) * v)
        moment = -(800 + 800 * abs(r)) * r
        for side, place in ENGINES.items():
            wanted = self.told[f"/wamv/thrusters/{side}/pos"]
            self.angles[side] += (wanted - self.angles[side]) * STEP / 0.2
            thrust = rect(self.told[f"/wamv/thrusters/{side}/thrust"], self.angles[side])
            force += thrust
            moment += (place.conjugate() * thrust).imag
        self.velocity += (force / 211 - 1j * r * self.velocity) * STEP
        self.turn += moment / 653 * STEP
        self.position += self.velocity * rect(STEP, self.heading)
        self.heading += self.turn * STEP
        self.track.append(self.position)

    def _sense(self):
        imu, fix = Imu(), NavSatFix()
        imu.header.stamp = fix.header.stamp = Time(seconds=len(self.track) * STEP).to_msg()
        imu.orientation.w, imu.orientation.z = cos(self.heading / 2), sin(self.heading / 2)
        imu.angular_velocity.z = self.turn
        self.sensors[Imu].publish(imu)
        if len(self.track) % 5 == 0:
            fix.status.status = fix.status.STATUS_FIX
            fix.longitude, fix.latitude = SYDNEY(self.antenna.real, self.antenna.imag, inverse=True)
            self.sensors[NavSatFix].publish(fix)


def options_in_the_manual():
    page = (ROOT / "docs" / "vrx.md").read_text(encoding="utf-8").replace("\\\n", "")
    [words] = re.findall(r"^wakeline onboard --vehicle wamv (.*)$", page, re.MULTILINE)
    return shlex.split(words.replace("examples/", f"{ROOT}/examples/"))


@pytest.mark.slow
def test_the_example_follows_a_path_on_the_bridges_topics(lab):
    (lab.folder / "short.csv").write_text("east,north\n0,0\n0,30\n")
    with ExitStack() as stack:
        wamv = WamV(lab, stack)
        first_fix = wamv.antenna
        options = "short.csv", "--speed", "2", *options_in_the_manual()
        boat = Boat(lab, *options, vehicle="wamv", plant=False)
        boat.start()
        boat.status_when(lambda status: status.state == "done", "the end")
    track = [position - first_fix for position in wamv.track]
    assert max(abs(point.real) for point in track if 18 < point.imag < 28) < 0.2
    assert track[-1].imag == pytest.approx(30, abs=1)
