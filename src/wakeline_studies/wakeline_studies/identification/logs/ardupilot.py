"""ArduPilot's logs: the autopilot's own (.bin) and a ground station's (.tlog), by pymavlink.

A column is named MESSAGE.FIELD, as ArduPilot's log viewers name it.
"""

import os
import struct
from array import array
from collections import defaultdict
from collections.abc import Container, Iterator, Mapping
from contextlib import closing, contextmanager, redirect_stderr, redirect_stdout
from enum import IntEnum
from functools import cache
from importlib.util import find_spec
from itertools import chain
from pathlib import Path
from typing import Any

from wakeline_core.errors import InputError
from wakeline_studies.identification.logs.table import Pick, Series, Table, series_of, spelt_plainly

_INSTANCES = ("I", "C", "Instance")
"""Fields that number a sensor or a filter's core. Only the first of each is read."""

_IN_BIN = (
    {"lat": Pick("POS.Lat"), "lon": Pick("POS.Lng")},
    {"lat": Pick("GPS.Lat"), "lon": Pick("GPS.Lng")},
    {"heading_deg": Pick("ATT.Yaw")},
    {"active": Pick("ARM.ArmState")},
)
_WITHOUT_POSE = {"yaw_rate": Pick("IMU.GyrZ", sign=-1), "speed": Pick("GPS.Spd")}
"""The autopilot's pose is smooth enough to give the rates, and far quicker to read."""
_IN_TLOG = (
    {"lat": Pick("GLOBAL_POSITION_INT.lat", "e7"), "lon": Pick("GLOBAL_POSITION_INT.lon", "e7")},
    {
        "velocity_east": Pick("GLOBAL_POSITION_INT.vy", "cm/s"),
        "velocity_north": Pick("GLOBAL_POSITION_INT.vx", "cm/s"),
    },
    {"heading_deg": Pick("ATTITUDE.yaw", "rad"), "yaw_rate": Pick("ATTITUDE.yawspeed", sign=-1)},
    {"active": Pick("HEARTBEAT.armed")},
)

_Samples = dict[str, "array[float]"]
"""Times and values in turn, by column."""


class _Function(IntEnum):
    """Values of SERVOn_FUNCTION."""

    STEERING, THROTTLE, LEFT, RIGHT = 26, 70, 73, 74


def read_bin(path: str, sides: list[float]) -> Table:
    """`sides` says how far to port each of the vehicle's thrusters is."""
    with _pymavlink(path):
        from pymavlink.DFReader import DFReader_binary

        with closing(DFReader_binary(path)) as log:
            formats = [form for kind, form in log.formats.items() if log.counts[kind]]
            parameters = {each.Name: each.Value for each in _messages(log, "PARM")}
    names = [f"{form.name}.{field}" for form in formats for field in form.columns]

    def column(name: str) -> Series:
        kind, field = name.split(".")
        with _pymavlink(path), closing(DFReader_binary(path)) as log:
            firsts = filter(_is_first, _messages(log, kind))
            pairs = ((each.TimeUS * 1e-6, getattr(each, field)) for each in firsts)
            return series_of(array("d", chain.from_iterable(pairs)))

    usual = usual_in_bin(names) | _outputs(parameters, "RCOU.C{}", sides)
    return Table(path, names, column, usual)


def usual_in_bin(names: list[str]) -> dict[str, Pick]:
    usual = _present(_IN_BIN, names)
    has_pose = {"lat", "heading_deg"} <= set(usual)
    return usual if has_pose else usual | _present((_WITHOUT_POSE,), names)


def read_tlog(path: str, sides: list[float], mapped: Container[str]) -> Table:
    """`mapped` are the columns that the user has named, spelt plainly."""

    @cache
    def is_wanted(name: str) -> bool:
        usual = any(name == pick.column for picks in _IN_TLOG for pick in picks.values())
        return usual or name.startswith("SERVO_OUTPUT_RAW.servo") or spelt_plainly(name) in mapped

    if Path(path).stat().st_size > 256 * 2**20:
        raise InputError(f"{path}: larger than the limit of 256 MB; give the autopilot's .bin")
    samples: dict[tuple[int, int], _Samples] = defaultdict(lambda: defaultdict(lambda: array("d")))
    parameters: dict[tuple[int, int], dict[str, float]] = defaultdict(dict)
    clocks: dict[tuple[int, int], _Clock] = defaultdict(_Clock)
    with _pymavlink(path):
        from pymavlink.mavutil import mavlogfile

        with closing(mavlogfile(path, robust_parsing=True)) as log:
            while (message := log.recv_msg()) is not None:
                kind = message.get_type()
                sender = message.get_srcSystem(), message.get_srcComponent()
                if kind == "PARAM_VALUE":
                    parameters[sender][message.param_id] = message.param_value
                elif kind != "BAD_DATA" and not getattr(message, "port", 0):
                    time = clocks[sender].time_of(message)
                    for field, value in _numbers(message):
                        name = f"{kind}.{field}"
                        samples[sender][name].extend((time, value) if is_wanted(name) else ())
    if not samples:
        raise InputError(f"{path}: it holds no MAVLink messages; give a ground station's .tlog")
    boat = max(samples, key=lambda sender: len(samples[sender].get("ATTITUDE.yaw", ())))
    names = list(samples[boat])
    usual = _present(_IN_TLOG, names)
    usual |= _outputs(parameters[boat], "SERVO_OUTPUT_RAW.servo{}_raw", sides)
    return Table(path, names, lambda name: series_of(samples[boat][name]), usual)


class _Clock:
    """Times by the sender's own stamps, which the radio's delays do not touch."""

    def __init__(self) -> None:
        self._booted: float | None = None

    def time_of(self, message: Any) -> float:
        heard = float(message._timestamp)
        if hasattr(message, "time_boot_ms"):
            stamp = float(message.time_boot_ms * 1e-3)
            if self._booted is None or abs(self._booted + stamp - heard) > 5.0:
                self._booted = heard - stamp
            return self._booted + stamp
        if message.get_type() == "SERVO_OUTPUT_RAW" and self._booted is not None:
            time = self._booted + float(message.time_usec * 1e-6)
            period = 2**32 * 1e-6  # Its stamp has 32 bits.
            time += period * round((heard - time) / period)
            return time if abs(time - heard) < 5.0 else heard
        return heard


def _numbers(message: Any) -> Iterator[tuple[str, float]]:
    for field in message.get_fieldnames():
        if isinstance(value := getattr(message, field), int | float):
            yield field, value
    if message.get_type() == "HEARTBEAT" and message.autopilot != 8:  # MAV_AUTOPILOT_INVALID
        yield "armed", bool(message.base_mode & 128)  # MAV_MODE_FLAG_SAFETY_ARMED


def _messages(log: Any, kind: str) -> Iterator[Any]:
    log.rewind()
    while (message := log.recv_match(type=kind)) is not None:
        yield message


def _is_first(message: Any) -> bool:
    return not any(getattr(message, name) for name in _INSTANCES if name in message.fmt.columns)


def _present(choices: tuple[dict[str, Pick], ...], names: list[str]) -> dict[str, Pick]:
    """Of two that give the same channel, the earlier."""
    usual: dict[str, Pick] = {}
    for picks in choices:
        if all(pick.column in names for pick in picks.values()):
            usual = picks | usual
    return usual


def _outputs(parameters: Mapping[str, float], column: str, sides: list[float]) -> dict[str, Pick]:
    """Which output drives what, by the SERVOn parameters that the log holds."""
    picks: dict[int, Pick] = {}
    for n in range(16, 0, -1):
        function, *widths = (
            parameters.get(f"SERVO{n}_{key}") for key in ("FUNCTION", "MIN", "TRIM", "MAX")
        )
        if function is not None and None not in widths:
            if parameters.get(f"SERVO{n}_REVERSED"):
                widths.reverse()
            picks[int(function)] = Pick(column.format(n), "/".join(map(str, widths)))
    usual = {"steering_0": picks[_Function.STEERING]} if _Function.STEERING in picks else {}
    for i, port in enumerate(sides):
        own = _Function.LEFT if port > 0 else _Function.RIGHT if port < 0 else _Function.THROTTLE
        if pick := picks.get(own, picks.get(_Function.THROTTLE)):
            usual[f"command_{i}"] = pick
    return usual


@contextmanager
def _pymavlink(path: str) -> Iterator[None]:
    """It prints a line for each damaged byte, and raises whatever a damaged file leads to."""
    if not find_spec("pymavlink"):
        raise InputError(f"{path}: this log needs the library pymavlink ('pip install pymavlink')")
    try:
        with Path(os.devnull).open("w") as sink, redirect_stdout(sink), redirect_stderr(sink):
            yield
    except (OSError, ValueError, LookupError, AttributeError, TypeError, struct.error) as error:
        raise InputError(f"{path}: cannot be read as an ArduPilot log ({error})") from None
