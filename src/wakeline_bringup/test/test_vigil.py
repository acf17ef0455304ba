"""Real processes that hang, or only seem to, under a vigil whose limits are cut short."""

import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest
from hypothesis import given
from hypothesis import strategies as st

from wakeline_bringup import vigil
from wakeline_bringup.vigil import PATIENCE, Patience, Silence, Vigil

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")

PRELUDE = """
import os, threading, time
from wakeline_core.pulse import MAIN, Pulse
Pulse.PERIOD = 0.02

def live(name):
    pulse = Pulse(name)
    while True:
        time.sleep(0.02)
        pulse.beat()

def start():
    threading.Thread(target=live, args=[MAIN], daemon=True).start()

def compute(seconds):
    end = time.thread_time() + seconds
    while time.thread_time() < end:
        pass
"""


@pytest.fixture
def watch(tmp_path, monkeypatch):
    """Runs a program under the one vigil. Gives the verdict, which is empty if it ended itself."""
    monkeypatch.setattr(vigil, "_OVERDUE", 0.03)
    monkeypatch.setitem(PATIENCE, "prompt", Patience(0.4, 0.3, 0.4))
    monkeypatch.setitem(PATIENCE, "slow", Patience(0.4, 30.0, 0.4))
    monkeypatch.setitem(PATIENCE, "starting", Patience(1.5, 30.0, 0.4))
    watcher = Vigil(tmp_path)

    def run(program):
        command = sys.executable, "-c", PRELUDE + program
        with subprocess.Popen(command, env=os.environ | watcher.env) as child, ExitStack() as stack:
            stack.callback(child.kill)
            verdict, deadline = "", time.monotonic() + 90
            while child.poll() is None:
                assert time.monotonic() < deadline
                verdict += watcher.kill_if_hung(child.pid)
                time.sleep(0.02)
            assert child.returncode == (-signal.SIGKILL if verdict else 0)
        return verdict

    return run


@pytest.mark.parametrize(
    ("program", "verdict"),
    [
        ("start(); Pulse('control'); threading.Event().wait()", "control thread, asleep"),
        ("start(); Pulse('control'); compute(999)", "control thread, computing"),
        ("start(); Pulse('paths', slow=True); time.sleep(999)", "paths thread, asleep"),
        ("start(); os.kill(os.getpid(), 19)", "stopped"),
        ("os.kill(os.getpid(), 19)", "main thread, stopped"),
        ("live('mavlink')", "main thread, asleep for 1.5 s"),
    ],
    ids=["deadlock", "endless loop", "planner", "stopped", "stopped at start", "never starts"],
)
def test_a_process_that_hangs_is_killed(watch, program, verdict):
    assert verdict in watch(program)


@pytest.mark.parametrize(
    "program",
    [
        "start(); time.sleep(1)",
        "compute(0.6); time.sleep(0.8); start()",
        "start(); Pulse('paths', slow=True); compute(1)",
    ],
    ids=["idle", "slow to start", "planning"],
)
def test_a_process_that_is_only_slow_is_left_alone(watch, program):
    assert watch(program) == ""


def test_a_process_that_is_starved_of_the_processor_is_left_alone(watch):
    """It gets only what a rival leaves of one core, and so is silent for far over its limits."""
    core = min(os.sched_getaffinity(0))
    rival = f"import os, time; os.sched_setaffinity(0, [{core}])\nwhile time.process_time() < 30: 0"
    with subprocess.Popen([sys.executable, "-c", rival]) as busy, ExitStack() as stack:
        stack.callback(busy.kill)
        program = f"""
os.sched_setaffinity(0, [{core}]); os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))
Pulse(MAIN); end = time.monotonic() + 1.5
while time.monotonic() < end:
    pass
os._exit(0)
"""
        assert watch(program) == ""


def test_the_last_beat_of_a_dead_process_does_not_hurry_the_next(watch):
    assert watch("Pulse(MAIN); Pulse('control'); os._exit(0)") == ""
    assert watch("compute(0.6); start(); time.sleep(0.1)") == ""


def test_no_process_is_killed_but_a_child(tmp_path, monkeypatch):
    """A dead child's id may since have gone to another process."""
    monkeypatch.setattr(vigil, "_OVERDUE", 0.0)
    monkeypatch.setitem(PATIENCE, "starting", Patience(-1.0, -1.0, -1.0))
    command = "sh", "-c", "sleep 90 >/dev/null & echo $!"
    stranger = int(subprocess.check_output(command))
    try:
        watcher = Vigil(tmp_path)
        assert not any(watcher.kill_if_hung(stranger) for _ in range(3))
    finally:
        os.kill(stranger, signal.SIGKILL)


@given(st.lists(st.tuples(st.text("SRD", max_size=5), st.sampled_from("RD"), st.floats(0, 1e3))))
def test_no_wait_for_a_processor_or_a_disk_counts_however_long(looks):
    silence = Silence(PATIENCE["prompt"])
    for others, waiting, elapsed in looks:
        silence.add(others + waiting, elapsed, 0.0)
    assert not silence.verdict
