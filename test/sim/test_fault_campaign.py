"""The start of each run of `wakeline campaign`, and that its judge can tell right from wrong."""

import os

import pytest

from wakeline_bringup.scenario import Scenario
from wakeline_studies.campaign import judge
from wakeline_studies.campaign.cases import Case, plain_case
from wakeline_studies.campaign.running import Job, findings, run_case
from wakeline_tools.cli import main

RUNS = int(os.environ.get("WAKELINE_CAMPAIGN", "40"))
HARD = (218, 239, 398, 520, 565, 596, 661, 846, 881, 981, 1388, 1772)
"""Seeds with a wide rejoin, a fault that comes or goes during a trial, a grounding at rest or on
noisy fixes, or a torrent that ends suddenly."""


@pytest.mark.parametrize("seed", range(RUNS))
def test_whatever_fails_the_boat_neither_runs_away_nor_drifts_nor_stays_out(seed):
    assert findings(Job(seed, faulty=True)) == []


@pytest.mark.parametrize("seed", HARD)
def test_nor_in_the_hard_cases(seed):
    case = plain_case(seed, faulty=True)
    assert judge.after_faults(case, run_case(case)) == []


@pytest.mark.parametrize("seed", [*range(12), 26, 49, 482, 619])
def test_there_is_no_alarm_without_a_fault(seed):
    assert findings(Job(seed, faulty=False)) == []


@pytest.mark.slow
@pytest.mark.parametrize("faulty", [True, False])
@pytest.mark.parametrize("seed", [*range(8), 26, 48, 122, 126, 197])
def test_both_hold_on_an_ordinary_day(seed, faulty):
    if faulty and seed >= 8:  # These are hard as they were first drawn.
        case = plain_case(seed, faulty, "ordinary")
        assert judge.after_faults(case, run_case(case)) == []
    else:
        assert findings(Job(seed, faulty, "ordinary")) == []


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
    scenario = Scenario.make("line", "otter", settings | guard)
    case = Case(scenario, [(1.0, "start")], [point[:2] for point in scenario.route.outline()])
    found = judge.after_faults(case, run_case(case))
    assert finding in [each.partition(":")[0] for each in found]


def test_the_command_counts_its_runs(capsys):
    assert main(["campaign", "--runs", "1", "--no-faults", "--jobs", "1"]) == 0
    assert "1 of 1 runs passed" in capsys.readouterr().out
    assert main(["campaign", "--weather", "fine"]) == 2
