"""No alarm is lost, and only the operator cancels a return. Judged by the true track."""

from contextlib import suppress
from dataclasses import replace
from math import dist
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule

from supervised import boat, box, drift, mission, places, position, scenario, thrust, until
from wakeline_bringup.loop import Loop
from wakeline_core.autopilot import Report
from wakeline_core.errors import InputError
from wakeline_core.faults import Cause
from wakeline_core.mavlink import rover
from wakeline_core.memory import Memory
from wakeline_core.signals import Senses, VehicleState
from wakeline_core.traffic import Sighting
from wakeline_following.energy.gauge import Reading
from wakeline_following.follower import Follower
from wakeline_following.supervisor.recollection import Recollection
from wakeline_studies.campaign.restart import Restart

FENCED = mission("[[0, 0], [300, 0]]", box(15, 300))
LOW = "battery_low=0.24@30"
BATTERY = ("battery_low", "battery_reserve")


def told(status):
    return status.state, status.fault


def gets_home(loop, within=2.5):
    until(loop, "home", within=300)
    return dist(position(loop), (0, 0)) < within


def hold_stick(loop, seconds, ahead=0.5):
    for _ in range(10 * seconds):
        loop.follower.drive(ahead, 0.0, 0.0)
        status = loop.tick()
    return status


def stays(loop, seconds=30):
    since = loop.time
    loop.run_for(seconds)
    return np.abs(places(loop, since) - places(loop)[-1]).max() < 2


@pytest.mark.parametrize(
    ("fault", "within"),
    [
        ("nav_jump=4@40", 6.5),
        ("nav_jump=4@10", 6.5),
        ("cross_current@40+12", 2.5),
        ("cross_current@20+12", 2.5),
        ("heartbeat_loss@0", 2.5),
        ("nav_loss@20+45", 2.5),
        ("compass_wrong@36+25", 2.5),
        ("disk_full@20", 2.5),
    ],
)
def test_another_failsafe_before_or_after_only_delays_a_return(fault, within):
    loop = boat(f"{LOW},{fault}", FENCED, sim__battery_endurance=600)
    assert gets_home(loop, within)
    assert loop.run_for(20).fault in BATTERY


@pytest.mark.parametrize("fault", ["nav_jump=4@40", "cross_current@40+20", "head_current=2@40+70"])
def test_so_it_does_one_that_the_operator_asked_for(fault):
    loop = boat(fault)
    loop.run_for(30)
    loop.follower.home()
    assert gets_home(loop, 6.5)


def test_a_return_waits_for_traffic_that_blocks_it_and_then_goes_on():
    loop = boat(LOW)
    until(loop, "homing")
    loop.follower.avoid.hear([Sighting("far off", 5000j, 0j)])
    loop.tick()
    loop.follower.avoid.blocked_for = 1e4
    assert told(loop.tick()) == ("failsafe", "path_blocked")
    assert gets_home(loop)


def test_a_return_waits_where_the_fence_leaves_no_way_and_goes_on_when_there_is_one():
    loop = boat(LOW, FENCED)
    loop.run_for(25)
    zone = "  - keep_in: {centre: [40, 0], radius: 25}\n"
    loop.follower.load(scenario("", mission("[[30, 0], [55, 0]]", zone)).route)
    assert told(loop.run_for(15)) == ("failsafe", "no_way")
    assert stays(loop)
    loop.follower.load(scenario("", FENCED).route)
    assert gets_home(loop)


@pytest.mark.parametrize("taken_at", [25, 40], ids=["before", "on the way"])
@pytest.mark.parametrize("sends_zeros", [False, True])
def test_a_low_battery_takes_the_boat_home_when_the_stick_is_let_go(taken_at, sends_zeros):
    loop = boat(LOW)
    loop.run_for(taken_at)
    status = hold_stick(loop, 15)
    assert status.state == "manual" and status.fault in BATTERY
    if sends_zeros:
        assert hold_stick(loop, 3, 0.0).state == "manual"
        assert hold_stick(loop, 3, 0.0).state == "homing"
    assert gets_home(loop)


def test_a_boat_that_is_driven_from_home_to_the_slip_stays_there():
    loop = boat(LOW)
    assert gets_home(loop)
    hold_stick(loop, 20)
    assert loop.run_for(5).state == "paused"
    assert stays(loop)


def test_a_shift_of_the_position_while_the_stick_is_held_is_still_told():
    loop = boat("nav_jump=8@20")
    loop.run_for(19)
    hold_stick(loop, 20)
    assert told(loop.run_for(2)) == ("aborted", "position_shifted")


def test_after_an_emergency_stop_the_alarm_is_told_and_only_home_is_allowed():
    loop = boat(f"emergency_stop@25+1,{LOW}")
    loop.run_for(40)
    loop.follower.clear_emergency_stop()
    status = loop.run_for(5)
    assert status.state == "idle" and status.fault in BATTERY and status.warning
    assert not thrust(loop, 25).any()
    with pytest.raises(InputError, match="the battery"):
        loop.follower.resume()
    loop.follower.home()
    assert gets_home(loop)


def test_pause_overrules_one_level_of_the_battery_and_the_next_acts():
    battery = {"sim__battery_endurance": 600, "sim__battery_charge": 0.265}
    loop = boat("", FENCED, sim__current_east=0.4, **battery)
    assert until(loop, "homing").fault == "battery_low"
    loop.follower.pause()
    loop.run_for(20)
    assert stays(loop)
    assert until(loop, "homing", within=4000).fault == "battery_reserve"
    assert gets_home(loop)
    assert loop.simulator.battery.charge > 0.04


def test_an_overruling_ends_with_its_condition():
    loop = boat("heartbeat_loss@30+20,heartbeat_loss@60", failsafe__heartbeat_action="home")
    until(loop, "homing")
    loop.follower.pause()
    assert loop.run_for(25).state == "paused"
    assert gets_home(loop)


def test_home_overrules_the_critical_level():
    loop = boat("battery_low=0.04@120", FENCED, sim__battery_endurance=200)
    assert until(loop, "aborted").fault == "battery_critical"
    loop.follower.home()
    left = position(loop)[0]
    assert loop.run_for(40).state == "homing"
    assert position(loop)[0] < left - 10


def test_a_return_for_an_outage_can_be_paused_while_the_outage_lasts():
    loop = boat("nav_loss@20+80", failsafe__outage_action="home")
    loop.run_for(80)
    loop.follower.pause()
    assert loop.run_for(30).state == "paused"
    assert stays(loop)


@pytest.mark.parametrize("action", ["hold", "stop"])
@pytest.mark.parametrize("vehicle", ["otter", "rudder_boat"])
def test_home_works_from_outside_the_fence(action, vehicle):
    loop = boat("", FENCED, vehicle, failsafe__fence_action=action)
    loop.run_for(40)
    loop.follower.stop()
    drift(loop, 0, 30, 30)
    assert position(loop)[1] > 25
    loop.follower.home()
    assert loop.run_for(5).state == "homing"
    assert gets_home(loop)


def test_a_mission_waits_on_station_for_as_long_as_its_log_cannot_be_written():
    loop = boat("disk_full@20+100", mission("[[0, 0], [60, 0]]"), sim__current_north=0.3)
    assert told(loop.run_for(35)) == ("failsafe", "log_failed")
    assert stays(loop, 80)
    loop.follower.pause()
    with pytest.raises(InputError, match="log cannot be written: No space"):
        loop.follower.resume()
    loop.run_for(6)
    loop.follower.resume()
    until(loop, "done")


@pytest.mark.parametrize(("lasting", "action"), [("+60", "wait"), ("", "warn")])
def test_it_goes_on_by_itself_when_there_is_room_or_if_it_is_set_to(lasting, action):
    drawn = mission("[[0, 0], [60, 0]]")
    until(boat(f"disk_full@20{lasting}", drawn, failsafe__log_action=action), "done")


def killed(faults="", after=40, dead_for=10, launch="launch", before=lambda loop: None, **settings):
    """In a stream that carries it over the fence meanwhile."""
    run = scenario(faults, FENCED, **{"sim__current_north": 0.6, **settings})
    loop = Loop(run)
    loop.run_for(after)
    before(loop)
    restart = Restart(loop, run)
    loop.run_for(dead_for)
    restart.come_back(launch)
    return loop


def test_after_a_restart_the_boat_keeps_station_and_resumes_on_request():
    loop = killed()
    status = loop.run_for(20)
    assert told(status) == ("paused", "restarted") and status.warning
    assert status.reason.startswith("interrupted at")
    assert stays(loop, 60)
    loop.follower.resume()
    until(loop, "done")


def test_one_that_has_drifted_over_its_fence_meanwhile_comes_back_in():
    loop = killed(dead_for=40)
    assert position(loop)[1] > 20
    loop.run_for(90)
    assert position(loop)[1] < 13.5
    assert stays(loop)


@pytest.mark.parametrize("dead_for", [5, 40])
def test_a_return_outlasts_a_restart(dead_for):
    assert gets_home(killed(dead_for=dead_for, before=lambda loop: loop.follower.home()))


@pytest.mark.parametrize(
    "how",
    [
        {"launch": "another launch"},
        {"before": lambda loop: loop.follower.stop()},
        {"before": lambda loop: loop.follower.emergency_stop()},
        {"faults": "head_current=5@41+14", "dead_for": 30},  # As a tow would.
    ],
    ids=["new launch", "stopped", "emergency stop", "elsewhere"],
)
def test_a_restart_gives_no_thrust_to_a_boat_that_had_none_or_has_been_moved(how):
    loop = killed(**how)
    since = loop.time
    assert loop.run_for(10).state in ("idle", "emergency_stop")
    assert not thrust(loop, since).any()


@pytest.mark.parametrize(
    ("launch", "north", "expected"),
    [
        ("launch-a83d0814702c5319", 5.0, ("homing", "battery_low")),
        ("launch-a83d0814702c5319", 50.0, ("failsafe", "fence_breached")),  # Down the stream.
        ("launch-a83d0814702c5319", -50.0, ("idle", "")),
        ("another launch", 5.0, ("idle", "")),
    ],
)
def test_a_memory_of_version_3_opens_whole(launch, north, expected):
    run, folder = scenario("", FENCED), Path(__file__).parents[1] / "stored" / "3" / "memory"
    follower = Follower(run.vehicle, {"follower.autostart": False})
    kept = Recollection(follower, Memory(str(folder), "follower.json", print), launch, print)
    kept.load(run.route, 620561610)
    for _ in range(30):
        follower.step(VehicleState(14.0, north), 0.1)
    assert told(follower.status) == expected
    assert (follower.bookmark.progress, follower.homeward.point) == (13.965, (0, 0))


PILOT = Report(fault=Cause.PILOT_TOOK_OVER.fault(mode="MANUAL"))
NO_LINK = Report(fault=Cause.LINK_LOST.fault(address="a port", evidence="silence"))
DISARMED = Report(fault=Cause.AUTOPILOT_DISARMED.fault())
MOTORS = Report(fault=Cause.MOTORS_STOPPED.fault(evidence="the switch"))


@pytest.mark.parametrize(
    ("fault", "report", "goes_home"),
    [
        (LOW, PILOT, True),
        (LOW, DISARMED, False),
        (LOW, MOTORS, False),
        ("", NO_LINK, True),
        ("", PILOT, False),
    ],
    ids=["low battery", "disarmed", "motors stopped", "lost link", "cancelled by the pilot"],
)
def test_what_follows_when_an_autopilot_hands_the_boat_back(fault, report, goes_home):
    loop = boat(fault, follower__autostart=False)
    follower = loop.follower
    follower.hear_autopilot(Report("first"))
    loop.tick()
    follower.start()
    loop.run_for(25)
    if not fault:
        follower.home()
    follower.hear_autopilot(report)
    loop.run_for(20)
    assert follower.autopilot.term == "first" and not thrust(loop, 26).any()
    follower.hear_autopilot(Report("second"))
    assert loop.run_for(1).state == ("homing" if goes_home else "paused")
    assert (follower.autopilot.term == "second") == goes_home


def test_over_mavlink_a_battery_that_ran_low_under_the_pilot_acts_when_guided_is_back():
    pytest.importorskip("pymavlink")
    from wakeline_studies.benchmarks._rehearsal import Rehearsal

    with Rehearsal("line", {"mission.speed": 1}) as run:
        run.prepare()
        run.follower.start()
        run.run_for(15)
        run.stand_in.pilot(rover.LOITER)
        run.follower.failsafes.battery.hear(Reading(0.2))
        run.run_for(8)
        assert told(run.follower.status) == ("paused", "pilot_took_over")
        assert dist(run.stand_in.boat.truth[:2], (0, 0)) > 10
        run.stand_in.pilot(rover.GUIDED)
        run.run_until(lambda: run.follower.status.state == "home")
        assert dist(run.stand_in.boat.truth[:2], (0, 0)) < 2.5


@pytest.mark.parametrize("homing", [False, True])
def test_a_restart_behind_an_autopilot_takes_the_new_term(homing):
    loop = killed(before=lambda loop: homing and loop.follower.home())
    for report in (NO_LINK, Report("new")):
        loop.follower.hear_autopilot(report)
    assert loop.run_for(1).state == ("homing" if homing else "paused")
    assert loop.follower.autopilot.term == "new"


RUN = scenario("", mission("[[0, 0], [200, 0]]", box(12)))
CHARGES = {"full": 1.0, "low": 0.2, "critical": 0.01}


class NoAlarmIsLost(RuleBasedStateMachine):
    """The model knows the promises and what the operator said, and nothing of modes."""

    @initialize()
    def launch(self):
        given = {"failsafe.heartbeat_timeout": 0.5, "failsafe.heartbeat_action": "home"}
        given |= {"battery.delay": 0, "battery.reserve": 0, "battery.critical_action": "hold"}
        given |= {"failsafe.progress_share": 0, "follower.home": "0,0"}
        self.follower = Follower(RUN.vehicle, {**given, "follower.autostart": False})
        self.follower.load(RUN.route)
        self.present, self.charge, self.shifts = set(), "full", 0
        self.allowed = self.returning = False
        self.overruled = set()
        self.settle()
        self.command("start")

    @property
    def calling(self):
        """The conditions that ask for a return."""
        return (self.present & {"heartbeat"}) | ({"low"} if self.charge != "full" else set())

    @rule(name=st.sampled_from(["start", "pause", "resume", "home", "stop", "emergency_stop"]))
    def command(self, name):
        with suppress(InputError):
            said = getattr(self.follower, name)()
            if name == "pause":
                self.overruled |= self.calling
                self.returning = False
            elif "stop" in name:
                self.allowed = self.returning = False
            else:
                self.allowed, self.returning = True, said.startswith("going home")
                self.overruled = {"critical"} if self.charge == "critical" else set()
        self.settle()
        with suppress(InputError):
            self.follower.clear_emergency_stop()

    @rule(
        name=st.sampled_from(["heartbeat", "navigation", "fence", "disk", "shift", *CHARGES]),
        by_hand=st.booleans(),
    )
    def change(self, name, by_hand):
        """A fault comes or goes, and perhaps while the stick is held."""
        if name in CHARGES:
            self.charge = name
        elif name == "shift":
            self.shifts += 1
        else:
            self.present ^= {name}
        self.overruled &= self.calling | {self.charge}
        if by_hand:
            self.returning = False
            for _ in range(10):
                self.follower.drive(1.0, 0.0, 0.0)
                self.tick()
        self.settle()

    @rule()
    def load(self):
        with suppress(InputError):
            self.follower.load(RUN.route)
        self.settle()

    def tick(self):
        failsafes = self.follower.failsafes
        if "heartbeat" not in self.present:
            failsafes.hear_heartbeat()
        failsafes.battery.hear(Reading(CHARGES[self.charge]))
        failsafes.log.hear("full" if "disk" in self.present else "")
        north, fault = 14.0 * ("fence" in self.present), "lost" * ("navigation" in self.present)
        state = VehicleState(150.0, north, fault=fault)
        return self.follower.step(replace(state, senses=Senses(shifts=self.shifts)), 0.5)

    def settle(self):
        *_, reference = (self.tick() for _ in range(14))
        status = self.follower.status
        held = self.charge == "critical" and "critical" not in self.overruled
        self.returning |= self.allowed and bool(self.calling - self.overruled) and not held
        if "navigation" in self.present or not self.allowed:
            assert reference is None
        elif held:
            assert status.state == "aborted"
        elif self.returning:
            waits = status.state == "failsafe" and "fence" in self.present
            assert status.state == "homing" or waits
        else:
            assert status.state != "homing"
            assert status.state != "following" or not (self.present or self.calling)


TestNoAlarmIsLost = NoAlarmIsLost.TestCase
TestNoAlarmIsLost.settings = settings(max_examples=60, stateful_step_count=25)
