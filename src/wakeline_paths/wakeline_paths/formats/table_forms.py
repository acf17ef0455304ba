"""Bringing the other forms of a table to the plain one, with a position in two cells of a row."""

import re
from itertools import zip_longest

from wakeline_paths.formats.columns import Column, find_columns, line_ends, part_of_an_angle
from wakeline_paths.formats.notes import Notes
from wakeline_paths.formats.table_layout import Row

_WHOLE_DEGREES = re.compile(r"[-+−NSEW ]{0,2}\d{1,3}°?")
_PART = re.compile(r"\d{1,2}([.,]\d+)?['′\"″]?( ?[NSEW])?")
_NMEA = re.compile(r"([-−NSEW]? ?)(\d{0,3})([0-5]\d(?:[.,]\d+)?)( ?[NSEW]?)", re.I)


def with_minutes_joined(header: list[str], rows: list[Row]) -> tuple[list[str], list[Row]]:
    """Put minutes and seconds that have columns of their own into their degrees' cell."""
    for key in ("lat", "lon") if rows else ():
        if (column := find_columns(header, "").get(key)) is None:
            break
        first, cells = column.number, rows[0].cells
        end = first + 1
        for part in ("minutes", "seconds"):
            name = "".join(header[end : end + 1])
            # A heading may span the columns, and then only the cells can tell.
            spanned = (
                not name
                and end < len(header)
                and _WHOLE_DEGREES.fullmatch(rows[0].cell(column))
                and _PART.fullmatch("".join(cells[end : end + 1]))
            )
            if not (spanned or part_of_an_angle(name, key) == part):
                break
            end += 1
        if end > first + 1:
            header = [*header[:first], key, *header[end:]]
            rows = [_joined(row, first, end) for row in rows]
    return header, rows


def _joined(row: Row, first: int, end: int) -> Row:
    """An empty part stays visible, so that the next is not taken for it."""
    parts = row.cells[first:end]
    parts += [""] * (end - first - len(parts))
    angle = " ".join(part or "?" for part in parts) if any(parts) else ""
    return row._replace(cells=[*row.cells[:first], angle, *row.cells[end:]])


def with_a_row_for_each_end(
    header: list[str], rows: list[Row]
) -> tuple[list[str], list[Row], bool]:
    """Split each row that holds both ends of a line. Also says whether the rows did."""
    if not (ends := line_ends(header)):
        return header, rows, False
    starts, finishes = (find_columns(each, "") for each in ends)
    moves = {starts[key].number: finishes[key].number for key in starts}
    for index, name in enumerate(ends[0]):  # Such as a column of N and S for each end.
        if name and name in ends[1]:
            moves.setdefault(index, ends[1].index(name))
    plain = [
        ends[0][index] if index in moves else "" if index in moves.values() else name
        for index, name in enumerate(header)
    ]
    hold, split = find_columns(plain, "").get("hold"), list[Row]()
    for row in rows:
        start = [cell for cell, _ in zip_longest(row.cells, header, fillvalue="")]
        end = [start[moves.get(index, index)] for index in range(len(start))]
        if hold and hold.number not in moves:
            start[hold.number] = ""
        if any(start[index] or end[index] for index in moves):
            # An end that is left out must not pass for a row without a position.
            for index in moves:
                start[index], end[index] = start[index] or "?", end[index] or "?"
        split += row._replace(cells=start), row._replace(cells=end)
    return plain, split, True


def with_nmea_degrees_split(rows: list[Row], columns: dict[str, Column], notes: Notes) -> list[Row]:
    """Read 4630.5 as 46° 30.5', if every row is written so and none could be plain degrees."""
    lat, lon = columns["lat"], columns["lon"]
    if lat.scale != 1 or not any(row.cell(lat) for row in rows):
        return rows
    split = []
    for row in rows:
        cells = list(row.cells)
        if row.cell(lat) or row.cell(lon):
            north, east = _NMEA.fullmatch(row.cell(lat)), _NMEA.fullmatch(row.cell(lon))
            if not (north and east and north[2] and int(north[2]) <= 90):
                return rows
            for column, (before, degrees, minutes, after) in (
                (lat, north.groups()),
                (lon, east.groups()),
            ):
                cells[column.number] = f"{before}{degrees or 0} {minutes}{after}"
        split.append(row._replace(cells=cells))
    notes.add(rows[0].place, "positions are taken as NMEA writes them: 4630.5 is 46° 30.5'")
    return split
