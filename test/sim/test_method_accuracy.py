"""How closely the paper's methods hold its paths on the Medusas, with one set of default gains."""

import numpy as np
import pytest
from pytest import approx

from following import SEVEN, current, drawn, follow, loop_for, rms, start
from wakeline_core.geometry import wrap

slow = pytest.mark.slow
seven = pytest.mark.parametrize("method", SEVEN)
RTK = {"sim.sensors": "rtk"}
DIRECTIONS = [0, *(pytest.param(degrees, marks=slow) for degrees in range(45, 360, 45))]


@seven
@pytest.mark.parametrize("mission", ["lawnmower", "lemniscate"])
def test_in_still_water(method, mission):
    assert rms(follow(mission, method)) <= 0.05


@seven
@pytest.mark.parametrize("towards", DIRECTIONS)
def test_in_a_current(method, towards):
    assert rms(follow("lawnmower", method, current(towards))) <= 0.10
    assert rms(follow("lemniscate", method, current(towards)), after=30) <= 0.10


@seven
@pytest.mark.parametrize("north", [10, -10])
def test_from_ten_metres_off_within_half_a_metre_in_33_seconds(method, north):
    loop = loop_for("lawnmower", method, start(0, north, 90))
    loop.run_for(70)
    track = loop.track
    assert np.abs(track["cross_track"][track["t"] >= 33]).max() <= 0.5


@seven
def test_at_three_times_the_speed(method):
    assert rms(follow("lemniscate", method, {"mission.speed": 1.5})) <= 0.12


@seven
def test_with_thrusters_half_as_late_again_as_the_file_says(method):
    assert rms(follow("lemniscate", method, RTK | {"sim.delay_scale": 1.5})) <= 0.05


@slow
@seven
def test_on_the_over_actuated_vehicle(method):
    assert rms(follow("lawnmower", method, RTK, "medusa_vector")) <= 0.05


@slow
@seven
def test_without_compensation_a_current_sets_the_vehicle_further_off(method):
    plain, compensated = (
        rms(follow("lemniscate", method, current(0) | {"follower.compensate": on}), after=30)
        for on in (False, True)
    )
    assert plain > 5 * compensated


@pytest.mark.parametrize("method", ["ilos", "maurya"])
@pytest.mark.parametrize("towards", [0, 135, 225])
def test_integral_action_settles_in_a_current_without_the_estimator(method, towards):
    track = follow("line", method, current(towards) | {"current.enabled": False}).track
    assert not track["current_north"].any()
    settled = (track["t"] > 90) & (track["state"] == "following")
    assert np.abs(track["cross_track"][settled]).max() <= 0.05


def sideways(mission, heading=""):
    return follow(mission, "fully_actuated", RTK | {"mission.heading": heading})


def degrees_off(track, wanted_deg, after=10):
    """The largest angle between the true heading and the one that the test expects."""
    rows = (track["t"] >= after) & (track["state"] == "following")
    return np.degrees(
        max(abs(wrap(a)) for a in np.radians(track["heading_deg"] - wanted_deg)[rows])
    )


def test_the_lawnmower_at_45_degrees_and_the_full_speed():
    result = sideways("lawnmower_45")
    track = result.track
    assert rms(result) <= 0.04
    assert 142.83 / result.summary["duration_s"] == approx(0.5, abs=0.01)
    # Pointing to starboard of its course, the vehicle moves ahead and to port alike.
    assert np.median(track["surge"]) == approx(0.5 / np.sqrt(2), abs=0.01)
    assert np.median(track["sway"]) == approx(0.5 / np.sqrt(2), abs=0.01)


def test_a_circle_at_a_fixed_heading_and_the_full_speed():
    result = sideways("circle", "0")
    assert rms(result) <= 0.04
    assert degrees_off(result.track, 0, after=0) <= 3
    assert 20 * np.pi / result.summary["duration_s"] == approx(0.5, abs=0.01)


@pytest.mark.parametrize(
    ("heading", "expected"),
    [
        ("0", lambda track: 0),
        ("tangent-30", lambda track: 60),
        ("face:20,10", lambda track: np.degrees(np.arctan2(20 - track["east"], 10))),
        ("time:0=90,100=590", lambda track: 90 + 5 * track["t"]),
        ("progress:0=90,40=-270", lambda track: 90 - 9 * track["east"]),
    ],
)
def test_every_heading_mode_is_held(heading, expected):
    result = sideways(drawn("line: {to: [40, 0]}"), heading)
    assert degrees_off(result.track, expected(result.track)) <= 3
    assert rms(result) <= 0.04


def test_each_section_may_have_a_heading_of_its_own():
    mission = drawn("line: {to: [20, 0], heading: 45}", "line: {to: [40, 0], heading: 180}")
    result = sideways(mission)
    east, heading = result.track["east"], result.track["heading_deg"]
    assert heading[(east > 5) & (east < 19)] == approx(45, abs=3)
    assert heading[(east > 25) & (east < 39)] == approx(180, abs=3)
    assert rms(result) <= 0.04


def test_in_a_current_that_sway_cannot_stem_the_heading_gives_way_and_the_path_is_kept():
    result = follow(drawn("line: {to: [40, 0]}"), "fully_actuated", RTK | current(0, 0.9))
    assert rms(result, after=30) <= 0.04
    assert 100 < np.median(result.track["heading_deg"]) < 135
