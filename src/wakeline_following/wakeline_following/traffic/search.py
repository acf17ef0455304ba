"""The search for the best manoeuvre, in slices small enough for a control tick.

Some thousands of manoeuvres are ordered by a lower bound on their cost: their delay, and the risk
of their first leg. They are then tried as polylines until none that is left could be better. The
best few are laid out with their true turns, and costed again.
"""

from collections.abc import Generator
from math import inf
from typing import NamedTuple

import numpy as np

from wakeline_following.traffic.hazards import Array
from wakeline_following.traffic.manoeuvre import NOWHERE, SEARCH_TIME, Manoeuvre
from wakeline_following.traffic.problem import (
    CIRCLING,
    ENDLESS_WAIT,
    TAIL,
    Problem,
    breaks,
    delay,
    is_open,
    manner_of,
    rejoining,
    tails,
)
from wakeline_following.vectors import point

_TURNS = np.radians([0, -35, 35, -50, 50, -70, 70, -90, 90, -120, 120, -150, 150, -179])
"""Positive to port. Rule 8(b) wants an alteration that is readily apparent, so none is small."""
_RUNS = np.array([0.2, 0.7, 1.3, 2.0, 3.0, 4.5])
"""The length of the first leg, in clearances."""
_ABREAST = np.array([0.0, 2.5, 6.0, 11.0, 0.0, 0.0, 0.0, 0.0])
_WAITS = np.array([0.0, 0.0, 0.0, 0.0, 0.12, 0.3, 0.55, 1.0])
"""What follows the first leg: a run in clearances, or a wait in look-ahead times."""
_SLOPES = np.array([0.5, 1.1, 2.0])
"""Metres along the route for each metre back to it."""
_FINALISTS = 3


class _Legs(NamedTuple):
    """First legs: a turn and a straight run, as four nodes."""

    times: Array
    places: Array
    course: Array
    speed: Array
    plain: Array
    """Whether it is by itself an action that another ship would notice."""
    on_the_line: Array


def _first_legs(problem: Problem) -> _Legs:
    boat, cruise, vehicle = problem.boat, problem.cruise, problem.boat.vehicle
    speeds = [cruise]
    if problem.slow < 0.7 * cruise:
        speeds.append(problem.slow)
    if (fast := 0.9 * vehicle.limits.speed - abs(boat.current)) > 1.2 * cruise:
        speeds.append(fast)
    turn, speed, run = (each.ravel() for each in np.meshgrid(_TURNS, speeds, _RUNS))
    radius = np.array([boat.radius(max(boat.speed, each / 2)) for each in speed.tolist()])
    bow, side = np.exp(1j * boat.course), np.where(turn > 0, 1j, -1j)
    swept = turn[:, None] * np.array([0.0, 0.5, 1.0])
    arc = boat.setting_off + (side * radius * bow)[:, None] * (1 - np.exp(1j * swept))
    length = np.maximum(run * problem.clearance, boat.speed**2 / (2 * vehicle.limits.acceleration))
    places = np.column_stack((arc, arc[:, -1] + length * bow * np.exp(1j * turn)))
    along = np.abs(swept) * radius[:, None]
    times = np.column_stack((along, along[:, -1] + length)) / speed[:, None]
    times[:, 1:] = np.maximum(times[:, 1:] + boat.lateness(speed)[:, None], times[:, 1:] / 2)
    times[:, 1:] += SEARCH_TIME
    places[:, 0] = boat.place
    plain = (speed < cruise) | ((turn != 0) & (run > 1.0))
    aside = (places[:, -1] - problem.outlook.places[0]) * np.conj(problem.outlook.directions[0])
    on_the_line = (turn == 0) & (np.abs(aside.imag) < 0.15 * problem.hazards.distance)
    ahead = on_the_line & (problem.outlook.directions[0] != 0)
    # The course wavers in waves, so a leg that only changes speed is laid along the route.
    places[ahead, -1] -= 1j * aside.imag[ahead] * problem.outlook.directions[0]
    return _Legs(times, places, boat.course + turn, speed, plain, ahead)


class _Table(NamedTuple):
    """Whole manoeuvres, one in each place of every array."""

    leg: Array
    wait: Array
    second: Array
    """The second corner, which may be the first again."""
    left: Array
    """When it leaves that."""
    sample: Array
    """Where in the outlook it rejoins."""
    arrival: Array
    on_the_line: Array
    effort: Array


def _table(problem: Problem, legs: _Legs, usable: Array) -> _Table:
    boat, outlook, cruise = problem.boat, problem.outlook, problem.cruise
    leg, middle = (each.ravel() for each in np.meshgrid(usable, np.arange(len(_WAITS))))
    wait, abreast = _WAITS[middle] * problem.look, _ABREAST[middle] * problem.clearance
    keep = legs.plain[leg] | (wait > 0) | (not problem.fresh)
    keep &= (abreast == 0) | bool(outlook.directions[0])
    leg, wait, abreast = leg[keep], wait[keep], abreast[keep]
    corner = legs.places[leg, -1]
    second = corner + abreast * outlook.directions[0]
    stopping = (wait > 0) * (legs.speed[leg] + cruise) / (2 * boat.vehicle.limits.acceleration)
    left = legs.times[leg, -1] + wait + stopping + abreast / cruise

    # It rejoins no further on than it has gone, or it could leave whole lanes out.
    marks = outlook.progress - outlook.progress[0]
    gone = np.abs(corner - boat.place) + abreast
    apart = np.abs(second[:, None] - outlook.places[::3])
    near = 3 * np.where(marks[::3] <= gone[:, None], apart, inf).argmin(axis=1)
    offset = (second - outlook.places[near]) * np.conj(outlook.directions[near])
    onward = np.maximum(np.abs(offset.imag)[:, None] * _SLOPES, 1.5 * boat.radius(cruise))
    samples = np.searchsorted(marks, (marks[near] + offset.real)[:, None] + onward)
    samples = np.column_stack((samples, np.ones_like(near)))  # Back for all that was missed.
    samples = np.minimum(samples, len(marks) - 1)
    row, column = np.nonzero(np.diff(samples, prepend=-1))
    sample = samples[row, column]
    leg, wait, second, left = leg[row], wait[row], second[row], left[row]

    back = outlook.places[sample] - second
    before = np.where(abreast[row] > 0, outlook.directions[0], np.exp(1j * legs.course[leg]))
    turns = np.abs(
        np.angle([back * np.conj(before), outlook.directions[sample] * np.conj(back) + 1e-9])
    )
    rounding = boat.radius(cruise) * np.maximum(turns - 1.0, 0.0).sum(axis=0)
    arrival = left + (np.abs(back) + rounding) / cruise
    on_the_line = legs.on_the_line[leg] & (turns.max(axis=0) < 0.1)
    due = problem.blockage.open_times[sample]
    effort = delay(outlook, arrival, wait, due, due, on_the_line)
    effort += CIRCLING * (wait > 0) * bool(boat.wander)
    return _Table(leg, wait, second, left, sample, arrival, on_the_line, effort)


def _risks(problem: Problem, legs: _Legs, table: _Table, rows: Array) -> Array:
    leg, (later, there) = table.leg[rows], tails(problem, table.sample[rows])
    times = np.column_stack((legs.times[leg], table.left[rows], table.arrival[rows, None] + later))
    places = np.column_stack((legs.places[leg], table.second[rows], there))
    slack = np.zeros((len(rows), times.shape[1] - 1))
    slack[:, 3] = problem.boat.wander * (table.wait[rows] > 0)
    until = table.arrival[rows] + problem.blockage.open_for[table.sample[rows]]
    return problem.hazards.cost(times, places, slack, problem.bars, problem.look, until[:, None])


def _manoeuvre(problem: Problem, legs: _Legs, table: _Table, row: int) -> Manoeuvre:
    leg, sample = table.leg[row], table.sample[row]
    corners = legs.places[leg, -1], table.second[row], problem.outlook.places[sample]
    distinct = tuple(map(complex, corners[::2] if corners[0] == corners[1] else corners))
    return rejoining(problem, distinct, sample)._replace(
        speed=float(legs.speed[leg]),
        wait=float(table.wait[row]),
        on_the_line=bool(table.on_the_line[row]),
    )


def straight_back(problem: Problem) -> list[Manoeuvre]:
    """Ways with no further corner, for a boat that is off its route."""
    outlook, boat = problem.outlook, problem.boat
    away = max(abs(boat.place - outlook.places[0]), boat.radius(problem.cruise))
    samples = np.searchsorted(outlook.progress, outlook.progress[0] + away * _SLOPES)
    samples = np.unique(np.minimum(samples, len(outlook.times) - 1))
    return [rejoining(problem, (complex(outlook.places[i]),), i) for i in samples.tolist()]


def _within_the_fence(problem: Problem, legs: _Legs) -> Generator[None, None, Array]:
    """Which first legs keep to the fence, and end with room to turn or to wait."""
    fence, here = problem.planner.fence, problem.boat.place
    usable = np.ones(len(legs.speed), dtype=bool)
    furthest = float(np.abs(legs.places - here).max())
    if fence.is_far(here.real, here.imag, furthest + problem.planner.margin):
        return usable
    room = min(problem.planner.margin, 0.8 * fence.clearance([point(here)]))
    for number, places in enumerate(legs.places.tolist()):
        points = [*map(point, places)]
        usable[number] = not breaks(fence, points) and fence.is_far(*points[-1], room)
        if number % 32 == 31:
            yield
    return usable


def search(problem: Problem, to_beat: float) -> Generator[None, None, list[Manoeuvre]]:
    """Yields between slices. Returns the most promising manoeuvres that keep to the fence."""
    legs, hazards, boat = _first_legs(problem), problem.hazards, problem.boat
    yield
    usable = np.flatnonzero((yield from _within_the_fence(problem, legs)))
    if not usable.size:
        return []
    manner = manner_of(problem, legs.places[:, -1], legs.speed)
    bound = manner + hazards.cost(legs.times, legs.places, np.zeros(3), problem.bars, problem.look)
    yield
    times = np.column_stack((legs.times, legs.times[:, -1] + 2 * problem.look))
    places, slack = legs.places[:, [0, 1, 2, 3, 3]], np.array([0, 0, 0, boat.wander])
    parked = manner + hazards.cost(times, places, slack, problem.bars, problem.look)
    parked += ENDLESS_WAIT + legs.times[:, -1] * legs.speed / problem.cruise
    leg = usable[parked[usable].argmin()]
    corner, progress = complex(legs.places[leg, -1]), float(problem.outlook.progress[0])
    park = Manoeuvre((corner,), float(legs.speed[leg]), inf, problem.cruise, 0j, progress, NOWHERE)
    found = [(float(parked[leg]), park)]
    usable = usable[bound[usable] < min(to_beat, parked[leg])]
    if not usable.size:
        return [park]
    yield
    parts, legs_a_tick = [], 90
    for first in range(0, usable.size, legs_a_tick):
        parts.append(_table(problem, legs, usable[first : first + legs_a_tick]))
        yield
    table = _Table(*map(np.concatenate, zip(*parts, strict=True)))
    least, refused_by_the_fence = bound[table.leg] + table.effort, 0
    # A tick can afford 16,000 closest approaches, and a search 16 ticks of them.
    order, size = np.argsort(least), min(max(16_000 // (len(hazards) * (len(TAIL) + 4)), 64), 400)
    for first in range(0, min(len(order), 16 * size), size):
        rows = order[first : first + size]
        if least[rows[0]] >= min(to_beat, found[0][0]) or refused_by_the_fence >= 48:
            break
        yield
        costs = manner[table.leg[rows]] + table.effort[rows] + _risks(problem, legs, table, rows)
        for i in np.argsort(costs)[:24]:
            if costs[i] >= to_beat or (len(found) == _FINALISTS and costs[i] >= found[-1][0]):
                break
            plan = _manoeuvre(problem, legs, table, rows[i])
            if is_open(problem.planner, list(plan.corners)):
                found = sorted([*found, (float(costs[i]), plan)], key=lambda each: each[0])
                del found[_FINALISTS:]
            elif (refused_by_the_fence := refused_by_the_fence + 1) % 8 == 0:
                yield
    plans = [plan for _, plan in found]
    return plans if any(plan is park for plan in plans) else [*plans, park]
