"""Formats that are recognised but not read, each with a way to one that is."""

import re
from typing import NamedTuple

from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_paths.formats.archive import Archive

_GDAL = "convert it with GDAL: ogr2ogr -f KML out.kml FILE"
_DRAWING = (
    "convert it with GDAL, naming the drawing's coordinate system: "
    "ogr2ogr -f KML -s_srs EPSG:CODE -t_srs EPSG:4326 out.kml FILE"
)
_SHEET = "save it as CSV"
_UNPACK = "unpack it, and give the file inside"
_MAIN = "give the .shp of the same name, or a zip of all the parts"


def _babel(name: str) -> str:
    return f"convert it with GPSBabel: gpsbabel -i {name} -f FILE -o gpx -F out.gpx"


class _Format(NamedTuple):
    name: str
    way_out: str
    pattern: str = "(?!)"
    """For the start of the content, in which bytes stand as Latin-1."""
    endings: tuple[str, ...] = ()
    """For a format with no mark of its own."""


_BINARY = (
    _Format("a GeoPackage or other SQLite database", _GDAL, "SQLite format 3\0"),
    _Format("FlatGeobuf", _GDAL, "fgb\3"),
    _Format("an AutoCAD DWG drawing", f"save it as DXF, and {_DRAWING}", r"AC10\d\d\0"),
    _Format("a binary DXF drawing", f"save it as ASCII DXF, and {_DRAWING}", "AutoCAD Binary DXF"),
    _Format("an Excel workbook or other Office file", _SHEET, "\xd0\xcf\x11\xe0"),
    _Format("a Garmin FIT file", _babel("garmin_fit"), r"[\x0c\x0e].{7}\.FIT"),
    _Format("a Garmin GDB file", _babel("gdb"), "MsRcf\0"),
    _Format("a Lowrance USR file", _babel("lowranceusr"), endings=(".usr",)),
    _Format("a gzip, 7z, RAR or xz archive", _UNPACK, "\x1f\x8b|7z\xbc\xaf|Rar!\x1a|\xfd7zXZ"),
    _Format("a tar archive", _UNPACK, r".{257}ustar[\0 ]"),
    _Format(
        "a PDF or a picture",
        "draw the route over it in QGIS or Google Earth, and save that as KML",
        "%PDF-|\x89PNG|\xff\xd8\xff|II\\*\0|MM\0\\*",
    ),
    _Format("a part of a shapefile", _MAIN, endings=(".shx", ".dbf", ".prj", ".cpg")),
)
_TEXT = (
    _Format("an AutoCAD DXF drawing", _DRAWING, r"\s*(999\n[^\n]*\n\s*)*0\nSECTION\s"),
    _Format("an NMEA 0183 log", _babel("nmea"), r"(.*\n)?\$G[A-Z](GGA|RMC|GLL|WPL),"),
    _Format("a MapInfo MIF file", _GDAL, r"\s*Version \d+\s+Charset"),
    _Format("a Garmin TCX file", _babel("gtrnctr"), r"\s*<.*<TrainingCenterDatabase|<TrainingC"),
    _Format("GML", _GDAL, r"(?!.*<(kml|gpx|route)\b)\s*<.*opengis\.net/gml"),
    _Format("OpenStreetMap XML", "open it in QGIS, and export a layer as KML", r"(\s*<.*)?<osm\b"),
    _Format("TopoJSON", _DRAWING, r'\s*\{\s*"type"\s*:\s*"Topology"'),
    _Format("Esri JSON", _GDAL, r'\s*\{.*"geometryType"\s*:\s*"esriGeometry'),
    _Format(
        "Mission Planner's rally points, which are neither a route nor a fence",
        "give one as --home, or save the waypoints instead",
        r"(#[^\n]*\n)?RALLY\s",
    ),
    _Format(
        "an Osmosis polygon",
        "keep only its rows of numbers, under a header 'lon lat', to use it as a fence",
        r"[^\n]*\n!?\w+ *\n\s+[-+.\dE]+[ \t]+[-+.\dE]+ *\n(.*\nEND\s|(?=.{3000}))",
    ),
)
_IN_A_ZIP = {
    "xl/workbook.xml": _Format("an Excel workbook", _SHEET),
    "content.xml": _Format("an OpenDocument file", _SHEET),
    ".gdbtable": _Format("an Esri file geodatabase", f"unpack it, and {_GDAL}"),
    ".qgs": _Format("a QGIS project", "export the layer itself as GeoJSON or KML"),
}


def refuse_binary(source: Source) -> None:
    """Raises InputError for a known format that is not text."""
    _refuse(source.name, source.content[:300].decode("latin-1"), _BINARY)


def refuse_text(file: str, text: str) -> None:
    _refuse(file, text[:4000], _TEXT)


def refusal_of_zip(file: str, archive: Archive) -> InputError:
    for ending, known in _IN_A_ZIP.items():
        if archive.names(ending):
            return _refusal(file, known)
    return InputError(
        f"{file}: this archive holds no KML, shapefile or RTZ; unpack it or, if it is a "
        f"spreadsheet, {_SHEET}"
    )


def _refuse(file: str, opening: str, formats: tuple[_Format, ...]) -> None:
    for known in formats:
        if re.match(known.pattern, opening, re.S) or file.lower().endswith(known.endings):
            raise _refusal(file, known)


def _refusal(file: str, known: _Format) -> InputError:
    return InputError(f"{file}: Wakeline does not read {known.name}; {known.way_out}")
