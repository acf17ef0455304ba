"""What a mission will take from the battery, before it is run."""

from cmath import rect
from itertools import pairwise
from math import ceil, inf
from typing import Any, NamedTuple

import numpy as np

from wakeline_core.geometry import wrap
from wakeline_core.vehicle import Vehicle
from wakeline_following.energy.propulsion import HOTEL_SHARE, USUAL_DRAG, Day, Drain, Propulsion
from wakeline_following.supervisor.options import WARN, BatteryOptions
from wakeline_paths.geometry.shapes import Point
from wakeline_paths.route import Route


class Boat(NamedTuple):
    """What is known of a boat that is afloat. By default it lies charged at the mission's start."""

    here: Point | None = None
    home: Point | None = None
    charge: float = 1.0
    drain: Drain | None = None
    """As it has learnt it, in full charges a second."""


class Budget(NamedTuple):
    """Each pair is for calm water, and for an ordinary day from the worst direction.

    They include the way to the start and a straight way home, and one lap of an endless mission.
    """

    watt_hours: tuple[float, float]
    charges: tuple[float, float] | None
    """None where neither `battery.capacity` nor experience tells."""
    warning: str


def budget(route: Route, vehicle: Vehicle, options: BatteryOptions, boat: Boat) -> Budget:
    propulsion = Propulsion(vehicle)
    watts = _watts(vehicle, propulsion, options)
    watt_hours = sum(_costs(route, vehicle, propulsion, watts, boat)) / 3600
    if boat.drain:
        drain = boat.drain
    elif options.capacity:
        drain = Drain(*(each / (3600 * options.capacity) for each in watts[:2]))
    else:
        return Budget(_pair(watt_hours), None, "")
    out, back = _costs(route, vehicle, propulsion, drain, boat)
    kept = np.maximum(options.critical + options.reserve * back, back)
    kept = np.maximum(kept, 0.0 if options.low_action == WARN else options.low)
    return Budget(_pair(watt_hours), _pair(out + back), _warning(_pair(out + kept), boat.charge))


def _warning(needs: tuple[float, float], charge: float) -> str:
    """`needs` is the charge at the start with which no failsafe ends the mission."""
    if needs[1] <= charge:
        return ""
    windy = needs[0] <= charge
    day, turns = ("on an ordinary day ", "may") if windy else ("", "will")
    lack, remedy = "one battery", "go more slowly, or split it"
    if needs[windy] <= 1:
        lack, remedy = f"the {charge:.0%} that is left", "charge the battery"
    return (
        f"{day}it needs more than {lack} ({needs[windy]:.0%} with the reserve), so the vehicle "
        f"{turns} turn for home before the end; {remedy}"
    )


def _watts(vehicle: Vehicle, propulsion: Propulsion, options: BatteryOptions) -> Drain:
    # 5 W for each newton at full thrust. Small thrusters take more, and outboards less.
    guess = 5.0 * sum(unit.max_force for unit in vehicle.thrusters)
    by_thrust = (options.full_power or guess) / propulsion.full_effort(vehicle)
    return Drain(options.hotel_load or HOTEL_SHARE * by_thrust, by_thrust)


def _costs(
    route: Route, vehicle: Vehicle, propulsion: Propulsion, drain: Drain, boat: Boat
) -> tuple[Any, Any]:
    """Of the mission and of the way home: in calm water, and then in weather from all round."""
    downwind = np.append(0.0, np.exp(1j * np.radians(range(0, 360, 45))))[:, None]
    # An ordinary day: Beaufort 3, a slight current, and the steering that its waves call for.
    windy, force = abs(downwind), propulsion.force_of(wind_speed=5.0) * downwind
    day = Day(current=0.2 * downwind, force=force, drag=USUAL_DRAG**windy, unrest=0.15 * windy)

    def cost(pieces: list[tuple[complex, float]]) -> Any:
        velocities, seconds = map(np.array, zip(*pieces, strict=True))
        return drain.at(propulsion.effort_at(day, velocities)) @ seconds

    def straight(start: Point, goal: Point) -> tuple[complex, float]:
        way, speed = complex(*goal) - complex(*start), vehicle.limits.speed / 2
        return way and way / abs(way) * speed, abs(way) / speed

    here, end = boat.here or route.start[:2], route.sections[-1].shape.end[:2]
    holds = sum(section.hold for section in route.sections if section.hold < inf)
    pivots = sum(
        abs(wrap(after.shape.start.angle - before.shape.end.angle))
        for before, after in pairwise(route.sections)
        if before.stop
    )
    out = cost([straight(here, route.start[:2]), *_pieces(route), (0j, holds)])
    return out + drain.turn(vehicle, pivots), cost([straight(end, boat.home or here)])


def _pieces(route: Route) -> list[tuple[complex, float]]:
    """The velocity over ground, and the seconds, of equal lengths of the route."""
    count = min(ceil(2 * route.length), 4000)  # Half a metre each, unless that is too many.
    pieces, time = [], 0.0
    for progress in ((i + 0.5) * route.length / count for i in range(count)):
        speed = max(route.speed_at(progress, time), 0.01)
        course = route.legs[route.leg_at(progress)].path.at(progress).angle
        pieces.append((rect(speed, course), route.length / count / speed))
        time += pieces[-1][1]
    return pieces


def _pair(by_day: Any) -> tuple[float, float]:
    return float(by_day[0]), float(by_day.max())
