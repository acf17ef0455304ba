"""Standard and random encounters, scaled to a boat. It goes north from the origin in all."""

import csv
import json
from cmath import phase, rect
from collections import defaultdict
from math import degrees, radians, tau
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

from wakeline_core import files
from wakeline_core.document import parse_number
from wakeline_core.errors import InputError
from wakeline_core.geodesy import LocalFrame

ROUTE = 24.0
"""The length of the boat's line, in distances. Imazu's 12 miles then have half a mile as one."""


class Other(NamedTuple):
    """A ship at time zero: east + north j, in distances, and in the boat's speed."""

    place: complex
    velocity: complex

    @property
    def course_deg(self) -> float:
        return (90 - degrees(phase(self.velocity))) % 360


class Encounter(NamedTuple):
    name: str
    ships: tuple[Other, ...]
    seed: int = 0


def random_encounter(seed: int) -> Encounter:
    """One to four ships of up to twice the boat's speed, each of which would pass too close."""
    chance, ships = Random(seed), list[Other]()
    while len(ships) <= seed % 4:
        velocity = rect(chance.uniform(0.0, 2.0), chance.uniform(0.0, tau))
        time, closing = ROUTE * chance.uniform(0.35, 0.65), velocity - 1j
        miss = chance.uniform(-0.9, 0.9) * 1j * closing / abs(closing)
        if abs(place := miss - closing * time) >= 2:  # None starts upon the boat.
            ships.append(Other(place, velocity))
    return Encounter(f"seed {seed}", tuple(ships), seed)


def read_situations(name: str) -> list[Encounter]:
    """A table of the Imazu problems, or traffic situations in DNV's JSON: one, or a folder."""
    path = Path(name).expanduser()
    found: list[Encounter] = []
    for file in sorted(path.glob("*.json")) if path.is_dir() else [path]:
        text = files.read(file).text()
        try:
            is_json = text.lstrip().startswith("{")
            found += [_from_dnv(file.stem, json.loads(text))] if is_json else _from_table(text)
        except (LookupError, TypeError, AttributeError, ValueError, ArithmeticError) as error:
            cause = f"it has no {error}" if isinstance(error, KeyError) else error
            raise InputError(
                f"{file}: neither a table of Imazu problems nor a DNV traffic situation ({cause})"
            ) from None
    if not found:
        raise InputError(f"{name}: there are no situations in it; give a .csv or .json file")
    return [each._replace(name=files.plain(each.name), seed=n) for n, each in enumerate(found)]


def _from_table(text: str) -> list[Encounter]:
    """Each case has a row `own`, whose ship is half its route from the origin."""
    cases: dict[str, dict[str, Other]] = defaultdict(dict)
    for row in csv.DictReader(text.splitlines()):
        east, north, course, speed = (
            parse_number(row[key]) for key in ("east_nm", "north_nm", "course_deg", "speed_ratio")
        )
        cases[row["case"]][row["ship"]] = Other(
            complex(east, north), rect(speed, radians(90 - course))
        )
    found = []
    for case, ships in cases.items():
        own = ships.pop("own")
        found.append(_scaled(f"case {case}", own, 2 * abs(own.place), list(ships.values())))
    return found


def _from_dnv(name: str, situation: dict[str, Any]) -> Encounter:
    """Each ship holds the course and speed of its first leg."""
    start = situation["ownShip"]["waypoints"][0]["position"]
    frame = LocalFrame(start["lat"], start["lon"])

    def first_leg(ship: dict[str, Any]) -> tuple[Other, float]:
        ends = [point["position"] for point in ship["waypoints"][:2]]
        here, there = (complex(*frame.to_local(end["lat"], end["lon"])) for end in ends)
        velocity = rect(ship["waypoints"][0]["leg"]["sog"], phase(there - here))
        return Other(here, velocity), abs(there - here)

    own, length = first_leg(situation["ownShip"])
    return _scaled(name, own, length, [first_leg(ship)[0] for ship in situation["targetShips"]])


def _scaled(name: str, own: Other, length: float, ships: list[Other]) -> Encounter:
    per_speed = 1j / own.velocity
    per_length = per_speed / abs(per_speed) * ROUTE / length
    scaled = (Other((s.place - own.place) * per_length, s.velocity * per_speed) for s in ships)
    return Encounter(name, tuple(scaled))
