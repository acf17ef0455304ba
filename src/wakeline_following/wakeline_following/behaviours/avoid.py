"""Keeping clear of traffic: takes over from another behaviour, goes round, and hands back."""

from collections.abc import Generator, Iterable
from math import inf

from wakeline_core.faults import Cause, Fault
from wakeline_core.signals import Reference, VehicleState
from wakeline_core.traffic import RULES_IN_WORDS, Contact, Picture, Sighting
from wakeline_following.behaviours.go_round import GoRound
from wakeline_following.behaviours.goal import Goal
from wakeline_following.helm import Helm
from wakeline_following.traffic import posing, search, watch
from wakeline_following.traffic.hazards import Hazards
from wakeline_following.traffic.manoeuvre import Boat, Nodes, Way
from wakeline_following.traffic.options import AvoidanceOptions
from wakeline_following.traffic.outlook import Errand
from wakeline_following.traffic.problem import AGAINST_THE_RULES, Problem, keeps_to_the_fence, price
from wakeline_following.traffic.skirting import ways_past
from wakeline_following.traffic.tracker import Tracker
from wakeline_paths.planning.way import WayPlanner

_REVIEW, _RECONSIDER = 1.0, 5.0
"""Seconds between looks at the traffic, and between searches for a better way than a sound one."""
_WORSE = 10.0
"""A way whose risk has grown by this is searched for again at once."""
_BETTER, _BETTER_SHARE = 6.0, 0.15
"""By how much a new way must beat the present one. This is what keeps the boat from dithering."""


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
        self._surprised = False
        """Whether a still target is so near that it stops while it searches, as rule 8(e) asks."""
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
            return Reference(0.0) if self._searching and self._surprised else None
        errand.pass_by(state, self._round.way.plan.progress, dt)
        self.blocked_for += dt * bool(errand.cruise)
        reference = self._round.steer(state, planner, dt)
        if reference is None:
            errand.take_up(self._round.way.plan.progress, self._round.way.overrun)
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

    def _review(
        self, state: VehicleState, errand: Errand | None, planner: WayPlanner | None
    ) -> None:
        options, now, boat = self.options, self._tracker.time, Boat.of(self._helm.vehicle, state)
        pace, self._reviewed = posing.pace_of(errand, boat), now
        targets = self._tracker.targets(options.memory, options.own_id)
        targets = watch.nearest(targets, now, boat.place, options, pace)
        look = max((watch.lead_time(t, options, pace) for t in targets), default=options.lookahead)
        found, way = [], self._round.way if self._round else None
        if way:
            nodes = way.nodes(boat, 2 * look)
        else:
            nodes = posing.way_ahead(errand, boat, options.distance, look)
        if targets:
            hazards = Hazards(targets, now, boat.place, options.distance)
            notice = posing.most_notice(errand, boat, options.distance)
            found = self._watch.assess(hazards, now, nodes, options, pace, bool(way), notice)
        outline = [part for at in way.outline() for part in (at.real, at.imag)] if way else []
        self.picture = Picture(tuple(each.contact for each in found), tuple(outline))
        coming = [c for c in self.picture.contacts if c.rule and c.closest_in > 0]
        if coming and not (self._because and self._because.id in {c.id for c in coming}):
            self._because = coming[0]
        due = any(each.due for each in found)
        if not (way or due):
            self.danger, self.blocked_for = None, 0.0
        elif errand and planner and options.enabled:
            near = options.distance + posing.DECIDING * pace
            self._surprised = now - self._searched > _RECONSIDER and any(
                each.due and not each.target.moving and each.contact.distance < near
                for each in found
            )
            self._searching = self._reconsider(errand, planner, found, nodes)

    def _reconsider(
        self,
        errand: Errand,
        planner: WayPlanner,
        found: list[watch.Assessment],
        nodes: Nodes,
    ) -> Generator[None, None, None]:
        """One slice at each tick. The way that was chosen before holds meanwhile."""
        assert self._state
        boat, now = Boat.of(self._helm.vehicle, self._state), self._tracker.time
        going, skirting = self._round.way if self._round else None, False
        problem = posing.pose(errand, boat, going, found, planner, self.options, now)
        if problem.outlook.progress[0] > self._furthest + self.options.distance:
            self._furthest, self.blocked_for = problem.outlook.progress[0], 0.0
        if going:
            risk, cost = price(problem, going)
            sound = risk <= self._accepted + _WORSE
            self._accepted = min(self._accepted, risk)
            # Rule 8(d). If each boat cut its way short for the other's turn, both would turn back.
            settled = any(each.cooperating for each in found) and going.plan.wait < inf
            if sound and (settled or now - self._searched < _RECONSIDER):
                self._judge(found)
                return
            skirting = sound and going.plan.skirts_from is not None
            cost -= max(_BETTER, _BETTER_SHARE * cost)
        else:
            times, places, slack, *_ = nodes
            costs = problem.hazards.cost(times[None], places[None], slack, {}, problem.look)
            risk = cost = float(costs[0]) + AGAINST_THE_RULES
        self._searched, self._accepted = self._tracker.time, risk
        yield
        plans = yield from ways_past(problem)
        if len(problem.hazards) and not skirting:
            plans += yield from search.search(self._problem_now(problem), cost)
        best: tuple[float, float, Way] | None = None
        for plan in plans + (search.straight_back(problem) if going else []):
            yield
            problem = self._problem_now(problem)
            way = Way(problem.boat, plan)
            risk, total = price(problem, way)
            if total < (best[0] if best else cost) and keeps_to_the_fence(problem, way):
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

    def _problem_now(self, problem: Problem) -> Problem:
        assert self._state
        boat, targets = Boat.of(self._helm.vehicle, self._state), problem.hazards.targets
        hazards = Hazards(targets, self._tracker.time, boat.place, self.options.distance)
        return problem._replace(boat=boat, hazards=hazards)
