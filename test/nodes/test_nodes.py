"""The real nodes, as processes that talk over DDS."""

import json
import os
import signal
import subprocess
from dataclasses import replace
from math import atan, nan, pi

import numpy as np
import pytest

pytest.importorskip("wakeline_msgs.msg", reason="needs ROS 2 and the built workspace")

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from visualization_msgs.msg import MarkerArray

from real_nodes import PATIENCE, wait_for
from wakeline_bringup import graph, network
from wakeline_bringup.remote import NoAnswer
from wakeline_bringup.stages import control_chain
from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_core.ros import messages, topics
from wakeline_core.ros.quaternions import heading_of, quaternion_of
from wakeline_core.signals import Odometry
from wakeline_core.vehicle_file import load_vehicle
from wakeline_recorder.run_log import read_run

SHORT = "format_version: 1\nwaypoints: [[0, 0], [8, 0], [12, 6]]\n"


def wakeline(*words, status=0, cwd=None):
    done = subprocess.run(["wakeline", *map(str, words)], capture_output=True, text=True, cwd=cwd)
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done


def until(remote, test):
    return wait_for(lambda: test(status := remote.status()) and status)


@pytest.fixture
def short(tmp_path):
    (tmp_path / "short.yaml").write_text(SHORT)
    return tmp_path / "short.yaml"


def assert_run_matches_sim(lab, mission, options, layout="shared", status=0):
    folders = lab.folder / "run", lab.folder / "sim"
    common = (mission, *options.split(), "--no-report", "--out")
    wakeline("run", "--layout", layout, *common, folders[0], status=status)
    wakeline("sim", *common, folders[1], status=status)
    run, sim = map(read_run, folders)
    assert run.summary["state"] == sim.summary["state"]
    assert run.summary["reason"] == sim.summary["reason"]
    assert abs(len(run.track["t"]) - len(sim.track["t"])) <= 1
    a, b = ({name: column[:-2] for name, column in log.track.items()} for log in (run, sim))
    rows = min(len(a["t"]), len(b["t"]))
    assert list(a["t"][:rows]) == list(b["t"][:rows])
    assert list(a["method"][:rows]) == list(b["method"][:rows])
    apart = np.hypot(a["east"][:rows] - b["east"][:rows], a["north"][:rows] - b["north"][:rows])
    assert apart.max() < 0.02
    return run


@pytest.mark.slow
def test_a_policy_in_a_file_gives_thrust_on_the_nodes_as_in_the_loop(lab, short):
    (file := lab.folder / "policy.py").write_text(
        "from wakeline_following.policy import Policy\n"
        "class Learnt(Policy):\n"
        "    actions = 'thrust'\n"
        "    def act(self, seen):\n"
        "        push = 0.05 + (seen[4] - seen[2]) / 2\n"
        "        return push, 0.3 * (seen[10] - seen[0] - seen[1] - seen[7])\n"
    )
    assert_run_matches_sim(lab, short, f"--vehicle blueboat --method {file}")
    summary = read_run(lab.folder / "run").summary
    assert (summary["methods"], summary["fallbacks"]) == (["learnt"], 0)


def test_run_and_sim_give_the_same_track_on_the_lawnmower(lab):
    options = "--method los --current -0.1,0.15 --seed 7 --switch 60:aguiar --switch 150.04:1"
    run = assert_run_matches_sim(lab, "lawnmower", options)
    assert run.summary["methods"] == ["los", "aguiar", "samson"]
    assert run.summary["cross_track_rms_m"] < 0.10


def test_run_and_sim_meet_the_same_weather(lab, short):
    run = assert_run_matches_sim(lab, short, "--weather ordinary --seed 2 --set sim.wind_speed=3")
    sim = read_run(lab.folder / "sim")
    for name in "slow_cross_track", "wave_elevation", "load_sway", "command_0":
        assert run.track[name][:200] == pytest.approx(sim.track[name][:200], abs=0.01)
        assert run.track[name].any()


def test_separate_processes_give_the_same_track_through_faults(lab, short):
    options = "--vehicle medusa_vector --method fully_actuated --heading 45 --no-water-speed"
    run = assert_run_matches_sim(lab, short, options + " --fault nav_loss@5+2", "separate")
    assert run.track["dead_reckoned"].any()


@pytest.mark.slow
def test_run_and_sim_take_the_same_way_round_a_ship(lab):
    (ships := lab.folder / "ships.csv").write_text("east,north,course_deg,speed\n110,0,270,1")
    run = assert_run_matches_sim(lab, "line", f"--vehicle otter --speed 1.5 --traffic {ships}")
    assert run.track["north"].min() < -15
    assert any(picture.way for _, picture in run.traffic)


def test_run_and_sim_give_the_same_track_with_a_rudder(lab, short):
    run = assert_run_matches_sim(lab, short, "--vehicle rudder_boat --speed 1 --current 0,0.2")
    assert run.track["steering_0"].any()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "status"),
    [
        ("--vehicle rudder_boat --speed 1 --fault steering_reversed@2", 1),
        ("--vehicle kinematic --switch 0:lapierre", 0),
        ("--method nmpc_path --switch 10:nmpc_body", 0),
        ("--fault nav_freeze@3+2 --fault nav_nan@8+2 --fault nav_jump@14+2", 0),
        ("--fault gnss_loss@3+5 --fault rtk_float@10+5 --fault compass_swing@16", 0),
        ("--fault nav_loss@0", 1),
        ("--fault thruster_fouled@3", 1),
        ("--fault cross_current@3+12", 0),
        ("--fault head_current@3+12", 0),
        ("--fault heartbeat_loss@3", 1),
        ("--fault emergency_stop@3", 1),
    ],
)
def test_run_ends_by_itself_as_sim_does(lab, short, options, status):
    assert_run_matches_sim(lab, short, options, status=status)


def test_an_operator_commands_a_running_mission(lab, short):
    nodes = lab.start(lab.simulation(settings={"sim.speedup": 1, "follower.method": "los"}))
    remote, paths = lab.remote(), lab.listen(topics.PATH)
    markers = lab.listen(topics.Topic("markers", MarkerArray))
    currents = lab.listen(topics.CURRENT)
    before = until(remote, lambda status: status.progress > 0.5)

    assert "aguiar" in wakeline("ctl", "method", "6").stdout
    assert until(remote, lambda status: status.method == "aguiar").progress > before.progress
    for method in ("aguair", "fully_actuated"):
        with pytest.raises(InputError, match=r"choose from .*los"):
            remote.set_method(method)
    far = b"format_version: 1\nwaypoints: [[5000, 0], [5010, 0]]\n"
    refused = {"a.yaml:1": b"nonsense: 1\n", "from the vehicle": far, "unknown mission": b""}
    for cause, content in refused.items():
        with pytest.raises(InputError, match=cause):
            remote.load(Source("a.yaml", content))
    status = json.loads(wakeline("ctl", "status", "--json").stdout)
    assert (status["state"], status["method"]) == ("following", "aguiar")
    assert status["mission"] == "lawnmower"

    remote.set_parameter("los.lookahead", 3)  # A whole number, for a float.
    with pytest.raises(InputError, match="must be above 0"):
        remote.set_parameter("los.lookahead", -1.0)
    remote.command("pause")
    paused = until(remote, lambda status: status.state == "paused")
    remote.set_parameter("sim.speedup", 10.0)  # Any sooner, and the mission could end first.
    remote.set_parameter("sim.current_north", 0.2)
    wait_for(lambda: currents and abs(currents[-1].vector.y - 0.2) < 0.02)
    assert remote.status().progress == paused.progress
    remote.command("resume")
    until(remote, lambda status: status.progress > paused.progress + 1)

    remote.set_parameter("sim.speedup", 1.0)  # Or its start is past before `ctl` has ended.
    wakeline("ctl", "load", short)
    until(remote, lambda status: status.mission == "short" and status.progress < 10)
    end = wait_for(lambda: len(paths) == 2 and paths[-1]).poses[-1].pose.position
    assert (end.x, end.y) == pytest.approx((12, 6))
    assert {"vehicle", "trail", "current"} <= {m.ns for m in wait_for(lambda: markers)[-1].markers}

    thrusts = lab.listen(topics.THRUST)
    remote.command("emergency_stop")
    wait_for(lambda: thrusts and not any(thrusts[-1].force))
    assert "latched" in wakeline("ctl", "start", status=2).stderr
    remote.command("clear_emergency_stop")
    remote.command("start")
    wait_for(lambda: any(thrusts[-1].force))

    nodes.stop()
    assert set(nodes.ended().values()) == {0}
    wait_for(lambda: not any(thrusts[-1].force), "a last command of zero")
    events = [event for run in (lab.folder / "runs").iterdir() for event in read_run(run).events]
    assert {"los.lookahead", "sim.current_north"} <= {event.get("parameter") for event in events}


def test_a_gain_that_is_changed_takes_effect_at_once(lab):
    # Far enough off a line for the heading to be all but atan(cross-track / lookahead).
    settings = {"follower.method": "los", "sim.sensors": "perfect", "sim.start_north": 10}
    lab.start(lab.simulation("line", settings={**settings, "sim.hold_at": 0.3}))
    remote, references = lab.remote(), lab.listen(topics.REFERENCE)
    for lookahead, tick in ((10.0, 3), (20.0, 4)):
        wait_for(lambda: references and references[-1].state.stamp.nanosec == (tick - 1) * 10**8)  # noqa: B023
        remote.set_parameter("los.lookahead", lookahead)
        remote.set_parameter("sim.hold_at", (tick + 1) / 10)
        wait_for(lambda: references[-1].state.stamp.nanosec == tick * 10**8)  # noqa: B023
        assert references[-1].heading == pytest.approx(-atan(10 / lookahead), abs=0.05)


class Boat:
    """The control chain alone, and odometry from a boat that goes east whatever it is told."""

    def __init__(self, lab, rate):
        chain = graph.laid_out(control_chain(load_vehicle("medusa")), "shared")
        parameters = {"mission_name": "line", "log_parent": str(lab.folder / "runs")}
        self.nodes = lab.start(graph.Graph("/medusa", chain, parameters))
        self.thrusts, self.statuses = lab.listen(topics.THRUST), lab.listen(topics.STATUS)
        self.remote, self._odom = lab.remote(), lab.publisher(topics.ODOM, best_effort=True)
        self.stamp, self._step, self._east = 1000 * 10**9, 10**9 // rate, 0.0
        self.spoil = None
        lab.node.create_timer(1 / rate, self._publish)

    def _publish(self):
        self.stamp, self._east = self.stamp + self._step, self._east + 0.1 * self._step / 1e9
        message = messages.odometry_message(self.stamp, Odometry(self._east, 0, 0, 0.1, 0, 0))
        if self.spoil is None or self.spoil(message):
            self._odom.publish(message)

    def driving(self):
        return self.thrusts and sum(self.thrusts[-1].force) > 1

    def state_is(self, state):
        return wait_for(lambda: self.statuses and self.statuses[-1].state == state, state)


def test_a_boat_waits_for_navigation_and_start_and_stops_on_bad_odometry(lab):
    boat = Boat(lab, rate=50)
    boat.spoil = lambda message: False
    diagnostics = lab.listen(topics.Topic("/diagnostics", DiagnosticArray))
    wait_for(lambda: "no fresh navigation on /medusa/odom" in lab.printed())
    with pytest.raises(InputError, match="odom"):
        boat.remote.command("start")
    report = wait_for(lambda: diagnostics)[-1].status[0]
    assert (report.level, "odom" in report.message) == (DiagnosticStatus.ERROR, True)

    boat.spoil = None
    boat.state_is("idle")
    assert not any(force for thrust in boat.thrusts for force in thrust.force)
    boat.remote.command("start")
    wait_for(boat.driving)
    first = len(boat.statuses)
    wait_for(lambda: len(boat.statuses) > first + 21)
    stamps = [messages.stamp_of(status.header.stamp) for status in boat.statuses[first:]]
    assert np.median(np.diff(stamps)) == pytest.approx(1e8, rel=0.25)

    def frozen_clock(message):
        message.header.stamp = boat.statuses[first].header.stamp
        return True

    boat.remote.set_parameter("navigation.blind_time", 0.0)
    for boat.spoil in (lambda message: False, frozen_clock):
        boat.state_is("failsafe")
        wait_for(lambda: not any(boat.thrusts[-1].force))
        boat.spoil = None
        boat.state_is("following")
        wait_for(boat.driving)

    partly = [
        (lambda message: setattr(message.pose.pose.position, "x", nan) or True, "fix"),
        (lambda message: message.pose.covariance.fill(1e6) or True, "fix"),
        (lambda message: setattr(message.pose.pose.orientation, "w", 0.0) or True, "compass"),
    ]
    for boat.spoil, part in partly:
        wait_for(lambda: part in boat.statuses[-1].vehicle.without, part)  # noqa: B023
        assert (boat.statuses[-1].state, boat.statuses[-1].warning) == ("following", True)
        boat.spoil = None
        wait_for(lambda: not boat.statuses[-1].vehicle.without, "sound odometry")

    for leap in (-500, 3000):
        boat.stamp += leap * 10**9
        wait_for(lambda: abs(messages.stamp_of(boat.thrusts[-1].header.stamp) - boat.stamp) < 1e9)
        wait_for(boat.driving)
    assert all(abs(force) <= 36 for thrust in boat.thrusts for force in thrust.force)

    [host] = boat.nodes.running.values()
    host.kill()
    host.wait()
    [folder] = (lab.folder / "runs").iterdir()
    time = read_run(folder).track["t"]
    assert np.diff(time).min() >= 0
    assert time[-1] < 10 * PATIENCE
    assert "cut short" in wakeline("report", folder).stdout


def test_a_log_that_cannot_be_written_does_not_stop_control(lab):
    (lab.folder / "runs").write_text("a file, where a folder should be")
    lab.start(lab.simulation(settings={"sim.speedup": 0, "failsafe.log_action": "warn"}))
    until(lab.remote(), lambda status: status.progress > 5 and status.fault == "log_failed")
    wait_for(lambda: "the log cannot be written" in lab.printed())


def test_with_a_loop_missing_the_simulation_goes_on_with_zero_thrust(lab):
    nodes = lab.simulation(settings={"sim.speedup": 5}, layout="separate")
    chain = [process.executable for process in nodes.processes]
    rest = graph.laid_out([name for name in chain if name != "speed_loop"], "shared")
    running = lab.start(replace(nodes, processes=[*rest, graph.alone("speed_loop")]))
    thrusts = lab.listen(topics.THRUST)
    wait_for(lambda: thrusts and any(thrusts[-1].force))
    running.running[graph.alone("speed_loop")].kill()
    wait_for(lambda: len(thrusts) > 20 and not any(f for t in thrusts[-20:] for f in t.force))
    assert "effort/surge" in lab.printed()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_an_interrupted_run_leaves_a_log_and_no_process(lab, number):
    run = lab.popen("wakeline", "run", "lawnmower", "--speedup", "5", "--out", "out")
    thrusts = lab.listen(topics.THRUST)
    until(lab.remote(), lambda status: status.progress > 1)
    wait_for(lambda: thrusts and any(thrusts[-1].force), "thrust")
    os.killpg(run.pid, number)
    assert run.wait(PATIENCE) == (-number if number == signal.SIGKILL else 1)
    wait_for(lambda: not lab.node.count_publishers("thrust") + lab.node.count_publishers("odom"))
    wait_for(lambda: not any(thrusts[-1].force), "a last command of zero")
    assert read_run(lab.folder / "out").summary["reason"] == "interrupted"
    assert "Traceback" not in lab.printed() + (lab.folder / "out/nodes.log").read_text()


def test_a_simulation_keeps_clear_of_a_boat_in_its_namespace(lab, short):
    lab.publisher(topics.ODOM)
    thrusts = lab.listen(topics.THRUST)
    with pytest.raises(network.NamespaceInUse, match="/medusa/odom"):
        network.claim("/medusa", lab.domain)
    with network.claim("/other", lab.domain), pytest.raises(network.NamespaceInUse):
        network.claim("/other", lab.domain)
    assert "ctl --domain" in wakeline("run", short, "--no-report", cwd=lab.folder).stderr
    assert not thrusts


def test_a_command_with_no_nodes_says_where_it_looked(lab):
    remote = lab.remote("/nobody")
    remote.timeout = 0.2
    with pytest.raises(NoAnswer, match=f"/nobody/start .* domain {lab.domain}"):
        remote.command("start")


def test_yaw_is_anticlockwise_from_east_as_rep_103_has_it():
    north = quaternion_of(pi / 2)
    assert (north.x, north.y, north.z, north.w) == pytest.approx((0, 0, 0.5**0.5, 0.5**0.5))
    north.z, north.w = -0.5, 0.75**0.5
    assert heading_of(north) == pytest.approx(-pi / 3)
