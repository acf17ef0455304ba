"""Runs one case, as its operator, and notes what the operator had allowed at each tick."""

from collections import deque
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wakeline_bringup.loop import Loop
from wakeline_core.errors import InputError
from wakeline_core.signals import State
from wakeline_sim.faults import parse_faults
from wakeline_studies.campaign import judge
from wakeline_studies.campaign.cases import HAND_TIME, Case, make_case
from wakeline_studies.campaign.restart import Restart
from wakeline_studies.ships import table_of

_DEAD_TIME = 5.0
"""Seconds from a kill until the process is back."""
_RUN_ON = 150.0
"""Seconds after the last fault and the last command."""
_RUN_ON_WITHOUT_FAULTS = 30.0
_LONGEST_RETURN = 900.0
"""Seconds more, for a boat that is still on its way home."""


class Job(NamedTuple):
    seed: int
    faulty: bool
    weather: str = "calm"
    vehicle: str = ""


def findings(job: Job) -> list[str]:
    """What the boat did wrong; empty if nothing."""
    case = make_case(*job)
    if job.faulty:
        return judge.after_faults(case, run_case(case))
    return judge.without_faults(run_case(case))


def run_case(case: Case) -> judge.Record:
    scenario = case.scenario
    with table_of(case.moored) as file:
        traffic = {"sim.traffic": file} if case.moored else {}
        loop = Loop(replace(scenario, settings={**scenario.settings, **traffic}))
    faults = parse_faults(str(scenario.settings.get("sim.faults", "")))
    moments = [time for fault in faults for time in fault[1:] if time < np.inf]
    end = max(case.commands[-1][0], *moments) + _RUN_ON if faults else scenario.time_limit
    latest, battery = end + _LONGEST_RETURN, loop.simulator.battery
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
            end = min(end, loop.time + _RUN_ON_WITHOUT_FAULTS)
        if status.state == State.HOMING:
            end = min(max(end, loop.time + _RUN_ON / 2), latest)
    reported.pop("", None)
    columns = np.array(permits), np.array(hands), np.array(charges)
    return judge.Record(loop.track, *columns, reported, operator.obeyed, loop.collision)


class _Operator:
    def __init__(self, loop: Loop, case: Case) -> None:
        self._loop, self._scenario, self._commands = loop, case.scenario, deque(case.commands)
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
                self.restart, self._back_at = Restart(loop, self._scenario), loop.time + _DEAD_TIME
            elif name == "load" and follower.pilot:
                follower.load(follower.pilot.route)
            else:
                getattr(follower, name)()
            self.obeyed.append((loop.time, name))
            if name in ("start", "resume", "home", "stop", "emergency_stop"):
                self.allowed = "stop" not in name
