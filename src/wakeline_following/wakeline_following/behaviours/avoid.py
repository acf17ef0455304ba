"""Keeping clear of traffic: takes over from another behaviour, goes round, and hands back."""

from collections.abc import Generator, Iterable
from dataclasses import replace
from math import inf

from wakeline_core.faults import Cause, Fault
from wakeline_core.signals import Reference, VehicleState
from wakeline_core.traffic import RULES_IN_WORDS, Contact, Picture, Sighting
from wakeline_following.behaviours.go_round import GoRound
from wakeline_following.behaviours.goal import Goal
from wakeline_following.behaviours.hold import Hold
from wakeline_following.helm import Helm
from wakeline_following.traffic import posing, search, watch
from wakeline_following.traffic.hazards import Hazards
from wakeline_following.traffic.hulls import Hulls, Size
from wakeline_following.traffic.manoeuvre import Boat, Nodes, Way
from wakeline_following.traffic.narrows import Narrows, cost_among
from wakeline_following.traffic.options import AvoidanceOptions
from wakeline_following.traffic.outlook import Errand
from wakeline_following.traffic.problem import AGAINST_THE_RULES, Problem, keeps_to_the_fence, price
from wakeline_following.traffic.quarters import Quarters
from wakeline_following.traffic.skirting import ways_past
from wakeline_following.traffic.tracker import Tracker
from wakeline_paths.planning.way import WayPlanner

_REVIEW, _RECONSIDER = 1.0, 5.0
"""Seconds between looks at the traffic, and between searches for a better way than a sound one."""
_WORSE = 10.0
"""A way whose risk has grown by this is searched for again at once."""
_BETTER, _BETTER_SHARE = 6.0, 0.15
"""By how much a new way must beat the present one. This is what keeps the boat from dithering."""
_NEARBY = 40.0
"""Distances within which still hulls are looked at. A way is checked again as the boat goes."""
_RUNNING_OUT = 6.0
"""Seconds before the end of a way in close quarters at which the next is looked for."""


class Avoider:
    def __init__(self, helm: Helm, options: AvoidanceOptions) -> None:
        self._helm, self._size = helm, Size.of(helm.vehicle)
        self.options = options
        self._tracker, self._watch = Tracker(self._size.length), watch.Watch()
        self.homing = False
        """Whether the errand is the way home or the station there, which is worth a close pass."""
        self.picture = Picture()
        """A new object whenever the traffic has been looked at."""
        self.danger: Fault | None = None
        """That the way being taken will not keep the distance."""
        self.room = inf
        """Metres to the nearest still hull."""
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
        self._standing_by: Hold | None = None
        self._among_hulls: WayPlanner | None = None
        """The fence that it keeps station in, in close quarters."""

    @property
    def options(self) -> AvoidanceOptions:
        return self._options

    @options.setter
    def options(self, options: AvoidanceOptions) -> None:
        """The distance is from the boat's middle, so it is never less than its own size needs."""
        self._options = options
        self._kept = replace(options, distance=max(options.distance, 2 * self._size.radius))

    @property
    def activity(self) -> str:
        """What it is doing, in words; empty while another behaviour steers."""
        if self._round is None:
            return ""
        if self._round.way.plan.narrow:
            return "waiting among moored ships" if self._round.waiting else "in close quarters"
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
            return self._while_searching(state, planner, dt)
        errand.pass_by(state, self._round.way.plan.progress, dt)
        plan, self._standing_by = self._round.way.plan, None
        self.blocked_for += dt * bool(errand.cruise and (plan.wait or not plan.narrow))
        reference = self._round.steer(state, planner, self._among_hulls, dt)
        if reference is None:
            errand.take_up(plan.progress, self._round.way.overrun)
            self._round = self._searching = None
            self._reviewed = -inf
        return reference

    def _while_searching(
        self, state: VehicleState, planner: WayPlanner, dt: float
    ) -> Reference | None:
        """It stops for a still target that is near. Among hulls it does not drift meanwhile."""
        if not (self._searching and self._surprised):
            self._standing_by = None
            return None
        if not (self._among_hulls and self._helm.vehicle.can_pivot):
            return Reference(0.0)
        self._standing_by = self._standing_by or Hold(self._helm, state[:2], state.heading)
        self._standing_by.keep_to(self._among_hulls)
        return self._standing_by.steer(state, planner, dt)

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
        if self._errand:
            self._errand.keep_to(None)
        self._errand = self._round = self._searching = self.danger = self._among_hulls = None
        self.blocked_for, self._furthest = 0.0, -inf

    def _review(
        self, state: VehicleState, errand: Errand | None, planner: WayPlanner | None
    ) -> None:
        options, now, boat = self._kept, self._tracker.time, Boat.of(self._helm.vehicle, state)
        pace, self._reviewed = posing.pace_of(errand, boat), now
        known = self._tracker.targets((boat.place, boat.velocity), options.memory, options.own_id)
        targets = watch.nearest(known, now, boat.place, options, pace)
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
        shown = (watch.as_shown(each, nodes, now) for each in found)
        self.picture = Picture(tuple(shown), tuple(outline))
        coming = [e.contact for e in found if e.contact.rule and e.contact.closest_in > 0]
        if coming and not (self._because and self._because.id in {c.id for c in coming}):
            self._because = coming[0]
        gaps = {target: target.gap(boat.place, now) for target in known if not target.moving}
        self.room = min(gaps.values(), default=inf) if options.enabled else inf
        if not (errand and planner and options.enabled):
            self.danger, self.blocked_for = None, 0.0
            return
        still = [target for target, gap in gaps.items() if gap < _NEARBY * options.distance]
        quarters = Quarters(boat, self._size, Hulls(still, now), planner, options.distance)
        self._among_hulls = quarters.fenced(self._among_hulls)
        errand.keep_to(self._among_hulls)
        if quarters.are_close or (way and way.plan.narrow and quarters.lie_along(way)):
            self._in_close_quarters(errand, quarters, found)
        elif not (way or any(each.due for each in found)):
            self.danger, self.blocked_for = None, 0.0
        else:
            near = options.distance + posing.DECIDING * pace
            self._surprised = now - self._searched > _RECONSIDER and any(
                each.due and not each.target.moving and each.contact.distance < near
                for each in found
            )
            self._searching = self._reconsider(errand, quarters, found, nodes)

    def _in_close_quarters(
        self, errand: Errand, quarters: Quarters, found: list[watch.Assessment]
    ) -> None:
        going = self._round.way if self._round else None
        ship_is_due = any(each.due and each.target.moving for each in found)
        waits = going is None or (going.plan.wait and not self._ships(found, quarters))
        if waits and not ship_is_due and quarters.is_at_rest(errand):
            if going:
                errand.take_up(-inf)
            self._round, self.danger, self.blocked_for = None, None, 0.0
            return
        self._surprised = True
        self._searching = self._feel_a_way(errand, quarters, found)

    def _ships(self, found: list[watch.Assessment], quarters: Quarters) -> Hazards:
        """Those under way that could matter to a boat which goes slowly."""
        near = (e for e in found if e.contact.closest < 3 * quarters.distance)
        ships, here = [e.target for e in near if e.target.moving], quarters.boat.place
        return Hazards(ships, self._tracker.time, here, quarters.distance, self._size.radius)

    def _feel_a_way(
        self, errand: Errand, quarters: Quarters, found: list[watch.Assessment]
    ) -> Generator[None, None, None]:
        """Go slowly through the widest gaps, or wait where there is room."""
        assert self._state
        ships, look, cost = self._ships(found, quarters), self.options.lookahead, inf
        going = self._round.way if self._round else None
        if self._round and going and going.plan.narrow:
            astray = not self._round.waiting and self._round.goal(self._state).distance
            left = going.left / going.plan.speed
            if left < _RUNNING_OUT and not going.stops and quarters.ends_among_hulls(going):
                errand.take_up(going.plan.progress)
            elif astray < max(quarters.gap / 2, 1.0) and not quarters.touches(going):
                risk, cost = cost_among(ships, going, quarters, look)
                fresh = self._tracker.time - self._searched < _RECONSIDER
                if risk <= self._accepted + _WORSE and (fresh or not going.plan.wait):
                    return
                cost -= _BETTER
        self._searched = self._tracker.time
        narrows = Narrows(quarters, errand, self.homing)
        to_beat = cost + narrows.remoteness(going) if going else inf
        for way in (yield from narrows.ways(ships)):
            risk, cost = cost_among(ships, way, quarters, look)
            if (cost := cost + narrows.remoteness(way)) < to_beat:
                to_beat, self._accepted, self.danger = cost, risk, quarters.warning(way)
                self._round, self._reviewed = GoRound(self._helm, way), -inf

    def _reconsider(
        self,
        errand: Errand,
        quarters: Quarters,
        found: list[watch.Assessment],
        nodes: Nodes,
    ) -> Generator[None, None, None]:
        """One slice at each tick. The way that was chosen before holds meanwhile."""
        assert self._state
        boat, now = Boat.of(self._helm.vehicle, self._state), self._tracker.time
        going, skirting = self._round.way if self._round else None, False
        planner, radius = quarters.planner, self._size.radius
        problem = posing.pose(errand, boat, going, found, planner, self._kept, now, radius)
        if problem.outlook.progress[0] > self._furthest + self.options.distance:
            self._furthest, self.blocked_for = problem.outlook.progress[0], 0.0
        if going and quarters.touches(going):
            risk = cost = inf
        elif going:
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
            better = total < (best[0] if best else cost)
            if better and keeps_to_the_fence(problem, way) and not quarters.touches(way):
                best = total, risk, way
        chosen = best[2] if best else going if cost < inf else None
        if self._is_shut_in(errand, quarters, found, chosen, bool(problem.blockage.pressing)):
            boat = Boat.of(self._helm.vehicle, self._state)
            yield from self._feel_a_way(errand, quarters.about(boat), found)
            return
        if best:
            _, self._accepted, way = best
            self._round, self._reviewed = GoRound(self._helm, way), -inf
            if (
                cause := next((each for each in found if each.at_risk or each.due), None)
            ) and cause.contact.rule:
                self._because = cause.contact
        else:
            self._judge(found)

    def _is_shut_in(
        self,
        errand: Errand,
        quarters: Quarters,
        found: list[watch.Assessment],
        way: Way | None,
        blocked: bool,
    ) -> bool:
        """Whether still targets leave only a way that gives up the distance, and it is to be taken.

        Where the route itself runs into a hull, the boat first waits to see whether that moves on.
        """
        if way is None:
            return blocked or self._round is not None
        if way.plan.narrow:
            return bool(way.plan.wait)
        if way.plan.wait < inf or any(each.at_risk and each.target.moving for each in found):
            return False
        if self.homing or not blocked:
            return self.homing
        narrows = Narrows(quarters, errand, self.homing)
        waited = self.blocked_for > self.options.lookahead
        return narrows.ends_in_a_berth and (narrows.is_drawn_clear or waited)

    def _judge(self, found: list[watch.Assessment]) -> None:
        """Raise the fault if the best way that there is loses the distance soon."""
        distance, self.danger = self._kept.distance, None
        for each in found:
            if each.due and each.contact.closest < 0.95 * distance:
                self.danger = Cause.NO_SAFE_WAY.fault(distance=distance, target=each.contact.name)
                return

    def _problem_now(self, problem: Problem) -> Problem:
        assert self._state
        boat, targets = Boat.of(self._helm.vehicle, self._state), problem.hazards.targets
        distance, radius = self._kept.distance, self._size.radius
        hazards = Hazards(targets, self._tracker.time, boat.place, distance, radius)
        return problem._replace(boat=boat, hazards=hazards)
