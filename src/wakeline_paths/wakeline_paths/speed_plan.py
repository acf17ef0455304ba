"""The speed along a route: what the mission asks for, within what the vehicle can do."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import pairwise
from math import sqrt

from wakeline_core.vehicle import Vehicle
from wakeline_paths.corners import Piece
from wakeline_paths.mission import Mission
from wakeline_paths.profile import Profile
from wakeline_paths.shapes import Arc, Line, Shape

DEFAULT_SPEED = 0.5


def highest_speeds(mission: Mission) -> list[float]:
    """The most that is asked for on each step."""
    highest = max(_overall(mission).values)
    return [step.speed or highest for step in mission.steps]


def plan_speed(
    mission: Mission, pieces: Sequence[Piece], vehicle: Vehicle
) -> tuple[Profile, list[str]]:
    """The speed by progress, and a warning for each kind of limit that lowered it."""
    limits, overall = vehicle.limits, _overall(mission)
    positions: list[float] = []
    speeds: list[float] = []
    warnings: dict[str, str] = {}
    begin = 0.0
    for shape, step, stop, _, top_speed in pieces:
        for s in _stations(shape, () if step.speed else overall.positions, begin):
            speed, curvature = step.speed or overall.at(begin + s), abs(shape.at(s).curvature)
            if speed > limits.speed and "speed" not in warnings:
                warnings["speed"] = (
                    f"{step.place}: {speed:g} m/s is more than {vehicle.name} can hold; "
                    f"it goes at {limits.speed:.2f} m/s"
                )
            speed = min(speed, limits.speed, top_speed)
            if speed * curvature > limits.yaw_rate:
                if "turn" not in warnings:
                    warnings["turn"] = (
                        f"{step.place}: {shape.kind} radius {1 / shape.max_curvature:.2g} m is "
                        f"tighter than {vehicle.name} can turn at {speed:.2g} m/s "
                        f"({speed / limits.yaw_rate:.1f} m), so it slows; "
                        "widen it or lower the speed"
                    )
                speed = max(limits.yaw_rate / curvature, 0.01)
            positions.append(begin + s)
            speeds.append(speed)
        begin += shape.length
        if stop:
            positions.append(begin)
            speeds.append(min(speeds[-1], vehicle.steerage_speed))
    return _ramped(positions, speeds, limits.acceleration), list(warnings.values())


def _overall(mission: Mission) -> Profile:
    """The speed by progress wherever a step has none of its own."""
    if mission.speed_over_progress:
        return mission.speed_over_progress
    speed = max(mission.speed_over_time.values) if mission.speed_over_time else mission.speed
    return Profile((0.0,), (speed or DEFAULT_SPEED,))


def _stations(shape: Shape, bends: Sequence[float], begin: float) -> Sequence[float]:
    """Arc lengths between which the shape's own speed limit is close to straight."""
    own = (0.0, shape.length) if isinstance(shape, Line | Arc) else shape.stations()
    inside = bends[bisect_right(bends, begin) : bisect_left(bends, begin + shape.length)]
    return sorted({*own, *(bend - begin for bend in inside)}) if inside else own


def _ramped(positions: list[float], limits: list[float], acceleration: float) -> Profile:
    """The highest profile under `limits` whose speed changes no faster than `acceleration`."""

    def reachable(speed: float, distance: float) -> float:
        return sqrt(speed * speed + 2 * acceleration * distance)

    speeds = list(limits)
    order = range(len(speeds))
    for i, j in (*pairwise(order), *pairwise(reversed(order))):
        speeds[j] = min(speeds[j], reachable(speeds[i], abs(positions[j] - positions[i])))

    points = [(positions[0], speeds[0])]
    for i, j in pairwise(order):
        span = positions[j] - positions[i]
        # Points along the ramps, where an end was pulled below its limit.
        if span and (speeds[i] < limits[i] or speeds[j] < limits[j]):
            top = max(limits[i], limits[j])
            ups, downs = (
                [(top**2 - speeds[k] ** 2) / (2 * acceleration) * x for x in (0.1, 0.4, 1.0)]
                for k in (i, j)
            )
            for s in sorted(s for s in (*ups, *(span - down for down in downs)) if 0 < s < span):
                limit = limits[i] + (limits[j] - limits[i]) * s / span
                speed = min(limit, reachable(speeds[i], s), reachable(speeds[j], span - s))
                points.append((positions[i] + s, speed))
        if span or speeds[j] != speeds[i]:
            points.append((positions[j], speeds[j]))
    return Profile(*map(list, zip(*points, strict=True)))
