"""Runs one case, as its operator, and notes what the operator had allowed at each tick."""

from collections import deque
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from wakeline_bringup.loop import Loop
from wakeline_core.errors import InputError
from wakeline_core.signals import State
from wakeline_sim.faults import parse_faults
from wakeline_studies.campaign import judge
from wakeline_studies.campaign.cases import Case, make_case

_HAND_TIME = 3.0
_RUN_ON = 150.0
"""Seconds after the last fault and the last command."""
_RUN_ON_WITHOUT_FAULTS = 30.0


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
    scenario, commands = case.scenario, deque(case.commands)
    loop, faults = Loop(scenario), parse_faults(str(scenario.settings.get("sim.faults", "")))
    moments = [time for fault in faults for time in fault[1:] if time < np.inf]
    end = max(commands[-1][0], *moments) + _RUN_ON if faults else scenario.time_limit
    allowed, hand_until, reported = False, -np.inf, dict[str, float]()
    permits, hands = [], []
    while loop.time < end:
        while commands and commands[0][0] <= loop.time:
            name = commands.popleft()[1]
            if name == "drive":
                hand_until = loop.time + _HAND_TIME
            else:
                allowed = _command(loop, name, allowed)
        if loop.time < hand_until:
            loop.follower.drive(0.5, 0.0, 0.1)
        allowed = allowed and not loop.simulator.emergency_stop
        permits.append(allowed)
        hands.append(loop.time < hand_until + 1 and not loop.follower.latched)
        status = loop.tick()
        reported.setdefault(status.fault, loop.time)
        if not faults and status.state in State.ENDED:
            end = min(end, loop.time + _RUN_ON_WITHOUT_FAULTS)
    reported.pop("", None)
    flat = loop.simulator.battery is not None and not loop.simulator.battery.charge
    return judge.Record(loop.track, np.array(permits), np.array(hands), reported, flat)


def _command(loop: Loop, name: str, allowed: bool) -> bool:
    """Whether thrust is allowed afterwards. A command that is refused changes nothing."""
    follower = loop.follower
    with suppress(InputError):
        if name == "load" and follower.pilot:
            follower.load(follower.pilot.route)
        else:
            getattr(follower, name)()
        if name in ("start", "resume", "home", "stop", "emergency_stop"):
            return "stop" not in name
    return allowed
