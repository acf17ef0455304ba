"""Methods from other packages: finding them, switching to them, and surviving their faults."""

import json
import os
import shutil
import subprocess
import sys
from math import inf, nan
from pathlib import Path

import pytest

from following import loop_for, start
from wakeline_core.errors import InputError
from wakeline_core.signals import Reference
from wakeline_core.vehicle_file import load_vehicle
from wakeline_following.registry import find_method

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "examples" / "pure_pursuit"


def python_with(site, *arguments):
    path = os.pathsep.join(filter(None, [str(site), os.environ.get("PYTHONPATH")]))
    command, env = [sys.executable, "-m", *map(str, arguments)], {**os.environ, "PYTHONPATH": path}
    return subprocess.run(command, env=env, capture_output=True, text=True, cwd=ROOT)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A folder into which pip has built and installed the example."""
    pytest.importorskip("hatchling", reason="hatchling builds the example without going online")
    folder = tmp_path_factory.mktemp("example")
    source = shutil.copytree(EXAMPLE, folder / "source")
    offline = "--no-index", "--no-build-isolation", "--disable-pip-version-check"
    done = python_with(folder, "pip", "install", *offline, "--target", folder / "site", source)
    assert done.returncode == 0, done.stderr
    return folder / "site"


def test_the_example_installs_takes_its_gain_and_is_switched_to(site, tmp_path):
    options = "--switch", "30:pure_pursuit", "--set", "pure_pursuit.reach=2.5", "--no-report"
    done = python_with(site, "wakeline_tools", "sim", "lawnmower", *options, "--out", tmp_path)
    assert done.returncode == 0, done.stderr
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary["methods"][1:] == ["pure_pursuit"] and summary["fallbacks"] == 0
    assert summary["parameters"]["pure_pursuit"] == {"reach": 2.5}
    assert summary["cross_track_rms_m"] < 0.1


@pytest.mark.slow
def test_the_example_keeps_the_contract(site):
    contract = "test/sim/test_method_contract.py"
    done = python_with(site, "pytest", contract, "-k", "pure_pursuit", "-pno:cacheprovider")
    assert done.returncode == 0, done.stdout


def test_the_manual_shows_the_example_as_it_is():
    source = (EXAMPLE / "wakeline_pure_pursuit" / "__init__.py").read_text()
    assert source in (ROOT / "docs" / "methods.md").read_text()


def test_a_method_that_does_not_load_is_named_and_the_others_still_run(tmp_path):
    record = tmp_path / "faulty-1.0.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: faulty\nVersion: 1.0\n")
    (record / "entry_points.txt").write_text("[wakeline.methods]\nfaulty = absent:Faulty\n")
    listed = python_with(tmp_path, "wakeline_tools", "methods")
    assert listed.returncode == 0 and "samson" in listed.stdout
    assert "absent:Faulty does not load" in listed.stdout
    refused = python_with(tmp_path, "wakeline_tools", "sim", "line", "--method", "faulty")
    assert refused.returncode == 2 and "No module named 'absent'" in refused.stderr


@pytest.mark.parametrize(("wanted", "name"), [("1", "samson"), ("7", "nmpc_body"), (" LOS", "los")])
def test_a_method_is_found_by_its_number_or_its_name(wanted, name):
    assert find_method(wanted, load_vehicle("medusa"))[0] == name


@pytest.mark.parametrize("wanted", ["fully_actuated", "8", "lso", ""])
def test_an_unsuitable_or_unknown_method_is_refused_with_the_valid_ones(wanted):
    loop = loop_for("line", "aguiar")
    with pytest.raises(InputError, match="samson, lapierre, los"):
        loop.follower.set_method(wanted)
    assert loop.tick().method == "aguiar"


@pytest.mark.parametrize(
    "steer",
    [
        lambda *_: 1 / 0,
        lambda *_: Reference(0.5, nan),
        lambda *_: Reference(0.5, heading=inf),
        lambda *_: None,
    ],
    ids=["raises", "nan", "infinite", "nothing"],
)
def test_when_a_method_fails_line_of_sight_steers_and_the_status_says_so(steer, monkeypatch):
    loop = loop_for("line", "lapierre", start(0, 5, 90))
    loop.run_for(2)  # It is turning hard, so the old thrust would take it round in circles.
    with monkeypatch.context() as patch:
        patch.setattr(loop.follower.helm.method, "steer", steer)
        status = loop.run_for(40)
    assert status.fallbacks == 400 and "lapierre failed" in status.reason
    assert abs(status.cross_track) < 0.05
    status = loop.run_for(10)
    assert (status.fallbacks, status.reason) == (400, "")
    assert abs(status.cross_track) < 0.05
