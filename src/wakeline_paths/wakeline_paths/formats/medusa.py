"""The LINE, ARC and POINT files of the Medusa console, versions 2, 3 and 5."""

import re
from collections.abc import Iterator
from dataclasses import replace
from math import atan2, dist, inf, pi, tau
from typing import NamedTuple

from wakeline_core.errors import InputError, unknown
from wakeline_core.files import Source
from wakeline_core.geodesy import LocalFrame, from_utm, to_utm
from wakeline_core.geometry import from_compass, out_of_frame
from wakeline_core.table import number
from wakeline_paths.formats.chart import position
from wakeline_paths.formats.records import records
from wakeline_paths.formats.sketch import SAME_PLACE, SLOWEST, Sketch, Waypoint
from wakeline_paths.geometry.heading import HeadingRule
from wakeline_paths.geometry.shapes import SHORTEST, Arc, Line
from wakeline_paths.mission import CORNER_TOLERANCE, Mission, Step
from wakeline_paths.planning.placing import moved

_FIELDS = {
    "LINE": ("x0", "y0", "x1", "y1", "speed"),
    "ARC": ("x0", "y0", "xc", "yc", "x1", "y1", "speed", "direction", "radius"),
    "POINT": ("x", "y", "radius", "speed", "heading", "seconds"),
}
_OTHERS = ("FORMATION", "DEPTH", "ALT")
_RECORD = re.compile(r'^[ \t"]{0,20}(LINE|ARC|POINT)["\t ;,]+[-+.\d]', re.I | re.M)
_VERSION = re.compile(r'^[ \t"]{0,20}\d(\.0{1,9})?["\t ;,]{0,99}(#.*)?$', re.M)
_WHOLE_RECORD = re.compile(r"^(LINE|ARC)([ \t]{1,9}-?[\d.]{1,20}){5}", re.M)
_EVERY_VEHICLE = -1
_SLACK = 0.5
"""Metres. A smaller gap is closed by moving what follows, and a larger one by a line."""

_Lines = Iterator[tuple[str, list[str]]]


class _Record(NamedTuple):
    kind: str
    numbers: list[float]
    vehicle: int
    place: str


class _Grid(NamedTuple):
    """Where x = y = 0 is on the UTM grid."""

    easting: float
    northing: float
    zone: int
    south: bool


def is_medusa(text: str) -> bool:
    record = _RECORD.search(text)
    if record is None:
        return False
    start = record.start()
    return bool(_VERSION.search(text, 0, start) or _WHOLE_RECORD.match(text, start))


def read_medusa(source: Source, text: str, vehicle: int) -> Mission:
    sketch, lines = Sketch(source), records(source.name, text)
    version = _version(sketch, lines)
    grid = _grid(sketch, lines, version)
    formation: dict[int, tuple[float, float]] = {}
    found = []
    for place, (word, *words) in lines:
        if word.upper() == "FORMATION":
            formation = _formation(words, place)
        elif word.upper() in _OTHERS:
            sketch.notes.depth(place)
        else:
            found.append(_record(sketch, word.upper(), words, place))
    length = 0.0
    chosen, left = _choose(sketch, found, formation, vehicle)
    for record in chosen:
        if record.kind == "POINT":
            _point(sketch, record)
            if left and record.vehicle < 0:
                sketch.notes.add(record.place, "FORMATION moves no POINT, so vehicles meet here")
        else:
            shape, drawn = _shape(sketch, record, -1 if version == 2 else 1)
            length += drawn
            if shape.length >= SHORTEST:
                shift = left if record.vehicle < 0 else 0.0
                _join(sketch, record, _offset(shape, shift, record.place))
            else:
                sketch.notes.add(record.place, "a section of no length is dropped")
    return _on_earth(sketch.mission(drawn_length=length, format=f"Medusa {version}"), grid)


def _version(sketch: Sketch, lines: _Lines) -> int:
    for place, words in lines:
        if len(words) == 1 and _VERSION.match(words[0]):
            if words[0][0] not in "235":
                raise InputError(f"{place}: version {words[0]} is not read; use 2, 3 or 5")
            return int(words[0][0])
        sketch.notes.add(place, "this line is taken for a title, and skipped")
    raise InputError(f"{sketch.source.name}: the version is missing; put 3 on the first line")


def _grid(sketch: Sketch, lines: _Lines, version: int) -> _Grid | None:
    def pair(what: str) -> tuple[str, float, float, list[str]]:
        place, words = next(lines, (sketch.source.name, []))
        if len(words) < 2 or words[0].upper() in (*_FIELDS, *_OTHERS):
            raise InputError(f"{place}: {what} must come here; add it")
        return place, number(words[0], what, place), number(words[1], what, place), words[2:]

    if version == 5:
        place, lat, lon, _ = pair("the origin's latitude and longitude")
        _, east, north, _ = pair("the translation")
        if not (at := position(lat, lon, place)).missing:
            easting, northing, zone = to_utm(at.lat, at.lon)
            return _checked(_Grid(easting + east, northing + north, zone, lat < 0), place)
    else:
        place, easting, northing, rest = pair("the origin's easting and northing")
        if rest and (easting or northing):
            match = re.fullmatch(r"(\d\d?)([C-HJ-NP-X]?)", "".join(rest[:2]).upper())
            match = match or re.fullmatch(r"(\d\d?)([C-HJ-NP-X]?)", rest[0].upper())
            if not match or not 1 <= int(match[1]) <= 60:
                raise InputError(f"{place}: {rest[0][:20]!r} is no UTM zone; write it as in 29S")
            grid = _checked(_Grid(easting, northing, int(match[1]), "" < match[2] < "N"), place)
            _check_band(sketch, grid, match[2], place)
            return grid
    sketch.notes.add(place, "the origin is 0, 0 or has no UTM zone, so the mission is local")
    return None


def _checked(grid: _Grid, place: str) -> _Grid:
    if not (0 <= grid.easting <= 1e6 and 0 <= grid.northing <= 1e7):
        raise InputError(f"{place}: the origin is off the UTM grid; correct it")
    return grid


def _check_band(sketch: Sketch, grid: _Grid, band: str, place: str) -> None:
    """The letter is a band of latitude. The console writes S wherever in the north it is."""
    lat, lon = from_utm(*grid)
    if not band or abs(lat - (8 * "CDEFGHJKLMNPQRSTUVWX".index(band) - 76)) > 12:
        sketch.notes.add(
            place,
            f"the zone's letter is missing or does not fit the northing; the origin is taken to "
            f"be {lat:.4f}, {lon:.4f} (south of the equator, give the band, C to M)",
        )


def _on_earth(mission: Mission, grid: _Grid | None) -> Mission:
    """x and y run along the UTM grid, which is turned from true north by up to a few degrees."""
    if grid is None:
        return mission
    frame = LocalFrame(*from_utm(*grid))
    east, north = frame.to_local(*from_utm(*grid._replace(easting=grid.easting + 100)))
    turned = moved(mission, (0.0, 0.0), (0.0, 0.0), atan2(north, east))
    return replace(turned, origin=(frame.lat, frame.lon))


def _formation(words: list[str], place: str) -> dict[int, tuple[float, float]]:
    numbers = [number(word, "each part of FORMATION", place) for word in words]
    if len(numbers) % 3:
        raise InputError(f"{place}: FORMATION takes an id, forward and left for each vehicle")
    return {int(numbers[i]): (numbers[i + 1], numbers[i + 2]) for i in range(0, len(numbers), 3)}


def _record(sketch: Sketch, kind: str, words: list[str], place: str) -> _Record:
    if kind not in _FIELDS:
        raise InputError(f"{place}: {unknown('record', kind, [*_FIELDS, *_OTHERS])}")
    names = _FIELDS[kind]
    if len(words) < len(names):
        raise InputError(f"{place}: {kind} needs {' '.join(names)}; complete it")
    for i, word in enumerate(words):
        # Some files have a further ".000" after their decimals, which the console reads past.
        if slip := re.fullmatch(r"([-+]?\d+\.\d+)\.0+", word):
            sketch.notes.add(place, f"{word[:40]!r} is read as {slip[1][:40]}", "two points")
            words[i] = slip[1]
    numbers = [number(word, name, place) for word, name in zip(words, names, strict=False)]
    vehicle = "".join(words[len(names) :][:1])
    is_id = re.fullmatch(r"\+?\d{1,9}([.,]0*)?", vehicle)  # Anything else is the user's own data.
    return _Record(kind, numbers, int(number(vehicle, "id", place)) if is_id else -1, place)


def _choose(
    sketch: Sketch, found: list[_Record], formation: dict[int, tuple[float, float]], wanted: int
) -> tuple[list[_Record], float]:
    """One vehicle's records, and how far to the left of the common path it keeps."""
    file, own = sketch.source.name, {record.vehicle for record in found}
    ids = sorted(own | formation.keys())
    names = ", ".join(map(str, ids[:20]))
    if wanted not in (_EVERY_VEHICLE, *ids) and ids != [_EVERY_VEHICLE]:
        raise InputError(f"{file}: mission.vehicle_id is {wanted}; choose from {names}")
    vehicle = min(own, default=wanted) if wanted == _EVERY_VEHICLE else wanted
    if len(ids) > 1 and wanted == _EVERY_VEHICLE:
        unapplied = ", without its FORMATION" if formation else ""
        sketch.notes.add(
            file,
            f"it is for vehicles {names} (-1 is all); the path of {vehicle} is taken{unapplied}; "
            "set mission.vehicle_id for another",
        )
    elif vehicle in own and len({vehicle, _EVERY_VEHICLE} & own) > 1:
        sketch.notes.add(file, f"vehicle {vehicle} follows its own records and those for all (-1)")
    forward, left = formation.get(wanted, (0.0, 0.0))
    if forward:
        sketch.notes.add(file, f"FORMATION's {forward:g} m ahead is ignored: it is about timing")
    return [record for record in found if record.vehicle in (vehicle, _EVERY_VEHICLE)], left


def _shape(sketch: Sketch, record: _Record, anticlockwise: int) -> tuple[Line | Arc, float]:
    """The shape, and its length by the record's own figures."""
    if record.kind == "LINE":
        line = Line.between(record.numbers[:2], record.numbers[2:4])
        return line, line.length
    x0, y0, xc, yc, x1, y1, _, direction, stated = record.numbers
    radius = dist((x0, y0), (xc, yc))
    if abs(direction) != 1 or radius < SHORTEST or stated < 0:
        raise InputError(
            f"{record.place}: an ARC needs a direction of 1 or -1, a radius above 0 and a centre "
            "apart from its start; correct it"
        )
    if abs(stated - radius) > SAME_PLACE + 0.01 * radius:
        sketch.notes.add(
            record.place,
            f"the radius is given as {stated:g} m, but the centre is {radius:.2f} m from the "
            "start, and that is used",
            "radius",
        )
    sense, bearing = direction * anticlockwise, atan2(y0 - yc, x0 - xc)
    turn = sense * (atan2(y1 - yc, x1 - xc) - bearing) % tau
    turn = tau if radius * turn < SHORTEST else turn
    arc = Arc(x0, y0, bearing + sense * pi / 2, radius, sense * turn)
    if (miss := dist(arc.end[:2], (x1, y1))) > _SLACK:
        sketch.notes.add(record.place, f"the arc ends {miss:.3g} m from the end given", "end")
    return arc, arc.length


def _offset(shape: Line | Arc, left: float, place: str) -> Line | Arc:
    east, north, angle, curvature = shape.start
    x, y = out_of_frame(angle, 0.0, left)
    if isinstance(shape, Line):
        return Line(east + x, north + y, angle, shape.length)
    radius, turn = shape.numbers[3:]
    if radius * (1 - left * curvature) < SHORTEST:
        raise InputError(f"{place}: FORMATION puts the vehicle past this arc's centre; widen it")
    return Arc(east + x, north + y, angle, radius * (1 - left * curvature), turn)


def _speed(sketch: Sketch, record: _Record) -> float | None:
    speed = record.numbers[_FIELDS[record.kind].index("speed")]
    if speed < SLOWEST and speed != -1:
        sketch.notes.add(
            record.place, f"a speed of {speed:g} cannot be m/s, so the default is used", "speed"
        )
    return speed if speed >= SLOWEST else None


def _join(sketch: Sketch, record: _Record, shape: Line | Arc) -> None:
    speed, start = _speed(sketch, record), shape.start[:2]
    here = sketch.position or start
    if (gap := dist(here, start)) > SAME_PLACE:
        how = "bridged by a straight line" if gap > _SLACK else "closed"
        sketch.notes.add(record.place, f"a gap of {gap:.3g} m before this section is {how}", how)
    if gap > _SLACK:
        sketch.go_to(Waypoint(*start, speed, place=record.place, drawn=False))
        here = start
    sketch.position = here
    if isinstance(shape, Line):
        sketch.go_to(Waypoint(*shape.end[:2], speed, place=record.place))
    else:
        sketch.add(Step(Arc(*here, *shape.numbers[2:]), speed, place=record.place))


def _point(sketch: Sketch, record: _Record) -> None:
    east, north, radius, _, heading, seconds = record.numbers
    rule = HeadingRule("fixed", (from_compass(heading),)) if heading >= 0 else None
    if rule:
        sketch.notes.add(record.place, "only a fully actuated vehicle keeps a POINT's heading")
    hold = inf if seconds < 0 else seconds
    tolerance = radius if 0 < radius < CORNER_TOLERANCE else None
    speed = _speed(sketch, record)
    sketch.go_to(Waypoint(east, north, speed, rule, hold, record.place, tolerance, drawn=False))
