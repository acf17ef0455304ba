"""A boat that loses a thruster, and is told so, judged by its true track."""

from math import sqrt

import numpy as np
import pytest

from supervised import boat, mission, places, scenario, until
from wakeline_core.autopilot import Envelope, Report
from wakeline_core.errors import InputError
from wakeline_recorder.track import thrusts

CORNER = "[[0, 0], [40, 0], [40, 30]]"


def take_out(loop, thrusters):
    allocator = loop.chain.stages["allocator"]
    allocator.retune(allocator.options.changed("allocator", {"out_of_service": thrusters}))


def off_the_corner(loop):
    at = places(loop)
    return np.minimum(abs(at.imag), abs(at.real - 40)).max()


@pytest.mark.parametrize("method", ["preview", "fully_actuated"])
def test_a_boat_with_four_thrusters_completes_its_mission_on_three(method):
    drawn = mission(CORNER, speed=1.5)
    loop = boat("thruster_fouled=2@10", drawn, "medusa_vector", follower__method=method)
    loop.run_for(10)
    before = loop.chain.signals.ability.limits
    take_out(loop, "2")
    assert until(loop, "done", 100).fallbacks == 0
    limits, lost, *_ = loop.chain.signals.ability
    # Straight ahead takes one thruster to each side: 36 N at 45°, less a fifth, against 25 u².
    assert lost == (2,) and limits.speed == pytest.approx(sqrt(0.8 * 36 * sqrt(2) / 25), rel=0.02)
    assert 0 < limits.sway_speed < before.sway_speed and limits.yaw_rate < before.yaw_rate
    assert not thrusts(loop.track)[2][loop.track["t"] >= 10].any()
    assert off_the_corner(loop) < 1.5  # The corner was planned for all four.
    assert abs(places(loop)[-1] - (40 + 30j)) < 1


def test_a_boat_that_loses_two_thrusters_at_once_takes_both_out_and_can_go_on():
    loop = boat("thruster_fouled=0@5,thruster_fouled=2@5", mission(CORNER), "medusa_vector")
    assert until(loop, "homing", 90).fault == "thruster_dead"
    loop.run_for(1)
    assert loop.chain.signals.ability.out_of_service == (0, 2)
    loop.follower.resume()
    until(loop, "done")
    assert abs(places(loop)[-1] - (40 + 30j)) < 2


def test_line_of_sight_steers_while_the_boat_cannot_push_sideways():
    loop = boat("", mission(), "medusa_vector", follower__method="fully_actuated")
    loop.run_for(5)
    take_out(loop, "0,1")
    status = loop.run_for(10)
    assert (status.state, status.fault) == ("following", "method_failed")
    assert "push sideways" in status.reason
    take_out(loop, "")
    assert loop.run_for(10).fault == "" and abs(places(loop).imag).max() < 0.5


def test_a_boat_that_can_no_longer_pivot_circles_its_station_and_comes_home():
    loop = boat("thruster_fouled=0@25", mission(), "wamv", follower__method="los")
    loop.run_for(20)
    loop.follower.pause()
    loop.run_for(5)
    take_out(loop, "0")
    assert loop.run_for(90).state == "paused"
    radius, track = loop.chain.signals.ability.limits.turning_radius, places(loop, 25)
    assert radius < abs(track - track[0]).max() < 2 * radius
    loop.follower.home()
    until(loop, "home", 200)
    assert abs(places(loop)[-1]) < 2 * radius


def test_the_stick_is_held_to_what_the_allocator_or_the_autopilot_allows():
    loop = boat("", mission(), "medusa_vector", allocator__out_of_service="2")
    loop.run_for(1)
    loop.follower.drive(9.0, 0.0, 9.0)
    loop.tick()
    assert loop.chain.signals.reference.surge == pytest.approx(1.27, abs=0.01)
    loop = boat("", mission(), "catamaran")
    loop.tick()
    loop.chain.signals.ability = None  # Behind an autopilot there is no allocator.
    loop.follower.hear_autopilot(Report("term", None, Envelope(yaw_rate=0.1)))
    loop.follower.drive(0.0, 0.0, 9.0)
    loop.tick()
    assert loop.chain.signals.reference.yaw_rate == 0.1


@pytest.mark.parametrize(
    ("vehicle", "thrusters", "words"),
    [
        ("otter", "1", "otter cannot steer without thruster 1"),
        ("rudder_boat", "0", "no thruster pushes ahead"),
        ("medusa_vector", "0,1,2", "without thrusters 0, 1, 2"),
        ("medusa_vector", "4", "which has 0, 1, 2, 3; not '4'"),
        ("medusa_vector", "-1", "must list thrusters"),
        ("kinematic", "0", "which has none"),
    ],
)
def test_a_choice_that_leaves_no_steering_is_refused(vehicle, thrusters, words):
    with pytest.raises(InputError, match=words):
        scenario(vehicle=vehicle, allocator__out_of_service=thrusters)


def test_a_refusal_under_way_changes_nothing():
    loop = boat("", mission("[[0, 0], [20, 0]]"))
    loop.run_for(5)
    with pytest.raises(InputError, match="cannot steer"):
        take_out(loop, "0")
    until(loop, "done", 30)
    assert abs(places(loop).imag).max() < 0.2
