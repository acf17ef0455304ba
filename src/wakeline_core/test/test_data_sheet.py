"""A vehicle from what its data sheet says."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_core.vehicle_file import estimated_keys, read_vehicle

SHEET = {"length": 1.2, "beam": 0.93, "mass": 15, "max_speed": 3}
TWIN = "{max_force: 40, layout: [{position: [-0.5, 0.36]}, {position: [-0.5, -0.36]}]}"


def boat(**changes):
    keys = {"format_version": 1, **SHEET, "thrusters": TWIN, **changes}
    text = "".join(f"{key}: {value}\n" for key, value in keys.items() if value is not None)
    return read_vehicle(Source("sheet.yaml", text.encode()))


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.floats(0.6, 12), st.floats(0.2, 0.8), st.floats(3, 20), st.floats(0.5, 10))
def test_any_boat_reaches_its_top_speed_and_has_a_hull_that_could_be(length, width, load, speed):
    mass, force, arm = load * length**3, 20 * length**3, 0.4 * width * length
    layout = f"[{{position: [0, {arm}]}}, {{position: [0, {-arm}]}}]"
    thrusters = f"{{max_force: {force}, layout: {layout}}}"
    surge, sway, yaw = boat(
        length=length, beam=width * length, mass=mass, max_speed=speed, thrusters=thrusters
    ).hull
    assert surge.drag(speed) == pytest.approx(2 * force, rel=2e-3)
    assert mass < surge.inertia < 1.3 * mass
    assert mass < sway.inertia < 3 * mass
    assert 0.2 < (yaw.inertia / sway.inertia) ** 0.5 / length < 0.5  # The radius of gyration.


def test_a_figure_that_is_given_replaces_its_estimate_and_no_other():
    estimated = boat()
    vehicle = boat(hull="{yaw: {inertia: 9}, munk: 1}", windage="{beam: 0.5}")
    assert (vehicle.hull.yaw.inertia, vehicle.hull.yaw.munk_scale) == (9, 1)
    assert vehicle.hull[:2] == estimated.hull[:2]
    assert vehicle.windage == {"length": 1.2, "beam": 0.5}
    left_out = set(estimated_keys(estimated.source)) - set(estimated_keys(vehicle.source))
    assert left_out == {"hull.yaw.inertia", "hull.munk", "windage.beam"}


def test_one_propeller_and_a_rudder():
    screw = "{max_force: 60, layout: [{position: [-0.5, 0]}]}"
    vehicle = boat(beam=0.4, thrusters=screw, rudders="[{position: [-0.6, 0], area: 0.005}]")
    assert not vehicle.can_pivot
    assert 0.5 < vehicle.turning_radius / SHEET["length"] < 5


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"mass": None}, "a data sheet needs length, beam, mass, max_speed; add 'mass'"),
        (dict.fromkeys(SHEET), "needs 'hull', or else length"),
        ({"length": 120}, "sheet.yaml:2: length must be at most 100"),
        ({"beam": 93}, "sheet.yaml:3: a beam of 93 m is over twice the length"),
        ({"mass": 15000}, "sheet.yaml:4: no boat of 1.2 by 0.93 m has a mass of 15000 kg"),
        ({"max_speed": "6 kn"}, "sheet.yaml:5: max_speed must be a finite number"),
        ({"thrusters": TWIN.replace("0.36", "36")}, "far outside the hull"),
        ({"hull": "{yaw: 3}"}, "yaw must be made of"),
    ],
)
def test_a_wrong_sheet_is_refused_with_the_cause(changes, message):
    with pytest.raises(InputError, match=message):
        boat(**changes)
