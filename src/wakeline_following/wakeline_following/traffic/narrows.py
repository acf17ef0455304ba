"""Slow ways through the widest gaps, and places to wait, for a boat in close quarters."""

from cmath import rect
from collections.abc import Generator, Iterator
from functools import partial
from itertools import islice
from math import inf, radians
from typing import NamedTuple

import numpy as np

from wakeline_following.traffic.hazards import Array, Hazards
from wakeline_following.traffic.manoeuvre import NOWHERE, Manoeuvre, Tail, Way
from wakeline_following.traffic.outlook import Errand, Outlook
from wakeline_following.traffic.quarters import AMPLE, Quarters
from wakeline_following.traffic.roadmap import Roadmap, Ways, along, to_segment
from wakeline_following.traffic.target import Target
from wakeline_following.traffic.tolls import Priced, Tolls
from wakeline_following.traffic.variants import variants

_MOST_GOALS = 4


class Goal(NamedTuple):
    place: complex
    sample: int | None
    """Of the outlook; None for a place at which to wait."""


class Narrows:
    def __init__(self, quarters: Quarters, errand: Errand, homing: bool) -> None:
        self._quarters, self._cruise = quarters, errand.cruise
        # A survey looks further, by longer steps, for a lane that is open.
        for step in (2.0, 8.0, 32.0) if errand.surveying else (2.0,):
            self._outlook = outlook = errand.outlook(step, count=150)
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
    def leads_somewhere(self) -> bool:
        """There is no use in coming close to an end that cannot be reached."""
        return next(self._goals(), None) is not None

    def remoteness(self, way: Way) -> float:
        """A cost for waiting further off than it need."""
        return 2 * abs(way.plan.corners[-1] - self._aim) if way.plan.wait else 0.0

    def ways(self, ships: Hazards) -> Generator[None, None, list[Way]]:
        """Yields between slices. Returns a way on, or to a wait; and ways out of ships' tracks."""
        quarters, places, here = self._quarters, self._outlook.places, self._quarters.boat.place
        goals = list(islice(self._goals(), _MOST_GOALS))
        yield
        last = max((goal.sample or 0 for goal in goals), default=self._reach)
        roadmap = quarters.roadmap(places[: last + 1])
        yield
        # The gaps that the route was drawn through are cheaper, since whoever drew it knew of piers
        # too. They are far cheaper if all are passable, and little tighter than where the boat is.
        way_out = self.is_drawn_clear and self._gaps[: self._reach].min() > 0.6 * quarters.gap
        discount = 30.0 if way_out else 2.0
        tolls = Tolls(quarters, roadmap, places[: self._reach], discount, self._cruise)
        onward = []
        for toll in (tolls.at, partial(tolls.ahead, ())):
            onward.append(roadmap.ways_from(here, toll))
            yield
        first = partial(self._first, roadmap, tolls, onward)
        found = (yield from first(iter(goals))) or (yield from first(self._berths(self._aim)))
        ways = [found or next(variants(quarters.boat, self._plan(Goal(here, None)), [here]))]
        for room in (0.0, 0.3, 1.0) if len(ships) else ():  # In distances from their tracks.
            aside = (at for at in self._berths(here) if _off_track(at.place, ships) >= room)
            if way := (yield from first(aside)):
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

    def _first(
        self, roadmap: Roadmap, tolls: Tolls, onward: list[Ways], goals: Iterator[Goal]
    ) -> Generator[None, None, Way | None]:
        """The best way to the first goal that has any."""
        boat, ample, failures = self._quarters.boat, AMPLE * self._quarters.distance, 0
        for goal in islice(goals, 40):  # Berths have no end.
            goal, best = self._further(onward[0], goal), Priced()
            tried, shunned = list[list[complex]](), list[complex]()
            courses = [corners for ways in onward if (corners := ways.to(goal.place, ample))]
            if courses and abs(goal.place - boat.place) < ample:
                courses.append([goal.place])
            while courses:
                if (corners := courses.pop()) not in tried:
                    for number, way in enumerate(variants(boat, self._plan(goal), corners)):
                        best = min(best, tolls.price(way), key=lambda each: each.cost)
                        if number % 6 == 5:  # A tick can afford to price six.
                            yield
                    tried.append(corners)
                # The roadmap knows nothing of turning, and likes a gap just round a corner.
                pinch = best.pinch if best.way else self._past_the_first_turn(corners)
                if not courses and pinch is not None and len(shunned) < 3:
                    shunned.append(pinch)
                    ways = roadmap.ways_from(boat.place, partial(tolls.ahead, shunned))
                    courses = [other] if (other := ways.to(goal.place, ample)) else []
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

    def _further(self, ways: Ways, goal: Goal) -> Goal:
        """It does not go back for the start of an opening, unless that is a survey's."""
        outlook, first = self._outlook, goal.sample
        if first not in self._openings or outlook.surveying:
            return goal
        straight = np.abs(np.angle(outlook.directions[first:] * np.conj(outlook.directions[first])))
        usable = (straight < radians(20)) & (self._gaps[first:] >= self._quarters.distance)
        samples = first + np.flatnonzero(np.cumprod(usable))[:40:5]
        # Most of what is left out is saved later, but it is a loss too.
        costs = [ways.cost(outlook.places[i]) - 0.7 * outlook.progress[i] for i in samples]
        best = int(samples[np.argmin(costs)]) if costs else first
        return Goal(complex(outlook.places[best]), best)

    def _plan(self, goal: Goal) -> Manoeuvre:
        """All but its corners."""
        outlook, speed, sample = self._outlook, self._quarters.slow(self._cruise), goal.sample
        if sample is None:
            return Manoeuvre((), speed, inf, speed, 0j, float(outlook.progress[0]), NOWHERE)
        later = slice(sample, sample + 10)
        tail = Tail(outlook.times[later] - outlook.times[sample], outlook.places[later])
        there = complex(outlook.directions[sample]), float(outlook.progress[sample])
        return Manoeuvre((), speed, 0.0, speed, *there, tail)


def cost_among(ships: Hazards, way: Way, quarters: Quarters, look: float) -> tuple[float, float]:
    """What a way costs in risk from moving ships, and in all."""
    risk = way.nodes(quarters.boat, 2 * look).risk(ships, {}, look) if len(ships) else 0.0
    waiting = 100.0 + way.left if way.plan.wait else 0.0  # Seconds for a ship to pass.
    return risk, risk + waiting


def _off_track(place: complex, ships: Hazards) -> float:
    """From a place to the water that the ships will sweep in five minutes, in distances."""

    def gap(ship: Target) -> float:
        at = ship.place(ships.now)
        return float(to_segment(np.array(place), at, at + 300 * ship.velocity)) - ship.beam / 2

    return min(map(gap, ships.targets)) / ships.distance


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
