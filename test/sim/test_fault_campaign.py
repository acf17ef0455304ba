"""The first days of `wakeline campaign`, and the days that it once failed."""

import json
import os
from dataclasses import replace
from pathlib import Path

import pytest

from stored_cases import stored
from wakeline_recorder.run_log import read_run
from wakeline_sim.faults import KINDS, parse_faults
from wakeline_studies.campaign.cases import FLEET, random_case
from wakeline_studies.campaign.operator import COMMANDS
from wakeline_studies.campaign.running import verdict
from wakeline_studies.judging import Case, conduct, read_case
from wakeline_tools.cli import main

RUNS = int(os.environ.get("WAKELINE_CAMPAIGN", "20"))
SAMPLE = Path(__file__).parents[1] / "stored" / "1" / "day.json"
LINE = {
    "format_version": 2,
    "speed": 1,
    "waypoints": [[0, 0], [40, 0]],
    "fence": [{"keep_in": {"polygon": [[-12, -12], [52, -12], [52, 12], [-12, 12]]}}],
}


def short_day(settings):
    given = {"sim.current_north": 0.3, "follower.autostart": False, **settings}
    return Case("short", "otter", LINE, given, (), (), [(1.0, "start")], {"recall": 70})


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(RUNS))
def test_a_whole_day_has_no_loss_that_could_have_been_avoided(seed):
    assert verdict(random_case(seed)).findings == []


@pytest.mark.slow
@pytest.mark.parametrize("plant", ["builtin", "outside"])
@pytest.mark.parametrize("boat", FLEET)
def test_no_sound_boat_is_stopped_in_rough_weather(boat, plant):
    assert verdict(random_case(FLEET.index(boat), False, "rough", boat, plant)).findings == []


@pytest.mark.slow
def test_a_day_behind_the_autopilot_ends_at_home():
    events = [(1.0, "start"), (10.0, "take_over"), (15.0, "end_of_take_over"), (18.0, "resume")]
    particulars = {"recall": 35, "autopilot": {"WP_SPEED": 1.0}}
    ahead = [(30, 0, 0, 0, 1, 1)]
    day = replace(short_day({}), vehicle="blueboat", ships=ahead, commands=events)
    found = verdict(replace(day, particulars=particulars))
    assert found.findings == [] and "judged on not getting home" in found.remarks


@pytest.mark.parametrize(
    "case", [*stored("campaign/calm"), *stored("campaign/ordinary", pytest.mark.slow)]
)
def test_the_hard_cases_hold(case):
    assert verdict(case).findings == []


def test_the_draw_has_everything():
    days = [random_case(seed) for seed in range(200)]
    faults = [parse_faults(day.settings.get("sim.faults", "")) for day in days]
    assert {day.vehicle for day in days} == set(FLEET)
    assert {fault.kind for each in faults for fault in each} == set(KINDS)
    assert {name for day in days for _, name in day.commands} > {*COMMANDS, "kill", "link_loss"}
    assert {key for day in days for key in day.particulars} == {"recall", "outside", "autopilot"}
    assert {key for day in days for key in day.mission} >= {"sections", "waypoints", "fence"}
    assert {day.settings.get("sim.weather") for day in days} >= {"calm", "ordinary", "rough"}
    assert {ship[3] > 0 for day in days for ship in day.ships} == {True, False}
    assert any(day.settings.get("sim.river_width") for day in days)
    assert any(day.settings.get("sim.battery_endurance") for day in days)


@pytest.mark.parametrize(
    ("guard", "finding"),
    [
        ({"sim.faults": "heartbeat_loss@10+55", "failsafe.heartbeat_action": "stop"}, "leaving"),
        ({"follower.home": "30,0"}, "not getting home"),
        ({"follower.autostart": True}, "thrust without a start"),
    ],
)
def test_the_judge_catches_a_boat_that_is_set_up_wrongly(guard, finding):
    assert any(each.startswith(finding) for each in verdict(short_day(guard)).findings)


def test_a_day_that_fails_is_saved_and_runs_again_with_a_report(tmp_path, capsys):
    day, saved = short_day({"follower.home": "30,0"}), tmp_path / "saved" / "short.json"
    assert not conduct(lambda _: day, verdict, [0], 1, "runs passed", saved.parent)
    first = capsys.readouterr().out
    assert main(["campaign", str(saved), "--out", str(tmp_path)]) == 1
    assert capsys.readouterr().out == first
    assert read_run(tmp_path / "short").track["east"][-1] == pytest.approx(30, abs=2)
    assert (tmp_path / "short" / "report.html").exists()


def test_a_stored_day_opens_whole(tmp_path):
    read_case(SAMPLE).store(tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text()) == json.loads(SAMPLE.read_text())


def test_a_crash_fails_its_own_day_and_no_other(capsys):
    def crashing(case):
        raise ZeroDivisionError

    assert not conduct(lambda _: short_day({}), crashing, [0, 1], 1, "runs passed")
    assert capsys.readouterr().out.count("short: crash: ZeroDivisionError") == 2


def test_the_command_counts_its_runs_and_refuses_what_it_cannot_run(capsys, tmp_path):
    assert main(["campaign", "--runs", "1", "--no-faults", "--weather", "calm"]) == 0
    assert "1 of 1 runs passed" in capsys.readouterr().out
    (odd := tmp_path / "odd.json").write_text('{"vehicle": "otter"}')
    for wrong, cause in [
        (["--weather", "fine"], "fine"),
        (["--vehicle", "kinematic"], "no hull"),
        (["--vehicle", "wamv", "--plant", "standin"], "the autopilot steers"),
        ([str(odd)], "needs 'mission'"),
    ]:
        assert main(["campaign", "--runs", "1", *wrong]) == 2
        assert cause in capsys.readouterr().err
