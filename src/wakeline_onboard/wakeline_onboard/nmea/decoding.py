"""From a sentence to readings. pynmeagps checks and splits it; the meaning of its fields is here.

An empty field gives no reading. A field that no instrument could have meant raises Damaged.
"""

from cmath import rect
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import date, datetime, time, timedelta, timezone
from functools import partial
from math import nan, radians
from typing import Any

from pynmeagps import VALCKSUM, VALNONE, NMEAReader, exceptions

from wakeline_core.ais import KNOT
from wakeline_core.fix_quality import FixQuality
from wakeline_core.geometry import from_compass
from wakeline_onboard.nmea.framing import Sentence
from wakeline_onboard.nmea.readings import (
    Accuracy,
    Course,
    Date,
    Depth,
    Heading,
    Position,
    Reading,
    TurnRate,
    Variation,
    WaterSpeed,
)

_FASTEST, _DEEPEST = 100.0, 12_000.0
_GPS_ERA = timedelta(weeks=1024)
"""GPS counts weeks in ten bits, so an old receiver gives a date that is this much too early."""
_WRITTEN = date(2027, 1, 1)

_QUALITY_BY_NUMBER = {
    1: FixQuality.SINGLE,
    2: FixQuality.DIFFERENTIAL,
    3: FixQuality.SINGLE,
    4: FixQuality.RTK_FIXED,
    5: FixQuality.RTK_FLOAT,
    9: FixQuality.DIFFERENTIAL,  # NovAtel's mark for SBAS.
}
_QUALITY_BY_MODE = {
    "R": FixQuality.RTK_FIXED,
    "F": FixQuality.RTK_FLOAT,
    "D": FixQuality.DIFFERENTIAL,
    "P": FixQuality.SINGLE,
    "A": FixQuality.SINGLE,
}
"""The best first. Any other mode is no fix: none, or one that is reckoned, typed or simulated."""


class Damaged(Exception):
    """A wrong checksum, or a field that cannot be right."""


def decode(sentence: Sentence) -> list[Reading]:
    """The sentence's type must be one of `DECODERS`."""
    data, check = sentence.data, VALCKSUM
    if not sentence.has_checksum:
        data, check = data + b"*00", VALNONE
    try:
        message = NMEAReader.parse(data, validate=check)
    except (exceptions.NMEAParseError, exceptions.NMEATypeError) as error:
        raise Damaged(str(error)) from None
    return list(DECODERS[sentence.address[2:]](message))


def _text(message: Any, name: str) -> Any:
    """Older instruments end a sentence early."""
    return getattr(message, name, "")


def _number(message: Any, name: str, least: float, most: float, unit: float = 1.0) -> float | None:
    if (value := _text(message, name)) == "":
        return None
    if not least <= value * unit <= most:
        raise Damaged(f"{name} is {value}")
    return float(value * unit)


def _speed(message: Any, in_knots: str, in_km_h: str, least: float) -> float | None:
    knots = _number(message, in_knots, least, _FASTEST, KNOT)
    km_h = _number(message, in_km_h, least, _FASTEST, 1 / 3.6)
    return km_h if knots is None else knots


def _easterly(message: Any, name: str) -> float | None:
    value, side = _number(message, name, -180, 180), _text(message, f"{name}EW")
    if value is None or side not in ("E", "W"):
        return None
    return -abs(value) if side == "W" else value


def _time_of_day(message: Any) -> float | None:
    if not isinstance(at := _text(message, "time"), time):
        return None
    return at.hour * 3600 + at.minute * 60 + at.second + at.microsecond / 1e6


def _by_mode(message: Any) -> FixQuality:
    """GNS has a letter for each constellation. Before version 2.3 there was no mode."""
    modes = _text(message, "posMode") or "A"
    return next((q for mode, q in _QUALITY_BY_MODE.items() if mode in modes), FixQuality.NONE)


def _by_status(message: Any) -> FixQuality:
    return _by_mode(message) if _text(message, "status") == "A" else FixQuality.NONE


def _position(message: Any, quality: FixQuality, first_field: int) -> Position:
    lat, lon = _number(message, "lat", -90, 90), _number(message, "lon", -180, 180)
    if quality is FixQuality.NONE or lat is None or lon is None:
        return Position(FixQuality.NONE, nan, nan, _time_of_day(message))
    if _text(message, "NS") not in ("N", "S") or _text(message, "EW") not in ("E", "W"):
        raise Damaged("the hemisphere is missing")
    for text in message.payload[first_field], message.payload[first_field + 2]:
        if not 0 <= float(text[text.index(".") - 2 :]) <= 60:
            raise Damaged(f"{text} is not degrees and minutes")
    altitude, geoid = _number(message, "alt", -1e5, 1e5), _number(message, "sep", -1e3, 1e3)
    return Position(
        quality,
        lat,
        lon,
        _time_of_day(message),
        height=None if altitude is None or geoid is None else altitude + geoid,
        satellites=_text(message, "numSV") or None,
        dilution=_number(message, "HDOP", 0, 1e4) or None,
    )


def _course(message: Any, speed: float | None, name: str) -> Iterator[Course]:
    bearing = _number(message, name, 0, 360)
    if speed is not None and bearing is not None:
        yield Course(rect(speed, from_compass(bearing)), _time_of_day(message))
    elif speed is not None and speed < 0.15:  # About there, receivers leave the course empty.
        yield Course(0j, _time_of_day(message))


def _date(message: Any, day: Any) -> Iterator[Date]:
    if isinstance(day, date) and isinstance(at := _text(message, "time"), time):
        # A boat's computer may have no clock of its own, or one that is years behind.
        latest = max(date.today(), _WRITTEN) + timedelta(days=3 * 365)
        behind = max((latest - day) // _GPS_ERA, 0) * _GPS_ERA
        yield Date(datetime.combine(day + behind, at, timezone.utc), behind.days // 7)


def _heading(message: Any, name: str, magnetic: bool, deviation: float = 0.0) -> Iterator[Heading]:
    if (degrees := _number(message, name, 0, 360)) is not None:
        yield Heading((degrees + deviation) % 360, magnetic)


def _gga(message: Any) -> Iterator[Reading]:
    yield _position(message, _QUALITY_BY_NUMBER.get(_text(message, "quality"), FixQuality.NONE), 1)


def _gns(message: Any) -> Iterator[Reading]:
    yield _position(message, _by_mode(message) if _text(message, "posMode") else FixQuality.NONE, 1)


def _rmc(message: Any) -> Iterator[Reading]:
    position = _position(message, _by_status(message), 2)
    if position.quality is not FixQuality.NONE:
        yield from _date(message, _text(message, "date"))
        # Receivers that have no model of the Earth's field write zero.
        if variation := _easterly(message, "mv"):
            yield Variation(variation)
        yield from _course(message, _number(message, "spd", 0, _FASTEST, KNOT), "cog")
    yield position


def _gll(message: Any) -> Iterator[Reading]:
    # Before version 2.0 there was no status, and a receiver without a fix left the fields empty.
    yield _position(message, (_by_status if _text(message, "status") else _by_mode)(message), 0)


def _vtg(message: Any) -> Iterator[Reading]:
    # The oldest form has four bare numbers, which would be read in the wrong places.
    if _text(message, "cogtUnit") in ("T", "") and _by_mode(message) is not FixQuality.NONE:
        yield from _course(message, _speed(message, "sogn", "sogk", 0), "cogt")


def _gst(message: Any) -> Iterator[Reading]:
    north, east = _number(message, "stdLat", 0, 1e8), _number(message, "stdLong", 0, 1e8)
    if north and east:
        yield Accuracy(max(north, east))


def _zda(message: Any) -> Iterator[Reading]:
    day, month, year = (_text(message, name) for name in ("day", "month", "year"))
    with suppress(TypeError, ValueError, OverflowError):  # It has no date yet.
        yield from _date(message, date(year + 2000 if year < 100 else year, month, day))


def _ths(message: Any) -> Iterator[Reading]:
    if _text(message, "mi") == "A":
        yield from _heading(message, "headt", False)


def _hdg(message: Any) -> Iterator[Reading]:
    if variation := _easterly(message, "variation"):
        yield Variation(variation)
    yield from _heading(message, "headingM", True, _easterly(message, "deviation") or 0.0)


def _rot(message: Any) -> Iterator[Reading]:
    to_starboard = _number(message, "rot", -360, 360, 1 / 60)  # It comes in degrees a minute.
    if to_starboard is not None and _text(message, "valid") == "A":
        yield TurnRate(-radians(to_starboard))


def _vbw(message: Any) -> Iterator[Reading]:
    if _text(message, "waterspdstatus") == "A":
        surge = _number(message, "longwaterspd", -_FASTEST, _FASTEST, KNOT)
        to_port = _number(message, "transwaterspd", -_FASTEST, _FASTEST, -KNOT)
        if surge is not None:
            yield WaterSpeed(surge, to_port)


def _vhw(message: Any) -> Iterator[Reading]:
    if (surge := _speed(message, "spdN", "spdK", -_FASTEST)) is not None:
        yield WaterSpeed(surge)


def _dpt(message: Any) -> Iterator[Reading]:
    if metres := _number(message, "depth", 0, _DEEPEST):  # Zero is a sounder without a bottom.
        yield Depth(metres)


def _dbt(message: Any) -> Iterator[Reading]:
    units = {"depthm": 1.0, "depthf": 0.3048, "depthfath": 1.8288}  # Metres, feet and fathoms.
    depths = (_number(message, name, 0, _DEEPEST, unit) for name, unit in units.items())
    if metres := next(filter(None, depths), None):
        yield Depth(metres)


DECODERS: dict[str, Callable[[Any], Iterator[Reading]]] = {
    **{"GGA": _gga, "GNS": _gns, "RMC": _rmc, "GLL": _gll, "VTG": _vtg, "GST": _gst, "ZDA": _zda},
    **{"THS": _ths, "HDT": partial(_heading, name="headingT", magnetic=False), "HDG": _hdg},
    **{"HDM": partial(_heading, name="headingM", magnetic=True), "ROT": _rot},
    **{"VBW": _vbw, "VHW": _vhw, "DPT": _dpt, "DBT": _dbt},
}
"""By type. Of two that give the same quantity, the earlier is preferred."""
