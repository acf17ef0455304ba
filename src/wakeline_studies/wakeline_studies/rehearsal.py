"""Trying a route in calm water, where it comes so near its fence that the plan cannot vouch."""

from dataclasses import replace
from math import inf
from typing import NamedTuple

from wakeline_bringup.loop import Loop, simulate
from wakeline_bringup.scenario import Scenario
from wakeline_core.errors import InputError
from wakeline_core.geometry import clamp, to_compass
from wakeline_core.signals import State
from wakeline_core.vehicle import Vehicle
from wakeline_following.behaviours.itinerary import Bookmark
from wakeline_paths.geometry.fence import Fence
from wakeline_paths.route import Route

NEAR = 3.0
"""Metres from the fence, beyond the vehicle's turning radius, that call for a rehearsal."""
_RUN_UP, _RUN_OUT = 3.0, 2.0
"""The vehicle's settling times that are tried before each such place, and after it."""
_LONGEST_PASS = 150.0
"""Seconds."""
_STRETCH = 20.0
"""Metres of route that count as one place."""


class Rehearsal(NamedTuple):
    whole: bool
    failure: str
    """Empty if all went well."""
    seconds: float | None = None
    """That the whole route took."""


def clearances(route: Route, vehicle: Vehicle) -> list[tuple[float, float]]:
    """The distance from the fence of short stretches, and their progress, the nearest first.

    Stretches that are neither the nearest nor near enough to rehearse may be left out.
    """
    fence, found = Fence(route.fence), []
    nearest, far_until = inf, 0.0
    for path, _ in route.legs if route.fence else ():
        begin = path.begin
        for shape in path.shapes:
            count = 1 + int(shape.length / _STRETCH)
            for i in range(count if begin + shape.length > far_until else 0):
                first, last = shape.length * i / count, shape.length * (i + 1) / count
                if begin + last <= far_until:
                    continue
                stations = [s for s in shape.stations() if first < s < last]
                room = fence.clearance([shape.at(s) for s in (first, *stations, last)])
                found.append((room, begin + (first + last) / 2))
                nearest = min(nearest, room)
                far_until = begin + last + room - max(nearest, NEAR + vehicle.turning_radius)
            begin += shape.length
    return sorted(found)


def rehearse(scenario: Scenario, near: list[tuple[float, float]], whole: bool) -> Rehearsal | None:
    """`near` is what `clearances` gave. None if there is no need, and `whole` does not insist."""
    route = scenario.route
    places = [at for clearance, at in near if clearance < NEAR + scenario.vehicle.turning_radius]
    if not (whole or places):
        return None
    if whole or route.duration() <= 600:  # Of a longer one, only the ten nearest places.
        summary = simulate(scenario).summary
        if summary["completed"]:
            return Rehearsal(True, "", summary["duration_s"])
        return Rehearsal(True, _failure(summary["progress_m"], summary["reason"]))
    fence, tried = Fence(route.fence), list[float]()
    for place in places:
        if len(tried) < 10 and all(abs(place - other) > _STRETCH for other in tried):
            tried.append(place)
            if failure := _pass(scenario, _nearest_point(route, fence, place)):
                return Rehearsal(False, failure)
    return Rehearsal(False, "")


def _nearest_point(route: Route, fence: Fence, middle: float) -> float:
    """Its progress, to a metre. Along a fence that is the same distance off, the middle."""
    half = round(_STRETCH / 2)
    places = (clamp(middle + i, 0.0, route.length) for i in sorted(range(-half, half + 1), key=abs))
    return min(places, key=lambda at: round(fence.clearance([route.at(at)]), 2))


def _pass(scenario: Scenario, place: float) -> str:
    route = scenario.route
    around = (clamp(place + way * _STRETCH / 2, 0.0, route.length) for way in (-1, 0, 1))
    settling = scenario.vehicle.settling_time * max(*map(route.plan.at, around), 0.5)
    progress, end = max(place - _RUN_UP * settling, 0.0), place + _RUN_OUT * settling
    east, north, angle, _ = route.legs[route.leg_at(progress)].path.at(progress)
    start = {"sim.start_east": east, "sim.start_north": north, "follower.autostart": False}
    settings = {**scenario.settings, **start, "sim.start_heading_deg": to_compass(angle)}
    loop = Loop(replace(scenario, settings=settings))
    try:
        loop.follower.load(route, Bookmark(progress, 0.0, 0.0))
        loop.run_for(1.0)
        loop.follower.resume()
        while loop.time < _LONGEST_PASS and loop.follower.status.progress < end:
            if (status := loop.tick()).state in State.ENDED:
                return (
                    "" if status.state == State.DONE else _failure(status.progress, status.reason)
                )
    except InputError as error:
        return _failure(progress, str(error))
    finally:
        loop.simulator.plant.close()
    return ""


def _failure(progress: float, reason: str) -> str:
    return f"in a simulation of calm water it stopped at {progress:,.0f} m: {reason}"
