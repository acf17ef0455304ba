"""What a search for a way round is given, and what each way costs, in seconds of delay."""

from collections.abc import Mapping, Sequence
from math import inf, radians
from typing import NamedTuple

import numpy as np

from wakeline_following.traffic.blockage import Blockage
from wakeline_following.traffic.hazards import Array, Bar, Hazards
from wakeline_following.traffic.manoeuvre import Boat, Manoeuvre, Tail, Way
from wakeline_following.traffic.outlook import Outlook
from wakeline_following.vectors import point
from wakeline_paths.geometry.fence import Fence
from wakeline_paths.planning.way import WayPlanner

ENDLESS_WAIT = 300.0
"""The cost of waiting with no way on in sight."""
AGAINST_THE_RULES = 400.0
TAIL = np.arange(0, 29, 2)
"""The samples of the route that are judged, from where a way rejoins it."""
_TO_PORT = 150.0
"""The cost of going to port against the rules."""
CIRCLING = 25.0
"""A boat that cannot pivot waits by going round, which other ships cannot read."""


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
        return max(0.4 * self.cruise, 1.3 * self.boat.vehicle.steerage_speed)


def price(problem: Problem, way: Way) -> tuple[float, float]:
    """What a way costs in risk, and in all."""
    boat, outlook, plan = problem.boat, problem.outlook, way.plan
    nodes = way.nodes(boat, 2 * problem.look)
    risk, arrival = nodes.risk(problem.hazards, problem.bars, problem.look), nodes.arrival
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
        effort += CIRCLING * any(abs(turn) > radians(270) for turn in way.turns)
        effort += _TO_PORT * (problem.keep_to_starboard and max(way.turns) > radians(150))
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
    off_the_line = 0.1 * (arrival - wait) + (1.0 if outlook.surveying else 0.1) * missed
    # Rule 8(c) prefers a turn, which is seen sooner. On a survey a change of speed loses less.
    share = np.where(on_the_line, 0.1 if outlook.surveying else 1.0, 1.0)
    return np.asarray(np.maximum(arrival - due, 0.0) + share * off_the_line)


def manner_of(problem: Problem, corner: Array, speed: Array) -> Array:
    """The cost of a first leg that goes to port, or is faster than the mission."""
    boat, outlook, slight = problem.boat, problem.outlook, 0.2 * problem.hazards.distance
    turn = np.angle((corner - boat.place) * np.exp(-1j * boat.course))
    to_port = turn > 0.1
    aside = ((corner - outlook.places[0]) * np.conj(outlook.directions[0])).imag
    if not boat.speed:  # Its bow may have swung to the wind, and says nothing of its way.
        to_port |= ((corner - boat.place) * np.conj(outlook.directions[0])).imag > slight
    wrong = to_port & (aside > slight) & problem.keep_to_starboard
    wrong |= (turn > -0.1) & (problem.meeting and problem.fresh)
    any_port_turn, haste = 3.0 * to_port, 25.0 * (speed > problem.cruise)
    return np.asarray(_TO_PORT * wrong + any_port_turn + haste)


def tails(problem: Problem, sample: Array) -> tuple[Array, Array]:
    """The times and places of the route from each sample on."""
    outlook, beyond = problem.outlook, sample[:, None] + TAIL
    index = np.minimum(beyond, len(outlook.times) - 1)
    times = outlook.times[index] - outlook.times[sample][:, None]
    return times + (beyond > index) * min(outlook.stays, problem.look), outlook.places[index]


def rejoining(problem: Problem, corners: tuple[complex, ...], sample: int) -> Manoeuvre:
    """At cruising speed and with no wait, through corners that end at a sample of the route."""
    outlook, cruise = problem.outlook, problem.cruise
    times, places = tails(problem, np.array([sample]))
    tail = Tail(times[0], places[0], float(problem.blockage.open_for[sample]))
    direction, progress = complex(outlook.directions[sample]), float(outlook.progress[sample])
    return Manoeuvre(corners, cruise, 0.0, cruise, direction, progress, tail)


def keeps_to_the_fence(problem: Problem, way: Way) -> bool:
    """Its last turn may run past its last corner, but no nearer to the fence than that is."""
    return is_open(problem.planner, [*way.outline(), way.plan.corners[-1]])


def is_open(planner: WayPlanner, places: list[complex]) -> bool:
    """Whether it keeps the fence's margin too."""
    points = [*map(point, places)]
    if planner.fence.breach(*points[0]):
        return not breaks(planner.fence, points)
    return planner.is_open(points)


def breaks(fence: Fence, points: Sequence[Sequence[float]]) -> bool:
    """A boat that is outside the fence already may take any way that ends inside."""
    return bool(fence.breach(*points[-1]) if fence.breach(*points[0]) else fence.crossing(points))
