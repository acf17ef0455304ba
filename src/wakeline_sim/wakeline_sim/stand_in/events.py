"""What may be made to happen to the stand-in, at given times."""

import re
from collections.abc import Iterable, Iterator
from math import inf
from typing import NamedTuple

from wakeline_core.errors import InputError, unknown
from wakeline_core.mavlink.rover import GUIDED, MANUAL
from wakeline_sim.stand_in.autopilot import StandIn

KINDS = (
    *("take_over", "disarm", "reboot", "link_loss", "bad_ekf", "stale_position", "slow_rates"),
    *("motor_stop", "radio_loss", "ground_station_loss"),
)
_NUMBER = r"(\d{1,9}(?:\.\d*)?|\.\d+)"


class Event(NamedTuple):
    time: float
    kind: str
    begins: bool


def parse_events(texts: Iterable[str]) -> list[Event]:
    """From `KIND@T[+SECONDS]` texts, in the order of time."""
    return sorted(event for text in texts for event in _parse(text))


def _parse(text: str) -> Iterator[Event]:
    found = re.fullmatch(rf"([\w-]+)@{_NUMBER}(?:\+{_NUMBER})?", "".join(text.split()), re.ASCII)
    if not found:
        raise InputError(f"--event {text[:60]!r}: write KIND@T or KIND@T+SECONDS: take_over@30+10")
    if (kind := found[1].lower().replace("-", "_")) not in KINDS:
        raise InputError(f"--event: {unknown('event', kind, KINDS)}")
    time, seconds = float(found[2]), float(found[3] or inf)
    if not seconds:
        raise InputError(f"--event {text}: it must last for more than 0 s")
    yield Event(time, kind, True)
    if seconds < inf:
        yield Event(time + seconds, kind, False)


def happen(stand_in: StandIn, kind: str, begins: bool = True) -> None:
    """At the end of the first three, the pilot arms the boat and selects GUIDED."""
    if kind == "link_loss":
        for channel in stand_in.channels:
            channel.cut = begins
    elif kind == "bad_ekf":
        stand_in.rover.located = not begins
    elif kind == "stale_position":
        stand_in.telemetry.stale = begins
    elif kind == "motor_stop":
        stand_in.rover.motor_stop = begins
    elif kind == "radio_loss":
        stand_in.rover.failsafes.radio_lost = stand_in.time if begins else inf
    elif kind == "ground_station_loss":  # One that is really there goes on being heard.
        stand_in.rover.failsafes.ground_station_heard = stand_in.time if begins else inf
    elif kind == "slow_rates":
        for channel in stand_in.channels if begins else ():
            channel.set_stream(0, rate=3.0)
    elif not begins:
        stand_in.pilot(GUIDED)
    elif kind == "reboot":
        stand_in.reboot()
    elif kind == "disarm":
        stand_in.pilot(stand_in.rover.mode, armed=False)
    else:
        stand_in.pilot(MANUAL)
