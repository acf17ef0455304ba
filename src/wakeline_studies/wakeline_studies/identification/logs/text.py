"""CSV, as programs write it and as spreadsheets save it again."""

import re
from collections.abc import Collection, Sequence
from datetime import datetime, timezone

import numpy as np

from wakeline_core import files, table
from wakeline_core.errors import InputError
from wakeline_core.table import Column, Layout, Row, name_and_unit
from wakeline_studies.identification.logs.channels import UNITS, kind_of
from wakeline_studies.identification.logs.table import Array, Pick, Series, Table

_OTHER_NAMES = {"time": "t", "heading": "heading_deg", "latitude": "lat", "longitude": "lon"}
_NO_VALUE = re.compile(r"|-+|[–—?]|[-+]?(nan|inf)|n/?a|null|none|#[\w/]+[!?]?", re.IGNORECASE)
_CLOCK = re.compile(r"(?:(\d{4})-(\d\d)-(\d\d)[T ])?(?:(\d+):)?(\d\d?):(\d\d(?:[.,]\d+)?)Z?")
_GROUPING = str.maketrans("\N{MINUS SIGN}", "-", "'’ \N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}")


def read_text(path: str, mapped: Collection[str]) -> Table:
    """`mapped` are the columns that the user has named, which help to find the header."""
    lines = files.read(path).text().split("\n")
    layout = _find_header(path, lines, {name.lower() for name in mapped})
    header, place = layout.header, f"{path}:{layout.first + 1}"
    rows, under, _ = table.read_body(path, lines, layout)
    named = max(i for i, name in enumerate(header) if name) + 1
    while rows and (len(rows[-1].cells) < named or sum(map(bool, rows[-1].cells)) == 1):
        rows.pop()  # The log was cut short.
    for row in rows:
        row.check_width(len(header))
    usual: dict[str, Pick] = {}
    spelt_out = {name_and_unit(heading)[0] for heading in header}
    for heading, below in zip(header, under, strict=False):
        name, unit = name_and_unit(heading)
        if _OTHER_NAMES.get(name) in spelt_out:
            continue  # Such as the time of day, beside `t`.
        pick = Pick(heading, below.lower() or unit)
        if (channel := _channel(heading)) and usual.setdefault(channel, pick).column != heading:
            raise InputError(
                f"{place}: both {usual[channel].column!r} and {heading!r} could give {channel}; "
                "rename one"
            )

    def column(name: str) -> Series:
        if header.count(name) > 1:
            raise InputError(f"{place}: two columns are named {name!r}; rename one")
        return Series(np.zeros(0), _numbers(name, Column(header.index(name)), rows))

    return Table(path, [name for name in header if name], column, usual)


def _channel(heading: str) -> str:
    name = name_and_unit(heading)[0]
    name = _OTHER_NAMES.get(name, name)
    return name if kind_of(name) in UNITS else ""


def _find_header(path: str, lines: Sequence[str], mapped: Collection[str]) -> Layout:
    def channels(header: list[str]) -> int:
        known = sum(bool(_channel(name)) or name.lower() in mapped for name in header)
        return known if known > 1 else 0

    def has_words(header: list[str]) -> bool:
        return len(header) > 1 and any(
            c[:1].isalpha() and not _NO_VALUE.fullmatch(c) for c in header
        )

    # Without channels, the widest line of words will do for the error that lists the columns.
    others = (each for each in table.headers(lines, has_words) if each.delimiter != " ")
    found = table.find_header(lines, channels) or next(table.headers(lines, channels), None)
    if found := found or max(others, key=lambda each: len(each.header), default=None):
        return found
    raise InputError(
        f"{path}: no header names the columns; begin the file with a line such as "
        "t,east,north,heading_deg,thrust_0,thrust_1"
    )


def _numbers(name: str, column: Column, rows: list[Row]) -> Array:
    """Empty cells give NaN."""
    cells = [row.cell(column) for row in rows]
    try:
        return np.array([cell or "nan" for cell in cells], dtype=float)
    except ValueError:
        pass
    # Where both marks occur, the later one marks the decimals and the other groups thousands.
    both = next((cell for cell in cells if "," in cell and "." in cell), "")
    points = any("." in cell and not re.fullmatch(r".*\d\.\d{3}", cell) for cell in cells)
    comma = both.rfind(",") > both.rfind(".") if both else not points and "," in "".join(cells)
    values = np.full(len(cells), np.nan)
    for i, cell in enumerate(cells):
        try:
            values[i] = np.nan if _NO_VALUE.fullmatch(cell) else _number(cell, comma)
        except ValueError:
            raise InputError(
                f"{rows[i].place}: {name} must be a number, not {cell[:40]!r}; "
                "correct the cell, or leave it empty"
            ) from None
    return values


def _number(cell: str, decimal_comma: bool) -> float:
    if clock := _CLOCK.fullmatch(cell):
        *date, hours, minutes = (int(part or 0) for part in clock.groups()[:5])
        day = datetime(date[0], date[1], date[2], tzinfo=timezone.utc).timestamp() if date[0] else 0
        return day + 3600 * hours + 60 * minutes + float(clock[6].replace(",", "."))
    group, point = ".," if decimal_comma else ",."
    plain = cell.translate(_GROUPING)
    if group in plain and not re.match(rf"[-+]?[1-9]\d{{0,2}}(\{group}\d{{3}})+(\D|$)", plain):
        raise ValueError(cell)
    return float(plain.replace(group, "").replace(point, "."))
