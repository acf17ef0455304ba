"""The relays and servos of a boat's equipment."""

from typing import NamedTuple

RELAY, SERVO = "relay", "servo"
SET_RELAY, REPEAT_RELAY, SET_SERVO, REPEAT_SERVO = COMMANDS = 181, 182, 183, 184
"""Of MAV_CMD."""


class Switch(NamedTuple):
    """An order to a relay or a servo of the boat's equipment. See wakeline_msgs/Switch."""

    kind: str
    number: int
    to: float
    cycles: int = 0
    period: float = 0.0
    after: float = 0.0
    progress: float = 0.0
    """Set by the planner. Negative for one that lies before `start_line`."""


def command_of(switch: Switch) -> tuple[int, tuple[float, float, float, float]]:
    kind, number, to, cycles, period, *_ = switch
    if kind == SERVO:
        return REPEAT_SERVO if cycles else SET_SERVO, (number, to, cycles, period)
    return (
        (REPEAT_RELAY, (number, cycles, period, 0)) if cycles else (SET_RELAY, (number, to, 0, 0))
    )
