"""`wakeline onboard --mavlink` as a user starts it, with the stand-in in real time."""

import os
import re
import shutil
import signal
import socket
import subprocess
import threading
import time
from contextlib import ExitStack
from math import cos, degrees, dist, hypot, isnan, radians, sin
from pathlib import Path

import pytest

pytest.importorskip("wakeline_msgs.msg", reason="needs ROS 2 and the built workspace")
pytest.importorskip("pymavlink")

from real_boat import Boat
from real_nodes import PATIENCE, wait_for
from wakeline_core.errors import InputError
from wakeline_core.ros import topics
from wakeline_core.vehicle_file import load_vehicle
from wakeline_sim.options import SimOptions
from wakeline_sim.stand_in.autopilot import StandIn
from wakeline_studies.benchmarks._rehearsal import ORIGIN, free_port

pytestmark = pytest.mark.slow

MANUAL, HOLD, GUIDED = 0, 4, 15
MANUAL_PAGE = Path(__file__).parents[2] / "docs" / "ardupilot.md"
PATIENT = "--set", "mavlink.timeout=30"
"""A busy computer must not pass for a lost link."""
METRES_A_DEGREE = 111_011, 86_909
"""North and east, on WGS-84 at the origin's latitude."""


class Live(StandIn):
    """Runs in a thread. Hold `lock` to change it."""

    def __init__(self, addresses, options=None, **parameters):
        boat = load_vehicle("catamaran")
        super().__init__(addresses, boat, options or SimOptions(), ORIGIN, parameters, clock=1.7e9)
        self.lock, self.texts, self.track = threading.Lock(), [], []
        self._ending, self._thread = threading.Event(), threading.Thread(target=self._run)
        self._thread.start()

    def _run(self):
        began = time.monotonic()
        while not self._ending.wait(began + self.time - time.monotonic()):
            with self.lock:
                self.texts += [m.text for m in self.step() if m.get_type() == "STATUSTEXT"]
                self.track.append(self.boat.truth[:2])

    def select(self, mode):
        with self.lock:
            self.pilot(mode)

    def close(self):
        self._ending.set()
        self._thread.join()
        super().close()


class Steered(Boat):
    """There is no watchdog to wait for."""

    def launch(self, *options):
        self.launcher = self.lab.popen(*self._command, *options, env=self._env)


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


def live(stack, *args, **how):
    stack.callback((stand_in := Live(*args, **how)).close)
    return stand_in


def ground_station(stack, port):
    mavsdk = pytest.importorskip("mavsdk")
    kind = mavsdk.ComponentType.GROUND_STATION
    sdk = mavsdk.Mavsdk(mavsdk.Configuration.create_with_component_type(kind))
    stack.callback(sdk.destroy)
    assert sdk.add_any_connection(f"udpin://127.0.0.1:{port}") == mavsdk.ConnectionResult.SUCCESS
    return wait_for(lambda: sdk.first_autopilot(3.0), "MAVSDK to find the stand-in")


def answered(request):
    """MAVSDK waits half a second for an answer, which a busy computer may not give."""
    from mavsdk.exceptions import MavsdkError

    def attempt():
        try:
            request()
        except MavsdkError as error:
            if error.result.name != "TIMEOUT":
                raise
            return False
        return True

    wait_for(attempt, "an answer to MAVSDK")


def when_linked(remote, command):
    """The answer to a command, once the autopilot's mode, plan and navigation have come through."""

    def attempt():
        try:
            return remote.command(command)
        except InputError as refusal:
            if not re.search("pilot|navigation", str(refusal)):
                raise
            return None

    return wait_for(attempt, f"the link to allow {command}")


def items(command, places, kind=0, first=0.0):
    from mavsdk.plugins.mission_raw import MissionItem

    def item(index, east, north):
        lat = round(1e7 * (ORIGIN.lat + north / METRES_A_DEGREE[0]))
        lon = round(1e7 * (ORIGIN.lon + east / METRES_A_DEGREE[1]))
        return MissionItem(index, 0, command, int(not index), 1, first, 0, 0, 0, lat, lon, 0, kind)

    return [item(index, *place) for index, place in enumerate(places)]


def test_a_line_is_told_on_a_topic_by_udp_and_by_a_relay_and_a_switch_is_carried_out(lab, stack):
    mission, port = lab.folder / "lines.yaml", free_port()
    mission.write_text(
        "format_version: 2\nwaypoints: [[0, 0], [2, 0], {east: 6, north: 0, line: 1}, "
        "{east: 8, north: 0, switch: [{servo: 9, to: 1750}]}]"
    )
    sonar = stack.enter_context(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
    sonar.bind(("127.0.0.1", 0))
    sonar.settimeout(PATIENCE)
    stand_in, events = live(stack, [f"udpout:127.0.0.1:{port}"]), lab.listen(topics.LINE_EVENTS)
    options = "--mavlink", f"udpin:127.0.0.1:{port}", "--set", "mavlink.line_relay=1", *PATIENT
    options += "--set", f"equipment.udp=127.0.0.1:{sonar.getsockname()[1]}"
    boat = Steered(lab, mission, *options, vehicle="catamaran", plant=False)
    boat.ready()
    stand_in.select(GUIDED)
    when_linked(boat.remote, "start")
    assert sonar.recv(99) == b"LINE START 1\r\n"
    wait_for(lambda: stand_in.outputs["relay 1"] == 1, "the relay")
    assert sonar.recv(99) == b"LINE END 1\r\n"
    wait_for(lambda: stand_in.outputs == {"relay 1": 0, "servo 9": 1750}, "the servo")
    assert [(event.line, event.started) for event in events] == [(1, True), (1, False)]
    assert [event.east for event in events] == pytest.approx([2, 6], abs=1)


def test_mavsdk_uploads_a_mission_that_wakeline_follows_through_a_kill(lab, stack):
    ours, theirs = free_port(), free_port()
    ports = [f"udpout:127.0.0.1:{port}" for port in (ours, theirs)]
    stand_in, system = live(stack, ports), ground_station(stack, theirs)
    from mavsdk.plugins.action import Action
    from mavsdk.plugins.mission_raw import MissionRaw
    from mavsdk.plugins.param import Param

    address = f"udpin:127.0.0.1:{ours}"
    boat = Steered(lab, "--mavlink", address, *PATIENT, vehicle="catamaran", plant=False)
    routes, missions = lab.listen(topics.ROUTE), MissionRaw(system)
    box = [(-15, -15), (40, -15), (40, 30), (-15, 30)]
    answered(lambda: missions.upload_geofence(items(5001, box, kind=1, first=4)))
    answered(lambda: missions.upload_mission(items(16, [(0, 0), (1, 0), (16, 0), (26, 10)])))
    boat.ready()
    assert max(routes[-1].plan_speed) == 1 and [len(z.east) for z in routes[-1].fence] == [4]
    answered(lambda: Param(system).set_param_float("WP_SPEED", 2.0))
    wait_for(lambda: max(routes[-1].plan_speed) == 2, "a faster plan")
    boat.status_when(lambda s: s.route_id == routes[-1].id, "the follower to take it")
    answered(Action(system).arm)
    stand_in.select(GUIDED)
    when_linked(boat.remote, "start")

    boat.status_when(lambda s: s.progress > 5, "some progress")
    boat.signal("host", signal.SIGKILL)
    back = boat.status_when(lambda s: s.reason.startswith("interrupted at"), "the restart")
    assert back.route_id == routes[-1].id
    stand_in.select(GUIDED)  # It is so already, unless a stall had just cut the thrust.
    when_linked(boat.remote, "resume")
    boat.status_when(lambda s: s.state == "done", "the end of the mission")
    assert dist(stand_in.boat.truth[:2], (26, 10)) < 2.1
    assert min(dist(place, (16, 0)) for place in stand_in.track) < 2.1
    wait_for(lambda: "Wakeline: done" in stand_in.texts, "the last status text")
    assert "Wakeline: loaded autopilot, 29 m" in stand_in.texts
    assert "`Wakeline: loaded autopilot, 130 m`" in MANUAL_PAGE.read_text()

    os.killpg(boat.launcher.pid, signal.SIGINT)
    assert boat.launcher.wait(PATIENCE) == 0
    wait_for(lambda: stand_in.rover.mode == HOLD, "zero thrust at the end")
    assert "Traceback" not in lab.printed()


def test_mavsdk_and_wakeline_agree_on_the_telemetry_over_a_serial_port(lab, stack):
    port = free_port()
    # The boat lies still in water that flows north-east, so every figure is known beforehand.
    river = {"current_east": 0.3, "current_north": 0.4}
    options = SimOptions(sensors="perfect", start_heading_deg=120, battery_charge=0.8, **river)
    stand_in = live(stack, ["pty", f"udpout:127.0.0.1:{port}"], options)
    system = ground_station(stack, port)
    from mavsdk.plugins.telemetry import Telemetry

    def waypoint(north):
        return 0, 16, 0, 1, 0, 0, 0, 0, *stand_in.telemetry.degrees_at(0, north), 0

    stand_in.missions.lists[0] = [waypoint(north) for north in (0, 10, 50)]
    serial = f"{stand_in.channels[0].wire.address},57600"
    boat = Steered(lab, "line", "--mavlink", serial, *PATIENT, vehicle="catamaran", plant=False)
    telemetry, heard = Telemetry(system), lab.listen(topics.ODOM)
    origins, qualities = lab.listen(topics.ORIGIN), lab.listen(topics.FIX_QUALITY)
    batteries = lab.listen(topics.BATTERY)
    status = boat.status_when(lambda s: s.route_id and s.battery and s.state == "idle", "a boat")
    wait_for(lambda: heard and origins and qualities, "odometry, the origin and the fix's quality")

    theirs, ours = telemetry.velocity_ned(), heard[-1].twist.twist.linear
    assert (theirs.north_m_s, theirs.east_m_s) == pytest.approx((0.4, 0.3), abs=0.01)
    bow = radians(120)
    ahead, to_port = 0.3 * sin(bow) + 0.4 * cos(bow), 0.4 * sin(bow) - 0.3 * cos(bow)
    assert (ours.x, ours.y) == pytest.approx((ahead, to_port), abs=0.01)
    assert telemetry.attitude_euler().yaw_deg == pytest.approx(120, abs=0.01)
    assert telemetry.heading().heading_deg == pytest.approx(120, abs=0.01)
    assert degrees(status.vehicle.heading) == pytest.approx(-30, abs=0.01)
    assert (origins[-1].latitude, origins[-1].longitude) == pytest.approx(ORIGIN, abs=1e-7)
    place, position = telemetry.position(), heard[-1].pose.pose.position
    north = (place.latitude_deg - ORIGIN.lat) * METRES_A_DEGREE[0]
    east = (place.longitude_deg - ORIGIN.lon) * METRES_A_DEGREE[1]
    for x, y in (east, north), (position.x, position.y):
        assert hypot(x, y) > 1 and x == pytest.approx(0.75 * y, abs=0.03)
    assert telemetry.battery().remaining_percent == 80 and status.battery[0] == pytest.approx(0.8)
    battery = wait_for(lambda: batteries and batteries[-1], "the battery")
    unmeasured = "current", "temperature", "charge", "capacity", "design_capacity"
    assert battery.voltage > 16 and all(isnan(getattr(battery, name)) for name in unmeasured)
    assert telemetry.gps_info().fix_type.name == "RTK_FIXED" and qualities[-1].data == "rtk_fixed"

    stand_in.rover.sticks = 0.0, -0.3  # To starboard, on the spot.
    stand_in.select(MANUAL)
    turning = telemetry.attitude_angular_velocity_body

    def agreed():
        theirs, ours = turning().yaw_rad_s, heard[-1].twist.twist.angular.z
        return theirs > 0.3 and ours == pytest.approx(-theirs, abs=0.005)

    wait_for(agreed, "the same turn, clockwise for MAVSDK and anticlockwise for ROS")
    assert stand_in.boat.truth.yaw_rate == pytest.approx(-turning().yaw_rad_s, abs=0.02)

    assert boat.statuses[-1].mission == "line"
    assert when_linked(boat.remote, "pull_mission").endswith("40.0 m")
    with stand_in.lock:
        stand_in.missions.lists[0] += [(0, 177, 0, 1, 99, 1, 0, 0, 0, 0, 0)]  # A jump to nowhere.
        stand_in.say("Flight plan received")
    wait_for(lambda: "target 99" in "".join(stand_in.texts), "the refusal, as status text")
    boat.status_when(lambda s: abs(s.length - 40) < 0.1, "the last good mission")

    check = subprocess.run(["wakeline", "ctl", "check"], capture_output=True, text=True).stdout
    assert re.search(r"ok +autopilot link +system 1 on /dev/pts/.*a stand-in", check), check
    assert re.search(r"FAIL +autopilot.waypoints +mission refused", check), check
    assert re.search(r"warn +autopilot mode +the pilot has the boat, in MANUAL", check), check
    assert re.search(r"ok +autopilot limits +1 m/s, 30°/s, 0.7 m/s²", check), check
    assert "watchdog" not in check


@pytest.mark.skipif(not shutil.which("ros2"), reason="the ros2 command is not installed")
def test_the_launch_file_steers_the_stand_in_command_with_each_node_apart(lab):
    port, statuses = free_port(), lab.listen(topics.STATUS)
    lab.popen("wakeline", "standin", f"udpout:127.0.0.1:{port}", "--guided")
    arguments = "vehicle:=blueboat", "mission:=line", "memory:=memory", "layout:=separate"
    arguments += f"mavlink:=udpin:127.0.0.1:{port}", "set:=mavlink.timeout=30"
    lab.popen("ros2", "launch", "wakeline_bringup", "vehicle.launch.py", *arguments)
    wait_for(lambda: statuses and statuses[-1].reason == "waiting for start", "a ready boat")
    when_linked(remote := lab.remote(), "start")
    wait_for(lambda: statuses[-1].progress > 1, "some progress")
    remote.command("emergency_stop")
    wait_for(lambda: "Wakeline: emergency stop" in lab.printed(), "the status text")
    wait_for(lambda: "armed, in HOLD" in lab.printed(), "zero thrust")
