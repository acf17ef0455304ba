"""Takes the vehicle along one route, leg by leg. These are its phases:

rejoin ─┬► Detour ───┐
        ├► Approach ─┼► OnLeg ─► Stop ─► done
        └────────────┘   ▲ ▲ │     │
                         │ └─┘     │  a lap that joins the next one smoothly
                         └─────────┘  the next leg
"""

from enum import Enum, auto
from math import copysign, dist, hypot, inf, radians
from typing import NamedTuple

from wakeline_core.geometry import wrap
from wakeline_core.signals import Reference, VehicleState
from wakeline_following.behaviours.behaviour import Goal, NoWay
from wakeline_following.behaviours.circle import Circle
from wakeline_following.behaviours.itinerary import Bookmark, Ending, Itinerary
from wakeline_following.behaviours.phases import Approach, OnLeg, Run, Stop
from wakeline_following.behaviours.pivot import ALIGNED, ASKEW
from wakeline_following.behaviours.steersman import Steersman
from wakeline_following.helm import Helm
from wakeline_following.supervisor.waters import Waters
from wakeline_following.traffic.outlook import Errand, Outlook, at_station
from wakeline_following.vectors import course_of
from wakeline_paths.geometry.dubins import Pose
from wakeline_paths.geometry.path import Path, PathError
from wakeline_paths.geometry.shapes import Point
from wakeline_paths.planning.way import WayPlanner
from wakeline_paths.route import Route


class Detour(NamedTuple):
    """The phase of going round the fence to the route, where no approach would do."""

    pilot: "Pilot"


class _Rejoin(Enum):
    """How the route is to be picked up at the next step."""

    FROM_ANYWHERE = auto()
    AT_THE_STOP = auto()
    """It has been brought there among hulls, with no room to line up on the leg."""


class Pilot(Errand):
    def __init__(
        self,
        route: Route,
        helm: Helm,
        waters: Waters | None = None,
        bookmark: Bookmark | None = None,
    ) -> None:
        """Without `waters`, the route was planned from here, and it sets off facing along it."""
        self._helm, self._waters, self.steersman = helm, waters, Steersman(helm)
        self.at = at = Itinerary(route, helm, bookmark or Bookmark(0.0, 0.0, 0.0))
        self.begun, self.abandoned, self._done = bookmark is not None, False, False
        run = OnLeg(at, helm, None)
        self.phase: Approach | Detour | OnLeg | Stop = run
        self.track = run.track(at.path.error(at.progress, *at.place))
        """The path that is being steered along, which may be a way to the route."""
        self.activity = ""
        """What it is doing besides following the path, in words."""
        self._rejoin: _Rejoin | None = _Rejoin.FROM_ANYWHERE
        self._among_hulls: WayPlanner | None = None
        self._handed_back = self._coming_round = False

    @property
    def route(self) -> Route:
        return self.at.route

    @property
    def laps(self) -> int:
        return self.at.laps

    @property
    def done(self) -> bool:
        return self._done

    @property
    def bookmark(self) -> Bookmark | None:
        if not self.begun or self.done or self.abandoned:
            return None
        return Bookmark(self.at.progress, self.at.time, self._hold_left or self.at.rest_of_hold)

    @property
    def holding(self) -> bool:
        """A hold that is spent circling lasts until the vehicle is back at its stop."""
        return self._hold_left > 0 or self._coming_round

    @property
    def shifted(self) -> float:
        """Metres by which it keeps further from the fence than the route does."""
        return abs(self._waters.berth.offset) if self._waters else 0.0

    @property
    def too_fast(self) -> bool:
        """Whether a current keeps it from going as slowly as planned."""
        return self.steersman.too_fast and not isinstance(self.phase, Stop)

    def steer(self, state: VehicleState, dt: float) -> Reference:
        """Raises NoWay if the fence cuts the vehicle off from the route."""
        if self._rejoin is _Rejoin.AT_THE_STOP:
            self._arrive()
        elif self._rejoin:
            self._join(state)
        self._rejoin, state = None, self._given_berth(state, dt)
        if self._coming_round:
            self._coming_round = isinstance(self.phase, Approach | Detour)
        match self.phase:
            case Run() as run:
                return self._run(run, state, dt)
            case Stop() as stop:
                return self._stay(stop, state, dt)
            case Detour(pilot):
                return self._go_round(pilot, state, dt)

    def _given_berth(self, state: VehicleState, dt: float) -> VehicleState:
        """Not among hulls, whose gaps were judged from where the path truly is."""
        if self._waters is None:
            return state
        berth = self._waters.berth
        if self._among_hulls or not self._waters.whole.zones:
            berth.offset = 0j
        else:
            berth.follow(self._helm.vehicle, self._waters.whole.fence, self.track, dt)
        return berth.seen_from(state)

    def goal(self, state: VehicleState) -> Goal:
        state = self._waters.berth.seen_from(state) if self._waters else state
        at, phase, (path, closest, speed, *_) = self.at, self.phase, self.track
        course = closest.point.angle
        if isinstance(phase, Approach | Detour):
            return Goal(path, "path", abs(closest.cross_track), closest.progress, speed, course)
        if isinstance(phase, Stop) and isinstance(phase.keeper, Circle):
            return phase.keeper.goal(phase.keeper.outside)
        distance = abs(self._off_route(state).cross_track)
        if self._hold_left > 0 and distance <= self._helm.options.arrival_radius:
            speed = 0.0
        legs = at.laps * len(at.route.legs) + at.leg
        return Goal((path, at.laps), "path", distance, at.progress, speed, course, legs)

    def errors(self, state: VehicleState) -> tuple[PathError, PathError, float]:
        """Errors from the route and from the reference point, and the heading asked for."""
        point, track = self._helm.method.point, self.track
        own = track.closest if point is None else track.path.error(point, *state.position)
        aim = track.closest.point.angle
        if self._helm.steers_sideways:
            aim = track.heading_at(track.closest.progress, 0.0)
        closest = self._off_route(state)
        if self.shifted and isinstance(self.phase, OnLeg):  # The track is of the moved path.
            closest = self.at.path.error(self.at.progress, *state.position)
        return closest, own, aim

    def rejoin(self) -> None:
        """Pick the route up again after a break, from wherever the vehicle now is."""
        self.steersman.ferry.interrupt()
        self._rejoin = _Rejoin.FROM_ANYWHERE

    def return_to(self, home: Point | None) -> None:
        """When only a return to launch is left, make it lead to the real home."""
        at, route = self.at, self.at.route
        if home is None or route.home_from is None or at.path.begin < route.home_from:
            return
        if dist(home, route.sections[-1].shape.end[:2]) > self._helm.options.arrival_radius:
            if (changed := self._planner.returning(route, home, at.cruise)) is None:
                raise NoWay("home")
            at.change_to(changed, route.home_from)
            self.rejoin()

    @property
    def cruise(self) -> float:
        return 0.0 if self._hold_left > 0 else self.at.cruise

    @property
    def surveying(self) -> bool:
        return bool(self.route.lines)

    def outlook(self, step: float, count: int) -> Outlook:
        match self.phase:
            case Detour(pilot):
                return pilot.outlook(step, count)
            case Approach() as approach:
                return self.at.outlook(step, count, approach.path, approach.along)
        return self.at.outlook(step, count) if self.cruise else at_station(self.at.place)

    def pass_by(self, state: VehicleState, most: float, dt: float) -> None:
        at = self.at
        at.time += dt
        match self.phase:
            case Detour(pilot):
                pilot.pass_by(state, most, dt)
            case Approach() as approach:
                approach.pass_by(state, dt)
            case OnLeg() as run:
                run.pass_by(state, dt)
                at.progress = run.along = max(min(run.along, most), at.progress)
                self.track = run.track(at.path.error(at.progress, *state.position))

    def take_up(self, progress: float, beyond: float = 0.0) -> None:
        at, self._handed_back = self.at, True
        if progress >= at.progress and isinstance(self.phase, Run):
            at.skip_to(progress, beyond)
        self.rejoin()
        if self._among_hulls and progress >= at.path.end and at.ending is not Ending.RUNS_ON:
            self._rejoin = _Rejoin.AT_THE_STOP

    def keep_to(self, planner: WayPlanner | None) -> None:
        self._among_hulls = planner

    @property
    def _planner(self) -> WayPlanner:
        return self._waters.whole if self._waters else WayPlanner((), self._helm.vehicle, 1.0)

    @property
    def _hold_left(self) -> float:
        return self.phase.seconds_left if isinstance(self.phase, Stop) else 0.0

    @property
    def _first_turn(self) -> float:
        """Facing further than this from the way to go, it turns on the spot before moving off."""
        if self._handed_back:  # A way round may end across the route, with no room for a wide turn.
            return ASKEW
        if self._helm.options.published:  # The law is left to bring it round.
            return inf
        if self._helm.vehicle.behind_autopilot:  # That gathers way sooner than it turns.
            return ALIGNED
        return radians(100) if self._waters else ASKEW

    def _off_route(self, state: VehicleState) -> PathError:
        """Off the leg, the whole distance to where it goes on counts as the cross-track error."""
        if isinstance(self.phase, OnLeg) and not self._rejoin:
            return self.track.closest
        error = self.at.path.error(self.at.progress, state.east, state.north)
        return error._replace(cross_track=copysign(_distance(error), error.cross_track))

    def _join(self, state: VehicleState) -> None:
        """Take a run that turns onto the path; or else a straight one; or else a way round."""
        at, helm, here = self.at, self._helm, state.position
        seen = self._waters.berth.seen_from(state) if self._waters else state
        error, near = at.path.error(at.progress, *seen.position), helm.options.arrival_radius
        if isinstance(self.phase, Stop):
            if _distance(error) <= 2 * (near + helm.vehicle.turning_radius):
                return
            at.rest_of_hold = self.phase.seconds_left
        self.phase, planner = OnLeg(at, helm, self._first_turn), self._planner
        helm.reset()
        if not _needs_a_way(at.path, error, state, helm, planner):
            return
        if self._waters:  # A way is planned from where the boat truly is.
            self._waters.berth.offset = 0j
        merge = at.path.end - at.progress >= near
        start = Pose(*here, course_of(helm.vehicle, state))
        if way := planner.approach(start, error.point, at.cruise, merge):
            self.phase = Approach(at, helm, way, ASKEW)
        elif route := planner.route(here, at.place, at.cruise, "the way round"):
            self.phase = Detour(Pilot(route, helm))
        else:
            raise NoWay("back to the path")

    def _go_round(self, pilot: "Pilot", state: VehicleState, dt: float) -> Reference:
        reference = pilot.steer(state, dt)
        self.track, self.activity = pilot.track, "going round the fence to the path"
        if pilot.done:
            self.phase = OnLeg(self.at, self._helm, ASKEW)
            self._helm.reset()
        return reference

    def _run(self, run: Run, state: VehicleState, dt: float) -> Reference:
        self.at.time += dt
        self.track = run.locate(state, dt)
        if run.is_over(self.track, dt):
            if run.ending is not Ending.RUNS_ON:
                return self._stay(self._arrive(), state, dt)
            if isinstance(run, Approach):
                self.phase = run = OnLeg(self.at, self._helm, ASKEW)
            else:
                self.at.next_leg()
                run = self._set_off(None)
            self._helm.reset()
            self.track = run.locate(state, dt)
        reference, doing = self.steersman.steer(state, run, self.track, dt)
        self.activity = doing or ("approaching the path" if isinstance(run, Approach) else "")
        if self.shifted > 0.5 and not self.activity:
            self.activity = "giving the fence a wider berth, for the weather"
        return reference

    def _arrive(self) -> Stop:
        at = self.at
        self.phase = stop = Stop(self._helm, at.path.at(at.path.end)[:2], at.hold)
        at.rest_of_hold = 0.0
        self._helm.reset()
        return stop

    def _stay(self, stop: Stop, state: VehicleState, dt: float) -> Reference:
        reference = stop.steer(state, self._planner, self._among_hulls, dt)
        self.activity = "holding, as the mission asks" if stop.is_there else "closing on the stop"
        endless = stop.seconds_left == inf
        if stop.is_there and (endless or stop.seconds_left <= 0):
            stop.seconds_left, self.activity = 0.0, ""
            self._done = endless or not self.at.next_leg()
            if not self._done:
                self._set_off(ALIGNED)
        return reference

    def _set_off(self, turn_above: float | None) -> OnLeg:
        self.phase = run = OnLeg(self.at, self._helm, turn_above)
        if not self._helm.vehicle.can_pivot:  # It may be anywhere on its circle.
            self._rejoin, self._coming_round = _Rejoin.FROM_ANYWHERE, True
        return run


def _distance(error: PathError) -> float:
    return hypot(error.along_track, error.cross_track)


def _needs_a_way(
    path: Path, error: PathError, state: VehicleState, helm: Helm, planner: WayPlanner
) -> bool:
    """Whether the path is too far to simply steer for, or that would skip part of it or a fence."""
    options, distance, can_pivot = helm.options, _distance(error), helm.vehicle.can_pivot
    if distance <= options.arrival_radius:
        askew = abs(wrap(state.heading - error.point.angle)) > ASKEW
        at_the_end = path.end - error.progress < options.arrival_radius
        return askew and not (can_pivot or at_the_end)
    merging_at = error.progress + 2 * distance
    ahead = (path.at(error.progress + 2 * distance * i / 60) for i in range(60))
    return (
        not can_pivot
        or distance > options.approach_distance
        or error.along_track > options.approach_distance / 3
        or merging_at > path.end
        # From beyond the centre of a bend, the closest point slides right round it.
        or any(point.curvature * error.cross_track > 1.5 for point in ahead)
        or not planner.is_open([error.point, state.position, path.at(merging_at)])
    )
