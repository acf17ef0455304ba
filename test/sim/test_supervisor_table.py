"""Any order of commands and faults, against a model that knows only the promises."""

import re
from contextlib import suppress
from dataclasses import replace
from math import isfinite
from pathlib import Path

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule

from supervised import box, mission, scenario
from wakeline_core.errors import InputError
from wakeline_core.faults import Cause
from wakeline_core.signals import Senses, VehicleState
from wakeline_following.energy.gauge import Reading
from wakeline_following.follower import Follower
from wakeline_following.supervisor.table import BY_HAND, POWERED, REPORTED, TABLE, Event, Mode

ISLAND = "  - keep_out: {centre: [10, 6], radius: 2}\n"
SCENARIOS = [
    scenario("", mission("[[0, 0], [20, 0]]", zones)) for zones in ("", box(12, 20) + ISLAND)
]
COMMANDS = ("start", "pause", "resume", "home", "go_to", "set_home", "stop")
COMMANDS += ("emergency_stop", "clear_emergency_stop")
ACTIONS = ("hold", "home", "stop", "warn")
MANUAL = (Path(__file__).parents[2] / "docs" / "safety.md").read_text()


class Supervision(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        given = {"failsafe.heartbeat_timeout": 3, "failsafe.patience": 2, "battery.delay": 0}
        self.follower = Follower(SCENARIOS[0].vehicle, given)
        self.allowed = self.latched = self.lost = False
        self.operator, self.place, self.shifts, self.hand_age = True, (0.0, 0.0), 0, 9.0
        self.tick(1)

    @rule(name=st.sampled_from(COMMANDS))
    def command(self, name):
        follower = self.follower
        before = follower.machine.mode, follower.bookmark, follower.homeward.point
        foretold = follower.refusals()[name]
        try:
            getattr(follower, name)(*[(3.0, -4.0)] * (name == "go_to"))
        except InputError as error:
            assert str(error) == foretold or name == "set_home"  # Which judges the place.
            assert (follower.machine.mode, follower.bookmark, follower.homeward.point) == before
            assert name not in ("stop", "emergency_stop")
            return
        assert not foretold
        assert name != "go_to" or follower.bookmark == before[1]
        if name in ("start", "resume", "home", "go_to"):
            assert not (self.latched or follower._state.fault)
            self.allowed = True
        self.allowed &= "stop" not in name
        self.latched = name == "emergency_stop" or (self.latched and "clear" not in name)

    @rule(which=st.sampled_from(SCENARIOS))
    def load(self, which):
        with suppress(InputError):
            self.follower.load(which.route)

    @rule(ahead=st.sampled_from([0.0, 1.0, -9.0]))
    def drive(self, ahead):
        self.follower.drive(ahead, 0.0, 0.0)
        self.hand_age = 0.0

    @rule(
        fault=st.sampled_from(["navigation", "heartbeat", "shift", "battery"]),
        on=st.booleans(),
    )
    def fail(self, fault, on):
        self.lost = on if fault == "navigation" else self.lost
        self.operator = not on if fault == "heartbeat" else self.operator
        self.shifts += fault == "shift"
        if fault == "battery":
            self.follower.failsafes.battery.hear(Reading(0.2 if on else 1.0))

    @rule(place=st.sampled_from([(0.0, 0.0), (10.0, 6.0), (10.0, 10.0), (20.0, 0.0), (90.0, 0.0)]))
    def be_carried(self, place):
        self.place = place

    @rule(
        cause=st.sampled_from(["fence", "heartbeat", "off_path"]), action=st.sampled_from(ACTIONS)
    )
    def retune(self, cause, action):
        options = self.follower.failsafes.options.changed("failsafe", {f"{cause}_action": action})
        self.follower.retune("failsafe", options)

    @rule(count=st.sampled_from([1, 8, 60]))
    def tick(self, count):
        follower = self.follower
        for _ in range(count):
            if self.operator:
                follower.failsafes.hear_heartbeat()
            state = VehicleState(*self.place, fault="no navigation" if self.lost else "")
            reference = follower.step(replace(state, senses=Senses(shifts=self.shifts)), 0.1)
            self.hand_age += 0.1
            status = follower.status
            assert (status.state == "emergency_stop") == self.latched
            assert status.fault or status.state not in ("aborted", "failsafe")
            if status.state == "manual":
                assert (
                    self.hand_age < 0.55 and abs(reference.surge) <= follower.vehicle.limits.speed
                )
            elif not self.allowed or self.lost:
                assert reference is None
            elif reference is None:  # Only an action that says so leaves it adrift.
                assert follower.machine.mode in (Mode.CUT, Mode.IDLE)
            assert reference is None or isfinite(reference.surge + reference.yaw_rate)

    @invariant()
    def only_the_operator_powers_the_boat(self):
        assert self.allowed or self.follower.machine.mode not in POWERED


TestSupervision = Supervision.TestCase
TestSupervision.settings = settings(max_examples=60, stateful_step_count=40)


def test_every_mode_can_be_reached_reported_and_stopped():
    assert {mode for row in TABLE.values() for mode in row.values()} == {*Mode} == {*REPORTED}
    for mode in Mode:
        assert TABLE[mode][Event.EMERGENCY_STOP] is Mode.EMERGENCY_STOP
        assert (Event.GO_HOME in TABLE[mode]) == (mode is not Mode.EMERGENCY_STOP)
    for mode in BY_HAND:
        assert not [event for event in TABLE[mode] if event.name.startswith("FAULT")]


def test_the_manual_has_the_same_table_and_every_fault():
    lines = MANUAL.partition("| Mode | `pause`")[2].partition("\n\n")[0].splitlines()
    columns = (Event.PAUSE, Event.START, Event.RESUME, Event.LOAD, Event.TAKE_HAND, Event.LET_GO)
    columns += (Event.ARRIVE, Event.FAULT_HOLD, Event.FAULT_HOME, Event.FAULT_STOP)
    rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines[2:]]

    def name(mode):
        return mode.name.lower().replace("_", " ") if mode else ""

    assert {row[0]: row[1:] for row in rows} == {
        name(mode): [name(TABLE[mode].get(event)) for event in columns] for mode in Mode
    }
    assert {cause.label for cause in Cause} <= set(re.findall(r"`(\w+)`", MANUAL))
