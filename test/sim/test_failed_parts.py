"""Thrusters and servos that fail, and weather that only looks like it. Judged by the true track."""

from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from steered_boats import OUTBOARD, TWIN_RUDDERS
from supervised import boat, box, mission, places, scenario, thrust, until
from wakeline_bringup.loop import Loop
from wakeline_control.allocation.allocator import Allocator
from wakeline_core.defects import SOUND, Defects
from wakeline_core.geometry import wrap
from wakeline_core.signals import Reference, Wrench
from wakeline_core.traffic import Sighting
from wakeline_core.vehicle_file import load_vehicle
from wakeline_sim.injection import Injector
from wakeline_sim.plant import Drive
from wakeline_studies.outside_boat import DAYS, OutsideBoat

CORNER = "[[0, 0], [25, 0], [25, 60]]"
VECTOR = load_vehicle("medusa_vector")
slow = partial(pytest.param, marks=pytest.mark.slow)


def faults_named(loop, seconds):
    return {loop.tick().fault for _ in range(10 * seconds)}


def never_blamed(loop, seconds):
    harmless = {"", "checking_response", "carried_too_fast"}
    return faults_named(loop, seconds) <= harmless and thrust(loop, 2).all()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("vehicle", "speed", "seed", "seconds"),
    [("catamaran", 1, 50002, 290), ("catamaran", 1, 50003, 290), ("blueboat", 0.7, 103, 130)],
)
def test_a_sound_boat_keeps_its_thrust_in_rough_weather(vehicle, speed, seed, seconds):
    day = {"sim__weather": "rough", "sim__seed": seed, "mission__speed": speed}
    assert never_blamed(boat("", "lawnmower", vehicle, **day), seconds)


@pytest.mark.parametrize("vehicle", ["blueboat", slow("rudder_boat"), slow("medusa_vector")])
def test_and_down_a_river(vehicle):
    river = {"sim__current_east": 1.0, "sim__current_north": 0.0, "sim__weather": "ordinary"}
    assert never_blamed(boat("", mission("[[0, 0], [30, 0]]", speed=1), vehicle, **river), 70)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fault", "named"), [("", set()), ("thruster_fouled=1@20", {"thruster_dead"})]
)
def test_the_independent_boat_in_rough_weather_is_blamed_only_if_it_has_failed(fault, named):
    sensors = {"sim__sensors": "perfect", "sim__water_speed": False, "mission__speed": 1}
    run = scenario(fault, "lawnmower", "catamaran", **sensors)
    loop = Loop(run, partial(OutsideBoat, seed=4, day=DAYS["rough"]))
    # Until the thruster is found, its boat may take the wind for too strong.
    passing = {"", "checking_response", *["overpowered"] * bool(fault)}
    assert faults_named(loop, 90) - passing == named


@pytest.mark.parametrize(
    ("vehicle", "fault", "name", "found"),
    [
        ("wamv", "thruster_fouled=1", "thruster_dead", Defects(dead=(1,))),
        ("rudder_boat", "steering_reversed", "steering_reversed", Defects(reversed=(1,))),
        slow("medusa_vector", "thruster_fouled=2", "thruster_dead", Defects(dead=(2,))),
        slow("medusa_vector", "thruster_reversed=3", "thruster_reversed", Defects(reversed=(3,))),
        slow("blueboat", "thrusters_swapped", "thrusters_swapped", Defects(swapped=(0, 1))),
        slow("wamv", "steering_dead", "steering_dead", Defects(jammed=(2, 3))),
        slow("wamv", "steering_jammed=0.17", "steering_dead", Defects((), (), (), (2, 3), 1 / 6)),
        slow(OUTBOARD, "steering_reversed", "steering_reversed", Defects(reversed=(1,))),
        slow(TWIN_RUDDERS, "steering_dead", "steering_dead", Defects(jammed=(2, 3))),
    ],
)
def test_the_boat_finds_the_part_and_comes_home_on_what_is_left(vehicle, fault, name, found):
    loop = boat(f"{fault}@15", mission(CORNER, box(70)), vehicle, sim__weather="ordinary")
    assert until(loop, "home", 200).fault == name
    assert loop.follower.failsafes.response.defects == found
    assert abs(places(loop)[-1]) < 3 + loop.follower.helm.vehicle.turning_radius
    assert thrust(loop, 2).all()


def test_the_operator_may_finish_the_mission_on_a_correction():
    loop = boat("thrusters_swapped@0", mission("[[0, 0], [15, 0], [15, 15]]"))
    until(loop, "home", 90)
    loop.follower.resume()
    status = until(loop, "done", 60)
    assert (status.fault, status.warning) == ("thrusters_swapped", True)
    assert abs(places(loop)[-1] - (15 + 15j)) < 1


@pytest.mark.parametrize("action", ["stop", "hold"])
def test_what_follows_a_verdict_is_a_setting(action):
    loop = boat("thrusters_swapped@5", vehicle="catamaran", failsafe__response_action=action)
    assert until(loop, "aborted", 30).fault == "thrusters_swapped"
    loop.run_for(5)
    assert any(loop.thrust.force) == (action == "hold")


@pytest.mark.parametrize(
    ("vehicle", "fault"),
    [
        ("otter", "aground"),
        slow("catamaran", "thruster_fouled"),
        slow("rudder_boat", "steering_jammed"),
    ],
)
def test_a_boat_that_was_cut_keeps_trying_and_goes_home_when_it_can(vehicle, fault):
    loop = boat(f"{fault}@10+60", vehicle=vehicle, sim__current_north=0.1)
    until(loop, "aborted", 50)
    assert "it has passed" in until(loop, "home", 150).reason
    assert abs(places(loop)[-1]) < 2 + loop.follower.vehicle.turning_radius


@pytest.mark.slow
@pytest.mark.parametrize("fault", ["thruster_fouled", "thruster_reversed"])
def test_a_part_that_mends_is_put_back(fault):
    loop = boat(f"{fault}@30+30", vehicle="wamv")
    until(loop, "homing", 55)
    loop.run_for(70)
    assert loop.follower.failsafes.response.defects == SOUND
    assert loop.follower.helm.vehicle.limits == loop.follower.vehicle.limits


@pytest.mark.parametrize("command", ["stop", "emergency_stop"])
def test_the_operator_ends_the_trials(command):
    loop = boat("aground@3", vehicle="catamaran")
    until(loop, "aborted", 40)
    while not any(loop.thrust.force) and loop.time < 70:
        loop.tick()
    assert any(loop.thrust.force)
    getattr(loop.follower, command)()
    ordered = loop.time
    loop.run_for(30)
    assert not thrust(loop, ordered).any()


@pytest.mark.parametrize("beside", ["fence", "hull"])
def test_no_trial_is_made_where_there_is_no_room(beside):
    loop = boat("aground@3", mission(zones=box(2) * (beside == "fence")), "catamaran")
    for _ in range(600):
        if beside == "hull" and loop.time > 3:
            loop.follower.avoid.hear([Sighting("moored", 3 + 4j, 0j, 0.0, 8.0, 3.0, "moored")])
        loop.tick()
        assert not (loop.chain.signals.reference and loop.chain.signals.reference.probe)


def test_a_boat_that_was_cut_is_tried_again_when_it_is_told_to_go_on():
    loop = boat("aground@3", vehicle="catamaran")
    until(loop, "aborted", 40)
    loop.follower.resume()
    assert loop.run_for(1).fault == "checking_response"
    assert until(loop, "aborted", within=20).fault == "aground"


def drive_ahead(loop, seconds):
    for _ in range(10 * seconds):
        loop.follower.drive(1.0, 0.0, 0.0)
        loop.tick()
    return places(loop)[-1] - places(loop)[0]


@pytest.mark.parametrize("fault", ["", "compass_wrong=25@10"])
def test_the_stick_holds_its_heading_by_the_gyro(fault):
    loop = boat(fault, vehicle="catamaran", sim__weather="ordinary", follower__autostart=False)
    assert abs(drive_ahead(loop, 40)) > 25
    heading = np.radians(loop.track["heading_deg"])
    assert max(abs(wrap(each - heading[0])) for each in heading) < np.radians(20)


def test_and_needs_no_sensor():
    assert abs(drive_ahead(boat("nav_loss@0", vehicle="otter"), 20)) > 15


@pytest.mark.parametrize(
    "odd",
    [
        {"probe": (0.5,)},
        {"probe": (float("nan"),) * 4},
        {"defects": Defects(swapped=(0, 9))},
        {"defects": Defects(jammed=(1,))},
    ],
)
def test_a_reference_for_another_vehicle_gets_zero_thrust(odd):
    thrust = Allocator(VECTOR).share(Wrench(10.0), reference=Reference(1.0, **odd))
    assert thrust.command == (0, 0, 0, 0)


@given(st.lists(st.floats(-1, 1), min_size=4, max_size=4), st.integers(0, 3), st.booleans())
def test_a_correction_undoes_what_the_simulator_does(wanted, backwards, swapped):
    injector = Injector(
        f"thruster_reversed={backwards}@0" + ",thrusters_swapped@0" * swapped, VECTOR
    )
    injector.advance_to(1.0)
    defects = Defects(reversed=(backwards,), swapped=(0, 1) * swapped)
    sent = defects.corrected(wanted)
    assert [*injector.drive(Drive(sent, None, 0, 0), 0.0).commands] == wanted
    assert [*defects.acting(sent)] == wanted


@pytest.mark.slow
@pytest.mark.parametrize("method", ["preview", "los"])
def test_a_hull_that_one_engine_pushes_aside_keeps_to_its_line(method):
    line = mission("[[0, 0], [120, 0]]", speed=1.5)
    loop = boat("", line, "wamv", follower__method=method, allocator__out_of_service="1")
    loop.run_for(60)
    assert np.abs(places(loop, 25).imag).max() < 0.7


@pytest.mark.slow
@pytest.mark.parametrize("vehicle", ["otter", "catamaran", "medusa"])
def test_a_thruster_that_drives_the_boat_astern_down_a_river_is_not_taken_for_the_river(vehicle):
    day = {"sim__weather": "rough", "sim__current_east": -0.6, "sim__current_north": 0.0}
    loop = boat("thruster_reversed=1@25", mission("[[0, 0], [80, 0]]", speed=0.5), vehicle, **day)
    loop.run_for(25)
    assert until(loop, "homing", 16).fault == "thruster_reversed"
    loop.run_for(3)
    known = loop.chain.signals.state.estimates
    assert abs(complex(known.current_east, known.current_north) + 0.6) < 0.4


@pytest.mark.slow
@pytest.mark.parametrize(
    ("vehicle", "wind", "waves"), [("blueboat", 270, 2), ("catamaran", 240, 3)]
)
def test_a_sound_boat_that_is_slow_to_turn_before_a_rough_sea_is_not_blamed(vehicle, wind, waves):
    day = {"sim__weather": "rough", "sim__weather_from_deg": wind, "sim__seed": waves}
    loop = boat("", mission("[[0, 0], [300, 0]]", speed=1), vehicle, **day)
    named = faults_named(loop, 30)
    loop.follower.home()
    assert named | faults_named(loop, 20) <= {"", "checking_response"}
