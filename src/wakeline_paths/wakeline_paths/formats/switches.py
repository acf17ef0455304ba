"""Orders to relays and servos: as Wakeline's files have them, and as MAVLink does."""

from collections.abc import Sequence
from typing import Any

from wakeline_core.document import Value, figure
from wakeline_core.errors import InputError
from wakeline_core.switch import (
    RELAY,
    REPEAT_RELAY,
    REPEAT_SERVO,
    SERVO,
    SET_RELAY,
    SET_SERVO,
    Switch,
)


def switch_of_command(command: int, params: Sequence[float], place: str) -> Switch | None:
    """None for a repeat of no cycles, which does nothing."""
    number, second, third, fourth = params[:4]
    kind, to, cycles, period = {
        SET_RELAY: (RELAY, second, 0.0, 0.0),
        REPEAT_RELAY: (RELAY, 1.0, second, third),
        SET_SERVO: (SERVO, second, 0.0, 0.0),
        REPEAT_SERVO: (SERVO, second, third, fourth),
    }[command]
    if command in (REPEAT_RELAY, REPEAT_SERVO) and not cycles:
        return None
    return _checked(kind, number, to, cycles, period, place)


def read_switches(value: Value) -> list[Switch]:
    return [_read(item) for item in value.items()]


def written(switch: Switch) -> dict[str, Any]:
    """The keys of Wakeline's format, which are also those of a log's event."""
    further = {name: getattr(switch, name) for name in ("cycles", "period", "after")}
    keys = {switch.kind: switch.number, "to": round(switch.to)}
    return keys | {name: value for name, value in further.items() if value}


def _read(item: Value) -> Switch:
    fields = item.fields(("to",), (RELAY, SERVO, "cycles", "period", "after"))
    if (RELAY in fields) == (SERVO in fields):
        item.refuse("a switch is of a relay or a servo: {relay: 0, to: 1}, {servo: 9, to: 1900}")
    kind = RELAY if RELAY in fields else SERVO
    number, to, cycles, period = (figure(fields, k, 0.0) for k in (kind, "to", "cycles", "period"))
    switch = _checked(kind, number, to, cycles, period, item.place)
    return switch._replace(after=figure(fields, "after", 0.0, least=0))


def _checked(
    kind: str, number: float, to: float, cycles: float, period: float, place: str
) -> Switch:
    """The ranges are those of ArduPilot."""
    if kind == RELAY and not (number in range(16) and to in (0, 1)):
        raise InputError(f"{place}: a relay has a number from 0 to 15, and is set to 0 or 1")
    if kind == SERVO and not (number in range(1, 33) and 0 <= to <= 3000):
        raise InputError(
            f"{place}: a servo has a number from 1 to 32, and is set to a pulse of up to 3000 µs"
        )
    if cycles and not (float(cycles).is_integer() and 0 < cycles < 10_000 and period > 0):
        raise InputError(f"{place}: give from 1 to 9,999 whole cycles, and a period above 0 s")
    return Switch(kind, int(number), to, int(cycles), period if cycles else 0.0)
