"""One way round: out to a corner, then a wait or a run abreast of the route, and back to it."""

from cmath import phase, rect
from collections.abc import Mapping
from math import inf, radians, sqrt, tan
from typing import NamedTuple

import numpy as np

from wakeline_core.geometry import wrap
from wakeline_core.signals import VehicleState
from wakeline_core.vehicle import Vehicle
from wakeline_following.traffic.hazards import Array, Bar, Hazards
from wakeline_following.vectors import velocity_of
from wakeline_paths.geometry.dubins import Pose, joins
from wakeline_paths.geometry.path import Path
from wakeline_paths.geometry.profile import Profile
from wakeline_paths.geometry.shapes import Line, Shape

SEARCH_TIME = 1.5
"""Seconds for which the boat runs on while a way is searched for."""
_SHARPEST_FILLET = radians(100)
_NODES = 24


class Boat(NamedTuple):
    """The own boat, as planning sees it."""

    vehicle: Vehicle
    place: complex
    course: float
    speed: float
    current: complex

    @classmethod
    def of(cls, vehicle: Vehicle, state: VehicleState) -> "Boat":
        place, ground = complex(*state.position), velocity_of(state) + state.current
        if abs(ground) > 2 * vehicle.steerage_speed and state.surge > 0:
            return cls(vehicle, place, phase(ground), abs(ground), state.current)
        return cls(vehicle, place, state.heading, 0.0, state.current)

    @property
    def velocity(self) -> complex:
        return rect(self.speed, self.course)

    @property
    def setting_off(self) -> complex:
        """Where it will be once it has found a way. A corner short of that would take a loop."""
        return self.place + self.velocity * SEARCH_TIME

    @property
    def wander(self) -> float:
        """How far from a place it strays while it waits there. One that cannot pivot circles."""
        return 1.5 * self.vehicle.turning_radius

    def radius(self, speed: float) -> float:
        """Of a turn that it makes with ease."""
        vehicle = self.vehicle
        return max(1.5 * speed / vehicle.limits.yaw_rate, 1.3 * vehicle.turning_radius, 1.0)

    def lateness(self, speed: Array | float) -> Array:
        """Seconds that it loses in getting to a speed; negative in slowing to it."""
        change = speed - self.speed
        seconds = np.abs(change) / (2 * self.vehicle.limits.acceleration) + self.vehicle.dead_time
        return np.asarray(seconds * change / np.maximum(speed, self.speed))


class Tail(NamedTuple):
    """The route, from where a way rejoins it."""

    times: Array
    places: Array
    open_for: float = inf
    """Seconds until the boat is to leave it again, for a still target."""

    @property
    def speed(self) -> float:
        """At its start. It is low where the route is about to turn or to stop."""
        seconds = self.times[1] if len(self.times) > 1 else 0.0
        return float(abs(self.places[1] - self.places[0]) / seconds) if seconds else inf


NOWHERE = Tail(np.zeros(1), np.zeros(1))
"""Of a way that ends in a wait."""


class Nodes(NamedTuple):
    """A way as a timed polyline, from the boat on."""

    times: Array
    places: Array
    slack: Array
    """How far the boat may stray on each segment."""
    arrival: float = 0.0
    """When it is on the route."""
    until: float = inf
    """When it is to leave that again, for a still target."""

    def risk(self, hazards: Hazards, bars: Mapping[str, Bar], look: float) -> float:
        times, places, slack, _, until = self
        return float(hazards.cost(times[None], places[None], slack, bars, look, until)[0])


class Manoeuvre(NamedTuple):
    corners: tuple[complex, ...]
    """The last is on the route, unless the wait is endless."""
    speed: float
    """As far as the first corner."""
    wait: float
    """Seconds, at the first corner."""
    cruise: float
    direction: complex
    """Of the route at the last corner; zero where the boat is to stop there."""
    progress: float
    tail: Tail
    on_the_line: bool = False
    """Whether it only changes speed, and so misses nothing of a straight route."""
    skirts_from: float | None = None
    """Of a way past still targets: the progress at which it leaves the route."""
    narrow: float = 0.0
    """Of a way in close quarters: the radius of its turns."""
    pivot: float = 0.0
    """The turn on the spot with which such a way begins."""
    sharpest: float = inf
    """At a corner that is sharper, it stops and turns on the spot again."""


class Way:
    """A manoeuvre laid out from where the boat is, as far as its wait or its end."""

    def __init__(self, boat: Boat, plan: Manoeuvre) -> None:
        self.plan, self.wait_left, self.along = plan, plan.wait, 0.0
        self._boat, start = boat, Pose(boat.place.real, boat.place.imag, boat.course)
        first = boat.radius(max(boat.speed, plan.speed / 2))
        if plan.narrow:
            first = max(plan.narrow, boat.speed / boat.vehicle.limits.yaw_rate)
        corners, direction = plan.corners, 0j if plan.wait else plan.direction
        radius = plan.narrow or boat.radius(plan.cruise)
        count = 1 if 0 < plan.wait < inf else _first_stop(boat.place, corners, plan.sharpest)
        direction *= count == len(corners)
        self.path, self._first_corner = _lay(start, corners[:count], direction, first, radius)
        self.limit: Profile | None = None
        """In close quarters: its speed, by progress."""
        self.stops = not direction
        least = boat.vehicle.steerage_speed * (1 if boat.vehicle.can_pivot else 2)
        self._last_speed = least if self.stops else max(plan.tail.speed, least)
        self.turns = [shape.length * shape.end.curvature for shape in self.path.shapes]
        """Of each part, positive to port."""
        self._back: Way | None = None
        if 0 < plan.wait < inf:
            there = boat._replace(place=plan.corners[0], course=self.path.shapes[-1].end.angle)
            self._back = self.after_the_wait(there._replace(speed=0.0))
        self.onward: Way | None = None
        """What follows a turn on the spot at its end."""
        if count < len(corners) and not self._back:
            at, arriving = corners[count - 1], self.path.shapes[-1].end.angle
            there = boat._replace(place=at, course=phase(corners[count] - at), speed=0.0)
            rest = plan._replace(corners=corners[count:], pivot=there.course - arriving)
            self.onward = Way(there, rest)

    @property
    def parts(self) -> list["Way"]:
        """Itself, and what follows its wait or its turn on the spot."""
        following = self._back or self.onward
        return [self, *following.parts] if following else [self]

    @property
    def must_pivot(self) -> bool:
        return bool(self.plan.pivot) and not self.along

    @property
    def left(self) -> float:
        """Metres."""
        return sum(max(part.path.end - part.along, 0.0) for part in self.parts)

    @property
    def overrun(self) -> float:
        """Metres past its last corner at which it has turned onto the route."""
        past = complex(*self.path.at(self.path.end)[:2]) - self.plan.corners[-1]
        return max((past * self.plan.direction.conjugate()).real, 0.0)

    def after_the_wait(self, boat: Boat) -> "Way":
        plan = self.plan
        return Way(boat, plan._replace(corners=plan.corners[1:], speed=plan.cruise, wait=0.0))

    def speed_at(self, along: float) -> float:
        if self.limit:
            return self.limit.at(along)
        plan, vehicle = self.plan, self._boat.vehicle
        twice = 2 * vehicle.limits.acceleration
        change = twice * max(along - self._first_corner, 0.0)
        if plan.speed < plan.cruise:
            speed = min(sqrt(plan.speed**2 + change), plan.cruise)
        else:
            speed = sqrt(max(plan.speed**2 - change, plan.cruise**2))
        return min(speed, sqrt(self._last_speed**2 + twice * max(self.path.end - along, 0.0)))

    def outline(self) -> list[complex]:
        """What is left of it."""
        stations = np.linspace(min(self.along, self.path.end), self.path.end, _NODES).tolist()
        own = [complex(*self.path.at(s)[:2]) for s in stations]
        following = self._back or self.onward
        return own + (following.outline() if following else [])

    def nodes(self, boat: Boat, horizon: float) -> Nodes:
        places = np.array(self.outline()[:_NODES])
        step = max(self.path.end - self.along, 0.0) / (_NODES - 1)
        speeds = np.array([self.speed_at(self.along + step * (i + 0.5)) for i in range(_NODES - 1)])
        times = np.concatenate(([0.0], np.cumsum(step / speeds)))
        times = np.maximum(times + float(boat.lateness(speeds[0])), times / 2)
        times[0], places[0], slack = 0.0, boat.place, np.zeros(_NODES - 1)
        if self.onward:
            end = times[-1] + abs(wrap(self.onward.plan.pivot)) / boat.vehicle.limits.yaw_rate
            later, there, more, arrival, _ = self.onward.nodes(self.onward._boat, horizon)
        elif self.plan.wait:
            end = times[-1] + min(self.wait_left, horizon)
            times, places = np.append(times, end), np.append(places, places[-1])
            slack = np.append(slack, boat.wander)
            if not self._back:
                return Nodes(times, places, slack, inf)
            later, there, more, arrival, _ = self._back.nodes(self._back._boat, horizon)
        else:
            end, (later, there, _) = times[-1], self.plan.tail
            more, arrival = np.zeros(len(later) - 1), 0.0
        times, places = np.append(times, end + later[1:]), np.append(places, there[1:])
        arrival += end
        return Nodes(
            times, places, np.append(slack, more), arrival, arrival + self.plan.tail.open_for
        )


def _first_stop(start: complex, corners: tuple[complex, ...], sharpest: float) -> int:
    """How many corners it passes before it stops."""
    for count, (before, at, after) in enumerate(
        zip((start, *corners), corners, corners[1:], strict=False), 1
    ):
        if abs(phase((after - at) * (at - before).conjugate())) > sharpest:
            return count
    return len(corners)


def _lay(
    pose: Pose, corners: tuple[complex, ...], direction: complex, first: float, radius: float
) -> tuple[Path, float]:
    """A path with rounded corners that ends along `direction`, and how far the first corner is."""
    shapes: list[Shape] = []
    first_corner = 0.0
    for number, corner in enumerate(corners):
        last, turn = number + 1 == len(corners), radius if number else first
        onward = direction if last else corners[number + 1] - corner
        found = joins(pose, Pose(corner.real, corner.imag), turn)[0].shapes()
        angle = abs(phase(onward * rect(1.0, -found[-1].end.angle))) if found and onward else 0.0
        cut = radius * tan(min(angle, _SHARPEST_FILLET) / 2)
        run = found[-1] if found and isinstance(found[-1], Line) else None
        if run and run.length > cut and not (last and angle > _SHARPEST_FILLET):
            found[-1] = run.part(0.0, run.length - cut)
            if last and cut > 0.01:
                beyond = corner + direction * (cut + radius)
                merge = joins(Pose(*found[-1].end[:3]), Pose(beyond.real, beyond.imag), radius)
                found += merge[0].shapes()[:1]
        elif last and angle > _SHARPEST_FILLET / 4:
            found = joins(pose, Pose(corner.real, corner.imag, phase(direction)), turn)[0].shapes()
        shapes += found
        pose = Pose(*shapes[-1].end[:3]) if shapes else pose
        first_corner = first_corner or sum(shape.length for shape in shapes)
    return Path(shapes or [Line(pose.east, pose.north, pose.angle or 0.0, 0.0)]), first_corner
