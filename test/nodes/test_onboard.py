"""The onboard launch: what it refuses, what goes in and out, its bag, and the check before it."""

import re
import subprocess
import time
from math import cos, isfinite, sin
from pathlib import Path

import pytest

pytest.importorskip("wakeline_msgs.msg")

from geometry_msgs.msg import TwistStamped
from nav_msgs.msg import Odometry as OdometryMessage
from std_msgs.msg import Bool

from real_boat import Boat, Trace, driver
from real_nodes import wait_for
from wakeline_bringup import graph, network
from wakeline_bringup.onboard import Onboard
from wakeline_core.errors import InputError
from wakeline_core.ros import messages, topics
from wakeline_core.signals import Odometry, Reference, Thrust, VehicleState
from wakeline_recorder.run_log import read_run
from wakeline_tools.cli import main

GEOGRAPHIC = "lat,lon\n38.7659,-9.0928\n38.7662,-9.0928\n"


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("--vehicle kinematic", "exists only in simulation"),
        ("--set sim.current_east=1", "sim.current_east is for simulations"),
        ("--set follower.autostart=true", "follower.autostart is for simulations"),
        ("--set follower.real_time=false", "follower.real_time is for simulations"),
        ("--set gnss.antenna_up=1", "set navigation to gnss"),
        ("--set output.force_topics=left", "must name 2 topics"),
        ("--set navigation.rate=2", "make it 1 s or more"),
        ("--method fully_actuated", "cannot run"),
        ("--remap odometry=/ekf", "did you mean 'odom'"),
        ("--remap odom=/ekf-1", "is no topic name"),
        ("--namespace 7", "must be letters"),
        ("lawnmover", "did you mean 'lawnmower'"),
        ("geographic.csv", "give the origin"),
    ],
)
def test_bad_input_is_refused_before_anything_starts(options, said, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Onboard, "claim", lambda *_, **__: pytest.fail("it was not refused"))
    (tmp_path / "geographic.csv").write_text(GEOGRAPHIC)
    assert main(["onboard", "--vehicle", "medusa", *options.split()]) == 2
    assert said in capsys.readouterr().err


def test_a_fix_needs_no_origin_beside_the_missions_own(tmp_path):
    (tmp_path / "a.csv").write_text(GEOGRAPHIC)
    nodes = Onboard("medusa", mission=str(tmp_path / "a.csv"), navigation="gnss").graph()
    assert nodes.parameters["mission.origin"] == "38.7659,-9.0928"


def test_a_namespace_that_a_simulation_or_another_launch_holds_is_refused(lab):
    with Onboard("medusa").claim(), pytest.raises(InputError, match="another Wakeline"):
        Onboard("medusa").claim()
    truth = lab.listen(topics.TRUTH)
    lab.start(graph.Graph("/medusa", [graph.alone("simulator")], {"vehicle": "medusa"}))
    wait_for(lambda: truth, "the simulator")
    with pytest.raises(network.NamespaceInUse, match="sim/truth"):
        Onboard("medusa").claim()


def test_no_simulation_can_drive_a_thruster_topic(lab):
    assert not {"outputs", "watchdog"} & {*lab.simulation().processes[0].nodes}
    processes = lab.start(graph.Graph("/medusa", [graph.alone("outputs")], {"simulated": True}))
    assert [*wait_for(processes.ended).values()] == [2]
    assert "no simulation may have it" in lab.printed()


def test_the_outputs_carry_the_steering_and_the_watchdog_centres_it(lab):
    names = "thruster_0/force", "thruster_0/command", "steering_0/command", "/rudder"
    heard, thrust = [lab.listen(driver(name)) for name in names], lab.publisher(topics.THRUST)
    named = {"vehicle": "rudder_boat", "output.angle_topics": "/rudder"}
    lab.start(graph.Graph("/medusa", [graph.alone("outputs"), graph.alone("watchdog")], named))

    def last():
        return [each[-1].data if each else None for each in heard]

    message = messages.thrust_message(0, Thrust((15,), (0.5, -0.2)))
    wanted = pytest.approx([15, 0.5, -0.2, -0.12217], abs=1e-4)  # A fifth of 35 degrees.
    wait_for(lambda: thrust.publish(message) or last() == wanted, "the steering")
    wait_for(lambda: last() == [0, 0, 0, 0], "the watchdog's zeros")


def test_the_outputs_carry_newtons_commands_and_a_twist_over_ground(lab):
    names = "/port/force", "/starboard/force", "thruster_0/command", "thruster_1/command"
    heard = [lab.listen(driver(name)) for name in names]
    twists = lab.listen(topics.Topic("cmd_vel", TwistStamped))
    thrust, reference = lab.publisher(topics.THRUST), lab.publisher(topics.RATE_REFERENCE)
    named = {"output.force_topics": "/port/force,/starboard/force", "output.twist_topic": "cmd_vel"}
    lab.start(graph.Graph("/medusa", [graph.alone("outputs")], named))

    def gives(sent, values):
        message = messages.thrust_message(0, sent)
        last = lambda: [each[-1].data if each else None for each in heard]  # noqa: E731
        wait_for(lambda: thrust.publish(message) or last() == values, values)

    for unsound in (
        Thrust((1,), (0.1,)),
        Thrust((9, float("nan")), (0, 0)),
        Thrust((9, 9), (0, 2)),
    ):
        gives(Thrust((9, -36), (0.5, -1)), [9, -36, 0.5, -1])
        gives(unsound, [0, 0, 0, 0])
    assert all(isfinite(message.data) for each in heard for message in each)

    def twist_for(wanted, values):
        # Heading west, against a current that sets east at 0.25 m/s.
        state = messages.state_message(
            0, VehicleState(heading=3.141592653589793, current_east=0.25)
        )
        message = messages.reference_message(state, wanted)
        last = lambda: twists and (twists[-1].twist.linear.x, twists[-1].twist.angular.z)  # noqa: E731
        wait_for(lambda: reference.publish(message) or last() == values, values)

    twist_for(Reference(1.0, 0.1), (0.75, 0.1))
    twist_for(None, (0, 0))
    assert twists[-1].header.frame_id == "base_link"


@pytest.mark.slow
def test_a_boat_with_its_own_autopilot_follows_on_the_twist_alone(lab):
    (lab.folder / "short.csv").write_text("east,north\n0,0\n12,0\n")
    twist = topics.Topic("cmd_vel", TwistStamped)
    twists, trace = lab.listen(twist), Trace(lab, twist)
    odom = lab.publisher(topics.ODOM._replace(name="/ekf/odom"))
    pose, last = [0.0, 1.0, 0.0], [time.monotonic()]

    def move():  # A unicycle that obeys at once.
        dt, last[0] = time.monotonic() - last[0], time.monotonic()
        u, r = (twists[-1].twist.linear.x, twists[-1].twist.angular.z) if twists else (0.0, 0.0)
        pose[:] = pose[0] + u * cos(pose[2]) * dt, pose[1] + u * sin(pose[2]) * dt, pose[2] + r * dt
        odom.publish(messages.odometry_message(time.time_ns(), Odometry(*pose, u, 0.0, r)))

    timer = lab.node.create_timer(0.05, move)
    options = "--set", "output.autopilot=true", "--remap", "odom=/ekf/odom", "--method", "los"
    boat = Boat(lab, "short.csv", "--speed", "1", *options, vehicle="catamaran", plant=False)
    boat.start()
    boat.status_when(lambda status: status.progress > 9, "progress")
    assert abs(pose[1]) < 0.3
    assert not lab.node.count_publishers("/medusa/thrust")
    lost = time.monotonic()
    timer.cancel()
    assert trace.zero_after(lost) < 3


@pytest.mark.parametrize("velocity", [True, pytest.param(False, marks=pytest.mark.slow)])
def test_a_geographic_mission_is_followed_on_a_fix_and_an_imu_through_their_faults(lab, velocity):
    (lab.folder / "north.csv").write_text("lat,lon\n60.0,179.9999\n60.0002,-179.9999\n")
    settings = {"sim.raw_sensors": True, "sim.ground_velocity": velocity}
    settings |= {"sim.antenna_forward": -0.8, "sim.antenna_port": 0.4, "sim.imu_error_deg": 12}
    settings |= {"gnss.antenna_forward": -0.8, "gnss.antenna_port": 0.4}
    settings |= {"gnss.heading_offset_deg": 12}
    options = [f"--set={key}={value}" for key, value in settings.items()]
    kinds = "nav_loss", "nav_freeze", "nav_nan", "nav_jump"
    options += [f"--fault={kind}@{10 * (1 + i)}+2" for i, kind in enumerate(kinds)]
    options.append("--fault=gnss_loss@5+2")
    run = lab.popen("wakeline", "run", "north.csv", "--out", "out", "--no-report", *options)
    assert run.wait(300) == 0
    log = read_run(lab.folder / "out")
    assert log.summary["cross_track_max_m"] < 0.2
    for begin in (5, 10, 20, 30, 40):
        during = (log.track["t"] >= begin + 1) & (log.track["t"] < begin + 1.9)
        assert {*log.track["state"][during]} == {"following"}
        assert log.track["dead_reckoned"][during].all() and log.track["thrust_0"][during].all()


def test_a_raw_receiver_at_one_hertz_is_enough_in_weather(lab):
    (lab.folder / "east.csv").write_text("lat,lon\n60.0,10.0\n60.0,10.0008\n")
    options = "--vehicle otter --speed 1.5 --weather ordinary --set sim.raw_sensors=true"
    options += " --set sim.fix_rate=1 --out out --no-report"
    assert lab.popen("wakeline", "run", "east.csv", *options.split()).wait(300) == 0
    track = read_run(lab.folder / "out").track
    assert "failsafe" not in track["state"]
    assert abs(track["slow_cross_track"][track["t"] > 10]).max() < 0.5


def check(lab, *options):
    command = "wakeline", "ctl", "check", *options
    child = lab.popen(*command, stdout=subprocess.PIPE, text=True)
    return child.communicate(timeout=120)[0], child.returncode


@pytest.mark.slow
def test_the_check_names_a_missing_topic_a_wrong_rate_and_a_wrong_frame(lab):
    odom = lab.publisher(topics.ODOM._replace(name="/ekf/odom"))

    def send():
        stamp = messages.header(time.time_ns(), "odom_ned")
        odom.publish(OdometryMessage(header=stamp, child_frame_id="base_link"))

    lab.node.create_timer(0.5, send)
    button = lab.publisher(topics.EMERGENCY_STOP._replace(name="/rc/emergency_stop", latched=True))
    button.publish(Bool(data=True))
    said, status = check(lab)
    assert status == 1 and "/medusa/odom" in said and "remap odom=/ekf/odom" in said
    assert "if /rc/emergency_stop is this boat's, remap" in said
    said, status = check(lab, "--remap=odom=/ekf/odom", "--remap=emergency_stop=/rc/emergency_stop")
    assert re.search("FAIL +/rc/emergency_stop.* it is true", said)
    assert status == 1 and "Hz is too slow" in said and "'odom_ned' has z down" in said


@pytest.mark.slow
def test_the_check_passes_a_sound_boat_and_the_bag_holds_its_run(lab):
    from rosbags.highlevel import AnyReader

    boat = Boat(lab, "line", "--navigation", "gnss", "--bag", plant={"sim.raw_sensors": True})
    boat.start()
    for small in (boat.launcher.pid, boat.pid("watchdog")):
        assert "_multiarray" not in Path(f"/proc/{small}/maps").read_text(), "NumPy is loaded"
    said, status = check(lab)
    assert status == 0 and "simulator listens to /medusa/thrust" in said, said
    wanted = {f"/medusa/{name}" for name in ("fix", "imu", "odom", "status", "route", "thrust")}

    def recorded(topic):
        listeners = lab.node.get_subscriptions_info_by_topic(topic)
        return any(listener.node_name == "bag_recorder" for listener in listeners)

    wait_for(lambda: all(map(recorded, wanted)), "the bag's subscriptions")
    progress = boat.statuses[-1].progress
    boat.status_when(lambda status: status.progress > progress + 1, "progress")
    boat.launcher.terminate()
    assert boat.launcher.wait(60) == 0
    [bag] = lab.folder.glob("runs/*-bag")
    assert next(bag.glob("*.mcap")).read_bytes()[:5] == b"\x89MCAP"
    with AnyReader([bag]) as reader:  # It decodes by the definitions in the bag alone.
        last = {c.topic: reader.deserialize(data, c.msgtype) for c, _, data in reader.messages()}
    assert wanted <= last.keys()
    assert last["/medusa/route"].name == last["/medusa/status"].mission == "line"
    assert last["/medusa/fix"].latitude == pytest.approx(38.7658, abs=1e-4)


@pytest.mark.slow
def test_a_disk_that_takes_nothing_does_not_stop_control(lab):
    (lab.folder / "ros").touch()
    (lab.folder / "runs").touch()
    (lab.folder / "memory").touch()
    options = "line", "--bag", "--set", "failsafe.log_action=warn"
    boat = Boat(lab, *options, env={"ROS_LOG_DIR": str(lab.folder / "ros")})
    boat.start()
    boat.status_when(lambda status: status.progress > 1, "progress")
    wait_for(lambda: "the bag is given up" in lab.printed(), "the bag's complaint")
    assert "starting it again" not in lab.printed()
