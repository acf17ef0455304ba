"""KML and KMZ: paths and tracks, or else placemarks. No link is followed."""

import re

from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_paths.formats.chart import Chart, Features, Position, number, position
from wakeline_paths.formats.records import lines_of
from wakeline_paths.formats.sketch import MOST_STEPS, too_long
from wakeline_paths.formats.trees import Element
from wakeline_paths.mission import Mission
from wakeline_paths.planning.planner import Planning

_GEOMETRIES = ("linestring", "linearring", "track", "point", "polygon")


def read_kml(source: Source, root: Element, options: Planning, other_documents: int) -> Mission:
    features = Features(chart := Chart(source))
    if other_documents:
        chart.notes.add(source.name, f"left out: {other_documents} further KML file(s) inside")
    for element in root.find(*_GEOMETRIES, "networklink", "photooverlay"):
        place = f"{source.name}:{element.line}"
        if element.tag == "networklink":
            chart.notes.add(place, "a link to another file is not followed")
        elif element.tag == "photooverlay":
            chart.notes.add(place, "the place of a photo is not a waypoint, and is left out")
        elif element.tag == "point":
            features.points += _positions(chart, element)
        elif element.tag == "polygon":
            outer = next(element.find("outerboundaryis"), element)
            features.areas.append(_positions(chart, outer))
            if options.survey_spacing and any(element.find("innerboundaryis")):
                raise InputError(f"{place}: a survey cannot have holes; split the polygon")
        else:
            features.lines.append(_positions(chart, element))
    if not (features.lines or features.points or features.areas) and any(root.find("networklink")):
        raise InputError(f"{source.name}: it only links to other files; save the route itself")
    features.name = next((each.text_of("name") for each in root.find("document")), "")
    features.name = re.sub(r"\.km[lz]$", "", features.name.strip())
    return features.mission(options, "KML")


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
