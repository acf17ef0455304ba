"""Blue Robotics Cockpit's `.cmp`: waypoints, each with the MAVLink commands to run there."""

from collections.abc import Iterator
from typing import Any

from wakeline_core.files import Source
from wakeline_core.table import number
from wakeline_paths.formats.chart import Chart
from wakeline_paths.formats.mavlink import Item, draw_items, parameter
from wakeline_paths.formats.sketch import SLOWEST
from wakeline_paths.formats.trees import as_list, as_mapping
from wakeline_paths.mission import Mission

_COMMANDS = {
    **{"NAV_WAYPOINT": 16, "NAV_LOITER_UNLIM": 17, "NAV_LOITER_TURNS": 18, "NAV_LOITER_TIME": 19},
    **{"NAV_RETURN_TO_LAUNCH": 20, "NAV_LAND": 21, "NAV_TAKEOFF": 22, "NAV_LOITER_TO_ALT": 31},
    **{"NAV_SPLINE_WAYPOINT": 82, "NAV_DELAY": 93, "DO_CHANGE_SPEED": 178},
    **{"DO_SET_RELAY": 181, "DO_SET_SERVO": 183},
}
"""Cockpit writes a command's name in MAV_CMD, and not its number."""
_GLOBAL_FRAME = 3


def is_cockpit(root: object) -> bool:
    return isinstance(root, dict) and "type" not in root and {"settings", "waypoints"} <= {*root}


def read_cockpit(source: Source, root: dict[str, Any]) -> Mission:
    chart, file = Chart(source), source.name
    items = [
        item
        for count, entry in enumerate(as_list(root["waypoints"], "waypoints", file), start=1)
        for item in _items(chart, entry, f"{file}: waypoint {count}")
    ]
    draw_items(chart, items, None)
    settings = as_mapping(root["settings"], "settings", file)
    speed = number(settings.get("defaultcruisespeed") or 0.0, "defaultCruiseSpeed", file)
    return chart.mission(format="Cockpit mission", speed=speed if speed >= SLOWEST else None)


def _items(chart: Chart, value: object, place: str) -> Iterator[Item]:
    waypoint = as_mapping(value, "a waypoint", place)
    lat, lon = as_list(waypoint.get("coordinates"), "coordinates", place, 2)[:2]
    at = number(lat, "latitude", place), number(lon, "longitude", place)
    altitude = number(parameter(waypoint.get("altitude")), "altitude", place)
    # Early versions have no commands.
    for each in as_list(waypoint.get("commands"), "commands", place) or [{}]:
        command = as_mapping(each, "a command", place)
        name = str(command.get("command", "NAV_WAYPOINT")).upper().removeprefix("MAV_CMD_")
        given = (parameter(command.get(f"param{count}")) for count in (1, 2, 3, 4))
        params = [number(each, "a parameter", place) for each in given]
        if name in _COMMANDS:
            yield Item(None, _COMMANDS[name], _GLOBAL_FRAME, [*params, *at, altitude], place)
        else:
            chart.notes.add(place, f"the command {name[:40]!r} is ignored")
