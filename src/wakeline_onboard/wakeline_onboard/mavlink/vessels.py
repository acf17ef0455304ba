"""The ships that an autopilot's own AIS receiver hears.

MAVLink gives their speed in cm/s, but some releases of ArduPilot fill that field with AIS's own
tenths of a knot, which is five times less. So the unit is found from how far the ships move. Until
then a moving ship has no velocity, and the tracker works one out from its positions.
"""

from math import sqrt
from typing import Any, NamedTuple

from pymavlink.dialects.v20 import ardupilotmega as mav

from wakeline_core.ais import KNOT, LYING, MOST_SHIPS, Hull, Report
from wakeline_core.geodesy import geodesic_length
from wakeline_onboard.mavlink.navigation import place_of

_CM_S, _DECIKNOT = 0.01, KNOT / 10
_STILL = 4
"""A speed of less than this is next to none in either unit."""


class _Fix(NamedTuple):
    time: float
    place: tuple[float, float]


class Vessels:
    def __init__(self) -> None:
        self._ships: dict[int, tuple[_Fix, _Fix]] = {}
        """Each one's last position, and the one at the start of its baseline."""
        self._votes = 0
        """Above zero for cm/s, and below it for tenths of a knot."""

    def hear(self, vessel: Any, now: float) -> Report | None:
        """From an AIS_VESSEL. None if it has no position, or only repeats the last report."""
        if not (place := place_of(vessel.lat, vessel.lon)):
            return None
        fix, known = _Fix(now - vessel.tslc, place), self._ships.get(vessel.MMSI)
        flags = vessel.flags
        if known and known[0].place == fix.place and fix.time - known[0].time < 2:
            return None
        told = vessel.velocity if flags & mav.AIS_FLAGS_VALID_VELOCITY else None
        self._ships[vessel.MMSI] = fix, self._compare(known[1], fix, told) if known else fix
        if len(self._ships) > MOST_SHIPS:
            del self._ships[next(iter(self._ships))]
        speed = None
        if told is not None and (self._votes or told < _STILL):
            speed = told * (_DECIKNOT if self._votes < 0 else _CM_S)
        sides = ("bow", "stern", "port", "starboard")
        hull = Hull(*(min(getattr(vessel, f"dimension_{side}"), 511) for side in sides))
        return Report(
            vessel.MMSI,
            *place,
            speed,
            vessel.COG / 100 if flags & mav.AIS_FLAGS_VALID_COG and vessel.COG < 36_000 else None,
            vessel.heading / 100 if vessel.heading < 36_000 else None,
            hull if flags & mav.AIS_FLAGS_VALID_DIMENSIONS else Hull(),
            vessel.name.rstrip("@ ") if flags & mav.AIS_FLAGS_VALID_NAME else "",
            bool(flags & mav.AIS_FLAGS_POSITION_ACCURACY),
            float(vessel.tslc),
            lying=LYING.get(vessel.navigational_status, ""),
        )

    def _compare(self, start: _Fix, fix: _Fix, told: int | None) -> _Fix:
        """Vote on the unit, once a ship has made 25 m in 5 to 120 s. Returns the next start."""
        seconds = fix.time - start.time
        if told is None or told < _STILL or seconds > 120:
            return fix
        if seconds < 5 or (metres := geodesic_length([start.place, fix.place])) < 25:
            return start
        self._votes += 1 if metres / seconds < told * sqrt(_CM_S * _DECIKNOT) else -1
        return fix
