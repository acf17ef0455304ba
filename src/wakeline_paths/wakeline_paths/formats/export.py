"""Writing routes and tracks for charts and GIS: GeoJSON, GPX and KML."""

import json
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise, repeat
from math import cos, pi
from typing import Any
from xml.sax.saxutils import escape

from wakeline_core.files import plain
from wakeline_core.geodesy import LocalFrame
from wakeline_paths.geometry.fence import Zone
from wakeline_paths.geometry.shapes import Line, Point
from wakeline_paths.mission import CORNER_TOLERANCE, Mission

_COLOURS = {"route": "ff00a5ff", "keep_in": "ff00c000", "keep_out": "ff0000ff"}
"""As KML has them: opacity, blue, green, red."""


def drawn_points(mission: Mission) -> list[Point]:
    """The route with its corners as drawn, its repeats unrolled and its curves as short lines."""
    points = [mission.steps[0].shape.start[:2]]
    for shape in (step.shape for step in mission.steps if step.shape.length):
        points += (point[:2] for point in shape.outline()[1:])
    return points


def left_out(mission: Mission, kind: str) -> str:
    """What a file of that kind, other than YAML, loses of a mission; empty if it loses nothing."""
    steps = mission.steps
    profile, chart = mission.speed_over_progress or mission.speed_over_time, kind != "plan"
    lost = {
        "speeds": chart and (mission.speed or profile or any(step.speed for step in steps)),
        "the profile of speed": not chart and profile,
        "holds": chart and any(step.hold for step in steps),
        "relays and servos": chart and (mission.switches or any(step.switches for step in steps)),
        "headings": any(step.heading for step in steps),
        "corner tolerances": mission.corner_tolerance != CORNER_TOLERANCE
        or any(step.corner_tolerance not in (None, CORNER_TOLERANCE) for step in steps),
        "the lines' numbers": any(step.line for step in steps),
        "the line to start at": mission.start_line,
        "exact curves": not all(isinstance(step.shape, Line) for step in steps),
        "the endless repeat": chart and mission.loop_start is not None,
        "the fence": kind == "gpx" and mission.fence,
    }
    names = ", ".join(name for name, present in lost.items() if present)
    return names and f"this format leaves out {names}; YAML keeps everything"


def geojson(
    name: str,
    frame: LocalFrame,
    points: Sequence[Point],
    fence: Iterable[Zone] = (),
) -> str:
    """A line, and a feature for each zone. A circle is a point with a `radius` in metres."""

    def feature(kind: str, coordinates: Any, **about: Any) -> dict[str, Any]:
        geometry = {"type": kind, "coordinates": coordinates}
        return {"type": "Feature", "properties": about, "geometry": geometry}

    line, about = [*_degrees(frame, points)], {"name": plain(name)}
    features = [
        feature("LineString", line, **about) if line[1:] else feature("Point", line[0], **about)
    ]
    for keep_in, corners, radius in fence:
        side = "keep_in" if keep_in else "keep_out"
        if radius:
            features.append(feature("Point", *_degrees(frame, corners), fence=side, radius=radius))
        else:
            features.append(feature("Polygon", [[*_degrees(frame, _ring(corners))]], fence=side))
    collection = {"type": "FeatureCollection", "name": plain(name), "features": features}
    return json.dumps(collection, ensure_ascii=False) + "\n"


def geojson_track(
    name: str, frame: LocalFrame, points: Iterable[Point], seconds: Iterable[float]
) -> Iterator[str]:
    """A track comes a point at a time, since that of a long run would fill the memory."""

    def listed(values: Iterable[object]) -> Iterator[str]:
        return (f"{', ' * bool(i)}{json.dumps(value)}" for i, value in enumerate(values))

    title = json.dumps(plain(name), ensure_ascii=False)
    yield f'{{"type": "FeatureCollection", "name": {title}, "features": [{{"type": "Feature", '
    yield f'"properties": {{"name": {title}, "t": ['
    yield from listed(seconds)
    yield ']}, "geometry": {"type": "LineString", "coordinates": ['
    yield from listed(_degrees(frame, points))
    yield "]}}]}\n"


def gpx(name: str, frame: LocalFrame, points: Sequence[Point], *, track: bool) -> str:
    return "".join(gpx_lines(name, frame, points, repeat(""), track=track))


def gpx_lines(
    name: str, frame: LocalFrame, points: Iterable[Point], times: Iterable[str], *, track: bool
) -> Iterator[str]:
    """A track, which is where a vehicle went, or else a route, which is where it is to go.

    `times` are the points' own, in ISO 8601; an empty one is not known.
    """
    tag, title = "trkpt" if track else "rtept", f"<name>{escape(plain(name))}</name>"
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield '<gpx version="1.1" creator="Wakeline" xmlns="http://www.topografix.com/GPX/1/1">\n'
    yield f"<trk>{title}<trkseg>\n" if track else f"<rte>{title}\n"
    for (lon, lat), time in zip(_degrees(frame, points), times, strict=False):
        end = f"><time>{time}</time></{tag}>" if time else "/>"
        yield f'<{tag} lat="{lat:.8f}" lon="{lon:.8f}"{end}\n'
    yield "</trkseg></trk>\n</gpx>\n" if track else "</rte>\n</gpx>\n"


def kml(name: str, frame: LocalFrame, points: Sequence[Point], fence: Iterable[Zone] = ()) -> str:
    return "".join(kml_lines(name, frame, points, fence, "LineString" if points[1:] else "Point"))


def kml_lines(
    name: str,
    frame: LocalFrame,
    points: Iterable[Point],
    fence: Iterable[Zone] = (),
    kind: str = "LineString",
) -> Iterator[str]:
    """A path, and a polygon for each zone, with its side in the field `fence`."""

    def coordinates(corners: Iterable[Point]) -> Iterator[str]:
        yield "<coordinates>\n"
        yield from (f"{lon:.8f},{lat:.8f},0\n" for lon, lat in _degrees(frame, corners))
        yield "</coordinates>"

    title = f"<name>{escape(plain(name))}</name>"
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{title}\n'
    for style, colour in _COLOURS.items():
        yield f'<Style id="{style}"><LineStyle><color>{colour}</color><width>2</width></LineStyle>'
        yield "<PolyStyle><fill>0</fill></PolyStyle></Style>\n"
    yield f"<Placemark>{title}<styleUrl>#route</styleUrl><{kind}>"
    yield "<tessellate>1</tessellate>" * (kind == "LineString")
    yield from coordinates(points)
    yield f"</{kind}></Placemark>\n"
    for zone in fence:
        side = "keep_in" if zone.keep_in else "keep_out"
        yield f"<Placemark><name>{side}</name><styleUrl>#{side}</styleUrl>"
        yield f'<ExtendedData><Data name="fence"><value>{side}</value></Data></ExtendedData>'
        yield "<Polygon><outerBoundaryIs><LinearRing>"
        yield from coordinates(_ring(_corners(zone)))
        yield "</LinearRing></outerBoundaryIs></Polygon></Placemark>\n"
    yield "</Document></kml>\n"


def _corners(zone: Zone) -> Sequence[Point]:
    """KML has no circles. The polygon for one allows no water that the circle forbids."""
    sides = 72
    reach = zone.radius / (1 if zone.keep_in else cos(pi / sides))
    return zone._replace(radius=reach).as_polygon(sides).points


def _degrees(frame: LocalFrame, points: Iterable[Point]) -> Iterator[tuple[float, float]]:
    """Longitude first, to a millimetre."""
    positions = (frame.to_geographic(*point) for point in points)
    return ((round(lon, 8), round(lat, 8)) for lat, lon in positions)


def _ring(corners: Sequence[Point]) -> list[Point]:
    """Closed and anticlockwise, as GeoJSON asks."""
    ring = [*corners, corners[0]]
    area = sum(a[0] * b[1] - b[0] * a[1] for a, b in pairwise(ring))
    return ring if area > 0 else ring[::-1]
