"""Where the boat would go if there were no traffic, and what avoidance needs of a behaviour."""

from cmath import rect
from math import inf
from typing import NamedTuple, Protocol

import numpy as np

from wakeline_core.signals import VehicleState
from wakeline_following.traffic.hazards import Array
from wakeline_paths.geometry.path import Path
from wakeline_paths.geometry.shapes import Point
from wakeline_paths.planning.way import WayPlanner
from wakeline_paths.route import Route


class Outlook(NamedTuple):
    """Samples of the way ahead. A station is a single one."""

    times: Array
    places: Array
    directions: Array
    """Unit vectors; zero where the boat is to stop."""
    progress: Array
    """Along the route. It counts on past the end of a lap, and back along an approach."""
    stays: float = 0.0
    """Seconds for which the boat is then taken to lie at the last sample."""
    surveying: bool = False


class Errand(Protocol):
    """A behaviour that avoidance can take over from, and hand back to."""

    @property
    def cruise(self) -> float:
        """Its usual speed; zero if it keeps station."""

    @property
    def surveying(self) -> bool:
        """Whether what it leaves out of its route is a loss."""

    def outlook(self, step: float, count: int) -> Outlook:
        """At most `count` samples, `step` metres apart."""

    def pass_by(self, state: VehicleState, most: float, dt: float) -> None:
        """Keep its progress abreast of the boat, up to `most`, while another steers."""

    def take_up(self, progress: float, beyond: float = 0.0) -> None:
        """Steer again, from that progress and as much of `beyond` as its leg has left."""

    def keep_to(self, planner: WayPlanner | None) -> None:
        """Keep station inside this fence, which has hulls in it; or inside its own again."""


def at_station(place: Point) -> Outlook:
    return Outlook(np.zeros(1), np.array([complex(*place)]), np.zeros(1, complex), np.zeros(1), inf)


class Position(NamedTuple):
    """How far a route has been followed."""

    route: Route
    leg: int
    progress: float
    time: float
    approach: Path | None
    approached: float
    """The progress along the approach."""
    laps_on: bool


_LINGER = 10.0
"""Seconds. What comes later to the end of a route is met by keeping station."""


def along_route(at: Position, cruise: float, step: float, count: int) -> Outlook:
    """It ends at the next hold, since avoidance may cut a corner but never skips a hold."""
    route, rows, time, leg = at.route, [], 0.0, at.leg
    if at.approach:
        for s in np.arange(at.approached, at.approach.end, step)[:count].tolist():
            east, north, angle, _ = at.approach.at(s)
            behind = at.approach.end - s
            rows.append((time, complex(east, north), rect(1.0, angle), at.progress - behind))
            time += min(step, behind) / cruise
    progress, lapped, stays = at.progress, 0.0, 0.0
    while len(rows) < count and not stays:
        path, sections = route.legs[leg]
        east, north, angle, _ = path.at(progress)
        at_end, last = progress >= path.end, leg + 1 == len(route.legs)
        if at_end and (sections[-1].hold or (last and not at.laps_on)):
            stays = _LINGER
        direction = 0j if stays or (at_end and sections[-1].stop) else rect(1.0, angle)
        rows.append((time, complex(east, north), direction, progress + lapped))
        if at_end and last and route.loop_start is not None:
            lapped, progress = lapped + progress - route.loop_start, route.loop_start
            leg = route.leg_at(progress)
        elif at_end and not last:
            leg += 1
        onward = min(progress + step, route.legs[leg].path.end)
        speed = route.speed_at((progress + onward) / 2, at.time + time)
        time, progress = time + (onward - progress) / max(speed, 1e-2), onward
    times, places, directions, marks = map(np.array, zip(*rows, strict=True))
    return Outlook(times, places, directions, marks, stays, bool(route.lines))
