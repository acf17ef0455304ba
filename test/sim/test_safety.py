"""The supervisor and its failsafes, in the whole chain without ROS."""

from copy import deepcopy
from math import dist, hypot, isfinite, nan

import numpy as np
import pytest

from wakeline_bringup.loop import Loop, simulate
from wakeline_bringup.scenario import Scenario
from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_core.signals import Odometry, Thrust, VehicleState
from wakeline_current.estimator import Estimator
from wakeline_following.behaviours.itinerary import Bookmark
from wakeline_following.follower import Follower
from wakeline_paths.loading import read_mission
from wakeline_recorder.track import thrusts

ONSET = 60.0
FENCE = "fence:\n  - keep_in: {polygon: [[-10, -8], [80, -8], [80, 8], [-10, 8]]}\n"
ROUTES = {
    "following": "[[0, 0], [70, 0]]",
    "paused": "[[0, 0], [70, 0]]",
    "holding": "[[0, 0], {east: 10, north: 0, hold: 900}, [70, 0]]",
    "done": "[[0, 0], [10, 0]]",
}
every_state = pytest.mark.parametrize("state", ROUTES)


def mission(waypoints, more=""):
    text = f"format_version: 1\nwaypoints: {waypoints}\n{more}"
    return read_mission(Source("test.yaml", text.encode()))


def loop_in(state, faults="", more="", vehicle="medusa", **settings):
    """A vehicle that is in a state, and stemming a current, as its faults are about to begin."""
    settings = {key.replace("__", "."): value for key, value in settings.items()}
    settings = {"sim.faults": faults, "sim.current_east": -0.2, **settings}
    loop = Loop(Scenario.make(mission(ROUTES[state], more), vehicle, settings))
    loop.run_for(30)
    if state == "paused":
        loop.follower.pause()
    assert loop.run_for(ONSET - 30).state == state
    return loop


def thrust_between(loop, begin, end):
    track = loop.track
    return np.abs(thrusts(track)).max(axis=0)[(begin <= track["t"]) & (track["t"] < end)]


def position(loop):
    return loop.simulator.sample.truth[:2]


@every_state
@pytest.mark.parametrize(
    ("fault", "cause"),
    [("loss", "no navigation"), ("freeze", "frozen"), ("nan", "not finite"), ("jump", "jumped")],
)
def test_a_short_fault_of_navigation_is_reckoned_through(state, fault, cause):
    loop = loop_in(state, f"nav_{fault}@{ONSET}+5")
    status = loop.run_for(4)
    assert (status.state, status.fault, status.warning) == (state, "dead_reckoning", True)
    assert cause in status.reason
    assert (loop.run_for(40).state, loop.follower.status.fault) == (state, "")
    assert np.abs(loop.track["north"][loop.track["t"] > ONSET]).max() < 0.5
    # No lurch: it takes no more than gathering way did at the start.
    assert thrust_between(loop, ONSET, 999).max() <= 1.1 * thrust_between(loop, 0, 10).max()


@pytest.mark.parametrize("fault", ["nav_loss", "nav_freeze", "nav_nan", "nav_jump", "gnss_loss"])
def test_bad_navigation_can_be_set_to_stop_the_thrust_within_a_second(fault):
    loop = loop_in("following", f"{fault}@{ONSET}+5", failsafe__navigation_action="stop")
    assert loop.run_for(10).state == "aborted"
    assert thrust_between(loop, ONSET - 5, ONSET).max() > 0
    assert thrust_between(loop, ONSET + 1, 999).max() == 0


@every_state
def test_a_long_loss_of_navigation_can_be_set_to_leave_the_thrust_off(state):
    loop = loop_in(state, f"nav_loss@{ONSET}+60", failsafe__outage_action="stop")
    status = loop.run_for(80)
    assert (status.state, "gave up" in status.reason) == ("aborted", True)
    assert thrust_between(loop, ONSET + 21, 999).max() == 0  # Blind, it reckons for 20 s at most.
    loop.follower.start() if state == "done" else loop.follower.resume()
    assert loop.run_for(2).state in ("following", "holding")


@every_state
@pytest.mark.parametrize(
    ("fault", "more", "cause"),
    [
        ("cross_current", FENCE, "geofence"),
        ("heartbeat_loss", "", "heartbeat"),
    ],
)
def test_each_failsafe_acts_in_every_state(state, fault, more, cause):
    loop = loop_in(state, f"{fault}@{ONSET}", more, sim__current_east=0.0)
    status = loop.run_for(130)
    assert status.state == "aborted"
    assert cause in status.reason
    assert np.isfinite(thrusts(loop.track)).all()


@every_state
@pytest.mark.parametrize("fault", ["head_current", "cross_current"])
def test_a_current_beyond_the_boat_is_named_and_waited_out_in_every_state(state, fault):
    loop = loop_in(state, f"{fault}@{ONSET}+80", sim__current_east=0.0)
    assert loop.run_for(75).fault == "overpowered"
    assert loop.run_for(400).state == ("done" if state == "following" else state)
    assert abs(position(loop)[1]) < 2
    assert "aborted" not in loop.track["state"]


@every_state
def test_a_boat_that_strays_too_far_gives_up_in_every_state(state):
    loop = loop_in(state, f"cross_current=1.3@{ONSET}", failsafe__off_path_distance=0.7)
    status = loop.run_for(20)
    assert (status.state, status.fault) == ("aborted", "off_path")


def test_a_boat_that_makes_too_little_of_the_planned_progress_gives_up():
    loop = loop_in("following", f"head_current=1.05@{ONSET}", failsafe__progress_share=0.8)
    status = loop.run_for(130)
    assert (status.state, status.fault) == ("aborted", "no_progress")


@every_state
def test_the_emergency_stop_is_latched_in_every_state(state):
    loop = loop_in(state, f"emergency_stop@{ONSET}+1")
    follower = loop.follower
    assert loop.run_for(5).state == "emergency_stop"
    for command in (follower.start, follower.resume, follower.pause):
        with pytest.raises(InputError):
            command()
    follower.load(follower.pilot.route)
    follower.stop()
    assert loop.run_for(5).state == "emergency_stop"
    follower.clear_emergency_stop()
    assert loop.run_for(5).state == "idle"
    assert thrust_between(loop, ONSET, 999).max() == 0
    follower.start()
    assert loop.run_for(1).state == "following"


def test_a_fouled_thruster_is_noticed():
    status = loop_in("following", f"thruster_fouled@{ONSET}").run_for(130)
    assert (status.state, "fouled" in status.reason) == ("aborted", True)


@pytest.mark.parametrize(
    ("action", "state", "thrusting"),
    [("warn", "following", True), ("hold", "aborted", True), ("stop", "aborted", False)],
)
def test_a_failsafe_takes_the_action_that_it_is_given(action, state, thrusting):
    loop = loop_in("following", f"heartbeat_loss@{ONSET}", failsafe__heartbeat_action=action)
    status = loop.run_for(10)
    assert (status.state, "heartbeat" in status.reason) == (state, True)
    assert any(loop.thrust.force) == thrusting


def test_a_lost_heartbeat_is_waited_out_on_the_spot():
    loop = loop_in("following", f"heartbeat_loss@{ONSET}+25")
    assert loop.run_for(5).state == "failsafe"
    here = position(loop)
    loop.run_for(19)
    assert dist(here, position(loop)) < 1.5
    assert loop.run_for(120).state == "done"


def test_after_a_breach_of_the_fence_the_vehicle_comes_back_inside():
    loop = loop_in("following", f"cross_current@{ONSET}+12", FENCE)
    while position(loop)[1] < 9 and loop.time < ONSET + 12:
        loop.tick()
    assert loop.follower.status.state == "aborted"
    with pytest.raises(InputError, match="fence"):
        loop.follower.resume()
    loop.run_for(120)
    assert abs(position(loop)[1]) < 8
    loop.follower.resume()
    assert loop.run_for(150).state == "done"


@pytest.mark.parametrize("vehicle", ["medusa", "medusa_vector"])
@pytest.mark.parametrize("state", ["paused", "done"])
@pytest.mark.parametrize("current", [(0.3, 0.0), (0.0, 0.3), (0.0, 0.0)])
def test_station_is_kept_for_300_s_without_chatter(vehicle, state, current):
    east, north = current
    loop = loop_in(state, vehicle=vehicle, sim__current_east=east, sim__current_north=north)
    assert loop.run_for(300).state == state
    track = loop.track
    first, late = np.argmax(track["state"] == state), track["t"] > 100
    away = np.hypot(track["east"] - track["east"][first], track["north"] - track["north"][first])
    assert away[first:].max() < 3
    assert away[late].max() < 1.5
    assert np.abs(track["yaw_rate"][late]).max() < 0.05
    for force in thrusts(track):
        assert np.std(force[late]) < 0.05 * 36


def test_drifting_is_a_setting():
    loop = loop_in("done", follower__keep_station=False)
    assert thrust_between(loop, ONSET - 10, 999).max() == 0


def test_a_start_after_a_stop_and_a_move_is_a_fresh_start():
    settings = {"sim.sensors": "perfect", "sim.current_north": 0.2}
    used = Loop(Scenario.make("line", settings=settings))
    used.run_for(20)
    used.follower.stop()
    used.run_for(115)  # The current carries it 20 m.
    assert position(used)[1] > 20
    fresh = Loop(Scenario.make("line", settings={**settings, "follower.autostart": False}))
    fresh.tick()
    fresh.simulator, fresh.estimator = deepcopy((used.simulator, used.estimator))
    fresh.world.environment = fresh.simulator.environment
    for loop in (used, fresh):
        loop.tick()
        loop.follower.start()
        loop.run_for(120)
    assert dist(position(used), position(fresh)) < 1e-3
    forces = [thrust_between(loop, 136, 999) for loop in (used, fresh)]
    assert forces[0] == pytest.approx(forces[1], abs=0.05)


@pytest.mark.parametrize("dt", [-5.0, 0.0, 1e4, nan])
def test_a_clock_that_runs_back_pauses_or_leaps_gives_no_wild_reference(dt):
    scenario = Scenario.make("line")
    estimator = Estimator(scenario.vehicle, {})
    follower = Follower(scenario.vehicle, scenario.settings)
    follower.load(scenario.route)
    for tick in range(100):
        step = dt if tick == 50 else 0.1
        sample = Odometry(0.05 * tick, 0.0, 0.0, 0.5, 0.0, 0.0)
        state = estimator.step(sample, sample[3:5], Thrust((3.2, 3.2)), step)
        reference = follower.step(state, step)
        assert follower.status.state == "following"
        assert abs(reference.surge - 0.5) < 0.1
        assert hypot(reference.yaw_rate, reference.heading or 0.0) < 0.05
        assert isfinite(follower.status.progress)


def test_a_mission_is_resumed_from_its_bookmark_only_on_request():
    scenario = Scenario.make("lawnmower", settings={"follower.autostart": False})
    follower, here = Follower(scenario.vehicle, scenario.settings), VehicleState(20.0, -20.0, 3.14)
    follower.load(scenario.route, Bookmark(70.0, 140.0))
    assert follower.step(here, 0.1) is None
    assert (follower.status.state, "70.0 m" in follower.status.reason) == ("idle", True)
    follower.resume()
    follower.step(here, 0.1)
    assert follower.status.state == "following"
    assert 70 <= follower.status.progress < 72
    follower.stop()
    assert follower.bookmark is None
    with pytest.raises(InputError, match="nothing to resume"):
        follower.resume()


@pytest.mark.parametrize("faults", ["", f"nav_loss@{ONSET}+5"])
def test_a_refused_mission_leaves_the_running_one_running(faults):
    loop = loop_in("following", faults)
    loop.run_for(2)
    elsewhere = "fence:\n  - keep_in: {centre: [0, 50], radius: 20}\n"
    refused = {
        "from the vehicle": mission("[[9000, 0], [9010, 0]]"),
        "would put the vehicle outside": mission("[[0, 50], [10, 50]]", elsewhere),
    }
    for cause, other in refused.items():
        with pytest.raises(InputError, match=cause):
            loop.follower.load(Scenario.make(other).route)
    assert loop.run_for(100).state == "done"


@pytest.mark.parametrize(
    ("fault", "state"),
    [
        ("", "following"),
        *(
            (f"{kind}@{ONSET}", "aborted")
            for kind in ("head_current=1.15", "nav_loss", "heartbeat_loss")
        ),
    ],
)
def test_a_stream_of_new_missions_neither_blinds_the_failsafes_nor_trips_them(fault, state):
    loop = loop_in("following", fault, failsafe__progress_share=0.6)
    for _ in range(14):
        if loop.follower.status.state != "aborted":
            east, north = position(loop)
            onward = mission(f"[[{east:.2f}, {north:.2f}], [{east + 50:.2f}, {north:.2f}]]")
            loop.follower.load(Scenario.make(onward).route)
        loop.run_for(10)
    assert loop.follower.status.state == state


def test_a_run_whose_failsafes_only_warn_still_ends_in_a_named_state():
    settings = {"sim.faults": "thruster_fouled@1", "failsafe.progress_action": "warn"}
    settings["failsafe.response_action"] = "warn"
    summary = simulate(Scenario.make(mission("[[0, 0], [15, 0]]"), settings=settings)).summary
    assert (summary["state"], summary["completed"]) == ("aborted", False)
    assert "longer than planned" in summary["reason"]
