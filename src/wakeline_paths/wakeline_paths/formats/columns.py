"""What the headings of a table mean, and the ways that people write degrees."""

import re
from collections.abc import Sequence

from wakeline_core.errors import InputError
from wakeline_core.table import NUMERIC, Column
from wakeline_core.units import ANGLE, LENGTH, SPEED, TIME

_LATITUDES = ("lat", "latitude", "latitud", "latitudine", "lattitude")
_LONGITUDES = ("lon", "long", "lng", "longitude", "longitud", "longitudine", "longtitude")
_MEANINGS = {
    "lat": ((*_LATITUDES, "breite", "breitengrad"), ANGLE),
    "lon": ((*_LONGITUDES, "länge", "längengrad"), ANGLE),
    "east": (("east", "easting", "eastings", "x", "e"), LENGTH),
    "north": (("north", "northing", "northings", "y", "n"), LENGTH),
    "speed": (("speed", "velocity"), SPEED),
    "hold": (("hold", "wait", "dwell", "loiter"), TIME),
    "depth": (("depth",), LENGTH),
}
_HARMLESS = {"decimal", "dec", "wgs", "wgs84", "84", "gps", "in", "time", "local", "dms", "ddm"}
# With any other word, as in "wind speed" or "loiter radius", a column is about something else.
_QUALIFIERS = {"target", "desired", "planned", "commanded", "cmd", "ref", "set", "max", "cruise"}
_QUALIFIERS |= {"boat", "vehicle", "over", "ground", "surge", "forward", "linear"}
_QUALIFIERS |= {"leg", "wp", "waypoint", "duration"}
_COMPASS = {"east", "easting", "north", "northing"}
_FUSED = re.compile(r"(?<![a-z])(gps)?(lat|lon|lng|long|latitude|longitude)(deg|dd|e7|\d)?\b")
_ENDS = ("start|begin|from|sol", "end|stop|finish|to|eol"), ("1", "2"), ("0", "1")
"""How the headings of a line's two ends differ."""
_CODE = re.compile(r"[(\[]?\s?EPSG\W{0,2}\d{4,6}[)\]]?", re.I)
_EARLY_MINUTE_SIGN = re.compile(r"['′’][.,·](?=\d)")
"""Charts put it before the decimals: 38°45'.5N."""
_NUMBER = r"(\d{1,3}(?:[.,]\d+)?)"
_DEGREES = re.compile(
    rf"([NSEW]?) ?([-+−]?){_NUMBER}(?:(?:[°ºD:-] ?| ){_NUMBER}(?:(?:['′’:-] ?| ){_NUMBER})?)?"
    r" ?[°º'′’\"″”]{0,2} ?([NSEW]?)"
)


def find_columns(header: Sequence[str], place: str) -> dict[str, Column]:
    """The columns by meaning; none unless two of them give a position.

    With a `place`, a header that could be read in two ways is refused.
    """
    header = [_CODE.sub("", name[:200]) for name in header]
    words = [_words(name) for name in header]
    ranked = {key: _candidates(words, key) for key in _MEANINGS}
    for pair, other in (("lat", "lon"), ("east", "north")), (("east", "north"), ("lat", "lon")):
        if all(ranked[key] for key in pair) and len({ranked[key][0][1] for key in pair}) == 2:
            keys = [key for key in ranked if ranked[key] and key not in other]
            return {key: _column(header, key, ranked[key], place) for key in keys}
    return {}


def line_ends(header: Sequence[str]) -> tuple[list[str], list[str]] | None:
    """For a table with a line in each row: its header as if it had only starts, and only ends."""
    spaced = [re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:80]) for name in header]
    for pair in _ENDS:
        marked = [_only_with(mark, spaced) for mark in pair]
        first, second = (find_columns(each, "") for each in marked)
        if (
            first
            and first.keys() == second.keys()
            and not set(first.values()) & set(second.values())
        ):
            return marked[0], marked[1]
    return None


def _only_with(mark: str, header: list[str]) -> list[str]:
    """The headings that have the mark, without it. The others are left empty."""
    alike = r"\d" if mark.isdigit() else "[a-z]"
    own = re.compile(rf"(?<!{alike})({mark})(?!{alike})", re.I)
    return [own.sub(" ", name).strip(" _") if own.search(name) else "" for name in header]


def part_of_an_angle(name: str, key: str) -> str:
    """Whether a heading such as `lat min` or `sec` is that key's "minutes" or "seconds"."""
    words = set(_words(name)) - {*_MEANINGS[key][0], "decimal", "dec"}
    for part, names in ("minutes", "m min mins minute"), ("seconds", "s sec secs second"):
        if len(words) == 1 and words <= {part, *names.split()}:
            return part
    return ""


def _words(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|(?<=Lat|Lon|GPS)(?=[A-Z])", " ", name[:80])
    joined = re.sub(r"(?<![a-z])(k?m|cm)[/_ ](s|h)(?![a-z])", r"\1\2", spaced.lower())
    return re.findall(r"[^\W_]+", " ".join(filter(None, _FUSED.split(joined))).replace("s-1", "s"))


def _candidates(words: list[list[str]], key: str) -> list[tuple[int, int]]:
    """How many further words each fitting heading has, and its index; the plainest first."""
    names, units = _MEANINGS[key]
    found = []
    for index, each in enumerate(words):
        own = [word for word in each if word in names]
        further = [w for w in each if w not in names and w not in units and w not in _HARMLESS]
        weak = own in (["e"], ["n"])
        if key in ("speed", "hold") and not _QUALIFIERS.issuperset(further):
            continue
        if own in (["x"], ["y"]) and _COMPASS & set(further):
            continue  # "x_north" is north.
        if own and len(further) <= (0 if weak else 3):
            found.append((len(further) + 4 * weak, index))
    return sorted(found)


def _column(header: Sequence[str], key: str, ranked: list[tuple[int, int]], place: str) -> Column:
    (rank, index), units = ranked[0], _MEANINGS[key][1]
    name, words = header[index], _words(header[index])
    unit = next((word for word in words if word in units), None)
    if place and key != "depth":
        minutes = (i for _, i in ranked if {"min", "minutes"} & set(_words(header[i])))
        rivals = [i for r, i in ranked[1:] if r == rank] + list(minutes if units is ANGLE else ())
        if rivals:
            raise InputError(
                f"{place}: both {name[:40]!r} and {header[rivals[0]][:40]!r} could give {key}; "
                "keep it in one column, and rename the other"
            )
        bracket = re.search(r"[(\[]([^)\]]*)", name[:80])
        unknown = set(_words(bracket[1])) - {*_COMPASS, "x", "y"} if bracket else None
        if unit is None and units is not ANGLE and (unknown or "miles" in words):
            raise InputError(
                f"{place}: the unit of {name[:40]!r} is unknown; use one of {', '.join(units)}"
            )
        if "ned" in words and {"x", "y"} & set(words) and not _COMPASS & set(words):
            raise InputError(
                f"{place}: x is east here, but north in NED; name the columns 'north' and 'east'"
            )
    west = key == "lon" and ("west" in words or "w" in words) and not {"e", "east"} & set(words)
    south = key == "lat" and ("south" in words or "s" in words) and not {"n", "north"} & set(words)
    if place and (west or south) and not {"d", "m"} <= set(words):
        raise InputError(
            f"{place}: the sign of {name[:40]!r} is not clear; "
            f"name it '{key}', with south and west negative"
        )
    return Column(index, units[unit] if unit else 1.0, unit is not None)


def is_coordinate(cell: str) -> bool:
    return bool(NUMERIC.fullmatch(cell)) or parse_degrees(cell) is not None


def parse_degrees(text: str, letters: str = "NSEW") -> float | None:
    """Read 38° 45.5' N, N38 45 30, -9:07:24 or 9.12W. None if it is not of that kind."""
    text = _EARLY_MINUTE_SIGN.sub(".", text[:60].translate(str.maketrans("˚´‘“", "°''\"")))
    match = _DEGREES.fullmatch(" ".join(text.upper().split()))
    if match is None:
        return None
    before, sign, *given, after = match.groups()
    parts = [float(part.replace(",", ".")) for part in given if part]
    letter, negative = before + after, sign in ("-", "−")
    if (
        len(letter) + negative > 1
        or letter not in letters
        or any(part >= 60 for part in parts[1:])
        or not all(part.is_integer() for part in parts[:-1])
    ):
        return None
    value = sum(part / 60**power for power, part in enumerate(parts))
    return -value if negative or letter in ("S", "W") else float(value)
