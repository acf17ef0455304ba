"""The lookout: which targets are a risk, by which rule, and when it is time to act."""

from cmath import phase
from collections.abc import Sequence
from math import inf, radians
from typing import NamedTuple

import numpy as np

from wakeline_core.traffic import Contact, Rule
from wakeline_following.traffic.hazards import Array, Hazards
from wakeline_following.traffic.manoeuvre import Nodes
from wakeline_following.traffic.options import AvoidanceOptions
from wakeline_following.traffic.rules import rule_for
from wakeline_following.traffic.target import Target

_NEARLY = 0.15
"""Of the lead time."""
_SHARES = {Rule.OBSTACLE: 0.5, Rule.KEEP_CLEAR: 0.6}
"""Of the lead time. Nobody is waiting to see what the boat will do, so it leaves its work later."""


class Assessment(NamedTuple):
    target: Target
    contact: Contact
    lead: float
    """Seconds before losing the distance at which a give-way boat acts."""
    due: bool
    """Whether it is time to act."""
    at_risk: bool
    side: complex
    """The direction from the target to the boat at their closest."""
    cooperating: bool
    """Whether it is a ship that was head-on, has altered its course too, and is not yet past."""


def clearance(target: Target, options: AvoidanceOptions) -> float:
    swing = target.swing
    return options.distance + (swing[1] if swing else target.radius)


def lead_time(target: Target, options: AvoidanceOptions, pace: float) -> float:
    """Time to run its clearance four times, but from one to five times `avoidance.lookahead`."""
    needed = 4 * clearance(target, options) / pace
    return max(options.lookahead, min(needed, 5 * options.lookahead))


def obstacle_notice(lead: float) -> float:
    """Seconds before losing its distance at which the boat leaves its route for a still target."""
    return _SHARES[Rule.OBSTACLE] * lead


def nearest(
    targets: Sequence[Target], now: float, here: complex, options: AvoidanceOptions, pace: float
) -> list[Target]:
    """The 40 that could soonest be met."""

    def seconds(target: Target) -> float:
        apart = abs(target.place(now) - here) - clearance(target, options)
        return apart / (abs(target.velocity) + pace)

    return sorted(targets, key=seconds)[:40]


def as_shown(found: Assessment, nodes: Nodes, now: float) -> Contact:
    """For people: to its true hull, and no closest approach where that is further than is seen."""
    target, time = found.target, found.contact.closest_in
    seen_until = nodes.times[-1] if target.moving else min(nodes.times[-1], nodes.until)
    time = time if time < seen_until - 1e-6 else 0.0
    distance = target.gap(complex(nodes.places[0]), now)
    closest = target.gap(complex(np.interp(time, nodes.times, nodes.places)), now + time)
    return found.contact._replace(
        distance=distance, closest=min(closest, distance), closest_in=time
    )


class Watch:
    def __init__(self) -> None:
        self._rules: dict[str, str] = {}
        self._meetings: dict[str, float] = {}
        """When the boat is to turn for each ship that is head-on, and nearly due."""
        self._met_at: dict[str, complex] = {}
        """The velocity of each ship when it was first head-on."""
        self._altered: set[str] = set()

    def assess(
        self,
        hazards: Hazards,
        now: float,
        nodes: Nodes,
        options: AvoidanceOptions,
        pace: float,
        acting: bool,
        most_notice: float = inf,
    ) -> list[Assessment]:
        """Against the way that the boat means to go, with the most pressing first.

        While the boat is `acting`, a target keeps its rule whatever the bearings become: 13(d).
        A still target is due no sooner than `most_notice` seconds ahead.
        """
        times, places, slack, _, until = nodes
        passing = hazards.passing(times[None], places[None], until)
        short = hazards.shortfall(passing._replace(gap=passing.gap - slack))[:, 0]
        gaps, when, offsets = (each[:, 0] for each in passing)
        closest, discs = gaps.argmin(axis=1), np.arange(len(hazards))
        breached = np.where(short > 0, when, np.inf)
        columns = [gaps[discs, closest], when[discs, closest], offsets[discs, closest]]
        columns += [breached.min(axis=1), breached.argmin(axis=1)]
        columns += [hazards.gap_now.ravel(), hazards.margin.ravel()]
        rows = list(zip(*(column.tolist() for column in columns), strict=True))
        ends, found, rules = [*hazards.first.tolist(), len(rows)], [], {}
        meetings, self._meetings = {} if acting else self._meetings, {}
        for number, target in enumerate(hazards.targets):
            own = rows[ends[number] : ends[number + 1]]
            gap, time, offset = min(own, key=lambda row: row[0])[:3]
            lost_in, segment = min(row[3:5] for row in own)
            place, lead = target.place(now), lead_time(target, options, pace)
            at_risk, rule = lost_in <= 1.5 * lead, self._rules.get(target.id, "") if acting else ""
            if at_risk and not rule:
                rule = _rule_on(segment, times, places, place, target.velocity)
            if rule == Rule.HEAD_ON and lost_in <= (1 + _NEARLY) * lead:
                self._meetings[target.id] = now + lost_in - lead
            elif not rule and now < meetings.get(target.id, -np.inf) + _NEARLY * lead:
                # Rule 14 has both alter, so that the other has done so first is no excuse.
                self._meetings[target.id] = turn_at = meetings[target.id]
                rule, lost_in = Rule.HEAD_ON, turn_at - now + lead
            rules[target.id] = rule
            standing = rule in (Rule.STAND_ON, Rule.OVERTAKEN)
            due = lost_in <= lead * (options.stand_on if standing else _SHARES.get(rule, 1.0))
            due &= target.moving or lost_in <= most_notice
            velocity, heading = target.velocity, target.heading
            contact = Contact(
                *(target.id, target.name, place.real, place.imag, velocity.real, velocity.imag),
                *(np.nan if heading is None else heading, target.length, target.beam, own[0][6]),
                *(max(min(row[5] for row in own), 0.0), max(gap, 0.0), time, rule),
            )
            side = offset / abs(offset) if offset else 0j
            cooperating = rule == Rule.HEAD_ON and self._has_altered(target) and time > 0
            found.append(Assessment(target, contact, lead, due, at_risk, side, cooperating))
        self._rules = rules
        self._met_at = {k: v for k, v in self._met_at.items() if rules.get(k) == Rule.HEAD_ON}
        self._altered &= self._met_at.keys()
        return sorted(found, key=lambda a: (not a.due, not a.contact.rule, a.contact.closest))

    def _has_altered(self, target: Target) -> bool:
        first = self._met_at.setdefault(target.id, target.velocity)
        if abs(phase(target.velocity * first.conjugate())) > radians(20):
            self._altered.add(target.id)
        return target.id in self._altered


def _rule_on(segment: int, times: Array, places: Array, target: complex, velocity: complex) -> str:
    """By the course on which the boat will meet the target, which may be that of a later lane."""
    seconds = max(float(times[segment + 1] - times[segment]), 1e-6)
    own = complex(places[segment + 1] - places[segment]) / seconds
    return rule_for(target - complex(places[segment] - own * times[segment]), own, velocity)
