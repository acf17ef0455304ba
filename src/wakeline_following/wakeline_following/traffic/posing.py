"""Turns what the lookout has found into a problem for the searches."""

from math import inf

import numpy as np

from wakeline_core.traffic import Rule
from wakeline_following.traffic import watch
from wakeline_following.traffic.blockage import blockage_of
from wakeline_following.traffic.hazards import Bar, Hazards, discs_of
from wakeline_following.traffic.manoeuvre import Boat, Nodes, Way
from wakeline_following.traffic.options import AvoidanceOptions
from wakeline_following.traffic.outlook import Errand
from wakeline_following.traffic.problem import AGAINST_THE_RULES, Problem
from wakeline_following.traffic.rules import TO_STARBOARD, forbidden_side
from wakeline_following.traffic.target import Target
from wakeline_paths.planning.way import WayPlanner

DECIDING = 4.0
"""Seconds from a target's becoming due to the start of the way round, at most."""


def pace_of(errand: Errand | None, boat: Boat) -> float:
    """The speed of a way round. A crawl would get out of nobody's way."""
    return max(errand.cruise if errand else 0.0, 0.45 * boat.vehicle.limits.speed)


def most_notice(errand: Errand | None, boat: Boat, distance: float) -> float:
    """Seconds ahead at which a still target may be due. A survey keeps to its line while it can."""
    if errand and errand.surveying and errand.cruise:
        return _room(errand, boat, distance) / errand.cruise
    return inf


def _room(errand: Errand, boat: Boat, distance: float) -> float:
    """Metres in which the boat can find a way past a still target, and turn away."""
    pace = pace_of(errand, boat)
    turning = 1.3 * boat.radius(pace) + 2 * boat.wander
    return max(DECIDING * pace + turning + distance / 3, distance)


def way_ahead(errand: Errand | None, boat: Boat, distance: float, look: float) -> Nodes:
    """The way that the boat goes if it does not avoid."""
    horizon = 1.5 * look
    if errand is None:
        times = np.array([0.0, horizon])
        return Nodes(times, boat.place + boat.velocity * times, np.zeros(1))
    length = horizon * errand.cruise
    step = max(distance / 3, length / 90)  # At most so many samples.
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
    return Nodes(times, places, np.full(len(times) - 1, 0.0 if errand.cruise else boat.wander))


def pose(
    errand: Errand,
    boat: Boat,
    going: Way | None,
    found: list[watch.Assessment],
    planner: WayPlanner,
    options: AvoidanceOptions,
    now: float,
    own_radius: float,
) -> Problem:
    """`going` is the way round that the boat is on, if any."""
    pace, distance = pace_of(errand, boat), options.distance
    # A survey's lanes need a fine outlook, however large the ship that is moored across them.
    ruled = [e for e in found if e.contact.rule and (e.target.moving or not errand.surveying)]
    look = max((each.lead for each in ruled), default=options.lookahead)
    reach = max((watch.clearance(each.target, options) for each in ruled), default=distance)
    targets: list[Target] = []
    bars, discs, starboard = {}, 0, False
    for each in found:
        target, contact, side = each.target, each.contact, each.side
        discs += len(discs_of(target, distance)[0])
        if discs > 20 or contact.closest > 2 * look * pace + reach:
            break  # More would slow the search, and the most pressing came first.
        targets.append(target)
        if barred := forbidden_side(contact.rule, target.velocity):
            length = 6 * reach + abs(target.velocity) * look
            bars[target.id] = Bar(barred * length, AGAINST_THE_RULES)
        elif going and contact.rule and side and contact.closest > distance / 2:
            bars[target.id] = Bar(-side * 4 * reach, cost=80.0)  # Of changing sides.
        starboard |= contact.rule in TO_STARBOARD and contact.closest_in > 0
    hazards = Hazards(targets, now, boat.place, distance, own_radius)

    still = [each for each in found if not each.target.moving]
    obstacles = Hazards([each.target for each in still], now, boat.place, distance)
    notice = min(watch.obstacle_notice(look), most_notice(errand, boat, distance)) + DECIDING
    if any(each.due for each in still):
        notice = inf
    for stride in (1, 4, 16):  # Ever coarser, to see past a long closed stretch.
        outlook = errand.outlook(stride * max(reach / 3, look * pace / 18), count=110)
        if going:  # What it is going past stays pressing.
            rejoins = np.interp(going.plan.progress, outlook.progress, outlook.times)
            notice = max(notice, float(rejoins))
        blockage = blockage_of(outlook, obstacles, _room(errand, boat, distance), notice)
        if outlook.stays or not blockage.is_endless:
            break
    meeting = any(each.due and each.contact.rule == Rule.HEAD_ON for each in found)
    manner = going is None, starboard, meeting
    return Problem(boat, outlook, hazards, bars, blockage, planner, pace, reach, look, *manner)
