"""Bringing the other forms of a table to the plain one, with a position in two cells of a row."""

import re
from itertools import zip_longest

from wakeline_core.errors import InputError
from wakeline_core.table import Column, Row
from wakeline_paths.formats.columns import find_columns, is_coordinate, line_ends, part_of_an_angle
from wakeline_paths.formats.notes import Notes

_WHOLE_DEGREES = re.compile(r"[-+−NSEW ]{0,2}\d{1,3}°?")
_PART = re.compile(r"\d{1,2}([.,]\d+)?['′\"″]?( ?[NSEW])?")
_NMEA = re.compile(r"([-−NSEW]? ?)(\d{0,3})([0-5]\d(?:[.,]\d+)?)( ?[NSEW]?)", re.I)


def with_minutes_joined(
    header: list[str], rows: list[Row], place: str
) -> tuple[list[str], list[Row]]:
    """Put minutes and seconds that have columns of their own into their degrees' cell."""
    columns = find_columns(header, "")
    if "lat" not in columns:
        return header, rows
    parts = {key: _parts(header, rows, columns[key], key) for key in ("lat", "lon")}
    if len({*parts["lat"], *parts["lon"]}) < sum(map(len, parts.values())):
        raise InputError(f"{place}: there are minutes without their degrees; add that column")
    if len(parts["lat"]) != len(parts["lon"]):
        raise InputError(
            f"{place}: latitude is in {len(parts['lat'])} column(s) of degrees, minutes and "
            f"seconds, but longitude in {len(parts['lon'])}; give both in the same way"
        )
    if len(parts["lat"]) == 1:
        return header, rows
    keys = {indices[0]: key for key, indices in parts.items()}
    gone = {index for indices in parts.values() for index in indices[1:]}

    def joined(row: Row) -> Row:
        cells = [cell for cell, _ in zip_longest(row.cells, header, fillvalue="")]
        for key, indices in parts.items():
            given = [cells[index] for index in indices]
            if any(given) and not all(given):
                raise InputError(f"{row.place}: a part of {key} is missing; fill it in")
            cells[indices[0]] = " ".join(given).strip()
        return row._replace(cells=[cell for i, cell in enumerate(cells) if i not in gone])

    names = [keys.get(index, name) for index, name in enumerate(header) if index not in gone]
    return names, [*map(joined, rows)]


def _parts(header: list[str], rows: list[Row], degrees: Column, key: str) -> list[int]:
    """The columns of an angle's degrees and, where it has them, of its minutes and seconds."""
    found = [degrees.number]
    for part in ("minutes", "seconds"):
        beside = found[-1] + 1
        # A heading such as "min" must stand beside its degrees; "lat min" may stand anywhere.
        headed = [
            index
            for index, name in enumerate(header)
            if part_of_an_angle(name, key) == part and (index == beside or key[:2] in name.lower())
        ]
        # One heading may span the columns, and then only the cells can tell.
        spanned = (
            rows
            and header[beside : beside + 1] == [""]
            and _WHOLE_DEGREES.fullmatch(rows[0].cell(degrees))
            and _PART.fullmatch(rows[0].cell(Column(beside)))
        )
        if not (headed or spanned):
            break
        found.append(headed[0] if headed else beside)
    return found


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
    position = [starts[key].number for key in ("lat", "lon", "east", "north") if key in starts]
    for row in rows:
        start = [cell for cell, _ in zip_longest(row.cells, header, fillvalue="")]
        end = [start[moves.get(index, index)] for index in range(len(start))]
        if hold and hold.number not in moves:
            start[hold.number] = ""
        if len({bool(cells[index]) for cells in (start, end) for index in position}) > 1:
            raise InputError(f"{row.place}: a coordinate of this line is missing; fill it in")
        split += row._replace(cells=start), row._replace(cells=end)
    return plain, split, True


def with_nmea_degrees_split(rows: list[Row], columns: dict[str, Column], notes: Notes) -> list[Row]:
    """Read 4630.5 as 46° 30.5', if every row is written so and none could be plain degrees."""
    lat, lon = columns["lat"], columns["lon"]
    if lat.scale != 1:
        return rows
    split = []
    for row in rows:
        cells = list(row.cells)
        # Any other row is skipped or refused later, under its own number.
        if is_coordinate(row.cell(lat).strip("NS")) and is_coordinate(row.cell(lon).strip("EW")):
            north, east = _NMEA.fullmatch(row.cell(lat)), _NMEA.fullmatch(row.cell(lon))
            if not (north and east and north[2] and int(north[2]) <= 90):
                return rows
            for column, (before, degrees, minutes, after) in (
                (lat, north.groups()),
                (lon, east.groups()),
            ):
                cells[column.number] = f"{before}{degrees or 0} {minutes}{after}"
        split.append(row._replace(cells=cells))
    if split != rows:
        notes.add(rows[0].place, "positions are taken as NMEA writes them: 4630.5 is 46° 30.5'")
    return split
