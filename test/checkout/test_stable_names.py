"""All that docs/architecture.md calls stable is there, and includes all that was released."""

import os
import re
from importlib import import_module
from inspect import signature
from operator import attrgetter
from pathlib import Path

import pytest

from checkouts import ROOT
from wakeline_bringup.stages import STAGES

RELEASED_NAMES = {
    "wakeline_following": "Method MethodError Track",
    "wakeline_core.signals": (
        "LONGEST_STEP Odometry WaterVelocity VehicleState Reference Wrench Thrust Status State"
    ),
    "wakeline_core.geometry": "wrap from_compass to_compass into_frame out_of_frame clamp",
    "wakeline_core.errors": "InputError unknown",
    "wakeline_core.parameters": "Parameters parameter",
    "wakeline_core.vehicle_file": "load_vehicle",
    "wakeline_bringup.scenario": "Scenario.make",
    "wakeline_bringup.loop": "simulate Result",
    "wakeline_recorder.run_log": "read_run Run",
    "wakeline_gazebo.classic.plant": "GazeboPlant",
    "wakeline_studies.benchmarks.onboard": "measure show",
}
RELEASED_EXECUTABLES = {
    "wakeline_bringup": "host",
    "wakeline_console": "console",
    "wakeline_control": "speed_loop sway_loop heading_loop yaw_rate_loop allocator",
    "wakeline_current": "current_estimator",
    "wakeline_following": "display follower",
    "wakeline_gazebo": "bridge",
    "wakeline_onboard": "bag_recorder mission_server outputs watchdog",
    "wakeline_navigation": "navigation_filter",
    "wakeline_paths": "paths",
    "wakeline_recorder": "recorder",
    "wakeline_sim": "simulator",
}
FIXED_FIELDS = {
    ("wakeline_core.signals", "Odometry"): "east north heading surge sway yaw_rate",
    ("wakeline_sim.plant", "Drive"): "commands reference current_east current_north",
}
RELEASED_ARGUMENTS = {
    ("wakeline_core.signals", "VehicleState"): (
        "east north heading surge sway yaw_rate current_east current_north fault"
    ),
    ("wakeline_core.signals", "Reference"): "surge yaw_rate heading sway",
    ("wakeline_bringup.loop", "simulate"): "scenario out watch make_plant",
    ("wakeline_bringup.scenario", "Scenario.make"): "mission vehicle settings switches",
    ("wakeline_gazebo.classic.plant", "GazeboPlant"): "vehicle options world gui listen",
}


def pairs(table):
    return [(place, name) for place, names in table.items() for name in names.split()]


def listed(heading):
    """The table under a heading: each name in its second column, with the first column's."""
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    section = page.partition(f"### {heading}\n")[2].partition("\n#")[0]
    rows = re.findall(r"^\| `([\w.]+)` \|([^|]*)\|", section, re.MULTILINE)
    return [(place, name) for place, cell in rows for name in re.findall(r"`([\w.]+)`", cell)]


def find(module, name):
    return attrgetter(name)(import_module(module))


NAMES = listed("Python names")


def test_the_list_includes_all_that_was_released():
    assert set(pairs(RELEASED_NAMES)) <= set(NAMES)
    assert set(pairs(RELEASED_EXECUTABLES)) <= set(listed("Executables"))


@pytest.mark.parametrize(("module", "name"), NAMES)
def test_a_stable_name_can_be_imported(module, name):
    assert find(module, name) is not None


@pytest.mark.parametrize(("what", "fields"), FIXED_FIELDS.items())
def test_what_users_unpack_by_position_keeps_its_fields(what, fields):
    assert list(find(*what)._fields) == fields.split()


@pytest.mark.parametrize(("what", "arguments"), RELEASED_ARGUMENTS.items())
def test_released_arguments_keep_their_names_and_order(what, arguments):
    names = arguments.split()
    assert list(signature(find(*what)).parameters)[: len(names)] == names


def test_every_name_that_the_manual_and_the_examples_import_is_stable():
    files = [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("examples/*/*/*.py")]
    text = "\n".join(file.read_text(encoding="utf-8") for file in files)
    lines = re.findall(r"^from (wakeline_[\w.]+) import (.+)$", text, re.MULTILINE)
    used = {(module, name) for module, names in lines for name in names.split(", ")}
    ours = {pair for pair in used if (ROOT / "src" / pair[0].partition(".")[0]).is_dir()}
    assert ours and ours <= {(module, name.partition(".")[0]) for module, name in NAMES}


def test_the_host_still_takes_every_released_node():
    assert {name for _, name in pairs(RELEASED_EXECUTABLES)} - {"host"} <= STAGES.keys()


@pytest.mark.parametrize(("package", "name"), listed("Executables"))
def test_an_executable_is_where_ros2_run_looks_for_it(package, name):
    pytest.importorskip("wakeline_msgs.msg", reason="needs ROS 2 and the built workspace")
    from ament_index_python.packages import get_package_prefix

    assert os.access(Path(get_package_prefix(package), "lib", package, name), os.X_OK)
