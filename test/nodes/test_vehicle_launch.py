"""vehicle.launch.py, as documented. It needs launch_ros and the `ros2` command."""

import os
import re
import shutil
import signal
import subprocess
import time

import pytest

pytest.importorskip("wakeline_msgs.msg", reason="needs ROS 2 and the built workspace")
if not shutil.which("ros2"):
    pytest.skip("the ros2 command is not installed", allow_module_level=True)

from checkouts import ROOT
from real_boat import Trace, driver
from real_nodes import PATIENCE, wait_for
from wakeline_bringup import graph
from wakeline_core.ros import topics

LAUNCH = "ros2", "launch", "wakeline_bringup", "vehicle.launch.py"


@pytest.mark.slow
def test_the_launch_file_restarts_a_process_that_dies_and_ends_with_zero_thrust(lab):
    shutil.copy(ROOT / "config/vehicles/otter.yaml", lab.folder / "my_boat.yaml")
    arguments = "vehicle:=my_boat.yaml", "mission:=line", "memory:=memory", "remap:=odom=/ekf/odom"
    launch, statuses = lab.popen(*LAUNCH, *arguments), lab.listen(topics.STATUS)
    force, remote = Trace(lab, driver("thruster_1/force")), lab.remote()
    wait_for(lambda: statuses, "the nodes")
    boat = graph.alone("simulator")._replace(nodes=("--ros-args", "-r", "odom:=/ekf/odom", "--"))
    lab.start(graph.Graph("/medusa", [boat], {"vehicle": "otter"}))
    wait_for(lambda: statuses[-1].reason == "waiting for start", "navigation")
    remote.command("start")
    force.reaches(1)

    killed = time.monotonic()
    os.kill(int(re.search(r"host-\d.*pid \[(\d+)", lab.printed())[1]), signal.SIGKILL)
    assert force.zero_after(killed) < 3
    wait_for(lambda: statuses[-1].reason.startswith("interrupted at"), "the restart")
    remote.command("resume")
    force.reaches(1)

    os.killpg(launch.pid, signal.SIGINT)
    launch.wait(PATIENCE)
    wait_for(lambda: force.last == 0, "a last command of zero")
    assert lab.printed().count("finished cleanly") == 2 and "Traceback" not in lab.printed()


@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL], ids=lambda number: number.name)
def test_no_node_drives_on_when_the_launch_is_gone(lab, number):
    launch = lab.popen(*LAUNCH, "vehicle:=medusa", "mission:=line", "memory:=memory")
    statuses, force = lab.listen(topics.STATUS), Trace(lab, driver("thruster_1/force"))
    wait_for(lambda: statuses, "the nodes")
    lab.start(graph.Graph("/medusa", [graph.alone("simulator")], {"vehicle": "medusa"}))
    wait_for(lambda: statuses[-1].reason == "waiting for start", "navigation")
    lab.remote().command("start")
    force.reaches(1)
    launch.send_signal(number)
    wait_for(lambda: not lab.node.count_publishers("thruster_1/force"), "the nodes' end")
    wait_for(lambda: force.last == 0, "a last command of zero")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("", "name the boat's file"),
        ("vehicle:=medusa sim:=gazebo", "this one drives a real boat"),
        ("vehicle:=medusa navigation:=gps", "choose from odom, gnss"),
    ],
)
def test_a_bad_argument_is_refused_before_anything_starts(lab, arguments, cause):
    done = subprocess.run(
        [*LAUNCH, *arguments.split()], capture_output=True, text=True, timeout=PATIENCE
    )
    said = done.stdout + done.stderr
    assert done.returncode == 1 and cause in said and "process started" not in said
