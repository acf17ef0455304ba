"""Where instruments are to be heard, as the user writes it."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from wakeline_core.errors import InputError

_FORMS = "/dev/ttyUSB0[:BAUD], tcp:HOST:PORT, udp:[HOST:]PORT or gpsd[:HOST[:PORT]]"
_HOST = r"(?P<place>[\w-]{1,63}(?:\.[\w-]{1,63})*|\[[\w:.%]+\])"
_NUMBER = r"(?P<number>\d{1,9})"
_PATTERNS = {
    "serial": rf"(?:serial:(?://)?)?(?P<place>/\S+?)(?:[:,]{_NUMBER})?",
    "tcp": rf"tcp:(?://)?{_HOST}:{_NUMBER}",
    "udp": rf"udp(?:in)?:(?://)?(?:{_HOST}?:)?{_NUMBER}",
    "gpsd": rf"gpsd(?::(?://)?(?!\d+$){_HOST})?(?::{_NUMBER})?",
}
_DEFAULTS = {"udp": ("0.0.0.0", 0), "gpsd": ("localhost", 2947)}


class Address(NamedTuple):
    text: str
    kind: str
    place: str
    """A device or a host."""
    number: int
    """A port, or a baud rate, which is zero where it is to be found by trial."""


def parse_address(text: str) -> Address:
    for kind, pattern in _PATTERNS.items():
        if match := re.fullmatch(pattern, text[:300].strip(), re.ASCII | re.IGNORECASE):
            place, number = _DEFAULTS.get(kind, ("", 0))
            place, number = match["place"] or place, int(match["number"] or number)
            what, most = ("baud rate", 4_000_000) if kind == "serial" else ("port", 65_535)
            if match["number"] and not 0 < number <= most:
                raise InputError(f"nmea {text}: the {what} must be from 1 to {most}")
            return Address(match[0], kind, place.strip("[]"), number)
    raise InputError(f"nmea: {text[:80]!r} is no address; write {_FORMS}")


def parse_addresses(texts: Iterable[str]) -> list[Address]:
    found: dict[object, Address] = {}
    for address in map(parse_address, texts):
        key = address.place if address.kind == "serial" else address[1:]
        if key in found:
            raise InputError(f"nmea {address.text}: it is given twice")
        found[key] = address
    return list(found.values())
