"""The way in for every command and service that takes a mission. Content tells the format."""

import re
from dataclasses import replace

from wakeline_core import files
from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_paths.formats import (
    cockpit,
    geojson,
    gpx,
    hypack,
    kml,
    medusa,
    mission_planner,
    nav2,
    qgc_plan,
    rtz,
    shp,
    table,
    trees,
    unread,
    wkt,
    wpl,
)
from wakeline_paths.formats.archive import Archive, is_zip
from wakeline_paths.formats.doubts import check_against_origin, doubts
from wakeline_paths.formats.features import Features
from wakeline_paths.formats.mission_file import read_mission_file
from wakeline_paths.mission import Mission
from wakeline_paths.planning.planner import Planning

FORMATS = (
    "Wakeline YAML, .plan, QGC WPL 110, GPX, KML, KMZ, GeoJSON, a shapefile, WKT, CSV, RTZ, Hypack "
    "lines, Nav2 waypoints, a Cockpit mission, a Mission Planner polygon or Medusa LINE/ARC"
)

_VERSION_KEY = re.compile(r"""(^|[{,])[ "']{0,20}format_version[ "']{0,9}:""", re.I | re.M)
_LATE_OPENING = re.compile(r'^(<(\?xml|gpx|kml|route)|\{\s{0,99}")', re.I | re.M)
_OTHER_KEY = re.compile(r"^(sections|waypoints) {0,9}: {0,9}($|[\[#])", re.I | re.M)


def load_mission(name: str, options: Planning | None = None) -> Mission:
    """A built-in mission by its name, or any other by its file's path."""
    return read_mission(files.find("mission", name), options)


def read_mission(source: Source, options: Planning | None = None) -> Mission:
    """`options` choose among what a file holds: a vehicle, a line, or an area to survey."""
    options = options or Planning()
    content = read_content(source, options)
    mission = content.mission(options) if isinstance(content, Features) else content
    if frame := options.frame():
        check_against_origin(mission, frame)
    found = doubts(mission, metres_stated=isinstance(content, Features))
    return replace(mission, warnings=[*mission.warnings, *found])


def read_content(source: Source, options: Planning) -> Mission | Features:
    """A mission, or the lines and areas from which a mission or a fence can be made."""
    if len(source.content) > files.LARGEST_FILE:
        raise files.too_large(source.name)
    if is_zip(source):
        return _read_archive(source, Archive(source), options)
    unread.refuse_binary(source)
    if source.content.startswith(files.SHAPEFILE_MARK):
        return shp.read_shapefile(source, None, options.crs)
    return _read_text(source, source.text(), options)


def _read_archive(source: Source, archive: Archive, options: Planning) -> Features:
    def parsed(name: str) -> trees.Element:
        return trees.parse_xml(source.name, Source(source.name, archive.read(name)).text())

    if documents := archive.names(".kml"):
        main = min(documents, key=lambda name: (name != "doc.kml", "/" in name))
        features = kml.read_kml(source, parsed(main), len(documents) - 1)
        others = archive.names(".shp", ".rtz")
    elif archive.names(".shp"):
        features, others = shp.read_shapefile(source, archive, options.crs), archive.names(".rtz")
    elif routes := archive.names(".rtz"):
        features, others = rtz.read_rtz(source, parsed(routes[0])), routes[1:]
    else:
        raise unread.refusal_of_zip(source.name, archive)
    if others:
        words = f"left out: {len(others)} further route(s) or shapefile(s) inside"
        features.chart.notes.add(source.name, words)
    return features


def _read_text(source: Source, text: str, options: Planning) -> Mission | Features:
    file, opening = source.name, text.lstrip()[:200]
    unread.refuse_text(file, text)
    if opening.startswith("<"):
        return _read_xml(source, trees.parse_xml(file, text))
    if _VERSION_KEY.search(text, 0, 10_000) and not re.search(r'"(Feature|Plan)', opening):
        return read_mission_file(source)
    if nav2.is_nav2(text) and not re.search(r'"(Feature|Plan)', text[:10_000]):
        return nav2.read_nav2(source)
    if re.match(r"\{|\[\s*[\[{\]]", opening):
        root = trees.parse_json(file, text)
        if qgc_plan.is_plan(root):
            return qgc_plan.read_plan(source, root)
        if cockpit.is_cockpit(root):
            return cockpit.read_cockpit(source, root)
        return geojson.read_geojson(source, root, options.crs)
    if late := _LATE_OPENING.search(text, 0, 2_000):
        line = text.count("\n", 0, late.start()) + 1
        raise InputError(f"{file}:{line}: XML or JSON must start the file; remove what is above it")
    if wpl.is_wpl(text):
        return wpl.read_wpl(source, text)
    if hypack.is_hypack(text):
        return hypack.read_hypack(source, text, options.crs)
    if medusa.is_medusa(text):
        return medusa.read_medusa(source, text, options.vehicle_id)
    named_yaml = file.lower().endswith((".yaml", ".yml"))
    layout = table.find_layout(text)
    headed = layout is not None and bool(layout.header)
    if not headed and wkt.is_wkt(text):
        return wkt.read_wkt(source, text, options.crs)
    if not headed and mission_planner.is_mission_planner(file, text):
        return mission_planner.read_mission_planner(source, text)
    if layout and (headed or not named_yaml) and not _OTHER_KEY.search(text):
        return table.read_table(source, text, layout, options.crs)
    if named_yaml or not opening or _OTHER_KEY.search(text):
        return read_mission_file(source)
    raise InputError(
        f"{file}: no route was found in it; give {FORMATS} "
        "(a table needs rows under the headings 'lat' and 'lon', or 'east' and 'north')"
    )


def _read_xml(source: Source, root: trees.Element) -> Features:
    if root.tag == "gpx":
        return gpx.read_gpx(source, root)
    if root.tag in ("kml", "document", "folder", "placemark"):
        return kml.read_kml(source, root)
    if rtz.is_rtz(root):
        return rtz.read_rtz(source, root)
    raise InputError(f"{source.name}: this XML is {root.tag[:40]!r}; export it as GPX, KML or RTZ")
