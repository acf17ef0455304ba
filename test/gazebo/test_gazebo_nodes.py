"""The real nodes on real Gazebo, as a user starts them."""

import os
import signal
import subprocess

import numpy as np
import pytest

pytest.importorskip("wakeline_msgs.msg", reason="needs ROS 2 and the built workspace")

from real_gazebo import assert_nothing_is_left, needs_gazebo, processes, server_in
from real_gazebo import temp_fixture as temp_fixture
from real_nodes import PATIENCE, wait_for
from wakeline_recorder.run_log import read_run

RUN = ("wakeline", "run", "--no-report")
GAZEBO = (*RUN, "--sim", "gazebo")


def under_way(lab, *options):
    """A run in real time whose vehicle has begun to move."""
    run = lab.popen(*GAZEBO, "lawnmower", "--speedup", "1", "--out", "out", *options)
    remote = lab.remote()
    wait_for(lambda: remote.status().progress > 0.2)
    return run


@needs_gazebo
@pytest.mark.slow
def test_two_runs_side_by_side_match_the_built_in_simulator_and_switch_by_service(lab, temp):
    runs = {
        "medusa": "lawnmower --method los --switch 100:aguiar --world dock",
        "medusa_vector": "circle --method fully_actuated --heading tangent+45 --layout separate",
    }

    def start(vehicle, *command, out):
        words = (*runs[vehicle].split(), "--vehicle", vehicle, "--current", "0.1,0.15")
        return lab.popen(*command, *words, "--namespace", vehicle, "--out", out)

    together = [start(vehicle, *GAZEBO, out=vehicle) for vehicle in runs]
    assert [run.wait(5 * PATIENCE) for run in together] == [0, 0]
    assert_nothing_is_left(temp)

    runs["medusa"] = runs["medusa"].removesuffix(" --world dock")
    for vehicle in runs:
        assert start(vehicle, *RUN, out=f"{vehicle}_built_in").wait(5 * PATIENCE) == 0
        gazebo, ours = (read_run(lab.folder / name) for name in (vehicle, f"{vehicle}_built_in"))
        assert (gazebo.summary["simulator"], gazebo.summary["completed"]) == ("gazebo", True)
        assert gazebo.summary["cross_track_rms_m"] < 0.12
        rows = min(len(gazebo.track["t"]), len(ours.track["t"]))
        apart = np.hypot(
            *(gazebo.track[c][:rows] - ours.track[c][:rows] for c in ("east", "north"))
        )
        assert 0 < apart.max() < 0.3
    assert read_run(lab.folder / "medusa").summary["methods"] == ["los", "aguiar"]


@needs_gazebo
def test_ctrl_c_keeps_the_log_and_leaves_no_process(lab, temp):
    run = under_way(lab)
    assert server_in(temp)
    os.killpg(run.pid, signal.SIGINT)
    assert run.wait(PATIENCE) != 0
    assert not processes(temp)
    assert_nothing_is_left(temp)
    assert read_run(lab.folder / "out").summary["reason"] == "interrupted"


@needs_gazebo
@pytest.mark.slow
def test_a_run_ends_with_the_reason_when_gazebo_dies(lab, temp):
    run = under_way(lab)
    os.kill(server_in(temp), signal.SIGKILL)
    assert run.wait(PATIENCE) == 1
    assert "Gazebo has ended unexpectedly" in lab.printed()
    assert "Traceback" not in lab.printed()
    assert_nothing_is_left(temp)


@needs_gazebo
@pytest.mark.slow
def test_nothing_outlives_a_run_that_is_killed(lab, temp):
    run = under_way(lab)
    run.kill()
    assert_nothing_is_left(temp)


@pytest.mark.parametrize(
    ("options", "remedy"),
    [("--sim gazebo", "./wakeline setup gazebo"), ("--gui", "add --sim gazebo")],
)
def test_what_cannot_run_is_refused_before_anything_starts(options, remedy, tmp_path):
    path = [p for p in os.get_exec_path() if not os.access(f"{p}/gzserver", os.X_OK)]
    env = {**os.environ, "PATH": os.pathsep.join(path), "XDG_CACHE_HOME": str(tmp_path)}
    command = [*RUN, "lawnmower", *options.split()]
    done = subprocess.run(command, env=env, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, remedy in done.stderr) == (2, True), done.stderr
    assert not (tmp_path / "runs").exists()
