"""From the name of a log of any kind to its channels."""

from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

import numpy as np

from wakeline_core.document import parse_number
from wakeline_core.errors import InputError
from wakeline_core.vehicle import Vehicle
from wakeline_studies.identification.logs import ardupilot, bag, matlab, run, text
from wakeline_studies.identification.logs.channels import converted, kind_of
from wakeline_studies.identification.logs.table import Pick, Series, Table, spelt_plainly

_RIVALS = {"east": ("lat", "lon"), "lat": ("east", "north")}
_RIVALS |= {"surge": ("velocity_east", "velocity_north"), "velocity_east": ("surge", "sway")}
"""Channels that say the same. Those that the user names take the place of the usual ones."""


class Log(NamedTuple):
    name: str
    place: str
    """The file, for messages."""
    channels: dict[str, Series]
    """In the channels' own units, with times that rise and values that are finite."""
    notes: Sequence[str] = ()
    simulated: bool = False


def is_run(path: str) -> bool:
    folder = Path(path).expanduser()
    return folder.is_dir() and not any(map(_is_bag, folder.iterdir()))


def read_logs(
    paths: Sequence[str], vehicle: Vehicle, picks: Mapping[str, Pick], spans: Sequence[str] = ()
) -> list[Log]:
    """Each of `picks` holds for the logs that have its column. `spans` are for the first logs."""
    given = [*zip_longest(paths, map(_parse_span, spans))]
    tables = [_table(path, vehicle, picks, span[0] if span else 0.0) for path, span in given]
    for channel, pick in picks.items():
        if not any(_find(pick.column, table) for table in tables):
            raise InputError(
                f"--map {channel}: {tables[0].place} has no column {pick.column!r}; "
                f"{_on_offer(tables[0], pick.column)}"
            )
    logs = (_log(path, table, vehicle, picks) for path, table in zip(paths, tables, strict=True))
    return [
        _within(log, *span) if span else log for log, (_, span) in zip(logs, given, strict=True)
    ]


def _parse_span(span: str) -> tuple[float, float]:
    try:
        start, end = map(parse_number, span.split(","))
    except ValueError:
        start = end = 0.0
    if not 0 <= start < end:
        raise InputError(f"--span: write START,END in seconds, as in 60,300, not {span[:40]!r}")
    return start, end


def _within(log: Log, start: float, end: float) -> Log:
    """Without the commands outside those seconds from the first."""
    driven = {name: each for name, each in log.channels.items() if kind_of(name) != name}
    first = min(each.time[0] for each in driven.values())
    for name, (time, values) in driven.items():
        kept = (time >= first + start) & (time <= first + end)
        if not kept.any():
            raise InputError(
                f"--span: {log.place} has no commands there; it lasts {time[-1] - first:.0f} s"
            )
        driven[name] = Series(time[kept], values[kept])
    return log._replace(channels=log.channels | driven)


def _is_bag(file: Path) -> bool:
    return file.suffix.lower() in (".mcap", ".db3") or file.name == "metadata.yaml"


def _table(name: str, vehicle: Vehicle, picks: Mapping[str, Pick], start: float) -> Table:
    file = Path(name).expanduser()
    path, sides = str(file), [thruster.port for thruster in vehicle.thrusters]
    mapped = {spelt_plainly(pick.column) for pick in picks.values()}
    if not file.exists():
        raise InputError(f"{name}: cannot be read (there is no such file); check the path")
    if is_run(path):
        return run.read_folder(path, len(sides), start)
    if file.is_dir() or _is_bag(file):
        path = str(file.parent) if file.suffix == ".yaml" else path
        return bag.read_bag(path, len(sides), mapped)
    match file.suffix.lower():
        case ".bin":
            return ardupilot.read_bin(path, sides)
        case ".tlog":
            return ardupilot.read_tlog(path, sides, mapped)
        case ".mat":
            return matlab.read_matlab(path)
    return text.read_text(path, mapped)


def _find(column: str, table: Table) -> str:
    """The table's own spelling of a name, or nothing."""
    if column in table.names:
        return column
    return next((name for name in table.names if spelt_plainly(name) == spelt_plainly(column)), "")


def _on_offer(table: Table, wanted: str) -> str:
    names = list(table.names)
    if len(names) > 30:
        names = [*get_close_matches(wanted, names, 12, 0.0), f"and {len(names) - 12} more"]
    return f"it has {', '.join(name[:60] for name in names) or 'no columns'}"


def _log(path: str, table: Table, vehicle: Vehicle, given: Mapping[str, Pick]) -> Log:
    picks = _picks(table, given)
    _check_complete(table, picks, vehicle)
    raw = {}
    for channel, pick in picks.items():
        time, values = table.column(pick.column)
        raw[channel] = Series(time, converted(values, channel, pick, f"{table.place}: {channel}"))
    shared, channels = raw.pop("t", None), {}
    for channel, (time, values) in raw.items():
        if len(time) != len(values):
            if shared is None or len(shared.values) != len(values):
                raise _missing(table, "t")
            time = shared.values
        series = _in_order(Series(time, values), table.place)
        if series.time.size:
            channels[channel] = series
        elif kind_of(channel) != channel:
            raise InputError(f"{table.place}: {picks[channel].column!r} holds no usable values")
    return Log(Path(path).name or path, table.place, channels, table.notes, table.simulated)


def _picks(table: Table, given: Mapping[str, Pick]) -> dict[str, Pick]:
    found = {
        channel: pick._replace(column=column)
        for channel, pick in given.items()
        if (column := _find(pick.column, table))
    }
    taken = {pick.column for pick in found.values()}
    rivals = {rival for channel in found for rival in _RIVALS.get(channel, ())}
    rivals |= {name.replace("command", "thrust") for name in found}
    units = {pick.column: pick.unit for pick in table.usual.values()}
    picks = {
        channel: pick
        for channel, pick in table.usual.items()
        if channel not in rivals and pick.column not in taken and pick.column in table.names
    }
    for channel, pick in found.items():
        picks[channel] = pick._replace(unit=pick.unit or units.get(pick.column, ""))
    # A force says more than the command that gave it.
    needless = {name.replace("thrust", "command") for name in picks if name.startswith("thrust")}
    if {"east", "north"} <= set(picks):
        needless |= {"lat", "lon"}
    if "heading_deg" in picks and {"east", "lat"} & set(picks):
        needless.add("speed")
    return {channel: pick for channel, pick in picks.items() if channel not in needless}


def _check_complete(table: Table, picks: Mapping[str, Pick], vehicle: Vehicle) -> None:
    placed = {"east", "north"} <= set(picks) or {"lat", "lon"} <= set(picks)
    if not (placed and "heading_deg" in picks):
        some_pose = {"east", "north", "lat", "lon", "heading_deg"} & set(picks)
        if not ("yaw_rate" in picks and {"surge", "speed"} & set(picks)):
            wanted = ["heading_deg"] if placed else ["east", "north", "heading_deg"]
            wanted = ["lat", "lon"] if some_pose in ({"lat"}, {"lon"}) else wanted
            raise _missing(table, next(name for name in wanted if name not in picks))
    count = len(vehicle.thrusters)
    for i in range(count):
        if f"thrust_{i}" not in picks and f"command_{i}" not in picks:
            raise _missing(table, f"thrust_{i}")
    if f"thrust_{count}" in picks:
        raise InputError(
            f"{table.place}: it has thrust_{count}, but {vehicle.name} has {count} thrusters, "
            "which count from 0; give the file of the vehicle that made it"
        )
    for i in range(len(vehicle.servos)):
        if f"steering_{i}" not in picks:
            raise _missing(table, f"steering_{i}")


def _missing(table: Table, channel: str) -> InputError:
    unit = "[:UNIT]" if kind_of(channel) == channel else ", or COLUMN:1100/1500/1900 for PWM"
    return InputError(
        f"{table.place}: no column gives '{channel}'; name one with --map {channel}=COLUMN{unit} "
        f"({_on_offer(table, channel)})"
    )


def _in_order(series: Series, place: str) -> Series:
    """Rows may be sorted in any way, but two logs must not be run together."""
    known = np.isfinite(series.time) & np.isfinite(series.values)
    if known.all() and np.all(np.diff(series.time) > 0):
        return series  # The channels of a long log then share their times.
    time, values = series.time[known], series.values[known]
    steps = np.diff(time)
    leaps = np.flatnonzero(steps < -1.0)
    if leaps.size and np.mean(steps > 0) > 0.9:
        before, after = time[leaps[0]], time[leaps[0] + 1]
        raise InputError(
            f"{place}: its time runs backwards, from {before:.10g} to {after:.10g} s; "
            "split it into one file for each run"
        )
    time, first = np.unique(time, return_index=True)
    return Series(time, values[first])
