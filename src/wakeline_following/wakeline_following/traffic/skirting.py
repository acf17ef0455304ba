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
    tail_from,
)
from wakeline_paths.geometry.fence import Zone
from wakeline_paths.planning.passage import Passage

_BERTH = 0.15
"""Of the distance. It is kept besides where there is room, since turns cut their corners."""
_ABOUT_TURN = radians(100)
_ON_THE_LINE, _ALONG_IT = 1.5, radians(30)
_BEYOND = np.array([0.3, 1.0, 2.0])
"""Distances past the end of a stretch at which the route may be rejoined."""
_MOST_STRETCHES, _FINALISTS = 4, 2


def ways_past(problem: Problem) -> Generator[None, None, list[Manoeuvre]]:
    """Yields between slices. Returns the best that keep to the fence.

    Where the route opens again in water that cannot be reached, the next stretch is passed too.
    """
    blockage, here = problem.blockage, problem.boat.place
    if not blockage.pressing or blockage.is_endless:
        return []
    circles = blockage.still.circles(problem.look)
    zones = [Zone(False, [(at.real, at.imag)], radius) for at, radius in circles]
    passage = problem.planner.among(
        zones, _BERTH * problem.hazards.distance, (here.real, here.imag)
    )
    departures, found = _departures(problem, blockage.pressing[0]), []
    for stretch in blockage.pressing[:_MOST_STRETCHES]:
        for leaving, sample in product(departures, _returns(problem, stretch)):
            yield
            for plan in _variants(problem, passage, leaving, sample):
                way = Way(problem.boat, plan)
                if keeps_to_the_fence(problem, way):
                    found.append((price(problem, way)[1], plan))
        if any(cost < ENDLESS_WAIT for cost, _ in found):
            break
    return [plan for _, plan in sorted(found, key=lambda each: each[0])[:_FINALISTS]]


def _departures(problem: Problem, stretch: Stretch) -> list[int | None]:
    """None is from where the boat is. On a survey it may first run its line further."""
    boat, outlook = problem.boat, problem.outlook
    direction, radius = outlook.directions[0], boat.radius(problem.cruise)
    if not outlook.surveying or abs(phase(direction * rect(1.0, -boat.course))) > _ALONG_IT:
        return [None]
    ahead = (outlook.places[: stretch.entry] - boat.setting_off) * np.conj(direction)
    straight = np.flatnonzero(np.cumprod(np.abs(ahead.imag) < _ON_THE_LINE) * ahead.real > 0)
    if not straight.size:
        return [None]
    sooner = straight[ahead.real[straight] <= ahead.real[straight[-1]] - radius / 2]
    return [None, *sooner[-1:].tolist(), int(straight[-1])]


def _returns(problem: Problem, stretch: Stretch) -> list[int]:
    marks, beyond = problem.outlook.progress, _BEYOND * problem.hazards.distance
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
    if not (found := passage.waypoints((start.real, start.imag), (goal.real, goal.imag))):
        return
    # A corner that is next to an end could be made only by a loop.
    between = (complex(*point) for point in found)
    points = [start, *(at for at in between if min(abs(at - start), abs(at - goal)) > near), goal]
    directions = [complex(outlook.directions[sample])]
    arriving = points[-1] - points[-2]
    if boat.vehicle.can_pivot and abs(phase(directions[0] * arriving.conjugate())) > _ABOUT_TURN:
        directions.append(0j)
    speeds = [cruise]
    if boat.radius(problem.slow) < 0.7 * boat.radius(cruise):
        speeds.append(problem.slow)
    corners, progress = tuple(points[leaving is None :]), float(outlook.progress[sample])
    leaves, tail = float(outlook.progress[leaving or 0]), tail_from(problem, sample)
    for speed, direction in product(speeds, directions):
        yield Manoeuvre(corners, speed, 0.0, speed, direction, progress, tail, skirts_from=leaves)
