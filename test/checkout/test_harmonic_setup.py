"""Finding and installing Harmonic, short of the download, which .ci/harmonic does for real."""

import shutil

import pytest

from checkouts import ROOT
from real_gazebo import needs_harmonic
from wakeline_bringup import graph
from wakeline_bringup.scenario import Scenario
from wakeline_core.errors import InputError
from wakeline_gazebo.harmonic.installation import cache_folder, find_harmonic
from wakeline_gazebo.harmonic.plant import HarmonicPlant
from wakeline_sim.registry import find_plant

with pytest.MonkeyPatch.context() as patch:
    patch.syspath_prepend(ROOT)
    from launcher import harmonic
    from launcher.state import SetupError, Shared


@pytest.fixture
def bare(tmp_path, monkeypatch):
    """The environment of a computer with no programs and an empty cache."""
    env = {"PATH": str(tmp_path), "XDG_CACHE_HOME": str(tmp_path)}
    for name, value in env.items():
        monkeypatch.setenv(name, value)
    return env


def checked(world="", sim="harmonic", **settings):
    return graph.checked_scene(Scenario.make("line", "medusa", settings), sim, world, False)


def test_without_an_installer_the_set_up_says_how_to_get_one(bare):
    with pytest.raises(SetupError, match=r"micromamba, mamba or conda.*Miniforge|only on Linux"):
        harmonic.install(bare)


def test_without_harmonic_a_run_is_refused_with_the_command_that_installs_it(bare):
    with pytest.raises(InputError, match=r"\./wakeline setup harmonic"):
        checked()


def test_a_failed_set_up_leaves_nothing_that_passes_for_harmonic(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    failing = {"PATH": "", "XDG_CACHE_HOME": str(tmp_path), "MAMBA_EXE": shutil.which("false")}
    assert Shared(failing, "harmonic").folder == cache_folder()
    (half := cache_folder() / "env/bin/gz").parent.mkdir(parents=True)
    half.touch()
    monkeypatch.setenv("PATH", "")
    with pytest.raises(InputError, match="Harmonic was not found"):
        find_harmonic()
    with pytest.raises(SetupError, match=r"could not be installed|GB free"):
        harmonic.install(failing)
    assert not half.exists()


@needs_harmonic
def test_a_harmonic_on_the_path_is_used_and_nothing_is_installed(tmp_path, monkeypatch):
    prefix = find_harmonic().prefix
    env = {"PATH": f"{prefix}/bin:/usr/bin:/bin", "XDG_CACHE_HOME": str(tmp_path)}
    for name, value in env.items():
        monkeypatch.setenv(name, value)
    found = find_harmonic()
    assert (found.prefix, found.version[:2], found.private) == (prefix.resolve(), "8.", False)
    harmonic.install(env)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("<include><uri> https://models.invalid/pier</uri></include>", "would be downloaded"),
        ("<plugin name='gz::sim::systems::Buoyancy' filename='b'/>", "<enable>"),
    ],
)
def test_a_world_that_would_go_online_or_lift_the_hull_twice_is_refused(content, cause, tmp_path):
    (file := tmp_path / "my.world").write_text(f"<sdf><world name='w'>{content}</world></sdf>")
    with pytest.raises(InputError, match=f"my.world: .*{cause}"):
        checked(str(file))


def test_harmonic_is_a_plant_and_does_not_share_the_vehicle_with_gazebo_11():
    assert find_plant("harmonic") is HarmonicPlant
    with pytest.raises(InputError, match="cannot both move the vehicle"):
        checked(sim="gazebo", **{"sim.plant": "harmonic"})
