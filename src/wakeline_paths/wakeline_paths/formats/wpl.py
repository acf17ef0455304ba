"""`QGC WPL 110`, the waypoint file of Mission Planner, MAVProxy and DroneKit."""

import re

from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_core.table import number
from wakeline_paths.formats.chart import Chart
from wakeline_paths.formats.mavlink import Command, Item, check_position, draw_items, parameter
from wakeline_paths.formats.records import records
from wakeline_paths.mission import Mission

_HEADER = re.compile(r"^\W{0,3}QGC[ \t,;]+WPL[ \t,;]+(\d{1,9})", re.I | re.M)
_COLUMNS = ("index", "current", "frame", "command", *(f"parameter {n}" for n in (1, 2, 3, 4)))
_COLUMNS += ("latitude", "longitude", "altitude", "autocontinue")


def is_wpl(text: str) -> bool:
    return bool(_HEADER.search(text[:4000]))


def read_wpl(source: Source, text: str) -> Mission:
    chart, items, begun = Chart(source), list[Item](), False
    widths: dict[int, str] = {}
    for place, words in records(source.name, text):
        header = _HEADER.match(" ".join(words[:3])) if not words[0].isdigit() else None
        if header and header[1] not in ("110", "120"):
            raise InputError(f"{place}: version {header[1]} is not read; save it as QGC WPL 110")
        if header and items:
            raise InputError(f"{place}: a second mission starts here; keep one in each file")
        if header:
            begun = True
        elif begun and (items or any(letter.isdigit() for letter in words[0])):
            items.append(_item(words, place))
            widths.setdefault(len(words), place)
        else:
            chart.notes.add(place, "this line is taken for a title, and skipped")
    if len(widths) > 1:
        # A file may do without autocontinue, but one short row has had its numbers shifted.
        raise InputError(f"{widths[11]}: this row has 11 numbers and others have 12; complete it")
    if len({item.id for item in items}) < len(items):
        # An autopilot numbers the rows as it gets them, and that is what a jump then means.
        start = items[0].id or 0
        items = [item._replace(id=start + count) for count, item in enumerate(items)]
    home = None
    if items and items[0].id == 0 and items[0].command in (0, Command.WAYPOINT):
        first = items.pop(0)
        home = first._replace(frame=0).position()
        chart.notes.add(first.place, "row 0 is the home position, so it is not a waypoint")
    draw_items(chart, items, home)
    return chart.mission(format="QGC WPL")


def _item(words: list[str], place: str) -> Item:
    if not 11 <= len(words) <= 12:
        raise InputError(
            f"{place}: a row has 12 numbers, from index to autocontinue, and this has "
            f"{len(words)} fields; correct it"
        )
    index, _, frame, command, *rest = (
        number(parameter(word), name, place) for word, name in zip(words, _COLUMNS, strict=False)
    )
    check_position(int(command), words[8], words[9], place)
    return Item(index, int(command), int(frame), rest[:7], place, rest[7:] != [0])
