"""The operator of a day: gives the commands of its case, and at last calls the boat home."""

from collections import deque
from contextlib import suppress
from math import inf

from wakeline_core.errors import InputError
from wakeline_core.signals import State
from wakeline_sim.faults import Fault
from wakeline_studies.campaign.boats import Afloat
from wakeline_studies.judging import Case

HAND_TIME = 3.0
"""Seconds for which one `drive` holds the stick."""
COMMANDS = (
    *("start", "pause", "resume", "stop", "home", "load", "drive", "overrule"),
    *("emergency_stop", "clear_emergency_stop"),
)
"""`overrule` pauses the next return. Any other name in a case is a mishap of the boat's."""
_LINGERING = 20.0
"""Seconds for which a boat is left at rest."""


class Operator:
    """The call comes at the case's `recall` or sooner if the boat has come to rest."""

    def __init__(self, boat: Afloat, case: Case, faults: list[Fault]) -> None:
        self._boat, self._commands = boat, deque(case.commands)
        self._buttons = [fault for fault in faults if fault.kind == "emergency_stop"]
        self._recall = float(case.particulars.get("recall", boat.scenario.time_limit))
        self.allowed = self._overruling = self._homeward = False
        self._hand_until, self._next_call, self._busy_at = -inf, 0.0, 0.0
        self.called = inf
        self.orders: list[tuple[float, str]] = []

    def has_the_stick(self, time: float) -> bool:
        """For a second more, in which Wakeline hears that it was let go."""
        return time < self._hand_until + 1 and not self._boat.follower.latched

    def act(self, time: float) -> None:
        boat, commands = self._boat, self._commands
        while commands and commands[0][0] <= time:
            if boat.cut_off and not commands[0][1].startswith("end_of_"):
                break
            self._give(commands.popleft()[1], time)
        if boat.cut_off:
            return
        state = boat.follower.status.state
        if self._overruling and state == State.HOMING and self.called == inf:
            self._overruling = False
            self._give("pause", time)
        if time < self._hand_until:
            boat.follower.drive(0.5, 0.0, 0.1)
        if commands or state in (*State.UNDER_WAY, State.HOMING):
            self._busy_at = time
        due = time >= min(self._recall, self._busy_at + _LINGERING)
        if due and not (commands or self.has_the_stick(time)):
            self.called = min(self.called, time)
        if any(button.begin <= time < button.end for button in self._buttons):
            self.allowed = self._homeward = False
        elif time >= max(self.called, self._next_call) and not self._homeward:
            self._next_call = time + 1  # Until it is obeyed, and then no more.
            self._give("clear_emergency_stop", time)
            self._homeward = self._give("home", time)

    def _give(self, name: str, time: float) -> bool:
        """A command that is refused changes nothing."""
        follower = self._boat.follower
        with suppress(InputError):
            if name not in COMMANDS:
                self._boat.suffer(name)
            elif name == "drive":
                self._hand_until = time + HAND_TIME
            elif name == "overrule":
                self._overruling = True
            elif name == "load":
                follower.load(follower.pilot.route if follower.pilot else self._boat.scenario.route)
            else:
                getattr(follower, name)()
            self.orders.append((time, name))
            if name in ("start", "resume", "home", "stop", "emergency_stop"):
                self.allowed = "stop" not in name
            return True
        return False
