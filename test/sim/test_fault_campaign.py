"""The start of each run of `wakeline campaign`, and that its judge can tell right from wrong."""

import os

import pytest

from stored_cases import stored
from wakeline_studies.campaign.cases import random_case
from wakeline_studies.campaign.running import verdict
from wakeline_studies.judging import Case
from wakeline_tools.cli import main

RUNS = int(os.environ.get("WAKELINE_CAMPAIGN", "40"))


@pytest.mark.parametrize("seed", range(RUNS))
def test_whatever_fails_the_boat_neither_runs_away_nor_drifts_nor_stays_out(seed):
    assert verdict(random_case(seed, faulty=True)).findings == []


@pytest.mark.parametrize("seed", range(12))
def test_there_is_no_alarm_without_a_fault(seed):
    assert verdict(random_case(seed, faulty=False)).findings == []


@pytest.mark.slow
@pytest.mark.parametrize("faulty", [True, False])
@pytest.mark.parametrize("seed", range(8))
def test_both_hold_on_an_ordinary_day(seed, faulty):
    assert verdict(random_case(seed, faulty, "ordinary")).findings == []


@pytest.mark.parametrize(
    "case", [*stored("campaign/calm"), *stored("campaign/ordinary", pytest.mark.slow)]
)
def test_both_hold_in_the_hard_cases(case):
    assert verdict(case).findings == []


@pytest.mark.parametrize(
    ("fault", "guard", "finding"),
    [
        ("compass_wrong=180@10", {"failsafe.response_action": "warn"}, "runaway"),
        ("nav_loss@10+35", {"failsafe.outage_action": "stop"}, "drifting"),
        ("nav_loss@10+5", {"navigation.timeout": 3}, "thrust on stale navigation"),
        ("nav_loss@10+5", {"follower.autostart": True}, "thrust without a start"),
        ("battery_low@20", {"battery.low_action": "hold", "battery.reserve": 0}, "not home"),
        ("disk_full@10+5", {"failsafe.log_action": "warn"}, "unrecorded"),
    ],
)
def test_the_judge_catches_a_boat_whose_guard_is_switched_off(fault, guard, finding):
    settings = {"sim.faults": fault, "sim.current_north": 0.3, "follower.autostart": False}
    line = {"format_version": 2, "speed": 0.5, "waypoints": [[0, 0], [100, 0]]}
    case = Case(fault, "otter", line, settings | guard, commands=[(1.0, "start")])
    assert finding in [each.partition(":")[0] for each in verdict(case).findings]


def test_the_command_counts_its_runs(capsys):
    assert main(["campaign", "--runs", "1", "--no-faults", "--jobs", "1"]) == 0
    assert "1 of 1 runs passed" in capsys.readouterr().out
    assert main(["campaign", "--weather", "fine"]) == 2
