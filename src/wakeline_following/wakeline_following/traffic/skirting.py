"""Ways past a closed stretch of the route, round any number of still targets."""

from cmath import phase, rect
from collections.abc import Generator, Iterator
from itertools import product
from math import radians

import numpy as np

from wakeline_following.traffic.blockage import Stretch
from wakeline_following.traffic.manoeuvre import Manoeuvre, Way
from wakeline_following.traffic.problem import (
    ENDLESS_WAIT,
    Problem,
    keeps_to_the_fence,
    price,
    rejoining,
)
from wakeline_following.vectors import point
from wakeline_paths.geometry.fence import Zone
from wakeline_paths.planning.passage import Passage

_BERTH = 0.15
"""Of the distance. It is kept besides where there is room, since turns cut their corners."""


def ways_past(problem: Problem) -> Generator[None, None, list[Manoeuvre]]:
    """Yields between slices. Returns the best two that keep to the fence.

    Where the route opens again in water that cannot be reached, up to three more are passed too.
    """
    blockage, here = problem.blockage, problem.boat.place
    if not blockage.pressing or blockage.is_endless:
        return []
    circles = blockage.still.circles(problem.look)
    zones = [Zone(False, [point(at)], radius) for at, radius in circles]
    passage = problem.planner.among(zones, _BERTH * problem.hazards.distance, point(here))
    departures, found = _departures(problem, blockage.pressing[0]), []
    for stretch in blockage.pressing[:4]:
        for leaving, sample in product(departures, _returns(problem, stretch)):
            yield
            for plan in _variants(problem, passage, leaving, sample):
                way = Way(problem.boat, plan)
                if keeps_to_the_fence(problem, way):
                    found.append((price(problem, way)[1], plan))
        if any(cost < ENDLESS_WAIT for cost, _ in found):
            break
    return [plan for _, plan in sorted(found, key=lambda each: each[0])[:2]]


def _departures(problem: Problem, stretch: Stretch) -> list[int | None]:
    """None is from where the boat is. On a survey it may first run its line further."""
    boat, outlook = problem.boat, problem.outlook
    direction, radius = outlook.directions[0], boat.radius(problem.cruise)
    if not outlook.surveying or abs(phase(direction * rect(1.0, -boat.course))) > radians(30):
        return [None]
    ahead = (outlook.places[: stretch.entry] - boat.setting_off) * np.conj(direction)
    on_the_line = np.abs(ahead.imag) < 1.5
    straight = np.flatnonzero(np.cumprod(on_the_line) * ahead.real > 0)
    if not straight.size:
        return [None]
    sooner = straight[ahead.real[straight] <= ahead.real[straight[-1]] - radius / 2]
    return [None, *sooner[-1:].tolist(), int(straight[-1])]


def _returns(problem: Problem, stretch: Stretch) -> list[int]:
    """Samples past the end of a stretch at which the route may be rejoined."""
    marks, beyond = problem.outlook.progress, np.array([0.3, 1.0, 2.0]) * problem.hazards.distance
    if stretch.exit == len(marks):
        return []
    samples = np.searchsorted(marks, marks[stretch.exit] + beyond)
    return sorted(set(np.minimum(samples, len(marks) - 1).tolist()))


def _variants(
    problem: Problem, passage: Passage, leaving: int | None, sample: int
) -> Iterator[Manoeuvre]:
    """Slower for tighter turns; and ending in a turn on the spot, where the route doubles back."""
    boat, outlook, cruise = problem.boat, problem.outlook, problem.cruise
    start = boat.setting_off if leaving is None else complex(outlook.places[leaving])
    goal, near = complex(outlook.places[sample]), 2 * _BERTH * problem.hazards.distance
    if not (found := passage.waypoints(point(start), point(goal))):
        return
    # A corner that is next to an end could be made only by a loop.
    between = (complex(*corner) for corner in found)
    points = [start, *(at for at in between if min(abs(at - start), abs(at - goal)) > near), goal]
    plan = rejoining(problem, tuple(points[leaving is None :]), sample)
    plan = plan._replace(skirts_from=float(outlook.progress[leaving or 0]))
    turn = abs(phase(plan.direction * (points[-1] - points[-2]).conjugate()))
    about_turn = boat.vehicle.can_pivot and turn > radians(100)
    tighter = boat.radius(problem.slow) < 0.7 * boat.radius(cruise)
    for speed in (cruise, problem.slow) if tighter else (cruise,):
        for direction in (plan.direction, 0j) if about_turn else (plan.direction,):
            yield plan._replace(speed=speed, cruise=speed, direction=direction)
