"""The runs of one job, as a boat's recorder leaves them, have one report and one list of gaps."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_core.signals import Status, Thrust, VehicleState
from wakeline_core.vehicle_file import load_vehicle
from wakeline_paths.loading import read_mission
from wakeline_paths.planning.planner import Planning, plan
from wakeline_recorder import track_file
from wakeline_recorder.black_box import BlackBox
from wakeline_recorder.jobs import job_folders
from wakeline_recorder.joined import read_runs
from wakeline_recorder.report.job_report import Job, folders_of, report_job, what_is_left
from wakeline_recorder.rows import column_names, make_row
from wakeline_recorder.run_log import read_run
from wakeline_recorder.survey_columns import Surroundings
from wakeline_recorder.track import Tally, as_columns

MEDUSA = load_vehicle("medusa")
POND = """\
format_version: 2
name: pond
origin: {lat: 47.5, lon: 8.7}
sections:
  - survey:
      {polygon: [[0, 0], [60, 0], [60, 32], [0, 32]], spacing: 8, turns: outside, order: plain,
       shore_lap: false, lead_in: 5, lead_out: 5}
"""
"""Four lines of 60 m, from edge to edge."""


def planned(text, **options):
    options = Planning(**options)
    return plan(read_mission(Source("mission.yaml", text.encode()), options), MEDUSA, options)


ROUTE = planned(POND)


def along(number, metres, route=ROUTE):
    return route.line(number).begin + metres


class Boat:
    """It keeps exactly to its route, in steps of 0.25 m."""

    def __init__(self, parent, route=ROUTE, **about):
        self.box, self.route = BlackBox(MEDUSA, about, "", str(parent), pytest.fail), route
        self.time = self.progress = 0.0

    def be(self, state, rows=1, **around):
        route, progress = self.route, self.progress
        for _ in range(rows):
            status = Status(state, state, "los", route.leg_at(progress), progress)
            at, thrust = VehicleState(*route.at(progress)[:2]), Thrust((0.0, 0.0), (0.0, 0.0))
            row = make_row(self.time, route, at, status, thrust)
            self.box.add(row, status, route, Surroundings(**around))
            self.time += 0.25
        return self

    def follow(self, end=None, begin=None, **around):
        begin = self.progress if begin is None else begin
        for progress in np.arange(begin, end or self.route.length, 0.25).tolist():
            self.progress = progress
            self.be("following", **around)
        return self if end else self.be("done")

    def switch_off(self):
        folder = self.box.folder
        self.box.close()
        return folder


def test_stops_and_a_restart_with_another_origin_leave_one_job_with_nothing_left(tmp_path):
    boat = Boat(tmp_path).follow(along(1, 30)).be("emergency_stop").be("idle")
    boat.follow(along(2, 20)).be("idle").follow(along(3, 45), begin=ROUTE.line(2).entry)
    boat.be("homing").be("home").switch_off()
    boat = Boat(tmp_path, planned(POND, origin="47.501,8.702", speed=0.3)).be("idle", 5)
    boat.box.sync()
    left = what_is_left(boat.box.folder)
    assert (left.runs, left.lines, left.metres) == (3, [3, 4], pytest.approx(75, abs=1))
    last = boat.follow(begin=boat.route.line(3).entry).switch_off()
    for folder in tmp_path.iterdir():
        assert what_is_left(folder) == ("pond", 4, pytest.approx(1, abs=1e-3), 0, [], "")
    page = report_job([last]).read_text()
    assert all(folder.name in page for folder in tmp_path.iterdir())


def test_a_start_from_the_beginning_opens_a_new_job(tmp_path):
    Boat(tmp_path).follow().switch_off()
    again = Boat(tmp_path).follow(along(1, 60)).switch_off()
    assert job_folders(again) == [again] and what_is_left(again).lines == [2, 3, 4]


def test_neither_a_rehearsal_nor_a_survey_of_other_waters_fills_a_gap(tmp_path):
    real = Boat(tmp_path).follow(along(2, 30)).switch_off()
    gaps = planned(what_is_left(real).mission)
    rehearsal = Boat(tmp_path, gaps, simulator="sim").follow().switch_off()
    Boat(tmp_path, planned(POND.replace("47.5", "47.6"))).follow(begin=along(2, 0)).switch_off()
    assert job_folders(real) == [real]
    with pytest.raises(InputError, match="is simulated"):
        read_runs([real, rehearsal])


def test_covered_is_of_the_area_that_was_asked_for_whatever_the_fence_allows(tmp_path):
    fence = "fence: [keep_in: {polygon: [[-20, -20], [80, -20], [80, 17], [-20, 17]]}]\n"
    job = Job.of(folder := Boat(tmp_path, planned(POND + fence)).follow().switch_off())
    assert job.coverage.share == 1 and job.left.covered == pytest.approx(0.5, abs=0.01)
    assert "Of the 1,920 m²" in job.write(folder).read_text()


@pytest.mark.parametrize(
    "doubt",
    [
        {"fix_quality": "single"},
        {"fix_quality": "rtk_float"},
        {"dead_reckoned": True},
        {"position_deviation": 2.5},
    ],
    ids=str,
)
def test_a_poor_fix_is_a_gap_even_where_it_is_most_of_the_job(tmp_path, doubt):
    good = {"fix_quality": "rtk_fixed", "dead_reckoned": False, "position_deviation": 0.03}
    boat = Boat(tmp_path).follow(along(2, 10), **good).follow(along(4, 40), **good | doubt)
    left = what_is_left(boat.follow(**good).switch_off())
    assert (left.lines, left.metres) == ([2, 3, 4], pytest.approx(150, abs=1))


def test_a_receiver_that_never_had_rtk_is_held_to_what_it_can_do(tmp_path):
    boat = Boat(tmp_path).follow(along(3, 0), fix_quality="differential", position_deviation=0.8)
    folder = boat.follow(fix_quality="single", position_deviation=1.9).switch_off()
    assert what_is_left(folder).lines == []
    assert Job(read_runs([folder]), fix="differential").left.lines == [3, 4]


def test_a_rerun_keeps_the_numbers_and_the_standard_and_replaces_the_old_gaps(tmp_path):
    boat = Boat(tmp_path).follow(along(3, 10))
    boat.follow(along(3, 20), dead_reckoned=True).follow(along(3, 40))
    first = boat.follow(along(3, 50), dead_reckoned=True).follow(along(4, 30)).switch_off()
    Job(read_runs([first]), 0.4, "rtk_float").write(first)
    gaps = planned((first / "gaps.yaml").read_text())
    assert [line.number for line in gaps.lines] == [3, 3, 4]
    assert [n.number for n in planned((first / "gaps.yaml").read_text(), start_line=4).lines] == [4]

    job = Job.of(Boat(tmp_path, gaps).follow(gaps.lines[1].end + 1).switch_off())
    assert job.coverage.standard[:2] == (0.4, "rtk_float")
    assert (job.left.name, job.left.lines) == ("pond", [4])
    last = Boat(tmp_path, planned(job.left.mission)).follow().switch_off()
    assert report_job([last]).read_text() == (first / "report.html").read_text()
    assert not list(tmp_path.glob("*/gaps.yaml"))


def test_a_rerun_switches_the_equipment_as_the_first_mission_did(tmp_path):
    def point(east, north, to, **keys):
        return {"east": east, "north": north, "switch": [{"relay": 0, "to": to}], **keys}

    points = [point(0, 0, 1), point(40, 0, 0, line=1), point(40, 20, 1), point(0, 20, 0, line=2)]
    route = planned(json.dumps({"format_version": 2, "waypoints": points}))
    folder = Boat(tmp_path, route).follow(along(2, 20, route)).switch_off()
    gaps = planned(what_is_left(folder).mission)
    on, off = gaps.switches
    assert (on.to, off.to) == (1, 0)
    assert on.progress < gaps.lines[0].begin and off.progress == pytest.approx(gaps.length, abs=0.1)


def test_gaps_that_were_written_in_a_pause_go_when_the_run_does(tmp_path):
    boat = Boat(tmp_path).follow(along(2, 10)).be("paused")
    boat.box.sync()
    assert "Not completed: paused" in report_job([boat.box.folder], is_open=True).read_text()
    assert (boat.box.folder / "gaps.yaml").exists()
    assert not (boat.follow().switch_off() / "gaps.yaml").exists()


def test_jobs_that_are_named_together_stay_joined_by_the_rerun_of_their_gaps(tmp_path):
    one = Boat(tmp_path).follow(along(2, 0)).switch_off()
    boat = Boat(tmp_path).follow(along(2, 0), dead_reckoned=True)
    other = boat.follow(along(4, 0)).switch_off()
    left = Job(read_runs(folders_of([one, other, one]))).left
    assert (left.runs, left.lines) == (2, [4])
    Boat(tmp_path, planned(left.mission)).follow().switch_off()
    assert what_is_left(one).lines == []


def test_a_line_counts_when_another_mission_runs_it_backwards(tmp_path):
    first = Boat(tmp_path).follow(along(4, 0)).switch_off()
    ends = (ROUTE.at(along(4, metres)) for metres in (60, 20))
    points = "[{0.east}, {0.north}], {{east: {1.east}, north: {1.north}, line: 1}}".format(*ends)
    back = Boat(tmp_path, planned(f"format_version: 2\nwaypoints: [{points}]")).follow()
    gaps = Job(read_runs([first, back.switch_off()])).coverage.gaps
    assert gaps == [pytest.approx((along(4, 0), along(4, 20)), abs=0.3)]


def test_a_stopped_run_ends_when_it_stopped(tmp_path):
    boat = Boat(tmp_path).be("idle", 8).follow(10).be("idle", 50).be("manual", 50)
    boat.box.sync()
    written = json.loads((boat.box.folder / "summary.json").read_text())
    for summary in written, read_run(boat.box.folder).summary, read_run(boat.switch_off()).summary:
        assert (summary["duration_s"], summary["reason"]) == (12, "idle")


@given(
    st.lists(st.sampled_from(["idle", "following", "paused", "aborted", "home"]), min_size=1),
    st.data(),
)
def test_a_runs_end_is_the_same_however_its_rows_are_cut(states, data):
    at, thrust = VehicleState(), Thrust()
    rows = [make_row(t, None, at, Status(s, "", "los"), thrust) for t, s in enumerate(states)]
    cut, tally = data.draw(st.integers(0, len(rows))), Tally()
    for piece in rows[:cut], rows[cut:]:
        tally.add(as_columns(column_names(0), piece))
    last = max((t for t, state in enumerate(states) if state == "following"), default=len(states))
    ends = [t for t, state in enumerate(states) if t > last and state != "paused"]
    assert tally.figures()["duration_s"] == min([*ends, len(states) - 1])


def test_chosen_columns_are_those_of_the_whole_log_and_a_log_past_the_limit_is_refused(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(track_file, "_PIECE", 100)
    folder = Boat(tmp_path, replace(ROUTE, name="long")).follow(100).switch_off()
    whole, lean = read_run(folder), read_run(folder, ["east", "thrust_*"])
    assert [*lean.track] == ["east", "thrust_0", "thrust_1"] and lean.summary == whole.summary
    assert lean.track["east"] == pytest.approx([ROUTE.at(n / 4).east for n in range(400)], abs=1e-4)
    monkeypatch.setattr(track_file, "MOST_ROWS", 399)
    with pytest.raises(InputError, match="past the limit of 399 rows"):
        read_run(folder)
