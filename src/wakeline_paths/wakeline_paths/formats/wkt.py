"""Well-known text, read by Shapely: geometries alone, or in a column as QGIS and PostGIS write."""

import re
import warnings
from collections.abc import Iterator
from typing import Any

from wakeline_core.document import DEEPEST
from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_core.table import lines_of
from wakeline_paths.formats.chart import Chart
from wakeline_paths.formats.coordinates import code_in, system_of
from wakeline_paths.formats.features import Features, side_named
from wakeline_paths.formats.geojson import GeometryReader
from wakeline_paths.formats.sketch import MOST_STEPS, too_long

_STRAIGHT = "(?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION"
_CURVED = "CIRCULARSTRING|COMPOUNDCURVE|CURVEPOLYGON|MULTICURVE|MULTISURFACE"
_NAME = rf"\b({_STRAIGHT}|{_CURVED})\s{{0,9}}(ZM|Z|M)?\s{{0,9}}"
_OPENING = re.compile(rf"{_NAME}(?:\(|EMPTY\b)", re.I)
_SURELY = re.compile(rf"{_NAME}\([\s(]{{0,99}}[-+−.\d]{{1,40}}(,\d{{1,40}})?\s+[-+−.\d]", re.I)
_POSITIONS = re.compile(r"\(\s*[-+.\d]+\s+[-+.\d]")
_ONE_NUMBER = re.compile(r"[(,]\s*[-+.\de]+\s*[,)]", re.I)


def is_wkt(text: str) -> bool:
    return bool(_SURELY.search(text, 0, 10_000))


def read_wkt(source: Source, text: str, crs: str) -> Features:
    features = Features(chart := Chart(source), "WKT")
    if text.count(",") > 4 * MOST_STEPS:
        raise too_long(source.name)
    found = list(_geometries(chart, text.replace("−", "-")))
    codes = {code_in(around) for _, _, around in found} - {""}
    if len(codes) > 1:
        raise InputError(f"{source.name}: it names several coordinate systems; export it in one")
    boxes = [shape.bounds for _, shape, _ in found[:1000]]
    sample = [corner for box in boxes for corner in (box[:2], box[2:])]
    own = codes.pop() if codes else code_in(text[:2000])
    reader = GeometryReader(features, system_of(chart, own, crs, sample, source.name))
    for place, shape, around in found:
        side = side_named(around)
        about = {} if side is None else {"fence": "keep_in" if side else "keep_out"}
        reader.read(shape.__geo_interface__, about, place)
    return features


def _geometries(chart: Chart, text: str) -> Iterator[tuple[str, Any, str]]:
    """Each one's place, its shape, and whatever else stands on its line."""
    file, done, line = chart.source.name, 0, 1
    while opening := _OPENING.search(text, done):
        start = opening.start()
        _tell_of_skipped(chart, text[done:start], line)
        line += text.count("\n", done, start)
        place, end = f"{file}:{line}", _end(text, opening, f"{file}:{line}")
        shape = _parse(text[start:end], opening[2], place)
        before = text[max(done, start - 500) : start].rpartition("\n")[2]
        after = text[end : end + 500].partition("\n")[0]
        if before.lstrip().startswith("#"):
            chart.notes.add(place, "this line starts with #, and is skipped")
        elif shape.is_empty:
            chart.notes.add(place, "this geometry is empty, and is dropped")
        else:
            yield place, shape, f"{before} {after}"
        line, done = line + text.count("\n", start, end), end
    _tell_of_skipped(chart, text[done:] + "\n", line)


def _tell_of_skipped(chart: Chart, between: str, line: int) -> None:
    """Of the text between geometries. Its first line is a header, or the rest of a row."""
    rows = lines_of(chart.source.name, between)
    for count, row in enumerate(rows):
        place = f"{chart.source.name}:{line + count}"
        if row.lstrip().startswith("#") or not row.strip(' \t,;"'):
            continue
        if _POSITIONS.search(row[:1000]):
            raise InputError(f"{place}: these positions belong to no known geometry; correct it")
        if 0 < count < len(rows) - 1:
            chart.notes.add(place, "this line has no geometry, and is skipped")
        elif re.search(r"\b(speed|hold|depth)\b", row[:1000], re.I):
            chart.notes.add(place, "speeds, holds and depths beside the geometry are ignored")


def _end(text: str, opening: re.Match[str], place: str) -> int:
    if not opening[0].endswith("("):
        return opening.end()
    depth = 0
    for bracket in re.compile("[()]").finditer(text, opening.end() - 1):
        depth += 1 if bracket[0] == "(" else -1
        if depth == 0:
            return bracket.end()
        if depth > DEEPEST:
            raise InputError(f"{place}: nested more than {DEEPEST} levels deep; flatten it")
    raise InputError(f"{place}: a bracket of this geometry is not closed; it may be cut short")


def _parse(geometry: str, dimensions: str | None, place: str) -> Any:
    from shapely import wkt
    from shapely.errors import ShapelyError
    from shapely.ops import transform

    if re.search(_CURVED, geometry, re.I):
        raise InputError(
            f"{place}: curved geometries are not read; in QGIS, run Segmentize by maximum "
            "distance, and export the result"
        )
    geometry = " ".join(geometry.upper().split())
    if odd := re.search(r"[^ -~]", geometry):
        raise InputError(f"{place}: {odd[0]!r} has no place in WKT; remove it")
    if _ONE_NUMBER.search(geometry):
        raise InputError(f"{place}: a position has only one number; write decimals with a point")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            shape = wkt.loads(geometry)
            if "M" in (dimensions or "").upper() and not shape.is_empty:  # A measure is no depth.
                shape = transform(lambda x, y, *_: (x, y), shape)
    except (ShapelyError, ValueError) as error:
        raise InputError(f"{place}: not valid WKT ({str(error)[:100]!r}); correct it") from None
    return shape
