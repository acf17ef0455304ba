"""The columns that tie a log to the Earth, the error on the path, and a survey's gaps."""

import csv
from dataclasses import replace
from itertools import pairwise
from math import exp, inf, nan

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wakeline_core.errors import InputError
from wakeline_core.signals import Status, Thrust, VehicleState
from wakeline_core.vehicle_file import load_vehicle
from wakeline_paths.geometry.fence import Zone
from wakeline_paths.geometry.shapes import Line
from wakeline_paths.loading import load_mission
from wakeline_paths.mission import Mission, Step
from wakeline_paths.planning.planner import plan
from wakeline_paths.route import SurveyLine
from wakeline_recorder.logbook import Logbook
from wakeline_recorder.report.job_report import Job
from wakeline_recorder.rows import column_names, make_row
from wakeline_recorder.run_log import RunWriter, read_run
from wakeline_recorder.survey.coverage import coverage_of
from wakeline_recorder.survey.rerun import rerun_of
from wakeline_recorder.survey_columns import Surroundings
from wakeline_recorder.track import Tally, as_columns

MEDUSA = load_vehicle("medusa")
CORNERS = [(0, 0), (40, 0), (40, 8), (0, 8), (0, 16), (40, 16)]
STEPS = [Step(Line.between(a, b)) for a, b in pairwise(CORNERS)]
LANES = replace(
    plan(Mission("lanes", STEPS, 136, 0.5, corner_tolerance=0), MEDUSA),
    lines=[SurveyLine(n + 1, "lane", 48 * n, 48 * n, 48 * n + 40) for n in range(3)],
)
"""Three lanes of 40 m, 8 m apart."""
NOON = 1_750_075_200.0
"""2025-06-16, 12:00 UTC."""


def row(time, progress, error=0.0, state="following"):
    leg = LANES.leg_at(progress)
    status = Status(state, "", "los", leg, progress, error)
    at = VehicleState(*LANES.legs[leg].path.at(progress)[:2])
    return make_row(time, LANES, at, status, Thrust((0.0, 0.0), (0.0, 0.0))), status


def logged(folder, until=136, error=lambda _: 0.02, around=lambda _: None, route=LANES, step=0.2):
    """A run at 1 m/s, so that the time is the progress."""
    writer = RunWriter(folder, MEDUSA, {})
    writer.add_route(route, 0.0)
    for progress in np.arange(0, until + 0.01, step).round(1).tolist():
        writer.add_row(*row(progress, progress, error(progress)), around(progress))
    writer.close({})
    return read_run(folder)


def test_the_new_columns_come_last_and_are_empty_until_they_are_known(tmp_path):
    known = Surroundings(NOON + 0.25, (0.0, 30.0), "rtk_float", 0.5, 3.25, False, 0.02)
    run = logged(tmp_path, 44, around=lambda progress: known if progress >= 10 else None)
    with (tmp_path / "track.csv").open() as file:
        header, *rows = csv.reader(file)
    last = "lat,lon,utc,line,fix_quality,battery,depth,dead_reckoned,position_deviation"
    last += ",reference_east,reference_north"
    assert header == [*column_names(2), *last.split(",")]
    assert rows[0][-11:-2] == [""] * 9
    assert ",".join(rows[100][-9:-2]) == "2025-06-16T12:00:00.250Z,1,rtk_float,0.500,3.250,0,0.020"
    # A degree of the equator is 111,319.49 m, and one of the meridian there 110,574.3 m.
    place = run.track["lat"][-1], run.track["lon"][-1]
    assert place == pytest.approx((4 / 110_574.3, 30 + 40 / 111_319.49), abs=2e-9)
    assert np.isnan(run.track["line"][-1]) and run.track["utc"][-1] == NOON + 0.25
    assert run.summary["origin"] == {"lat": 0, "lon": 30}


def test_a_column_that_is_empty_throughout_is_not_read(tmp_path):
    known = "line", "reference_east", "reference_north"
    assert logged(tmp_path, 5).track.keys() == {*column_names(2), *known}


def figures(rows, cut=0):
    rows, tally = [row(time, *values)[0] for time, values in enumerate(rows)], Tally()
    for piece in rows[:cut], rows[cut:]:
        tally.add(as_columns(column_names(2), piece))
    return tally.figures()


@given(st.integers(0, 400))
def test_the_way_to_the_path_and_back_to_it_is_left_out_however_the_rows_are_cut(cut):
    way = [(0.0, distance) for distance in range(50, 0, -1)]
    along = [(n / 10, 0.03 * (-1) ** n) for n in range(1, 100)]
    away = [(9.9, 20.0, "homing"), *((9.9, distance) for distance in range(20, 0, -1))]
    found = figures([*way, *along, *away, *((10 + s, e) for s, e in along)], cut)
    assert (found["on_path_rms_m"], found["on_path_max_m"]) == (0.03, 0.03)
    assert found["cross_track_max_m"] == 50


def test_a_merge_is_left_out_but_an_offset_or_an_excursion_is_not():
    def peak(error):
        return figures([(n / 10, error(n / 10)) for n in range(300)])["on_path_max_m"]

    assert peak(lambda s: 3 * exp(-s / 2)) < 0.05
    assert peak(lambda s: 0.8) == 0.8
    assert peak(lambda s: 4.0 if 2 < s < 3 else 0.01) == 4
    assert figures([(0.0, 9.0), (0.0, 8.0)])["on_path_rms_m"] is None


def test_each_line_has_its_error_and_the_gaps_are_where_it_was_off_or_not_run(tmp_path):
    run = logged(tmp_path, 110, error=lambda s: 3.0 if 58 <= s <= 68 else 0.1 if s > 90 else 0.02)
    coverage = coverage_of(run)
    assert (coverage.plan.spacing, coverage.tolerance) == (8, 2)
    assert np.array(coverage.gaps) == pytest.approx(np.array([(58, 68), (110, 136)]), abs=0.21)
    assert [line.rms for line in coverage.lines] == pytest.approx([0.02, 1.5, 0.1], rel=0.02)
    assert coverage.share == pytest.approx(84 / 120, abs=0.005)
    assert len(coverage_of(run, 4.0).gaps) == 1


def test_the_ends_of_a_line_are_no_gaps_for_a_fast_boat(tmp_path):
    assert coverage_of(logged(tmp_path, step=1.7)).gaps == []


def test_a_stretch_without_soundings_is_a_gap_and_the_worst_fix_is_named(tmp_path):
    def around(s):
        depth = 5.0 if s % 1 == 0 and not 10 < s < 24 else None
        return Surroundings(NOON + s, None, "rtk_float" if s == 60 else "rtk_fixed", None, depth)

    run = logged(tmp_path, around=around)
    coverage = coverage_of(run)
    assert coverage.gaps == [pytest.approx((12, 22), abs=0.21)]
    assert [line.fix_quality for line in coverage.lines] == ["rtk_fixed", "rtk_float", "rtk_fixed"]
    page = Job([run]).write(tmp_path).read_text()
    assert "on the water, 2025-06-16 12:00 UTC" in page and "124 soundings" in page
    rerun = load_mission(str(tmp_path / "gaps.yaml"))
    assert (rerun.name, rerun.speed) == ("lanes gaps", 0.5)
    assert rerun.drawn_length == pytest.approx(20, abs=0.5)


@pytest.mark.parametrize("island", [False, True])
def test_the_rerun_takes_a_short_cut_between_gaps_unless_the_fence_is_in_the_way(tmp_path, island):
    wall = Zone(False, [(-9, 3), (37, 3), (37, 5), (-9, 5)], 0.0)
    route = replace(LANES, fence=[wall] * island)
    run = logged(tmp_path, error=lambda s: 3.0 * (12 < s < 15 or 70 < s < 75), route=route)
    rerun = plan(rerun_of(coverage_of(run), None), MEDUSA)
    assert not rerun.crossing
    assert rerun.length > 55 if island else rerun.length < 40


def test_a_damaged_record_of_the_lines_is_refused_by_name(tmp_path):
    logged(tmp_path, 1)
    (tmp_path / "lines.jsonl").write_text('{"lines": [3]}\n')
    with pytest.raises(InputError, match=r"lines\.jsonl: not as Wakeline wrote it"):
        read_run(tmp_path)


def test_the_satellites_time_replaces_the_computers_even_when_that_is_set():
    book = Logbook(None)
    assert book.entry(99.9, 7.0, 100.0).utc == pytest.approx(99.9)
    assert book.entry(3.0, 7.0, 100.0).utc == 100
    book.hear_time(NOON, 99.95, 7.0, 100.0)
    book.hear_time(0.0, 100.0, 7.0, 100.0)
    assert book.entry(101.0, 8.0, 101.0).utc - NOON == pytest.approx(1.05, abs=1e-5)
    assert book.entry(5000.0, 9.0, 5000.0).utc - NOON == pytest.approx(2.05, abs=1e-5)


def test_a_sounding_is_logged_once_and_a_fixs_quality_only_while_it_is_fresh():
    book = Logbook(None)
    book.hear_quality("rtk_fixed", 0.0)
    for metres in 4.0, nan, inf, 0.0, 0.1, 99.0:
        book.hear_depth(metres, 0.3, 50.0)
    entries = [book.entry(now, now, now) for now in (0.1, 0.2, 9.0)]
    assert [e[2:5:2] for e in entries] == [("rtk_fixed", 4.0), ("rtk_fixed", None), ("", None)]
    book.hear_quality("a,b\n", 9.0)
    assert book.entry(9.0, 9.0, 9.0).fix_quality == ""
