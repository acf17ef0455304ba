"""The phases of following a route, each with what only it needs. `Pilot` goes between them."""

from math import dist, hypot, inf, sqrt

from wakeline_core.geometry import clamp
from wakeline_core.signals import Reference, VehicleState
from wakeline_following.behaviours.circle import Circle
from wakeline_following.behaviours.itinerary import Ending, Itinerary
from wakeline_following.behaviours.station import StationKeeper
from wakeline_following.helm import Helm
from wakeline_following.method import Track
from wakeline_paths.geometry.path import Path, PathError
from wakeline_paths.geometry.shapes import Line, Point
from wakeline_paths.planning.way import WayPlanner


class Run:
    """Under way along a path."""

    def __init__(self, at: Itinerary, helm: Helm, along: float, turn_above: float | None) -> None:
        self._at, self._helm = at, helm
        self.along = along
        """The progress of the closest point."""
        self.turn_above = turn_above
        """A heading that is further out calls for a turn on the spot. None once it has set off."""
        self._least_left, self._stalled_for = inf, 0.0

    @property
    def path(self) -> Path:
        raise NotImplementedError

    @property
    def ending(self) -> Ending:
        raise NotImplementedError

    def speed_at(self, progress: float) -> float:
        raise NotImplementedError

    def heading_at(self, progress: float, ahead: float) -> float:
        raise NotImplementedError

    def track(self, closest: PathError) -> Track:
        speed, deadline = self.speed_at(closest.progress), self._helm.deadline
        return Track(self.path, closest, speed, self.speed_at, self.heading_at, deadline)

    def locate(self, state: VehicleState, dt: float) -> Track:
        path, east, north = self.path, state.east, state.north
        speed = abs(state.surge) + abs(state.sway) + hypot(state.current_east, state.current_north)
        closest = path.closest(east, north, self.along, 0.1 + 2 * speed * dt)
        point = self._helm.method.point
        if point is not None and abs(point - closest.progress) > 2:
            # The method's own point has led the vehicle across a bend: follow it there.
            there = path.error(point, east, north)
            if hypot(*there[2:]) < hypot(*closest[2:]):
                closest = there
        self.along = closest.progress
        return self.track(closest)

    def pass_by(self, state: VehicleState, dt: float) -> None:
        abreast = self.path.closest(state.east, state.north, self.along, 0.1 + 10 * dt).progress
        self.along = clamp(abreast, self.along, self.path.end)

    def is_over(self, track: Track, dt: float) -> bool:
        """An end that is near counts as reached after 4 s at under a tenth of the planned speed."""
        left, patience = track.path.end - self.along, 4.0
        closing = left < self._least_left - 0.1 * patience * track.speed
        self._stalled_for += dt
        if closing or left > self._helm.options.arrival_radius or self.turn_above is not None:
            self._least_left, self._stalled_for = left, 0.0
        return left <= 0 or self._stalled_for > patience


class Approach(Run):
    """On a way with no corner in it, to where the route goes on."""

    def __init__(self, at: Itinerary, helm: Helm, way: Path, turn_above: float) -> None:
        super().__init__(at, helm, 0.0, turn_above)
        self._way = way

    @property
    def path(self) -> Path:
        return self._way

    @property
    def ending(self) -> Ending:
        return Ending.RUNS_ON

    def speed_at(self, progress: float) -> float:
        """One that does not end in a turn onto the route ends in a stop."""
        way, vehicle = self._way, self._helm.vehicle
        if not isinstance(way.shapes[-1], Line):
            return self._at.cruise
        braking = 2 * vehicle.limits.acceleration * max(way.end - progress, 0.0)
        return min(self._at.cruise, sqrt(vehicle.steerage_speed**2 + braking))

    def heading_at(self, progress: float, ahead: float) -> float:
        return self._way.at(progress).angle


class OnLeg(Run):
    """On the route itself. Only this phase makes progress."""

    def __init__(self, at: Itinerary, helm: Helm, turn_above: float | None) -> None:
        super().__init__(at, helm, at.progress, turn_above)
        self._blind = False
        """Whether it is in a current that its steering does not allow for."""
        self._level = inf, -inf, 0.0
        """From and to what progress the speed is level, and that speed. Most looks fall there."""

    @property
    def path(self) -> Path:
        return self._at.path

    @property
    def ending(self) -> Ending:
        return self._at.ending

    def locate(self, state: VehicleState, dt: float) -> Track:
        at, helm, known = self._at, self._helm, state.estimates
        # With the estimator off, the state has no current. The filter still knows of one.
        flow = state.current or complex(known.current_east, known.current_north)
        allowed_for = helm.options.compensate and state.current
        self._blind = not allowed_for and abs(flow) > helm.vehicle.steerage_speed / 3
        track = super().locate(state, dt)
        begin, end, _ = self._level
        if self.along >= at.path.begin and not begin <= self.along < end:
            end = min(at.route.level_until(self.along), at.path.end - helm.options.arrival_radius)
            self._level = self.along, end, track.speed
        at.progress = clamp(self.along, at.progress, track.path.end)
        return track

    def speed_at(self, progress: float) -> float:
        begin, end, speed = self._level
        if begin <= progress < end:
            return speed
        at, path = self._at, self._at.path
        speed = at.route.speed_at(clamp(progress, path.begin, path.end), at.time)
        if self._blind and progress > (near := path.end - self._helm.options.arrival_radius):
            # At a creep, a current that is not allowed for would carry the vehicle off the path.
            before = at.route.speed_at(max(near, path.begin), at.time)
            return max(speed, min(before, self._helm.vehicle.limits.speed / 3))
        return speed

    def heading_at(self, progress: float, ahead: float) -> float:
        path, sections = self._at.route.legs[self._at.leg]
        rule = sections[path.index(progress)].heading
        return rule.at(path.at(progress), progress, self._at.time + ahead)


class Stop:
    """Closing on the end of a leg, and holding there."""

    def __init__(self, helm: Helm, place: Point, seconds: float) -> None:
        self._helm, self._place = helm, place
        self.seconds_left, self.is_there = seconds, False
        self.keeper: StationKeeper | Circle | None = None

    def steer(
        self, state: VehicleState, planner: WayPlanner, among_hulls: WayPlanner | None, dt: float
    ) -> Reference:
        helm, options, distance = self._helm, self._helm.options, dist(self._place, state.position)
        if helm.vehicle.can_pivot:
            if not isinstance(self.keeper, StationKeeper):
                self.keeper = StationKeeper(helm, self._place, state.heading)
            radius = min(options.station_radius, options.arrival_radius / 2)
            reference = self.keeper.steer(state, radius, dt, among_hulls)
        else:
            if not isinstance(self.keeper, Circle):
                self.keeper = Circle(helm, self._place, among_hulls or planner)
            reference = self.keeper.steer(state, dt)
            distance = min(distance, self.keeper.outside)
        self.is_there = distance <= options.arrival_radius
        if self.is_there:
            self.seconds_left -= dt
        return reference
