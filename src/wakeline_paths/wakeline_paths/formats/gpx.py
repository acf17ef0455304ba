"""GPX 1.0 and 1.1: routes, or else tracks, or else loose waypoints."""

from wakeline_core.files import Source
from wakeline_paths.formats.chart import Chart, Position, position
from wakeline_paths.formats.features import Features
from wakeline_paths.formats.trees import Element


def read_gpx(source: Source, root: Element) -> Features:
    def points(parent: Element, tag: str) -> list[Position]:
        # Garmin keeps the bends of the leg that follows a route point inside that point.
        return [
            position(e.attributes.get("lat", ""), e.attributes.get("lon", ""), f"{file}:{e.line}")
            for point in parent.find(tag)
            for e in (point, *point.find("rpt"))
        ]

    file, features = source.name, Features(Chart(source), "GPX")
    routes = [route for route in root.find("rte") if any(route.find("rtept"))]
    tracks = [track for track in root.find("trk") if any(track.find("trkpt"))]
    if routes and tracks:
        features.chart.notes.add(file, f"left out, as there is a route: {len(tracks)} track(s)")
    features.lines = [points(route, "rtept") for route in routes] or [
        points(segment, "trkpt")
        for track in tracks
        for segment in list(track.find("trkseg")) or [track]
    ]
    features.recorded = not routes
    features.points = points(root, "wpt")
    if len(routes or tracks) == 1:
        features.name = (routes or tracks)[0].text_of("name")
    for route in routes:
        for speed in route.find("planned_speed", "speed"):
            features.chart.notes.add(
                f"{file}:{speed.line}", "a plotter's planned speed is ignored; give --speed"
            )
    return features
