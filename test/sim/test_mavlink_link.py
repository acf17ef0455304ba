"""The link and the stand-in in lock-step over real ports, judged by what the boat did."""

from contextlib import ExitStack
from math import dist, hypot, inf, pi, radians

import pytest

pytest.importorskip("pymavlink")

from rehearsing import (
    SET_MODE,
    commanded,
    furthest,
    has_no_thrust,
    item,
    received,
    said,
    told,
    troubles,
)
from wakeline_bringup.onboard import Onboard
from wakeline_core.autopilot import Order
from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_core.signals import Reference, VehicleState
from wakeline_core.vehicle_file import load_vehicle
from wakeline_onboard.mavlink.findings import Level, judge
from wakeline_paths.loading import read_mission
from wakeline_sim.options import SimOptions
from wakeline_sim.stand_in.autopilot import StandIn
from wakeline_sim.stand_in.events import happen
from wakeline_studies.benchmarks._rehearsal import ORIGIN, Rehearsal
from wakeline_studies.benchmarks.mavlink import lawnmower

MANUAL, HOLD, LOITER, RTL, GUIDED = 0, 4, 5, 11, 15
RIVER = {"sim.current_east": -0.3}


@pytest.fixture
def rehearse():
    with ExitStack() as stack:
        yield lambda *args, **how: stack.enter_context(Rehearsal(*args, **how))


@pytest.fixture
def under_way(rehearse):
    def start(settings=None, parameters=None, **how):
        run = rehearse("lawnmower", {"mission.speed": 1, **(settings or {})}, parameters, **how)
        run.prepare()
        run.follower.start()
        run.run_for(5)
        assert run.stand_in.boat.truth.surge > 0.8
        return run

    return start


def off_the_lawnmower(east, north):
    """Three lanes 20 m apart, joined by half circles; the first and last run on straight."""
    return min(
        abs(north) if east <= 30 else abs(hypot(east - 30, north + 10) - 10),
        abs(north + 20) if 10 <= east <= 30 else inf,
        abs(north + 40) if east >= 10 else abs(hypot(east - 10, north + 30) - 10),
    )


@pytest.mark.parametrize(
    ("speed", "serial", "loss", "within"),
    [
        pytest.param(1, False, 0.0, 0.05, marks=pytest.mark.slow),
        pytest.param(1, True, 0.0, 0.05, marks=pytest.mark.slow),
        (2, False, 0.0, 0.15),
        pytest.param(2, True, 0.0, 0.15, marks=pytest.mark.slow),
        pytest.param(1, False, 0.2, 0.05, marks=pytest.mark.slow),
        (2, True, 0.2, 0.15),
    ],
)
def test_the_lawnmower_is_followed_closely(rehearse, speed, serial, loss, within):
    how = {"serial": serial, "loss": loss}
    run = rehearse("lawnmower", {"mission.speed": speed}, {"WP_SPEED": speed}, **how)
    run.prepare()
    run.follower.start()
    run.run_until(lambda: told(run)[0] == "done", most=(80 + 20 * pi) / speed + 6)
    assert max(off_the_lawnmower(*place) for place in run.track) < within
    assert dist(run.stand_in.boat.truth[:2], (40, -40)) < 0.5
    assert commanded(run) == []
    speakers = {(m.get_srcSystem(), m.get_srcComponent()) for _, m in run.heard}
    assert speakers == {(1, 191)}
    targets = received(run, "SET_POSITION_TARGET_LOCAL_NED")
    assert {(m.coordinate_frame, m.type_mask, m.vy) for m in targets} == {(8, 1511, 0)}


@pytest.mark.slow
@pytest.mark.parametrize(("speed", "within"), [(1, 0.05), (2, 0.15)])
def test_the_benchmark_finds_the_same_of_a_blueboat(speed, within):
    result = lawnmower(speed, vehicle="blueboat")
    assert result["completed"] and result["largest_m"] < within


@pytest.mark.slow
def test_unequal_motors_and_a_wrong_model_are_learnt(under_way):
    wrong = {"sim.drag_scale": 1.3, "sim.mass_scale": 0.7, "sim.port_thrust_scale": 0.85}
    run = under_way({"mission.speed": 2, **wrong}, {"WP_SPEED": 2})
    run.run_until(lambda: told(run)[0] == "done", most=90)
    assert max(off_the_lawnmower(*place) for place in run.track) < 0.15


@pytest.mark.slow
def test_a_current_is_estimated_from_the_sideways_motion(under_way):
    run = under_way({"sim.current_east": 0.3})
    run.run_until(lambda: told(run)[0] == "done", most=150)
    assert max(off_the_lawnmower(*place) for place in run.track) < 0.15
    assert run.follower._state.current == pytest.approx(0.3, abs=0.03)


def test_a_boat_that_is_armed_and_guided_stays_until_start_and_then_goes(rehearse):
    run = rehearse("lawnmower", RIVER)
    run.prepare()
    assert furthest(run, 15) < 2
    assert commanded(run) == received(run, "SET_POSITION_TARGET_LOCAL_NED") == []
    run.follower.start()
    assert furthest(run, 12) > 4


@pytest.mark.parametrize(
    ("mode", "armed", "why"),
    [(GUIDED, False, "disarmed"), (MANUAL, True, "in MANUAL"), (HOLD, True, "in HOLD")],
)
def test_start_is_refused_until_the_pilot_hands_over(rehearse, mode, armed, why):
    run = rehearse()
    run.prepare()
    run.stand_in.pilot(mode, armed)
    run.run_for(0.5)
    for command in (run.follower.start, run.follower.home):
        with pytest.raises(InputError, match=why):
            command()
    run.follower.drive(1.0, 0.0, 0.0)
    assert has_no_thrust(run, 1) and commanded(run) == []


def test_the_plan_keeps_to_the_autopilots_limits(rehearse):
    limits = {"WP_SPEED": 1.5, "ATC_STR_RAT_MAX": 6, "ATC_ACCEL_MAX": 0.2}
    run = rehearse("lawnmower", {"mission.speed": 2}, limits)
    run.prepare()
    route = run.follower.pilot.route
    assert max(route.plan.values) == 1.5 and "goes at 1.50 m/s" in route.warnings[0]
    assert route.plan.at(45) <= 10 * radians(6)  # In the first turn, of radius 10 m.
    run.stand_in.parameters["ATC_TURN_MAX_G"] = 0.01
    run.run_for(11)
    assert run.link.report.envelope[:4] == pytest.approx((1.5, 0.0981, 0.2, 0.0981), rel=1e-3)


@pytest.mark.parametrize("speed", [1, 2])
def test_no_turn_is_planned_that_a_blueboats_loop_cannot_reach(rehearse, speed):
    run = rehearse(
        "lawnmower", {"mavlink.compensate": False}, {"WP_SPEED": speed}, vehicle="blueboat"
    )
    run.prepare()
    run.alive = False  # The link alone asks for full helm.
    for _ in range(100):
        run.link.obey(Order(run.link.report.term, True), run.time)
        run.link.steer(Reference(speed, 2.0), VehicleState(), run.time)
        run.run_for(0.1)
    most = run.stand_in.boat.truth.yaw_rate
    # Full helm costs some speed, and a slower boat turns a little faster.
    assert 0.8 * most < run.link.report.envelope.lateral_acceleration / speed < 1.02 * most
    assert most < 0.8 * radians(30)


def test_the_boat_can_be_driven_astern_and_to_port(under_way):
    run = under_way()
    for _ in range(60):
        run.follower.drive(-0.5, 0.0, 0.1)
        run.run_for(0.1)
    truth = run.stand_in.boat.truth
    assert truth.surge == pytest.approx(-0.5, abs=0.1) and truth.yaw_rate > 0.03


@pytest.mark.parametrize("mode", [MANUAL, HOLD, RTL])
def test_the_pilot_takes_over_and_the_boat_stays_where_it_is_handed_back(under_way, mode):
    run = under_way(RIVER)
    run.stand_in.rover.sticks = (0.4, 0.05) if mode == MANUAL else (0.0, 0.0)
    run.stand_in.pilot(mode)
    taken = run.time
    run.run_for(6)
    assert told(run) == ("paused", "pilot_took_over") and run.stand_in.rover.mode == mode
    run.stand_in.rover.sticks = 0.0, 0.0
    run.run_for(4)
    run.stand_in.pilot(GUIDED)
    assert furthest(run, 15) < 2 and told(run) == ("paused", "")
    assert received(run, "SET_POSITION_TARGET_LOCAL_NED", taken + 0.1) == []
    progress = run.follower.status.progress
    run.follower.resume()
    run.run_until(lambda: run.follower.status.progress > progress + 5)
    assert commanded(run) == [] and "Wakeline: paused, pilot took over" in said(run)


def test_a_flick_of_the_switch_between_two_ticks_is_a_take_over(under_way):
    run = under_way()
    run.stand_in.pilot(MANUAL)
    run.stand_in.pilot(GUIDED)
    assert furthest(run, 8) < 2 and told(run)[0] == "paused"


def test_not_even_the_emergency_stop_takes_the_boat_from_its_pilot(under_way):
    run = under_way()
    run.stand_in.pilot(MANUAL)
    run.run_for(0.2)
    run.follower.emergency_stop()
    run.run_for(2)
    assert commanded(run) == []
    run.stand_in.pilot(GUIDED)
    run.run_for(0.5)
    assert run.stand_in.rover.mode == HOLD


@pytest.mark.parametrize("loss", [0.0, 0.2])
@pytest.mark.parametrize("command", ["stop", "emergency_stop"])
def test_zero_thrust_is_no_thrust_even_in_a_river(under_way, command, loss):
    run = under_way(RIVER, loss=loss)
    getattr(run.follower, command)()
    run.run_for(2 if loss else 0.3)
    assert has_no_thrust(run, 6)
    if run.follower.latched:
        run.follower.clear_emergency_stop()
        assert has_no_thrust(run, 1)
    run.follower.start()
    run.run_until(lambda: run.stand_in.boat.truth.surge > 0.6)
    assert set(commanded(run)) == {(SET_MODE, HOLD), (SET_MODE, GUIDED)}


def test_a_hold_of_the_pilots_own_is_never_left(under_way):
    run = under_way()
    run.follower.stop()
    run.run_for(1)
    run.stand_in.pilot(MANUAL)
    run.stand_in.pilot(HOLD)
    run.run_for(0.2)
    with pytest.raises(InputError, match="the pilot has the boat, in HOLD"):
        run.follower.start()


@pytest.mark.parametrize(
    ("event", "fault"), [("disarm", "autopilot_disarmed"), ("reboot", "autopilot_rebooted")]
)
def test_after_a_disarm_or_a_reboot_the_boat_waits_for_its_pilot(under_way, event, fault):
    run = under_way()
    happen(run.stand_in, event)
    assert has_no_thrust(run, 10) and told(run) == ("paused", fault)
    with pytest.raises(InputError, match="arm it and select GUIDED"):
        run.follower.resume()
    run.stand_in.pilot(GUIDED)
    assert furthest(run, 5) < 1.5
    run.follower.resume()
    run.run_until(lambda: run.follower.status.progress > 15)
    # The autopilot's origin has moved with the reboot, and the mission has not.
    assert abs(run.stand_in.boat.truth.north) < 0.1 and commanded(run) == []
    assert run.link.streams.measured["GLOBAL_POSITION_INT"] == pytest.approx(20, abs=2)


@pytest.mark.parametrize("serial", [False, True])
def test_on_a_lost_link_the_boat_loiters_and_then_waits_for_resume(under_way, serial):
    run = under_way(serial=serial)
    happen(run.stand_in, "link_loss")
    assert furthest(run, 10) < 3 + 1.5 and told(run) == ("failsafe", "link_lost")
    happen(run.stand_in, "link_loss", begins=False)
    assert furthest(run, 5) < 1.5 and told(run) == ("paused", "") and commanded(run) == []
    run.follower.resume()
    run.run_until(lambda: run.follower.status.progress > 15)


def test_a_short_gap_in_the_link_needs_no_operator(under_way):
    run = under_way()
    happen(run.stand_in, "link_loss")
    run.run_for(1.2)
    happen(run.stand_in, "link_loss", begins=False)
    run.run_until(lambda: run.follower.status.progress > 12, most=15)


@pytest.mark.parametrize(
    ("event", "fault"), [("bad_ekf", "ekf_bad"), ("stale_position", "position_stale")]
)
def test_bad_navigation_is_named_and_cuts_the_thrust_until_it_mends(under_way, event, fault):
    run = under_way()
    happen(run.stand_in, event)
    run.run_for(1.5)
    assert has_no_thrust(run, 4) and told(run) == ("failsafe", fault)
    assert f"Wakeline: failsafe, {fault.replace('_', ' ')}" in said(run)
    happen(run.stand_in, event, begins=False)
    run.run_until(lambda: run.follower.status.progress > 12, most=20)


def test_an_autopilot_that_refuses_guided_is_not_asked_for_ever(under_way, monkeypatch):
    run = under_way()
    run.follower.stop()
    run.run_for(1)
    monkeypatch.setattr(run.stand_in.rover, "set_mode", lambda mode: False)
    run.follower.start()
    run.run_for(7)
    assert told(run) == ("paused", "guided_refused") and commanded(run, run.time - 1) == []


def test_the_autopilots_own_failsafe_is_left_to_act(under_way):
    run = under_way()
    happen(run.stand_in, "ground_station_loss")
    run.run_for(11)
    assert run.stand_in.rover.mode == LOITER and told(run) == ("paused", "autopilot_failsafe")
    assert commanded(run) == []


def test_rates_that_a_ground_station_has_changed_are_asked_for_again(under_way):
    run = under_way()
    happen(run.stand_in, "slow_rates")
    for _ in range(25):
        run.run_for(0.1)
        assert told(run) == ("following", "")
    assert run.stand_in.channels[0].intervals["GLOBAL_POSITION_INT"] == 0.05


def test_missing_parameters_and_optional_messages_are_only_warned_of(rehearse, monkeypatch):
    run = rehearse("lawnmower", {"mission.speed": 1})
    telemetry = run.stand_in.telemetry
    needed, make = ("HEARTBEAT", "GLOBAL_POSITION_INT"), telemetry.message
    monkeypatch.setattr(telemetry, "message", lambda name: name in needed and make(name))
    monkeypatch.setattr(run.stand_in, "_answer_parameter", lambda *_: None)
    run.prepare()
    run.follower.start()
    run.run_until(lambda: run.follower.status.progress > 15, most=20)
    assert max(run.errors) < 0.2
    found = troubles(run)
    assert "WP_SPEED" in found["parameters"] and "no EKF_STATUS_REPORT" in found["telemetry"]
    assert Level.FAIL not in {level for level, *_ in judge(run.link, run.time)}


class Neighbour:
    """A second boat, 200 m off, that sends to the same port: by itself, or through our router."""

    def __init__(self, run, system, routed=False):
        place = SimOptions(start_east=200.0)
        address, boat = f"udpout:127.0.0.1:{run.port}", load_vehicle("catamaran")
        self.stand_in = StandIn([address], boat, place, ORIGIN, system=system)
        if routed:
            self.stand_in.channels[0].wire.write = run.stand_in.channels[0].wire.write
        else:
            run.join(self.stand_in.channels[0].wire)
        self.stand_in.pilot(GUIDED)
        self._run = run

    def run_beside(self, seconds):
        for _ in range(50 * seconds):
            self.stand_in.step()
            self._run.step()


def test_a_second_vehicle_is_neither_believed_nor_steered(under_way):
    run = under_way()
    other = Neighbour(run, system=2, routed=True)
    other.run_beside(5)
    other.stand_in.pilot(MANUAL)
    other.run_beside(3)
    assert told(run) == ("following", "") and max(run.errors) < 0.05
    assert "system 2" in troubles(run)["link"]
    assert {getattr(m, "target_system", 1) for _, m in run.heard} == {1}
    assert dist(other.stand_in.boat.truth[:2], (200, 0)) < 0.1
    other.stand_in.close()


@pytest.mark.parametrize("system", [0, 1])
def test_of_two_vehicles_none_is_chosen_by_chance(rehearse, system):
    run = rehearse("lawnmower", {"mavlink.system": system})
    other = Neighbour(run, system=2)
    other.run_beside(6)
    assert told(run) == (("idle", "") if system else ("failsafe", "autopilot_ambiguous"))
    assert run.link.peer.system == system
    other.stand_in.close()


def test_a_second_vehicle_with_the_same_id_stops_the_steering(under_way):
    run = under_way()
    other, came = Neighbour(run, system=1, routed=True), run.time
    other.run_beside(5)
    assert told(run) == ("failsafe", "autopilot_ambiguous") and commanded(run) == []
    assert received(run, "SET_POSITION_TARGET_LOCAL_NED", came + 0.5) == []
    other.stand_in.close()


def test_a_listening_port_stays_with_its_peer_until_that_falls_silent(under_way):
    run = under_way()
    other = Neighbour(run, system=1)
    other.stand_in.pilot(MANUAL)
    other.run_beside(5)
    assert told(run) == ("following", "") and max(run.errors) < 0.05
    assert "another sender is ignored: 127.0.0.1:" in troubles(run)["link"]
    assert other.stand_in.channels[0].wire.gather() == 0
    happen(run.stand_in, "link_loss")
    run._deliver = lambda sent, wire: wire is run.link.wire and Rehearsal._deliver(run, sent, wire)
    other.run_beside(8)
    assert other.stand_in.channels[0].wire.gather() > 0 and not run.link.report.term
    other.stand_in.close()


def test_when_wakeline_is_killed_the_boat_runs_on_for_three_seconds_and_loiters(under_way):
    run = under_way(RIVER)
    run.alive = False
    assert 2.5 < furthest(run, 5) < 4.5
    assert furthest(run, 30) < 2.5 and run.stand_in.rover.mode == GUIDED


@pytest.mark.parametrize("loss", [0.0, 0.2])
def test_the_mission_and_fence_come_whole_from_the_autopilot(rehearse, loss):
    run = rehearse(loss=loss)
    zigzag = [(10.0 * (n % 2), 5.0 * n) for n in range(1, 21)]
    box = [(-20, -20), (40, -20), (40, 130), (-20, 130)]
    run.stand_in.missions.lists[0] = [item(16, *at) for at in [(0, 0), *zigzag]]
    run.stand_in.missions.lists[1] = [*(item(5001, *at, 4) for at in box), item(5004, 30, 0, 3)]
    run.run_until(lambda: run.link.download and run.link.download.text)
    mission = read_mission(Source("plan", run.link.download.text.encode()))
    assert mission.drawn_length == pytest.approx(19 * hypot(10, 5), abs=0.2)
    zones = [(zone.keep_in, len(zone.points), zone.radius) for zone in mission.fence]
    assert zones == [(True, 4, 0), (False, 1, 3)]

    run.stand_in.missions.lists[1] = []  # No message announces a change of the fence.
    run.run_until(lambda: "5001" not in run.link.download.text, most=120)


def test_no_mission_is_fetched_under_way(under_way):
    run = under_way()
    since = run.time
    run.run_for(10)
    assert received(run, "MISSION_REQUEST_LIST", since) == []


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"mavlink": "udpin:127.0.0.1"}, "needs a host and a port"),
        ({"navigation": "gnss"}, "the autopilot gives the navigation"),
        ({"settings": {"output.twist_topic": "cmd"}}, "output.twist_topic has no effect"),
        ({"mavlink": "", "settings": {"mavlink.system": 2}}, "no effect without an autopilot"),
        ({"settings": {"mavlink.system": 255}}, "at most 254"),
        ({"settings": {"follower.method": "fully_actuated"}}, "push sideways"),
    ],
)
def test_a_launch_that_cannot_work_is_refused_before_it_starts(given, cause):
    with pytest.raises(InputError, match=cause):
        Onboard("medusa_vector", **{"mavlink": "udpin:127.0.0.1:14551", **given}).graph()


def test_beside_an_autopilot_instruments_do_not_navigate():
    given = Onboard("catamaran", mavlink="/dev/ttyNONE0", nmea=["/dev/ttyNONE1"]).graph()
    [host] = given.processes
    assert {"mavlink", "nmea"} <= {*host.nodes} and "navigation_filter" not in host.nodes
    assert "position" in given.parameters["nmea.ignore"]


@pytest.mark.slow
@pytest.mark.parametrize("speed", [1, 2])
def test_a_current_that_the_start_did_not_show_is_found_in_the_first_turn(speed):
    result = lawnmower(speed, settings={"sim.current_east": 0.3}, vehicle="blueboat")
    assert result["completed"] and result["largest_m"] < 0.1
