"""Faults to inject into a simulation: `KIND@T[+SECONDS]`."""

from math import inf
from typing import NamedTuple

from wakeline_core.document import parse_number
from wakeline_core.errors import InputError, unknown

KINDS = {
    "nav_loss": "no navigation samples",
    "nav_freeze": "the last sample, over and over",
    "nav_nan": "a position that is not a number",
    "nav_jump": "a position 20 m to the north of the truth",
    "thruster_fouled": "the first thruster gives no thrust",
    "head_current": "a current from ahead, a little faster than the vehicle may go",
    "cross_current": "a current from starboard, twice as fast as the vehicle may go",
    "heartbeat_loss": "the operator, whose heartbeat is there until then, falls silent",
    "emergency_stop": "the emergency stop is pressed",
}


class Fault(NamedTuple):
    kind: str
    begin: float
    end: float


def parse_faults(text: str) -> list[Fault]:
    """Faults from a list with commas. One with no duration lasts for ever."""
    return [_parse(item.strip()) for item in text.split(",") if item.strip()]


def _parse(text: str) -> Fault:
    kind, _, timing = text.partition("@")
    if kind not in KINDS:
        raise InputError(unknown("fault", kind, KINDS))
    first, plus, second = timing.partition("+")
    try:
        begin, duration = parse_number(first), parse_number(second) if plus else inf
    except ValueError:
        begin = duration = -1.0
    if begin < 0 or duration <= 0:
        raise InputError(f"fault {text!r} must be written KIND@T or KIND@T+SECONDS, as {kind}@30+5")
    return Fault(kind, begin, begin + duration)
