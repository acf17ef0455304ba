"""CSV, as programs write it and as spreadsheets save it again."""

import re
from array import array
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import datetime, timezone
from itertools import chain, islice

import numpy as np

from wakeline_core import files, table
from wakeline_core.document import parse_number
from wakeline_core.errors import InputError
from wakeline_core.table import Body, Column, Layout, Row, name_and_unit
from wakeline_studies.identification.logs.channels import UNITS, kind_of
from wakeline_studies.identification.logs.table import Array, Pick, Series, Table, spelt_plainly

_OTHER_NAMES = {"time": "t", "heading": "heading_deg", "latitude": "lat", "longitude": "lon"}
_OTHER_NAMES |= {"easting": "east", "northing": "north"}
_NO_VALUE = re.compile(r"|-+|[–—?]|[-+]?(nan|inf)|n/?a|null|none|#[\w/]+[!?]?", re.IGNORECASE)
_CLOCK = re.compile(
    r"(?:(?P<date>\w+[-./ ]\w+,?[-./ ]\d+),?[T ])?(?:(?P<h>\d+):)?(?P<min>\d\d?):"
    r"(?P<s>\d\d(?:[.,]\d+)?)(?:\s?(?P<half>[AP])M|Z|[-+]\d\d:?\d\d)?",
    re.IGNORECASE,
)
_DAY = 86_400


def read_text(path: str, mapped: Collection[str]) -> Table:
    """`mapped` are the columns that the user has named, spelt plainly."""
    text = files.read(path).text()
    layout = _find_header(path, [*islice(_lines(text), 2 * table.SEARCHED)], mapped)
    header, place = layout.header, f"{path}:{layout.first + 1}"
    parts = table.read_parts(path, _lines(text), layout, 2_000)
    first = next(parts)
    usual = _usual(header, first.units, place)
    wanted = {pick.column for pick in usual.values()}
    columns = {
        name: _Numbers(name, Column(index))
        for index, name in enumerate(header)
        if name in wanted or spelt_plainly(name) in mapped
    }
    for rows in _whole_rows(chain([first], parts), header):
        cells = "".join(row.cell(each.column) for row in rows for each in columns.values())
        if re.search(r"[,'’\s]", cells) or layout.delimiter == ";":  # Most logs need no such look.
            table.ungroup_thousands(rows, [c.column for c in columns.values()], layout.delimiter)
        for each in columns.values():
            each.add(rows)

    def column(name: str) -> Series:
        if header.count(name) > 1:
            raise InputError(f"{place}: two columns are named {name!r}; rename one")
        return Series(np.zeros(0), columns[name].values())

    return Table(path, [name for name in header if name], column, usual)


def _lines(text: str) -> Iterator[str]:
    return (line[0] for line in re.finditer("^.*", text, re.MULTILINE))


def _whole_rows(parts: Iterable[Body], header: list[str]) -> Iterator[list[Row]]:
    """Without the last rows of a log that was cut short."""
    named, held = max(i for i, name in enumerate(header) if name) + 1, list[Row]()
    for part in parts:
        rows, held = held + part.rows, []
        while rows and (len(rows[-1].cells) < named or sum(map(bool, rows[-1].cells)) == 1):
            held.append(rows.pop())
        held.reverse()
        for row in rows:
            row.check_width(len(header))
        yield rows


def _usual(header: list[str], under: list[str], place: str) -> dict[str, Pick]:
    usual: dict[str, Pick] = {}
    spelt_out = {name_and_unit(heading)[0] for heading in header}
    meanings = table.meanings(header, _channel)
    for heading, below, (channel, unit) in zip(header, under, meanings, strict=False):
        if not channel or _OTHER_NAMES.get(name_and_unit(heading)[0]) in spelt_out:
            continue  # Such as the time of day, beside `t`.
        if usual.setdefault(channel, Pick(heading, below.lower() or unit)).column != heading:
            raise InputError(
                f"{place}: both {usual[channel].column!r} and {heading!r} could give {channel}; "
                "rename one"
            )
    return usual


def _channel(name: str) -> str:
    name = _OTHER_NAMES.get(name, name)
    return name if kind_of(name) in UNITS else ""


def _find_header(path: str, lines: Sequence[str], mapped: Collection[str]) -> Layout:
    def channels(header: list[str]) -> int:
        pairs = zip(header, table.meanings(header, _channel), strict=True)
        known = sum(bool(channel) or spelt_plainly(name) in mapped for name, (channel, _) in pairs)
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


class _Numbers:
    """One column. Empty cells give NaN, and a wrong one matters only if the column is used."""

    def __init__(self, name: str, column: Column) -> None:
        self._name, self.column = name, column
        self._values = array("d")
        self._days: dict[str, int] = {}
        self._error: InputError | None = None

    def add(self, rows: list[Row]) -> None:
        with suppress(ValueError):  # The quick way, for plain numbers.
            cells = [row.cell(self.column) or "nan" for row in rows]
            self._values.extend([*map(float, cells)])
            return
        try:
            self._values.extend(map(self._number, rows))
        except InputError as error:
            self._error = self._error or error

    def values(self) -> Array:
        if self._error:
            raise self._error
        return np.asarray(self._values)

    def _number(self, row: Row) -> float:
        cell = row.cell(self.column)
        try:
            if clock := _CLOCK.fullmatch(cell[:60]):
                return self._seconds(clock)
            return np.nan if _NO_VALUE.fullmatch(cell) else parse_number(cell.replace(",", "."))
        except ValueError:
            raise InputError(
                f"{row.place}: {self._name} must be a number, not {cell[:40]!r}; "
                "correct the cell, or leave it empty"
            ) from None

    def _seconds(self, clock: re.Match[str]) -> float:
        hours, date = int(clock["h"] or 0), clock["date"] or ""
        if clock["half"]:
            hours = hours % 12 + 12 * (clock["half"] in "Pp")
        if re.fullmatch(r"\d{4}-\d\d-\d\d", date):
            day = datetime.fromisoformat(date).replace(tzinfo=timezone.utc).timestamp()
        else:  # Whichever day 01/02 is, a fit only needs the next to come after it.
            day = _DAY * self._days.setdefault(date, len(self._days))
        return day + 3600 * hours + 60 * int(clock["min"]) + float(clock["s"].replace(",", "."))
