"""What a search for a way round is given, and what each way costs, in seconds of delay."""

from collections.abc import Mapping
from math import inf, radians
from typing import NamedTuple

import numpy as np

from wakeline_following.traffic.blockage import Blockage
from wakeline_following.traffic.hazards import Array, Bar, Hazards
from wakeline_following.traffic.manoeuvre import Boat, Tail, Way
from wakeline_following.traffic.outlook import Outlook
from wakeline_paths.planning.way import WayPlanner

ENDLESS_WAIT = 300.0
"""The cost of waiting with no way on in sight."""
AGAINST_THE_RULES = 400.0
TAIL = np.arange(0, 29, 2)
"""The samples of the route that are judged, from where a way rejoins it."""
_TO_PORT, _ASIDE = 150.0, 0.2
"""The cost of going more than this share of the distance to port, against the rules."""
_HASTE, _ANY_PORT_TURN = 25.0, 3.0
CIRCLING = 25.0
"""A boat that cannot pivot waits by going round, which other ships cannot read."""
_SWEEP, _LOOP = radians(150), radians(270)
_WAY_ROUND, _MISSED, _MISSED_SURVEY = 0.1, 0.1, 1.0
"""The cost of each second off the route, and of each second of the route that is left out."""
_SLOW = 0.4


class Problem(NamedTuple):
    boat: Boat
    outlook: Outlook
    hazards: Hazards
    bars: Mapping[str, Bar]
    blockage: Blockage
    planner: WayPlanner
    cruise: float
    clearance: float
    """The distance, and the size of the largest target that threatens."""
    look: float
    fresh: bool
    """Whether the boat is still on its route."""
    keep_to_starboard: bool
    meeting: bool
    """Whether a ship is head-on, so that only a turn to starboard will do."""

    @property
    def slow(self) -> float:
        return max(_SLOW * self.cruise, 1.3 * self.boat.vehicle.steerage_speed)


def price(problem: Problem, way: Way) -> tuple[float, float]:
    """What a way costs in risk, and in all."""
    boat, outlook, plan = problem.boat, problem.outlook, way.plan
    times, places, slack, arrival, until = way.nodes(boat, 2 * problem.look)
    risks = problem.hazards.cost(
        times[None], places[None], slack, problem.bars, problem.look, until
    )
    risk = float(risks[0])
    if arrival == inf:
        effort = ENDLESS_WAIT + (way.path.end - way.along) / problem.cruise
    else:
        span = -inf if plan.skirts_from is None else plan.skirts_from, plan.progress
        left, due = np.interp(span, outlook.progress, problem.blockage.open_times)
        effort = float(delay(outlook, arrival, way.wait_left, due, due - left, plan.on_the_line))
        if plan.skirts_from is not None:  # Any way is better than waiting for what does not move.
            effort = min(effort, ENDLESS_WAIT / 2 + effort / 50)
    if way.along == 0:
        effort += CIRCLING * bool(0 < plan.wait < inf and boat.wander)
        effort += float(manner_of(problem, np.array(plan.corners[0]), np.array(plan.speed)))
        # Where a corner is too near to be made, the way to it goes round in a loop.
        effort += CIRCLING * any(abs(turn) > _LOOP for turn in way.turns)
        effort += _TO_PORT * (problem.keep_to_starboard and max(way.turns) > _SWEEP)
    return risk, risk + effort


def delay(
    outlook: Outlook,
    arrival: Array | float,
    wait: Array | float,
    due: Array | float,
    missed: Array | float,
    on_the_line: Array | bool,
) -> Array:
    """What is open of the route would have taken `due` seconds, of which `missed` are left out."""
    weight = _MISSED_SURVEY if outlook.surveying else _MISSED
    off_the_line = _WAY_ROUND * (arrival - wait) + weight * missed
    # Rule 8(c) prefers a turn, which is seen sooner. On a survey a change of speed loses less.
    share = np.where(on_the_line, 0.1 if outlook.surveying else 1.0, 1.0)
    return np.asarray(np.maximum(arrival - due, 0.0) + share * off_the_line)


def manner_of(problem: Problem, corner: Array, speed: Array) -> Array:
    """The cost of a first leg that goes to port, or is faster than the mission."""
    boat, outlook, distance = problem.boat, problem.outlook, problem.hazards.distance
    turn = np.angle((corner - boat.place) * np.exp(-1j * boat.course))
    to_port = turn > 0.1
    aside = ((corner - outlook.places[0]) * np.conj(outlook.directions[0])).imag
    if not boat.speed:  # Its bow may have swung to the wind, and says nothing of its way.
        to_port |= ((corner - boat.place) * np.conj(outlook.directions[0])).imag > _ASIDE * distance
    wrong = to_port & (aside > _ASIDE * distance) & problem.keep_to_starboard
    wrong |= (turn > -0.1) & (problem.meeting and problem.fresh)
    return np.asarray(
        _TO_PORT * wrong + _ANY_PORT_TURN * to_port + _HASTE * (speed > problem.cruise)
    )


def tails(problem: Problem, sample: Array) -> tuple[Array, Array]:
    """The times and places of the route from each sample on."""
    outlook, beyond = problem.outlook, sample[:, None] + TAIL
    index = np.minimum(beyond, len(outlook.times) - 1)
    times = outlook.times[index] - outlook.times[sample][:, None]
    return times + (beyond > index) * min(outlook.stays, problem.look), outlook.places[index]


def tail_from(problem: Problem, sample: int) -> Tail:
    times, places = tails(problem, np.array([sample]))
    return Tail(times[0], places[0], float(problem.blockage.open_for[sample]))


def keeps_to_the_fence(problem: Problem, way: Way) -> bool:
    """Its last turn may run past its last corner, but no nearer to the fence than that is."""
    return is_open(problem.planner, [*way.outline(), way.plan.corners[-1]])


def is_open(planner: WayPlanner, places: list[complex]) -> bool:
    """A boat that is outside the fence already may take any way that ends inside."""
    if not planner.zones:
        return True
    points = [(place.real, place.imag) for place in places]
    if planner.fence.breach(*points[0]):
        return not planner.fence.breach(*points[-1])
    return planner.is_open(points)
