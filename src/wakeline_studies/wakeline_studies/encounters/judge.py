"""Judges an encounter from the true tracks alone. It imports nothing of Wakeline's.

The boat's route runs north from the origin. Bearings are compass degrees, as in the COLREGs.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

_ABAFT, _EDGE = 112.5, 5.0
"""Where overtaking begins by rule 13, and the doubt to each side of that."""
_GETTING_UNDER_WAY, _STEADY = 30.0, 5.0
"""Seconds that it may take to reach its speed from rest, and over which that is measured."""


class Track(NamedTuple):
    time: NDArray[Any]
    east: NDArray[Any]
    north: NDArray[Any]


class Ship(NamedTuple):
    """At time zero. It holds its course and speed."""

    east: float
    north: float
    course_deg: float
    speed: float

    def at(self, time: NDArray[Any]) -> Track:
        run, course = self.speed * time, np.radians(self.course_deg)
        return Track(time, self.east + run * np.sin(course), self.north + run * np.cos(course))


class Verdict(NamedTuple):
    closest: float
    """In distances."""
    duration: float
    """Over the planned one."""
    situation: str
    """Of an encounter with one ship."""
    findings: list[str]


def judge(
    boat: Track, ships: Sequence[Ship], length: float, speed: float, distance: float
) -> Verdict:
    closest = min(_ranges(boat, ship).min() for ship in ships) / distance
    duration, findings = boat.time[-1] * speed / length, []
    if closest < 0.9:
        findings.append(f"too close: {closest:.2f} of the distance")
    if np.hypot(boat.east[-1], boat.north[-1] - length) > 3.0:
        findings.append("not completed: it did not reach the end")
    elif duration > 1.6:
        findings.append(f"too slow: {duration:.2f} times the plan")
    situations = _situations(ships[0], speed) if len(ships) == 1 else [""]
    wrongs = [_wrong(each, boat, ships[0], speed, distance) for each in situations]
    if all(wrongs):
        findings.append(wrongs[0])
    return Verdict(float(closest), float(duration), situations[0], findings)


def _ranges(boat: Track, ship: Ship) -> NDArray[Any]:
    other = ship.at(boat.time)
    return np.asarray(np.hypot(boat.east - other.east, boat.north - other.north))


def _signed(angle: float) -> float:
    return (angle + 180) % 360 - 180


def _situations(ship: Ship, speed: float) -> list[str]:
    """What it is at time zero. On the edge of a sector, its neighbour will do too."""
    if ship.speed < 0.2 * speed:  # So slow a ship may be passed on either side.
        return ["still"]
    bearing = np.degrees(np.arctan2(ship.east, ship.north))
    from_her_bow = abs(_signed(bearing + 180 - ship.course_deg))
    from_reciprocal = abs(_signed(ship.course_deg - 180))
    found = ["give way" if _signed(ship.course_deg) < 0 else "stand on"]
    sectors = (
        ("head-on", from_reciprocal <= 12, from_reciprocal <= 22.5),
        ("overtaking", from_her_bow > _ABAFT + _EDGE, from_her_bow > _ABAFT - _EDGE),
        ("overtaken", abs(bearing) > _ABAFT + _EDGE, abs(bearing) > _ABAFT - _EDGE),
    )
    for name, surely, perhaps in sectors:
        if surely:
            return [name]
        found += [name] if perhaps else []
    return found


def _wrong(situation: str, boat: Track, ship: Ship, speed: float, distance: float) -> str:
    other, course = ship.at(boat.time), np.radians(ship.course_deg)
    east, north = boat.east - other.east, boat.north - other.north
    ahead = east * np.sin(course) + north * np.cos(course)
    starboard = east * np.cos(course) - north * np.sin(course)
    nearest = int(_ranges(boat, ship).argmin())
    aside = boat.east[:nearest][np.abs(boat.east[:nearest]) > distance / 2]
    if situation in ("head-on", "give way", "stand on") and aside.size and aside[0] < 0:
        return f"wrong side: it went to port ({situation})"
    if situation == "head-on" and starboard[nearest] > 0:
        return "wrong side: it passed starboard to starboard"
    crossings = np.flatnonzero(np.diff(np.sign(starboard)))
    if situation == "give way" and (ahead[crossings] > 0).any():
        return "wrong side: it crossed ahead of a ship that it should give way to"
    if situation in ("stand on", "overtaken"):
        planned = Track(boat.time, 0 * boat.time, speed * boat.time)
        upon = boat.time[_ranges(planned, ship) < 2 * distance]
        # It must keep its line until four distances' run before the risk is upon it.
        early = boat.time < (upon[0] if upon.size else np.inf) - 4 * distance / speed
        # It starts from rest, so the speed that it has to keep is the one that it then reaches.
        run = np.interp(boat.time + _STEADY, boat.time, boat.north) - boat.north
        under_way = np.argmax((run > 0.95 * speed * _STEADY) & (boat.time <= _GETTING_UNDER_WAY))
        lost = planned.north - boat.north
        lost = np.where(boat.time < boat.time[under_way], 0.0, lost - lost[under_way])
        astray = np.hypot(boat.east, lost) > distance / 2
        if (early & astray).any():
            return "did not stand on: it left its line or its speed early"
    return ""
