"""Faults to inject into a simulation: `KIND[=SIZE]@T[+SECONDS]`."""

from math import inf
from typing import NamedTuple

from wakeline_core.document import parse_number
from wakeline_core.errors import InputError, unknown
from wakeline_core.vehicle import Vehicle

KINDS = {
    "nav_loss": "no navigation samples",
    "nav_freeze": "the last sample, over and over",
    "nav_nan": "a position that is not a number",
    "nav_jump": "a position to the north of the truth",
    "gnss_loss": "no fix, while the heading and the yaw rate go on",
    "rtk_float": "a step in the position, which the receiver says is only good to half a metre",
    "multipath": "a new error in the position every 4 s, of which the receiver states half a metre",
    "compass_wrong": "a heading that is turned clockwise from the truth",
    "compass_swing": "a heading that is turned clockwise as far as the thrusters are driven",
    "imu_freeze": "the last heading and yaw rate, over and over",
    "water_speed_stuck": "a water-speed sensor that gives one reading, whatever the speed",
    "thruster_fouled": "one thruster gives no thrust",
    "thruster_reversed": "one thruster pushes the wrong way",
    "thrusters_reversed": "every thruster pushes the wrong way",
    "thrusters_swapped": "the first two thrusters get each other's commands",
    "steering_reversed": "every rudder and steerable thruster turns the wrong way",
    "steering_dead": "they all lie amidships, whatever they are told",
    "steering_jammed": "they all stay at one command",
    "aground": "the vehicle is stuck fast",
    "head_current": "a current from ahead, a little faster than the vehicle may go",
    "cross_current": "a current from starboard, twice as fast as the vehicle may go",
    "battery_low": "the battery's charge falls at once",
    "heartbeat_loss": "the operator, whose heartbeat is there until then, falls silent",
    "emergency_stop": "the emergency stop is pressed",
    "disk_full": "the supervisor is told that the log cannot be written",
}


class Size(NamedTuple):
    """What `=SIZE` means for a kind."""

    meaning: str
    least: float
    most: float
    default: float | None
    """None where it depends on the vehicle."""


_THRUSTER = Size("the thruster's number", 0, 99, 0)
_CURRENT = Size("m/s", -10, 10, None)
SIZES = {
    "nav_jump": Size("metres", -1e6, 1e6, 20.0),
    "rtk_float": Size("metres", 0, 100, 2.0),
    "multipath": Size("metres", 0, 100, 2.0),
    "compass_wrong": Size("degrees", -360, 360, 120.0),
    "compass_swing": Size("degrees", -180, 180, 60.0),
    "steering_jammed": Size("the command", -1, 1, 0.5),
    "water_speed_stuck": Size("m/s", -10, 10, 0.0),
    "thruster_fouled": _THRUSTER,
    "thruster_reversed": _THRUSTER,
    "head_current": _CURRENT,
    "cross_current": _CURRENT,
    "battery_low": Size("the share that is left", 0, 1, 0.2),
}


class Fault(NamedTuple):
    label: str
    """The kind, with its size if one was given."""
    begin: float
    end: float

    @property
    def kind(self) -> str:
        return self.label.partition("=")[0]

    def size(self, otherwise: float = 0.0) -> float:
        """As given, or else the kind's default, or else `otherwise`."""
        kind, _, given = self.label.partition("=")
        default = SIZES[kind].default
        return parse_number(given) if given else otherwise if default is None else default


def parse_faults(text: str) -> list[Fault]:
    """Faults from a list with commas. One with no duration lasts for ever."""
    return [_parse(item.strip()) for item in text.split(",") if item.strip()]


def can_befall(kind: str, vehicle: Vehicle) -> bool:
    """Whether the vehicle has the parts that this kind of fault needs."""
    if kind == "thrusters_swapped":
        return len(vehicle.thrusters) != 1
    return bool(vehicle.servos) or not kind.startswith("steering_")


def check_actuators(faults: list[Fault], vehicle: Vehicle) -> None:
    """Refuse a fault of a thruster, or of steering, that the vehicle does not have."""
    count = len(vehicle.thrusters)
    for fault in faults:
        if not can_befall(fault.kind, vehicle):
            part = "steering" if fault.kind.startswith("steering_") else "second thruster"
            raise InputError(f"fault {fault.label}: {vehicle.name} has no {part}; choose another")
        if SIZES.get(fault.kind) is _THRUSTER and count and fault.size() not in range(count):
            raise InputError(f"fault {fault.label}: the thrusters are numbered 0 to {count - 1}")


def _parse(text: str) -> Fault:
    label, _, timing = text.partition("@")
    kind, equals, size = label.partition("=")
    if kind not in KINDS:
        raise InputError(unknown("fault", kind, KINDS))
    if equals:
        _check_size(kind, size)
    first, plus, second = timing.partition("+")
    begin, duration = _number(first), _number(second) if plus else inf
    if begin < 0 or duration <= 0:
        raise InputError(f"fault {text!r} must be written KIND@T or KIND@T+SECONDS, as {kind}@30+5")
    return Fault(label, begin, begin + duration)


def _check_size(kind: str, text: str) -> None:
    if kind not in SIZES:
        raise InputError(f"fault {kind} has no size; write it as {kind}@30")
    meaning, least, most, _ = SIZES[kind]
    if not least <= _number(text) <= most:
        raise InputError(
            f"fault {kind}: its size ({meaning}) must be from {least:g} to {most:g}, not {text!r}"
        )


def _number(text: str) -> float:
    """What is no number comes out below every limit."""
    try:
        return parse_number(text)
    except ValueError:
        return -inf
