"""A boat that loses its fix, its compass or its whole IMU carries on. Judged by its true track."""

from pathlib import Path

import numpy as np
import pytest
import shapely.geometry as planar

from wakeline_bringup.loop import Loop
from wakeline_bringup.scenario import Scenario
from wakeline_core.errors import InputError
from wakeline_recorder.track import thrusts

CASES = Path(__file__).parent.parent / "cases"
DAY = {"sim.weather": "ordinary", "mission.speed": 1.0}
RIVER = {"sim.weather": "ordinary", "sim.current_east": 1.0, "sim.current_north": 0.0}
slow = pytest.mark.slow
boats = pytest.mark.parametrize("vehicle", ["otter", pytest.param("catamaran", marks=slow)])


class Day:
    def __init__(self, faults, vehicle="otter", mission="lawnmower", settings=DAY, seed=1):
        given = {**settings, "sim.faults": faults, "sim.seed": seed}
        self.loop, self.named = Loop(Scenario.make(str(mission), vehicle, given)), set()

    def run(self, until=400.0):
        """To that time, or to the end of the mission."""
        while self.loop.time < until:
            status = self.loop.tick()
            self.named |= {status.fault} - {""}
            if status.state in ("done", "home", "aborted"):
                break
        return self.loop.follower.status

    @property
    def places(self):
        return np.transpose([self.loop.track["east"], self.loop.track["north"]])

    @property
    def astray(self):
        sections = self.loop.scenario.route.sections
        path = planar.LineString([p[:2] for each in sections for p in each.shape.outline()])
        return max(path.distance(planar.Point(place)) for place in self.places[::5])


@boats
@pytest.mark.parametrize(("seconds", "within"), [(15, 2), (60, 8)])
def test_without_gnss_the_mission_goes_on(vehicle, seconds, within):
    day = Day(f"gnss_loss@80+{seconds}", vehicle)
    assert day.run().state == "done"
    assert day.named == {"dead_reckoning"} and day.astray < within


@pytest.mark.parametrize("fault", ["nav_loss", "gnss_loss"])
@pytest.mark.parametrize("seed", [0, *(pytest.param(n, marks=slow) for n in (1, 2, 3))])
def test_the_boat_passes_under_a_bridge(fault, seed):
    day = Day(f"{fault}@43+15", "blueboat", CASES / "bridge.yaml", RIVER, seed)
    assert day.run().state == "done"
    assert np.abs(day.places[:, 1]).max() < 7  # The piers are 8 m to each side.


def test_a_boat_without_room_for_its_error_waits_in_wider_water_and_then_goes_on(tmp_path):
    file = tmp_path / "shore.yaml"
    file.write_text(
        "format_version: 2\nwaypoints: [[0, 0], [200, 0]]\n"
        "fence: [{keep_in: {polygon: [[-20, -4], [220, -4], [220, 60], [-20, 60]]}}]\n"
    )
    day = Day("gnss_loss@40+120", mission=file)
    status = day.run(155)
    assert (status.state, status.fault) == ("failsafe", "position_uncertain")
    assert day.places[-1, 1] > 5 and day.places[-1, 0] < 150
    assert day.run(500).state == "done"
    assert day.places[:, 1].min() > -4


def test_a_boat_without_thrust_needs_a_fix_to_set_off():
    day = Day("gnss_loss@5+10", settings={**DAY, "follower.autostart": False})
    assert day.run(10).state == "failsafe"
    with pytest.raises(InputError, match="no navigation"):
        day.loop.follower.start()
    day.run(17)
    day.loop.follower.start()
    assert day.run(18).state == "following"


def test_a_boat_with_no_sensor_at_all_soon_gives_up_its_thrust():
    day = Day("nav_loss@30")
    assert day.run(60).state == "failsafe"
    assert not np.array(thrusts(day.loop.track))[:, day.loop.track["t"] > 51].any()


@pytest.mark.parametrize("fault", ["rtk_float=2@40+30", "rtk_float=3.5@40+30", "multipath@40+40"])
def test_a_poor_fix_neither_swerves_nor_stops_the_boat(fault):
    day = Day(fault, settings={**DAY, "sim.current_east": 0.6, "sim.current_north": 0.0})
    assert day.run(110).state == "following"
    assert day.named == {"fix_poor"} and day.astray < 1


def test_a_jump_that_comes_back_leaves_no_offset():
    day = Day("nav_jump=20@20+4", settings={})
    day.run(50)
    assert day.named == {"dead_reckoning"} and day.astray < 0.1


@boats
@pytest.mark.parametrize(
    "fault",
    [
        "compass_wrong=70@30",
        "compass_wrong=150@0",
        "compass_swing@30",
        *(pytest.param(f"compass_wrong={n}", marks=slow) for n in ("-60@30", "180@30", "-100@0")),
    ],
)
def test_with_a_wrong_compass_the_boat_steers_by_the_gyro_and_the_track(vehicle, fault):
    day = Day(fault, vehicle)
    assert day.run().state == "done"
    assert day.named - {"checking_response", "overpowered"} == {"compass_wrong"}  # Until it knows.
    assert day.astray < 8


def test_a_compass_that_is_right_again_is_taken_back():
    day = Day("compass_wrong@30+5")
    assert day.run(40).fault == "compass_wrong"
    assert not day.run(50).fault


@boats
def test_with_a_frozen_imu_the_boat_comes_home_by_the_track_alone(vehicle):
    day = Day("imu_freeze@25", vehicle)
    assert (day.run().state, day.named) == ("home", {"imu_frozen"})
    assert day.astray < 12 and np.hypot(*day.places[-1]) < 5


@pytest.mark.parametrize("wrong", [lambda rate: -rate, lambda rate: 0.0])
def test_a_gyro_that_is_reversed_or_dead_is_done_without(wrong):
    day = Day("")
    simulator, measure = day.loop.simulator, day.loop.simulator.sensors.measure

    def spoilt(*given):
        sample, water = measure(*given)
        return sample._replace(yaw_rate=wrong(sample.yaw_rate)), water

    day.run(20)
    simulator.sensors.measure = spoilt
    assert day.run().state == "done"
    assert "gyro_wrong" in day.named and day.astray < 8


@pytest.mark.parametrize("fault", ["head_current=1.2@30", "cross_current=1@30+8"])
@pytest.mark.parametrize("vehicle", ["otter", "blueboat", "rudder_boat"])
def test_a_current_that_sets_in_is_not_blamed_on_the_compass(vehicle, fault):
    day = Day(fault, vehicle)
    day.run(70)
    assert not day.named & {"compass_wrong", "gyro_wrong", "imu_frozen"}
