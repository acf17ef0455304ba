"""Sweeps, on this computer's cores and on a real Dask scheduler with two workers on loopback."""

import csv
import json
import os
import signal
import subprocess
import sys
import time
from functools import partial
from math import hypot
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wakeline_core import files
from wakeline_core.errors import InputError
from wakeline_studies import workers
from wakeline_studies.sweeping import results
from wakeline_studies.sweeping.results import percentile
from wakeline_studies.sweeping.study import Outcome, Study, perform
from wakeline_tools.cli import main

SHORT = "format_version: 1\nsections: [{arc: {radius: 8, angle_deg: 60, direction: clockwise}}]\n"
RANDOM = ["--method", "los,preview", "--random-current", "0.2", "--model-error", "0.3"]


@pytest.fixture(scope="module")
def mission(tmp_path_factory):
    file = tmp_path_factory.mktemp("mission") / "bend.yaml"
    file.write_text(SHORT)
    return str(file)


def words(mission, out, runs=12):
    return ["sweep", mission, *RANDOM, "--runs", str(runs), "--no-report", "--out", str(out)]


@pytest.fixture(scope="module")
def expected(mission, tmp_path_factory):
    """The table from one process, undisturbed."""
    out = tmp_path_factory.mktemp("plain")
    assert main([*words(mission, out), "--jobs", "1"]) == 0
    return (out / "results.csv").read_text()


def rows_of(text):
    return list(csv.DictReader(text.splitlines()))


def journalled(out):
    file = out / "journal.jsonl"
    return max(file.read_text().count("\n") - 1, 0) if file.exists() else 0


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def test_every_method_meets_the_same_draws_within_their_bounds(expected):
    rows = rows_of(expected)
    drawn = [{key: row[key] for key in row if key.startswith("sim.")} for row in rows]
    assert drawn[0::2] == drawn[1::2]
    assert len({row["sim.mass_scale"] for row in rows}) == 12
    for row in drawn:
        flow = hypot(float(row["sim.current_east"]), float(row["sim.current_north"]))
        assert flow == pytest.approx(0.2, abs=1e-5)
        assert all(0.7 <= float(row[key]) <= 1.3 for key in row if key.endswith("_scale"))


def test_a_row_can_be_repeated_with_sim(expected, mission, tmp_path):
    row = rows_of(expected)[5]
    settings = [f"--set={key}={value}" for key, value in row.items() if "." in key]
    assert main(["sim", mission, *settings, "--no-report", "--out", str(tmp_path)]) == 0
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary["cross_track_rms_m"] == pytest.approx(float(row["cross_track_rms_m"]), abs=2e-5)


def test_a_grid_gives_every_combination_and_a_page(mission, tmp_path, capsys):
    grid = ["--vary", "los.lookahead=2,8", "--vary", "sim.start_north=0,1", "--method", "3"]
    assert main(["sweep", mission, *grid, "--jobs", "1", "--out", str(tmp_path)]) == 0
    rows = rows_of((tmp_path / "results.csv").read_text())
    rms = {(r["los.lookahead"], r["sim.start_north"]): float(r["cross_track_rms_m"]) for r in rows}
    assert len(rms) == 4
    assert rms["2.0", "0.0"] < rms["2.0", "1.0"] < rms["8.0", "1.0"]
    assert capsys.readouterr().out.count("1 of 1") == 4
    assert (tmp_path / "report.html").read_text().count("data:image/svg") == 2


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        (["--vary", "mission.speed=1,3"], "3 m/s is more than medusa can hold"),
        (["--vary", "mission.speed=0.5:1.6"], "1.6 m/s is more than medusa can hold"),
        (["--vary", "ilos.lookahead=1,4"], "no run uses ilos"),
        (["--heading", "0"], "the heading is ignored"),
    ],
)
def test_a_sweep_warns_of_a_value_that_its_runs_will_not_follow(
    mission, tmp_path, capsys, options, warning
):
    main(["sweep", mission, *options, "--jobs", "1", "--no-report", "--out", str(tmp_path)])
    assert warning in capsys.readouterr().err


def test_a_run_that_fails_is_a_result(mission, tmp_path):
    options = ["--vary", "sim.current_east=0,-4", "--jobs", "1", "--out", str(tmp_path)]
    assert main(["sweep", mission, *options]) == 1
    done, lost = rows_of((tmp_path / "results.csv").read_text())
    assert (done["completed"], lost["completed"]) == ("True", "False")
    assert lost["reason"]
    assert "Not completed" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize(
    "how", [signal.SIGINT, pytest.param(signal.SIGKILL, marks=pytest.mark.slow)]
)
def test_an_interrupted_sweep_on_two_cores_resumes_to_the_same_table(
    expected, mission, tmp_path, capsys, how
):
    command = [
        sys.executable,
        "-m",
        "wakeline_tools",
        *words(mission, tmp_path, 500),
        "--jobs",
        "2",
    ]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            wait_until(lambda: journalled(tmp_path) >= 4)
        finally:
            process.send_signal(how)
        # The pipe closes only when the workers have gone too.
        assert "Traceback" not in process.communicate(timeout=60)[1]
    with (tmp_path / "journal.jsonl").open("a") as journal:
        journal.write('{"run": 23, "comple')
    assert main([*words(mission, tmp_path), "--jobs", "1"]) == 0
    assert "resuming" in capsys.readouterr().err
    assert (tmp_path / "results.csv").read_text() == expected
    runs = [json.loads(line).get("run") for line in (tmp_path / "journal.jsonl").open()]
    assert len(runs) == len(set(runs))


def test_a_folder_is_never_shared_with_another_sweep(mission, tmp_path, capsys):
    assert main([*words(mission, tmp_path, 1), "--jobs", "1"]) == 0
    assert main([*words(mission, tmp_path, 1), "--speed", "0.7"]) == 2
    assert "other options" in capsys.readouterr().err
    assert journalled(tmp_path) == 2


def test_a_worker_with_other_code_refuses():
    sources = files.find("mission", "line"), files.find("vehicle", "medusa")
    with pytest.raises(InputError, match="other Wakeline code"):
        perform(Study(*sources, {}, {"follower.method": ["los"]}), 0, "0123456789abcdef")


def test_a_lost_local_worker_loses_nothing(tmp_path):
    # The shell kills its own worker, the first time only.
    once = f"mkdir '{tmp_path}/died' 2>/dev/null && kill -9 $PPID; exit 3"
    jobs = ["exit 1", once, "exit 2", "exit 4", "exit 5"]
    ended = list(workers.locally(partial(subprocess.call, shell=True), jobs, 2))
    assert sorted(status for _, status in ended) == [1, 2, 3, 4, 5]
    assert (tmp_path / "died").exists()


@pytest.fixture
def cluster(tmp_path):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=0,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_port=0,
        silence_logs=50,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as local:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", local.scheduler_address]
        command += ["--host=127.0.0.1", "--dashboard-address=127.0.0.1:0", "--no-dashboard"]
        command += ["--no-nanny", "--nthreads=1", f"--local-directory={tmp_path}"]
        # Elsewhere than the mission's file, which a worker must not need.
        processes = [subprocess.Popen(command, cwd=tmp_path) for _ in range(2)]
        try:
            wait_until(lambda: len(local.scheduler.workers) == 2)
            yield local, processes
        finally:
            for process in processes:
                process.kill()
                process.wait()


def test_a_cluster_that_loses_a_worker_gives_the_same_table(cluster, expected, mission, tmp_path):
    (local, (doomed, _)), out = cluster, tmp_path / "out"
    command = [sys.executable, "-m", "wakeline_tools", *words(Path(mission).name, out, 30)]
    command += ["--scheduler", local.scheduler_address]
    with subprocess.Popen(command, cwd=Path(mission).parent) as sweep:
        try:
            wait_until(lambda: journalled(out) >= 3)
            wait_until(lambda: all(each.processing for each in [*local.scheduler.workers.values()]))
            os.kill(doomed.pid, signal.SIGKILL)
            assert sweep.wait(120) == 0
        finally:
            sweep.kill()
    table = (out / "results.csv").read_text()
    assert table.startswith(expected)
    assert [row["run"] for row in rows_of(table)] == [str(run) for run in range(60)]


@given(st.lists(st.floats(0, 10), min_size=1), st.sampled_from([5, 25, 75, 95]))
def test_a_percentile_is_the_inverse_of_the_empirical_distribution(values, percent):
    found = percentile(values, percent)
    assert 100 * np.sum(np.array(values) <= found) >= percent * len(values)
    assert 100 * np.sum(np.array(values) < found) < percent * len(values)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--vary", "los.lookahed=1,2"], "did you mean 'lookahead'"),
        (["--vary", "los.lookahead=-1:2"], "must be above 0"),
        (["--vary", "los.lookahead"], "write KEY=A,B,C"),
        (["--vary", "sim.seed=1:9"], "list its values"),
        (["--current", "0.1,0", "--random-current", "0.2"], "already set"),
        (["--runs", "2.5"], "whole number"),
        (["--runs", "1e6", "--method", "all"], "more than 1,000,000 runs"),
    ],
)
def test_sweep_refuses_with_the_cause(mission, tmp_path, capsys, options, message):
    assert main(["sweep", mission, *options, "--out", str(tmp_path)]) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize("failing", [{1, 3}, {0, 1, 2, 3}])
def test_the_plots_show_the_runs_that_failed(failing, tmp_path):
    grid = {"follower.method": ["los"], "los.lookahead": [2.0, 30.0]}
    study = Study(files.find("mission", "line"), files.find("vehicle", "medusa"), {}, grid, 2)
    outcomes = {run: Outcome(run not in failing, 0.01 * (1 + run)) for run in range(4)}
    [axes] = results.causes_figure(study, outcomes).axes
    [crosses] = [line for line in axes.lines if line.get_label() == "los, failed"]
    assert sorted(crosses.get_xdata()) == sorted([2.0, 30.0][run % 2] for run in failing)
    assert "× 2 of 2 failed" in [
        t.get_text() for t in results.spread_figure(study, outcomes).axes[0].texts
    ]
    assert "Simulated." in results.write_report(tmp_path, "line", study, outcomes).read_text()
