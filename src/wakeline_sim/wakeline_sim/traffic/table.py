"""A table of ships, each as it is at time zero."""

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

from wakeline_core.document import parse_number
from wakeline_core.errors import InputError, unknown
from wakeline_core.files import plain
from wakeline_core.traffic import FASTEST, LONGEST_HULL

MOST_SHIPS = 1000
_MOST_LINES = 20 * MOST_SHIPS
_TITLE_LINES = 20
_REQUIRED = ("east", "north", "course_deg", "speed")
_RANGES = {
    "east": (-1e7, 1e7),
    "north": (-1e7, 1e7),
    "course_deg": (-360.0, 360.0),
    "speed": (0.0, FASTEST),
    "length": (0.0, LONGEST_HULL),
    "beam": (0.0, LONGEST_HULL),
}
_COLUMNS = (*_RANGES, "name")


class Ship(NamedTuple):
    east: float
    north: float
    course_deg: float
    speed: float
    length: float = 0.0
    beam: float = 0.0
    name: str = ""


def read_table(file: str, text: str) -> list[Ship]:
    lines = text.split("\n", _MOST_LINES)
    if len(lines) > _MOST_LINES:
        raise _too_many(file)
    first, delimiter, names = _header(file, lines)
    ships: list[Ship] = []
    for number, cells in _rows(file, lines, first + 1, delimiter):
        place = f"{file}:{number}"
        if [_key(cell) for cell in cells[: len(names)]] == names:
            continue
        if any(cell.strip() for cell in cells[len(names) :]):
            raise InputError(
                f"{place}: more values than the {len(names)} columns of the header; write "
                "decimals with a point, and quote a name that has a comma"
            )
        if len(ships) == MOST_SHIPS:
            raise _too_many(file)
        row = dict(zip(names, cells, strict=False))
        numbers = (_number(place, name, row.get(name, ""), delimiter) for name in _RANGES)
        east, north, course, speed, length, beam = numbers
        name = plain(row.get("name", "")) or f"ship {len(ships) + 1}"
        ships.append(Ship(east, north, course, speed, length, beam, name))
    return ships


def _key(cell: str) -> str:
    return re.sub(r"[\s-]+", "_", cell.strip().lower())


def _header(file: str, lines: list[str]) -> tuple[int, str, list[str]]:
    """Its line, its delimiter and its names. A title may stand above it."""
    for index, line in enumerate(lines[:_TITLE_LINES]):
        for delimiter in ",;\t|":
            names = [_key(cell.strip().strip("\"'")) for cell in line[:2000].split(delimiter)]
            if len(set(names) & set(_COLUMNS)) < 2:
                continue
            place = f"{file}:{index + 1}"
            for name in filter(None, names):
                if name not in _COLUMNS:
                    raise InputError(f"{place}: {unknown('column', name, _COLUMNS)}")
                if names.count(name) > 1:
                    raise InputError(f"{place}: the column {name} is there twice; remove one")
            if missing := [name for name in _REQUIRED if name not in names]:
                raise InputError(f"{place}: there is no column {missing[0]}; add it")
            return index, delimiter, names
    raise InputError(
        f"{file}: neither an AIS log nor a table of ships; begin it with {','.join(_REQUIRED)}"
    )


def _rows(
    file: str, lines: list[str], skip: int, delimiter: str
) -> Iterator[tuple[int, list[str]]]:
    rest = (f"{line}\n" for line in lines[skip:])
    reader = csv.reader(rest, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for cells in reader:
            comment = cells and cells[0].startswith("#") and len(cells) < len(_REQUIRED)
            if any(cell.strip() for cell in cells) and not comment:
                yield skip + reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"{file}:{skip + reader.line_num}: {error}; check its quotes") from None


def _number(place: str, name: str, text: str, delimiter: str) -> float:
    if not text.strip() and name not in _REQUIRED:
        return 0.0
    if delimiter != "," and not re.fullmatch(r"\s*-?[1-9]\d{0,2},\d{3}\s*", text):
        text = text.replace(",", ".")  # But 1,500 may be a thousand and a half.
    try:
        number = parse_number(text)
    except ValueError as error:
        raise InputError(f"{place}: {name} {error}") from None
    least, most = _RANGES[name]
    if not least <= number <= most:
        raise InputError(f"{place}: {name} must be from {least:g} to {most:g}, not {number:g}")
    return number


def _too_many(file: str) -> InputError:
    return InputError(f"{file}: more than the limit of {MOST_SHIPS:,} ships; keep those nearby")
