"""The channels that a fit reads, their units, and the user's word on where a log keeps them."""

import re
from collections.abc import Iterable, Mapping
from math import pi

import numpy as np

from wakeline_core.document import parse_number
from wakeline_core.errors import InputError, unknown
from wakeline_core.units import ANGLE, FORCE, LENGTH, SPEED, TIME
from wakeline_studies.identification.logs.table import Array, Pick

_SHARE = {"1": 1.0, "%": 0.01, "pwm": 1.0}
UNITS = {
    "t": TIME,
    **dict.fromkeys(("east", "north"), LENGTH),
    **dict.fromkeys(("lat", "lon"), ANGLE),
    "heading_deg": ANGLE | {"cdeg": 0.01, "enu_deg": 1.0, "enu_rad": 180 / pi},
    **dict.fromkeys(("surge", "sway", "speed", "velocity_east", "velocity_north"), SPEED),
    "yaw_rate": {"rad/s": 1.0, "deg/s": pi / 180, "°/s": pi / 180, "deg/min": pi / 180 / 60},
    "thrust_N": FORCE,
    **dict.fromkeys(("command_N", "steering_N"), _SHARE),
    "active": {"1": 1.0},
}
"""For each channel, the factors to its first unit. N stands for a number from 0."""


def kind_of(channel: str) -> str:
    """Its key in `UNITS`."""
    return re.sub(r"_(0|[1-9]\d?)$", "_N", channel)


def parse_map(texts: Iterable[str]) -> dict[str, Pick]:
    """From `CHANNEL=[-]COLUMN[:UNIT]`, with commas between several."""
    picks: dict[str, Pick] = {}
    for item in (item for text in texts for item in re.split(r",(?=\s*\w+\s*=)", text)):
        channel, _, source = (part.strip() for part in item.partition("="))
        column, colon, unit = source.removeprefix("-").rpartition(":")
        column, unit = (column.strip(), unit.strip().lower()) if colon else (unit.strip(), "")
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
        return pick.sign * _from_pulses(values, unit.replace("pwm", "1000/1500/2000"), place)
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
    switched_off = (pulses < 500) | (pulses > 2500)
    return np.where(switched_off, np.nan, commands)
