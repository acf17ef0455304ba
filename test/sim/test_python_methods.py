"""A method as a class or a file, what Python gets back, and methods that raise in a study."""

import csv
import json
from dataclasses import dataclass
from math import atan

import pytest

from wakeline_bringup.loop import Loop, simulate
from wakeline_bringup.scenario import Scenario
from wakeline_core.errors import InputError
from wakeline_core.parameters import Parameters
from wakeline_core.signals import Reference
from wakeline_core.vehicle_file import load_vehicle
from wakeline_following import Method, MethodError
from wakeline_following.registry import installed_methods, suitable_methods
from wakeline_studies.tuning.search import tune_method
from wakeline_studies.tuning.trials import Trials
from wakeline_tools.cli import main

pytestmark = pytest.mark.usefixtures("own_methods")

SOURCE = """
from dataclasses import dataclass
from wakeline_core.parameters import Parameters
from wakeline_core.signals import Reference
from wakeline_following import Method

@dataclass(frozen=True)
class Gains(Parameters):
    pace: float = 1

class Mine(Method[Gains]):
    def steer(self, vehicle, track, dt):
        return Reference(track.speed / self.gains.pace, heading=track.closest.point.angle)
"""


@dataclass(frozen=True)
class Gains(Parameters):
    reach: float = 20


class AimAhead(Method[Gains]):
    def steer(self, vehicle, track, dt):
        _, point, _, cross = track.closest
        return Reference(track.speed, heading=point.angle - atan(cross / self.gains.reach))


def method(name, steer):
    return type(name, (Method,), {"steer": steer})


@pytest.fixture
def line(tmp_path):
    (file := tmp_path / "short.yaml").write_text("format_version: 1\nwaypoints: [[0, 0], [8, 0]]\n")
    return file


@pytest.fixture
def mine(tmp_path):
    (file := tmp_path / "my_law.py").write_text(SOURCE)
    return file


def test_paths_are_taken_and_the_summary_is_that_of_the_log(line, tmp_path):
    (boat := tmp_path / "boat.yaml").write_bytes(load_vehicle("otter").source.content)
    scenario, out = Scenario.make(line, boat), tmp_path / "new" / "folder"
    summary = simulate(scenario, out=str(out)).summary
    assert summary["length_m"] == 8 and summary == simulate(scenario).summary
    logged = json.loads((out / "summary.json").read_text())
    assert summary.items() <= logged.items()
    of_the_log = {"format_version", "mission_file", "vehicle_file", "mission_key"}
    assert {key for key in logged.keys() - summary if not key.startswith("job")} == of_the_log
    with pytest.raises(InputError, match="already holds a run"):
        simulate(scenario, out)


def test_a_class_runs_with_its_gains_and_is_in_no_list_of_all_methods(line):
    off = {"sim.start_north": 0.5}
    lazy, keen = (
        simulate(Scenario.make(line, "otter", off | gains, method=AimAhead))
        for gains in ({}, {"aim_ahead.reach": 1.5})
    )
    assert keen.summary["methods"] == ["aim_ahead"]
    assert keen.summary["parameters"]["aim_ahead"] == {"reach": 1.5}
    assert abs(keen.track["north"][-1]) < 0.1 < 0.3 < lazy.track["north"][-1]  # 0.5 exp(-8/20)
    assert "aim_ahead" not in suitable_methods(load_vehicle("otter"))


def test_a_class_is_switched_to_and_one_that_is_installed_keeps_its_name(line):
    first = {"follower.method": installed_methods()["los"]}
    summary = simulate(Scenario.make(line, "otter", first, [(3, AimAhead)])).summary
    assert summary["methods"] == ["los", "aim_ahead"]


def test_two_classes_of_one_name_each_steer_their_own_scenario(line):
    kinds = [method("Mine", lambda *_, u=u: Reference(u)) for u in (0.2, 0.4)]
    loops = [Loop(each) for each in [Scenario.make(line, "kinematic", method=k) for k in kinds]]
    assert [type(loop.follower.helm.method) for loop in loops] == kinds


@pytest.mark.parametrize(
    ("kind", "message"),
    [
        (method("Los", print), "a method called los is installed"),
        (method("Heading", print), "heading is a group of parameters"),
        (type("Idle", (Method,), {}), "define `steer`"),
        (Gains, "Gains is no method"),
    ],
)
def test_a_class_that_cannot_serve_is_refused(kind, message):
    with pytest.raises(InputError, match=message):
        Scenario.make("line", method=kind)


@pytest.mark.parametrize(("error", "steps"), [(KeyError, 1), (MethodError, 21)])
def test_a_method_that_raises_fails_the_run_with_its_traceback(line, capsys, error, steps):
    def steer(*_):
        raise error("no luck")

    summary = simulate(Scenario.make(line, method=method(f"Bad{steps}", steer))).summary
    assert not summary["completed"] and summary["fault"] == "method_failed"
    assert summary["fallbacks"] == steps
    assert error.__name__ in summary["reason"] and "test_python_methods.py:" in summary["reason"]
    assert 'raise error("no luck")' in capsys.readouterr().err


def test_a_method_may_now_and_then_have_no_answer(line):
    def steer(self, vehicle, track, dt):
        if 3 < track.closest.progress < 3.2:
            raise MethodError("no answer")
        return Reference(track.speed)

    summary = simulate(Scenario.make(line, "kinematic", method=method("Shy", steer))).summary
    assert summary["completed"] and summary["fallbacks"]


def test_a_sweep_fails_where_a_files_method_raises(line, mine, tmp_path, capsys):
    options = f"--method {mine} --vary mine.pace=0,1 --jobs 2 --no-report --out {tmp_path}/out"
    assert main(f"sweep {line} {options}".split()) == 1
    bad, good = csv.DictReader((tmp_path / "out" / "results.csv").open())
    assert "mine raised ZeroDivisionError" in bad["reason"] and "my_law.py:13" in bad["reason"]
    assert not good["reason"] and float(good["cross_track_rms_m"]) < 0.1


def test_a_comparison_goes_on_past_a_method_that_raises(line, mine, tmp_path, capsys):
    options = f"--method {mine},los --set mine.pace=0 --json --no-report --out {tmp_path}/out"
    assert main(f"compare {line} {options}".split()) == 1
    out, err = capsys.readouterr()
    found = json.loads(out)["comparisons"][0]["methods"]
    assert {name: each["completed"] for name, each in found.items()} == {"mine": False, "los": True}
    assert "Traceback" in err and "self.gains.pace" in err


@pytest.mark.parametrize(
    ("text", "message"),
    [(None, "no such Python file"), ("x = 1", "has no method"), ("def (", "SyntaxError")],
)
def test_a_file_with_no_method_is_refused(tmp_path, wakeline, text, message):
    if text:
        (tmp_path / "law.py").write_text(text)
    assert message in wakeline(f"sim line --method {tmp_path}/law.py", 2)


@pytest.mark.slow
def test_tune_searches_plain_gains_or_says_that_there_are_none(mine, tmp_path, capsys):
    trials = Trials(Scenario.make("line", "kinematic", method=AimAhead).vehicle, 0.8, 0.3, {})
    tuning = tune_method(trials, {}, "aim_ahead")
    assert tuning.changed and tuning.gains["aim_ahead.reach"] < 10
    options = f"--method {mine} --set mine.pace=1 --jobs 1 --out {tmp_path}/gains.yaml"
    main(f"tune --vehicle kinematic {options}".split())
    assert "none to search" in capsys.readouterr().out
