"""CSV and other tables of waypoints or of lines: in degrees, on a map grid, or in local metres."""

import re
from collections.abc import Iterator

from wakeline_core import table
from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_core.table import NUMERIC, Column, Layout, Row, number
from wakeline_paths.formats import table_forms
from wakeline_paths.formats.chart import Chart, Position
from wakeline_paths.formats.columns import find_columns, is_coordinate, line_ends, parse_degrees
from wakeline_paths.formats.coordinates import (
    LOCAL,
    Degrees,
    Grid,
    code_in,
    like_degrees,
    system_of,
)
from wakeline_paths.formats.features import Features
from wakeline_paths.formats.sketch import MOST_STEPS, SLOWEST, too_long

_MOST_COLUMNS = 500
_DECIMAL_COMMAS = re.compile(r" *[-+]?\d+,\d+( +[-+]?\d+,\d+)+ *")
_LABEL = re.compile(r"[A-Za-z]?[\d:]+")
"""A row number, a time or a station such as S1, each of which could pass for degrees."""
_HEMISPHERES = ("N", "S", "E", "W")
_SIDES = {"N/S": {"N", "S", "NORTH", "SOUTH"}, "E/W": {"E", "W", "EAST", "WEST"}}


def find_layout(text: str) -> Layout | None:
    """Where a table of positions is, or None if the text holds none."""
    top = [
        line[: table.LONGEST_LINE] for line in text.split("\n", table.SEARCHED)[: table.SEARCHED]
    ]
    found = table.find_header(top, _has_positions, is_coordinate) or _without_header(top)
    if found is None and ":" not in top[0]:  # Reading the rows under it will say what they lack.
        found = next(
            (x for x in table.headers(top[:1], _has_positions) if x.delimiter != " "), None
        )
    return found and found._replace(header=found.header[:_MOST_COLUMNS])


def _has_positions(header: list[str]) -> bool:
    header = header[:_MOST_COLUMNS]
    words = sum(not NUMERIC.fullmatch(cell) for cell in header)  # Most lines need no closer look.
    return words > 1 and bool(find_columns(header, "") or line_ends(header))


def _without_header(top: list[str]) -> Layout | None:
    for index, line in enumerate(top):
        delimiters = (" ",) if _DECIMAL_COMMAS.fullmatch(line) else table.DELIMITERS
        for delimiter in delimiters if not line.lstrip().startswith("#") else ():
            cells = table.cells_of(line, delimiter)[:_MOST_COLUMNS]
            count = sum(map(is_coordinate, cells))
            if count >= 2 and (delimiter != " " or count >= len(cells) - 1):
                return Layout(delimiter, index, [])
    return None


def read_table(source: Source, text: str, layout: Layout, crs: str) -> Features:
    file, lines = source.name, table.lines_of(source.name, text)
    place = f"{file}:{layout.first + 1}"
    rows, units, skipped = table.read_body(file, lines, layout, MOST_STEPS, is_coordinate)
    if len(rows) > MOST_STEPS:
        raise too_long(rows[-1].place)
    header = [f"{name} {unit}".strip() for name, unit in zip(layout.header, units, strict=False)]
    if unit := re.search(r"speed \([^)]{1,9}\)", "\n".join(lines[: layout.first]), re.I):
        # A chart plotter gives the unit only in the lines above its table.
        header = [unit[0] if name.lower() == "speed" else name for name in header]
    features = Features(chart := Chart(source), "CSV")
    own = code_in("\n".join(lines[: layout.first + bool(layout.header)]))
    header, rows = table_forms.with_minutes_joined(header, rows, place)
    header, rows, paired = table_forms.with_a_row_for_each_end(header, rows)
    columns = find_columns(header, place) if header else _guess_columns(rows, place)
    if not columns:
        raise InputError(f"{place}: these headings could be read in two ways; make them plainer")
    width = len(header) or len(rows[0].cells)
    if layout.delimiter == " " and rows and all(len(row.cells) < width for row in rows):
        raise InputError(
            f"{place}: there are {width} headings, but no row has as many cells; write each "
            "heading as one word, or separate the columns with commas"
        )
    if "lat" in columns and _are_on_a_grid(chart, rows, columns, own or crs):
        columns["north"], columns["east"] = columns.pop("lat"), columns.pop("lon")
    if "lat" in columns:
        _check_whole_degrees(rows, columns)
        columns |= _hemispheres(rows, columns, width)
        rows = table_forms.with_nmea_degrees_split(rows, columns, chart.notes)
    for words in _header_notes(header, columns) if header else [_guess_note(columns)]:
        chart.notes.add(place, words)
    if not header and any(line.strip()[:1] not in "#" for line in lines[: layout.first]):
        chart.notes.add(f"{file}:1", f"what is above line {layout.first + 1} is taken for a title")
    for where, words in skipped:
        chart.notes.add(where, words)
    figures = [columns[key] for key in ("east", "north", "speed", "hold") if key in columns]
    table.ungroup_thousands(rows, figures, layout.delimiter)
    system = _system(chart, rows, columns, own, crs)
    points = list(_positions(chart, system, rows, columns, width))
    features.lines = [points[i : i + 2] for i in range(0, len(points), 2)] if paired else [points]
    return features


def _are_on_a_grid(chart: Chart, rows: list[Row], columns: dict[str, Column], crs: str) -> bool:
    """Survey software keeps the headings Latitude and Longitude over northings and eastings."""
    lat, lon = columns["lat"], columns["lon"]
    first = next(filter(any, _sample(rows, lat, lon)), (0.0, 0.0))
    if lat.scale != 1 or max(map(abs, first)) <= 18_000:  # NMEA writes 180° so.
        return False
    place = rows[0].place
    if not crs or (crs.lower() != LOCAL and not Grid(crs, chart, place).projected):
        raise InputError(
            f"{place}: latitude {first[0]:.10g}, longitude {first[1]:.10g} is not on the Earth; "
            "give their map grid, as in --crs EPSG:32629, or their unit, as in 'lat (e7)'"
        )
    chart.notes.add(place, "these are no degrees, so latitude is taken as north, longitude as east")
    return True


def _system(
    chart: Chart, rows: list[Row], columns: dict[str, Column], own: str, given: str
) -> Degrees:
    """Also scales `columns` to that system's unit."""
    place = rows[0].place if rows else chart.source.name
    if "lat" in columns:
        named = own or (given if given.lower() != LOCAL else "")
        grid = Grid(named, chart, place) if named else None
        return grid if grid and not grid.projected else Degrees()
    east, sample = columns["east"], _sample(rows, columns["east"], columns["north"])
    if east.has_unit and like_degrees(sample):
        sample = []
    system = system_of(chart, own, given, sample, place, table=True)
    if isinstance(system, Grid) and east.has_unit:
        ratio = east.scale / system.unit
        same = abs(ratio - 1) < 1e-5  # The grid knows whether its foot is the US survey foot.
        if not system.projected or not (same or (system.unit == 1 and east.scale in (1e3, 0.01))):
            raise InputError(
                f"{place}: the headings' unit is not that of {system.name}; "
                "give the EPSG code of the system in that unit"
            )
        for key in ("east", "north"):
            columns[key] = columns[key]._replace(scale=1.0 if same else ratio)
    return system


def _header_notes(header: list[str], columns: dict[str, Column]) -> Iterator[str]:
    used = {column.number for column in columns.values()}
    if unused := [name[:20] for i, name in enumerate(header) if name and i not in used]:
        yield f"these columns are ignored: {', '.join(map(repr, unused[:12]))}"
    if "speed" in columns and not columns["speed"].has_unit:
        yield "speeds are taken to be m/s; if they are not, name the column 'speed (kn)'"


def _sample(rows: list[Row], first: Column, second: Column) -> list[tuple[float, float]]:
    points = []
    for row in rows[:1000]:
        try:
            points.append((number(row.cell(first), "", ""), number(row.cell(second), "", "")))
        except InputError:
            continue  # Drawing the row will say what is wrong with it.
    return points


def _guess_columns(rows: list[Row], place: str) -> dict[str, Column]:
    """Without a header, take only two columns of coordinates, perhaps after a label."""
    cells = rows[0].cells if rows else []
    found = [Column(i) for i, cell in enumerate(cells) if is_coordinate(cell)]
    if len(found) > 2 and all(_LABEL.fullmatch(row.cell(found[0])) for row in rows[:100]):
        found = found[1:] if like_degrees(_sample(rows, *found[1:3])) else found
    if len(found) >= 2 and not any(cell.upper() in _HEMISPHERES for cell in cells):
        first, second = found[:2]
        letters = [re.sub("[^NSEW]", "", cells[each.number].upper()) for each in (first, second)]
        points = _sample(rows, first, second)
        geographic = not points or like_degrees(points)
        if geographic and len(found) <= 3:
            swapped = letters[0] in ("E", "W") or any(abs(point[0]) > 90 for point in points)
            return {"lon": first, "lat": second} if swapped else {"lat": first, "lon": second}
        if len(found) == 2:
            return {"east": first, "north": second}
    raise InputError(
        f"{place}: it is not clear which columns hold the positions; add a header row with "
        "'lat' and 'lon', or 'east' and 'north', and write decimals with a point"
    )


def _guess_note(columns: dict[str, Column]) -> str:
    (first, one), (second, two), *_ = columns.items()
    return (
        f"there is no header, so columns {one.number + 1} and {two.number + 1} are taken as "
        f"{first} and {second} in {'degrees' if 'lat' in columns else 'metres'}; "
        "if they are not, add a header"
    )


def _check_whole_degrees(rows: list[Row], columns: dict[str, Column]) -> None:
    """A heading that spans degrees and minutes stands over the degrees alone."""
    used = {column.number for column in columns.values()}
    pairs = [(columns[key], Column(columns[key].number + 1)) for key in ("lat", "lon")]
    if rows and all(
        beside.number not in used
        and column.scale == 1
        and re.fullmatch(r"[-+NSEW ]{0,2}\d{1,3}°?", rows[0].cell(column))
        and is_coordinate(rows[0].cell(beside).rstrip("'′"))
        for column, beside in pairs
    ):
        raise InputError(
            f"{rows[0].place}: degrees and minutes seem to be in separate columns; "
            "head them 'lat deg', 'lat min', 'lon deg' and 'lon min'"
        )


def _hemispheres(rows: list[Row], columns: dict[str, Column], width: int) -> dict[str, Column]:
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


def _positions(
    chart: Chart, system: Degrees, rows: list[Row], columns: dict[str, Column], width: int
) -> Iterator[Position]:
    def value(key: str) -> float:
        cell = row.cell(columns.get(key))
        return number(cell, key, row.place) * columns[key].scale if cell else 0.0

    keys = ("lat", "lon") if "lat" in columns else ("east", "north")
    speed = None
    for row in rows:
        if width < _MOST_COLUMNS:
            row.check_width(width)
        given = [row.cell(columns[key]) for key in keys]
        if not any(given):
            chart.notes.add(row.place, "this row has no position, and is skipped")
            continue
        if not all(given):
            missing = keys[1] if given[0] else keys[0]
            raise InputError(f"{row.place}: {missing} is missing; fill it in")
        wanted, hold = value("speed"), value("hold")
        if min(wanted, hold) < 0:
            raise InputError(f"{row.place}: a speed or hold cannot be negative; correct it")
        speed = wanted if wanted >= SLOWEST else speed
        if row.cell(columns.get("depth")).strip("0.,"):
            chart.notes.depth(row.place)
        if "lat" in columns:
            y, x = (_degrees(row, columns, key) for key in keys)
        else:
            x, y = map(value, keys)
        yield system.position(x, y, row.place)._replace(speed=speed, hold=hold)


def _degrees(row: Row, columns: dict[str, Column], key: str) -> float:
    column, cell = columns[key], row.cell(columns[key])
    letters, name = ("NS", "latitude") if key == "lat" else ("EW", "longitude")
    if (sides := "/".join(letters)) in columns:
        if (side := row.cell(columns[sides]).upper()) not in _SIDES[sides]:
            raise InputError(f"{row.place}: this {name} lacks its {sides}; fill it in")
        # Loggers write both the sign and the letter.
        cell = (cell.lstrip("-") if side[0] == letters[1] else cell) + side[0]
    elif NUMERIC.fullmatch(cell):
        return number(cell, name, row.place) * column.scale
    degrees = parse_degrees(cell, letters)
    if degrees is None:
        raise InputError(
            f"{row.place}: {cell[:40]!r} is not a {name}; write it as -9.1234 or as 9° 07.4' "
            f"{letters[1]}"
        )
    return degrees * column.scale
