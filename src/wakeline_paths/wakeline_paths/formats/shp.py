"""Esri shapefiles, read by pyshp. A field `fence` marks a zone, as the property does in GeoJSON."""

import warnings
from collections.abc import Iterator
from io import BytesIO
from itertools import islice
from typing import Any, NamedTuple

from wakeline_core.errors import InputError
from wakeline_core.files import SHAPEFILE_MARK, Source, plain
from wakeline_paths.formats.archive import Archive
from wakeline_paths.formats.chart import Chart
from wakeline_paths.formats.coordinates import system_of
from wakeline_paths.formats.features import Features
from wakeline_paths.formats.geojson import GeometryReader
from wakeline_paths.formats.sketch import MOST_STEPS, too_long


class _Shape(NamedTuple):
    geometry: dict[str, Any] | None
    fields: dict[str, Any]
    points: list[tuple[float, float]]
    """The first of them."""
    submerged: bool


def read_shapefile(source: Source, archive: Archive | None, crs: str) -> Features:
    """A .shp alone, or every one in an archive with the .prj and .dbf that go with it."""
    features = Features(chart := Chart(source), "shapefile")
    stems = sorted(name[:-4] for name in archive.names(".shp")) if archive else [""]
    local = set()
    for stem in stems:
        file = f"{source.name}: {plain(stem)}.shp" if len(stems) > 1 else source.name
        main, table, projection = (
            [archive.read(stem + end) for end in (".shp", ".dbf", ".prj")]
            if archive
            else (source.content, b"", b"")
        )
        shapes = _shapes(main, table, file)
        if not table:
            chart.notes.add(file, "there is no .dbf with it, so no shape is marked as a fence")
        sample = [point for shape in shapes[:1000] for point in shape.points]
        own = Source(file, projection).text().strip()
        chart.in_metres = False
        reader = GeometryReader(features, system_of(chart, own, crs, sample, file))
        local.add(chart.in_metres)
        for count, (geometry, fields, _, submerged) in enumerate(shapes, start=1):
            place = f"{file}: shape {count}"
            if geometry is None:
                chart.notes.add(place, "it is empty, deleted or a 3D surface, and is dropped")
            else:
                reader.read(geometry, fields, place)
            if submerged:
                chart.notes.depth(place)
    if len(local) > 1:
        raise InputError(f"{source.name}: only some of its shapefiles have a .prj; add the others")
    return features


def _shapes(main: bytes, table: bytes, file: str) -> list[_Shape]:
    if not main.startswith(SHAPEFILE_MARK) or 2 * int.from_bytes(main[24:28], "big") > len(main):
        raise InputError(f"{file}: the .shp is damaged or cut short; copy or export it again")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            shapes = list(islice(_parse(main, table, file), MOST_STEPS + 1))
    except InputError:
        raise
    except ImportError:
        raise InputError(
            f"{file}: reading a shapefile needs the package pyshp; install it"
        ) from None
    except Exception as error:  # pyshp passes on whatever damage makes its unpacking raise.
        raise InputError(
            f"{file}: the shapefile cannot be read ({str(error)[:80]!r}); export it again"
        ) from None
    if len(shapes) > MOST_STEPS:
        raise too_long(file)
    return shapes


def _parse(main: bytes, table: bytes, file: str) -> Iterator[_Shape]:
    import shapefile

    shapefile.VERBOSE = False
    parts = {"shp": BytesIO(main)} | ({"dbf": BytesIO(table)} if table else {})
    reader, points = shapefile.Reader(**parts, encoding="latin-1"), 0
    for index, shape in enumerate(reader.iterShapes()):
        points += len(shape.points)
        if points > MOST_STEPS:
            raise too_long(file)
        # Finding which holes are whose takes time by the square of their number.
        if shape.shapeTypeName.startswith("POLYGON") and len(shape.parts) > 2_000:
            raise InputError(f"{file}: a polygon may have 2,000 rings; simplify it")
        record = reader.record(index) if table else None
        unread = shape.shapeType in (shapefile.NULL, shapefile.MULTIPATCH)
        if unread or not shape.points or (table and record is None):
            yield _Shape(None, {}, [], False)
            continue
        fields = record.as_dict() if record is not None else {}
        yield _Shape(
            shape.__geo_interface__,
            {key.lower(): value for key, value in fields.items()},
            [(point[0], point[1]) for point in shape.points[:100]],
            any(z < 0 for z in getattr(shape, "z", ())),
        )
