"""The conditions that stand, those that the operator has overruled, and what the rest ask for.

No alarm is spent by acting on it. One that cannot be obeyed now, because the boat is driven by
hand or has no thrust, is asked for again at every tick.
"""

from collections.abc import Iterable

from wakeline_core.faults import Cause, Fault
from wakeline_following.supervisor.monitors import Alarm
from wakeline_following.supervisor.options import BY_SEVERITY, HOLD, HOME, STOP, WAIT, WARN

AT_THE_FENCE = (Cause.FENCE_AHEAD, Cause.FENCE_BREACHED)
_IN_THE_WAY = (*AT_THE_FENCE, Cause.PATH_BLOCKED)
"""A return waits for these to clear. Whatever else asks for `hold` is no safer where it is."""


class Standing:
    def __init__(self) -> None:
        self.alarms: list[Alarm] = []
        """All that stand, the most urgent first."""
        self.in_force: list[Alarm] = []
        """Those of them that ask for more than a warning, and have not been overruled."""
        self.returning: Fault | str = ""
        """Why the boat set off for home, until it arrives or the operator cancels the return."""
        self.barrier: Fault | None = None
        """What the return is waiting for."""
        self._clear_for = 0.0
        self._overruled: set[tuple[Cause, str]] = set()

    @property
    def demand(self) -> tuple[Fault | str, str] | None:
        """The most urgent action, and why. A return that has begun is a condition of its own."""
        first = self.in_force[0] if self.in_force else None
        if self.returning and not (first and _outranks_a_return(first)):
            return self.returning, HOME
        return first

    @property
    def awaited(self) -> Fault | None:
        """What keeps the boat from going on for now."""
        return (self.asking_for(WAIT) if self.in_force else None) or self.barrier

    def asking_for(self, action: str, *causes: Cause) -> Fault | None:
        """The first in force with that action and, if any are given, one of the causes."""
        for fault, asked in self.in_force:
            if asked == action and (not causes or fault.cause in causes):
                return fault
        return None

    def update(self, alarms: list[Alarm], elapsed: float, blind: bool) -> None:
        """An overruling ends with its condition, which a boat that is `blind` cannot tell."""
        if not (alarms or self.alarms or self._overruled or self.barrier):
            return
        self.alarms = sorted(alarms, key=_urgency, reverse=True)
        if self._overruled and not blind:
            present = {_condition(fault.cause) for fault, _ in self.alarms}
            self._overruled = {each for each in self._overruled if each[0] in present}
        self._sift()
        self._clear_for += elapsed
        # Keeping station clears a barrier at once, so without a pause the boat would never slow.
        if self._clear_for > 5.0 or not self.returning:
            self.barrier = None
        self._look_for_a_barrier()

    def begin_return(self, why: Fault | str) -> None:
        self.returning = why
        self._look_for_a_barrier()

    def bar(self, barrier: Fault) -> None:
        self.barrier, self._clear_for = barrier, 0.0

    def cancel_return(self) -> None:
        """The operator keeps the boat out, in spite of what calls it home at present."""
        calling = [fault for fault, action in self.in_force if action == HOME]
        if isinstance(self.returning, Fault):  # Some ask for less while the boat is on its way.
            calling.append(self.returning)
        self.returning, self.barrier = "", None
        self._overrule((fault.cause, HOME) for fault in calling)

    def order_home(self, why: str) -> None:
        """The operator sends it home, in spite of what keeps it where it is at present."""
        self.returning, self.barrier, self._overruled = why, None, set()
        self._overrule(
            (fault.cause, action)
            for fault, action in self.alarms
            if action == HOLD or (action == STOP and fault.cause is Cause.FENCE_BREACHED)
        )

    def set_out(self) -> None:
        """The mission begins or goes on, under every failsafe."""
        self.returning, self.barrier, self._overruled = "", None, set()

    def _look_for_a_barrier(self) -> None:
        if self.returning and (barrier := self.asking_for(HOLD, *_IN_THE_WAY)):
            self.bar(barrier)

    def _overrule(self, asked: Iterable[tuple[Cause, str]]) -> None:
        self._overruled |= {(_condition(cause), action) for cause, action in asked}
        self._sift()

    def _sift(self) -> None:
        self.in_force = [
            Alarm(fault, action)
            for fault, action in self.alarms
            if action != WARN and (_condition(fault.cause), action) not in self._overruled
        ]


def _condition(cause: Cause) -> Cause:
    """A boat on the fence's line is outside at one tick, and about to be at the next."""
    return Cause.FENCE_BREACHED if cause in AT_THE_FENCE else cause


def _outranks_a_return(alarm: Alarm) -> bool:
    """A critical battery holds the boat because it would not get there."""
    flat = alarm.fault.cause is Cause.BATTERY_CRITICAL and alarm.action == HOLD
    return flat or alarm.action == STOP


def _urgency(alarm: Alarm) -> tuple[bool, int]:
    return _outranks_a_return(alarm), BY_SEVERITY.index(alarm.action)
