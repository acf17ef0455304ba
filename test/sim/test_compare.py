"""`wakeline compare`."""

import json

import numpy as np
import pytest

from wakeline_core.vehicle_file import load_vehicle
from wakeline_following.registry import suitable_methods
from wakeline_recorder.run_log import read_run
from wakeline_tools.cli import main


@pytest.fixture
def compare(tmp_path, capsys):
    def run(*arguments, status=0):
        assert main(["compare", *map(str, arguments), "--out", str(tmp_path / "out")]) == status
        return capsys.readouterr()

    return run


@pytest.fixture
def short(tmp_path):
    file = tmp_path / "short.yaml"
    file.write_text("format_version: 1\nname: <b>short\nsections:\n  - line: {to: [15, 0]}\n")
    return file


def test_one_table_one_report_and_a_log_of_each_method(compare, short, tmp_path):
    printed = compare(short, "--method", "3,aguiar", "--method", "los", "--start", "0,2,90").out
    rows = [line.split("|")[1:-1] for line in printed.splitlines() if line.startswith("|")][2:]
    assert [row[0].strip() for row in rows] == ["los", "aguiar"]
    page = (tmp_path / "out" / "report.html").read_text()
    assert page.count("<img") == 2 and "<b>short" not in page
    for method, rms, peak, converged, after, _, _, thrust, compute, _ in rows:
        track = read_run(tmp_path / "out" / method.strip()).track
        error = np.abs(track["cross_track"])
        assert float(rms) == pytest.approx(np.sqrt(np.mean(error**2)), abs=0.003)
        assert float(peak) == 2.0
        assert float(converged) == track["t"][np.argmax(error <= 0.5)]
        assert float(after) == pytest.approx(np.sqrt(np.mean(error[error <= 0.5] ** 2)), abs=0.003)
        forces = np.abs([track["thrust_0"], track["thrust_1"]])
        assert float(thrust) == pytest.approx(forces.mean(), abs=0.05) and float(compute) > 0
        assert f"<td>{rms.strip()}</td>" in page


@pytest.mark.parametrize("vehicle", ["medusa", "kinematic"])
def test_by_default_every_method_that_suits_the_vehicle_runs(compare, short, vehicle):
    summary = json.loads(compare(short, "--vehicle", vehicle, "--json", "--no-report").out)
    (methods,) = (each["methods"] for each in summary["comparisons"])
    assert list(methods) == suitable_methods(load_vehicle(vehicle))
    assert ("fully_actuated" in methods) == (vehicle == "kinematic")
    assert all(figures["methods"] == [name] for name, figures in methods.items())


def test_a_mission_that_is_not_completed_gives_status_1(compare, short, tmp_path):
    printed = compare(short, "--method", "los", "--fault", "nav_loss@5", status=1).out
    assert "not completed" in printed
    assert "los did not complete" in (tmp_path / "out" / "report.html").read_text()


@pytest.mark.parametrize("methods", ["los,lsos", "fully_actuated", ","])
def test_a_bad_method_is_refused_before_anything_runs(compare, tmp_path, methods):
    assert "method" in compare("line", "--method", methods, status=2).err
    assert not (tmp_path / "out").exists()


def test_a_heading_that_no_method_keeps_gives_a_warning(compare, short):
    said = compare(short, "--method", "los", "--heading", "0", "--no-report")
    assert "the heading is ignored" in said.err


def test_an_earlier_comparison_is_not_overwritten(compare, short):
    compare(short, "--method", "los", "--no-report")
    assert "already holds" in compare(short, "--method", "aguiar", status=2).err
