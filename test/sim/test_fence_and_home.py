"""The fence, the way home, the battery and driving by hand, judged by the true track."""

import json
from math import dist, nan

import numpy as np
import pytest

from supervised import (
    boat,
    box,
    drift,
    mission,
    outside_box,
    places,
    position,
    scenario,
    thrust,
    until,
)
from wakeline_bringup.loop import simulate
from wakeline_bringup.onboard import Onboard
from wakeline_core.errors import InputError
from wakeline_core.geodesy import LocalFrame
from wakeline_core.signals import Reference
from wakeline_following.energy.gauge import Reading, reading_of

ISLAND = "  - keep_out: {centre: [30, 20], radius: 10}\n"
ROUND_THE_ISLAND = "[[0, 0], [60, 0], [60, 40]]"


def from_island(loop, since=0.0):
    return np.abs(places(loop, since) - (30 + 20j)).min() - 10


@pytest.mark.parametrize(("lookahead", "breaches"), [(1, False), (0, True)])
def test_the_fence_acts_before_the_breach(lookahead, breaches):
    """A method that has lost its mind heads straight for the fence at 2 m/s."""
    loop = boat("", mission(zones=box(12), speed=2), failsafe__fence_lookahead=lookahead)
    loop.run_for(10)
    loop.follower.helm.steer = lambda *_: Reference(2.0, 0.0, 1.5)
    status = until(loop, "aborted")
    loop.run_for(60)
    assert status.fault == ("fence_breached" if breaches else "no_progress")
    assert (outside_box(loop, 12) > 0) == breaches
    assert position(loop)[1] < 10


@pytest.mark.parametrize("vehicle", ["otter", "catamaran", "medusa"])
def test_lanes_that_run_at_the_fence_and_turn_in_time_raise_no_alarm(vehicle):
    zone = "  - keep_in: {polygon: [[-2, -2], [42, -2], [42, 22], [-2, 22]]}\n"
    lanes = mission("[[0, 0], [40, 0], [40, 10], [0, 10], [0, 20], [40, 20]]", zone, 1.5)
    assert simulate(scenario("", lanes, vehicle)).summary["completed"]


def test_a_mission_whose_fence_excludes_the_boat_does_not_move_it():
    loop = boat("", mission(zones=box(10)), follower__autostart=False)
    loop.tick()
    loop.follower.start()
    loop.run_for(10)
    loop.follower.load(scenario("", mission("[[12, 0], [100, 60]]")).route)
    until(loop, "done")
    loop.run_for(20)
    loop.follower.load(scenario("", mission(zones=box(10))).route)
    status = loop.run_for(120)
    assert (status.state, status.fault) == ("paused", "fence_breached")
    assert dist(position(loop), (100, 60)) < 2
    with pytest.raises(InputError, match="outside keep-in"):
        loop.follower.start()


@pytest.mark.parametrize(
    "waypoints", ["[[0, 0], [60, 0]]", "[[0, 0], {east: 30, north: 0, hold: 99}]"]
)
def test_resuming_from_the_far_side_of_a_keep_out_zone_goes_round_it(waypoints):
    loop = boat("", mission(waypoints, ISLAND, 2))
    loop.run_for(15 if "hold" not in waypoints else 30)
    loop.follower.emergency_stop()
    drift(loop, 0, 40, 40)
    loop.follower.clear_emergency_stop()
    loop.follower.resume()
    resumed = loop.time
    until(loop, "done")
    assert from_island(loop, resumed) > 1.5


def test_resuming_and_going_home_are_refused_where_there_is_no_way():
    wall = "  - keep_out: {polygon: [[-50, 8], [250, 8], [250, 12], [-50, 12]]}\n"
    loop = boat("", mission(zones=box(30) + wall))
    loop.run_for(10)
    loop.follower.emergency_stop()
    drift(loop, 0, 20, 20)
    loop.follower.clear_emergency_stop()
    for command in (loop.follower.resume, loop.follower.home):
        with pytest.raises(InputError, match="no way"):
            command()
    assert loop.run_for(5).state == "idle"


@pytest.mark.parametrize("vehicle", ["otter", "medusa", "medusa_vector"])
def test_home_is_where_the_boat_was_first_started_and_the_way_there_keeps_clear(vehicle):
    drawn = mission(ROUND_THE_ISLAND, ISLAND)
    loop = boat("", drawn, vehicle, sim__start_east=-3.0, sim__current_north=0.2)
    until(loop, "done")
    assert "going home" in loop.follower.home()
    loop.run_for(10)
    loop.follower.pause()
    assert loop.run_for(10).state == "paused"
    loop.follower.resume()
    until(loop, "home")
    loop.run_for(60)
    assert dist(position(loop), (-3, 0)) < 1.5
    assert from_island(loop) > 1.5


def test_a_mission_is_resumed_from_a_home_that_was_set():
    loop = boat("", mission("[[0, 0], [60, 0]]", box(30)))
    loop.run_for(25)
    for wrong in ((0, 99), (nan, 0), (1,)):
        with pytest.raises(InputError):
            loop.follower.set_home(wrong)
    loop.follower.set_home((10, 20))
    loop.follower.home()
    left_at = until(loop, "home").progress
    assert dist(position(loop), (10, 20)) < 2
    assert loop.follower.resume() == f"resumed at {left_at:.1f} m"
    until(loop, "done")


@pytest.mark.parametrize(
    ("fault", "setting"),
    [
        ("heartbeat_loss@40", "failsafe.heartbeat_action"),
        ("nav_loss@40+55", "failsafe.outage_action"),
        ("battery_low@40,nav_loss@50+55", "battery.low_action"),
    ],
)
def test_home_is_an_action_of_the_failsafes(fault, setting):
    result = simulate(scenario(fault, **{setting: "home"}))
    assert (result.summary["state"], result.summary["completed"]) == ("home", False)
    assert result.summary["fault"]
    assert np.hypot(result.track["east"][-1], result.track["north"][-1]) < 2.1


@pytest.mark.parametrize(("reserve", "gets_home"), [(1.5, True), (0, False)])
def test_the_reserve_brings_the_boat_home_against_the_current(reserve, gets_home):
    """The way out is downstream and cheap, so a quarter of the charge is far too little."""
    drawn = mission("[[0, 0], [900, 0]]")
    flow = {"sim__current_east": 0.5, "sim__battery_endurance": 90}
    loop = boat("", drawn, battery__reserve=reserve, **flow)
    until(loop, "homing")
    assert position(loop)[0] > 50
    loop.run_for(400)
    assert (np.abs(places(loop, 60)).min() < 2.1) == gets_home


def test_a_low_battery_refuses_a_start_but_a_sag_does_not():
    loop = boat("", battery__low_voltage=14.0)
    battery = loop.follower.failsafes.battery
    for volts, seconds, state in (
        (13.0, 2, "following"),
        (15.0, 20, "following"),
        (13.0, 4, "homing"),
    ):
        for _ in range(seconds):
            battery.hear(Reading(voltage=volts))
            loop.run_for(1)
        assert loop.follower.status.state == state
    battery.hear(Reading(voltage=14.2))  # It recovers a little with the load off.
    loop.follower.stop()
    loop.run_for(1)
    with pytest.raises(InputError, match="battery is low"):
        loop.follower.start()
    loop.follower.home()


@pytest.mark.parametrize(
    ("percentage", "charge", "capacity", "voltage", "share"),
    [
        (0.4, nan, nan, 15.0, 0.4),
        (40.0, nan, nan, 15.0, 0.4),
        (nan, 2.0, 10.0, 15.0, 0.2),
        (0.0, 0.0, 0.0, 15.0, nan),  # A driver that fills in the voltage alone.
        (-0.01, nan, nan, 15.0, nan),  # mavros, for not known.
        (0.0, nan, nan, nan, 0.0),
    ],
)
def test_a_battery_message_is_read_as_drivers_fill_it_in(
    percentage, charge, capacity, voltage, share
):
    reading = reading_of(percentage, charge, capacity, voltage, True)
    assert reading.charge == pytest.approx(share, nan_ok=True)


def test_the_simulated_battery_lasts_its_endurance_at_full_thrust():
    simulator = boat(sim__battery_endurance=100).simulator
    simulator.battery.drain([1.0, 1.0], 25)
    assert simulator.battery.charge == pytest.approx(0.75)
    simulator.battery.drain([0.5, 0.5], 10)  # A quarter of the force takes an eighth of the power.
    assert simulator.battery.charge == pytest.approx(0.75 - 0.1 * (0.02 + 0.98 / 8))


def push(loop, seconds, ahead, yaw_rate=0.0):
    for _ in range(round(10 * seconds)):
        loop.follower.drive(ahead, 0.0, yaw_rate)
        loop.tick()
    return loop.simulator.sample.truth


@pytest.mark.parametrize("fault", ["", "nav_loss@0", "nav_nan@10", "compass_wrong=180@10"])
def test_driving_by_hand_needs_neither_navigation_nor_a_compass(fault):
    loop = boat(fault, sim__water_speed=False)
    loop.run_for(30)
    assert push(loop, 10, 0.6).surge == pytest.approx(0.6, abs=0.05)
    assert push(loop, 10, 0.0, 0.15).yaw_rate == pytest.approx(0.15, abs=0.02)
    assert loop.follower.status.state == "manual"
    let_go = loop.time
    assert loop.run_for(5).state != "manual"
    if fault.startswith("nav_loss"):
        assert not thrust(loop, let_go + 0.6).any()
    else:
        assert loop.follower.status.state == "paused"
    if not fault:
        loop.follower.resume()
        until(loop, "done")


def test_the_emergency_stop_overrules_the_hand_until_the_stick_is_let_go():
    loop = boat()
    push(loop, 2, 1.0)
    loop.follower.emergency_stop()
    stopped = loop.time
    push(loop, 2, 1.0)
    loop.follower.clear_emergency_stop()
    push(loop, 2, 1.0)
    push(loop, 0.1, 0.0)
    push(loop, 1, nan)
    assert not thrust(loop, stopped).any()
    assert push(loop, 5, 1.0).surge > 0.9


def test_the_rest_of_a_hold_outlasts_a_restart():
    drawn = mission("[[0, 0], {east: 10, north: 0, hold: 600}, [40, 0]]")
    before = boat("", drawn)
    until(before, "holding")
    before.run_for(400)
    mark = before.follower.bookmark
    for bookmark, left in ((mark, 200), (type(mark)(*mark[:2]), 600)):  # The second as version 1.
        loop = boat("", drawn, follower__autostart=False, sim__start_east=10.0)
        loop.follower.load(loop.follower.pilot.route, bookmark)
        loop.tick()
        loop.follower.resume()
        until(loop, "done", within=700)
        assert (np.abs(places(loop) - 10) < 2).sum() / 10 == pytest.approx(left, abs=12)


@pytest.fixture
def site(tmp_path):
    file = tmp_path / "site.yaml"
    file.write_text("format_version: 1\nfence:\n" + box(10))
    return str(file)


def test_a_site_fence_holds_under_every_mission(site):
    loop = boat("cross_current@20+9", mission__site_fence=site)
    loop.run_for(10)
    with pytest.raises(InputError, match="of this site"):
        loop.follower.load(scenario("", mission("[[12, 0], [50, 50]]")).route)
    loop.follower.load(scenario("", mission("[[12, 0], [150, 0]]")).route)
    assert until(loop, "aborted").fault == "fence_ahead"
    loop.run_for(90)
    assert abs(position(loop)[1]) < 8
    with pytest.raises(InputError, match="outside keep-in"):
        scenario("", mission("[[0, 0], [50, 50]]"), mission__site_fence=site)


def test_a_site_fence_in_degrees_lands_in_the_right_place(tmp_path):
    frame, file = LocalFrame(47.5, 8.7), tmp_path / "lake.geojson"
    corners = [(-10, -10), (210, -10), (210, 10), (-10, 10)]
    ring = [frame.to_geographic(*corner)[::-1] for corner in corners]
    lake = {"type": "Polygon", "coordinates": [ring]}
    file.write_text(
        json.dumps({"type": "Feature", "properties": {"fence": "keep_in"}, "geometry": lake})
    )
    loop = boat(mission__site_fence=str(file), mission__origin="47.5,8.7")
    (zone,) = loop.follower.waters.whole.zones
    assert np.array(zone.points) == pytest.approx(np.array(corners), abs=0.01)
    settings = {"mission.site_fence": str(file)}
    with pytest.raises(InputError, match="give the origin"):
        Onboard("otter", settings).graph()
    assert Onboard("otter", settings, navigation="gnss").graph().parameters["mission.origin"]
    with pytest.raises(InputError, match="no fence in it"):
        scenario(mission__site_fence="line")


def test_a_boat_that_turns_slowly_rejoins_without_a_wide_loop():
    loop = boat("", mission(speed=1.5), sim__start_east=60.0, sim__start_heading_deg=270.0)
    until(loop, "done")
    assert np.abs(places(loop).imag).max() < 5
