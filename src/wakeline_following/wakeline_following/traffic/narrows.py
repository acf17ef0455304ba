"""Slow ways through the widest gaps, and places to wait, for a boat in close quarters."""

from cmath import phase, rect
from collections.abc import Generator, Iterator
from functools import partial
from itertools import islice, product
from math import inf, radians
from typing import NamedTuple

import numpy as np

from wakeline_core.geometry import wrap
from wakeline_core.vehicle import Vehicle
from wakeline_following.traffic.hazards import Array, Hazards
from wakeline_following.traffic.hulls import SPARE
from wakeline_following.traffic.manoeuvre import NOWHERE, Manoeuvre, Tail, Way
from wakeline_following.traffic.outlook import Errand, Outlook
from wakeline_following.traffic.quarters import AMPLE, INSIDE, Quarters, Trace
from wakeline_following.traffic.roadmap import Roadmap, Ways, along, plane, to_segment
from wakeline_paths.geometry.profile import Profile

_STEPS, _SAMPLES = (2.0, 8.0, 32.0), 150
"""Metres between the samples of a route. A survey looks further, for a lane that is open."""
_DRAWN, _DRAWN_WAY_OUT = 2.0, 30.0
"""How much cheaper the gaps are that the route was drawn through; and if they all are passable,
and none is much narrower than where the boat is. Whoever drew it knew of piers too."""
_BARRED = 1e4
_MOST_GOALS, _MOST_BERTHS, _MOST_SHUNNED = 4, 40, 3
_WAITING = 100.0
"""Seconds that a wait for a passing ship is taken to cost."""
_LEADS = np.radians([0, 30, -30, 70, -70, 120, -120])
"""Bearings of a first corner that gives it room to turn."""
_SHARPEST = radians(60), radians(20)
_TIGHT = 0.6
"""The radius and the speed of a tight turn, over those of a usual one."""
_GENTLY = 0.15
"""Of the vehicle's acceleration. Its speed lags, and here there is no room to overrun."""
_LEEWAY = 0.12
"""m/s at which it is set across a fairway while it turns on the spot."""
_NEAR_ENOUGH = 1.0
"""Metres from a stop within which keeping station does the rest."""
_ALONG = radians(20)


class Goal(NamedTuple):
    place: complex
    sample: int | None
    """Of the outlook; None for a place at which to wait."""


class _Priced(NamedTuple):
    cost: float
    """The tolls along a way. Infinite if it touches anything."""
    way: Way | None = None
    pinch: complex | None = None
    """Where it first comes out of a turn with little room to miss it by."""


class Narrows:
    def __init__(self, quarters: Quarters, errand: Errand, homing: bool) -> None:
        self._quarters = quarters
        self._speed = quarters.slow(errand.cruise)
        self._cruise = max(errand.cruise, self._speed)
        for step in _STEPS[: None if errand.surveying else 1]:
            self._outlook = outlook = errand.outlook(step, _SAMPLES)
            self._gaps = quarters.hulls.gap(outlook.places)
            self._openings = _openings(outlook, self._gaps >= quarters.distance, quarters.distance)
            if self._openings or outlook.stays:
                break
        self._reach = (self._openings or [len(self._gaps)])[0] + 1
        self.is_drawn_clear = bool(self._gaps[: self._reach].min() >= quarters.size.passage)
        """Whether the route itself goes through gaps that the boat can pass."""
        drawn_to = outlook.stays == inf or (homing and outlook.stays)
        self._aim = complex(outlook.places[-1]) if drawn_to else quarters.boat.place
        """What a wait should be near."""

    @property
    def ends_in_a_berth(self) -> bool:
        """Or goes on. There is no use in coming close to an end that cannot be reached."""
        return next(self._goals(), None) is not None

    def remoteness(self, way: Way) -> float:
        """A cost for waiting further off than it need."""
        return 2 * abs(way.plan.corners[-1] - self._aim) if way.plan.wait else 0.0

    def ways(self, ships: Hazards) -> Generator[None, None, list[Way]]:
        """Yields between slices. Returns a way on, or to a wait; and ways out of ships' tracks."""
        quarters, outlook = self._quarters, self._outlook
        goals = list(islice(self._goals(), _MOST_GOALS))
        yield
        last = max((goal.sample or 0 for goal in goals), default=self._reach)
        roadmap = quarters.roadmap(outlook.places[: last + 1])
        yield
        self._measure(roadmap)
        here, onward = quarters.boat.place, []
        for ahead_only in (False, True):
            onward.append(roadmap.ways_from(here, self._ahead if ahead_only else self._toll))
            yield
        found = (yield from self._first(onward, iter(goals))) or (
            yield from self._first(onward, self._berths(self._aim))
        )
        ways = [found or next(self._variants([here], Goal(here, None)))]
        for room in (0.0, 0.3, 1.0) if len(ships) else ():
            aside = (at for at in self._berths(here) if _off_track(at.place, ships) >= room)
            if way := (yield from self._first(onward, aside)):
                ways.append(way)
        return ways

    def _goals(self) -> Iterator[Goal]:
        """Where the route turns back, or opens, or stops; or else as far as it has been seen."""
        quarters, outlook = self._quarters, self._outlook
        places, count = outlook.places, len(outlook.places)
        samples = list(self._openings)
        if not outlook.surveying:
            closed = int(np.argmax(self._gaps < quarters.distance))
            out = np.abs(places[: self._reach] - places[closed])
            out[:closed] = 0.0
            back = np.flatnonzero(np.maximum.accumulate(out) - out > quarters.distance / 2)
            if back.size and quarters.is_berth(places[turn := int(out[: back[0]].argmax())]):
                samples.insert(0, turn)
        if not outlook.stays:
            samples.append(count - 1 - int(self._gaps[: -count // 3 : -1].argmax()))
        yield from (Goal(complex(places[sample]), sample) for sample in samples)
        if outlook.stays and (berth := quarters.berth_at(places[-1])) is not None:
            yield Goal(berth, count - 1)

    def _berths(self, near: complex) -> Iterator[Goal]:
        quarters = self._quarters
        if near == quarters.boat.place and quarters.is_berth(near):
            yield Goal(near, None)
        yield from (Goal(at, None) for at in quarters.berths_near(near))

    def _measure(self, roadmap: Roadmap) -> None:
        from scipy.spatial import cKDTree

        quarters, stretch = self._quarters, slice(self._reach)
        self._roadmap, self._drawn = roadmap, cKDTree(plane(self._outlook.places[stretch]))
        way_out = self.is_drawn_clear and self._gaps[stretch].min() > 0.6 * quarters.gap
        self._discount = _DRAWN_WAY_OUT if way_out else _DRAWN

    def _toll(self, places: Array, room: Array) -> Array:
        """It grows so steeply as the room shrinks that a wider gap is worth a long way round."""
        quarters = self._quarters
        beside = room - quarters.size.beam / 2
        beside = np.where(
            beside > SPARE, beside, SPARE**2 / (2 * SPARE - np.minimum(beside, SPARE))
        )
        narrow = np.maximum((quarters.distance / beside) ** 3 - 1, 0.0)
        drawn = self._drawn.query(plane(places))[0] <= room
        return np.asarray(1 + narrow / np.where(drawn, self._discount, 1.0))

    def _ahead(self, places: Array, room: Array) -> Array:
        """The same, with no turning back close by."""
        boat = self._quarters.boat
        apart = (places - boat.place) * rect(1.0, -boat.course)
        behind = (apart.real < -1.0) & (np.abs(apart) < room + 3 * self._quarters.size.station)
        return np.asarray(self._toll(places, room) * np.where(behind, _BARRED, 1.0))

    def _first(
        self, onward: list[Ways], goals: Iterator[Goal]
    ) -> Generator[None, None, Way | None]:
        """The best way to the first goal that has any."""
        here, ample = self._quarters.boat.place, AMPLE * self._quarters.distance
        failures = 0
        for goal in islice(goals, _MOST_BERTHS):
            goal, tried, shunned = self._further(onward[0], goal), [], list[complex]()
            courses = [corners for ways in onward if (corners := ways.to(goal.place, ample))]
            if courses and abs(goal.place - here) < ample:
                courses.append([goal.place])
            best = _Priced(inf)
            while courses:
                corners = courses.pop()
                for number, way in enumerate(
                    () if corners in tried else self._variants(corners, goal)
                ):
                    best = min(best, self._priced(way), key=lambda each: each.cost)
                    if number % 6 == 5:
                        yield
                tried.append(corners)
                # The roadmap knows nothing of turning, so a gap just round a corner is tried without.
                pinch = best.pinch if best.way else self._past_the_first_turn(corners)
                if not courses and pinch is not None and len(shunned) < _MOST_SHUNNED:
                    shunned.append(pinch)
                    ways = self._roadmap.ways_from(here, partial(self._shunning, shunned))
                    courses = [corners] if (corners := ways.to(goal.place, ample)) else []
                    yield
            if best.way or (failures := failures + bool(tried)) == _MOST_GOALS:
                return best.way
        return None

    def _past_the_first_turn(self, corners: list[complex]) -> complex | None:
        boat = self._quarters.boat
        places = along(np.array([boat.place, *corners]), 1.0)
        aside = np.abs(((places - boat.place) * rect(1.0, -boat.course)).imag)
        past = places[aside > 2 * boat.vehicle.turning_radius]
        return complex(past[0]) if past.size and not boat.vehicle.can_pivot else None

    def _shunning(self, shunned: list[complex], places: Array, room: Array) -> Array:
        near = np.abs(places[:, None] - shunned).min(axis=1) < room / 2
        return np.asarray(self._ahead(places, room) * np.where(near, _BARRED, 1.0))

    def _further(self, ways: Ways, goal: Goal) -> Goal:
        """It does not go back for the start of an opening, unless that is a survey's."""
        outlook, first = self._outlook, goal.sample
        if first not in self._openings or outlook.surveying:
            return goal
        straight = np.abs(np.angle(outlook.directions[first:] * np.conj(outlook.directions[first])))
        usable = (straight < _ALONG) & (self._gaps[first:] >= self._quarters.distance)
        samples = first + np.flatnonzero(np.cumprod(usable))[:40:5]
        # Most of what is left out is saved later, but it is a loss too.
        costs = [ways.cost(outlook.places[i]) - 0.7 * outlook.progress[i] for i in samples]
        best = int(samples[np.argmin(costs)]) if costs else first
        return Goal(complex(outlook.places[best]), best)

    def _variants(self, corners: list[complex], goal: Goal) -> Iterator[Way]:
        quarters, outlook, speed = self._quarters, self._outlook, self._speed
        boat, vehicle = quarters.boat, quarters.boat.vehicle
        progress, direction, wait, tail = float(outlook.progress[0]), 0j, inf, NOWHERE
        if (sample := goal.sample) is not None:
            progress, wait = float(outlook.progress[sample]), 0.0
            direction = complex(outlook.directions[sample])
            later = slice(sample, sample + 10)
            tail = Tail(outlook.times[later] - outlook.times[sample], outlook.places[later])
        radius = max(vehicle.turning_radius, speed / vehicle.limits.yaw_rate, 1.0)
        plan = Manoeuvre((), speed, 0.0, speed, direction, progress, tail, narrow=radius)
        plan = plan._replace(wait=wait)
        if not direction and abs(goal.place - boat.place) < _NEAR_ENOUGH:
            yield Way(boat, plan._replace(corners=(boat.place,), direction=0j))
            return
        # A corner that is next to the boat could be made only by a loop.
        beyond = [at for at in corners[:-1] if abs(at - boat.place) > 2 * radius] + corners[-1:]
        leads = [[boat.place + rect(3 * radius, boat.course + turn)] for turn in _LEADS.tolist()]
        squared = _squared([boat.place, *beyond], 2.5 * radius)[1:]
        if not vehicle.fully_actuated or boat.speed > speed / 2:
            for route, wider in product(dict.fromkeys((tuple(beyond), squared)), (1.0, 1.5, 2.2)):
                yield Way(boat, plan._replace(corners=route, narrow=wider * radius))
        if not vehicle.can_pivot:
            for lead in leads:
                yield Way(boat, plan._replace(corners=(*lead, *squared), narrow=1.3 * radius))
            return
        for route in (corners, beyond) if beyond != corners else (corners,):
            facing = boat._replace(course=phase(route[0] - boat.place), speed=0.0)
            plan = plan._replace(corners=tuple(route), pivot=facing.course - boat.course)
            yield Way(facing, plan)
            yield Way(facing, plan._replace(narrow=_TIGHT * radius))
            for sharpest in _SHARPEST:
                yield Way(facing, plan._replace(direction=0j, sharpest=sharpest))

    def _priced(self, way: Way) -> _Priced:
        quarters, cost, pinch = self._quarters, 0.0, None
        fence, size, vehicle = quarters.planner.fence, quarters.size, quarters.boat.vehicle
        limits = vehicle.limits
        for part in way.parts:
            trace = quarters.trace(part)
            points = plane(trace.places).tolist()
            outside = fence.breach(*points[0])
            if fence.breach(*points[-1]) if outside else fence.crossing(points):
                return _Priced(inf)
            gaps = quarters.hulls.swept_gap(trace.places, trace.bows, size)
            if quarters.is_too_close(part, trace, gaps):
                return _Priced(inf)
            room = np.minimum(gaps + size.beam / 2, self._roadmap.room(trace.places))
            part.limit = self._speeds(part, trace, gaps)
            room -= (straying := _straying(trace, part.limit, vehicle))
            tight = np.flatnonzero((straying > SPARE / 2) & (gaps - straying < 2 * SPARE))
            if tight.size and pinch is None:
                pinch = complex(trace.places[tight[tight < tight[0] + 8][-1]])
            tolls = self._toll(trace.places, room)
            # Haste is no safer: only slowing for a tight turn counts.
            slowed = np.maximum(self._speed / np.array(part.limit.values), 1.0)
            cost += float((tolls * slowed).mean()) * part.path.end
            pivoting = abs(wrap(part.plan.pivot)) / limits.yaw_rate
            swept = size.radius - size.beam / 2 + _LEEWAY * min(pivoting, 1 / limits.yaw_rate)
            spot = trace.places[:1]
            toll = self._toll(spot, self._roadmap.room(spot) - swept)[0]
            cost += float(toll) * self._speed * pivoting
        return _Priced(cost, way, pinch)

    def _speeds(self, way: Way, trace: Trace, gaps: Array) -> Profile:
        """Slow among hulls, as usual in open water, and gentle from one to the other."""
        quarters, limits = self._quarters, self._quarters.boat.vehicle.limits
        speeds = np.where(gaps < INSIDE * quarters.distance, self._speed, self._cruise)
        turning = np.maximum(
            limits.yaw_rate / (np.abs(trace.curvatures) + 1e-9), _TIGHT * self._speed
        )
        speeds = np.minimum(speeds, np.maximum(turning / 2, np.minimum(turning, self._speed)))
        if way.stops and trace.stations[-1] == way.path.end:
            speeds[-1] = quarters.boat.vehicle.steerage_speed
        if not quarters.boat.vehicle.can_pivot:
            speeds = np.maximum(speeds, self._speed)
        at = trace.stations
        gain = 2 * _GENTLY * limits.acceleration * at
        slowing = np.minimum.accumulate((speeds**2 + gain)[::-1])[::-1] - gain
        squares = np.minimum(slowing, np.minimum.accumulate(speeds**2 - gain) + gain)
        return Profile(at.tolist(), np.sqrt(squares).tolist())


def _squared(corners: list[complex], shortest: float) -> tuple[complex, ...]:
    """With one corner in place of two that are too near together to turn at each."""
    for i in range(1, len(corners) - 2):
        before, one, other, after = corners[i - 1 : i + 3]
        if abs(other - one) < shortest:
            into, out = one - before, after - other
            skew = (into * out.conjugate()).imag
            meet = one + into * ((other - one) * out.conjugate()).imag / skew if skew else inf
            merged = meet if abs(meet - one) < shortest else (one + other) / 2
            return _squared([*corners[:i], merged, *corners[i + 2 :]], shortest)
    return tuple(corners)


def _straying(trace: Trace, speeds: Profile, vehicle: Vehicle) -> Array:
    """Metres by which it may miss a turn, and for a little way after."""
    tightest = np.maximum(np.array(speeds.values) / vehicle.limits.yaw_rate, vehicle.turning_radius)
    demand = np.minimum(np.abs(trace.curvatures) * tightest, 1.0) ** 2
    missed = demand * np.clip(tightest / 2, SPARE, 3 * SPARE)
    return np.asarray(np.max([np.pad(missed, (lag, 0))[: len(missed)] for lag in range(5)], axis=0))


def cost_among(ships: Hazards, way: Way, quarters: Quarters, look: float) -> tuple[float, float]:
    """What a way costs in risk from moving ships, and in all."""
    times, places, slack, *_ = way.nodes(quarters.boat, 2 * look)
    risk = float(ships.cost(times[None], places[None], slack, {}, look)[0]) if len(ships) else 0.0
    return risk, risk + bool(way.plan.wait) * (_WAITING + way.left)


def _off_track(place: complex, ships: Hazards) -> float:
    """From a place to the water that the ships will sweep, in distances."""
    return (
        min(
            float(
                to_segment(np.array(place), at := each.place(ships.now), at + 300 * each.velocity)
            )
            - each.beam / 2
            for each in ships.targets
        )
        / ships.distance
    )


def _openings(outlook: Outlook, is_open: Array, distance: float) -> list[int]:
    """Samples a little way into each open run that is long enough to take the route up on."""
    marks, found = outlook.progress, []
    edges = np.flatnonzero(np.diff(is_open, prepend=False, append=False)).reshape(-1, 2)
    for first, after in edges.tolist():
        leads_to_more = first == 0 and after < len(marks)
        ends = after == len(marks) and outlook.stays
        if not leads_to_more and (ends or marks[after - 1] - marks[first] >= 2 * distance):
            found.append(min(int(np.searchsorted(marks, marks[first] + distance / 2)), after - 1))
    return found
