"""What a way in close quarters costs, by the room that it leaves, and how fast it is taken."""

from cmath import rect
from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from wakeline_core.geometry import wrap
from wakeline_core.vehicle import Vehicle
from wakeline_following.traffic.hazards import Array
from wakeline_following.traffic.hulls import SPARE
from wakeline_following.traffic.manoeuvre import Way
from wakeline_following.traffic.problem import breaks
from wakeline_following.traffic.quarters import INSIDE, Quarters, Trace
from wakeline_following.traffic.roadmap import Roadmap, plane
from wakeline_paths.geometry.profile import Profile

_SETTLING = 5
"""Samples of a trace for which it is still off its way after a turn."""


class Priced(NamedTuple):
    cost: float = inf
    """The tolls along a way. Infinite if it touches anything."""
    way: Way | None = None
    pinch: complex | None = None
    """Where it first comes out of a turn with little room to miss it by."""


class Tolls:
    def __init__(
        self, quarters: Quarters, roadmap: Roadmap, drawn: Array, discount: float, cruise: float
    ) -> None:
        """The gaps that the route was `drawn` through are cheaper by the factor `discount`."""
        from scipy.spatial import cKDTree

        self._quarters, self._roadmap, self._discount = quarters, roadmap, discount
        self._drawn, self._slow = cKDTree(plane(drawn)), quarters.slow(cruise)
        self._cruise = max(cruise, self._slow)

    def at(self, places: Array, room: Array) -> Array:
        """It grows so steeply as the room shrinks that a wider gap is worth a long way round."""
        beside = room - self._quarters.size.beam / 2
        squeezed = SPARE**2 / (2 * SPARE - np.minimum(beside, SPARE))  # It never reaches zero.
        narrow = (self._quarters.distance / np.maximum(beside, squeezed)) ** 3 - 1
        drawn = self._drawn.query(plane(places))[0] <= room
        return np.asarray(1 + np.maximum(narrow, 0.0) / np.where(drawn, self._discount, 1.0))

    def ahead(self, shunned: Sequence[complex], places: Array, room: Array) -> Array:
        """The same, with no turning back close by, and none of the gaps at `shunned`."""
        boat, station = self._quarters.boat, self._quarters.size.station
        apart = (places - boat.place) * rect(1.0, -boat.course)
        barred = (apart.real < -1.0) & (np.abs(apart) < room + 3 * station)
        for place in shunned:
            barred |= np.abs(places - place) < room / 2
        # So high a toll is paid only where there is no other way at all.
        return np.asarray(self.at(places, room) * np.where(barred, 300.0, 1.0))

    def price(self, way: Way) -> Priced:
        """Also gives each part of the way its speeds."""
        quarters, cost, pinch = self._quarters, 0.0, None
        for part in way.parts:
            trace = quarters.trace(part)
            gaps = quarters.hulls.swept_gap(trace.places, trace.bows, quarters.size)
            too_close = quarters.is_too_close(part, trace, gaps)
            if too_close or breaks(quarters.planner.fence, plane(trace.places).tolist()):
                return Priced()
            part.limit = self._speeds(part, trace, gaps)
            straying = _straying(trace, part.limit, quarters.boat.vehicle)
            tight = np.flatnonzero((straying > SPARE / 2) & (gaps - straying < 2 * SPARE))
            if tight.size and pinch is None:
                pinch = complex(trace.places[tight[tight < tight[0] + 2 * _SETTLING - 2][-1]])
            room = np.minimum(gaps + quarters.size.beam / 2, self._roadmap.room(trace.places))
            # Haste is no safer: only slowing for a tight turn counts.
            slowed = np.maximum(self._slow / np.array(part.limit.values), 1.0)
            cost += float((self.at(trace.places, room - straying) * slowed).mean()) * part.path.end
            cost += self._of_the_pivot(part, trace.places[:1])
        return Priced(cost, way, pinch)

    def _of_the_pivot(self, part: Way, spot: Array) -> float:
        size, rate = self._quarters.size, self._quarters.boat.vehicle.limits.yaw_rate
        seconds = abs(wrap(part.plan.pivot)) / rate
        leeway = 0.12 * min(seconds, 1 / rate)  # It is set across a fairway at so many m/s.
        swept = size.radius - size.beam / 2 + leeway
        return float(self.at(spot, self._roadmap.room(spot) - swept)[0]) * self._slow * seconds

    def _speeds(self, way: Way, trace: Trace, gaps: Array) -> Profile:
        """Slow among hulls, as usual in open water, and gentle from one to the other."""
        vehicle, slow, at = self._quarters.boat.vehicle, self._slow, trace.stations
        speeds = np.where(gaps < INSIDE * self._quarters.distance, slow, self._cruise)
        turning = np.maximum(vehicle.limits.yaw_rate / (abs(trace.curvatures) + 1e-9), 0.6 * slow)
        speeds = np.minimum(speeds, np.maximum(turning / 2, np.minimum(turning, slow)))
        if way.stops and at[-1] == way.path.end:
            speeds[at >= at[-1] - slow * vehicle.settling_time / 2] = vehicle.steerage_speed
        if not vehicle.can_pivot:
            speeds = np.maximum(speeds, slow)
        gently = 0.15 * vehicle.limits.acceleration  # Its speed lags, with no room to overrun.
        gain = 2 * gently * at
        slowing = np.minimum.accumulate((speeds**2 + gain)[::-1])[::-1] - gain
        squares = np.minimum(slowing, np.minimum.accumulate(speeds**2 - gain) + gain)
        return Profile(at.tolist(), np.sqrt(squares).tolist())


def _straying(trace: Trace, speeds: Profile, vehicle: Vehicle) -> Array:
    """Metres by which it may miss a turn, and for a little way after."""
    tightest = np.maximum(np.array(speeds.values) / vehicle.limits.yaw_rate, vehicle.turning_radius)
    demand = np.minimum(np.abs(trace.curvatures) * tightest, 1.0) ** 2
    missed = demand * np.clip(tightest / 2, SPARE, 3 * SPARE)
    later = [np.pad(missed, (lag, 0))[: len(missed)] for lag in range(_SETTLING)]
    return np.asarray(np.max(later, axis=0))
