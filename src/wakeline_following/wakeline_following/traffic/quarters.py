"""Close quarters: the boat among still hulls, where it cannot keep its distance."""

from cmath import rect
from collections.abc import Iterator
from functools import cached_property
from math import dist, inf, tau
from typing import Any, NamedTuple

import numpy as np

from wakeline_core.faults import Cause, Fault
from wakeline_following.traffic.hazards import Array
from wakeline_following.traffic.hulls import SPARE, Hulls, Size
from wakeline_following.traffic.manoeuvre import Boat, Way
from wakeline_following.traffic.outlook import Errand
from wakeline_following.traffic.roadmap import Roadmap, along, plane
from wakeline_following.vectors import point
from wakeline_paths.geometry.fence import Zone
from wakeline_paths.geometry.water import parts
from wakeline_paths.planning.way import WayPlanner

INSIDE = 0.8
"""Of the distance. A boat that is nearer than this to a still hull is in close quarters."""
AMPLE = 1.15
"""Of the distance: room that needs no widening."""
_RINGS = np.outer([0.0, *np.geomspace(1.0, 120.0, 28)], np.exp(tau * 1j / 20 * np.arange(20)))
"""Places about one, the nearest first."""
_THERE = 2.0
"""Metres within which a boat is at a place."""


class Trace(NamedTuple):
    """Evenly spaced samples of a way."""

    places: Array
    bows: Array
    curvatures: Array
    stations: Array


class Quarters:
    def __init__(self, boat: Boat, hulls: Hulls, planner: WayPlanner, distance: float) -> None:
        self.boat, self.size, self.planner, self.distance = (
            boat,
            Size.of(boat.vehicle),
            planner,
            distance,
        )
        self.reported = hulls
        """As they are reported, with nothing for doubt."""
        self.gap = float(hulls.gap(boat.place)[0])

    @cached_property
    def hulls(self) -> Hulls:
        return self.reported.with_doubt(self.boat.place, self.size, self.distance / 2)

    @property
    def are_close(self) -> bool:
        return self.gap < INSIDE * self.distance

    def about(self, boat: Boat) -> "Quarters":
        """The same, once the boat has moved on."""
        return Quarters(boat, self.reported, self.planner, self.distance)

    def lie_along(self, way: Way) -> bool:
        return bool(self.hulls.gap(self._places(way)).min() < self.distance)

    def ends_among_hulls(self, way: Way) -> bool:
        return bool(self.hulls.gap(way.plan.corners[-1])[0] < self.distance)

    def warning(self, way: Way) -> Fault | None:
        """That a way gives up the distance, and how near it will come."""
        if not len(self.reported):
            return None
        gaps = self.reported.gaps(self._places(way)).min(axis=0)
        name, gap = self.reported.targets[int(gaps.argmin())].name, max(float(gaps.min()), 0.0)
        if gap > 0.95 * self.distance and not way.plan.wait:
            return None
        doing = "waiting as near as is safe" if way.plan.wait else "going slowly by the widest gap"
        sentence = f"no way keeps {self.distance:g} m from {name}; {doing}, {gap:.0f} m from it"
        return Fault(Cause.NO_SAFE_WAY, sentence)

    def slow(self, cruise: float) -> float:
        """Its speed among hulls. In a current it goes faster, so as to crab only a little."""
        vehicle, usual = self.boat.vehicle, 0.3 * self.boat.vehicle.limits.speed
        stemming = min(3 * abs(self.boat.current), 1.5 * usual)
        return max(min(cruise or inf, usual), 2 * vehicle.steerage_speed, stemming)

    def trace(self, way: Way) -> Trace:
        """What is left of one part of a way, every 0.75 m. Beyond 750 m it is checked later."""
        first = min(way.along, way.path.end)
        last = min(way.path.end, first + 750.0)
        stations = np.linspace(first, last, int((last - first) / 0.75) + 2)
        east, north, angle, bend = np.array([way.path.at(s) for s in stations.tolist()]).T
        return Trace(east + 1j * north, np.exp(1j * angle), bend, stations)

    def _places(self, way: Way) -> Array:
        return np.concatenate([self.trace(part).places for part in way.parts])

    def touches(self, way: Way) -> bool:
        if self.gap > way.left + self.distance:
            return False
        traces = ((part, self.trace(part)) for part in way.parts)
        return any(
            self.is_too_close(part, trace, self.hulls.swept_gap(*trace[:2], self.size))
            for part, trace in traces
        )

    def is_too_close(self, part: Way, trace: Trace, gaps: Array) -> bool:
        """Whether its `gaps` leave no room to spare, and less than the boat has now."""
        if part.must_pivot:
            if self.boat.vehicle.fully_actuated:  # It draws off before it turns.
                gaps = gaps[trace.stations >= min(_THERE, trace.stations[-1])]
            elif self.reported.gap(trace.places[0])[0] < self.size.radius + SPARE / 2:
                return True
        return bool(gaps.min() < self._least)

    @cached_property
    def _least(self) -> float:
        here, bow = np.array([self.boat.place]), np.array([rect(1.0, self.boat.course)])
        return min(SPARE, float(self.hulls.swept_gap(here, bow, self.size)[0]) - SPARE / 10)

    def is_berth(self, place: complex) -> bool:
        return self.berth_at(place) is not None

    def berth_at(self, place: complex) -> complex | None:
        """Where to stop, so as to keep station at a place or a little aside; None if it cannot."""
        size, radius = self.size, self.boat.vehicle.turning_radius
        aside = max(1.5 * radius, 1.0)
        there = abs(place - self.boat.place) < _THERE + 2 * aside
        hulls, slack = (self.reported, SPARE / 2) if there else (self.hulls, 0.0)
        about = place + _RINGS[np.abs(_RINGS[:, 0]) <= aside].ravel()
        gaps = np.minimum(hulls.gap(about), size.station + SPARE)
        if radius and gaps[0] < radius + size.radius + SPARE - slack:
            return None
        for index in np.argsort(-gaps, kind="stable"):
            if gaps[index] >= size.station - slack and self._keeps_off_the_fence(about[index]):
                return complex(place if radius else about[index])
        return None

    def is_at_rest(self, errand: Errand) -> bool:
        """Whether the errand is only to stay about here, and there is room for that."""
        outlook = errand.outlook(_THERE, 3)
        stop, reach = complex(outlook.places[-1]), 0.0 if errand.cruise else 1.3 * self.size.station
        here = abs(stop - self.boat.place) < _THERE + reach
        return bool(outlook.stays) and here and self.is_berth(stop)

    def berths_near(self, place: complex) -> Iterator[complex]:
        """Places at which it can keep station, the nearest first."""
        about = place + _RINGS
        gaps = self.hulls.gap(about).reshape(about.shape)
        for ring, gap in zip(about, gaps, strict=True):
            roomy = ring[gap >= self.size.station + SPARE]
            nearest_first = roomy[np.argsort(np.abs(roomy - self.boat.place))].tolist()
            yield from filter(self._keeps_off_the_fence, nearest_first)

    def _keeps_off_the_fence(self, place: complex) -> bool:
        fence, room = self.planner.fence, self.boat.vehicle.turning_radius
        return not fence.breach(*point(place)) and fence.is_far(*point(place), room)

    def fenced(self, last: WayPlanner | None) -> WayPlanner | None:
        """The fence with the near hulls in it, to circle in. `last` is kept if it is the same."""
        if self.gap > self.distance:
            return None
        reach, wider = 2 * self.distance + 2 * self.size.station, self.size.beam / 2 + SPARE / 2
        hulls = self.reported.with_doubt(self.boat.place, self.size, 0.0)
        zones = [*self.planner.zones, *hulls.zones(self.boat.place, reach, wider)]
        if last and len(last.zones) == len(zones) and all(map(_alike, last.zones, zones)):
            return last
        margin = self.size.radius + SPARE - wider
        if self.boat.vehicle.can_pivot:
            margin = self.size.station + 2 * SPARE - wider
        return WayPlanner(zones, self.boat.vehicle, margin)

    def roadmap(self, route: Array) -> Roadmap:
        """Of the water about the boat and a stretch of its route, and round the hulls there."""
        from shapely.geometry import LineString, MultiPoint
        from shapely.ops import unary_union

        hulls, least, wide = self.hulls, self.size.passage, 2 * AMPLE * self.distance
        route = np.append(self.boat.place, route)
        near = np.argsort(hulls.gaps(route).min(axis=0))[:120]  # More would take too long.
        outlines = [np.append(each, each[0]) for each in hulls.outlines(near)]
        shapes = [MultiPoint(plane(each[::2])).convex_hull for each in outlines]
        shapes.append(LineString(plane(np.append(route, route[-1] + 1e-3))))
        water = unary_union([shape.buffer(wide, 2) for shape in shapes])
        bounds = [along(_corners(each.exterior), wide / 4) for each in parts(water)]
        edges = outlines
        if self.planner.zones:
            here = point(self.boat.place)
            shore = self.planner.among([], 0.0, here).water(0).area.boundary.intersection(water)
            edges = edges + [_corners(each) for each in parts(shore.simplify(0.1), "LineString")]
        # Points that are nearer together than the boat is wide make a wall.
        sites = np.concatenate([along(each, least * 0.9) for each in edges])
        if len(sites) > (most := 3000):
            sites = sites[np.argpartition(np.abs(sites - route[0]), most)[:most]]
        return Roadmap(sites, np.concatenate(bounds), wide / 4, least)


def _alike(one: Zone, other: Zone) -> bool:
    return one is other or dist(one.points[0], other.points[0]) < SPARE


def _corners(line: Any) -> Array:
    return np.asarray(np.array(line.coords) @ np.array([1, 1j]))
