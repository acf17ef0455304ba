"""A process that hangs during a launch is killed and started again, and no other is."""

import os
import re
import shutil
import signal
import time

import pytest

pytest.importorskip("wakeline_msgs.msg", reason="needs ROS 2 and the built workspace")

from real_boat import Boat, Trace
from real_nodes import PATIENCE, wait_for
from wakeline_core.ros import topics

pytestmark = pytest.mark.slow

STREAM = {"sim.current_east": -0.3}
STUCK = """
import pathlib, threading
from wakeline_following.methods.los import LineOfSight

class Stuck(LineOfSight):
    def steer(self, vehicle, track, dt):
        if (once := pathlib.Path("hang")).exists():
            once.unlink()
            threading.Event().wait()
        return super().steer(vehicle, track, dt)
"""


def hangs(lab):
    """The name of each process that was said to hang."""
    return re.findall(r"([a-z_]+)(?:-\d+)? hangs", lab.printed())


def with_a_method_that_can_stick(folder):
    (folder / "stuck.py").write_text(STUCK)
    (about := folder / "stuck-1.dist-info").mkdir()
    (about / "METADATA").write_text("Metadata-Version: 2.1\nName: stuck\nVersion: 1\n")
    (about / "entry_points.txt").write_text("[wakeline.methods]\nstuck = stuck:Stuck\n")
    return {"PYTHONPATH": f"{folder}{os.pathsep}{os.environ.get('PYTHONPATH', '')}"}


def test_a_control_thread_that_sticks_while_the_others_live_is_restarted_and_keeps_station(lab):
    thrust, env = Trace(lab, topics.THRUST), with_a_method_that_can_stick(lab.folder)
    boat = Boat(lab, "line", "--method", "stuck", "--speed", "1", plant=STREAM, env=env)
    boat.start()
    progress = boat.status_when(lambda s: s.progress > 0.5, "progress").progress
    host, watchdog, hung = boat.pid("host"), boat.pid("watchdog"), time.monotonic()
    (lab.folder / "hang").touch()
    thrust.zero_after(hung)
    wait_for(lambda: boat.pid("host") not in (None, host), "a new process")
    boat.status_when(lambda s: (s.state, s.fault) == ("paused", "restarted"), "a station")
    thrust.reaches(0.05)
    boat.remote.command("resume")
    boat.status_when(lambda s: s.state == "following" and s.progress > progress, "more progress")
    assert "host hangs (control thread, asleep" in lab.printed()
    assert (hangs(lab), boat.pid("watchdog")) == (["host"], watchdog)


def test_stopped_processes_of_the_separate_layout_are_restarted_and_the_mission_goes_on(lab):
    boat = Boat(lab, "line", "--layout", "separate", "--console", "0")
    boat.start()
    boat.status_when(lambda s: s.state == "following", "following")
    names = ["allocator", "console", "paths", "watchdog"]
    stopped = {name: boat.signal(name, signal.SIGSTOP) for name in names}
    wait_for(lambda: all(boat.pid(n) not in (None, stopped[n]) for n in names), "new processes")
    thrust = Trace(lab, topics.THRUST)
    thrust.reaches(0.01)
    assert (sorted(hangs(lab)), boat.statuses[-1].state) == (names, "following")


@pytest.mark.skipif(not shutil.which("ros2"), reason="the ros2 command is not installed")
@pytest.mark.parametrize(("layout", "name"), [("shared", "host"), ("separate", "follower")])
def test_the_launch_file_restarts_a_process_that_is_stopped(lab, layout, name):
    arguments = "vehicle:=medusa", "mission:=line", "memory:=memory", f"layout:={layout}"
    launch = lab.popen("ros2", "launch", "wakeline_bringup", "vehicle.launch.py", *arguments)
    statuses = lab.listen(topics.STATUS)
    wait_for(lambda: statuses, "the nodes")

    def pids():
        return re.findall(rf"{name}-\d+\]: process started with pid \[(\d+)", lab.printed())

    os.kill(int(pids()[0]), signal.SIGSTOP)
    wait_for(lambda: len(pids()) == 2, "a new process")
    statuses.clear()
    wait_for(lambda: statuses and statuses[-1].mission == "line", "the mission")
    os.killpg(launch.pid, signal.SIGINT)
    launch.wait(PATIENCE)
    assert hangs(lab) == [name] and "Traceback" not in lab.printed()
