"""Plants from other packages: finding them, running on them, and surviving their faults."""

import json
import subprocess
import sys
from math import nan

import pytest

from checkouts import ROOT
from wakeline_bringup import graph
from wakeline_bringup.loop import simulate
from wakeline_bringup.scenario import Scenario
from wakeline_core.errors import InputError
from wakeline_core.signals import Odometry
from wakeline_gazebo.classic.plant import GazeboPlant
from wakeline_recorder.run_log import read_run
from wakeline_sim.plant import PlantError
from wakeline_sim.registry import find_plant
from wakeline_tools.cli import main

EXAMPLE = ROOT / "examples" / "nomoto"
FAULTY = """
from wakeline_sim.plant import PlantError
from wakeline_sim.simulator import built_in_plant

class Leaky:
    def __init__(self, vehicle, options):
        self.truth, self.steps = built_in_plant(vehicle, options).truth, 0
    def advance(self, drive, dt):
        self.steps += 1
        if self.steps == 20:
            raise PlantError("the boat has sunk")
    def close(self):
        pass

class Hollow:
    def __init__(self, vehicle, options):
        self.truth = None
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A folder with the example as pip installs it, and a package of faulty plants."""
    pytest.importorskip("hatchling", reason="hatchling builds the example without going online")
    folder = tmp_path_factory.mktemp("site")
    offline = "--no-index", "--no-build-isolation", "--disable-pip-version-check"
    install = sys.executable, "-m", "pip", "install", *offline, "--target", folder, EXAMPLE
    subprocess.run(install, check=True, capture_output=True)
    (folder / "faulty_plants.py").write_text(FAULTY)
    record = folder / "faulty_plants-1.0.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: faulty-plants\nVersion: 1.0\n")
    (record / "entry_points.txt").write_text(
        "[wakeline.plants]\nleaky = faulty_plants:Leaky\nhollow = faulty_plants:Hollow\n"
        "absent = no_such_module:Plant\n"
    )
    return folder


@pytest.fixture
def sim(site, monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(site)
    return lambda *words: main(["sim", *words, "--no-report", "--out", str(tmp_path / "run")])


def test_the_example_installs_and_it_is_what_moves_the_vehicle(sim, tmp_path):
    assert sim("lawnmower", "--plant", "nomoto") == 0
    run = read_run(tmp_path / "run")
    assert run.summary["parameters"]["sim"]["plant"] == "nomoto"
    assert run.summary["cross_track_rms_m"] < 0.05
    assert abs(run.track["sway"]).max() == 0  # The built-in hull slips in every turn.


def test_the_manual_shows_the_example_as_it_is():
    source = (EXAMPLE / "wakeline_nomoto" / "__init__.py").read_text()
    assert source in (ROOT / "docs" / "plants.md").read_text()


def test_gazebo_is_found_as_any_other_plant_is():
    assert find_plant("gazebo") is GazeboPlant


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["nomotto"], "nomoto"),
        (["absent"], "No module named 'no_such_module'"),
        (["hollow"], "it has no advance or close"),
        (["nomoto", "--weather", "ordinary"], "bear(load)"),
    ],
)
def test_a_plant_that_cannot_run_is_refused_with_the_cause(sim, capsys, words, cause):
    assert sim("line", "--plant", *words) == 2
    assert cause in capsys.readouterr().err


def test_a_plant_that_fails_leaves_its_reason_and_the_log_so_far(sim, capsys, tmp_path):
    assert sim("line", "--plant", "leaky") == 1
    assert "the boat has sunk" in capsys.readouterr().err
    summary = json.loads((tmp_path / "run" / "summary.json").read_text())
    assert (summary["reason"], summary["duration_s"]) == ("the boat has sunk", 1.9)


def test_a_plant_that_diverges_is_named_as_the_cause_and_closed():
    class Diverging:
        truth, closed = Odometry(0, 0, 0, 0, 0, 0), False

        def advance(self, drive, dt):
            self.truth = self.truth._replace(east=nan)

        def close(self):
            self.closed = True

    plant = Diverging()
    with pytest.raises(PlantError, match=r"diverged at 0\.1 s"):
        simulate(Scenario.make("line"), make_plant=lambda *_: plant)
    assert plant.closed


def test_gazebo_and_another_plant_are_refused_together(site, monkeypatch):
    monkeypatch.syspath_prepend(site)
    scenario = Scenario.make("line", settings={"sim.plant": "nomoto"})
    with pytest.raises(InputError, match="cannot both"):
        graph.simulation(scenario, mission="line", vehicle="medusa", sim="gazebo")
