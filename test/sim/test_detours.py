"""Going to a point in the middle of a mission, and the refusals that the follower foretells."""

from math import dist

import pytest

from supervised import boat, box, mission, places, position, until
from wakeline_core.errors import InputError
from wakeline_following.energy.gauge import Reading

ISLAND = "  - keep_out: {centre: [20, 15], radius: 5}\n"
WALL = "  - keep_out: {polygon: [[-60, -22], [260, -22], [260, -20], [-60, -20]]}\n"


def under_way(vehicle="otter", **settings):
    loop = boat("", mission("[[0, 0], [60, 0]]", box(50) + ISLAND + WALL), vehicle, **settings)
    loop.run_for(15)
    return loop, loop.follower


@pytest.mark.parametrize("vehicle", ["otter", "rudder_boat"])
def test_a_detour_goes_round_the_fence_and_the_mission_is_resumed(vehicle):
    loop, follower = under_way(vehicle)
    left_at = follower.bookmark
    follower.go_to((22, 32))
    assert loop.tick().state == "detour"
    assert not until(loop, "paused").fault
    assert dist(position(loop), (22, 32)) < 2
    assert abs(places(loop) - (20 + 15j)).min() > 5
    assert follower.bookmark == left_at
    follower.resume()
    until(loop, "done")


@pytest.mark.parametrize(
    ("point", "reason"),
    [((20, 15), "inside keep-out"), ((20, -30), "no way to the point"), ((1,), "east and north")],
)
def test_a_point_that_is_refused_leaves_the_present_detour_alone(point, reason):
    loop, follower = under_way()
    follower.go_to((10, -10))
    with pytest.raises(InputError, match=reason):
        follower.go_to(point)
    until(loop, "paused")
    assert dist(position(loop), (10, -10)) < 2


def test_a_low_battery_ends_a_detour_and_no_mission_then_sets_off():
    loop, follower = under_way(battery__delay=0)
    follower.go_to((40, -10))
    follower.failsafes.battery.hear(Reading(0.2))
    until(loop, "home")
    assert "battery" in follower.refusals()["go_to"] and not follower.sets_off


def test_a_home_beyond_a_wall_is_foretold_to_be_out_of_reach():
    _, follower = under_way()
    follower.set_home((20, -30))
    with pytest.raises(InputError, match="no way home") as refused:
        follower.home()
    assert follower.refusals()["home"] == str(refused.value)
