"""The short version of `wakeline lakes`."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from shapely.geometry import LineString, box

from stored_cases import CASES
from wakeline_studies.lakes import Lake, Trial, covered_share, judge
from wakeline_tools.cli import main


def stored(name):
    return Lake(**json.loads((CASES / "lakes" / f"{name}.json").read_text()))


@pytest.mark.parametrize("vehicle", ["otter", "rudder_boat"])
@settings(max_examples=5)
@given(seed=st.integers(0, 10_000))
def test_the_plan_for_a_random_lake_stays_in_the_water_and_covers_it(vehicle, seed):
    verdict = judge(Trial(seed, vehicle))
    assert verdict.findings == []
    assert verdict.clearance > 1.8


@pytest.mark.slow
@pytest.mark.parametrize("name", ["lanes_that_end_in_a_nook", "slivers_and_gaps"])
def test_a_boat_that_pivots_slowly_covers_close_lanes_between_islands(name):
    assert judge(Trial(0, "otter"), stored(name)).findings == []


def test_a_pocket_that_just_holds_a_turning_circle_is_covered():
    assert judge(Trial(0, "rudder_boat"), stored("pocket_of_one_turning_circle")).findings == []


@pytest.mark.slow
def test_pivots_in_a_row_on_an_ordinary_day_are_not_taken_for_a_stall():
    assert judge(Trial(9, "otter", "ordinary", margin=4), stored("pivots_in_a_row")).findings == []


def test_the_judge_notices_lanes_that_are_missing():
    half = LineString([(2, 5), (98, 5), (98, 15), (2, 15)])
    assert covered_share(half, box(0, 0, 100, 40), 10, 0, 2) == pytest.approx(0.5, abs=0.015)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("vehicle", "weather", "seed"),
    [("otter", "ordinary", 4), ("rudder_boat", "ordinary", 2), ("catamaran", "calm", 7)],
)
def test_a_lake_is_surveyed_to_the_end(vehicle, weather, seed, capsys):
    options = f"--vehicle {vehicle} --weather {weather} --first {seed} --runs 1 --size 35 --jobs 1"
    assert main(["lakes", *options.split()]) == 0
    assert "1 of 1 lakes passed" in capsys.readouterr().out
