"""The launch files, included from a user's own. They need launch_ros and the `ros2` command."""

import os
import re
import shutil
import signal
import subprocess

import pytest

pytest.importorskip("wakeline_msgs.msg", reason="needs ROS 2 and the built workspace")
if not shutil.which("ros2"):
    pytest.skip("the ros2 command is not installed", allow_module_level=True)

from checkouts import ROOT
from real_nodes import PATIENCE, wait_for

pytestmark = pytest.mark.slow

PARENTS_OWN = "use_sim_time:=true", "use_rviz:=false", "world:=bay.sdf", "gui:=true", "vehicles:=2"
BOAT = """
from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, GroupAction, IncludeLaunchDescription
from launch.substitutions import LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import PushRosNamespace
from launch_ros.substitutions import FindPackageShare

def generate_launch_description():
    share = FindPackageShare("wakeline_bringup")
    file = PathJoinSubstitution([share, "launch", "vehicle.launch.py"])
    given = {"vehicle": "otter", "mission": "line", "memory": "memory"}
    pushed = PushRosNamespace(["fleet/", LaunchConfiguration("namespace")])
    return LaunchDescription([
        DeclareLaunchArgument("namespace", default_value="port"),
        DeclareLaunchArgument("sensors", default_value="lidar"),
        GroupAction([pushed, IncludeLaunchDescription(file, launch_arguments=given.items())]),
    ])
"""


def test_the_manual_s_two_boats_run_side_by_side_and_one_outlives_the_other(lab):
    manual = (ROOT / "docs/ros.md").read_text()
    example = re.search(r"```python\n(from launch import.*?)```", manual, re.S)[1]
    (lab.folder / "two.launch.py").write_text(example)
    launch = lab.popen("ros2", "launch", "two.launch.py", *PARENTS_OWN, "layout:=shared")
    north, south = lab.remote("/north"), lab.remote("/south")
    wait_for(lambda: min(north.status().progress, south.status().progress) > 1)
    assert (north.status().mission, south.status().mission) == ("lawnmower", "circle")
    wait_for(lambda: lab.node.count_publishers("/clock") == 1, "one clock")
    assert len(list(lab.folder.glob("runs/*/summary.json"))) == 2

    os.kill(int(re.search(r"host-1.*pid \[(\d+)", lab.printed())[1]), signal.SIGKILL)
    wait_for(lambda: "process has died" in lab.printed())
    progress = south.status().progress
    wait_for(lambda: south.status().progress > progress + 1)
    os.killpg(launch.pid, signal.SIGINT)
    launch.wait(PATIENCE)
    assert "Traceback" not in lab.printed()


def test_a_real_boat_takes_the_namespace_that_is_pushed(lab):
    (lab.folder / "vehicle.launch.py").write_text(BOAT)
    lab.popen("ros2", "launch", "vehicle.launch.py", *PARENTS_OWN)
    remote = lab.remote("/fleet/port")
    wait_for(lambda: remote.status().mission == "line")
    assert "ignored, as it may be the parent launch file's: sensors:=" in lab.printed()


def test_a_real_boat_does_not_start_under_a_parent_that_simulates(lab):
    (lab.folder / "vehicle.launch.py").write_text(BOAT)
    command = "ros2", "launch", "vehicle.launch.py", "sim:=true"
    done = subprocess.run(command, capture_output=True, text=True, cwd=lab.folder, timeout=PATIENCE)
    said = done.stdout + done.stderr
    assert done.returncode == 1 and "include it with sim:=false" in said
    assert "process started" not in said
