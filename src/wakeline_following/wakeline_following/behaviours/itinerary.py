"""How far one route has been followed, and what lies ahead on it."""

from cmath import rect
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from wakeline_following.helm import Helm
from wakeline_following.traffic.outlook import Outlook
from wakeline_paths.geometry.path import Path
from wakeline_paths.geometry.shapes import Point
from wakeline_paths.route import Route


class Bookmark(NamedTuple):
    """How far an unfinished mission has got."""

    progress: float
    time: float
    hold_left: float | None = None
    """Of a hold that it was in; zero if it was in none, and None where that is not known."""


class Ending(Enum):
    """What comes at the end of a path."""

    RUNS_ON = auto()
    STOP = auto()
    LAST_HOLD = auto()
    LAST_STOP = auto()
    """With no hold: the mission is done on arriving."""


class Itinerary:
    def __init__(self, route: Route, helm: Helm, bookmark: Bookmark) -> None:
        self.route, self._helm = route, helm
        self.progress = bookmark.progress
        """The furthest point reached."""
        self.time = bookmark.time
        """Seconds spent following, which is the clock of profiles over time."""
        self.rest_of_hold = bookmark.hold_left or 0.0
        """Of one that was interrupted, and is taken up on arriving there again."""
        self.laps = 0
        """How often an endless mission has begun again."""
        self._enter(route.leg_at(self.progress))
        between_legs = self.leg > 0 and self.progress <= self.path.begin
        if between_legs and bookmark.hold_left != 0 and route.legs[self.leg - 1].sections[-1].hold:
            self._enter(self.leg - 1)

    def _enter(self, leg: int) -> None:
        self.leg: int = leg
        self.path: Path = self.route.legs[leg].path

    def change_to(self, route: Route, progress: float) -> None:
        self.route, self.progress = route, progress
        self._enter(route.leg_at(progress))

    @property
    def place(self) -> Point:
        """Where the route goes on from."""
        return self.path.at(self.progress)[:2]

    @property
    def hold(self) -> float:
        """Seconds to stay at the end of this leg."""
        return self.rest_of_hold or self.route.legs[self.leg].sections[-1].hold

    @property
    def cruise(self) -> float:
        """The speed of an approach: the route's, looking past a stop that it may open with."""
        ahead = self.progress + 2 * self._helm.options.arrival_radius
        speed = max(self.route.speed_at(at, self.time) for at in (self.progress, ahead))
        return max(speed, 2 * self._helm.vehicle.steerage_speed)

    @property
    def ending(self) -> Ending:
        route = self.route
        if self._laps_on and not route.legs[self.leg].sections[-1].stop:
            return Ending.RUNS_ON
        if self.leg + 1 < len(route.legs) or route.loop_start is not None:
            return Ending.STOP
        return Ending.LAST_HOLD if route.sections[-1].hold else Ending.LAST_STOP

    @property
    def _laps_on(self) -> bool:
        return self.route.loop_start is not None and not self._helm.options.one_lap

    def next_leg(self) -> bool:
        """Whether there was one, in this lap or the next."""
        if self.leg + 1 < len(self.route.legs):
            self._enter(self.leg + 1)
        elif self.route.loop_start is not None and self._laps_on:
            self.progress, self.laps = self.route.loop_start, self.laps + 1
            self._enter(self.route.leg_at(self.progress))
        else:
            return False
        return True

    def skip_to(self, progress: float, beyond: float) -> None:
        """To a progress, which may lie in a later lap, and as far `beyond` as its leg allows."""
        route = self.route
        while progress > route.length + 1e-6 and route.loop_start is not None:
            progress -= route.length - route.loop_start
            self.laps += 1
        if progress != self.progress:
            self._enter(route.leg_at(progress - 1e-6))
        self.progress = min(progress + beyond, self.path.end)

    def outlook(
        self, step: float, count: int, approach: Path | None = None, approached: float = 0.0
    ) -> Outlook:
        """It ends at the next hold, since avoidance may cut a corner but never skips a hold."""
        route, rows, time, leg, cruise = self.route, [], 0.0, self.leg, self.cruise
        if approach:
            for s in np.arange(approached, approach.end, step)[:count].tolist():
                east, north, angle, _ = approach.at(s)
                behind = approach.end - s
                rows.append((time, complex(east, north), rect(1.0, angle), self.progress - behind))
                time += min(step, behind) / cruise
        progress, lapped, stays = self.progress, 0.0, 0.0
        while len(rows) < count and not stays:
            path, sections = route.legs[leg]
            east, north, angle, _ = path.at(progress)
            at_end, last = progress >= path.end, leg + 1 == len(route.legs)
            if at_end and (sections[-1].hold or (last and not self._laps_on)):
                stays = 10.0  # Seconds. What comes later than that is met by keeping station.
            direction = 0j if stays or (at_end and sections[-1].stop) else rect(1.0, angle)
            rows.append((time, complex(east, north), direction, progress + lapped))
            if at_end and last and route.loop_start is not None:
                lapped, progress = lapped + progress - route.loop_start, route.loop_start
                leg = route.leg_at(progress)
            elif at_end and not last:
                leg += 1
            onward = min(progress + step, route.legs[leg].path.end)
            speed = route.speed_at((progress + onward) / 2, self.time + time)
            time, progress = time + (onward - progress) / max(speed, 1e-2), onward
        times, places, directions, marks = map(np.array, zip(*rows, strict=True))
        return Outlook(times, places, directions, marks, stays, bool(route.lines))
