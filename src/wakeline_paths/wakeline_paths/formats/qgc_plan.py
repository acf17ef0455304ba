"""QGroundControl's `.plan`, and the `.mission` of its early versions."""

from collections.abc import Iterator
from typing import Any

from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_core.table import number
from wakeline_paths.formats.chart import Chart, Position, position
from wakeline_paths.formats.mavlink import Item, check_position, draw_items, parameter
from wakeline_paths.formats.sketch import SLOWEST
from wakeline_paths.formats.trees import as_list, as_mapping
from wakeline_paths.mission import Mission


def is_plan(root: object) -> bool:
    keys = {"filetype", "groundstation", "mission", "items"}
    return isinstance(root, dict) and "type" not in root and bool(keys & root.keys())


def read_plan(source: Source, root: dict[str, Any]) -> Mission:
    chart, file = Chart(source), source.name
    mission = as_mapping(root.get("mission", root), "mission", file)
    entries = as_list(mission.get("items"), "items", file)
    entries = entries + as_list(mission.get("complexitems"), "complexItems", file)  # Version 1.
    items = [
        item
        for count, entry in enumerate(entries, start=1)
        for item in _items(chart, entry, f"{file}: item {count}")
    ]
    home = mission.get("plannedhomeposition")
    home = home.get("coordinate") if isinstance(home, dict) else home
    draw_items(chart, items, _position(home, f"{file}: home") if home else None)
    _fence(chart, as_mapping(root.get("geofence"), "geoFence", file))
    if as_mapping(root.get("rallypoints"), "rallyPoints", file).get("points"):
        chart.notes.add(file, "rally points are ignored")
    return chart.mission(format="QGroundControl plan", speed=_cruise_speed(chart, mission))


def _cruise_speed(chart: Chart, mission: dict[str, Any]) -> float | None:
    """A boat's or a rover's, unless it is still what QGroundControl puts there for aircraft."""
    file = chart.source.name
    speed = number(mission.get("cruisespeed") or 0.0, "cruiseSpeed", file)
    if speed < SLOWEST:
        return None
    is_default = speed == 15.0
    if mission.get("vehicletype") in (10, 11, 12) and not is_default:  # Rover, boat, submarine.
        return speed
    why = "QGroundControl's default" if is_default else "not given for a boat"
    chart.notes.add(file, f"the cruise speed of {speed:g} m/s is {why}, and is not used")
    return None


def _position(value: object, place: str) -> Position:
    lat, lon = as_list(value, "a position", place, 2)[:2]
    return position(parameter(lat), parameter(lon), place)


def _items(chart: Chart, value: object, place: str) -> Iterator[Item]:
    entry = as_mapping(value, "an item", place)
    if "command" in entry:
        yield _simple(entry, place)
        return
    kind = str(entry.get("complexitemtype", entry.get("type")))[:40]
    transects = as_mapping(entry.get("transectstylecomplexitem"), "the pattern", place)
    if inner := as_list(transects.get("items"), "Items", place):
        for count, each in enumerate(inner, start=1):
            yield _simple(as_mapping(each, "an item", place), f"{place}.{count}")
    elif "landing" in kind.lower():
        chart.notes.add(place, "an aircraft's landing pattern is dropped")
    else:
        raise InputError(
            f"{place}: this {kind!r} item stores no waypoints; in QGroundControl, replace it "
            "with waypoints, a survey or a corridor scan, and save the plan again"
        )


def _simple(entry: dict[str, Any], place: str) -> Item:
    params = entry.get("params")
    if params is None:
        params = [entry.get(f"param{count}") for count in (1, 2, 3, 4)]
    params = as_list(params, "params", place, 4)
    if "coordinate" in entry:
        params = params[:4] + as_list(entry["coordinate"], "coordinate", place)
    if len(params) != 7:
        raise InputError(f"{place}: an item has 7 params, not {len(params)}; export it again")
    command = int(number(entry.get("command"), "command", place))
    check_position(command, params[4], params[5], place)
    label = entry.get("dojumpid", entry.get("id"))
    return Item(
        None if label is None else number(label, "doJumpId", place),
        command,
        int(number(entry.get("frame", 3), "frame", place)),
        [number(parameter(each), "a parameter", place) for each in params],
        place,
        entry.get("autocontinue") is not False,
    )


def _fence(chart: Chart, fence: dict[str, Any]) -> None:
    file = chart.source.name
    zones = as_list(fence.get("polygons"), "polygons", file)
    zones = zones + as_list(fence.get("circles"), "circles", file)
    if fence.get("polygon"):  # Version 1 has one polygon, to keep in.
        zones.append({"polygon": fence["polygon"]})
    for count, value in enumerate(zones, start=1):
        place = f"{file}: fence zone {count}"
        zone = as_mapping(value, "a zone", place)
        inclusion = str(zone.get("inclusion", True)).lower()
        if inclusion not in ("true", "false"):
            raise InputError(f"{place}: inclusion must be true or false; correct it")
        if "circle" in zone:
            circle = as_mapping(zone["circle"], "circle", place)
            radius = number(circle.get("radius"), "radius", place)
            chart.fence(inclusion == "true", [_position(circle.get("center"), place)], radius)
        else:
            corners = as_list(zone.get("polygon"), "polygon", place, 3)
            chart.fence(inclusion == "true", [_position(each, place) for each in corners], None)
