"""A position as an operator types it."""

import re
from contextlib import suppress

from wakeline_core.document import parse_number
from wakeline_paths.formats.columns import parse_degrees

_Pair = tuple[float, float]


def read_place(text: str, in_degrees: bool) -> _Pair | None:
    """Latitude and longitude, or east and north. None unless the text has just one reading.

    A space or a comma may stand within either half, as well as between them.
    """
    text, read = text[:200].strip(), _degrees if in_degrees else _metres
    gaps = re.finditer(r"\s*[,;]\s*|\s+", text)
    readings = [pair for gap in gaps if (pair := read(text[: gap.start()], text[gap.end() :]))]
    return readings[0] if len(readings) == 1 else None


def _degrees(first: str, second: str) -> _Pair | None:
    lat, lon = parse_degrees(first, "NS"), parse_degrees(second, "EW")
    return None if lat is None or lon is None or abs(lat) > 90 or abs(lon) > 180 else (lat, lon)


def _metres(first: str, second: str) -> _Pair | None:
    with suppress(ValueError):
        east, north = (parse_number(half.replace("−", "-")) for half in (first, second))
        if max(abs(east), abs(north)) < 1e8:
            return east, north
    return None
