"""The way in for every command and service that takes a mission. Content tells the format."""

import re

from wakeline_core import files
from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_paths.formats import geojson, gpx, kml, medusa, qgc_plan, table, trees, wpl
from wakeline_paths.formats.mission_file import read_mission_file
from wakeline_paths.mission import Mission
from wakeline_paths.planning.planner import Planning

FORMATS = "Wakeline YAML, .plan, QGC WPL 110, GPX, KML, KMZ, GeoJSON, CSV or Medusa LINE/ARC"

_VERSION_KEY = re.compile(r"""(^|[{,])[ "']{0,20}format_version[ "']{0,9}:""", re.I | re.M)
_LATE_OPENING = re.compile(r'^(<(\?xml|gpx|kml)|\{\s{0,99}")', re.I | re.M)
_OTHER_KEY = re.compile(r"^(sections|waypoints) {0,9}: {0,9}($|[\[#])", re.I | re.M)


def load_mission(name: str, options: Planning | None = None) -> Mission:
    """A built-in mission by its name, or any other by its file's path."""
    return read_mission(files.find("mission", name), options)


def read_mission(source: Source, options: Planning | None = None) -> Mission:
    """`options` choose among what a file holds: a vehicle, a line, or an area to survey."""
    file, options = source.name, options or Planning()
    if len(source.content) > files.LARGEST_FILE:
        raise files.too_large(file)
    if source.content.startswith(b"PK\x03\x04"):
        document, others = trees.unzip_kml(source)
        return kml.read_kml(source, trees.parse_xml(file, document.text()), options, others)
    text = source.text()
    opening = text.lstrip()[:200]
    if opening.startswith("<"):
        return _read_xml(source, trees.parse_xml(file, text), options)
    if _VERSION_KEY.search(text, 0, 10_000) and not re.search(r'"(Feature|Plan)', opening):
        return read_mission_file(source)
    if re.match(r"\{|\[\s*[\[{\]]", opening):
        root = trees.parse_json(file, text)
        if qgc_plan.is_plan(root):
            return qgc_plan.read_plan(source, root)
        return geojson.read_geojson(source, root, options)
    if late := _LATE_OPENING.search(text, 0, 2_000):
        line = text.count("\n", 0, late.start()) + 1
        raise InputError(f"{file}:{line}: XML or JSON must start the file; remove what is above it")
    if wpl.is_wpl(text):
        return wpl.read_wpl(source, text)
    if medusa.is_medusa(text):
        return medusa.read_medusa(source, text, options.vehicle_id)
    named_yaml = file.lower().endswith((".yaml", ".yml"))
    layout = table.find_layout(text)
    if layout and (layout.header or not named_yaml) and not _OTHER_KEY.search(text):
        return table.read_table(source, text, layout)
    if named_yaml or not opening or _OTHER_KEY.search(text):
        return read_mission_file(source)
    raise InputError(
        f"{file}: no route was found in it; give {FORMATS} "
        "(a table needs rows under the headings 'lat' and 'lon', or 'east' and 'north')"
    )


def _read_xml(source: Source, root: trees.Element, options: Planning) -> Mission:
    if root.tag == "gpx":
        return gpx.read_gpx(source, root, options)
    if root.tag in ("kml", "document", "folder", "placemark"):
        return kml.read_kml(source, root, options, 0)
    raise InputError(f"{source.name}: this XML is {root.tag[:40]!r}; export it as GPX or KML")
