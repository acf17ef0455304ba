"""RTZ 1.0 to 1.2, in which ships' chart systems exchange routes (IEC 61174)."""

import re

from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_core.geodesy import geodesic_length
from wakeline_core.table import number
from wakeline_core.units import KNOT
from wakeline_paths.formats.chart import Chart, Position, position
from wakeline_paths.formats.features import Features
from wakeline_paths.formats.sketch import SLOWEST
from wakeline_paths.formats.trees import Element

_STAY = re.compile(r"P(?:(\d{1,6})D)?(?:T(?:(\d{1,6})H)?(?:(\d{1,6})M)?(?:(\d{1,6}(?:\.\d+)?)S)?)?")
_IGNORED = {
    "turn radii are ignored: corners are planned for the vehicle": ("radius",),
    "cross-track limits are ignored; give a fence": ("starboardxtd", "portsidextd"),
    "safety contours and depths are ignored": ("safetycontour", "safetydepth"),
    "times of arrival and departure are ignored": ("eta", "etd"),
    "a leg's least and greatest speeds are ignored; give --speed": ("speedmin", "speedmax"),
}


def is_rtz(root: Element) -> bool:
    return root.tag == "route" and any(root.find("position", "routeinfo"))


def read_rtz(source: Source, root: Element) -> Features:
    features, file = Features(chart := Chart(source), "RTZ"), source.name
    features.name = next((e.attributes.get("routename", "") for e in root.find("routeinfo")), "")
    schedule, line, speed = _schedule(chart, root), list[Position](), None
    for waypoint in (each for group in root.find("waypoints") for each in group.find("waypoint")):
        place = f"{file}:{waypoint.line}"
        at = next(waypoint.find("position"), None)
        if at is None:
            raise InputError(f"{place}: this waypoint has no position; export the route again")
        planned = schedule.get(waypoint.attributes.get("id", "").strip(), {})
        if knots := planned.get("speed"):  # On the leg that leads here.
            wanted = number(knots, "speed", place) * KNOT
            speed = wanted if wanted >= SLOWEST else speed
        here = position(at.attributes.get("lat", ""), at.attributes.get("lon", ""), place)
        line.append(here._replace(speed=speed, hold=_stay(chart, planned.get("stay", ""), place)))
        # Up to 60° of latitude, a rhumb line of 5 km is within a metre of the straight one.
        if line[1:] and geodesic_length([line[-2][:2], here[:2]]) > 5_000:
            chart.notes.add(place, "a long leg is followed straight, and not as a rhumb line")
    features.lines = [line]
    _tell_what_is_ignored(chart, root)
    return features


def _schedule(chart: Chart, root: Element) -> dict[str, dict[str, str]]:
    """The first one, by waypoint. What was entered by hand overrides what was calculated."""
    schedules, planned = list(root.find("schedule")), dict[str, dict[str, str]]()
    if schedules[1:]:
        chart.notes.add(chart.source.name, f"only the first of {len(schedules)} schedules is used")
    for kind in ("calculated", "manual") if schedules else ():
        for part in schedules[0].find(kind):
            for element in part.find("scheduleelement", "sheduleelement"):  # So spelt in 1.0.
                waypoint = element.attributes.get("waypointid", "").strip()
                planned.setdefault(waypoint, {}).update(element.attributes)
    return planned


def _stay(chart: Chart, text: str, place: str) -> float:
    if found := _STAY.fullmatch(text.strip().upper()):
        parts = zip(found.groups("0"), (86400, 3600, 60, 1), strict=True)
        return sum(float(count) * seconds for count, seconds in parts)
    if text.strip("0:. "):
        chart.notes.add(place, f"the stay {text[:20]!r} is ignored; write it as PT1M30S", "stay")
    return 0.0


def _tell_what_is_ignored(chart: Chart, element: Element) -> None:
    for words, keys in _IGNORED.items():
        if any(element.attributes.get(key, "").strip("0. ") for key in keys):
            chart.notes.add(f"{chart.source.name}:{element.line}", words)
    for child in element.children:
        _tell_what_is_ignored(chart, child)
