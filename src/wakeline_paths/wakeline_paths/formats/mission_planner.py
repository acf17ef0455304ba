"""Mission Planner's polygons (`.poly`) and fences (`.fen`): a latitude and longitude on each line.

A fence has its return point first. In both, the last corner repeats the first.
"""

import re

from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_paths.formats.chart import Chart, Position, position
from wakeline_paths.formats.features import Features, Marked
from wakeline_paths.formats.records import records

_HEADER = re.compile(r'^"?#\W{0,3}saved\W{1,3}by\W{1,3}(Mission|APM)\W{1,3}Planner', re.I | re.M)


def is_mission_planner(file: str, text: str) -> bool:
    return bool(_HEADER.search(text, 0, 2000)) or file.lower().endswith((".poly", ".fen"))


def read_mission_planner(source: Source, text: str) -> Features:
    chart, points = Chart(source), list[Position]()
    for place, words in records(source.name, text):
        if not points and any(re.search("[a-z]{2}", word, re.I) for word in words):
            chart.notes.add(place, "this line is taken for a title, and skipped")
            continue
        if len(words) != 2:
            raise InputError(f"{place}: a line holds a latitude and a longitude; correct it")
        points.append(position(words[0], words[1], place))
        if points[-1].missing:
            raise InputError(f"{place}: 0°, 0° is what a missing position looks like; correct it")
    if len(points) < 3:
        raise InputError(f"{source.name}: a polygon needs at least three corners; add some")
    if not _is_fence(source.name, text, points):
        return Features(chart, "Mission Planner polygon", areas=[[points]])
    chart.notes.add(points[0].place, "the fence's return point is not used; give home as --home")
    return Features(chart, "Mission Planner fence", zones=[Marked(True, [[points[1:]]])])


def _is_fence(file: str, text: str, points: list[Position]) -> bool:
    """The point at which the outline closes tells, or failing that the file's name or header."""
    on_first, on_second = (at[:2] == points[-1][:2] for at in points[:2])
    if on_first != on_second:
        return on_second
    header = _HEADER.search(text, 0, 2000)
    return file.lower().endswith(".fen") or bool(header and header[1].upper() == "APM")
