"""Which package may import which. docs/architecture.md draws the same layers."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from xml.etree import ElementTree

import pytest

from checkouts import ROOT

CONTROL = {"paths", "navigation", "current", "following", "control"}
PLANTS = {"sim", "gazebo"}
STAGES = CONTROL | PLANTS | {"recorder", "onboard"}
MAY_IMPORT = {
    "core": set(),
    "paths": set(),
    "navigation": set(),
    "control": set(),
    "sim": set(),
    "current": {"navigation"},
    "following": {"paths"},
    "recorder": {"paths"},
    "onboard": {"navigation"},
    "gazebo": {"sim"},
    "bringup": STAGES,
    "studies": STAGES | {"bringup"},
    "console": CONTROL | {"recorder", "bringup"},
    "tools": STAGES | {"bringup", "studies"},
}
"""Besides `core` and `msgs`, which are open to all."""
PACKAGES = sorted(path.parent.name for path in ROOT.glob("src/*/wakeline_*/__init__.py"))


def imports(file):
    """Every module that a file imports, also inside functions."""
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{file}: relative imports would hide from this test"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def short(module):
    return module.partition(".")[0].removeprefix("wakeline_")


def test_the_table_has_no_cycle_and_nothing_rests_on_the_command_line():
    assert set(TopologicalSorter(MAY_IMPORT).static_order()) == set(map(short, PACKAGES))
    assert not any("tools" in allowed for allowed in MAY_IMPORT.values())


@pytest.mark.parametrize("package", PACKAGES)
def test_a_package_imports_and_depends_on_only_those_below_it(package):
    allowed = MAY_IMPORT[short(package)] | {"core", "msgs", short(package)}
    folder = ROOT / "src" / package
    uses = [(file, name) for file in (folder / package).rglob("*.py") for name in imports(file)]
    manifest = ElementTree.parse(folder / "package.xml").getroot()
    uses += [("package.xml", e.text) for e in manifest if e.tag in ("depend", "exec_depend")]
    ours = [(place, name) for place, name in uses if name.startswith("wakeline_")]
    assert [(str(place), name) for place, name in ours if short(name) not in allowed] == []


def test_the_geometry_of_paths_knows_nothing_of_planning_or_files():
    files = (ROOT / "src/wakeline_paths/wakeline_paths/geometry").glob("*.py")
    own = {name for file in files for name in imports(file) if short(name) == "paths"}
    assert {name.split(".")[1] for name in own} == {"geometry"}


def test_the_loop_runs_where_ros_cannot_be_imported():
    program = """
import sys
sys.modules.update(rclpy=None, wakeline_msgs=None)
from wakeline_bringup.loop import Loop
from wakeline_bringup.scenario import Scenario
print(Loop(Scenario.make("line", "medusa_vector")).run_for(5).state)
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.stdout == "following\n", done.stderr
