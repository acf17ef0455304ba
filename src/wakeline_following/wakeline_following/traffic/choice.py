"""Whether to keep the way that the boat is on, or which to take in its place."""

from collections.abc import Callable, Generator
from math import inf

from wakeline_core.faults import Cause, Fault
from wakeline_following.traffic import posing, search
from wakeline_following.traffic.hazards import Hazards
from wakeline_following.traffic.manoeuvre import Boat, Nodes, Way
from wakeline_following.traffic.narrows import Narrows, cost_among
from wakeline_following.traffic.options import AvoidanceOptions
from wakeline_following.traffic.outlook import Errand
from wakeline_following.traffic.problem import AGAINST_THE_RULES, Problem, keeps_to_the_fence, price
from wakeline_following.traffic.quarters import Quarters
from wakeline_following.traffic.roadmap import preload
from wakeline_following.traffic.skirting import ways_past
from wakeline_following.traffic.watch import Assessment

Search = Generator[None, None, Way | None]
"""One slice at each tick. It ends with a new way, or with None to keep the one there is."""

RECONSIDER = 5.0
"""Seconds between searches for a better way than a sound one."""
_WORSE = 10.0
"""A way whose risk has grown by this is searched for again at once."""
_BETTER = 6.0
"""By how much a new way must beat the present one. This is what keeps the boat from dithering."""


class Choice:
    """For one errand. `present` gives the boat and the time, which move on during a search."""

    def __init__(self, errand: Errand, present: Callable[[], tuple[Boat, float]]) -> None:
        self.errand, self._present = errand, present
        self.homing = self.real_time = False
        self.danger: Fault | None = None
        """That the way being taken will not keep the distance."""
        self.blocked_for = 0.0
        """Seconds for which the route has been kept from making progress."""
        self.searched = self._furthest = -inf
        self._accepted = 0.0

    def in_open_water(
        self,
        quarters: Quarters,
        found: list[Assessment],
        going: Way | None,
        nodes: Nodes,
        options: AvoidanceOptions,
    ) -> Search:
        """`nodes` are where the boat goes now: by the way `going`, or else by its errand."""
        (boat, now), skirting = self._present(), False
        planner, radius = quarters.planner, quarters.size.radius
        problem = posing.pose(self.errand, boat, going, found, planner, options, now, radius)
        if problem.outlook.progress[0] > self._furthest + options.distance:
            self._furthest, self.blocked_for = problem.outlook.progress[0], 0.0
        if going and quarters.touches(going):
            risk = cost = inf
        elif going:
            risk, cost = price(problem, going)
            sound = risk <= self._accepted + _WORSE
            self._accepted = min(self._accepted, risk)
            # Rule 8(d). If each boat cut its way short for the other's turn, both would turn back.
            settled = any(each.cooperating for each in found) and going.plan.wait < inf
            if sound and (settled or now - self.searched < RECONSIDER):
                self._judge(found, options.distance)
                return None
            skirting = sound and going.plan.skirts_from is not None
            cost -= max(_BETTER, 0.15 * cost)
        else:
            risk = cost = nodes.risk(problem.hazards, {}, problem.look) + AGAINST_THE_RULES
        self.searched, self._accepted = now, risk
        yield
        plans = yield from ways_past(problem)
        if len(problem.hazards) and not skirting:
            plans += yield from search.search(self._as_it_is_now(problem, radius), cost)
        best, chosen = None, going if cost < inf else None
        for plan in plans + (search.straight_back(problem) if going else []):
            yield
            problem = self._as_it_is_now(problem, radius)
            way = Way(problem.boat, plan)
            its_risk, total = price(problem, way)
            if total < cost and keeps_to_the_fence(problem, way) and not quarters.touches(way):
                best, chosen, risk, cost = way, way, its_risk, total
        blocked = bool(problem.blockage.pressing) or (going is not None and chosen is None)
        if self._is_shut_in(quarters, found, chosen, blocked, options.lookahead):
            # This search has not looked among the hulls, where a wait may now be over.
            quarters, self.searched = quarters.about(self._present()[0]), -inf
            return (yield from self.in_close_quarters(quarters, found, going, 0.0, options))
        if best:
            self._accepted = risk
        else:
            self._judge(found, options.distance)
        return best

    def in_close_quarters(
        self,
        quarters: Quarters,
        found: list[Assessment],
        going: Way | None,
        astray: float,
        options: AvoidanceOptions,
    ) -> Search:
        """Slowly through the widest gaps, or to a wait. The boat is `astray` metres off its way."""
        now, look, cost = self._present()[1], options.lookahead, inf
        ships = self.ships(quarters, found)
        if going and going.plan.narrow:
            running_out = going.left / going.plan.speed < 6.0 and not going.stops  # Seconds.
            if running_out and quarters.ends_among_hulls(going):
                self.errand.take_up(going.plan.progress)
            elif astray < max(quarters.gap / 2, 1.0) and not quarters.touches(going):
                risk, cost = cost_among(ships, going, quarters, look)
                fresh = now - self.searched < RECONSIDER
                if risk <= self._accepted + _WORSE and (fresh or not going.plan.wait):
                    return None
        while self.real_time and preload().is_alive():
            yield
        self.searched, best = now, None
        narrows = Narrows(quarters, self.errand, self.homing)
        to_beat = cost - _BETTER + narrows.remoteness(going) if going else inf
        for way in (yield from narrows.ways(ships)):
            risk, cost = cost_among(ships, way, quarters, look)
            if (cost := cost + narrows.remoteness(way)) < to_beat:
                best, to_beat, self._accepted = way, cost, risk
        self.danger = quarters.warning(best) if best else self.danger
        return best

    def ships(self, quarters: Quarters, found: list[Assessment]) -> Hazards:
        """Those under way that could matter to a boat which goes slowly."""
        here, distance = quarters.boat.place, quarters.distance
        ships = [e.target for e in found if e.target.moving and e.contact.closest < 3 * distance]
        return Hazards(ships, self._present()[1], here, distance, quarters.size.radius)

    def _is_shut_in(
        self,
        quarters: Quarters,
        found: list[Assessment],
        way: Way | None,
        blocked: bool,
        patience: float,
    ) -> bool:
        """Whether still targets leave only a way that gives up the distance, and it is to be taken.

        Where the route itself runs into a hull, the boat first waits to see whether that moves on.
        """
        if not len(quarters.reported):
            return False
        if way is None or way.plan.narrow:
            return blocked if way is None else bool(way.plan.wait)
        if way.plan.wait < inf or any(each.at_risk and each.target.moving for each in found):
            return False
        if self.homing or not blocked:
            return self.homing
        narrows = Narrows(quarters, self.errand, self.homing)
        return narrows.leads_somewhere and (narrows.is_drawn_clear or self.blocked_for > patience)

    def _judge(self, found: list[Assessment], distance: float) -> None:
        """Raise the fault if the best way that there is loses the distance soon."""
        lost = (e.contact for e in found if e.due and e.contact.closest < 0.95 * distance)
        contact = next(lost, None)
        self.danger = contact and Cause.NO_SAFE_WAY.fault(distance=distance, target=contact.name)

    def _as_it_is_now(self, problem: Problem, own_radius: float) -> Problem:
        (boat, now), old = self._present(), problem.hazards
        hazards = Hazards(old.targets, now, boat.place, old.distance, own_radius)
        return problem._replace(boat=boat, hazards=hazards)
