"""What every installed method must do, whoever wrote it."""

from dataclasses import replace
from math import isfinite, pi

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis.strategies import floats, sampled_from
from pytest import approx

from following import drawn, follow, loop_for, rms, start, vehicle_for
from wakeline_core.files import built_in
from wakeline_core.geometry import out_of_frame, wrap
from wakeline_core.signals import VehicleState
from wakeline_core.vehicle_file import load_vehicle
from wakeline_following import Track
from wakeline_following.registry import broken_methods, installed_methods
from wakeline_paths.geometry.path import Path
from wakeline_paths.geometry.shapes import Arc, Line
from wakeline_recorder.track import thrusts

VEHICLES = {name: load_vehicle(name) for name in built_in("vehicle")}
EAST = Path([Line(0, 0, 0, 100)])
angles = floats(-pi, pi)


@pytest.fixture(scope="module", params=installed_methods())
def name(request):
    return request.param


def build(name):
    kind, vehicle = installed_methods()[name], VEHICLES[vehicle_for(name)]
    return kind(kind.gains_type.configured(name, vehicle, {}), vehicle)


def answer(method, path, state, speed=0.5, steps=(0.0, 0.1), near=0.0):
    """Surge, yaw rate, turn to the heading asked for, and sway, after a fresh start."""
    closest = path.closest(state.east, state.north, near, 1.0)
    track = Track(path, closest, speed, lambda _: speed, lambda s, _: path.at(s).angle)
    method.reset(state, track)
    last = [method.steer(state, track, dt) for dt in steps][-1]
    surge, yaw_rate, heading, sway = last.surge, last.yaw_rate, last.heading, last.sway
    return surge, yaw_rate, 0.0 if heading is None else wrap(heading - state.heading), sway


def test_every_entry_point_loads():
    assert broken_methods() == {}


def test_it_describes_itself_and_has_valid_gains_for_every_vehicle(name):
    kind = installed_methods()[name]
    assert kind.title and all(spec.doc for spec in kind.gains_type.specs().values())
    for vehicle in VEHICLES.values():
        assert isinstance(kind.gains_type.configured(name, vehicle, {}), kind.gains_type)


def test_its_gains_are_valid_for_a_vessel_that_takes_minutes_to_answer(name):
    medusa = load_vehicle("medusa")
    hull = medusa.hull._make(replace(axis, inertia=1000 * axis.inertia) for axis in medusa.hull)
    gains = installed_methods()[name].gains_type
    assert isinstance(gains.configured(name, replace(medusa, hull=hull), {}), gains)


def test_on_a_line_and_along_it_the_vehicle_carries_on(name):
    surge, *turning = answer(build(name), EAST, VehicleState(surge=0.5), steps=[0.0])
    assert surge == approx(0.5, abs=0.01)
    assert turning == approx([0, 0, 0], abs=1e-6)


@given(off=floats(0.05, 10), side=sampled_from([1, -1]))
def test_a_vehicle_to_port_is_steered_to_starboard_and_the_reverse(name, off, side):
    _, *to_port = answer(build(name), EAST, VehicleState(0, side * off, surge=0.5))
    assert side * sum(to_port) < 0


@given(off=floats(-3, 3), heading=floats(-1.5, 1.5), radius=floats(5, 50))
def test_a_mirrored_situation_gets_the_mirrored_answer(name, off, heading, radius):
    left, right = (
        answer(
            build(name),
            Path([Arc(0, 0, 0, radius, side)]),
            VehicleState(0, side * off, side * heading, 0.5),
        )
        for side in (1, -1)
    )
    assert left == approx((right[0], -right[1], -right[2], -right[3]), abs=1e-5)


@given(off=floats(-3, 3), heading=floats(-1.5, 1.5), turned=angles, moved=floats(-1e4, 1e4))
@example(off=1, heading=0.2, turned=pi, moved=0)
def test_the_answer_is_the_same_anywhere_and_in_any_direction(name, off, heading, turned, moved):
    def placed(turned, moved):
        east, north = out_of_frame(turned, 0.0, off)
        state = VehicleState(moved + east, north - moved, wrap(heading + turned), 0.5)
        return answer(build(name), Path([Arc(moved, -moved, turned, 10, 2)]), state)

    assert placed(turned, moved) == approx(placed(0, 0), abs=1e-5)


@given(
    east=floats(-1000, 1000),
    north=floats(-1000, 1000),
    heading=angles,
    surge=floats(-1, 2),
    flow=floats(-3, 3),
    speed=floats(0.01, 1.5),
    dt=floats(0, 1).map(lambda dt: round(dt, 3)),
)
@example(east=0, north=2, heading=pi, surge=0, flow=0, speed=0.5, dt=0)  # at the centre, at rest
def test_the_answer_is_always_finite(name, east, north, heading, surge, flow, speed, dt):
    state = VehicleState(east, north, heading, surge, current_north=flow)
    path = Path([Arc(0, 0, 0, 2, 6)])
    assert all(map(isfinite, answer(build(name), path, state, speed, [dt] * 3)))


def test_a_reset_forgets_what_went_before(name):
    used, state = build(name), VehicleState(0, 0.3, 0.1, 0.5)
    answer(used, EAST, VehicleState(50, -1, -0.5, 0.5), steps=[0.1] * 50, near=50)
    assert answer(used, EAST, state) == approx(answer(build(name), EAST, state), abs=1e-6)


def test_a_step_reads_no_more_of_a_long_path_than_of_a_short_one(name, long_and_short):
    def reads(path):
        Counted.reads = 0
        answer(build(name), path, VehicleState(5, 0.5, 0, 0.5), steps=[0.1] * 5, near=5)
        return Counted.reads

    assert reads(long_and_short[0]) == reads(long_and_short[1])


class Counted(Line):
    reads = 0

    def at(self, s):
        Counted.reads += 1
        return super().at(s)


@pytest.fixture(scope="module")
def long_and_short():
    return [Path([Counted(2 * i, 0, 0, 2) for i in range(count)]) for count in (100_000, 10)]


def test_facing_east_with_a_path_to_the_north_it_turns_to_port(name):
    loop = loop_for(drawn("line: {to: [0, 50]}"), name, start(0, 0, 90))
    loop.run_for(2)
    assert loop.track["yaw_rate"].min() >= 0
    assert 0 < loop.track["heading_deg"][-1] < 85


@pytest.mark.parametrize("mission", ["lawnmower", "lemniscate"])
def test_it_holds_the_papers_paths_within_ten_centimetres_on_noisy_sensors(name, mission):
    assert rms(follow(mission, name, {"sim.sensors": "rtk"})) <= 0.10


def test_switching_to_it_and_away_keeps_progress_and_gives_no_jolt(name):
    other = "lapierre" if name == "los" else "los"
    switches = [(75, name), (110, other)]  # both in the first turn
    result = follow("lawnmower", other, vehicle=vehicle_for(name), switches=switches)
    track = result.track
    turning = (track["t"] > 70) & (track["t"] < 115)
    assert set(track["method"][turning]) == {name, other}
    assert rms(result) <= 0.10
    assert np.diff(track["progress"][turning]) == approx(0.05, abs=0.005)
    # Cruising takes 3.2 N a thruster.
    assert max(np.abs(np.diff(force[turning])).max() for force in thrusts(track)) < 0.3


def test_switching_to_it_far_from_the_path_gives_no_jolt(name):
    loop = loop_for("line", "lapierre", start(0, 10, 90), vehicle_for(name))
    loop.run_for(10)
    loop.follower.set_method(name)
    loop.run_for(0.1)
    assert max(abs(force[-1] - force[-2]) for force in thrusts(loop.track)) < 2.0


SMALL_CIRCLE = drawn("circle: {radius: 5, direction: anticlockwise}", start="{course_deg: 90}")


def completes_from(name, east, north, heading):
    track = follow(SMALL_CIRCLE, name, start(east, north, heading)).track
    assert abs(track["cross_track"][-1]) < 0.2
    # It really went round, by the far side.
    assert np.hypot(track["east"], track["north"] - 10).min() < 1.0


@pytest.mark.parametrize(
    "pose", [(0, 0, 270), (0, 5, 0), (-60, -45, 225)], ids=["backwards", "centre", "far"]
)
def test_it_completes_from_an_awkward_start(name, pose):
    completes_from(name, *pose)


@pytest.mark.slow
@settings(max_examples=10)
@given(east=floats(-20, 20), north=floats(-15, 25), heading=floats(0, 360))
def test_it_completes_from_any_start(name, east, north, heading):
    completes_from(name, east, north, heading)
