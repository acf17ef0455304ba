"""A table of ships, each as it is at time zero."""

from typing import NamedTuple

from wakeline_core import table, terminal, units
from wakeline_core.errors import InputError, unknown
from wakeline_core.files import plain
from wakeline_core.table import Column, Row, name_and_unit
from wakeline_core.traffic import FASTEST, LONGEST_HULL

MOST_SHIPS = 1000
_REQUIRED = ("east", "north", "course_deg", "speed")
_FIGURES = {
    "east": (units.LENGTH, -1e7, 1e7),
    "north": (units.LENGTH, -1e7, 1e7),
    "course_deg": (units.ANGLE, -360.0, 360.0),
    "speed": (units.SPEED, 0.0, FASTEST),
    "length": (units.LENGTH, 0.0, LONGEST_HULL),
    "beam": (units.LENGTH, 0.0, LONGEST_HULL),
}
_COLUMNS = (*_FIGURES, "name")
_OTHER_NAMES = {"easting": "east", "x": "east", "northing": "north", "y": "north"}


class Ship(NamedTuple):
    east: float
    north: float
    course_deg: float
    speed: float
    length: float = 0.0
    beam: float = 0.0
    name: str = ""


def read_table(file: str, text: str) -> list[Ship]:
    lines = table.lines_of(file, text)
    layout = table.find_header(lines, _score) or next(table.headers(lines, _score), None)
    if layout is None:
        raise InputError(
            f"{file}: neither an AIS log nor a table of ships; begin it with {','.join(_REQUIRED)}"
        )
    rows, under, skipped = table.read_body(file, lines, layout, MOST_SHIPS)
    if len(rows) > MOST_SHIPS:
        raise InputError(f"{file}: more than the limit of {MOST_SHIPS:,} ships; keep those nearby")
    columns = _columns(layout.header, under, f"{file}:{layout.first + 1}")
    numeric = [columns[key] for key in _FIGURES if key in columns]
    table.ungroup_thousands(rows, numeric, layout.delimiter)
    notes = {row.line for row in rows if not any(map(row.cell, numeric))}
    skipped += (
        (r.place, "this row has no figures, and is skipped") for r in rows if r.line in notes
    )
    for place, why in skipped[:3]:
        terminal.warn_once(f"{place}: {why}")
    ships = []
    for count, row in enumerate((row for row in rows if row.line not in notes), start=1):
        row.check_width(len(layout.header))
        figures = {key: _figure(row, key, columns.get(key)) for key in _FIGURES}
        ships.append(Ship(**figures, name=plain(row.cell(columns.get("name"))) or f"ship {count}"))
    return ships


def _meaning(name: str) -> str:
    return name if name in _COLUMNS else _OTHER_NAMES.get(name, "")


def _score(header: list[str]) -> int:
    known = len({name for name, _ in table.meanings(header, _meaning) if name})
    return known if known > 1 else 0


def _columns(header: list[str], under: list[str], place: str) -> dict[str, Column]:
    columns, others = dict[str, Column](), []
    for index, (name, unit) in enumerate(table.meanings(header, _meaning)):
        name, unit = name or name_and_unit(header[index])[0], under[index].lower() or unit
        name = "course_deg" if name == "course" and unit else name
        if name in columns:
            raise InputError(f"{place}: the column {name} is there twice; remove one")
        if name in _FIGURES and unit:
            if unit not in (factors := _FIGURES[name][0]):
                raise InputError(f"{place}: {unknown(f'unit of {name}', unit, factors)}")
            columns[name] = Column(index, factors[unit])
        elif name in _COLUMNS:
            columns[name] = Column(index)
        elif name:
            others.append(unknown("column", name, _COLUMNS))
    if missing := [name for name in _REQUIRED if name not in columns]:
        cause = others[0] if others else f"there is no column {missing[0]}; add it"
        raise InputError(f"{place}: {cause}")
    for other in others[:3]:
        terminal.warn_once(f"{place}: ignored: {other}")
    return columns


def _figure(row: Row, name: str, column: Column | None) -> float:
    if column is None or not (row.cell(column) or name in _REQUIRED):
        return 0.0
    number = table.number(row.cell(column), name, row.place) * column.scale
    _, least, most = _FIGURES[name]
    if not least <= number <= most:
        raise InputError(f"{row.place}: {name} must be from {least:g} to {most:g}, not {number:g}")
    return number
