"""CSV and other tables of waypoints, in degrees or in local metres."""

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import islice, zip_longest
from math import dist
from typing import NamedTuple

from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_paths.formats.chart import Chart, number, position
from wakeline_paths.formats.columns import Column, are_units, find_columns, parse_degrees
from wakeline_paths.formats.records import LONGEST_LINE, lines_of
from wakeline_paths.formats.sketch import MOST_STEPS, SLOWEST, Sketch, Waypoint, too_long
from wakeline_paths.mission import Mission

_DELIMITERS = ("\t", ";", ",", "|", " ")
_SEARCHED = 200
"""Lines at the top among which the header must be."""
_MOST_COLUMNS = 500
_NUMERIC = re.compile(r"[-+−]?(\d[\d.,]*|[.,]\d+)([eE][-+]?\d+)?")
_COMMENT = re.compile(r"\s*#(?!DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!|##+[,;\t])")
"""A spreadsheet's errors start with # too."""
_LABEL = re.compile(r"[A-Za-z]?[\d:]+")
"""A row number, a time or a station such as S1, each of which could pass for degrees."""
_SUMMARIES = ("total", "totals", "sum", "mean", "average")
_HEMISPHERES = ("N", "S", "E", "W")
_SIDES = {"N/S": {"N", "S", "NORTH", "SOUTH"}, "E/W": {"E", "W", "EAST", "WEST"}}
_DECIMAL_COMMAS = re.compile(r" *[-+]?\d+,\d+( +[-+]?\d+,\d+)+ *")


class _Row(NamedTuple):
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
            if find_columns(cells, "") and _is_data(top[index + 1 :], delimiter):
                found = Layout(delimiter, index, cells)  # A title may look like a header too.
                break
        if found and _is_data(top[index + 1 : index + 2], found.delimiter):
            return found
    return found or _without_header(top) or _without_data(top)


def _without_header(top: list[str]) -> Layout | None:
    for index, line in enumerate(top):
        delimiters = (" ",) if _DECIMAL_COMMAS.fullmatch(line) else _DELIMITERS
        for delimiter in delimiters if not line.lstrip().startswith("#") else ():
            cells = _cells(line, delimiter)
            count = sum(map(_is_coordinate, cells))
            if count >= 2 and (delimiter != " " or count >= len(cells) - 1):
                return Layout(delimiter, index, [])
    return None


def _without_data(top: list[str]) -> Layout | None:
    """A header over rows that cannot be read. Reading them will say why."""
    for delimiter in _DELIMITERS[:-1] if ":" not in top[0] else ():
        if find_columns(cells := _headings(top[0], delimiter), ""):
            return Layout(delimiter, 0, cells)
    return None


def _headings(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        line = re.sub(r"(?<=\S) {1,9}(?=[(\[])", "", line)  # A unit is no column of its own.
    return _cells(line.lstrip("#%/ "), delimiter)


def _is_data(lines: Sequence[str], delimiter: str) -> bool:
    return any(any(map(_is_coordinate, _cells(line, delimiter))) for line in lines[:20])


def _is_coordinate(cell: str) -> bool:
    return bool(_NUMERIC.fullmatch(cell)) or parse_degrees(cell) is not None


def _cells(line: str, delimiter: str) -> list[str]:
    cells = line.split() if delimiter == " " else line.split(delimiter)
    if '"' in line:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    return [cell.strip() for cell in cells[:_MOST_COLUMNS]]


def read_table(source: Source, text: str, layout: Layout) -> Mission:
    file, lines = source.name, lines_of(source.name, text)
    place = f"{file}:{layout.first + 1}"
    rows = list(islice(_rows(file, lines, layout), MOST_STEPS + 1))
    if len(rows) > MOST_STEPS:
        raise too_long(rows[-1].place)
    if layout.header and rows and are_units(rows[0].cells):
        pairs = zip_longest(layout.header, rows.pop(0).cells, fillvalue="")
        layout = layout._replace(header=[f"{name} {unit}".strip(" -") for name, unit in pairs])
    if unit := re.search(r"speed \([^)]{1,9}\)", "\n".join(lines[: layout.first]), re.I):
        # A chart plotter gives the unit only in the lines above its table.
        header = [unit[0] if name.lower() == "speed" else name for name in layout.header]
        layout = layout._replace(header=header)
    if layout.header:
        columns, told = find_columns(layout.header, place), _header_notes
    else:
        columns, told = _guess_columns(rows, place), _guess_notes
    width = len(layout.header) or len(rows[0].cells)
    if layout.delimiter == " " and rows and all(len(row.cells) < width for row in rows):
        raise InputError(
            f"{place}: there are {width} headings, but no row has as many cells; write each "
            "heading as one word, or separate the columns with commas"
        )
    if "lat" in columns:
        _check_whole_degrees(rows, columns)
        columns |= _hemispheres(rows, columns, width)
    sketch = Chart(source) if "lat" in columns else Sketch(source)
    for words in told(layout, columns, rows):
        sketch.notes.add(place, words)
    if not layout.header and any(line.strip()[:1] not in "#" for line in lines[: layout.first]):
        sketch.notes.add(f"{file}:1", f"what is above line {layout.first + 1} is taken for a title")
    for count, line in enumerate(lines[layout.first + 1 :], start=layout.first + 2):
        if _COMMENT.match(line) and _is_data([line[:LONGEST_LINE]], layout.delimiter):
            sketch.notes.add(f"{file}:{count}", "this row starts with #, and is skipped")
    while rows and any(cell.lower().rstrip(":") in _SUMMARIES for cell in rows[-1].cells):
        sketch.notes.add(rows.pop().place, "this row is taken for a sum or mean, and skipped")
    _check_marks(rows, columns, layout)
    _draw(sketch, rows, columns, width)
    return sketch.mission(format="CSV")


def _rows(file: str, lines: list[str], layout: Layout) -> Iterator[_Row]:
    first = layout.first + 1 if layout.header else layout.first
    kept = (("" if _COMMENT.match(line) else line) + "\n" for line in lines[first:])
    if layout.delimiter == " ":
        kept = (" ".join(line.split()) + "\n" for line in kept)
    reader = csv.reader(kept, delimiter=layout.delimiter, skipinitialspace=True)
    line = first + 1
    try:
        for raw in reader:
            cells = [cell.strip() for cell in raw]
            # A cell may run over several lines, but a stray quote would swallow whole rows.
            for inner in "".join(raw).split("\n")[1:]:
                if sum(map(_is_coordinate, _cells(inner[:LONGEST_LINE], layout.delimiter))) >= 2:
                    raise csv.Error("a quotation mark is not closed")
            if any(cells) and cells != layout.header:
                yield _Row(f"{file}:{line}", cells)
            line = first + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{file}:{line}: not valid CSV ({error}); correct it") from None


def _header_notes(layout: Layout, columns: dict[str, Column], rows: list[_Row]) -> Iterator[str]:
    used = {column.number for column in columns.values()}
    if unused := [name[:20] for i, name in enumerate(layout.header) if name and i not in used]:
        yield f"these columns are ignored: {', '.join(map(repr, unused[:12]))}"
    if "speed" in columns and not columns["speed"].has_unit:
        yield "speeds are taken to be m/s; if they are not, name the column 'speed (kn)'"
    if "east" in columns and (points := _sample(rows, columns["east"], columns["north"])):
        if not columns["east"].has_unit and _like_degrees(points):
            raise InputError(
                f"{rows[0].place}: these values look like degrees, under names that mean metres; "
                "name the columns 'lon' and 'lat', or else 'east (m)' and 'north (m)'"
            )
        if max(map(abs, points[0])) > 1e5:
            yield "these look like UTM or map coordinates, but are taken as local metres"


def _sample(rows: list[_Row], first: Column, second: Column) -> list[tuple[float, float]]:
    points = []
    for row in rows[:1000]:
        try:
            points.append((number(row.cell(first), "", ""), number(row.cell(second), "", "")))
        except InputError:
            continue  # Drawing the row will say what is wrong with it.
    return points


def _like_degrees(points: list[tuple[float, float]]) -> bool:
    """In range and finely given, and as metres too small for a mission or too far from 0, 0."""
    points = [point for point in points if any(point)]
    if not points or any(max(map(abs, p)) > 180 or min(map(abs, p)) > 90 for p in points):
        return False
    extent = max(dist(point, points[0]) for point in points)
    fine = any(round(value, 2) != value for point in points for value in point)
    return (fine or 0 < extent < 0.5) and extent < min(5.0, dist(points[0], (0, 0)) / 2)


def _guess_columns(rows: list[_Row], place: str) -> dict[str, Column]:
    """Without a header, take only two columns of coordinates, perhaps after a label."""
    cells = rows[0].cells if rows else []
    found = [Column(i) for i, cell in enumerate(cells) if _is_coordinate(cell)]
    if len(found) > 2 and all(_LABEL.fullmatch(row.cell(found[0])) for row in rows[:100]):
        found = found[1:] if _like_degrees(_sample(rows, *found[1:3])) else found
    if len(found) >= 2 and not any(cell.upper() in _HEMISPHERES for cell in cells):
        first, second = found[:2]
        letters = [re.sub("[^NSEW]", "", cells[each.number].upper()) for each in (first, second)]
        points = _sample(rows, first, second)
        geographic = not points or _like_degrees(points)
        if geographic and len(found) <= 3:
            swapped = letters[0] in ("E", "W") or any(abs(point[0]) > 90 for point in points)
            return {"lon": first, "lat": second} if swapped else {"lat": first, "lon": second}
        if len(found) == 2:
            return {"east": first, "north": second}
    raise InputError(
        f"{place}: it is not clear which columns hold the positions; add a header row with "
        "'lat' and 'lon', or 'east' and 'north', and write decimals with a point"
    )


def _guess_notes(layout: Layout, columns: dict[str, Column], rows: list[_Row]) -> Iterator[str]:
    (first, one), (second, two), *_ = columns.items()
    yield (
        f"there is no header, so columns {one.number + 1} and {two.number + 1} are taken as "
        f"{first} and {second} in {'degrees' if 'lat' in columns else 'metres'}; "
        "if they are not, add a header"
    )


def _check_whole_degrees(rows: list[_Row], columns: dict[str, Column]) -> None:
    """A heading that spans degrees and minutes stands over the degrees alone."""
    used = {column.number for column in columns.values()}
    pairs = [(columns[key], Column(columns[key].number + 1)) for key in ("lat", "lon")]
    if rows and all(
        beside.number not in used
        and column.scale == 1
        and re.fullmatch(r"[-+NSEW ]{0,2}\d{1,3}°?", rows[0].cell(column))
        and _is_coordinate(rows[0].cell(beside).rstrip("'′"))
        for column, beside in pairs
    ):
        raise InputError(
            f"{rows[0].place}: degrees and minutes seem to be in separate columns; "
            "put each latitude and longitude in one cell, as -9.1234 or as 9° 07.4' W"
        )


def _hemispheres(rows: list[_Row], columns: dict[str, Column], width: int) -> dict[str, Column]:
    """Columns of N and S, or of E and W: beside their degrees, or anywhere as a pair.

    Most of its rows must agree, since a waypoint may well be named S or W.
    """
    sample = [row for row in rows[:100] if row.cell(columns["lat"])]
    found, beside = {}, {}
    for side, key in zip(_SIDES, ("lat", "lon"), strict=True):
        for column in map(Column, (columns[key].number + 1, *range(width))):
            if sum(row.cell(column).upper() in _SIDES[side] for row in sample) > len(sample) / 2:
                found[side] = column
                break
        if found.get(side) == Column(columns[key].number + 1):
            beside[side] = found[side]
    return found if len(found) == 2 else beside


def _check_marks(rows: list[_Row], columns: dict[str, Column], layout: Layout) -> None:
    """In metres, 1,250 or 1.250 may be a thousand and more, and then only the rest can tell."""
    if "east" not in columns:
        return
    cells = [(row.place, row.cell(columns[key])) for row in rows for key in ("east", "north")]
    for mark, other in (",.", ".,"):
        grouped = re.compile(rf"[-+]?[1-9]\d{{0,2}}[{mark}]\d{{3}}")
        marked = [(place, cell) for place, cell in cells if mark in cell]
        unusual = mark == "," and layout.delimiter != ";"
        if (
            marked
            and all(grouped.fullmatch(cell) for _, cell in marked)
            and (unusual or any(other in cell for _, cell in cells))
        ):
            raise InputError(
                f"{marked[0][0]}: {marked[0][1]!r} could be thousands or decimals; "
                "write numbers with a decimal point and no grouping"
            )


def _draw(sketch: Sketch, rows: list[_Row], columns: dict[str, Column], width: int) -> None:
    def value(key: str) -> float:
        cell = row.cell(columns.get(key))
        return number(cell, key, row.place) * columns[key].scale if cell else 0.0

    keys = ("lat", "lon") if isinstance(sketch, Chart) else ("east", "north")
    speed = None
    for row in rows:
        if width < _MOST_COLUMNS and any(row.cells[width:]):
            raise InputError(
                f"{row.place}: this row has more than the table's {width} cells; write decimals "
                "with a point, and put text that has commas in quotes"
            )
        given = [row.cell(columns[key]) for key in keys]
        if not any(given):
            sketch.notes.add(row.place, "this row has no position, and is skipped")
            continue
        if not all(given):
            missing = keys[1] if given[0] else keys[0]
            raise InputError(f"{row.place}: {missing} is missing; fill it in")
        wanted, hold = value("speed"), value("hold")
        if min(wanted, hold) < 0:
            raise InputError(f"{row.place}: a speed or hold cannot be negative; correct it")
        speed = wanted if wanted >= SLOWEST else speed
        if row.cell(columns.get("depth")).strip("0.,"):
            sketch.notes.depth(row.place)
        if isinstance(sketch, Chart):
            lat, lon = (_degrees(row, columns, key) for key in keys)
            sketch.visit(position(lat, lon, row.place), speed, hold)
        else:
            sketch.go_to(Waypoint(value("east"), value("north"), speed, None, hold, row.place))


def _degrees(row: _Row, columns: dict[str, Column], key: str) -> float:
    column, cell = columns[key], row.cell(columns[key])
    letters, name = ("NS", "latitude") if key == "lat" else ("EW", "longitude")
    if (sides := "/".join(letters)) in columns:
        if (side := row.cell(columns[sides]).upper()) not in _SIDES[sides]:
            raise InputError(f"{row.place}: this {name} lacks its {sides}; fill it in")
        # Loggers write both the sign and the letter.
        cell = (cell.lstrip("-") if side[0] == letters[1] else cell) + side[0]
    elif _NUMERIC.fullmatch(cell):
        return number(cell, name, row.place) * column.scale
    degrees = parse_degrees(cell, letters)
    if degrees is None:
        raise InputError(
            f"{row.place}: {cell[:40]!r} is not a {name}; write it as -9.1234 or as 9° 07.4' "
            f"{letters[1]}"
        )
    return degrees * column.scale
