"""Finding a table in a text, and cutting it into rows and cells."""

import csv
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from wakeline_core.errors import InputError
from wakeline_paths.formats.columns import Column, find_columns, line_ends, parse_degrees
from wakeline_paths.formats.records import LONGEST_LINE

_DELIMITERS = ("\t", ";", ",", "|", " ")
_SEARCHED = 200
"""Lines at the top among which the header must be."""
MOST_COLUMNS = 500
NUMERIC = re.compile(r"[-+−]?(\d[\d.,]*|[.,]\d+)([eE][-+]?\d+)?")
COMMENT = re.compile(r"\s*#(?!DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!|##+[,;\t])")
"""A spreadsheet's errors start with # too."""
_DECIMAL_COMMAS = re.compile(r" *[-+]?\d+,\d+( +[-+]?\d+,\d+)+ *")


class Row(NamedTuple):
    place: str
    cells: list[str]

    def cell(self, column: Column | None) -> str:
        return self.cells[column.number] if column and column.number < len(self.cells) else ""


class Layout(NamedTuple):
    delimiter: str
    first: int
    """The index of the header's line or, where there is none, of the first row's."""
    header: list[str]


def find_layout(text: str) -> Layout | None:
    """Where the table is, or None if the text holds none."""
    top = [line[:LONGEST_LINE] for line in text.split("\n", _SEARCHED)[:_SEARCHED]]
    found = None
    for index, line in enumerate(top):
        for delimiter in _DELIMITERS:
            cells = _headings(line, delimiter)
            if _has_positions(cells) and is_data(top[index + 1 :], delimiter):
                found = Layout(delimiter, index, cells)  # A title may look like a header too.
                break
        if found and is_data(top[index + 1 : index + 2], found.delimiter):
            return found
    return found or _without_header(top) or _without_data(top)


def _without_header(top: list[str]) -> Layout | None:
    for index, line in enumerate(top):
        delimiters = (" ",) if _DECIMAL_COMMAS.fullmatch(line) else _DELIMITERS
        for delimiter in delimiters if not line.lstrip().startswith("#") else ():
            cells = _cells(line, delimiter)
            count = sum(map(is_coordinate, cells))
            if count >= 2 and (delimiter != " " or count >= len(cells) - 1):
                return Layout(delimiter, index, [])
    return None


def _without_data(top: list[str]) -> Layout | None:
    """A header over rows that cannot be read. Reading them will say why."""
    for delimiter in _DELIMITERS[:-1] if ":" not in top[0] else ():
        if _has_positions(cells := _headings(top[0], delimiter)):
            return Layout(delimiter, 0, cells)
    return None


def _has_positions(header: Sequence[str]) -> bool:
    return bool(find_columns(header, "") or line_ends(header))


def _headings(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        line = re.sub(r"(?<=\S) {1,9}(?=[(\[])", "", line)  # A unit is no column of its own.
    return _cells(line.lstrip("#%/ "), delimiter)


def is_data(lines: Sequence[str], delimiter: str) -> bool:
    return any(any(map(is_coordinate, _cells(line, delimiter))) for line in lines[:20])


def is_coordinate(cell: str) -> bool:
    return bool(NUMERIC.fullmatch(cell)) or parse_degrees(cell) is not None


def _cells(line: str, delimiter: str) -> list[str]:
    cells = line.split() if delimiter == " " else line.split(delimiter)
    if '"' in line:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    return [cell.strip() for cell in cells[:MOST_COLUMNS]]


def rows_of(file: str, lines: list[str], layout: Layout) -> Iterator[Row]:
    first = layout.first + 1 if layout.header else layout.first
    kept = (("" if COMMENT.match(line) else line) + "\n" for line in lines[first:])
    if layout.delimiter == " ":
        kept = (" ".join(line.split()) + "\n" for line in kept)
    reader = csv.reader(kept, delimiter=layout.delimiter, skipinitialspace=True)
    line = first + 1
    try:
        for raw in reader:
            cells = [cell.strip() for cell in raw]
            # A cell may run over several lines, but a stray quote would swallow whole rows.
            for inner in "".join(raw).split("\n")[1:]:
                if sum(map(is_coordinate, _cells(inner[:LONGEST_LINE], layout.delimiter))) >= 2:
                    raise csv.Error("a quotation mark is not closed")
            if any(cells) and cells != layout.header:
                yield Row(f"{file}:{line}", cells)
            line = first + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{file}:{line}: not valid CSV ({error}); correct it") from None
