"""After a fault of its sensors or thrusters, judged by the true track of the next ten minutes."""

from math import radians

import numpy as np
import pytest

from supervised import boat, box, mission, off_line, outside_box, places, scenario, thrust, until
from wakeline_bringup.loop import Loop, simulate
from wakeline_core.geometry import wrap
from wakeline_following.behaviours.behaviour import Goal
from wakeline_following.supervisor.monitors import Headway
from wakeline_sim.simulator import built_in_plant

ONSET, AFTER = 20, 600
FENCED = mission(zones=box(12))
every_boat = pytest.mark.parametrize(
    ("vehicle", "water_speed"),
    [
        pytest.param(vehicle, sensed, marks=() if quick else pytest.mark.slow)
        for vehicle in ("otter", "catamaran", "medusa")
        for sensed in (False, True)
        for quick in [vehicle == "otter" and not sensed]
    ],
)


def after(faults, vehicle, water_speed, drawn=None, until_time=ONSET + AFTER, **settings):
    loop = boat(faults, drawn, vehicle, sim__water_speed=water_speed, **settings)
    loop.run_for(until_time)
    return loop


@every_boat
@pytest.mark.parametrize("fault", ["=90@20", "=-135@20", "=180@20", "=120@0"])
def test_a_wrong_compass_leaves_the_boat_inside_its_fence_and_the_mission_is_done(
    vehicle, water_speed, fault
):
    loop = after(f"compass_wrong{fault}", vehicle, water_speed, FENCED)
    assert outside_box(loop, 12) < 0
    assert (loop.follower.status.state, loop.follower.status.fault) == ("done", "compass_wrong")


class TurningCompass:
    """A plant whose compass creeps round, and whose velocity is measured along the hull."""

    def __init__(self, vehicle, options, seconds):
        self.plant, self.time, self.seconds = built_in_plant(vehicle, options), 0.0, seconds
        self.close = self.plant.close

    def advance(self, drive, dt):
        self.plant.advance(drive, dt)
        self.time += dt

    @property
    def truth(self):
        error = radians(150) * np.clip((self.time - ONSET) / self.seconds, 0, 1)
        return self.plant.truth._replace(heading=wrap(self.plant.truth.heading + error))


@every_boat
@pytest.mark.parametrize("seconds", [0.1, 20, 200])
def test_so_does_one_that_creeps_round_on_a_boat_with_a_doppler_log(vehicle, water_speed, seconds):
    drawn = mission("[[0, 0], [400, 0]]", box(12, 400))
    run = scenario("", drawn, vehicle, sim__water_speed=water_speed)
    loop = Loop(run, lambda *given: TurningCompass(*given, seconds))
    loop.run_for(ONSET + 300)
    assert outside_box(loop, 12, 400) < 0
    assert places(loop)[-1].real > 300 and loop.follower.status.fault == "compass_wrong"


@every_boat
@pytest.mark.parametrize(
    ("fault", "name", "state"),
    [
        ("aground", "aground", "aborted"),
        ("thruster_fouled=1", "thruster_dead", "aborted"),
        ("thrusters_swapped", "thrusters_swapped", "home"),
        ("thruster_reversed", "thruster_reversed", "home"),
        ("thrusters_reversed", "thruster_reversed", "home"),
    ],
)
def test_a_boat_that_does_not_answer_names_the_cause_and_is_cut_only_if_it_cannot_steer(
    vehicle, water_speed, fault, name, state
):
    loop = after(f"{fault}@{ONSET}", vehicle, water_speed, FENCED, until_time=200)
    assert (loop.follower.status.state, loop.follower.status.fault) == (state, name)
    assert outside_box(loop, 12) < 0
    if state == "home":
        assert abs(places(loop)[-1]) < 2
    else:  # But for its trials, of 8 s in 28.
        assert np.mean(thrust(loop, ONSET + 60) > 0) < 0.35


@pytest.mark.parametrize(
    ("fault", "state", "place"),
    [("compass_wrong", "done", 10), ("thrusters_swapped", "home", 0), ("imu_freeze", "home", 0)],
)
def test_a_hold_is_supervised_too(fault, state, place):
    drawn = mission("[[0, 0], [10, 0]]")
    loop = boat(f"{fault}@60,cross_current=0.3@70", drawn, sim__current_east=-0.3)
    assert loop.run_for(59).state == "done"
    assert loop.run_for(120).state == state
    assert abs(places(loop)[-1] - place) < 3


@pytest.mark.parametrize("vehicle", ["otter", "catamaran", "medusa"])
@pytest.mark.parametrize("fault", ["head_current", "cross_current"])
def test_a_boat_that_stems_a_current_and_loses_ground_keeps_its_thrust(vehicle, fault):
    loop = after(f"{fault}@{ONSET}", vehicle, False, until_time=200)
    assert thrust(loop, 1).min() > 0
    assert thrust(loop, 120).mean() > 0.6 * loop.follower.vehicle.thrusters[0].max_force


@pytest.mark.parametrize("vehicle", ["otter", "catamaran", "medusa"])
def test_a_boat_that_only_crabs_is_left_alone(vehicle):
    loop = boat(f"cross_current=0.9@{ONSET}", FENCED, vehicle, sim__water_speed=False)
    assert {loop.tick().fault for _ in range(900)} == {""}


def test_a_stuck_water_speed_sensor_is_dropped_with_a_warning():
    loop = boat("water_speed_stuck@30+60", "survey", "catamaran")
    status = loop.run_for(35)
    assert (status.state, status.fault, status.warning) == ("following", "water_speed_stuck", True)
    assert loop.run_for(70).fault == ""
    assert loop.track["surge"].max() < 1.2  # On a plan of 0.8.


def test_so_is_one_that_sticks_at_its_last_reading():
    drawn = mission("[[0, 0], [40, 0], {east: 140, north: 0, speed: 1.6}]", speed=0.8)
    loop = boat("water_speed_stuck=0.8@20", drawn, "catamaran")
    assert loop.run_for(90).fault == "water_speed_stuck"
    assert loop.track["surge"][-100:].mean() == pytest.approx(1.6, abs=0.1)


@every_boat
@pytest.mark.parametrize(
    ("faults", "river", "limit"),
    [
        ("heartbeat_loss@20,nav_loss@120+1", 0.4, 20),
        ("nav_loss@30+45", 0.4, 40),
        ("nav_loss@30+12,cross_current=0.75@31", 0.0, 30),
        ("nav_loss@30+12,head_current=0.75@31", 0.0, 30),
    ],
)
def test_the_boat_is_not_lost_in_a_river_after_a_gap_in_navigation(
    vehicle, water_speed, faults, river, limit
):
    loop = after(faults, vehicle, water_speed, until_time=120 + AFTER, sim__current_north=river)
    assert off_line(loop) < limit


def test_each_cause_has_its_own_timer():
    loop = boat("heartbeat_loss@20,nav_loss@120+1", sim__current_north=0.5)
    assert (loop.run_for(52).state, loop.run_for(2).state) == ("failsafe", "aborted")
    assert loop.run_for(200).fault == "heartbeat_lost"
    assert np.abs(places(loop, 100) - places(loop)[-1]).max() < 2


@every_boat
@pytest.mark.parametrize("shift", [8, -11])
def test_after_a_lasting_shift_the_boat_keeps_station_until_resume(vehicle, water_speed, shift):
    drawn = mission(zones=box(10))
    loop = after(f"nav_jump={shift}@{ONSET}", vehicle, water_speed, drawn, sim__current_east=-0.2)
    assert (loop.follower.status.state, loop.follower.status.fault) == (
        "aborted",
        "position_shifted",
    )
    assert np.abs(places(loop, 60) - places(loop)[-1]).max() < 2.5
    assert off_line(loop) < 3
    if shift == 8:
        loop.follower.resume()
        until(loop, "done")


def test_going_on_by_itself_after_a_shift_is_a_setting():
    run = scenario(f"nav_jump=8@{ONSET}", failsafe__shift_action="warn")
    assert simulate(run).summary["completed"]


@pytest.mark.parametrize(("fault", "state"), [("", "done"), ("aground@5", "aborted")])
def test_a_simulation_runs_on_however_the_mission_ended(fault, state, tmp_path):
    drawn = mission("[[0, 0], [20, 0]]")
    plain = simulate(scenario(fault, drawn)).track["t"][-1]
    result = simulate(scenario(fault, drawn, sim__run_on=25), tmp_path)
    assert result.track["t"][-1] == pytest.approx(plain + 25)
    assert (result.summary["state"], result.summary["completed"]) == (state, not fault)
    assert result.summary["fault"] == fault.partition("@")[0]
    assert ('"fault": "aground"' in (tmp_path / "events.jsonl").read_text()) == bool(fault)


def test_winning_back_lost_ground_is_progress_but_circling_is_not():
    def longest_stall(distance_at):
        headway, longest = Headway(), 0.0
        for second in range(300):
            headway.step(Goal("path", "path", distance_at(second), 0.0, 0.5), 0.1, 60, 1.0)
            longest = max(longest, headway.stalled)
        return longest

    assert longest_stall(lambda t: 50 + t if t < 25 else 80 - 0.2 * t) < 60
    assert longest_stall(lambda t: 20 + 10 * np.sin(t / 5)) > 200
