"""The supervisor's place in its table, and how it came there."""

from wakeline_core.faults import Fault
from wakeline_following.supervisor.table import REPORTED, TABLE, Event, Mode


class Machine:
    def __init__(self, reason: str) -> None:
        self.mode, self.reason = Mode.IDLE, reason
        self.state = REPORTED[self.mode]
        self.fault: Fault | None = None
        """The one that brought this mode about, if one did."""

    def next(self, event: Event) -> Mode | None:
        return TABLE[self.mode].get(event)

    def fire(self, event: Event, why: Fault | str) -> bool:
        """Whether the table has the event in this mode. If not, nothing changes."""
        if (mode := self.next(event)) is None:
            return False
        self.mode, self.state = mode, REPORTED[mode]
        self.fault, self.reason = (why, why.sentence) if isinstance(why, Fault) else (None, why)
        return True
