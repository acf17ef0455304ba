"""Takes the vehicle along one route, leg by leg: approach, turn, follow, arrive, hold."""

from math import atan, atan2, copysign, dist, hypot, inf, radians, sin, sqrt
from typing import NamedTuple

from wakeline_core.geometry import clamp, into_frame, wrap
from wakeline_core.signals import Reference, VehicleState
from wakeline_following.behaviours.approach import needs_a_way
from wakeline_following.behaviours.circle import Circle
from wakeline_following.behaviours.crawl import Crawl
from wakeline_following.behaviours.ferry import Ending, Ferry
from wakeline_following.behaviours.gather import Gather
from wakeline_following.behaviours.goal import Goal, NoWay
from wakeline_following.behaviours.overrun import Overrun
from wakeline_following.behaviours.pivot import Pivot
from wakeline_following.behaviours.station import StationKeeper
from wakeline_following.behaviours.stopping import Drift, Stall
from wakeline_following.compensation import through_water
from wakeline_following.helm import Helm
from wakeline_following.method import Track
from wakeline_following.traffic.outlook import Outlook, Position, along_route, at_station
from wakeline_paths.geometry.dubins import Pose
from wakeline_paths.geometry.path import Path, PathError
from wakeline_paths.geometry.shapes import Line, PathPoint
from wakeline_paths.planning.way import WayPlanner
from wakeline_paths.route import Route

_BACKWARDS = radians(100)
"""Facing further than this from the way to go, turn on the spot before moving off."""
_ALIGNED = radians(15)
"""A turn on the spot ends within this."""
_FILLING_TIME = 2.0
"""Seconds in which a boat that lies across the path closes on it, while it turns on the spot."""


class Bookmark(NamedTuple):
    """How far an unfinished mission has got."""

    progress: float
    time: float
    hold_left: float | None = None
    """Of a hold that it was in; zero if it was in none, and None where that is not known."""


class Pilot:
    def __init__(
        self,
        route: Route,
        helm: Helm,
        bookmark: Bookmark | None = None,
        planner: WayPlanner | None = None,
        *,
        turn_first: bool = False,
    ) -> None:
        """`planner` finds the way to the route. With `turn_first` it sets off facing along it."""
        self.route, self._helm, self._vehicle = route, helm, helm.vehicle
        self._planner = planner or WayPlanner((), helm.vehicle, 1.0)
        self._within: WayPlanner | None = None
        self._brought = False
        """Whether it has been brought to a stop among hulls, with no room to line up on it."""
        self._first_turn = 3 * _ALIGNED if turn_first else _BACKWARDS
        if self._vehicle.behind_autopilot:
            self._first_turn = _ALIGNED  # An autopilot gathers way sooner than it turns.
        progress, time, hold_left = bookmark or Bookmark(0.0, 0.0, 0.0)
        self.leg = route.leg_at(progress)
        if hold_left != 0 and self.leg and progress <= self._path.begin:
            self.leg -= bool(route.legs[self.leg - 1].sections[-1].hold)
        self._rest_of_hold = hold_left or 0.0
        """Of one that was interrupted, and is taken up on arriving there again."""
        self.begun = bookmark is not None
        self.abandoned = False
        self.progress = progress
        """The furthest point reached."""
        self.time = time
        """Seconds spent following, which is the clock of profiles over time."""
        self.activity = ""
        """What it is doing besides following the path, in words."""
        self.done = False
        self.laps = 0
        """How often an endless mission has begun again."""
        self.hold_left = 0.0
        self._blind = False
        """Whether it is in a current that its steering does not allow for."""
        self.track = self._track_at(self._path.error(progress, *self._path.at(progress)[:2]))
        """The path that is being steered along, which may be an approach."""
        self._closest = progress
        self._approach: Path | None = None
        self._detour: Pilot | None = None
        """Takes the vehicle round the fence to the route, where no approach would do."""
        self._keeper: StationKeeper | Circle | None = None
        self._turn_above: float | None = None
        self._joining = True
        self._coming_round = False
        self._stall, self._drift = Stall(), Drift()
        self._ferry, self._crawl = Ferry(helm), Crawl(helm)
        self._overrun, self._pivot = Overrun(helm), Pivot(helm.vehicle)
        self._gather = Gather(helm.vehicle)

    @property
    def _path(self) -> Path:
        return self.route.legs[self.leg].path

    @property
    def bookmark(self) -> Bookmark | None:
        if not self.begun or self.done or self.abandoned:
            return None
        return Bookmark(self.progress, self.time, self.hold_left or self._rest_of_hold)

    @property
    def place(self) -> tuple[float, float]:
        """Where the route goes on from."""
        return self._path.at(self.progress)[:2]

    @property
    def holding(self) -> bool:
        """A hold that is spent circling lasts until the vehicle is back at its stop."""
        return self.hold_left > 0 or self._coming_round

    @property
    def too_fast(self) -> bool:
        """Whether a current keeps it from going as slowly as planned."""
        return self._overrun.lasting and self._keeper is None

    def rejoin(self) -> None:
        """Pick the route up again after a break, from wherever the vehicle now is."""
        self._ferry.interrupt()
        self._joining, self._brought = True, False

    @property
    def cruise(self) -> float:
        """This and the next five make it an `Errand`, which avoidance can take over from."""
        return 0.0 if self._keeper and self.hold_left > 0 else self._cruise()

    @property
    def surveying(self) -> bool:
        return bool(self.route.lines)

    def outlook(self, step: float, count: int) -> Outlook:
        if self._detour or not self.cruise:
            return self._detour.outlook(step, count) if self._detour else at_station(self.place)
        laps_on = self.route.loop_start is not None and not self._helm.options.one_lap
        at = self.route, self.leg, self.progress, self.time, self._approach, self._closest
        return along_route(Position(*at, laps_on), self._cruise(), step, count)

    def pass_by(self, state: VehicleState, most: float, dt: float) -> None:
        self.time += dt
        if self._detour:
            self._detour.pass_by(state, most, dt)
        elif self._keeper is None:
            path = self._approach or self._path
            abreast = path.closest(state.east, state.north, self._closest, 0.1 + 10 * dt).progress
            self._closest = clamp(abreast, self._closest, path.end)
            if self._approach is None:
                self.progress = self._closest = max(min(self._closest, most), self.progress)
                self.track = self._track_at(path.error(self.progress, state.east, state.north))

    def take_up(self, progress: float, beyond: float = 0.0) -> None:
        route = self.route
        if progress >= self.progress and not (self._detour or self._keeper):
            while progress > route.length + 1e-6 and route.loop_start is not None:
                progress -= route.length - route.loop_start
                self.laps += 1
            if progress != self.progress:
                self.leg = route.leg_at(progress - 1e-6)
            self.progress = min(progress + beyond, self._path.end)
        # A way round may end across the route, and no room has been left for a turn at speed.
        self._first_turn = 3 * _ALIGNED
        self.rejoin()
        self._brought = bool(self._within) and progress >= self._path.end and not self._runs_on()

    def keep_to(self, planner: WayPlanner | None) -> None:
        self._within = planner

    def return_to(self, home: tuple[float, float] | None) -> None:
        """When only a return to launch is left, make it lead to the real home."""
        route, near = self.route, self._helm.options.arrival_radius
        if home is None or route.home_from is None or self._path.begin < route.home_from:
            return
        if dist(home, route.sections[-1].shape.end[:2]) > near:
            if (changed := self._planner.returning(route, home, self._cruise())) is None:
                raise NoWay("home")
            self.route, self.progress, self._joining = changed, route.home_from, True
            self.leg = changed.leg_at(self.progress)

    def goal(self, cross_track: float) -> Goal:
        """`cross_track` is the distance from the route, as `errors` gives it."""
        path, closest, speed, *_ = self.track
        course = closest.point.angle
        if self._approach or self._detour:
            return Goal(path, "path", abs(closest.cross_track), closest.progress, speed, course)
        if isinstance(self._keeper, Circle):
            return self._keeper.goal(self._keeper.outside)
        distance = abs(cross_track)
        if self.hold_left > 0 and distance <= self._helm.options.arrival_radius:
            speed = 0.0
        legs = self.laps * len(self.route.legs) + self.leg
        return Goal((path, self.laps), "path", distance, self.progress, speed, course, legs)

    def step(self, state: VehicleState, dt: float) -> Reference:
        """Raises NoWay if the fence cuts the vehicle off from the route."""
        if self._brought:
            self._brought = self._joining = False
            self._approach = self._detour = None
            return self._arrive(state, dt)
        if self._joining:
            self._join(state)
        self._coming_round &= bool(self._approach or self._detour)
        if self._keeper is not None:
            return self._stop(self._keeper, state, dt)
        if self._detour is not None:
            return self._go_round(self._detour, state, dt)
        self.time += dt
        drift = self._drift.step(state, self._helm.options.compensate, dt)
        self._blind = drift > self._vehicle.steerage_speed / 3
        self._locate(state, dt)
        if self._closest >= self.track.path.end or self._stalled_at_end(dt):
            if self._approach:
                self._approach, self._closest, self._turn_above = None, self.progress, 3 * _ALIGNED
            elif self._runs_on():
                self._next_leg()
                self._turn_above = None
            else:
                return self._arrive(state, dt)
            self._helm.reset()
            self._locate(state, dt)
        self._overrun.step(state, self.track, dt)
        if stem := self._stem(state):
            self.activity = "stemming a current that is too strong to follow the path in"
            self._helm.reset()
            return stem
        if glide := self._ferry.steer(state, self.track, self._ending(), dt):
            self.activity, self._turn_above = "heading into a current that outruns the plan", None
            self._helm.reset()
            return glide
        if self._turn_above is not None and (turn := self._turn(state, self._turn_above)):
            self.activity = "turning on the spot"
            return turn
        self.activity = "approaching the path" if self._approach else ""
        track = self._gather.eased(state, self.track)
        return self._crawl.steady(state, track, self._helm.steer(state, track, dt), dt)

    def errors(self, state: VehicleState) -> tuple[PathError, PathError, float]:
        """Errors from the route and from the reference point, and the heading asked for."""
        method, (path, closest, *_) = self._helm.method, self.track
        own = closest if method.point is None else path.error(method.point, *state.position)
        aim = closest.point.angle
        if method.steers_sideways:
            aim = self._heading_at(closest.progress, 0.0)
        if self._approach or self._detour or self._keeper or self._joining:
            closest = self._path.error(self.progress, state.east, state.north)
            distance = hypot(closest.along_track, closest.cross_track)
            closest = closest._replace(cross_track=copysign(distance, closest.cross_track))
        return closest, own, aim

    def _join(self, state: VehicleState) -> None:
        """Take a way to the path if it is far, or if merging would skip part of it or a fence."""
        options, error = self._helm.options, self._path.error(self.progress, *state.position)
        distance = hypot(error.along_track, error.cross_track)
        if self._keeper and distance <= 2 * (options.arrival_radius + self._vehicle.turning_radius):
            self._joining = False
            return
        if self._keeper:
            self._keeper, self._rest_of_hold, self.hold_left = None, self.hold_left, 0.0
        self._approach, self._detour, self._closest = None, None, self.progress
        self._turn_above, self._drift = self._first_turn, Drift()
        self._helm.reset()
        if needs_a_way(self._path, error, state, self._helm, self._planner):
            self._find_way(state, error.point)
        self._joining = False

    def _find_way(self, state: VehicleState, target: PathPoint) -> None:
        """A run that turns onto the path; or else a straight one; or else a way round."""
        planner, here = self._planner, (state.east, state.north)
        merge = self._path.end - self.progress >= self._helm.options.arrival_radius
        if way := planner.approach(Pose(*here, state.heading), target, self._cruise(), merge):
            self._approach, self._closest, self._turn_above = way, 0.0, 3 * _ALIGNED
        elif route := planner.route(here, target[:2], self._cruise(), "the way round"):
            self._detour = Pilot(route, self._helm, turn_first=True)
        else:
            raise NoWay("back to the path")

    def _go_round(self, detour: "Pilot", state: VehicleState, dt: float) -> Reference:
        reference = detour.step(state, dt)
        self.track, self.activity = detour.track, "going round the fence to the path"
        if detour.done:
            self._detour, self._turn_above = None, 3 * _ALIGNED
            self._helm.reset()
        return reference

    def _stalled_at_end(self, dt: float) -> bool:
        """A stop that is near counts as reached when the vehicle can get no nearer."""
        left = self.track.path.end - self._closest
        if left > self._helm.options.arrival_radius or self._turn_above is not None:
            self._stall.reset()
        return self._stall.step(left, self.track.speed, dt)

    def _runs_on(self) -> bool:
        """Whether this is the end of a lap that joins the next one smoothly."""
        smooth = not self.route.legs[self.leg].sections[-1].stop
        return smooth and self.route.loop_start is not None and not self._helm.options.one_lap

    def _ending(self) -> Ending:
        if self._approach or self._runs_on():
            return Ending.RUNS_ON
        if self.leg + 1 < len(self.route.legs) or self.route.loop_start is not None:
            return Ending.STOP
        return Ending.LAST_HOLD if self.route.sections[-1].hold else Ending.LAST_STOP

    def _cruise(self) -> float:
        """The speed of an approach: the route's, looking past a stop that it may open with."""
        ahead = self.progress + 2 * self._helm.options.arrival_radius
        speed = max(self.route.speed_at(at, self.time) for at in (self.progress, ahead))
        return max(speed, 2 * self._vehicle.steerage_speed)

    def _locate(self, state: VehicleState, dt: float) -> None:
        path, east, north = self._approach or self._path, state.east, state.north
        speed = abs(state.surge) + abs(state.sway) + hypot(state.current_east, state.current_north)
        closest = path.closest(east, north, self._closest, 0.1 + 2 * speed * dt)
        point = self._helm.method.point
        if point is not None and abs(point - closest.progress) > 2:
            # The method's own point has led the vehicle across a bend: follow it there.
            there = path.error(point, east, north)
            if hypot(*there[2:]) < hypot(*closest[2:]):
                closest = there
        self._closest = closest.progress
        if self._approach is None:
            self.progress = clamp(closest.progress, self.progress, path.end)
        self.track = self._track_at(closest, path)

    def _track_at(self, closest: PathError, path: Path | None = None) -> Track:
        path = path or self._path
        speed_at = self._speed_at if path is self._path else self._approach_speed_at
        deadline = self._helm.deadline
        return Track(
            path, closest, speed_at(closest.progress), speed_at, self._heading_at, deadline
        )

    def _speed_at(self, progress: float) -> float:
        path = self._path
        speed = self.route.speed_at(clamp(progress, path.begin, path.end), self.time)
        if self._blind and progress > (near := path.end - self._helm.options.arrival_radius):
            # At a creep, a current that is not allowed for would carry the vehicle off the path.
            before = self.route.speed_at(max(near, path.begin), self.time)
            return max(speed, min(before, self._vehicle.limits.speed / 3))
        return speed

    def _approach_speed_at(self, progress: float) -> float:
        """An approach that does not end in a turn onto the path ends in a stop."""
        way, vehicle = self._approach, self._vehicle
        if way is None or not isinstance(way.shapes[-1], Line):
            return self._cruise()
        braking = 2 * vehicle.limits.acceleration * max(way.end - progress, 0.0)
        return min(self._cruise(), sqrt(vehicle.steerage_speed**2 + braking))

    def _heading_at(self, progress: float, ahead: float) -> float:
        if self._approach:
            return self._approach.at(progress).angle
        path, sections = self.route.legs[self.leg]
        rule = sections[path.index(progress)].heading
        return rule.at(path.at(progress), progress, self.time + ahead)

    def _stem(self, state: VehicleState) -> Reference | None:
        """Head upstream at full speed, if no heading can make good the path's course."""
        top, east, north = self._vehicle.limits.speed, state.current_east, state.current_north
        if hypot(east, north) <= top:
            return None
        with_us, across = into_frame(self.track.closest.point.angle, east, north)
        if with_us > 0 and abs(across) < top:
            return None
        return Reference(top, 0.0, atan2(-north, -east))

    def _turn(self, state: VehicleState, tolerance: float) -> Reference | None:
        """Turn on the spot towards the path, if the heading is further out than `tolerance`."""
        _, point, _, cross = self.track.closest
        course = point.angle - atan(cross / (2 * self._helm.options.arrival_radius))
        heading, _ = through_water(self._vehicle, state, course, self.track.speed)
        needless = self._helm.method.steers_sideways or not self._vehicle.can_pivot
        if needless or abs(wrap(heading - state.heading)) <= tolerance:
            self._turn_above = None
            return None
        self._turn_above = _ALIGNED
        with_us, _ = into_frame(state.heading, state.current_east, state.current_north)
        if self._vehicle.behind_autopilot:  # The turn is slow, so it backs or fills to the path.
            with_us += cross * sin(state.heading - point.angle) / _FILLING_TIME
        surge = clamp(-with_us, -self._vehicle.astern_speed, self._vehicle.limits.speed)
        return self._pivot.towards(heading, state, surge)

    def _arrive(self, state: VehicleState, dt: float) -> Reference:
        end = self._path.at(self._path.end)
        self.hold_left = self._rest_of_hold or self.route.legs[self.leg].sections[-1].hold
        self._rest_of_hold = 0.0
        if self._vehicle.can_pivot:
            self._keeper = StationKeeper(self._vehicle, end.east, end.north, state.heading)
        else:
            self._keeper = Circle(self._vehicle, end[:2], self._within or self._planner)
        self._helm.reset()
        return self._stop(self._keeper, state, dt)

    def _stop(self, keeper: StationKeeper | Circle, state: VehicleState, dt: float) -> Reference:
        """Close on the end of the leg, hold there, then go on."""
        options = self._helm.options
        distance = dist(self._path.at(self._path.end)[:2], state.position)
        if isinstance(keeper, Circle):
            reference = keeper.steer(state, dt)
            distance = min(distance, keeper.outside)
        else:
            radius = min(options.station_radius, options.arrival_radius / 2)
            reference = keeper.steer(state, radius, dt, self._within)
        self.activity = "closing on the stop"
        if distance <= options.arrival_radius:
            self.activity = "holding, as the mission asks"
            self.hold_left -= dt
            if self.hold_left <= 0 or self.hold_left == inf:
                self._next_leg()
        return reference

    def _next_leg(self) -> None:
        route, endless = self.route, self.hold_left == inf
        self.hold_left, self.activity = 0.0, ""
        if self.leg + 1 < len(route.legs) and not endless:
            self.leg += 1
        elif route.loop_start is not None and not (endless or self._helm.options.one_lap):
            self.progress, self.laps = route.loop_start, self.laps + 1
            self.leg = route.leg_at(self.progress)
        else:
            self.done = True
            return
        self._keeper, self._closest, self._turn_above = None, self.progress, _ALIGNED
        self._drift = Drift()
        if not self._vehicle.can_pivot:  # It may be anywhere on its circle.
            self._joining = self._coming_round = True
