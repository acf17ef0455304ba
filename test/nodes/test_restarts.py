"""Processes that die or are ended at full thrust: the boat is safe, and the mission is not lost."""

import os
import resource
import signal
import socket
import struct
import time
from math import dist
from pathlib import Path

import pytest

pytest.importorskip("wakeline_msgs.msg")

from geometry_msgs.msg import TwistStamped
from rcl_interfaces.srv import GetParameters

from real_boat import FLAT_OUT, SLUGGISH, Boat, Trace, driver
from real_nodes import wait_for
from wakeline_core.errors import InputError
from wakeline_core.ros import topics
from wakeline_recorder.run_log import read_run

SOON = 3.0
"""Seconds, with room for a busy computer. `wakeline bench onboard` measures the real figure."""
TWIST = topics.Topic("cmd_vel", TwistStamped)

# The node that is killed, and whether `thrust` and the twist then go to zero as well.
CHAIN = {
    "navigation_filter": (True, True),
    "current_estimator": (True, True),
    "follower": (True, True),
    "heading_loop": (True, True),
    "yaw_rate_loop": (True, False),
    "speed_loop": (True, False),
    "sway_loop": (True, False),
    "allocator": (True, False),
    "outputs": (False, True),
}
BYSTANDERS = ("paths", "display", "recorder", "mission_server", "watchdog")


class Outputs:
    def __init__(self, lab):
        self.thrust, self.twist = Trace(lab, topics.THRUST), Trace(lab, TWIST)
        self.drivers = [
            Trace(lab, driver(name)) for name in ("thruster_0/force", "thruster_1/command")
        ]
        self.all = [self.thrust, self.twist, *self.drivers]

    def flat_out(self):
        self.thrust.reaches(0.95)  # The speed loop's limit, which leaves a little for steering.
        for trace in self.all:
            trace.reaches(0.1)


def alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def udp_addresses(process):
    """Those that its sockets are bound to."""
    held = {os.path.realpath(link).rpartition("/")[2] for link in (process / "fd").iterdir()}
    rows = [row.split() for row in (process / "net/udp").read_text().splitlines()[1:]]
    bound = [int(row[1].partition(":")[0], 16) for row in rows if f"socket:[{row[9]}]" in held]
    return {socket.inet_ntoa(struct.pack("=I", address)) for address in bound}


def interrupted(status):
    return status.fault == "restarted" and status.reason.startswith("interrupted at")


@pytest.mark.slow
def test_each_node_killed_in_turn_at_full_thrust(lab):
    outputs = Outputs(lab)
    options = "--layout", "separate", "--navigation", "gnss", "--set", "failsafe.patience=600"
    options += "--set", "navigation.blind_time=0"  # Or it would reckon without its navigation.
    plant = SLUGGISH | {"sim.raw_sensors": True}
    boat = Boat(lab, "line", *FLAT_OUT, *options, vehicle="medusa_vector", plant=plant)
    origins = lab.listen(topics.ORIGIN)
    boat.start()
    route_id = boat.status_when(lambda s: s.state == "following", "following").route_id
    children = Path(f"/proc/{boat.launcher.pid}/task/{boat.launcher.pid}/children")
    assert len(children.read_text().split()) == len(CHAIN) + len(BYSTANDERS)

    for name, (thrust, twist) in CHAIN.items():
        outputs.flat_out()
        progress, killed = boat.statuses[-1].progress, time.monotonic()
        boat.signal(name, signal.SIGKILL)
        for trace in [*outputs.drivers, *[outputs.thrust] * thrust, *[outputs.twist] * twist]:
            assert trace.zero_after(killed) < SOON, name
        if name == "follower":
            assert boat.status_when(interrupted, "the bookmark").state == "paused"
            boat.remote.command("resume")
        status = boat.status_when(lambda s: s.state == "following", f"recovery from {name}")
        assert (status.route_id, status.progress > progress - 0.5) == (route_id, True), name

    for name in BYSTANDERS:
        outputs.flat_out()
        victim = boat.signal(name, signal.SIGKILL)
        wait_for(lambda n=name, old=victim: boat.pid(n) not in (None, old), f"{name} again")
    wait_for(lambda: lab.printed().count("mission line") == 2, "the route again")
    outputs.flat_out()
    status = boat.status_when(lambda s: s.state == "following", "following")
    assert (status.route_id, status.progress > progress) == (route_id, True)
    assert len({(origin.latitude, origin.longitude) for origin in origins}) == 1 < len(origins)


def test_the_shared_process_killed_at_full_thrust_is_restarted_and_resumes_on_request(lab):
    outputs = Outputs(lab)
    boat = Boat(lab, "line", *FLAT_OUT, plant={"sim.drag_scale": 8.0})
    boat.ready()
    wait_for(lambda: all(trace.heard for trace in outputs.all), "every output")
    assert not any(value for trace in outputs.all for _, value in trace.heard)
    boat.remote.set_method("ilos")
    boat.remote.set_parameter("failsafe.patience", 12.0)
    boat.start()
    progress = boat.status_when(lambda s: s.progress > 2, "progress").progress
    outputs.flat_out()

    killed = time.monotonic()
    boat.signal("host", signal.SIGKILL)
    stopped = [trace.zero_after(killed) for trace in outputs.all]
    assert max(stopped) < SOON
    status = boat.status_when(interrupted, "the bookmark")
    assert (status.state, status.progress > progress - 1) == ("paused", True)

    boat.remote.command("resume")
    assert boat.status_when(lambda s: s.state == "following", "following").progress > progress - 1
    outputs.flat_out()
    assert boat.remote.status().method == "ilos"
    asked = GetParameters.Request(names=["failsafe.patience"])
    assert (
        boat.remote.call("follower/get_parameters", GetParameters, asked).values[0].double_value
        == 12
    )


FENCED = """format_version: 2
speed: 1.5
waypoints: [[0, 0], [300, 0]]
fence: [{keep_in: {polygon: [[-15, -4], [315, -4], [315, 4], [-15, 4]]}}]
"""


def in_a_stream(lab):
    (lab.folder / "fenced.yaml").write_text(FENCED)
    truth = lab.listen(topics.TRUTH)
    boat = Boat(lab, "fenced.yaml", vehicle="otter", plant={"sim.current_east": -0.5})
    boat.start()
    boat.status_when(lambda s: s.progress > 5, "progress")
    return boat, truth


def keeps_station(truth):
    """Whether it has moved under a metre in five seconds, in which the stream runs 2.5 m."""
    places = [(each.east, each.north) for each in truth[-50:]]
    return len(places) == 50 and max(dist(places[0], place) for place in places) < 1


@pytest.mark.slow
def test_killed_in_a_stream_the_boat_keeps_station_and_a_return_goes_on(lab):
    boat, truth = in_a_stream(lab)
    boat.signal("host", signal.SIGKILL)
    boat.status_when(interrupted, "the restart")
    truth.clear()
    wait_for(lambda: keeps_station(truth), "a station")
    boat.remote.command("home")
    wait_for(lambda: "going home" in (lab.folder / "memory/follower.json").read_text(), "memory")
    boat.signal("host", signal.SIGKILL)
    boat.status_when(lambda s: s.state == "home", "home")
    assert dist((truth[-1].east, truth[-1].north), boat.statuses[-1].home) < 2.5


@pytest.mark.slow
def test_a_mission_waits_for_a_full_disk_and_its_log_goes_on_afterwards(lab):
    boat, truth = in_a_stream(lab)
    host, limit = boat.pid("host"), resource.RLIMIT_FSIZE
    before = resource.prlimit(host, limit, (4096, resource.RLIM_INFINITY))
    status = boat.status_when(lambda s: s.state == "failsafe", "the wait")
    assert status.fault == "log_failed"
    wait_for(lambda: keeps_station(truth), "a station")
    resource.prlimit(host, limit, before)
    boat.status_when(lambda s: s.progress > status.progress + 5, "the mission to go on")
    [folder] = lab.folder.glob("runs/*")
    progress = read_run(folder).track["progress"]
    assert progress[0] < 1 and progress[-1] > status.progress + 2


def test_the_nodes_share_no_memory_that_a_kill_could_leave_locked_and_keep_to_loopback(lab):
    boat = Boat(lab, "line")
    boat.ready()
    for name in ("host", "watchdog"):
        process = Path(f"/proc/{boat.pid(name)}")
        addresses = wait_for(lambda at=process: udp_addresses(at), f"the sockets of {name}")
        assert addresses == {"127.0.0.1"}
        assert "/dev/shm/fast" not in (process / "maps").read_text()


@pytest.mark.slow
def test_a_process_that_hangs_is_overruled_by_the_watchdog(lab):
    outputs = Outputs(lab)
    boat = Boat(lab, "line", *FLAT_OUT, plant=SLUGGISH)
    boat.start()
    outputs.flat_out()
    hung, pid = time.monotonic(), boat.signal("host", signal.SIGSTOP)
    try:
        assert max(trace.zero_after(hung) for trace in outputs.all) < SOON
    finally:
        os.kill(pid, signal.SIGCONT)


@pytest.mark.parametrize(
    "number",
    [
        signal.SIGINT,
        pytest.param(signal.SIGTERM, marks=pytest.mark.slow),
        pytest.param(signal.SIGKILL, marks=pytest.mark.slow),
    ],
    ids=lambda number: number.name,
)
def test_the_last_command_is_zero_however_the_launch_is_ended(lab, number):
    outputs = Outputs(lab)
    boat = Boat(lab, "line", *FLAT_OUT, plant=SLUGGISH)
    boat.start()
    outputs.flat_out()
    boat.status_when(lambda s: s.progress > 0.5, "progress")
    children = boat.pid("host"), boat.pid("watchdog")
    boat.launcher.send_signal(number)
    assert boat.launcher.wait(60) == (-number if number == signal.SIGKILL else 0)
    wait_for(lambda: not any(map(alive, children)), "the nodes' end")
    wait_for(lambda: all(trace.last == 0 for trace in outputs.all), "zeros")
    assert "Traceback" not in lab.printed()
    log = read_run(*lab.folder.glob("runs/*"))
    assert log.summary["completed"] is False
    logged = log.track["thrust_0"][log.track["state"] == "following"]
    assert len(logged) > 5 and (logged[:-1] != 0).mean() > 0.9


@pytest.mark.slow
def test_a_new_launch_keeps_the_mission_the_origin_and_the_emergency_stop(lab):
    origins = lab.listen(topics.ORIGIN)
    boat = Boat(
        lab, "line", "--navigation", "gnss", "--speed", "1", plant={"sim.raw_sensors": True}
    )
    boat.start()
    progress = boat.status_when(lambda s: s.progress > 2, "progress").progress
    boat.remote.command("emergency_stop")

    def launch_again(*options):
        boat.launcher.terminate()
        boat.launcher.wait(60)
        boat.plant.stop()  # A launch refuses a namespace that holds a simulator.
        boat.launch("--navigation", "gnss", *options)
        boat.plant.start(*boat.plant.running)

    launch_again()
    status = boat.status_when(lambda s: s.route_id and not s.vehicle.fault, "the old mission")
    assert (status.state, status.mission) == ("emergency_stop", "line")
    with pytest.raises(InputError, match="latched"):
        boat.remote.command("resume")
    boat.remote.command("clear_emergency_stop")
    assert float(boat.remote.command("resume").split()[2]) > progress - 1
    assert origins[0] == origins[-1] and "as remembered" in lab.printed()

    launch_again("--forget")
    boat.status_when(lambda s: s.reason == "no mission is loaded", "no mission")
    assert lab.printed().count("the first fix") == 2
