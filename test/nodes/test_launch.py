"""The documented `ros2` lines, as written. They need launch_ros and the `ros2` command."""

import os
import shlex
import shutil
import signal
import subprocess

import pytest

pytest.importorskip("wakeline_msgs.msg", reason="needs ROS 2 and the built workspace")
if not shutil.which("ros2"):
    pytest.skip("the ros2 command is not installed", allow_module_level=True)

from real_nodes import PATIENCE, wait_for
from wakeline_core.ros import topics

LAUNCH = "ros2 launch wakeline_bringup simulation.launch.py"


def ros2(line, cwd):
    done = subprocess.run(shlex.split(line), capture_output=True, text=True, cwd=cwd)
    return done.returncode, done.stdout + done.stderr


@pytest.mark.parametrize("layout", ["shared", "separate"])
def test_a_launched_simulation_switches_method_and_ends_cleanly_on_ctrl_c(lab, layout):
    line = f"{LAUNCH} mission:=lawnmower method:=los vehicle:=medusa layout:={layout}"
    launch, remote, thrusts = lab.popen(*line.split()), lab.remote(), lab.listen(topics.THRUST)
    wait_for(lambda: remote.status().progress > 0.2 and thrusts and any(thrusts[-1].force))
    call = 'ros2 service call /medusa/set_method wakeline_msgs/srv/SetMethod "{method: aguiar}"'
    assert "success=True" in ros2(call, lab.folder)[1]
    wait_for(lambda: remote.status().method == "aguiar")

    status, said = ros2(LAUNCH, lab.folder)
    assert (status, "/medusa is in use" in said) == (1, True)

    os.killpg(launch.pid, signal.SIGINT)
    assert launch.wait(PATIENCE) == 0
    printed = lab.printed()
    assert printed.count("process has finished cleanly") == printed.count("process started")
    assert "Traceback" not in printed
    wait_for(lambda: not any(thrusts[-1].force), "a last command of zero")


@pytest.mark.parametrize(
    ("argument", "cause"),
    [
        ("method:=aguair", "did you mean 'aguiar'"),
        ("methd:=los", "did you mean 'method'"),
        ("current:=0.2", "current:=: write EAST,NORTH"),
        ("weather:=stormy", "weather:=: sim.weather must be one of calm"),
    ],
)
def test_a_bad_argument_is_refused_before_anything_starts(lab, argument, cause):
    status, said = ros2(f"{LAUNCH} {argument}", lab.folder)
    assert (status, cause in said) == (1, True)
    assert "process started" not in said
    assert "Traceback" not in said
