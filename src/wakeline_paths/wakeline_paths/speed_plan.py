"""The speed along a route: what the mission asks for, within what the vehicle can do."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import pairwise
from math import sqrt

from wakeline_core.vehicle import Vehicle
from wakeline_paths.mission import Mission, Step
from wakeline_paths.profile import Profile
from wakeline_paths.route import Section

DEFAULT_SPEED = 0.5


def plan_speed(
    mission: Mission, sections: Sequence[Section], vehicle: Vehicle, override: float
) -> tuple[Profile, list[str]]:
    """The speed by progress, and a warning for each kind of limit that lowered it."""
    limits = vehicle.limits
    positions: list[float] = []
    speeds: list[float] = []
    warnings: dict[str, str] = {}
    begin = 0.0
    for step, section in zip(mission.steps, sections, strict=True):
        shape = section.shape
        wanted = _wanted(mission, step, override)
        for s in _stations(section, wanted, begin):
            speed, curvature = wanted.at(begin + s), abs(shape.at(s).curvature)
            if speed > limits.speed:
                warnings.setdefault(
                    "speed",
                    f"{step.place}: {speed:g} m/s is more than {vehicle.name} can hold; "
                    f"it goes at {limits.speed:.2f} m/s",
                )
                speed = limits.speed
            if speed * curvature > limits.yaw_rate:
                warnings.setdefault(
                    "turn",
                    f"{step.place}: {shape.kind} radius {1 / shape.max_curvature:.2g} m is tighter "
                    f"than {vehicle.name} can turn at {speed:.2g} m/s "
                    f"({speed / limits.yaw_rate:.1f} m), so it slows; widen it or lower the speed",
                )
                speed = max(limits.yaw_rate / curvature, 0.01)
            positions.append(begin + s)
            speeds.append(speed)
        begin += shape.length
        if section.stop:
            positions.append(begin)
            speeds.append(min(speeds[-1], vehicle.steerage_speed))
    return _ramped(positions, speeds, limits.acceleration), list(warnings.values())


def _wanted(mission: Mission, step: Step, override: float) -> Profile:
    speed = override or step.speed or mission.speed
    if not speed and mission.speed_over_progress:
        return mission.speed_over_progress
    if not speed and mission.speed_over_time:
        speed = max(mission.speed_over_time.values)
    return Profile((0.0,), (speed or DEFAULT_SPEED,))


def _stations(section: Section, wanted: Profile, begin: float) -> list[float]:
    """Arc lengths between which the section's own speed limit is close to straight."""
    shape, bends = section.shape, wanted.positions
    own = (0.0, shape.length) if shape.kind in ("line", "arc") else shape.stations()
    inside = bends[bisect_right(bends, begin) : bisect_left(bends, begin + shape.length)]
    return sorted({*own, *(bend - begin for bend in inside)})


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
        top = max(limits[i], limits[j])
        ups, downs = (
            [(top**2 - speeds[k] ** 2) / (2 * acceleration) * x for x in (0.1, 0.4, 1.0)]
            for k in (i, j)
        )
        if speeds[i] < limits[i] or speeds[j] < limits[j]:
            for s in sorted(s for s in (*ups, *(span - down for down in downs)) if 0 < s < span):
                limit = limits[i] + (limits[j] - limits[i]) * s / span
                speed = min(limit, reachable(speeds[i], s), reachable(speeds[j], span - s))
                points.append((positions[i] + s, speed))
        points.append((positions[j], speeds[j]))
    return Profile(*map(list, zip(*points, strict=True)))
