"""The supervisor's modes, and the events that move it between them. See docs/safety.md."""

from enum import Enum, auto

from wakeline_core.faults import Fault
from wakeline_core.signals import State


class Mode(Enum):
    IDLE = auto()
    FOLLOWING = auto()
    PAUSED = auto()
    DONE = auto()
    ABORTED = auto()
    CUT = auto()
    """Aborted, with zero thrust."""
    HOMING = auto()
    HOMING_PAUSED = auto()
    HOME = auto()
    DETOUR = auto()
    """On the way to a point that the operator chose. The mission keeps its progress."""
    MANUAL = auto()
    MANUAL_FROM_REST = auto()
    """Letting go returns to zero thrust, where it would otherwise keep station."""
    RELIEVED = auto()
    """The autopilot or its pilot has the boat. Wakeline asks for nothing, not even zero thrust."""
    RELIEVED_AT_REST = auto()
    """The same, where it had no thrust or has been disarmed since. No failsafe takes it back."""
    EMERGENCY_STOP = auto()


class Event(Enum):
    START = auto()
    RESUME = auto()
    PAUSE = auto()
    STOP = auto()
    GO_HOME = auto()
    GO_TO = auto()
    LOAD = auto()
    TAKE_HAND = auto()
    LET_GO = auto()
    EMERGENCY_STOP = auto()
    CLEAR = auto()
    ABORT = auto()
    """By the program that runs a simulation."""
    ARRIVE = auto()
    FAULT_HOLD = auto()
    FAULT_HOME = auto()
    FAULT_STOP = auto()
    RELIEVE = auto()
    """The autopilot no longer obeys Wakeline."""
    DISARM = auto()
    """Nor does it drive the thrusters."""
    RECOVER = auto()
    """What cut the thrust shows signs of having passed."""
    WAKE = auto()
    """The process has been started again, and had thrust when it died."""


_UNLATCHED = {
    Event.STOP: Mode.IDLE,
    Event.ABORT: Mode.CUT,
    Event.EMERGENCY_STOP: Mode.EMERGENCY_STOP,
    Event.START: Mode.FOLLOWING,
    Event.RESUME: Mode.FOLLOWING,
    Event.GO_HOME: Mode.HOMING,
    Event.GO_TO: Mode.DETOUR,
}
_AT_REST = {**_UNLATCHED, Event.LOAD: Mode.IDLE, Event.TAKE_HAND: Mode.MANUAL_FROM_REST}
_RELIEF = {Event.RELIEVE: Mode.RELIEVED, Event.DISARM: Mode.RELIEVED_AT_REST}
_RELIEF_AT_REST = dict.fromkeys(_RELIEF, Mode.RELIEVED_AT_REST)
_POWERED = {
    **_UNLATCHED,
    **_RELIEF,
    Event.LOAD: Mode.PAUSED,
    Event.TAKE_HAND: Mode.MANUAL,
    Event.FAULT_HOLD: Mode.ABORTED,
    Event.FAULT_HOME: Mode.HOMING,
    Event.FAULT_STOP: Mode.CUT,
}


def _without(row: dict[Event, Mode], *events: Event) -> dict[Event, Mode]:
    return {event: mode for event, mode in row.items() if event not in events}


TABLE: dict[Mode, dict[Event, Mode]] = {
    Mode.IDLE: {**_AT_REST, Event.WAKE: Mode.PAUSED},
    Mode.CUT: {**_AT_REST, Event.RECOVER: Mode.ABORTED},
    Mode.FOLLOWING: {
        **_without(_POWERED, Event.START, Event.RESUME),
        Event.LOAD: Mode.FOLLOWING,
        Event.PAUSE: Mode.PAUSED,
        Event.ARRIVE: Mode.DONE,
    },
    Mode.PAUSED: {**_POWERED, Event.PAUSE: Mode.PAUSED},
    Mode.DONE: _POWERED,
    Mode.ABORTED: _POWERED,
    Mode.HOMING: {
        **_without(_POWERED, Event.LOAD, Event.FAULT_HOME),
        Event.PAUSE: Mode.HOMING_PAUSED,
        Event.ARRIVE: Mode.HOME,
    },
    Mode.HOMING_PAUSED: {**_POWERED, Event.PAUSE: Mode.HOMING_PAUSED, Event.RESUME: Mode.HOMING},
    Mode.HOME: _without(_POWERED, Event.FAULT_HOME),
    Mode.DETOUR: {**_POWERED, Event.PAUSE: Mode.PAUSED, Event.ARRIVE: Mode.PAUSED},
    Mode.MANUAL: {**_UNLATCHED, **_RELIEF, Event.LET_GO: Mode.PAUSED},
    Mode.MANUAL_FROM_REST: {**_UNLATCHED, **_RELIEF_AT_REST, Event.LET_GO: Mode.IDLE},
    Mode.RELIEVED: {**_AT_REST, **_RELIEF, Event.FAULT_HOME: Mode.HOMING},
    Mode.RELIEVED_AT_REST: {**_AT_REST, **_RELIEF_AT_REST},
    Mode.EMERGENCY_STOP: {Event.EMERGENCY_STOP: Mode.EMERGENCY_STOP, Event.CLEAR: Mode.IDLE},
}
"""An event that a row lacks changes nothing in that mode."""

REPORTED = {
    Mode.IDLE: State.IDLE,
    Mode.CUT: State.ABORTED,
    Mode.FOLLOWING: State.FOLLOWING,
    Mode.PAUSED: State.PAUSED,
    Mode.DONE: State.DONE,
    Mode.ABORTED: State.ABORTED,
    Mode.HOMING: State.HOMING,
    Mode.HOMING_PAUSED: State.PAUSED,
    Mode.HOME: State.HOME,
    Mode.DETOUR: State.DETOUR,
    Mode.MANUAL: State.MANUAL,
    Mode.MANUAL_FROM_REST: State.MANUAL,
    Mode.RELIEVED: State.PAUSED,
    Mode.RELIEVED_AT_REST: State.PAUSED,
    Mode.EMERGENCY_STOP: State.EMERGENCY_STOP,
}
"""What `Status.state` says. `holding` is a part of following, and `failsafe` a wait in any mode."""

POWERED = tuple(mode for mode, row in TABLE.items() if Event.FAULT_STOP in row)
"""The modes in which Wakeline itself may drive the thrusters. Each can be cut by a fault."""
BY_HAND = (Mode.MANUAL, Mode.MANUAL_FROM_REST)
WITH_THRUST = (*POWERED, Mode.MANUAL, Mode.RELIEVED)
"""The modes in which the operator has left the vehicle with thrust, whoever steers for now."""


class Machine:
    """The supervisor's place in the table, and how it came there."""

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
