"""The channels that a fit reads, their units, and the user's word on where a log keeps them."""

import re
from collections.abc import Iterable, Mapping
from math import pi

import numpy as np

from wakeline_core.document import parse_number
from wakeline_core.errors import InputError, unknown
from wakeline_studies.identification.logs.table import Array, Pick

_TIME = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0}
_LENGTH = {"m": 1.0, "cm": 0.01, "mm": 1e-3, "km": 1e3, "ft": 0.3048}
_SPEED = {"m/s": 1.0, "cm/s": 0.01, "kn": 1852 / 3600, "km/h": 1 / 3.6, "mph": 0.44704}
_DEGREES = {"deg": 1.0, "rad": 180 / pi, "e7": 1e-7}
_SHARE = {"1": 1.0, "%": 0.01, "pwm": 1.0}
UNITS = {
    "t": _TIME,
    **dict.fromkeys(("east", "north"), _LENGTH),
    **dict.fromkeys(("lat", "lon"), _DEGREES),
    "heading_deg": {"deg": 1.0, "rad": 180 / pi, "cdeg": 0.01, "enu_deg": 1.0, "enu_rad": 180 / pi},
    **dict.fromkeys(("surge", "sway", "speed", "velocity_east", "velocity_north"), _SPEED),
    "yaw_rate": {"rad/s": 1.0, "deg/s": pi / 180, "deg/min": pi / 180 / 60},
    "thrust_N": {"n": 1.0, "kgf": 9.80665, "lbf": 4.44822},
    **dict.fromkeys(("command_N", "steering_N"), _SHARE),
    "active": {"1": 1.0},
}
"""For each channel, the factors to its first unit. N stands for a number from 0."""

_SPELLINGS = {
    **dict.fromkeys(("sec", "secs", "seconds"), "s"),
    **dict.fromkeys(("metres", "meters"), "m"),
    **dict.fromkeys(("°", "degrees"), "deg"),
    **dict.fromkeys(("kt", "kts", "knots"), "kn"),
    **{"°/s": "deg/s", "radians": "rad", "feet": "ft", "µs": "us", "mps": "m/s", "-": ""},
}
_USUAL_PWM = "1000/1500/2000"
_PULSES = 500.0, 2500.0
"""Microseconds. Outside these an output is switched off."""


def kind_of(channel: str) -> str:
    """Its key in `UNITS`."""
    return re.sub(r"_(0|[1-9]\d?)$", "_N", channel)


def spelt(unit: str) -> str:
    unit = unit.strip().lower()
    return _SPELLINGS.get(unit, unit)


def parse_map(texts: Iterable[str]) -> dict[str, Pick]:
    """From `CHANNEL=[-]COLUMN[:UNIT]`, with commas between several."""
    picks: dict[str, Pick] = {}
    for item in (item for text in texts for item in re.split(r",(?=\s*\w+\s*=)", text)):
        channel, _, source = (part.strip() for part in item.partition("="))
        column, colon, unit = source.removeprefix("-").rpartition(":")
        column, unit = (column.strip(), spelt(unit)) if colon else (unit.strip(), "")
        channel = "heading_deg" if channel.lower() == "heading" else channel.lower()
        if not column:
            raise InputError(f"--map {item}: write CHANNEL=COLUMN or CHANNEL=COLUMN:UNIT")
        if kind_of(channel) not in UNITS:
            raise InputError(f"--map: {unknown('channel', channel, UNITS)}")
        if channel.startswith("thrust_") and (unit in ("pwm", "%") or unit.count("/") == 2):
            channel = channel.replace("thrust", "command")
        if channel in picks:
            raise InputError(f"--map: {channel} is given twice; remove one")
        picks[channel] = Pick(column, unit, -1.0 if source.startswith("-") else 1.0)
        converted(np.zeros(0), channel, picks[channel], f"--map {item}")
    return picks


def converted(values: Array, channel: str, pick: Pick, place: str) -> Array:
    """A column in the channel's own unit and sign."""
    units, unit = UNITS[kind_of(channel)], pick.unit
    if "pwm" in units and (unit == "pwm" or unit.count("/") == 2):
        return pick.sign * _from_pulses(values, _USUAL_PWM if unit == "pwm" else unit, place)
    values = pick.sign * values * _factor(unit, units, place)
    return 90.0 - values if unit.startswith("enu_") else values


def _factor(unit: str, units: Mapping[str, float], place: str) -> float:
    if unit in units or not unit:
        return units.get(unit, 1.0)
    try:
        return parse_number(unit)
    except ValueError:
        raise InputError(f"{place}: {unknown('unit', unit, units)}, or give a factor") from None


def _from_pulses(pulses: Array, widths: str, place: str) -> Array:
    try:
        astern, rest, ahead = map(parse_number, widths.split("/"))
    except ValueError:
        astern = rest = ahead = 0.0
    if rest == ahead or (rest - astern) * (ahead - rest) < 0:
        raise InputError(
            f"{place}: give the pulses for -1, 0 and 1 in that order, as in 1100/1500/1900"
        )
    forwards = (pulses - rest) / (ahead - rest)
    backwards = (pulses - rest) / (rest - astern) if rest != astern else 0 * pulses
    commands = np.clip(np.where(forwards >= 0, forwards, backwards), -1.0, 1.0)
    return np.where((pulses < _PULSES[0]) | (pulses > _PULSES[1]), np.nan, commands)
