"""The speed along a route: what the mission asks for, within what the vehicle can do."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import pairwise
from math import inf, sqrt
from typing import NamedTuple

from wakeline_core.vehicle import Vehicle
from wakeline_paths.geometry.profile import Profile
from wakeline_paths.geometry.shapes import SHORTEST, Arc, Line, Shape
from wakeline_paths.mission import Mission
from wakeline_paths.planning.corners import Piece
from wakeline_paths.planning.turning import Turning

DEFAULT_SPEED = 0.5


def highest_speeds(mission: Mission) -> list[float]:
    """The most that is asked for on each step."""
    highest = max(_overall(mission).values)
    return [step.speed or highest for step in mission.steps]


def plan_speed(
    mission: Mission, pieces: Sequence[Piece], vehicle: Vehicle
) -> tuple[Profile, list[str]]:
    """The speed by progress, and a warning for each kind of limit that lowered it."""
    limits, overall, turning = vehicle.limits, _overall(mission), Turning(vehicle)
    positions: list[float] = []
    speeds: list[float] = []
    warnings: dict[str, str] = {}
    top, begin = min(limits.speed, turning.steerable_speed), 0.0
    least = 0.0 if vehicle.can_pivot else vehicle.steerage_speed
    margins: list[tuple[float, float, float]] = []
    for shape, step, stop, _, top_speed in pieces:
        for s in _stations(shape, () if step.speed else overall.positions, begin):
            speed, curvature = step.speed or overall.at(begin + s), abs(shape.at(s).curvature)
            if speed > top and "speed" not in warnings:
                why = "" if top == limits.speed else " on a course, with thrusters so late"
                warnings["speed"] = (
                    f"{step.place}: {speed:g} m/s is more than {vehicle.name} can hold{why}; "
                    f"it goes at {top:.2f} m/s"
                )
            if speed < least and "slow" not in warnings:
                warnings["slow"] = (
                    f"{step.place}: {speed:g} m/s is too slow for {vehicle.name} to steer; "
                    f"it goes at {least:.2f} m/s"
                )
            # The spare 1% keeps the planner's own turns from raising a warning.
            if curvature * vehicle.turning_radius > 1.01 and "wide" not in warnings:
                warnings["wide"] = (
                    f"{step.place}: {shape.kind} radius {1 / shape.max_curvature:.2g} m is tighter "
                    f"than {vehicle.name} can be sure to turn ({vehicle.turning_radius:.1f} m), "
                    "so it may run wide; widen it"
                )
            asked = min(speed, top)
            speed = min(asked, top_speed)
            if curvature and (held := turning.speed_for(curvature, speed)) < speed:
                if "turn" not in warnings and top_speed == inf and not step.survey:  # If drawn.
                    warnings["turn"] = (
                        f"{step.place}: {shape.kind} radius {1 / shape.max_curvature:.2g} m is "
                        f"tighter than {vehicle.name} can turn at {speed:.2g} m/s "
                        f"({speed / turning.rate_at(speed):.1f} m), so it slows; "
                        "widen it or lower the speed"
                    )
                speed = max(held, 0.01)
            speed = max(speed, least)
            if speed < asked and (reach := speed * turning.settling(curvature, speed, asked)):
                margins.append((begin + s - reach / 2, begin + s + reach, speed))
            positions.append(begin + s)
            speeds.append(speed)
        begin += shape.length
        # A mission that opens with a point to go to keeps its speed there, for the approach.
        if stop and begin > SHORTEST:
            positions.append(begin)
            speeds.append(min(speeds[-1], vehicle.steerage_speed))
    for margin in margins:
        _cap(positions, speeds, *margin)
    # The speed loop answers late, so braking has to begin early.
    lag = vehicle.loop_lag(vehicle.hull.surge, 0.3 * limits.speed)
    ramps = _Ramp(limits.acceleration, 0.0), _Ramp(limits.acceleration, lag)
    return _ramped(positions, speeds, *ramps), list(warnings.values())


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


def _cap(positions: list[float], speeds: list[float], begin: float, end: float, top: float) -> None:
    """Lower the speeds from `begin` to `end` to `top`, with a step at each of the two."""
    for edge in begin, end:
        i = bisect_right(positions, edge)
        if 0 < i < len(positions):
            speeds[i:i] = [Profile(positions, speeds).at(edge)] * 2
            positions[i:i] = edge, edge
    first = max(bisect_right(positions, begin) - 1, 0)
    for i in range(first, min(bisect_right(positions, end) - 1, len(positions) - 1) + 1):
        if positions[i] < end or i == len(positions) - 1 or positions[i + 1] == end:
            speeds[i] = min(speeds[i], top)


class _Ramp(NamedTuple):
    """How distance buys speed, at a steady acceleration that takes `lag` seconds to be felt."""

    acceleration: float
    lag: float

    def distance(self, slow: float, fast: float) -> float:
        return (fast - slow) * ((fast + slow) / (2 * self.acceleration) + self.lag)

    def speed(self, slow: float, distance: float) -> float:
        spare = self.acceleration * self.lag
        return sqrt((slow + spare) ** 2 + 2 * self.acceleration * distance) - spare


def _ramped(positions: list[float], limits: list[float], up: _Ramp, down: _Ramp) -> Profile:
    """The highest profile under `limits` that gathers and loses speed no faster than the ramps."""
    speeds, order = list(limits), range(len(limits))
    for ramp, pairs in (up, pairwise(order)), (down, pairwise(reversed(order))):
        for i, j in pairs:
            if speeds[i] < speeds[j]:
                distance = abs(positions[j] - positions[i])
                speeds[j] = min(
                    speeds[j], ramp.speed(speeds[i], distance) if distance else speeds[i]
                )

    points = [(positions[0], speeds[0])]
    for i, j in pairwise(order):
        span = positions[j] - positions[i]
        if span and (speeds[i] < limits[i] or speeds[j] < limits[j]):
            # Points along the ramps, where an end was pulled below its limit.
            top = max(limits[i], limits[j])
            rise, fall = up.distance(speeds[i], top), down.distance(speeds[j], top)
            along = (s for x in (0.1, 0.4, 1.0) for s in (x * rise, span - x * fall))
            for s in sorted(s for s in along if 0 < s < span):
                limit = limits[i] + (limits[j] - limits[i]) * s / span
                speed = min(up.speed(speeds[i], s), down.speed(speeds[j], span - s))
                points.append((positions[i] + s, limit if speed > limit - 1e-9 else speed))
        if span:
            points.append((positions[j], speeds[j]))
    return Profile(*map(list, zip(*points, strict=True)))
