import errno
import json
import os
import resource
import shutil
from contextlib import contextmanager
from dataclasses import replace
from math import sqrt

import pytest
from hypothesis import given
from hypothesis import strategies as st

from wakeline_core.errors import InputError
from wakeline_core.signals import Odometry, Status, Thrust, VehicleState, WaterVelocity
from wakeline_core.vehicle_file import load_vehicle
from wakeline_paths.loading import load_mission
from wakeline_paths.planning.planner import plan
from wakeline_recorder.black_box import BlackBox
from wakeline_recorder.rows import column_names, make_row
from wakeline_recorder.run_log import read_run
from wakeline_recorder.track import Tally, as_columns, summarise

MEDUSA = load_vehicle("medusa")
LINE = plan(load_mission("line"), MEDUSA)


def row(time, state="following", cross_track=0.1):
    status = Status(state, "", "los", cross_track=cross_track)
    return make_row(
        time, LINE, VehicleState(time), status, Thrust((2.0, -4.0), (0.2, -0.3))
    ), status


def log(box, states, first=0):
    for tick, state in enumerate(states, first):
        box.add(*row(tick / 10, state), LINE)
    box.sync()


@pytest.fixture
def complaints():
    return []


@pytest.fixture
def box(tmp_path, complaints):
    box = BlackBox(MEDUSA, {}, "", str(tmp_path), complaints.append)
    yield box
    box.close()


def test_a_simulated_row_holds_the_truth_and_not_the_measurement():
    measured, status = VehicleState(10.0, 0.0), Status("following", "", "los", progress=10.0)
    truth = Odometry(10.2, 0.3, 0.0, 0.5, 0.0, 0.0), WaterVelocity(0.5, 0.0)
    values = make_row(0.0, LINE, measured, status, Thrust(), truth)
    named = dict(zip(column_names(0), values, strict=True))
    assert (named["east"], named["heading_deg"]) == (10.2, 90)
    assert (named["cross_track"], named["along_track"]) == pytest.approx((0.3, 0.2))


@given(st.lists(st.floats(-2, 2), min_size=1, max_size=30), st.integers(0, 30))
def test_the_summary_is_the_same_however_the_rows_are_cut(errors, cut):
    rows = [row(tick, cross_track=error)[0] for tick, error in enumerate(errors)]
    tally, names = Tally(), column_names(2)
    tally.add(as_columns(names, rows[:cut]))
    tally.add(as_columns(names, rows[cut:]))
    settled = max((tick + 1 for tick, error in enumerate(errors) if abs(error) > 0.5), default=0)
    for figures in (tally.figures(), summarise(as_columns(names, rows))):
        rms = sqrt(sum(error**2 for error in errors) / len(errors))
        assert figures["cross_track_rms_m"] == pytest.approx(rms, abs=1e-5)
        assert figures["converged_s"] == (settled if settled < len(errors) else None)
        assert figures["mean_thrust_n"] == 3


@pytest.mark.parametrize("litter", [b"", b"5.000,1.23", b"5.0" + bytes(4096)])
def test_a_log_that_was_cut_off_opens_with_all_that_was_synced(box, litter):
    log(box, ["following"] * 50)
    with (box.folder / "track.csv").open("ab") as file:
        file.write(litter)
    run = read_run(box.folder)
    assert len(run.track["t"]) == 50
    assert (run.summary["completed"], run.summary["reason"]) == (False, "the log was cut short")
    assert run.summary["cross_track_rms_m"] == 0.1


def test_each_mission_gets_a_folder_whose_summary_is_ready_when_it_ends(box, tmp_path):
    log(box, ["idle", "following", "paused", "following", "done"])
    first = box.folder
    assert json.loads((first / "summary.json").read_text())["completed"]
    log(box, ["done", "idle", "following", "following"], first=5)
    assert len(list(tmp_path.iterdir())) == 2
    assert list(read_run(box.folder).track["t"]) == [0.0, 0.1]
    assert read_run(first).summary["state"] == "done"


@contextmanager
def files_limited_to(size):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.mark.parametrize("deleted", [False, True])
def test_a_full_disk_is_told_once_and_the_log_goes_on_in_its_folder(box, complaints, deleted):
    log(box, ["following"] * 50)
    first = box.folder
    with files_limited_to((first / "track.csv").stat().st_size + 20):  # It ends in half a row.
        log(box, ["following"] * 5, first=50)
        log(box, ["failsafe"] * 500, first=55)
    assert len(complaints) == 1
    assert box.trouble == os.strerror(errno.EFBIG) and box.trouble in complaints[0]
    assert len(read_run(first).track["t"]) == 50
    if deleted:
        shutil.rmtree(first)
    log(box, ["failsafe"] * 40 + ["following"] * 60, first=555)
    assert not box.trouble and len(list(first.parent.iterdir())) == 1
    assert (read_run(box.folder).track["state"] == "following").sum() == (60 if deleted else 110)


def test_a_log_that_cannot_be_begun_is_trouble_until_it_can(tmp_path, complaints):
    (tmp_path / "runs").touch()
    box = BlackBox(MEDUSA, {}, "", str(tmp_path / "runs"), complaints.append)
    log(box, ["idle"] * 100)
    assert box.trouble and len(complaints) == 1
    (tmp_path / "runs").unlink()
    log(box, ["idle"] * 40, first=100)
    assert not box.trouble and read_run(box.folder).summary["mission"] == "line"
    box.close()


def test_a_newer_or_damaged_log_is_refused_by_name(box):
    log(box, ["following"] * 5)
    with (box.folder / "track.csv").open("a") as file:
        file.write("no,such,row\n")
    with pytest.raises(InputError, match=r"track\.csv"):
        read_run(box.folder)
    (box.folder / "summary.json").write_text('{"format_version": 99}')
    with pytest.raises(InputError, match="newer Wakeline"):
        read_run(box.folder)


def test_each_mission_has_one_folder_under_its_own_name(box, tmp_path):
    north, edited, south = (replace(LINE, name=name) for name in ("north", "north", "south"))
    day = [("idle", None), ("idle", north), ("following", north), ("following", edited)]
    day += [("following", south), ("done", south), ("paused", LINE), ("following", LINE)]
    for tick, (state, route) in enumerate(day):
        box.add(*row(tick / 10, state), route)
    box.close()
    runs = {folder.name.split("-")[2]: read_run(folder) for folder in tmp_path.iterdir()}
    found = {name: (run.summary["mission"], len(run.track["t"])) for name, run in runs.items()}
    assert found == {"north": ("north", 4), "south": ("south", 2), "line": ("line", 2)}
    assert runs["south"].summary["completed"]
