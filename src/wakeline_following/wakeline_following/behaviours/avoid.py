"""Keeping clear of traffic: takes over from another behaviour, goes round, and hands back."""

from collections.abc import Generator, Iterable
from math import inf

import numpy as np

from wakeline_core.faults import Cause, Fault
from wakeline_core.signals import Reference, VehicleState
from wakeline_core.traffic import RULES_IN_WORDS, Contact, Picture, Rule, Sighting
from wakeline_following.behaviours.go_round import GoRound
from wakeline_following.behaviours.goal import Goal
from wakeline_following.helm import Helm
from wakeline_following.traffic import search, watch
from wakeline_following.traffic.hazards import Array, Bar, Hazards, discs_of
from wakeline_following.traffic.manoeuvre import Boat, Way
from wakeline_following.traffic.options import AvoidanceOptions
from wakeline_following.traffic.outlook import Errand
from wakeline_following.traffic.rules import TO_STARBOARD, forbidden_side
from wakeline_following.traffic.tracker import Target, Tracker
from wakeline_paths.planning.way import WayPlanner

_REVIEW, _RECONSIDER = 1.0, 5.0
"""Seconds between looks at the traffic, and between searches for a better way than a sound one."""
_WORSE = 10.0
"""A way whose risk has grown by this is searched for again at once."""
_BETTER, _BETTER_SHARE = 6.0, 0.15
"""By how much a new way must beat the present one. This is what keeps the boat from dithering."""
_AGAINST_THE_RULES, _CHANGE_OF_SIDE = 400.0, 80.0
_MOST_DISCS = 20
_MOST_SAMPLES = 90


class Avoider:
    def __init__(self, helm: Helm, options: AvoidanceOptions) -> None:
        self._helm, self.options = helm, options
        self._tracker, self._watch = Tracker(), watch.Watch()
        self.picture = Picture()
        """A new object whenever the traffic has been looked at."""
        self.danger: Fault | None = None
        """That the way being taken will not keep the distance."""
        self.blocked_for = 0.0
        """Seconds for which it has kept a route from making progress."""
        self.plans_between_ticks = False
        """Whether its owner calls `plan` after each tick, so that planning delays no thrust."""
        self._unplanned: tuple[VehicleState, Errand, WayPlanner] | None = None
        self._state: VehicleState | None = None
        self._errand: Errand | None = None
        self._round: GoRound | None = None
        self._searching: Generator[None, None, None] | None = None
        self._reviewed = self._searched = self._furthest = -inf
        self._accepted, self._steered = 0.0, False
        self._because: Contact | None = None

    @property
    def activity(self) -> str:
        """What it is doing, in words; empty while another behaviour steers."""
        if self._round is None:
            return ""
        cause = self._because
        whom = f"{cause.name}: {RULES_IN_WORDS[cause.rule]}" if cause else "traffic"
        return f"{'waiting for' if self._round.waiting else 'keeping clear of'} {whom}"

    def goal(self, state: VehicleState) -> Goal | None:
        return self._round.goal(state) if self._round else None

    def hear(self, sightings: Iterable[Sighting]) -> None:
        boat = self._state and Boat.of(self._helm.vehicle, self._state)
        for seen in sightings:
            self._tracker.hear(seen, (boat.place, boat.velocity) if boat else None)

    def advance(self, state: VehicleState, dt: float) -> None:
        """Call it at every tick, before `steer`. Targets are shown even while nothing steers."""
        self.plan()
        self._tracker.time += dt
        self._state = None if state.fault else state
        if not self._steered and (self._errand or self._tracker or self.picture.contacts):
            self._drop()
            if self._state and self._tracker.time - self._reviewed >= _REVIEW:
                self._review(self._state, None, None)
        self._steered = False

    def steer(
        self, errand: Errand, state: VehicleState, planner: WayPlanner, dt: float
    ) -> Reference | None:
        """None where the errand is to steer for itself."""
        if not (self._tracker or self._round or self.picture.contacts):
            return None
        self._steered = True
        if errand is not self._errand or (self._round and not self.options.enabled):
            self._drop()
            self._errand, self._reviewed = errand, -inf
        self._unplanned = state, errand, planner
        if not self.plans_between_ticks:
            self.plan()
        if self._round is None:
            return None
        errand.pass_by(state, self._round.way.plan.progress, dt)
        self.blocked_for += dt * bool(errand.cruise)
        reference = self._round.steer(state, planner, dt)
        if reference is None:
            errand.take_up(self._round.way.plan.progress)
            self._round = self._searching = None
            self._reviewed = -inf
        return reference

    @property
    def has_planning(self) -> bool:
        due = self._tracker.time - self._reviewed >= _REVIEW - 1e-6
        return bool(self._unplanned and (self._searching or due))

    def plan(self) -> None:
        """The last tick's share of the work: a look at the traffic, or a slice of a search."""
        if self._unplanned and self.has_planning:
            if not self._searching:
                self._review(*self._unplanned)
            elif next(self._searching, True):
                self._searching = None
        self._unplanned = None

    def _drop(self) -> None:
        if self._round and self._errand:
            self._errand.take_up(-inf)
        self._errand = self._round = self._searching = self.danger = None
        self.blocked_for, self._furthest = 0.0, -inf

    def _pace(self, errand: Errand | None) -> float:
        """The speed of a way round. A crawl would get out of nobody's way."""
        return max(errand.cruise if errand else 0.0, 0.45 * self._helm.vehicle.limits.speed)

    def _review(
        self, state: VehicleState, errand: Errand | None, planner: WayPlanner | None
    ) -> None:
        options, now, pace = self.options, self._tracker.time, self._pace(errand)
        boat, self._reviewed = Boat.of(self._helm.vehicle, state), now
        targets = self._tracker.targets(options.memory, options.own_id)
        targets = watch.nearest(targets, now, boat.place, options, pace)
        look = max((watch.lead_time(t, options, pace) for t in targets), default=options.lookahead)
        found, way = [], self._round.way if self._round else None
        nodes = way.nodes(boat, 2 * look)[:3] if way else self._ahead(boat, errand, look)
        if targets:
            hazards = Hazards(targets, now, boat.place, options.distance)
            found = self._watch.assess(hazards, now, *nodes, options, pace, acting=bool(way))
        outline = [part for at in way.outline() for part in (at.real, at.imag)] if way else []
        self.picture = Picture(tuple(each.contact for each in found), tuple(outline))
        coming = [c for c in self.picture.contacts if c.rule and c.closest_in > 0]
        if coming and not (self._because and self._because.id in {c.id for c in coming}):
            self._because = coming[0]
        due = any(each.due for each in found)
        if not (way or due):
            self.danger, self.blocked_for = None, 0.0
        elif errand and planner and options.enabled:
            self._searching = self._reconsider(errand, planner, found, nodes)

    def _ahead(self, boat: Boat, errand: Errand | None, look: float) -> tuple[Array, Array, Array]:
        """The times, places and slack of the way that the boat goes if it does not avoid."""
        horizon = 1.5 * look
        if errand is None:
            times = np.array([0.0, horizon])
            return times, boat.place + boat.velocity * times, np.zeros(1)
        length = horizon * errand.cruise
        step = max(self.options.distance / 3, length / _MOST_SAMPLES)
        outlook = errand.outlook(step, int(length / step) + 2)
        speed = errand.cruise or 0.3 * boat.vehicle.limits.speed
        times = np.append(0.0, outlook.times + abs(outlook.places[0] - boat.place) / speed)
        places = np.append(boat.place, outlook.places)
        if not errand.cruise and abs(outlook.places[0] - boat.place) < boat.wander + 2.0:
            times, places = times[:1], places[1:]
        # In steps, since the time at which the distance is lost is known to a segment.
        stay = np.linspace(0.0, min(outlook.stays, horizon), 2 if errand.cruise else 40)[1:]
        times = np.append(times, times[-1] + stay)
        places = np.append(places, np.full(len(stay), places[-1]))
        return times, places, np.full(len(times) - 1, 0.0 if errand.cruise else boat.wander)

    def _reconsider(
        self,
        errand: Errand,
        planner: WayPlanner,
        found: list[watch.Assessment],
        nodes: tuple[Array, Array, Array],
    ) -> Generator[None, None, None]:
        """One slice at each tick. The way that was chosen before holds meanwhile."""
        problem, going = self._problem(errand, planner, found), self._round
        if problem.outlook.progress[0] > self._furthest + self.options.distance:
            self._furthest, self.blocked_for = problem.outlook.progress[0], 0.0
        if going:
            risk, cost = search.price(problem, going.way)
            sound = risk <= self._accepted + _WORSE
            self._accepted = min(self._accepted, risk)
            # Rule 8(d). If each boat cut its way short for the other's turn, both would turn back.
            settled = any(each.cooperating for each in found) and going.way.plan.wait < inf
            if sound and (settled or self._tracker.time - self._searched < _RECONSIDER):
                self._judge(found)
                return
            cost -= max(_BETTER, _BETTER_SHARE * cost)
        else:
            times, places, slack = nodes
            costs = problem.hazards.cost(times[None], places[None], slack, {}, problem.look)
            risk = cost = float(costs[0]) + _AGAINST_THE_RULES
        self._searched, self._accepted = self._tracker.time, risk
        yield
        plans = (yield from search.search(problem, cost)) if len(problem.hazards) else []
        best: tuple[float, float, Way] | None = None
        for plan in plans + (search.straight_back(problem) if going else []):
            yield
            assert self._state
            problem = self._problem_now(problem, self._state)
            way = Way(problem.boat, plan)
            risk, total = search.price(problem, way)
            if total < (best[0] if best else cost) and search.is_open(planner, way.outline()):
                best = total, risk, way
        if best:
            _, self._accepted, way = best
            self._round, self._reviewed = GoRound(self._helm, way), -inf
            if (
                cause := next((each for each in found if each.at_risk or each.due), None)
            ) and cause.contact.rule:
                self._because = cause.contact
        else:
            self._judge(found)

    def _judge(self, found: list[watch.Assessment]) -> None:
        """Raise the fault if the best way that there is loses the distance soon."""
        distance, self.danger = self.options.distance, None
        for each in found:
            if each.due and each.contact.closest < 0.95 * distance:
                self.danger = Cause.NO_SAFE_WAY.fault(distance=distance, target=each.contact.name)
                return

    def _problem_now(self, problem: search.Problem, state: VehicleState) -> search.Problem:
        boat, targets = Boat.of(self._helm.vehicle, state), problem.hazards.targets
        hazards = Hazards(targets, self._tracker.time, boat.place, self.options.distance)
        return problem._replace(boat=boat, hazards=hazards)

    def _problem(
        self, errand: Errand, planner: WayPlanner, found: list[watch.Assessment]
    ) -> search.Problem:
        assert self._state
        options, pace, boat = (
            self.options,
            self._pace(errand),
            Boat.of(self._helm.vehicle, self._state),
        )
        ruled = [each for each in found if each.contact.rule]
        look = max((each.lead for each in ruled), default=options.lookahead)
        reach = max((watch.clearance(e.target, options) for e in ruled), default=options.distance)
        targets: list[Target] = []
        bars, discs, starboard = {}, 0, False
        for each in found:
            target, contact, side = each.target, each.contact, each.side
            discs += len(discs_of(target, options.distance)[0])
            if discs > _MOST_DISCS or contact.closest > 2 * look * pace + reach:
                break
            targets.append(target)
            if barred := forbidden_side(contact.rule, target.velocity):
                length = 6 * reach + abs(target.velocity) * look
                bars[target.id] = Bar(barred * length, _AGAINST_THE_RULES)
            elif self._round and contact.rule and side and contact.closest > options.distance / 2:
                bars[target.id] = Bar(-side * 4 * reach, _CHANGE_OF_SIDE)
            starboard |= contact.rule in TO_STARBOARD and contact.closest_in > 0
        outlook = errand.outlook(max(reach / 3, look * pace / 18), search.SAMPLES)
        hazards = Hazards(targets, self._tracker.time, boat.place, options.distance)
        meeting = any(each.due and each.contact.rule == Rule.HEAD_ON for each in found)
        manner = self._round is None, starboard, meeting
        return search.Problem(boat, outlook, hazards, bars, planner, pace, reach, look, *manner)
