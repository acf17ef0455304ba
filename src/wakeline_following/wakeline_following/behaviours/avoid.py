"""Keeping clear of traffic: takes over from another behaviour, goes round, and hands back."""

from collections.abc import Generator, Iterable
from dataclasses import replace
from math import inf

from wakeline_core.faults import Fault
from wakeline_core.signals import Reference, VehicleState
from wakeline_core.traffic import RULES_IN_WORDS, Contact, Picture, Sighting
from wakeline_following.behaviours.behaviour import Behaviour, Goal
from wakeline_following.behaviours.go_round import GoRound
from wakeline_following.behaviours.hold import Hold
from wakeline_following.helm import Helm
from wakeline_following.supervisor.waters import Waters
from wakeline_following.traffic import posing, watch
from wakeline_following.traffic.choice import RECONSIDER, Choice, Search
from wakeline_following.traffic.hazards import Hazards
from wakeline_following.traffic.hulls import Hulls, Size
from wakeline_following.traffic.manoeuvre import Boat, Nodes
from wakeline_following.traffic.options import AvoidanceOptions
from wakeline_following.traffic.outlook import Errand
from wakeline_following.traffic.quarters import Quarters
from wakeline_following.traffic.target import Target
from wakeline_following.traffic.tracker import Tracker
from wakeline_following.vectors import likely_error
from wakeline_paths.planning.way import WayPlanner

_REVIEW = 1.0
"""Seconds between looks at the traffic."""


class Avoider(Behaviour):
    def __init__(self, helm: Helm, waters: Waters, options: AvoidanceOptions) -> None:
        self._helm, self._waters, self.options = helm, waters, options
        self._tracker, self._watch = Tracker(Size.of(helm.vehicle).length), watch.Watch()
        self._errand: Errand
        self.homing = False
        """Whether the errand is the way home or the station there, which is worth a close pass."""
        self.picture = Picture()
        """A new object whenever the traffic has been looked at."""
        self.room = inf
        """Metres to the nearest still hull."""
        self._gaps: dict[Target, float] = {}
        self.plans_between_ticks = False
        """Whether its owner calls `plan` after each tick, so that planning delays no thrust."""
        self._unplanned: VehicleState | None = None
        self._state: VehicleState | None = None
        self._choice: Choice | None = None
        self._round: GoRound | None = None
        self._searching: Generator[None, None, None] | None = None
        self._reviewed, self._steered = -inf, False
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
        self._options, least = options, 2 * Size.of(self._helm.vehicle).radius
        self._usual = replace(options, distance=max(options.distance, least))

    @property
    def _kept(self) -> AvoidanceOptions:
        """Without a fix it grows by the likely error, up to double."""
        usual, error = self._usual, likely_error(self._state) if self._state else 0.0
        more = min(error, usual.distance)
        return replace(usual, distance=usual.distance + more) if more else usual

    @property
    def danger(self) -> Fault | None:
        """That the way being taken will not keep the distance."""
        return self._choice.danger if self._choice else None

    @property
    def blocked_for(self) -> float:
        """Seconds for which it has kept a route from making progress."""
        return self._choice.blocked_for if self._choice else 0.0

    @blocked_for.setter
    def blocked_for(self, seconds: float) -> None:
        if self._choice:
            self._choice.blocked_for = seconds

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

    @property
    def moored(self) -> list[Sighting]:
        """The still targets at the last look, the nearest first."""
        nearest_first = sorted(self._gaps, key=self._gaps.__getitem__)
        return [target.as_sighting(self._tracker.time) for target in nearest_first]

    @property
    def done(self) -> bool:
        return self._errand.done

    def around(self, errand: Errand) -> Behaviour:
        """That errand, carried out clear of the traffic."""
        self._errand = errand
        return self

    def goal(self, state: VehicleState) -> Goal | None:
        return (self._round or self._errand).goal(state)

    def hear(self, sightings: Iterable[Sighting]) -> None:
        boat = self._state and Boat.of(self._helm.vehicle, self._state)
        for seen in sightings:
            self._tracker.hear(seen, (boat.place, boat.velocity) if boat else None)

    def advance(self, state: VehicleState, dt: float) -> None:
        """Call it at every tick, before `steer`. Targets are shown even while nothing steers."""
        self.plan()
        self._tracker.time += dt
        self._state = None if state.fault else state
        if not self._steered and (self._choice or self._tracker or self.picture.contacts):
            self.drop()
            if self._state and self._tracker.time - self._reviewed >= _REVIEW:
                self._look(Boat.of(self._helm.vehicle, self._state), None)
        self._steered = False

    def steer(self, state: VehicleState, dt: float) -> Reference | None:
        return self._take_over(self._errand, state, dt) or self._errand.steer(state, dt)

    def drop(self) -> None:
        """Give up any way round. The errand goes on from wherever the boat is."""
        if self._choice:
            self._choice.errand.keep_to(None)
            if self._round:
                self._choice.errand.take_up(-inf)
        self._choice = self._round = self._searching = self._among_hulls = self._standing_by = None

    def _take_over(self, errand: Errand, state: VehicleState, dt: float) -> Reference | None:
        """None where the errand is to steer for itself."""
        if not (self._tracker or self._round or self.picture.contacts):
            return None
        self._steered = True
        switched_off = self._round and not self.options.enabled
        if self._choice is None or errand is not self._choice.errand or switched_off:
            self.drop()
            self._choice, self._reviewed = Choice(errand, self._present), -inf
        self._unplanned = state
        if not self.plans_between_ticks:
            self.plan()
        if self._round is None:
            return self._while_searching(state, dt)
        plan, self._standing_by = self._round.way.plan, None
        errand.pass_by(state, plan.progress, dt)
        self.blocked_for += dt * bool(errand.cruise and (plan.wait or not plan.narrow))
        reference = self._round.steer(state, self._among_hulls, dt)
        if reference is None:
            errand.take_up(plan.progress, self._round.way.overrun)
            self._round = self._searching = None
            self._reviewed = -inf
        return reference

    @property
    def has_planning(self) -> bool:
        due = self._tracker.time - self._reviewed >= _REVIEW - 1e-6
        return bool(self._unplanned and (self._searching or due))

    def plan(self) -> None:
        """The last tick's share of the work: a look at the traffic, or a slice of a search."""
        if self._unplanned and self._choice and self.has_planning:
            if not self._searching:
                self._review(self._choice, self._unplanned)
            elif next(self._searching, True):
                self._searching = None
        self._unplanned = None

    def _present(self) -> tuple[Boat, float]:
        assert self._state
        return Boat.of(self._helm.vehicle, self._state), self._tracker.time

    def _while_searching(self, state: VehicleState, dt: float) -> Reference | None:
        """It stops for a still target that is near. Among hulls it does not drift meanwhile."""
        if not (self._searching and self._surprised):
            self._standing_by = None
            return None
        if not (self._among_hulls and self._helm.vehicle.can_pivot):
            return Reference(0.0)
        self._standing_by = self._standing_by or Hold(
            self._helm, self._waters, state.position, state.heading
        )
        self._standing_by.keep_to(self._among_hulls)
        return self._standing_by.steer(state, dt)

    def _look(
        self, boat: Boat, errand: Errand | None
    ) -> tuple[list[watch.Assessment], Nodes, list[Target]]:
        """Makes the picture. Gives what it found, where the boat is going, and the still hulls."""
        options, now = self._kept, self._tracker.time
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
        self.room, self._gaps = min(gaps.values(), default=inf) if options.enabled else inf, gaps
        # Hulls that are further off can wait, since a way is checked again as the boat goes.
        return found, nodes, [t for t, gap in gaps.items() if gap < 40 * options.distance]

    def _review(self, choice: Choice, state: VehicleState) -> None:
        options, now, errand = self._kept, self._tracker.time, choice.errand
        boat, going = Boat.of(self._helm.vehicle, state), self._round.way if self._round else None
        found, nodes, still = self._look(boat, errand)
        hulls = Hulls(still if options.enabled else [], now)
        quarters = Quarters(boat, hulls, self._waters.about(state.position), options.distance)
        self._among_hulls = quarters.fenced(self._among_hulls)
        errand.keep_to(self._among_hulls)
        due = [each for each in found if each.due and options.enabled]
        if quarters.are_close or (going and going.plan.narrow and quarters.lie_along(going)):
            idle = going is None or (going.plan.wait and not choice.ships(quarters, found))
            if not idle or any(e.target.moving for e in due) or not quarters.is_at_rest(errand):
                on_its_way = self._round and not self._round.waiting and self._round.goal(state)
                astray, self._surprised = on_its_way.distance if on_its_way else 0.0, True
                search = choice.in_close_quarters(quarters, found, going, astray, options)
                self._searching = self._taking(search, found)
                return
            if going:
                errand.take_up(-inf)
        elif going or due:
            near = options.distance + posing.DECIDING * posing.pace_of(errand, boat)
            self._surprised = now - choice.searched > RECONSIDER and any(
                not each.target.moving and each.contact.distance < near for each in due
            )
            search = choice.in_open_water(quarters, found, going, nodes, options)
            self._searching = self._taking(search, found)
            return
        self._round, choice.danger, choice.blocked_for = None, None, 0.0

    def _taking(self, search: Search, found: list[watch.Assessment]) -> Generator[None, None, None]:
        """The way that was chosen before holds until the search has ended."""
        assert self._choice
        self._choice.homing, self._choice.real_time = self.homing, self.plans_between_ticks
        if way := (yield from search):
            self._round, self._reviewed = GoRound(self._helm, self._waters, way), -inf
            cause = next((each.contact for each in found if each.at_risk or each.due), None)
            self._because = cause if cause and cause.rule else self._because
