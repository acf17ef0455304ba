"""CSV, as programs write it and as spreadsheets save it again."""

import csv
import re
from collections.abc import Collection, Sequence
from datetime import datetime, timezone

import numpy as np

from wakeline_core import files
from wakeline_core.errors import InputError
from wakeline_studies.identification.logs.channels import UNITS, kind_of, spelt
from wakeline_studies.identification.logs.table import Array, Pick, Series, Table

_DELIMITERS = ("\t", ";", ",", "|", " ")
_SEARCHED = 200
"""Lines at the top among which the header must be."""
_OTHER_NAMES = {"time": "t", "heading": "heading_deg", "latitude": "lat", "longitude": "lon"}
_HEADING = re.compile(r"(.*?)\s*(?:[(\[]([^()\[\]]*)[)\]])?")
_NO_VALUE = re.compile(r"|-+|[–—?]|[-+]?(nan|inf)|n/?a|null|none|#[\w/]+[!?]?", re.IGNORECASE)
_SUMMARY = re.compile(r"(grand )?(totals?|sum|mean|average)\b|#(?![\w/]+[!?]|N/A)", re.IGNORECASE)
_CLOCK = re.compile(r"(?:(\d{4})-(\d\d)-(\d\d)[T ])?(?:(\d+):)?(\d\d?):(\d\d(?:[.,]\d+)?)Z?")
_GROUPING = str.maketrans("\N{MINUS SIGN}", "-", "'’ \N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}")

_Rows = list[tuple[int, list[str]]]
"""The line and the cells of each row."""


def read_text(path: str, mapped: Collection[str]) -> Table:
    """`mapped` are the columns that the user has named, which help to find the header."""
    lines = files.read(path).text().split("\n")
    first, delimiter = _find_header(path, lines, {name.lower() for name in mapped})
    header = _headings(lines[first], delimiter)
    rows = _rows(path, lines, first, delimiter)
    if rows and _are_units(rows[0][1]):
        units = [unit.strip("()[] ") for unit in rows.pop(0)[1]] + [""] * len(header)
        in_header = [_split(name)[1] for name in header]
        units = [spelt(below) or above for above, below in zip(in_header, units, strict=False)]
    else:
        units = [_split(name)[1] for name in header]
    usual: dict[str, Pick] = {}
    spelt_out = {_split(name)[0] for name in header}
    for name, unit in zip(header, units, strict=True):
        if _OTHER_NAMES.get(_split(name)[0]) in spelt_out:
            continue  # Such as the time of day, beside `t`.
        if (channel := _channel(name)) and usual.setdefault(channel, Pick(name, unit))[0] != name:
            raise InputError(
                f"{path}:{first + 1}: both {usual[channel].column!r} and {name!r} could give "
                f"{channel}; rename one"
            )

    def column(name: str) -> Series:
        if header.count(name) > 1:
            raise InputError(f"{path}:{first + 1}: two columns are named {name!r}; rename one")
        return Series(np.zeros(0), _numbers(path, name, header.index(name), rows))

    return Table(path, [name for name in header if name], column, usual)


def _split(heading: str) -> tuple[str, str]:
    """The name and the unit of a heading such as `Yaw rate (deg/s)`."""
    match = _HEADING.fullmatch(" ".join(heading[:200].split()))
    assert match
    words = re.sub(r"(?<=[a-z])(?=[A-Z\d])", " ", match[1])
    return "_".join(re.findall(r"[^\W_]+", words.lower())), spelt(match[2] or "")


def _channel(heading: str) -> str:
    name = _split(heading)[0]
    name = _OTHER_NAMES.get(name, name)
    return name if kind_of(name) in UNITS else ""


def _headings(line: str, delimiter: str) -> list[str]:
    line = line[:100_000].lstrip("#% ")
    if delimiter == " ":
        line = " ".join(re.sub(r" (?=[(\[])", "", line).split())
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    return [cell.strip() for cell in cells]


def _find_header(path: str, lines: Sequence[str], mapped: Collection[str]) -> tuple[int, str]:
    """The line that names the most channels, and the delimiter with which it does so."""

    def known(candidate: tuple[int, str]) -> int:
        headings = _headings(lines[candidate[0]], candidate[1])
        return sum(bool(_channel(name)) or name.lower() in mapped for name in headings)

    def width(candidate: tuple[int, str]) -> int:
        return len(_headings(lines[candidate[0]], candidate[1]))

    candidates = [(i, mark) for mark in _DELIMITERS for i in range(min(len(lines), _SEARCHED))]
    best = max(candidates, key=known)
    if known(best) < 2:  # The error that follows will list the columns, so find them.
        best = max((each for each in candidates if each[1] != " "), key=width)
        if width(best) < 2 or not any(map(_is_word, _headings(lines[best[0]], best[1]))):
            raise InputError(
                f"{path}: no header names the columns; begin the file with a line such as "
                "t,east,north,heading_deg,thrust_0,thrust_1"
            )
    return best


def _is_word(cell: str) -> bool:
    return cell[:1].isalpha() and not _NO_VALUE.fullmatch(cell)


def _rows(path: str, lines: Sequence[str], first: int, delimiter: str) -> _Rows:
    """Without empty rows, comments, sums, repeats of the header and a last line cut short."""
    header, body = _headings(lines[first], delimiter), lines[first + 1 :]
    if delimiter == " ":
        body = [" ".join(line.split()) for line in body]
    reader = csv.reader(body, delimiter=delimiter, skipinitialspace=True)
    rows = []
    try:
        for cells in reader:
            filled = [cell for cell in cells if cell.strip()]
            if filled and not _SUMMARY.match(filled[0]) and cells != header:
                rows.append((first + 1 + reader.line_num, cells))
    except csv.Error as error:
        raise InputError(f"{path}:{first + 1 + reader.line_num}: not CSV ({error})") from None
    named = max(i for i, name in enumerate(header) if name) + 1
    while rows and (len(rows[-1][1]) < named or sum(map(bool, rows[-1][1])) == 1):
        rows.pop()
    for line, cells in rows:
        if any(cell.strip() for cell in cells[len(header) :]):
            raise InputError(
                f"{path}:{line}: there are {len(cells)} cells under {len(header)} headings; "
                "if commas mark decimals, separate the cells with semicolons"
            )
    return rows


def _are_units(cells: Sequence[str]) -> bool:
    units = {unit for each in UNITS.values() for unit in each} - {"1"}
    given = [spelt(cell.strip("()[] ")) for cell in cells]
    return any(unit in units for unit in given) and not any(re.match(r"-?\d", x) for x in given)


def _numbers(path: str, name: str, index: int, rows: _Rows) -> Array:
    """Empty cells give NaN."""
    cells = [row[index].strip() if index < len(row) else "" for _, row in rows]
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
                f"{path}:{rows[i][0]}: {name} must be a number, not {cell[:40]!r}; "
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
