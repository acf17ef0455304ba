"""The failsafes' thresholds and actions."""

from dataclasses import dataclass

from wakeline_core.errors import InputError
from wakeline_core.parameters import Parameters, parameter

WARN, WAIT, HOLD, HOME, STOP = BY_SEVERITY = ("warn", "wait", "hold", "home", "stop")
"""warn: say so and carry on. wait: interrupt the mission until the cause clears. The others abort
it, and then hold: keep station; home: go home; stop: zero thrust."""


def _action(default: str, cause: str, *choices: str) -> str:
    choices = choices or (HOLD, HOME, STOP, WARN)
    return parameter(default, choices=choices, doc=f"What to do {cause}.")


@dataclass(frozen=True)
class FailsafeOptions(Parameters):
    """The group `failsafe`. The thresholds of navigation itself are in `navigation`."""

    navigation_action: str = _action(WAIT, "without a fix; `wait` dead-reckons first", WAIT, STOP)
    patience: float = parameter(
        30.0, "s", least=0, doc="A cause that is waited out for longer aborts the mission."
    )
    outage_action: str = _action(HOLD, "when navigation returns after that", HOLD, HOME, STOP)
    imu_action: str = _action(HOME, "after a third of that time with neither compass nor gyro")
    shift_action: str = _action(HOLD, "when the position shifts for good", HOLD, STOP, WARN)
    response_action: str = _action(
        HOME,
        "when a thruster or servo fails and the rest can steer; `warn` tests and mends nothing",
    )
    off_path_distance: float = parameter(
        30.0, "m", above=0, doc="The furthest that the vehicle may stray from its path or station."
    )
    off_path_action: str = _action(HOLD, "beyond that distance")
    progress_time: float = parameter(60.0, "s", above=0, doc="Progress is judged over this time.")
    progress_share: float = parameter(
        0.1, least=0, most=1, doc="Less than this share of the planned progress counts as none."
    )
    progress_action: str = _action(HOLD, "when there is no progress")
    fence_delay: float = parameter(
        0.5,
        "s",
        least=0,
        doc="A shorter breach of the fence, or threat of one, is taken for noise.",
    )
    fence_lookahead: float = parameter(
        1.0, least=0, most=10, doc="Sheer off with this many times the room needed; 0 never does."
    )
    fence_margin: float = parameter(
        3.0, "m", above=0, fixed=True, doc="A retreat or a way round keeps this far from the fence."
    )
    fence_action: str = _action(HOLD, "at the fence; `hold` keeps station a little inside it")
    heartbeat_timeout: float = parameter(
        0.0, "s", least=0, doc="The longest silence on `heartbeat`; 0 asks for no heartbeat."
    )
    heartbeat_action: str = _action(WAIT, "when it is lost", WAIT, HOLD, HOME, STOP, WARN)
    log_action: str = _action(WAIT, "while the log cannot be written", WAIT, HOME, WARN)


@dataclass(frozen=True)
class BatteryOptions(Parameters):
    """The group `battery`. Nothing here acts until `battery` has been heard."""

    low: float = parameter(0.25, least=0, most=1, doc="The share of a full charge that is low.")
    low_voltage: float = parameter(0.0, "V", least=0, doc="A lower voltage is low too; 0 is off.")
    low_action: str = _action(HOME, "when it is low")
    critical: float = parameter(0.05, least=0, most=1, doc="The share that is critical.")
    critical_voltage: float = parameter(0.0, "V", least=0, doc="The same, as a voltage.")
    critical_action: str = _action(HOLD, "when it is critical; `hold` goes home if it can")
    reserve: float = parameter(
        1.0,
        least=0,
        doc="Go home while this many times the most that it may take is left, over the critical "
        "share; 0 is off.",
    )
    delay: float = parameter(3.0, "s", least=0, doc="A shorter sag is passed over.")
    timeout: float = parameter(10.0, "s", above=0, doc="A longer silence gives a warning.")
    capacity: float = parameter(
        0.0, "Wh", least=0, doc="Of a full battery, to estimate missions by; 0 is not known."
    )
    full_power: float = parameter(
        0.0, "W", least=0, doc="What all thrusters draw at full thrust; 0 is 5 W for each newton."
    )
    hotel_load: float = parameter(
        0.0, "W", least=0, doc="What all else draws; 0 is 5% of the power at the speed limit."
    )

    def __post_init__(self) -> None:
        if self.low and self.critical > self.low:
            raise InputError("battery.critical must not be above battery.low; lower it first")
