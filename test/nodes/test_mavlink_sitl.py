"""The real nodes behind the real firmware, where ArduPilot's SITL is installed.

The boat is Wakeline's simulated `blueboat`. Its true motion and its motors are the judge.
"""

import os
import signal
import socket
import subprocess
from contextlib import ExitStack
from hashlib import sha256
from itertools import pairwise
from math import degrees, dist, hypot, isnan
from pathlib import Path

import pytest

pytest.importorskip("wakeline_msgs.msg", reason="needs ROS 2 and the built workspace")
pytest.importorskip("pymavlink")

from real_boat import Boat
from real_nodes import PATIENCE, wait_for
from rehearsing import item
from wakeline_core.errors import InputError
from wakeline_core.geometry import wrap
from wakeline_core.ros import topics, traffic
from wakeline_core.vehicle_file import load_vehicle
from wakeline_sim.options import SimOptions
from wakeline_sim.sitl.firmware import Sitl, installed
from wakeline_studies.benchmarks._rehearsal import ORIGIN, free_port

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not installed(), reason="ArduPilot's SITL (ardurover) is not installed"),
]

MANUAL, HOLD, LOITER, RTL, GUIDED = 0, 4, 5, 11, 15
AUX_FUNCTION, MOTOR_STOP, AIS = 218, 31, 40
RIVER = SimOptions(current_north=0.3)
LANE = [(0, 0), (300, 0)]
QUICK = {"FS_GCS_TIMEOUT": 2, "FS_TIMEOUT": 1, "BATT_LOW_TIMER": 1, "FS_OPTIONS": 1}


class Trial(Boat):
    def __init__(self, lab, sitl, port, *options):
        self.sitl, self.motors = sitl, []
        """The largest command to a motor, in each of the firmware's loops."""
        self.transmitting, self.sticks = False, [1500] * 8
        """SITL has no transmitter, so the ground station stands in for one."""
        hull, drive = sitl.hull.boat, sitl.hull.boat.drive

        def record(commands, *rest):
            self.motors.append(max(map(abs, commands)))
            drive(commands, *rest)
            if self.transmitting and len(self.motors) % 10 == 0:
                sitl.send("rc_channels_override", 1, 1, *self.sticks)

        hull.drive = record
        given = "--mavlink", f"udpin:127.0.0.1:{port}", f"--origin={ORIGIN.lat},{ORIGIN.lon}"
        # A busy computer holds up the firmware, which must not pass for a fault.
        patient = "--set", "mavlink.timeout=10", "--set", "navigation.timeout=1.5"
        self.options = *given, *patient, *options
        super().__init__(lab, *self.options, vehicle="blueboat", plant=False)

    def launch(self, *options):
        self.launcher = self.lab.popen(*self._command, *options, env=self._env)

    def go(self, command="start"):
        """The pilot hands over, and the operator sets off."""
        self.sitl.pilot(GUIDED)

        def obeyed():
            try:
                return self.remote.command(command)
            except InputError as refusal:
                print(refusal)

        wait_for(obeyed, command)
        self.status_when(lambda s: s.state == "following", "the boat to set off")

    def under_way(self, command="start"):
        self.go(command)
        wait_for(lambda: self.sitl.truth.surge > 0.7, "speed")

    def run_for(self, seconds):
        """By the firmware's clock. Returns the largest command to a motor meanwhile."""
        end, first = self.sitl.time + seconds, len(self.motors)
        wait_for(lambda: self.sitl.time >= end, f"{seconds} s", PATIENCE + 5 * seconds)
        return max(self.motors[first:], default=0.0)

    def told(self, state, fault, words=""):
        def fits(status):
            return (status.state, status.fault) == (state, fault) and words in status.reason

        return self.status_when(fits, f"{state}, {fault}, {words}")

    def check(self):
        return subprocess.run(["wakeline", "ctl", "check"], capture_output=True, text=True).stdout


@pytest.fixture
def trial(lab):
    with ExitStack() as stack:

        def make(parameters=None, *options, water=RIVER, mission=LANE, fence=(), prepare=None):
            spare = stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
            spare.bind(("127.0.0.1", 0))
            given = {"SERIAL2_PROTOCOL": 2, "BATT_CAPACITY": 0, **(parameters or {})}
            # The firmware's first port takes unsigned messages, and can have no AIS receiver.
            ports = spare.getsockname()[1], (ours := free_port())
            ports = ports[::-1] if given["SERIAL2_PROTOCOL"] == AIS else ports
            addresses = [f"udpout:127.0.0.1:{port}" for port in ports]
            sitl = Sitl(addresses, load_vehicle("blueboat"), water, ORIGIN, given)
            stack.enter_context(sitl).upload(mission)
            if fence:
                upload_fence(sitl, fence)
            if prepare:
                prepare(sitl)
            boat = Trial(lab, sitl, ours, *options)
            boat.spare = spare
            stack.callback(lambda: print(*sitl.texts, sep="\n"))
            return boat

        yield make


def upload_fence(sitl, corners):
    sitl._waypoints = [(*item(5001, *at, len(corners)), 1) for at in corners]
    sitl.latest.pop("MISSION_ACK", None)
    sitl.send("mission_count", 1, 1, len(corners), 1)
    sitl.wait_for(lambda: "MISSION_ACK" in sitl.latest, "take the fence")


def test_the_manuals_first_run(trial, lab):
    box = [(-15, -15), (45, -15), (45, 25), (-15, 25)]
    boat = trial(water=SimOptions(), mission=[(0, 0), (25, 0), (25, 10)], fence=box)
    sitl, batteries = boat.sitl, lab.listen(topics.BATTERY)
    wait_for(lambda: "Wakeline: loaded autopilot, 33 m" in sitl.texts, "the manual's text")
    print(check := wait_for(lambda: "have been read" in (text := boat.check()) and text, "check"))
    assert "FAIL" not in check and "set FS_OPTIONS to 1" in check
    sitl.set("FS_OPTIONS", 1)
    wait_for(lambda: "failsafes: a lost link acts in HOLD too" in lab.printed(), "the change")
    assert batteries[-1].voltage > 10 and isnan(batteries[-1].charge + batteries[-1].temperature)

    boat.under_way()
    sitl.pilot(MANUAL)
    boat.told("paused", "pilot_took_over")
    boat.under_way("resume")
    boat.remote.command("emergency_stop")
    wait_for(lambda: sitl.mode == HOLD, "HOLD")
    boat.run_for(0.2)
    assert boat.run_for(3) == 0
    boat.remote.command("clear_emergency_stop")
    boat.remote.command("resume")
    boat.status_when(lambda s: s.progress > 12, "the lane")
    since = sitl.time
    wait_for(lambda: boat.statuses[-1].state == "done", "the end", 300)
    lane = [abs(at.north) for time, at in [*sitl.track] if time > since and at.east < 20]
    print(f"off the lane: {max(lane):.2f} m")
    assert max(lane) < 0.3 and dist(sitl.truth[:2], (25, 10)) < 1
    os.killpg(boat.launcher.pid, signal.SIGINT)
    assert boat.launcher.wait(PATIENCE) == 0
    wait_for(lambda: sitl.mode == HOLD, "zero thrust at the end")


def fail(boat, name, failed=True):
    sitl = boat.sitl
    if name == "ground station failsafe":
        sitl.beating = not failed
    elif name == "radio failsafe":
        boat.transmitting = True
        boat.run_for(1)
        sitl.set("FS_THR_ENABLE", 1)
        boat.transmitting = not failed
    elif name == "battery failsafe":
        sitl.set("BATT_LOW_VOLT", 20 if failed else 0)
    elif name == "fence":
        sitl.set("FENCE_RADIUS", 0.5 if failed else 1000)
    else:
        sitl.set("SIM_GPS1_ENABLE", not failed)


ACTING = {**QUICK, "RC_OVERRIDE_TIME": 1, "BATT_FS_LOW_ACT": 1, "FS_EKF_ACTION": 1}
ACTING |= {"FENCE_ENABLE": 1, "FENCE_RADIUS": 1000, "FENCE_ACTION": 6}
FAILSAFES = {
    "ground station failsafe": "LOITER",
    "radio failsafe": "LOITER",
    "fence": "LOITER",
    "battery failsafe": "RTL",
}


def test_each_failsafe_is_told_from_the_pilot(trial):
    boat = trial({**ACTING, "WP_SPEED": 1.2}, water=SimOptions(current_east=-1.0))
    boat.ready()
    boat.under_way()
    for name, mode in FAILSAFES.items():
        boat.statuses.clear()
        fail(boat, name)
        first = wait_for(lambda: [s for s in boat.statuses[:] if s.state == "paused"], name)[0]
        assert first.reason.startswith(f"the autopilot's {name} has selected {mode}")
        boat.run_for(2)
        boat.sitl.pilot(HOLD)
        boat.told("paused", "pilot_took_over")
        fail(boat, name, failed=False)
        boat.run_for(2)
        boat.under_way("resume")
    boat.sitl.set("FS_CRASH_CHECK", 2)
    boat.remote.command("pause")
    boat.told("paused", "autopilot_failsafe", "crash check has disarmed it")


def test_the_emergency_stop_holds_through_every_failsafe_and_a_kill(trial):
    boat = trial({**ACTING, "FS_CRASH_CHECK": 1})
    sitl = boat.sitl
    boat.ready()
    boat.under_way()
    boat.remote.command("emergency_stop")
    wait_for(lambda: sitl.mode == HOLD, "HOLD")
    boat.run_for(0.2)
    first = len(boat.motors)
    for name, sign in [
        ("ground station failsafe", "GCS Failsafe"),
        ("radio failsafe", "Radio Failsafe"),
        ("fence", "Manual recovery started"),
        ("EKF failsafe", "EKF variance"),
    ]:
        fail(boat, name)
        wait_for(lambda sign=sign: sign in sitl.texts, sign)
        boat.run_for(3)
        fail(boat, name, failed=False)
        boat.run_for(2)
        assert max(boat.motors[first:]) == 0 and sitl.mode == HOLD, name
    wait_for(lambda: "EKF failsafe cleared" in sitl.texts, "a position")

    os.kill(boat.launcher.pid, signal.SIGSTOP)  # Or it would start the nodes again at once.
    boat.signal("host", signal.SIGKILL)
    fail(boat, "battery failsafe")
    wait_for(lambda: sitl.mode == RTL, "the failsafe, with nobody to answer it")
    boat.run_for(5)
    assert max(boat.motors[first:]) == 0
    print(f"the motors were off for {(len(boat.motors) - first) / 50:.0f} s")
    sitl.pilot(MANUAL)
    boat.sticks[2] = 1750
    os.kill(boat.launcher.pid, signal.SIGCONT)
    wait_for(lambda: boat.motors[-1] > 0.3, "the pilot to have the motors")
    boat.status_when(lambda s: s.state == "emergency_stop", "the stop to be latched still")

    boat.sticks[2] = 1500
    sitl.pilot(HOLD)
    boat.run_for(1)
    os.killpg(boat.launcher.pid, signal.SIGINT)
    assert boat.launcher.wait(PATIENCE) == 0
    wait_for(lambda: not sitl.armed, "a boat that no failsafe can start")
    sitl.pilot(MANUAL)
    boat.sticks[2] = 1750
    wait_for(lambda: boat.motors[-1] > 0.3, "the pilot to have the motors, without Wakeline")


@pytest.mark.parametrize("action", [0, 1])
def test_after_a_gap_in_gps_the_boat_goes_on_by_itself(trial, action):
    boat = trial({"FS_EKF_ACTION": action})
    sitl = boat.sitl
    boat.ready()
    boat.under_way()
    fail(boat, "GPS")
    began = sitl.time
    wait_for(lambda: "EKF variance" in sitl.texts, "the firmware's failsafe")
    boat.run_for(3)
    print(f"the gap lasted {sitl.time - began:.0f} s")
    assert (boat.statuses[-1].state, boat.statuses[-1].fault) == ("failsafe", "ekf_bad")
    fail(boat, "GPS", failed=False)
    east = sitl.truth.east
    wait_for(lambda: sitl.truth.east > east + 15 and abs(sitl.truth.north) < 0.3, "the lane", 180)
    assert not [s for s in boat.statuses if s.state in ("paused", "aborted")]


@pytest.mark.parametrize("kind", ["box", "circle"])
def test_a_turn_near_the_fence_is_not_fought(trial, kind):
    box = [(-15, -15), (31.5, -15), (31.5, 25), (-15, 25)] if kind == "box" else []
    fence = {"FENCE_ENABLE": 1, "FENCE_RADIUS": 300 if box else hypot(30, 8) + 1.5}
    waypoints = [(0, 0), (30, 0), (30, 8), (15, 8)]
    boat = trial(fence, water=SimOptions(), mission=waypoints, fence=box)
    routes = boat.lab.listen(topics.ROUTE)
    boat.ready()
    boat.sitl.pilot(GUIDED)
    boat.run_for(3)
    boat.go()
    wait_for(lambda: boat.statuses[-1].state == "done", "the end", 300)
    track = [at for _, at in [*boat.sitl.track] if at.east > 20]
    turned = degrees(sum(abs(wrap(b.heading - a.heading)) for a, b in pairwise(track)))
    room = min(31.5 - at.east if box else fence["FENCE_RADIUS"] - hypot(*at[:2]) for at in track)
    slowest = min(at.surge for at in track)
    print(f"turned {turned:.0f}°, {room:.2f} m from the fence, at {slowest:.2f} m/s or more")
    assert turned < 230 and 2 < room < 3.5 and slowest > 0.3 and routes[-1].fence


def test_the_autopilots_motor_stop_is_named_and_its_release_moves_nothing(trial):
    boat = trial()
    boat.ready()
    boat.under_way()
    boat.sitl.command(AUX_FUNCTION, MOTOR_STOP, 2)
    began = boat.sitl.time
    boat.told("paused", "motors_stopped")
    print(f"named after {boat.sitl.time - began:.1f} s")
    boat.run_for(5)
    boat.sitl.command(AUX_FUNCTION, MOTOR_STOP, 0)
    assert boat.run_for(3) == 0
    boat.under_way("resume")


def test_signing_is_named_without_the_key_and_obeyed_with_it(trial, lab):
    key = sha256(b"correct horse").digest()
    (lab.folder / "key").write_text("correct horse\n")

    def sign(sitl):
        sitl.send("setup_signing", 1, 1, key, 1)
        signing = sitl.codec.signing
        signing.allow_unsigned_callback = lambda *_: True
        signing.secret_key, signing.sign_outgoing = key, True
        wait_for(lambda: signing.goodsig_count, "a signed message")

    boat = trial(prepare=sign)
    boat.sitl.pilot(GUIDED)
    wait_for(lambda: "ignores Wakeline: it signs its messages" in lab.printed(), "the fault")
    with pytest.raises(InputError, match=r"mavlink\.key_file"):
        boat.remote.command("start")
    os.killpg(boat.launcher.pid, signal.SIGINT)
    boat.launcher.wait(PATIENCE)
    boat.launch(*boat.options, "--set", "mavlink.key_file=key")
    boat.ready()
    boat.under_way()


def test_a_slow_mission_in_a_swift_river_makes_no_trial(trial):
    boat = trial({}, "--speed", "0.3", water=SimOptions(current_east=-1.0, start_heading_deg=270))
    boat.ready()
    boat.sitl.pilot(GUIDED)
    boat.run_for(10)  # It loiters, stern to the current.
    boat.go()
    start = boat.sitl.truth.east
    boat.run_for(60)
    lost = start - min(at.east for _, at in [*boat.sitl.track])
    print(f"lost {lost:.1f} m, and ended {boat.sitl.truth.east - start:.1f} m upstream")
    assert {s.fault for s in boat.statuses} == {""}
    assert lost < 6 and boat.sitl.truth.east > start + 0.3 * (60 - 6) - 6  # A half turn takes 6 s.


def test_ships_come_from_the_autopilots_receiver(trial, lab):
    pyais = pytest.importorskip("pyais")
    boat = trial({"SERIAL2_PROTOCOL": AIS, "AIS_TYPE": 1})
    targets, ours = lab.listen(traffic.TARGETS), f":{boat.spare.getsockname()[1]:04X}"
    boat.ready()
    # The firmware never speaks on that port, so the system must say which socket it has there.
    rows = map(str.split, Path("/proc/net/udp").read_text().splitlines())
    [port] = [int(row[1][-4:], 16) for row in rows if row[2].endswith(ours)]
    lat, lon = ORIGIN.to_geographic(200, 100)

    def heard():
        for kind, mmsi in (18, 222_000_000), (1, 111_000_000):
            report = {"type": kind, "mmsi": mmsi, "lat": lat, "lon": lon, "speed": 0, "course": 0}
            [line] = pyais.encode_dict(report, talker_id="AI", sentence_type="VDM")
            boat.spare.sendto(f"{line}\r\n".encode(), ("127.0.0.1", port))
        boat.run_for(1)
        return len(targets) > 2

    wait_for(heard, "a ship")
    seen = [target for message in targets for target in message.targets]
    assert {target.id for target in seen} == {"111000000"} and "no class B" in boat.check()


def test_a_line_switches_a_relay_and_a_servo(trial, lab):
    (mission := lab.folder / "lines.yaml").write_text(
        "format_version: 2\nwaypoints: [[0, 0], [5, 0], {east: 12, north: 0, line: 1}, "
        "{east: 16, north: 0, switch: [{servo: 10, to: 1750}]}]"
    )
    marks = "--set", "mavlink.line_relay=0", "--set", "mavlink.line_servo=9"
    boat = trial({"RELAY1_FUNCTION": 1, "RELAY1_PIN": 13}, mission, *marks, water=SimOptions())
    sitl = boat.sitl
    for message in 36, 376:  # SERVO_OUTPUT_RAW and RELAY_STATUS, ten times a second.
        sitl.command(511, message, 1e5)

    def place_where(relay, servo):
        def are_set():
            relays, servos = (sitl.latest.get(x) for x in ("RELAY_STATUS", "SERVO_OUTPUT_RAW"))
            return relays and servos and (relays.on, servos.servo9_raw) == (relay, servo)

        wait_for(are_set, f"the relay at {relay} and the servo at {servo}")
        return sitl.truth.east

    boat.ready()
    place_where(0, 1100)
    boat.go()
    ends = place_where(1, 1900), place_where(0, 1100)
    print("on at {:.1f} m, and off at {:.1f} m".format(*ends))
    assert ends == pytest.approx((5, 12), abs=1)
    wait_for(lambda: sitl.latest["SERVO_OUTPUT_RAW"].servo10_raw == 1750, "the mission's switch")
    assert "refused" not in boat.check()
