"""Nav2's waypoint files: the GPS logger's, in degrees, and the RViz panel's, in metres."""

import re

from wakeline_core import document
from wakeline_core.document import Value
from wakeline_core.files import Source
from wakeline_paths.formats.chart import Chart, Position, position
from wakeline_paths.formats.features import Features

_WAYPOINTS = re.compile(r"""\bwaypoints["']? {0,9}:""", re.I)
_OWN_KEY = re.compile(r"""\b(latitude|longitude|pose|position)["']? {0,9}:""", re.I)


def is_nav2(text: str) -> bool:
    return bool(_WAYPOINTS.search(text, 0, 10_000) and _OWN_KEY.search(text, 0, 10_000))


def read_nav2(source: Source) -> Features:
    features = Features(chart := Chart(source), "Nav2 waypoints")
    root = document.load(source, "mission", 1)
    listed = root.fields(("waypoints",), root.entries())["waypoints"]
    _tell_of_others(chart, root, {"waypoints"})
    items = list(listed.content.values()) if isinstance(listed.content, dict) else listed.items()
    if not items:
        listed.refuse("there is no waypoint in it; add some")
    chart.in_metres = not items[0].entries().keys() & {"latitude", "longitude"}
    read = _in_metres if chart.in_metres else _in_degrees
    features.lines = [[read(chart, item) for item in items]]
    if chart.in_metres:
        chart.notes.add(source.name, "the map's x and y are taken as local metres east and north")
    return features


def _in_degrees(chart: Chart, item: Value) -> Position:
    fields = item.fields(("latitude", "longitude"), item.entries())
    _tell_of_others(chart, item, {"latitude", "longitude"})
    return position(fields["latitude"].number(), fields["longitude"].number(), item.place)


def _in_metres(chart: Chart, item: Value) -> Position:
    """`pose: [x, y, z]`, or a position as a Pose or a PoseStamped message holds it."""
    keys = item.entries()
    inner = "position" if "position" in keys else "pose" if "pose" in keys else None
    if inner is None:
        x, y = (item.fields(("x", "y"), keys)[key].number() for key in "xy")
        _tell_of_others(chart, item, {"x", "y"})
        return Position(y, x, item.place)
    _tell_of_others(chart, item, {inner, "header"})
    if isinstance(keys[inner].content, dict):
        return _in_metres(chart, keys[inner])
    x, y, z = keys[inner].numbers("x", "y", "z")
    if z < 0:
        chart.notes.depth(item.place)
    return Position(y, x, item.place)


def _tell_of_others(chart: Chart, item: Value, used: set[str]) -> None:
    for key, value in item.entries().items():
        if key in ("yaw", "orientation"):
            words = "the waypoints' headings are ignored: the vehicle points along its path"
            chart.notes.add(value.place, words)
        elif key not in used and not (key == "z" and value.number() == 0):
            chart.notes.add(value.place, f"the key {key[:40]!r} is ignored")
