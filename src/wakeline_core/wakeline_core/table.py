"""Tables in text, as programs write them and as spreadsheets save them again.

Waypoints, ships and logs are all read here. Each of them only says which headings it knows.
"""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import islice, product, zip_longest
from math import isfinite
from typing import NamedTuple

from wakeline_core import units
from wakeline_core.document import parse_number
from wakeline_core.errors import InputError

DELIMITERS = ("\t", ";", ",", "|", " ")
SEARCHED = 200
"""Lines at the top among which the header must be."""
MOST_LINES = 1_000_000
LONGEST_LINE = 10_000
"""Characters of a line that are searched for values."""

NUMERIC = re.compile(
    r"[-+−]?(\d[\d.,]*|[.,]\d+|\d{1,3}(['’\xa0\u202f]\d{3})+([.,]\d+)?)([eE][-+]?\d+)?"
)
_GROUPED = re.compile(r"[-+−]?[1-9]\d{0,2}([.,'’\s])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?")
_COMMENT = re.compile(r"\s*#(?!DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!|##+[,;\t])")
"""A spreadsheet's errors start with # too."""
_SUM = re.compile(r"(grand )?(totals?|sum|mean|average)\b:?", re.I)
_HEADING = re.compile(r"(.*?)\s*(?:[(\[]([^()\[\]]*)[)\]])?")
_UNITS = {*units.LENGTH, *units.SPEED, *units.TIME, *units.ANGLE, *units.FORCE}

_Test = Callable[[str], object]
"""Whether a cell holds a value."""
_Score = Callable[[list[str]], int]
"""How well some cells would do as a header; 0 if not at all."""


class Column(NamedTuple):
    number: int
    """From 0."""
    scale: float = 1.0
    """To degrees, metres or seconds."""
    has_unit: bool = False


class Row(NamedTuple):
    file: str
    line: int
    cells: list[str]

    @property
    def place(self) -> str:
        return f"{self.file}:{self.line}"

    def cell(self, column: Column | None) -> str:
        return self.cells[column.number] if column and column.number < len(self.cells) else ""

    def check_width(self, width: int) -> None:
        if any(self.cells[width:]):
            raise InputError(
                f"{self.place}: more values than the {width} columns of the table; write decimals "
                "with a point or separate cells with semicolons, and quote text that has commas"
            )


class Layout(NamedTuple):
    delimiter: str
    first: int
    """The index of the header's line or, where there is none, of the first row's."""
    header: list[str]


class Body(NamedTuple):
    rows: list[Row]
    units: list[str]
    """For each heading, from a row of units under it; empty where there is none."""
    skipped: list[tuple[str, str]]
    """The place of each row that has values and is left out, and why."""


def lines_of(file: str, text: str) -> list[str]:
    lines = text.split("\n", MOST_LINES)
    if len(lines) > MOST_LINES:
        raise InputError(f"{file}: more than the limit of {MOST_LINES:,} lines; split it")
    return lines


def cells_of(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        line = " ".join(line.split())
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    return [cell.strip() for cell in cells]


def headers(lines: Sequence[str], score: _Score) -> Iterator[Layout]:
    """Each line that might be the header, with each delimiter that would do."""
    for index, line in enumerate(lines[:SEARCHED]):
        line = line[: 10 * LONGEST_LINE].lstrip("#%/ ")
        joined = re.sub(r"(?<=\S) {1,9}(?=[(\[])", "", line)  # A unit is no column of its own.
        for delimiter in DELIMITERS:
            if score(header := cells_of(joined if delimiter == " " else line, delimiter)):
                yield Layout(delimiter, index, header)


def find_header(
    lines: Sequence[str], score: _Score, is_value: _Test = NUMERIC.fullmatch
) -> Layout | None:
    """The best that has values under it. A title may look as good, but is further from them."""
    count = cache(lambda index, delimiter: _count_values(lines[index], delimiter, is_value))
    found = []
    for layout in headers(lines, score):
        delimiter, first, header = layout
        below = range(first + 1, min(first + 21, len(lines)))
        if values := next((index for index in below if count(index, delimiter)), None):
            found.append(((-score(header), values, -first), layout))
            if values == first + 1 and count(values, delimiter) > 1 and delimiter != " ":
                break  # No title looks so much like a header.
    return min(found, key=lambda ranked: ranked[0])[1] if found else None


def _count_values(line: str, delimiter: str, is_value: _Test) -> int:
    return sum(1 for cell in cells_of(line[:LONGEST_LINE], delimiter)[:500] if is_value(cell))


def read_body(
    file: str, lines: Iterable[str], layout: Layout, most: int, is_value: _Test = NUMERIC.fullmatch
) -> Body:
    """Without empty rows, comments, sums and repeats of the header. It stops past `most` rows."""
    parts = read_parts(file, lines, layout, most + 1, is_value)
    body = next(parts)
    while len(body.rows) <= most and (more := next(parts, None)):  # Some of them were sums.
        body.rows.extend(more.rows)
    return body


def read_parts(
    file: str, lines: Iterable[str], layout: Layout, size: int, is_value: _Test = NUMERIC.fullmatch
) -> Iterator[Body]:
    """The same, `size` rows at a time. As separate strings, a day's log would fill the memory."""
    skipped: list[tuple[str, str]] = []
    rest = _rows(file, lines, layout, is_value, skipped)
    rows = list(islice(rest, 1))
    below = rows.pop().cells if layout.header and rows and _are_units(rows[0], is_value) else []
    under = [cell.strip("()[] -") for cell, _ in zip_longest(below, layout.header, fillvalue="")]
    rows += islice(rest, size - len(rows))
    while True:
        sums = {row.line: row for row in _sums(rows)}
        words = "this row is taken for a sum or mean, and skipped"
        skipped += ((row.place, words) for row in sums.values())
        yield Body([row for row in rows if row.line not in sums], under, skipped)
        if not (rows := list(islice(rest, size))):
            return


def _rows(
    file: str, lines: Iterable[str], layout: Layout, is_value: _Test, skipped: list[tuple[str, str]]
) -> Iterator[Row]:
    delimiter, skip = layout.delimiter, layout.first + bool(layout.header)

    def texts() -> Iterator[str]:
        for count, text in enumerate(islice(lines, skip, None), start=skip + 1):
            if not _COMMENT.match(text):
                yield (" ".join(text.split()) if delimiter == " " else text) + "\n"
                continue
            if _count_values(text, delimiter, is_value):
                skipped.append((f"{file}:{count}", "this row starts with #, and is skipped"))
            yield "\n"

    reader, line = csv.reader(texts(), delimiter=delimiter, skipinitialspace=True), skip + 1
    try:
        for raw in reader:
            # A cell may run over several lines, but a stray quote would swallow whole rows.
            for inner in "".join(raw).split("\n")[1:]:
                if _count_values(inner, delimiter, is_value) >= 2:
                    raise csv.Error("a quotation mark is not closed")
            cells = list(map(str.strip, raw))
            if any(cells) and cells != layout.header:
                yield Row(file, line, cells)
            line = skip + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{file}:{line}: not valid CSV ({error}); correct it") from None


def _are_units(row: Row, is_value: _Test) -> bool:
    words = re.findall(r"[^\W_]+", " ".join(row.cells)[:LONGEST_LINE].lower())
    known = sum(word in _UNITS for word in words)
    return known >= min(len(words), 2) and not any(map(is_value, row.cells))


def _sums(rows: list[Row]) -> Iterator[Row]:
    """A place or a ship may be named Total, but not as the last row, nor among numbers."""
    for row in reversed(rows):
        if not any(map(_SUM.fullmatch, row.cells)):
            break
        yield row
    if rows and rows[0].cells[0][:1].isdigit():
        yield from (row for row in rows if _SUM.match(row.cells[0]))


def name_and_unit(heading: str) -> tuple[str, str]:
    """`Yaw rate (deg/s)` gives yaw_rate and deg/s."""
    match = _HEADING.fullmatch(" ".join(heading[:200].split()))
    assert match
    words = re.sub(r"(?<=[a-z])(?=[A-Z\d])", " ", match[1])
    return "_".join(re.findall(r"[^\W_]+", words.lower())), (match[2] or "").strip(" -").lower()


def meanings(header: Sequence[str], meaning: Callable[[str], str]) -> list[tuple[str, str]]:
    """What each heading's name means, if anything, and its unit.

    `east_m` gives east in metres too, unless another heading is plainly that.
    """
    named = [*map(name_and_unit, header)]
    found = [(meaning(name), unit) for name, unit in named]
    taken = {each for each, _ in found}
    for index, (name, unit) in enumerate(named):
        stem, _, last = name.rpartition("_")
        if last in _UNITS and not (found[index][0] or unit) and meaning(stem) not in taken:
            found[index] = meaning(stem), last
    return found


def number(text: object, name: str, place: str) -> float:
    """A finite number, from JSON or from text that may have a decimal comma."""
    try:
        if isinstance(text, float) and isfinite(text):
            value = text
        else:
            value = parse_number(str(text).replace(",", "."))
    except ValueError:
        grouped = _GROUPED.fullmatch(str(text)[:40])
        advice = "write it without grouping its thousands" if grouped else "correct it"
        raise InputError(
            f"{place}: {name} must be a finite number, not {str(text)[:40]!r}; {advice}"
        ) from None
    if abs(value) > 1e12:
        raise InputError(f"{place}: {name} is too large ({value:g}); correct it")
    return value


def ungroup_thousands(rows: Iterable[Row], columns: Iterable[Column], delimiter: str) -> None:
    """Take the marks between thousands out of those columns' cells.

    1,250 or 1.250 may be a thousand and more, and then only the other cells can tell.
    """
    doubtful: list[tuple[Row, int, str]] = []
    decimal, grouping = set[str](), set[str]()
    for row, column in product(rows, columns):
        cell = row.cell(column)
        grouped = _GROUPED.fullmatch(cell)
        if grouped and grouped[1] in ".," and not (grouped[2] or grouped[3]):
            doubtful.append((row, column.number, grouped[1]))
            continue
        if grouped:
            grouping.add(grouped[1])
            cell = row.cells[column.number] = cell.replace(grouped[1], "")
        if NUMERIC.fullmatch(cell):
            decimal.update(mark for mark in ".," if mark in cell)
    if not decimal and len({mark for *_, mark in doubtful}) == 1:
        decimal = ({".", ","} if delimiter == ";" else {"."}) - grouping
    for row, index, mark in doubtful:
        if (mark in grouping) == (mark in decimal):
            raise InputError(
                f"{row.place}: {row.cells[index]!r} could be thousands or decimals; "
                "write numbers with a decimal point and no grouping"
            )
        if mark in grouping:
            row.cells[index] = row.cells[index].replace(mark, "")
