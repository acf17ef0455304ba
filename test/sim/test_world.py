"""Several boats in one world: one clock, one weather, the same ships, and each other."""

import numpy as np
import pytest

from following import drawn
from wakeline_bringup.loop import Loop
from wakeline_bringup.scenario import Scenario
from wakeline_bringup.world import Boat, World


def northwards(east, vehicle="otter", **settings):
    start = f"{{east: {east}, north: 0, course_deg: 0}}"
    mission = drawn(f"line: {{to: [{east}, 100]}}", speed=1.5, start=start)
    return Scenario.make(mission, vehicle, {k.replace("__", "."): v for k, v in settings.items()})


def launched(*scenarios):
    world = World(scenarios[0].sim)
    return world, [Boat(world, scenario) for scenario in scenarios]


def test_boats_feel_the_worlds_weather_and_not_their_own():
    world, boats = launched(northwards(0, sim__weather="rough"), northwards(500, sim__seed=7))
    world.run_for(10)
    first, second = (boat.track for boat in boats)
    assert np.ptp(first["wind_east"]) > 0.5
    for column in "t", "wind_east", "wind_north", "true_current_east":
        assert np.array_equal(first[column], second[column])


def test_a_boat_far_off_changes_nothing():
    scenario = northwards(0, sim__weather="ordinary")
    alone, (world, (boat, _)) = Loop(scenario), launched(scenario, northwards(5000, "catamaran"))
    alone.run_for(10)
    world.run_for(10)
    assert boat.rows == alone.rows


def test_boats_of_one_seed_have_their_own_noise():
    _, boats = launched(northwards(0), northwards(50))
    assert len({boat.simulator.sample.odometry.north for boat in boats}) == 2


def test_each_sees_the_ships_and_the_other_boats_but_not_itself(tmp_path):
    (ships := tmp_path / "ships.csv").write_text("east,north,course_deg,speed,name\n90,60,0,0,Tug")
    world, boats = launched(northwards(0, sim__traffic=ships), northwards(40), northwards(-40))
    world.run_for(3)
    seen = [{c.name: c.east for c in boat.follower.avoid.picture.contacts} for boat in boats]
    places = {"Tug": 90, "boat1": 0, "boat2": 40, "boat3": -40}
    for boat, contacts in zip(boats, seen, strict=True):
        others = {name: east for name, east in places.items() if name != boat.name}
        assert contacts == pytest.approx(others, abs=0.5)


@pytest.mark.parametrize(("apart", "touch"), [(1.05, True), (1.3, False)])
def test_hulls_touch_when_they_are_less_than_a_beam_apart(apart, touch):
    """The otter is 1.08 m wide."""
    world, boats = launched(*(northwards(east, avoidance__enabled=False) for east in (0, apart)))
    world.run_for(2)
    expected = [("boat2", 0), ("boat1", 0)] if touch else [None, None]
    assert [boat.collision for boat in boats] == expected
