"""Random harbours for a boat of some size. It is launched at the origin in all."""

from cmath import phase, rect
from math import pi, radians, tau
from random import Random
from typing import NamedTuple

from wakeline_core.geometry import to_compass
from wakeline_core.parameters import Setting
from wakeline_core.vehicle_file import load_vehicle
from wakeline_core.windage import windage_of
from wakeline_studies.harbours.judge import WIDER, Moored, outline
from wakeline_studies.judging import Case

VEHICLES = ("otter", "catamaran", "blueboat", "rudder_boat", "wamv")
KINDS = ("marina", "moorings", "ship")


class Launch(NamedTuple):
    """What the crew knows of its boat."""

    beam: float
    turning_radius: float


class Harbour(NamedTuple):
    """Places are east + north j, and angles are anticlockwise from east."""

    ships: list[Moored]
    heading: float
    waypoints: list[complex]
    fence: list[complex]

    def turned(self, angle: float, mirrored: bool) -> "Harbour":
        def moved(at: complex) -> complex:
            return (at.conjugate() if mirrored else at) * rect(1.0, angle)

        def swung(heading: float) -> float:
            return phase(moved(rect(1.0, heading)))

        ships = [s._replace(place=moved(s.place), heading=swung(s.heading)) for s in self.ships]
        places = ([*map(moved, each)] for each in (self.waypoints, self.fence))
        return Harbour(ships, swung(self.heading), *places)


def random_case(seed: int, vehicle: str = "", weather: str = "ordinary") -> Case:
    """Seeds take the kinds in turn, and the vehicles unless one is named. Odd ones come home."""
    name, kind = vehicle or VEHICLES[seed % len(VEHICLES)], KINDS[seed % len(KINDS)]
    boat, chance = load_vehicle(name), Random(f"harbour {seed}")
    make = {"marina": _marina, "moorings": _moorings, "ship": _beside_a_ship}[kind]
    harbour = make(chance, Launch(windage_of(boat).beam, boat.turning_radius))
    harbour = harbour.turned(chance.uniform(0.0, tau), chance.random() < 0.5)
    waypoints, fence = ([[at.real, at.imag] for at in each] for each in harbour[2:])
    mission = {"format_version": 2, "speed": 1.2, "waypoints": [[0, 0], *waypoints]}
    mission |= {"fence": [{"keep_in": {"polygon": fence}}]} if fence else {}
    settings: dict[str, Setting] = {
        "sim.seed": seed,
        "sim.weather": weather,
        "sim.weather_from_deg": Random(f"weather {seed}").uniform(0.0, 360.0),
        "sim.start_heading_deg": to_compass(harbour.heading),
    }
    ships = [(at.real, at.imag, to_compass(bow), 0, *size) for at, bow, *size in harbour.ships]
    title, returns = f"seed {seed}, {name}, {kind}", {"returns": seed % 2 == 1}
    return Case(title, name, mission, settings, ships, particulars=returns)


def _berths(
    chance: Random, start: complex, along: complex, side: complex, run: float
) -> list[Moored]:
    """A row of boats with their bows to a fairway. A few berths are empty."""
    boats, gone = [], 0.0
    while gone + (beam := chance.uniform(2.5, 4.2)) <= run:
        length, back = chance.uniform(7.0, 14.0), chance.choice((0.0, chance.uniform(0.0, 1.5)))
        place = start + along * (gone + beam / 2) + side * (back + length / 2)
        if chance.random() > 0.08:
            boats.append(Moored(place, phase(-side), length, beam))
        gone += beam + chance.uniform(0.5, 1.5)
    return boats


def _marina(chance: Random, boat: Launch) -> Harbour:
    """A fairway that runs east, and may open into another that runs north."""
    half = (boat.beam + WIDER + chance.choice((0.02, chance.uniform(0.0, 8.0)))) / 2
    astern, ahead = chance.uniform(6.0, 20.0), chance.uniform(15.0, 60.0)
    ships = _berths(chance, ahead + half * 1j, -1, 1j, ahead + astern)
    ships += _berths(chance, ahead - half * 1j, -1, -1j, ahead + astern)
    if chance.random() < 0.7:  # A pontoon closes it astern.
        ships.append(Moored(-astern - 1.5 + 0j, pi / 2, 2 * half + 30, 2.0))
    error = chance.uniform(-0.4, 0.4) * half
    waypoints = [complex(ahead + 25, error), complex(ahead + 55, chance.uniform(-30, 30))]
    if chance.random() < 0.4:
        # A boat that cannot pivot is berthed where it can make the corner.
        wide = max(2 * half, 1.5 * boat.turning_radius) + chance.uniform(0.0, 4.0)
        north, corner = chance.uniform(25.0, 45.0), ahead + wide / 2
        ships += _berths(chance, complex(ahead + wide, -half - 15), 1j, 1, north + half + 15)
        ships += _berths(chance, complex(ahead, half + 15), 1j, -1, north - half - 15)
        ships.append(Moored(complex(corner, -half - 16), 0.0, wide + 20, 2.0))
        waypoints = [complex(corner, error), complex(corner + error, north + 50)]
    if chance.random() < 0.4:  # Nobody drew the way out.
        waypoints = [waypoints[-1] + complex(chance.uniform(0, 20), chance.uniform(0, 20))]
    west, side = -astern - 3, half + 17
    basin = [complex(west, -side), complex(ahead + 100, -60), complex(ahead + 100, 130)]
    fence = [*basin, complex(ahead - 16, 130), complex(ahead - 16, side), complex(west, side)]
    aim = radians(15) if boat.turning_radius else pi
    fenced = chance.random() < 0.5 and len(waypoints) > 1
    return Harbour(ships, chance.uniform(-aim, aim), waypoints, fence if fenced else [])


def _moorings(chance: Random, boat: Launch) -> Harbour:
    """Boats that lie much the same way, and buoys, with a line drawn straight through them."""
    from shapely.geometry import LineString, Point

    spacing, heading = chance.uniform(2.0, 14.0), chance.uniform(0.0, tau)
    # The crew points a boat that cannot pivot at water in which it can turn.
    bow = rect(3 * boat.turning_radius + 1e-3, heading)
    launch = LineString([(0, 0), (bow.real, bow.imag)]).buffer((boat.beam + WIDER) / 2)
    launch = launch.union(Point(bow.real, bow.imag).buffer(1.5 * boat.turning_radius))
    middle = chance.choice((0.0, chance.uniform(20.0, 70.0)))
    ships, outlines = list[Moored](), list[object]()
    for _ in range(250):
        length = chance.choice((1.0, *[chance.uniform(6.0, 16.0)] * 3))
        place = complex(middle + chance.uniform(-45, 45), chance.uniform(-55, 55))
        ship = Moored(place, 1.0 + chance.gauss(0.0, 0.2), length, max(length / 3.2, 1.0))
        hull = outline(ship)
        fits = len(ships) < 60 and not hull.intersects(launch)
        if fits and all(hull.distance(other) > spacing for other in outlines):
            ships.append(ship)
            outlines.append(hull)
    return Harbour(ships, heading, [complex(middle + 80, chance.uniform(-20, 20))], [])


def _beside_a_ship(chance: Random, boat: Launch) -> Harbour:
    """The ship lies to the north, and the mission goes anywhere, through it too."""
    length = chance.uniform(15.0, 120.0)
    beam, off = 3 + length / 8, (boat.beam + WIDER) / 2 + chance.choice((0, chance.uniform(0, 6)))
    ship = Moored(complex(chance.uniform(-0.45, 0.45) * length, off + beam / 2), 0.0, length, beam)
    aim = pi / 2 if boat.turning_radius else pi
    goal = ship.place + rect(length / 2 + 45, chance.uniform(0.0, tau))
    return Harbour([ship], -pi / 2 + chance.uniform(-aim, aim), [goal], [])
