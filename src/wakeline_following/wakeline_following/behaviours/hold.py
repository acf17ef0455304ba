"""Staying at a place when no mission is being followed, and getting back to it round the fence."""

from itertools import pairwise
from math import dist

from wakeline_core.signals import Reference, VehicleState
from wakeline_following.behaviours.behaviour import Goal
from wakeline_following.behaviours.circle import Circle
from wakeline_following.behaviours.station import StationKeeper
from wakeline_following.helm import Helm
from wakeline_following.supervisor.waters import Waters
from wakeline_following.traffic.outlook import Errand, Outlook, at_station
from wakeline_following.vectors import likely_error
from wakeline_paths.geometry.shapes import Point
from wakeline_paths.planning.way import WayPlanner

_REVIEW = 2.0
"""Seconds between looks at the way back."""


class Hold(Errand):
    cruise, surveying = 0.0, False

    def __init__(self, helm: Helm, waters: Waters, place: Point, heading: float) -> None:
        self._helm, self._waters, self.place = helm, waters, place
        self._keeper = StationKeeper(helm, place, heading)
        self._way, self._reviewed = [place], _REVIEW
        self._circle: Circle | None = None
        """In place of the keeper, for a vehicle that cannot pivot."""
        self._within: WayPlanner | None = None

    def steer(self, state: VehicleState, dt: float) -> Reference:
        options, here = self._helm.options, state.position
        vehicle, planner = self._helm.vehicle, self._within or self._waters.binding
        if vehicle.can_pivot:
            self._circle = None
        elif not (self._circle and self._circle.planner is planner):
            self._circle = Circle(self._helm, self.place, planner)
        self._reviewed += dt
        if self._reviewed >= _REVIEW and planner.zones:
            self._reviewed, self._way = 0.0, [self.place]
            if dist(here, self.place) > options.arrival_radius:
                self._replan(here, planner)
        near = max(options.arrival_radius, vehicle.turning_radius)
        while len(self._way) > 1 and dist(here, self._way[0]) < near:
            del self._way[0]
        if self._circle:
            return self._circle.steer(state, dt, self._way[0] if len(self._way) > 1 else None)
        self._keeper.place = self._way[0]
        return self._keeper.steer(state, options.station_radius, dt, self._within)

    def goal(self, state: VehicleState) -> Goal:
        options = self._helm.options
        if circle := self._circle:
            way = [state.position, *self._way[:-1], circle.centre]
            return circle.goal(max(sum(dist(*ends) for ends in pairwise(way)) - circle.radius, 0))
        distance = sum(dist(*ends) for ends in pairwise([state.position, *self._way]))
        content = distance <= options.station_radius + options.arrival_radius
        speed = 0.0 if content else self._helm.vehicle.steerage_speed
        return Goal(self, "station", distance, 0.0, speed)

    def outlook(self, step: float, count: int) -> Outlook:
        return at_station(self._circle.centre if self._circle else self.place)

    def pass_by(self, state: VehicleState, most: float, dt: float) -> None:
        """A station makes no progress."""
        self._keeper = StationKeeper(self._helm, self.place, state.heading)

    def take_up(self, progress: float, beyond: float = 0.0) -> None:
        self._reviewed = _REVIEW

    def keep_to(self, planner: WayPlanner | None) -> None:
        self._within = planner

    def _replan(self, here: Point, planner: WayPlanner) -> None:
        """A place that cannot be reached is given up for the nearest that is safe."""
        way = planner.waypoints(here, self._circle.centre if self._circle else self.place)
        if way is None:
            self.place = planner.refuge(here)
            self._circle = self._circle and Circle(self._helm, self.place, planner)
        self._way = way[1:] if way else [self.place]


class Station:
    """Chooses where to hold, and keeps to that choice until it is left."""

    def __init__(self, helm: Helm, waters: Waters) -> None:
        self._helm, self._waters = helm, waters
        self._hold: Hold | None = None
        self._refuge: Hold | None = None
        """The one that was taken for the fence's present alarm."""
        self._stood_off_for = 0.0

    def take(self, place: Point, heading: float) -> Hold:
        self._hold = Hold(self._helm, self._waters, place, heading)
        return self._hold

    def shift(self, by: complex, heading: float) -> None:
        """The fixes have moved by so much. The station is to stay where it is on the water."""
        if self._hold:
            self.take((self._hold.place[0] + by.real, self._hold.place[1] + by.imag), heading)

    def leave(self) -> None:
        self._hold, self._stood_off_for = None, 0.0

    def keep(self, state: VehicleState, fenced: bool) -> Hold:
        """A new one is on the spot or, if that is in breach, at the nearest place that is not."""
        if self._hold:
            return self._stood_off(self._hold, state) if fenced else self._hold
        planner, here = self._waters.binding, state.position
        astray = fenced and planner.fence.breach(*here)
        return self.take(planner.refuge(here) if astray else here, state.heading)

    def _stood_off(self, hold: Hold, state: VehicleState) -> Hold:
        """The station moves into wider water as the weather, or the error without a fix, grows."""
        error, planner = likely_error(state), self._waters.binding
        room = max(error and 2 * error + planner.margin, self._waters.berth.least)
        if room < self._stood_off_for + (1.0 if error else 0.3):  # Metres, between two looks.
            self._stood_off_for = min(self._stood_off_for, room)
            return hold
        self._stood_off_for = room
        place = planner.fence.roomier(hold.place, room)
        return hold if place == hold.place else self.take(place, state.heading)

    def retreat(self, state: VehicleState) -> None:
        """Keep station well inside the fence, unless the station is there already."""
        hold = self._hold
        if hold and hold is self._refuge:
            return
        if not hold or dist(hold.place, self._refuge_from(hold.place)) > 0.5:
            self.take(self._refuge_from(state.position), state.heading)
        self._refuge = self._hold

    def _refuge_from(self, place: Point) -> Point:
        planner, berth = self._waters.binding, self._waters.berth.needed(self._helm.vehicle)
        return planner.fence.roomier(planner.refuge(place), berth)

    def end_retreat(self) -> None:
        self._refuge = None
