"""Keeping station, with or without sideways thrust."""

from cmath import rect
from functools import lru_cache
from math import atan2, cos, hypot, pi, remainder

from wakeline_core.geometry import clamp, into_frame, wrap
from wakeline_core.signals import Reference, VehicleState
from wakeline_core.vehicle import Vehicle
from wakeline_following.helm import Helm
from wakeline_following.vectors import point
from wakeline_paths.geometry.shapes import Point
from wakeline_paths.planning.way import WayPlanner

_SWING_RATE = 0.7
"""Of the vehicle's turn rate."""


def swept_in_a_turn(
    vehicle: Vehicle, current: float, angle: float = pi, metres: float = 1.5
) -> bool:
    """Whether the current would carry it further while it turns by `angle` to lie along it."""
    if vehicle.fully_actuated and current < 0.5 * vehicle.limits.sway_speed:
        return False
    return current * (1 - cos(angle)) / (_SWING_RATE * vehicle.limits.yaw_rate) > metres


def streaming(vehicle: Vehicle, state: VehicleState) -> float:
    """From 0 to 1: how well the current alone lets it steer while it lies still over the ground."""
    return clamp(abs(state.current) / vehicle.steerage_speed - 2, 0.0, 1.0)


def holds_astern(vehicle: Vehicle, current: float) -> bool:
    """Whether it can lie stern to that current, with some speed to spare."""
    return current < 0.75 * vehicle.astern_speed


@lru_cache(maxsize=1)
def aside_from(among: WayPlanner, place: Point) -> complex:
    """From a place to where there is a little more room: a metre at most, so still reached."""
    offset = complex(*among.refuge(place)) - complex(*place)
    return offset / max(abs(offset), 1.0) if abs(offset) < 2.0 else 0j


@lru_cache(maxsize=1)
def _across(among: WayPlanner, spot: complex) -> complex:
    """The line through a spot on which there is least room."""

    def room(direction: complex) -> float:
        ends = spot + direction / 2, spot - direction / 2
        return min(among.fence.clearance([point(at)]) for at in ends)

    return min((rect(1.0, pi * i / 12) for i in range(12)), key=room)


def surge_among(among: WayPlanner, spot: complex, wanted: complex, heading: float) -> float:
    """The nearest that going ahead or astern comes to a velocity, at a spot among hulls.

    A boat cannot stop being set aside, but it can be set along a fairway instead of across.
    """
    return surge_along(1j * _across(among, spot), wanted, heading)


def surge_along(line: complex, wanted: complex, heading: float) -> float:
    """The nearest that going ahead or astern comes to a velocity, above all across a line."""
    across, lengthwise = 1j * line, 0.1  # What an error along it counts for.
    bow, wanted = rect(1.0, heading) / across, wanted / across
    surge = bow.real * wanted.real + lengthwise * bow.imag * wanted.imag
    return surge / (bow.real**2 + lengthwise * bow.imag**2)


class StationKeeper:
    """Stems the current and closes on a point. An under-actuated vehicle weathervanes.

    One that arrives going downstream stays so, and holds astern, if a turn would sweep it away.
    """

    def __init__(self, helm: Helm, place: Point, heading: float) -> None:
        self._helm, self.place, self._heading = helm, place, heading
        self._astern = False

    def steer(
        self, state: VehicleState, radius: float, dt: float, among: WayPlanner | None = None
    ) -> Reference:
        """`among` hulls it lies a little off them, leaves no error alone, and never turns about."""
        vehicle, limits = self._helm.vehicle, self._helm.vehicle.limits
        east, north = self.place[0] - state.east, self.place[1] - state.north
        if among:
            aside = aside_from(among, self.place)
            east, north, radius = east + aside.real, north + aside.imag, 0.0
        distance = max(hypot(east, north), 1e-9)
        # A stream holds the bow steady, and has the thrusters running anyway.
        radius *= 1 - streaming(vehicle, state)
        # Slow enough for the heading to keep up, and nothing within the radius.
        closing = max(distance - radius, 0.0) * 0.2 / max(vehicle.turn_lag + vehicle.dead_time, 1)
        closing = min(closing, 0.3 * limits.speed) / distance
        east, north = closing * east - state.current_east, closing * north - state.current_north
        ahead, port = into_frame(state.heading, east, north)
        if among and not vehicle.fully_actuated:
            spot = complex(*self.place) + aside
            ahead = surge_among(among, spot, complex(east, north), state.heading)
        surge = clamp(ahead, -vehicle.astern_speed, limits.speed)

        # The weaker the need, the slower the turn, so that noise cannot swing the vehicle.
        need = clamp(hypot(east, north) / vehicle.steerage_speed - 0.15, 0.0, 1.0)
        # With no room to swing in, it pushes sideways for all that it is worth.
        cramped = among and not among.fence.is_far(state.east, state.north, 1.2 * among.margin)
        if vehicle.fully_actuated and abs(port) < (1.5 if cramped else 0.5) * limits.sway_speed:
            need = 0.0
        near = distance < 8.0  # From further off, it turns and comes back bow first.
        self._astern = near and self._lies_astern(state)
        aim, downstream = atan2(north, east), atan2(state.current_north, state.current_east)
        if self._astern:  # Never bow upstream by degrees: that is the turn to be avoided.
            aim = downstream + remainder(aim - downstream, pi)
        if among and hypot(east, north) < 0.75 * vehicle.astern_speed:
            # Bow or stern to the stream, whichever is nearer; the error alone may point anywhere.
            stream = (
                downstream if abs(state.current) > vehicle.steerage_speed / 2 else self._heading
            )
            end_on = self._heading + remainder(stream - self._heading, pi)
            aim = end_on + remainder(aim - end_on, pi)
        fastest = (1.0 if among else _SWING_RATE) * limits.yaw_rate
        self._heading += dt * clamp(need * wrap(aim - self._heading), -fastest, fastest)
        sway = clamp(port, -limits.sway_speed, limits.sway_speed)
        return Reference(surge, 0.0, self._heading, sway)

    def _lies_astern(self, state: VehicleState) -> bool:
        with_us, across = into_frame(self._heading, state.current_east, state.current_north)
        current, slack = hypot(with_us, across), 1.25 if self._astern else 1.0
        return (
            with_us > 0
            and swept_in_a_turn(self._helm.vehicle, current * slack)
            and holds_astern(self._helm.vehicle, current / slack)
        )
