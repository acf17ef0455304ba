"""Who can see and command a boat, tried from a second host."""

import json
import os
import shutil
import sys
from pathlib import Path

import pytest

pytest.importorskip("wakeline_msgs.msg", reason="needs ROS 2 and the built workspace")

from ament_index_python.packages import get_package_prefix

from real_nodes import wait_for
from two_hosts import BOAT, SHORE, Unavailable, two_hosts
from wakeline_bringup import transport
from wakeline_bringup.onboard import Onboard
from wakeline_core.errors import InputError

ONBOARD = "wakeline onboard line --vehicle medusa --memory memory"
LAUNCH = (
    "ros2 launch wakeline_bringup vehicle.launch.py vehicle:=medusa mission:=line memory:=memory"
)
DRIVERS = (
    Path(get_package_prefix("wakeline_sim"), "lib/wakeline_sim/simulator"),
    *("--ros-args", "-r", "__ns:=/medusa"),
)
OPEN_PROFILE = """<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
<participant profile_name="{}" is_default_profile="true"><rtps/></participant></profiles>"""
OPEN_SHELL = {
    "ROS_STATIC_PEERS": SHORE,
    "FASTDDS_BUILTIN_TRANSPORTS": "UDPv4",
    "FASTRTPS_DEFAULT_PROFILES_FILE": "own.xml",
    "FASTDDS_DEFAULT_PROFILES_FILE": "own.xml",
}
NOTHING, EVERYTHING = {"sees": False, "starts": False}, {"sees": True, "starts": True}
slow = pytest.mark.slow
with_ros2 = pytest.mark.skipif(not shutil.which("ros2"), reason="the ros2 command is not installed")


@pytest.fixture
def hosts(lab):
    try:
        return two_hosts(lab)
    except Unavailable as why:
        pytest.skip(str(why))


def launch(boat, command, **env):
    """The drivers come after this, as a launch refuses a namespace that holds a simulator."""
    child = boat.start(*command.split(), **env)
    wait_for(lambda: child.poll() is not None or "mission line" in boat.lab.printed(), "the nodes")
    assert child.poll() is None


def status_when(host, condition, what, *options):
    def met():
        done = host.run("wakeline", "ctl", "status", "--json", *options)
        return done.returncode == 0 and condition(json.loads(done.stdout.splitlines()[-1]))

    wait_for(met, what)


def is_ready(status):
    return status["reason"] == "waiting for start"


@pytest.mark.parametrize(
    ("command", "shell"),
    [
        pytest.param(ONBOARD, {}, id="onboard"),
        pytest.param(ONBOARD, OPEN_SHELL, id="a shell that names the other host", marks=slow),
        pytest.param(ONBOARD, {"ROS_DISTRO": "humble"}, id="Humble's profile", marks=slow),
        pytest.param(LAUNCH, {}, id="launch file", marks=[slow, with_ros2]),
    ],
)
def test_another_host_can_neither_see_nor_start_a_boat_that_hears_its_own_drivers(
    lab, hosts, command, shell
):
    boat, shore = hosts
    if shell is OPEN_SHELL:
        for name in ("own", "DEFAULT_FASTRTPS_PROFILES", "DEFAULT_FASTDDS_PROFILES"):
            (lab.folder / f"{name}.xml").write_text(OPEN_PROFILE.format(name))
    launch(boat, command, **shell)
    boat.start(*DRIVERS)
    status_when(boat, is_ready, "the drivers' odometry")

    # It uses multicast and names the boat too. That it finds the drivers shows that it could see.
    assert shore.visit("odom", ROS_STATIC_PEERS=BOAT) == NOTHING
    assert "for this computer only" in lab.printed()

    assert boat.visit("status") == EVERYTHING
    status_when(boat, lambda status: status["progress"] > 0.3, "thrust to reach the drivers")


@pytest.mark.parametrize(
    "command",
    [
        pytest.param(f"{ONBOARD} --network --console", id="onboard"),
        pytest.param(f"{LAUNCH} network:=true console:=true", id="launch", marks=[slow, with_ros2]),
    ],
)
def test_with_network_another_host_can_start_the_boat_but_not_open_its_console(lab, hosts, command):
    boat, shore = hosts
    launch(boat, command, ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST")  # as ./wakeline env leaves it
    shore.start(*DRIVERS)
    status_when(shore, is_ready, "odometry from the other host")
    assert shore.visit("status") == EVERYTHING
    status_when(boat, lambda status: status["progress"] > 0.3, "thrust to reach the other host")
    assert "any computer on the network can command it" in lab.printed()

    wait_for(lambda: "the console is at" in lab.printed(), "the console")
    knock = (
        sys.executable,
        "-c",
        "import socket, sys; socket.create_connection((sys.argv[1], 8642))",
    )
    assert boat.run(*knock, "127.0.0.1").returncode == 0
    assert "ConnectionRefusedError" in shore.run(*knock, BOAT).stderr


@slow
def test_the_check_says_that_drivers_on_another_host_need_network(hosts):
    boat, shore = hosts
    shore.start(*DRIVERS)
    wait_for(lambda: boat.run("wakeline", "ctl", "check", "--network").returncode == 0, "odometry")
    kept = boat.run("wakeline", "ctl", "check")
    (line,) = [line for line in kept.stdout.splitlines() if "/medusa/odom" in line]
    assert kept.returncode == 1 and "ROS is kept on this computer" in line and "--network" in line


@slow
def test_the_check_warns_of_drivers_that_others_can_reach_and_its_remedy_works(hosts):
    boat, _ = hosts

    def check():
        done = boat.run("wakeline", "ctl", "check")
        return done.stdout.splitlines()[-1] if done.returncode == 0 else ""

    exposed = boat.start(*DRIVERS)
    warning, remedy = wait_for(check, "the drivers"), 'eval "$(wakeline ctl loopback)"'
    assert warning.startswith("warn") and remedy in warning
    exposed.terminate()
    exposed.wait()
    boat.start("sh", "-c", f'{remedy} && exec "$@"', "sh", *DRIVERS)
    assert "no other computer can reach" in wait_for(check, "the drivers")


@slow
def test_a_host_that_names_it_as_a_peer_cannot_see_a_simulation(lab, hosts):
    boat, shore = hosts
    boat.start("wakeline", "run", "lawnmower", "--speedup", "1")
    status_when(boat, lambda status: status["state"] == "following", "the simulation")
    boat.start(*DRIVERS[:-1], "__ns:=/beside")
    assert shore.visit("/beside/odom", ROS_STATIC_PEERS=BOAT) == NOTHING


def test_a_middleware_that_cannot_be_kept_on_the_boat_is_refused(monkeypatch):
    monkeypatch.setattr(transport, "loaded_middleware", lambda: "rmw_zenoh_cpp")
    before = dict(os.environ)
    with pytest.raises(InputError, match=r"rmw_zenoh_cpp cannot be kept .* --network"):
        Onboard("medusa").claim()
    assert before == dict(os.environ)
