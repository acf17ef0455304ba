"""KML and KMZ: paths and tracks, or else placemarks. No link is followed."""

import re

from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_core.table import lines_of, number
from wakeline_paths.formats.chart import Chart, Position, position
from wakeline_paths.formats.features import Features, Marked, side_named, side_of
from wakeline_paths.formats.sketch import MOST_STEPS, too_long
from wakeline_paths.formats.trees import Element

_GEOMETRIES = ("linestring", "linearring", "track", "point", "polygon")
_NOT_READ = {
    "networklink": "a link to another file is not followed",
    "photooverlay": "the place of a photo is not a waypoint, and is left out",
    "groundoverlay": "a picture on the map is left out",
    "model": "a 3D model is left out",
}


def read_kml(source: Source, root: Element, other_documents: int = 0) -> Features:
    features = Features(chart := Chart(source), "KML")
    if other_documents:
        chart.notes.add(source.name, f"left out: {other_documents} further KML file(s) inside")
    whole = Element("", 0, {}, [root])
    for element in whole.find("placemark", *_GEOMETRIES, *_NOT_READ):
        _read_placemark(features, element)
    if features.empty and any(root.find("networklink")):
        raise InputError(f"{source.name}: it only links to other files; save the route itself")
    features.name = next((each.text_of("name") for each in root.find("document")), "")
    features.name = re.sub(r"\.km[lz]$", "", features.name.strip())
    return features


def _read_placemark(features: Features, mark: Element) -> None:
    chart, areas = features.chart, []
    data = {
        each.attributes.get("name", "").lower(): (each.text_of("value") or each.text).strip()
        for each in mark.find("data", "simpledata")
    }
    place = f"{chart.source.name}:{mark.line}"
    keep_in = side_of(data.get("fence"), place)
    for element in mark.find(*_GEOMETRIES, *_NOT_READ) if mark.tag == "placemark" else [mark]:
        place = f"{chart.source.name}:{element.line}"
        if element.tag in _NOT_READ:
            chart.notes.add(place, _NOT_READ[element.tag])
        elif element.tag == "polygon":
            outer = next(element.find("outerboundaryis"), element)
            # One boundary may hold several rings, as Google Earth writes them.
            holes = [
                ring
                for inner in element.find("innerboundaryis")
                for ring in list(inner.find("linearring")) or [inner]
            ]
            areas.append([_positions(chart, ring) for ring in (outer, *holes)])
        elif element.tag == "point":
            for at in _positions(chart, element):
                features.add_point(at, keep_in, data.get("radius"))
        else:
            features.add_line(_positions(chart, element), keep_in, place)
            features.recorded |= element.tag == "track"
    if keep_in is None:
        keep_in = side_named(mark.text_of("name"))
    if keep_in is None:
        features.areas += areas
    elif areas:
        features.zones.append(Marked(keep_in, areas))


def _positions(chart: Chart, geometry: Element) -> list[Position]:
    positions: list[Position] = []
    mode = geometry.text_of("altitudemode").lower()
    for element in geometry.find("coordinates", "coord"):
        # Tuples have commas within and white space between, but editors put spaces anywhere.
        text = re.sub(r" ?, ?", ",", re.sub(r"[^\S\n]+", " ", element.text))
        if element.tag == "coord":
            text = ",".join(text.split())
        for line, row in enumerate(lines_of(chart.source.name, text), start=element.line):
            place = f"{chart.source.name}:{line}"
            for word in row.split():
                parts = word.rstrip(",").split(",")
                # A whole fourth number is padding. One with decimals is a second latitude.
                padded = len(parts) == 4 and "." in word and "." not in parts[3].rstrip("0.")
                if len(parts) not in (2, 3) and not padded:
                    raise InputError(
                        f"{place}: {word[:60]!r} is not longitude,latitude[,altitude]; "
                        "write decimals with a point, and a space between positions"
                    )
                if len(positions) >= MOST_STEPS:
                    raise too_long(place)
                positions.append(position(parts[1], parts[0], place))
                if len(parts) > 2 and _submerged(mode, number(parts[2], "altitude", place)):
                    chart.notes.depth(place)
    return positions


def _submerged(mode: str, altitude: float) -> bool:
    return (altitude != 0 and "seafloor" in mode) or (altitude < 0 and "clamp" not in mode)
