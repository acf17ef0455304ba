"""Hypack's planned lines (`.lnw`, `.L84`). Each runs from `LIN` to `EOL`, with a `PTS` a point."""

import re
from collections.abc import Callable
from typing import NamedTuple

from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_core.table import number
from wakeline_paths.formats.chart import Chart, Position, position
from wakeline_paths.formats.coordinates import code_in, like_degrees, system_of
from wakeline_paths.formats.features import Features
from wakeline_paths.formats.records import records

_RECORD = re.compile(r'^[ \t"]{0,9}(LNS|LIN|PTS)["\t ,;]{1,20}[-+−]?\d', re.I | re.M)


class _Line(NamedTuple):
    place: str
    stated: float
    """The number of points, as its `LIN` states it."""
    points: list[tuple[float, float, str]]


def is_hypack(text: str) -> bool:
    return len({tag.upper() for tag in _RECORD.findall(text, 0, 4000)}) > 1


def read_hypack(source: Source, text: str, crs: str) -> Features:
    features = Features(chart := Chart(source), "Hypack lines")
    lines = _lines(chart, text)
    sample = [point[:2] for line in lines[:100] for point in line.points[:10]]
    own, is_l84 = code_in(text[:2000]), source.name.lower().endswith(".l84")
    read: Callable[[float, float, str], Position] = position  # L84 has the latitude first.
    if not is_l84 and (own or crs or not like_degrees(sample)):
        read = system_of(chart, own, crs, sample, source.name).position
    elif not is_l84:
        chart.notes.add(
            source.name,
            "no coordinate system is named, so the points are taken as latitude and longitude, "
            "as in an L84 file; if not, give --crs",
        )
    features.lines = [[read(*point) for point in line.points] for line in lines]
    return features


def _lines(chart: Chart, text: str) -> list[_Line]:
    lines: list[_Line] = []
    stated, within = None, False
    for place, (word, *values) in records(chart.source.name, text, 3):
        tag = word.upper()
        if tag == "LNS":
            stated = (stated or 0) + number("".join(values[:1]), "the number of lines", place)
        elif tag == "LIN":
            count = number("".join(values[:1]), "the number of points", place)
            lines.append(_Line(place, count, []))
            within = True
        elif tag == "PTS":
            if not within or len(values) not in (2, 3):
                raise InputError(
                    f"{place}: PTS needs an easting and a northing, between LIN and EOL; correct it"
                )
            east, north = number(values[0], "easting", place), number(values[1], "northing", place)
            lines[-1].points.append((east, north, place))
        elif tag == "ARC":
            raise InputError(
                f"{place}: a curved segment is not read; in Hypack's line editor, set its radius "
                "to 0 and add points along the curve"
            )
        elif tag == "EOL":
            within = False
        elif tag != "LNN":  # A line's name.
            chart.notes.add(place, f"the record {word[:20]!r} is skipped", kind=f"tag {tag[:3]}")
    for line in lines:
        if len(line.points) != line.stated:
            raise InputError(
                f"{line.place}: this line should have {line.stated:g} points, but has "
                f"{len(line.points)}; correct LIN, or copy the file again"
            )
    if within or stated not in (None, len(lines)):
        raise InputError(
            f"{chart.source.name}: it has {len(lines) - within} whole line(s), and LNS or a last "
            "LIN promises another number; correct that, or copy the file again"
        )
    return lines
