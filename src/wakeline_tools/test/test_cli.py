"""The commands that need no ROS, as a user types them."""

import csv
import json
from importlib import import_module
from math import sqrt

import pytest

from wakeline_bringup.settings import parameter_groups
from wakeline_tools import commands
from wakeline_tools.cli import main, modules_of

HEAD = "format_version: 1\n"
SHORT = HEAD + "waypoints: [[0, 0], [8, 0]]\n"


@pytest.fixture(autouse=True)
def in_a_fresh_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "short.yaml").write_text(SHORT)


def rows_of(folder):
    with (folder / "track.csv").open() as file:
        return list(csv.DictReader(file))


def test_sim_leaves_a_log_a_summary_and_a_report(tmp_path, capsys):
    assert main(["sim", "lawnmower", "--current", "-0.2,0.1", "--switch", "100:3"]) == 0
    [folder] = (tmp_path / "runs").iterdir()
    assert folder.name.endswith("-lawnmower")
    rows, summary = rows_of(folder), json.loads((folder / "summary.json").read_text())
    promised = "t east north heading_deg surge sway cross_track along_track heading_error_deg "
    promised += "progress method state current_east current_north thrust_0 thrust_1"
    assert set(promised.split()) <= rows[0].keys()
    assert (rows[999]["method"], rows[1000]["method"]) == (summary["method"], "los")
    last = {name: float(rows[-1][name]) for name in ("east", "north", "heading_deg", "progress")}
    assert (last["east"], last["north"]) == pytest.approx((40, -40), abs=0.2)
    assert last["progress"] == pytest.approx(142.83, abs=0.01)
    assert float(rows[-1]["current_east"]) == pytest.approx(-0.2, abs=0.01)

    errors = [float(row["cross_track"]) for row in rows if row["state"] == "following"]
    assert summary["cross_track_rms_m"] == pytest.approx(
        sqrt(sum(e * e for e in errors) / len(errors)), abs=1e-4
    )
    assert summary["duration_s"] == pytest.approx(142.83 / 0.5, rel=0.02)
    assert (summary["format_version"], summary["completed"]) == (1, True)
    assert "completed" in capsys.readouterr().out

    page = (folder / "report.html").read_text()
    assert page.count('src="data:image/svg+xml') == 3
    assert "http" not in page.replace("http-equiv", "")


def test_a_run_can_be_repeated_from_its_folder(tmp_path):
    options = "--seed 3 --sensors gnss --mismatch mass=1.2 --start -1,2,30 --set los.lookahead=3"
    main(["sim", "short.yaml", "--method", "los", *options.split(), "--no-report", "--out", "a"])
    summary = json.loads((tmp_path / "a/summary.json").read_text())
    again = [f"a/{summary['mission_file']}", "--vehicle", f"a/{summary['vehicle_file']}"]
    for group, values in summary["parameters"].items():
        again += [f"--set={group}.{name}={value}" for name, value in values.items()]
    main(["sim", *again, "--no-report", "--out", "b"])
    assert rows_of(tmp_path / "a") == rows_of(tmp_path / "b")
    first = rows_of(tmp_path / "a")[0]
    assert [float(first[name]) for name in ("east", "north", "heading_deg")] == [-1, 2, 30]
    assert float(first["cross_track"]) == pytest.approx(sqrt(5), abs=1e-3)  # To port.


def test_an_earlier_run_is_never_overwritten(tmp_path, capsys):
    words = ["sim", "short.yaml", "--no-report"]
    assert [main(words), main(words), main([*words, "--out", "a"])] == [0, 0, 0]
    assert len(list((tmp_path / "runs").iterdir())) == 2
    assert main([*words, "--out", "a"]) == 2
    assert "already holds a run" in capsys.readouterr().err


def test_a_run_that_cannot_finish_gives_status_1_and_the_reason(tmp_path, capsys):
    blind = "--fault", "nav_loss@3", "--set", "navigation.blind_time=0"
    assert main(["sim", "short.yaml", *blind, "--out", "a"]) == 1
    assert "no navigation" in capsys.readouterr().out
    assert "no navigation" in (tmp_path / "a/report.html").read_text()
    assert float(rows_of(tmp_path / "a")[-1]["t"]) > 30


def test_a_name_from_a_file_stays_plain_text(tmp_path, capsys):
    (tmp_path / "odd.yaml").write_text(SHORT + 'name: "<script>$x_{$ \\e[31m [bold]../é"\n')
    assert main(["sim", "odd.yaml"]) == 0
    [folder] = (tmp_path / "runs").iterdir()
    assert "<script>" not in (folder / "report.html").read_text(encoding="utf-8")
    assert "\x1b" not in capsys.readouterr().out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("simm lawnmower", "did you mean 'sim'"),
        ("test", "./wakeline"),
        ("sim lawnmover", "did you mean 'lawnmower'"),
        ("sim nowhere.yaml", "nowhere.yaml: cannot be read"),
        ("sim line --method aguair", "did you mean 'aguiar'"),
        ("sim line --method fully_actuated", "push sideways"),
        ("sim line --vehicle short.yaml", "short.yaml:2"),
        ("sim line --speed 0", "--speed must be above 0"),
        ("sim line --speed -1", "--speed"),
        ("sim line --speed nan", "--speed"),
        ("sim line --current 0.2", "--current: write EAST,NORTH"),
        ("sim line --start 1,2", "--start: write EAST,NORTH,HEADING_DEG"),
        ("sim line --start 5000,0,0", "from the vehicle"),
        ("sim line --heading north", "heading"),
        ("sim line --switch los", "--switch"),
        ("sim line --switch 5:nobody", "unknown method"),
        ("sim line --sensors good", "perfect, rtk, gnss"),
        ("sim line --mismatch weight=2", "--mismatch"),
        ("sim line --mismatch mass=0", "--mismatch"),
        ("sim line --fault nav_loss", "KIND@T"),
        ("sim line --seed 1.5", "whole number"),
        ("sim line --set los.lookahed=3", "did you mean 'lookahead'"),
        ("sim line --set los.lookahead=-3", "above 0"),
        ("sim line --set lookahead", "KEY=VALUE"),
        ("sim line --gains short.yaml", "short.yaml:2"),
        ("sim line --out short.yaml/a", "cannot write"),
        ("run line --speedup 0", "--speedup"),
        ("run line --namespace 2-boats", "namespace"),
        ("report .", "give a run's folder"),
        ("bench nothing", "unknown benchmark"),
        ("parameters lso", "did you mean 'los'"),
    ],
)
def test_bad_options_give_status_2_and_the_cause_and_leave_nothing(
    words, message, tmp_path, capsys
):
    assert main(words.split()) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "runs").exists()


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [
        (HEAD + "sectons: []\n", "bad.yaml:2", "did you mean 'sections'"),
        (HEAD + "sections:\n  - arc: {radius: -3, turn_deg: 90}\n", "bad.yaml:3", "radius"),
        (HEAD + "sections:\n  - line: {length: .nan}\n", "bad.yaml:3", "length"),
        ("", "bad.yaml", "empty"),
    ],
)
def test_a_bad_mission_is_refused_with_its_place_and_cause(text, place, cause, tmp_path, capsys):
    (tmp_path / "bad.yaml").write_text(text)
    for command in ("sim", "run", "check"):
        assert main([command, "bad.yaml"]) == 2
        error = capsys.readouterr().err
        assert place in error
        assert cause in error


@pytest.mark.parametrize("name", modules_of(commands))
def test_every_command_has_help(name, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([name, "--help"])
    first_words = import_module(f"{commands.__name__}.{name}").__doc__.split()[:3]
    assert " ".join(first_words) in capsys.readouterr().out


@pytest.mark.parametrize("command", [[], ["sim"], ["ctl", "start"]], ids=str)
def test_help_as_a_command_says_what_the_option_does(command, capsys):
    said = []
    for words in (["help", *command], [*command, "--help"]):
        with pytest.raises(SystemExit, match="0"):
            main(words)
        said.append(capsys.readouterr().out)
    assert said[0] == said[1] and said[0].startswith("usage: wakeline")


def test_help_on_a_misspelt_command_suggests_the_right_one(capsys):
    assert main(["help", "smi"]) == 2
    assert "sim" in capsys.readouterr().err


def test_methods_and_parameters_are_listed(capsys):
    assert [main(["methods"]), main(["parameters"])] == [0, 0]
    listed = capsys.readouterr().out
    assert "3  los " in listed
    for group, kind in parameter_groups().items():
        assert all(f"`{group}.{name}`" in listed for name in kind.specs())
