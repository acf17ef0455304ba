"""The manifests tell the truth, and every way of installing gives a working product."""

import ast
import configparser
import json
import os
import shutil
import sys
import zipfile
from importlib import import_module, metadata
from xml.etree import ElementTree

import pytest

from checkouts import BASE_PYTHON, ROOT, copy_checkout, plain_env, run
from wakeline_bringup.stages import STAGES
from wakeline_tools.cli import main

PACKAGES = sorted(path.parent for path in ROOT.glob("src/*/package.xml"))
PYTHON_PACKAGES = [package for package in PACKAGES if (package / "setup.py").exists()]
NAMED_OTHERWISE = {"mpl_toolkits": "python3-matplotlib", "PIL": "python3-pil", "shapefile": "pyshp"}
ENOUGH_FOR_THE_PAPER = {"casadi", "numpy", "scipy", "yaml"}
WITHOUT = """
import sys
sys.modules.update(dict.fromkeys(sys.argv[1:]))  # Importing any of them now fails.
from wakeline_bringup.loop import simulate
from wakeline_bringup.scenario import Scenario
from wakeline_paths.formats.sketch import mission_from_waypoints

for method in [*"1234567", "fully_actuated"]:
    vehicle = "medusa_vector" if method == "fully_actuated" else "medusa"
    line = mission_from_waypoints([(0, 0), (4, 0)])
    assert simulate(Scenario.make(line, vehicle, {"follower.method": method})).summary["completed"]
"""


def each(packages):
    return pytest.mark.parametrize("package", packages, ids=lambda package: package.name)


def setup_cfg(package):
    parser = configparser.ConfigParser()
    parser.read(package / "setup.cfg")
    return parser


def entry_points(package):
    """{(group, name, target)} as colcon installs them."""
    parser, section = setup_cfg(package), "options.entry_points"
    groups = parser[section] if section in parser else {}  # noqa: SIM401
    lines = [(group, line) for group in groups for line in groups[group].strip().splitlines()]
    return {(group, *map(str.strip, line.split("="))) for group, line in lines}


def imported_modules(package):
    launch_files = (package / "launch").glob("*.py")
    for source in [*(package / package.name).rglob("*.py"), *launch_files]:
        for node in ast.walk(ast.parse(source.read_text())):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.level == 0:
                yield node.module.partition(".")[0]


def assert_completes_the_lawnmower(out, *wakeline, env=None):
    run(*wakeline, "sim", "lawnmower", "--out", out, env=env, cwd=out.parent)
    assert json.loads((out / "summary.json").read_text())["completed"]
    assert (out / "report.html").exists()


def test_the_wheel_and_the_packages_offer_the_same_entry_points():
    wheel = {(e.group, e.name, e.value) for e in metadata.distribution("wakeline").entry_points}
    offered = set().union(*map(entry_points, PYTHON_PACKAGES))
    nodes = {e for e in offered if e[0] == "console_scripts" and e[1] != "wakeline"}
    assert wheel == offered - nodes


@each([package for package in PYTHON_PACKAGES if entry_points(package)])
def test_every_entry_point_leads_somewhere(package):
    pytest.importorskip("rclpy")
    for _, _, target in entry_points(package):
        module, name = target.split(":")
        assert callable(getattr(import_module(module), name))


@each(PACKAGES)
def test_every_package_has_the_version_of_the_wheel(package):
    version = metadata.version("wakeline")
    assert ElementTree.parse(package / "package.xml").findtext("version") == version
    assert setup_cfg(package).get("metadata", "version", fallback=version) == version


def test_the_command_prints_the_version_of_the_wheel(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"wakeline {metadata.version('wakeline')}\n"


@each(PYTHON_PACKAGES)
def test_package_xml_declares_what_the_code_imports(package):
    manifest = ElementTree.parse(package / "package.xml").getroot()
    tags = "depend", "exec_depend", "pip_depend"
    declared = {element.text for element in manifest.iter() if element.tag in tags}
    needed = {*imported_modules(package)} - sys.stdlib_module_names - {package.name}
    missing = {
        name
        for name in needed
        if not {
            name,
            f"python3-{name}",
            f"{name}-pip",
            f"python3-{name}-pip",
            NAMED_OTHERWISE.get(name),
        }
        & declared
    }
    assert not missing, f"add an <exec_depend> for each to {package.name}/package.xml"


@each(PACKAGES)
@pytest.mark.filterwarnings("ignore::DeprecationWarning")  # From within catkin_pkg.
def test_plain_rosdep_needs_no_pip(package):
    """From Python 3.11 on, rosdep refuses a pip key unless it may break the system's packages."""
    manifests = pytest.importorskip("catkin_pkg.package", reason="comes with colcon")
    manifest = manifests.parse_package(str(package))
    manifest.evaluate_conditions({})
    wanted = [*manifest.build_depends, *manifest.exec_depends, *manifest.test_depends]
    assert not [each.name for each in wanted if each.evaluated_condition and "-pip" in each.name]


@pytest.mark.slow
def test_the_paper_s_methods_need_none_of_the_optional_libraries():
    imported = {name for package in PYTHON_PACKAGES for name in imported_modules(package)}
    others = imported - sys.stdlib_module_names - ENOUGH_FOR_THE_PAPER
    blocked = {name for name in others if not name.startswith("wakeline_")}
    assert {"aiohttp", "pmtiles", "pymavlink", "rosbags", "shapefile"} <= blocked
    run(sys.executable, "-c", WITHOUT, *blocked, env=dict(os.environ))


def test_bringup_depends_on_every_package_whose_stages_it_starts():
    manifest = ElementTree.parse(ROOT / "src/wakeline_bringup/package.xml")
    declared = {element.text for element in manifest.findall("exec_depend")}
    # The console is optional, and itself depends on wakeline_bringup.
    assert {stage.package for stage in STAGES.values()} - declared == {"wakeline_console"}


@pytest.mark.slow
def test_a_wheel_installs_and_simulates_without_the_checkout(tmp_path):
    checkout = copy_checkout(tmp_path / "checkout")
    run(BASE_PYTHON, "-m", "venv", tmp_path / "venv")
    pip = tmp_path / "venv/bin/pip"
    run(pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, checkout)
    shutil.rmtree(checkout)
    [wheel] = tmp_path.glob("wakeline-*-py3-none-any.whl")
    with zipfile.ZipFile(wheel) as archive:
        names = archive.namelist()
    assert {f"{package.name}/py.typed" for package in PYTHON_PACKAGES} <= {*names}
    assert all(name.startswith("wakeline") for name in names)

    run(pip, "install", "--no-compile", wheel)
    assert_completes_the_lawnmower(tmp_path / "out", tmp_path / "venv/bin/wakeline")


@pytest.mark.slow
def test_a_git_url_installs_and_simulates_without_the_checkout(tmp_path):
    checkout = copy_checkout(tmp_path / "checkout")
    git = ("git", "-C", checkout, "-c", "user.name=test", "-c", "user.email=test@example.invalid")
    run(*git, "init")
    run(*git, "add", ".")
    run(*git, "commit", "--no-verify", "--no-gpg-sign", "--message", "Everything")
    run(BASE_PYTHON, "-m", "venv", tmp_path / "venv")
    run(tmp_path / "venv/bin/pip", "install", "--no-compile", f"git+{checkout.as_uri()}")
    shutil.rmtree(checkout)
    assert_completes_the_lawnmower(tmp_path / "out", tmp_path / "venv/bin/wakeline")


@pytest.mark.slow
def test_a_plain_colcon_build_works_without_the_sources(tmp_path):
    pytest.importorskip("rclpy")
    ours = tuple(str(path) for path in ROOT.glob(".wakeline/*/*") if path.name != "venv")
    underlay = {
        name: os.pathsep.join(e for e in value.split(os.pathsep) if not e.startswith(ours))
        for name, value in os.environ.items()
        if name.endswith("PATH") or name.startswith("ROS_")
    }
    env = plain_env(**underlay)
    checkout = copy_checkout(tmp_path / "checkout")
    install = tmp_path / "install"
    run(sys.executable, "-m", "colcon", "build", "--install-base", install, env=env, cwd=checkout)
    shutil.rmtree(checkout)

    sourced = ("bash", "-c", f'. {install}/local_setup.bash && exec "$@"', "bash")
    # This Python could fall back on the original checkout, so ask where each package is.
    for package in PYTHON_PACKAGES:
        where = f"import {package.name} as package; print(package.__file__)"
        assert run(*sourced, sys.executable, "-c", where, env=env).stdout.startswith(str(install))
        for _, name, _ in (e for e in entry_points(package) if e[0] == "console_scripts"):
            folder = "bin" if name == "wakeline" else f"lib/{package.name}"
            assert os.access(install / package.name / folder / name, os.X_OK)
    assert run(*sourced, "which", "wakeline", env=env).stdout.startswith(str(install))
    share = install / "wakeline_bringup/share/wakeline_bringup"
    for file in [*ROOT.glob("launch/*.py"), *ROOT.glob("config/**/*.yaml")]:
        assert (share / file.relative_to(ROOT)).read_bytes() == file.read_bytes()
    assert_completes_the_lawnmower(tmp_path / "out", *sourced, "wakeline", env=env)
