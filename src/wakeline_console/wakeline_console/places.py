"""A position as an operator types it."""

import re
from contextlib import suppress

from wakeline_core.document import parse_number
from wakeline_core.errors import InputError
from wakeline_paths.formats.columns import parse_degrees

_Pair = tuple[float, float]
_DECIMAL_COMMAS = re.compile(r"^([-−]?\d+,\d+)\s+(?=[-−]?\d+,\d+$)")
_FOREIGN = re.compile(r"(?![NSEWDº])[^\W\d]", re.I)


def read_place(text: str, in_degrees: bool) -> _Pair:
    """Latitude and longitude, or east and north. Raises InputError unless it has one reading.

    A space or a comma may stand within either half, as well as between them.
    """
    text = _DECIMAL_COMMAS.sub(r"\1;", text[:200].strip())
    read, gaps = _degrees if in_degrees else _metres, re.finditer(r"\s*[,;]\s*|\s+", text)
    readings = [pair for gap in gaps if (pair := read(text[: gap.start()], text[gap.end() :]))]
    if len(readings) == 1:
        return readings[0]
    if readings:
        raise InputError("this can be read in two ways; put a semicolon between its halves")
    if letter := _FOREIGN.search(text):
        raise InputError(f"the letter {letter[0]} is no part of a position")
    if in_degrees:
        raise InputError("give a latitude and then a longitude, as 47.501, 8.699")
    raise InputError("give metres east and north, as 20, -7.5")


def _degrees(first: str, second: str) -> _Pair | None:
    lat, lon = parse_degrees(first, "NS"), parse_degrees(second, "EW")
    return None if lat is None or lon is None or abs(lat) > 90 or abs(lon) > 180 else (lat, lon)


def _metres(first: str, second: str) -> _Pair | None:
    with suppress(ValueError):
        # Before three digits, a comma may mark thousands.
        halves = (re.sub(r",(?=\d\d?$)", ".", half) for half in (first, second))
        east, north = map(parse_number, halves)
        if max(abs(east), abs(north)) < 1e8:
            return east, north
    return None
