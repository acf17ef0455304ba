from math import sqrt

import pytest

from wakeline_core import files
from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_core.vehicle_file import load_vehicle, read_vehicle

BOAT = """\
format_version: 1
name: bóia
hull:
  surge: {inertia: 50, linear_drag: 0, quadratic_drag: 20.0}
  sway: {inertia: 60, linear_drag: 50, quadratic_drag: 100}
  yaw: {inertia: 5, linear_drag: 4, quadratic_drag: 0}
thrusters:
  max_force: 25
  layout:
    - {position: [-0.5, 0.2]}
    - {position: [-0.5, -0.2]}
"""


def read(text, encoding="utf-8"):
    return read_vehicle(Source("boat.yaml", text.encode(encoding)))


def test_limits_follow_from_thrust_and_drag():
    limits = read(BOAT).limits
    assert limits.speed == pytest.approx(sqrt(0.8 * 50 / 20))
    assert limits.yaw_rate == pytest.approx(0.5 * 50 * 0.2 / 4)
    assert limits.sway_speed == 0


@pytest.mark.parametrize("name", files.built_in("vehicle"))
def test_every_built_in_vehicle_loads_under_its_own_name(name):
    assert load_vehicle(name).name == name


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_on_windows_in_other_letter_case_is_the_same_vehicle(encoding):
    text = BOAT.replace("hull", "Hull").replace("max_force", "MAX_FORCE").replace("\n", "\r\n\r\n")
    assert read(text, encoding) == read(BOAT)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("inertia: 50", "intertia: 50", ":4: unknown key 'intertia' .did you mean 'inertia'"),
        ("inertia: 60", "inertia: -60", ":5: inertia must be at least"),
        ("inertia: 5,", "inertia: .nan,", ":6: inertia must be a finite number"),
        ("max_force: 25", "max_force: 25,5", ":8: .*write decimals with a point"),
        ("20.0}", "20,5}", ":4: .*write decimals with a point"),
        ("[-0.5, 0.2]", "[-0,5, 0,2]", r":10: position must be written as \[forward, port\]"),
        ("[-0.5, -0.2]", "[-0.5, 0.2]", ":9: these thrusters cannot both drive and turn"),
        ("linear_drag: 4", "linear_drag: 0", ":6: yaw has no drag"),
        ("  max_force: 25\n", "", ":9: this thruster has no 'max_force'"),
        ("format_version: 1\n", "", "needs 'format_version'"),
        ("format_version", "My boat\nformat_version", ":2: not valid YAML.*title"),
    ],
)
def test_a_broken_file_is_refused_with_the_place_and_the_cause(old, new, message):
    with pytest.raises(InputError, match=f"boat.yaml.*{message}"):
        read(BOAT.replace(old, new))
