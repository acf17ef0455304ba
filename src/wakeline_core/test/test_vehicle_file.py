from dataclasses import replace
from math import sqrt

import pytest

from wakeline_core import files
from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_core.vehicle_file import load_vehicle, read_vehicle
from wakeline_core.windage import windage_of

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


@pytest.mark.parametrize("side", ["0.2]", "-0.2]"])
def test_an_unequal_pair_is_as_fast_as_its_weaker_thruster_allows(side):
    limits = read(BOAT.replace(f" {side}", f" {side}, max_force: 10, max_reverse_force: 5")).limits
    assert limits.speed == pytest.approx(sqrt(0.8 * (10 + 10) / 20))
    assert limits.yaw_rate == pytest.approx(0.5 * (25 + 5) * 0.2 / 4)


def test_a_sway_speed_of_zero_gives_up_pushing_sideways():
    with_bow_thruster = BOAT + "    - {position: [0.5, 0], angle_deg: 90}\n"
    assert read(with_bow_thruster).fully_actuated
    assert not read(with_bow_thruster + "limits: {sway_speed: 0}").fully_actuated


@pytest.mark.parametrize("side", [1, -1])
def test_thrusters_on_one_side_that_cannot_reverse_are_refused(side):
    text = BOAT.replace(" 0.2]", f" {0.1 * side}]").replace(" -0.2]", f" {0.3 * side}]")
    with pytest.raises(InputError, match="turn both ways"):
        read(text.replace("  layout", "  max_reverse_force: 0\n  layout"))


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
        ("hull:", "limits: {sway_speed: 1}\nhull:", ":3: these thrusters cannot push sideways"),
        ("hull:", "gains: {speed: {kp: 2,5}}\nhull:", ":3: .*write decimals with a point"),
        ("hull:", "gains:\n  speed: {kp: 2}\n  speed.kp: 3\nhull:", ":5: .*also given on line 4"),
        ("format_version: 1\n", "", "needs 'format_version'"),
        ("format_version", "My boat\nformat_version", ":2: not valid YAML.*title"),
    ],
)
def test_a_broken_file_is_refused_with_the_place_and_the_cause(old, new, message):
    with pytest.raises(InputError, match=f"boat.yaml.*{message}"):
        read(BOAT.replace(old, new))


def test_windage_that_is_not_given_is_estimated_from_the_rest():
    # A uniform rod of 60 kg has a yaw inertia of 5 kg m² when it is 1 m long.
    assert windage_of(read(BOAT))[:4] == pytest.approx((1.0, 0.4, 0.08, 0.2))
    given = windage_of(read(BOAT + "windage: {length: 2, side_area: 0.5}\n"))
    assert given[:4] == pytest.approx((2.0, 0.5, 0.2, 0.5))


@pytest.mark.parametrize("name", ["catamaran", "otter", "medusa"])
def test_the_estimate_of_windage_is_within_a_half_of_the_built_in_vehicles(name):
    vehicle = load_vehicle(name)
    assert windage_of(replace(vehicle, windage={})) == pytest.approx(windage_of(vehicle), rel=0.5)


@pytest.mark.parametrize(
    ("entry", "message"), [("side_area: -1", "side_area"), ("sied_area: 1", "side_area")]
)
def test_bad_windage_is_refused_with_its_line(entry, message):
    with pytest.raises(InputError, match=f"boat.yaml:12.*{message}"):
        read(BOAT + f"windage: {{{entry}}}\n")
