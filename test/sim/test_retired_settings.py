"""A retired setting is passed over in a stored file, and refused where it is typed."""

import pytest

from wakeline_bringup.scenario import Scenario
from wakeline_bringup.settings import from_gain_file, parameter_groups
from wakeline_core import files, retired
from wakeline_core.errors import InputError
from wakeline_core.vehicle_file import load_vehicle
from wakeline_tools.cli import main

GONE = {"los.old_gain": "3", "mission.survey_course_deg": "-1.0"}


@pytest.fixture(autouse=True)
def a_retired_gain(monkeypatch):
    monkeypatch.setitem(retired.RETIRED, "los.old_gain", "it did nothing")


@pytest.mark.parametrize("key", GONE)
def test_a_gain_file_that_names_one_opens_with_a_warning(key, tmp_path, capsys):
    file = tmp_path / "gains.yaml"
    file.write_text(f"format_version: 1\ngains:\n  {key}: {GONE[key]}\n  los.lookahead: 3\n")
    assert from_gain_file(str(file)) == {"los.lookahead": 3}
    said = capsys.readouterr().err
    assert f"warning: {file}:3: {key}" in said and "is retired" in said


@pytest.mark.parametrize("key", GONE)
def test_a_vehicle_file_that_names_one_is_warned_of_once_and_runs(key, tmp_path, capsys):
    file = tmp_path / "boat.yaml"
    gains = f"\ngains: {{{key}: {GONE[key]}, los.lookahead: 3}}\n"
    file.write_bytes(files.find("vehicle", "kinematic").content + gains.encode())
    for _ in range(2):
        used = Scenario.make("line", str(file), {"follower.method": "los"}).about()["parameters"]
    assert (used["los"]["lookahead"], used["mission"]["survey_course_deg"]) == (3, -2)
    assert capsys.readouterr().err.count("is retired") == 1


@pytest.mark.parametrize("key", GONE)
def test_one_that_is_typed_is_refused(key, capsys):
    assert main(["check", "line", "--set", f"{key}={GONE[key]}"]) == 2
    assert "is retired" in capsys.readouterr().err
    group = key.partition(".")[0]
    with pytest.raises(InputError, match="is retired"):
        parameter_groups()[group].configured(group, load_vehicle("medusa"), {key: GONE[key]})


def test_other_values_of_a_parameter_that_has_stayed_are_taken():
    scenario = Scenario.make("line", "medusa", {"mission.survey_course_deg": 1})
    assert scenario.about()["parameters"]["mission"]["survey_course_deg"] == 1
