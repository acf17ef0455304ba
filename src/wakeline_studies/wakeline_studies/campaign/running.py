"""Runs one case, as its operator, and notes what the operator had allowed at each tick."""

from collections import deque
from contextlib import suppress

import numpy as np

from wakeline_bringup.loop import Loop
from wakeline_core.errors import InputError
from wakeline_core.signals import State
from wakeline_sim.faults import parse_faults
from wakeline_studies.campaign import judge
from wakeline_studies.campaign.cases import HAND_TIME, corners
from wakeline_studies.campaign.restart import Restart
from wakeline_studies.judging import Case, Verdict

_RUN_ON = 150.0
"""Seconds after the last fault and the last command."""


def verdict(case: Case) -> Verdict:
    judged = judge.after_faults if case.settings.get("sim.faults") else judge.without_faults
    return Verdict(judged(run_case(case)))


def run_case(case: Case) -> judge.Record:
    with case.scenario() as scenario:
        loop = Loop(scenario)
    faults = parse_faults(scenario.sim.faults)
    moments = [time for fault in faults for time in fault[1:] if time < np.inf]
    end = max(case.commands[-1][0], *moments) + _RUN_ON if faults else scenario.time_limit
    latest = end + 900  # For a boat that is still on its way home.
    battery = loop.simulator.battery
    operator, reported = _Operator(loop, case), dict[str, float]()
    permits, hands, charges = [], [], []
    while loop.time < end:
        operator.act()
        permits.append(operator.allowed and not operator.restart)
        hands.append(loop.time < operator.hand_until + 1 and not loop.follower.latched)
        charges.append(battery.charge if battery else 1.0)
        status = loop.tick()
        reported.setdefault(status.fault, loop.time)
        if not faults and status.state in State.ENDED:
            end = min(end, loop.time + 30)
        if status.state == State.HOMING:
            end = min(max(end, loop.time + _RUN_ON / 2), latest)
    reported.pop("", None)
    series = np.array(permits), np.array(hands), np.array(charges)
    events = reported, operator.obeyed, loop.collision
    return judge.Record(scenario, corners(case), loop.track, *series, *events)


class _Operator:
    def __init__(self, loop: Loop, case: Case) -> None:
        self._loop, self._commands = loop, deque(case.commands)
        self.allowed, self.hand_until = False, -np.inf
        self.obeyed: list[tuple[float, str]] = []
        self.restart: Restart | None = None
        """While the process is dead. Commands wait for its end, and the stick is not heard."""
        self._back_at, self._overruling = 0.0, False

    def act(self) -> None:
        loop, commands = self._loop, self._commands
        if self.restart and loop.time >= self._back_at:
            self.restart.come_back()
            self.restart = None
        while commands and commands[0][0] <= loop.time and not self.restart:
            self._give(commands.popleft()[1])
        if self._overruling and loop.follower.status.state == State.HOMING:
            self._overruling = False
            self._give("pause")
        if loop.time < self.hand_until and not self.restart:
            loop.follower.drive(0.5, 0.0, 0.1)
        if loop.simulator.emergency_stop and not self.restart:
            self.allowed = False

    def _give(self, name: str) -> None:
        """A command that is refused changes nothing."""
        loop, follower = self._loop, self._loop.follower
        with suppress(InputError):
            if name == "drive":
                self.hand_until = loop.time + HAND_TIME
            elif name == "overrule":  # The next return.
                self._overruling = True
            elif name == "kill":
                self.restart, self._back_at = Restart(loop, loop.scenario), loop.time + 5
            elif name == "load" and follower.pilot:
                follower.load(follower.pilot.route)
            else:
                getattr(follower, name)()
            self.obeyed.append((loop.time, name))
            if name in ("start", "resume", "home", "stop", "emergency_stop"):
                self.allowed = "stop" not in name
