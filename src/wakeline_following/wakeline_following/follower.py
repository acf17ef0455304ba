"""The supervisor: which state the vehicle is in, why, and what it may be told to do."""

from math import hypot
from typing import NamedTuple

from wakeline_core.errors import InputError
from wakeline_core.geometry import wrap
from wakeline_core.parameters import Parameters, Settings
from wakeline_core.signals import LONGEST_STEP, Reference, State, Status, VehicleState
from wakeline_core.vehicle import Vehicle
from wakeline_following.behaviours.follow import Pilot
from wakeline_following.behaviours.station import StationKeeper
from wakeline_following.helm import Helm
from wakeline_following.options import FollowerOptions
from wakeline_following.supervisor.failsafes import (
    HOLD,
    STOP,
    WAIT,
    Alarm,
    FailsafeOptions,
    Failsafes,
    Goal,
)
from wakeline_paths.route import Route


class Bookmark(NamedTuple):
    """How far an unfinished mission has got."""

    progress: float
    time: float


class Follower:
    """Each command returns what it did, or raises InputError and changes nothing."""

    def __init__(self, vehicle: Vehicle, settings: Settings) -> None:
        self.vehicle = vehicle
        self.helm = Helm(
            vehicle, FollowerOptions.configured("follower", vehicle, settings), settings
        )
        self.failsafes = Failsafes(FailsafeOptions.configured("failsafe", vehicle, settings))
        self.pilot: Pilot | None = None
        self._mode, self._reason = State.IDLE, "no mission is loaded"
        self._powered = False
        self._begun = False
        self._alarm: Alarm | None = None
        self._keeper: StationKeeper | None = None
        self._state = VehicleState(fault="no navigation yet on 'odom'")
        self._here: tuple[float, float] | None = None
        """The last position that could be trusted."""
        self.status = Status(self._mode, self._reason, self.helm.name)

    @property
    def groups(self) -> dict[str, Parameters]:
        options = {"follower": self.helm.options, "failsafe": self.failsafes.options}
        return options | self.helm.gains

    @property
    def bookmark(self) -> Bookmark | None:
        pilot = self.pilot
        unfinished = pilot and self._begun and not pilot.done
        return Bookmark(pilot.progress, pilot.time) if pilot and unfinished else None

    @property
    def latched(self) -> bool:
        """Whether the emergency stop is on."""
        return self._mode == State.EMERGENCY_STOP

    def retune(self, group: str, values: Parameters) -> None:
        if isinstance(values, FollowerOptions):
            self.helm.options = values
        elif isinstance(values, FailsafeOptions):
            self.failsafes.options = values
        else:
            self.helm.retune(group, values)

    def set_method(self, name: str) -> str:
        return f"steering with {self.helm.switch(name)}"

    def load(self, route: Route, bookmark: Bookmark | None = None) -> None:
        """Replace the mission. A vehicle that is following goes straight on to the new one.

        With a `bookmark`, `resume` carries on from there.
        """
        waiting = self._mode in (State.PAUSED, State.EMERGENCY_STOP) or bookmark
        go = self._mode == State.FOLLOWING or (self.helm.options.autostart and not waiting)
        under_way = self._mode == State.FOLLOWING
        if go and (refusal := route.refusal(*(self._here or route.start[:2]), under_way=under_way)):
            raise InputError(refusal)
        self.pilot = Pilot(route, self.helm, bookmark.progress if bookmark else 0.0)
        self.pilot.time, self._begun = bookmark.time if bookmark else 0.0, bool(bookmark)
        if under_way:
            self._begun = True  # The failsafes count on: a stream of missions must not blind them.
        elif go:
            self._follow()
        elif not self.latched:
            self._enter(State.PAUSED if self._powered else State.IDLE, self._invitation())

    def start(self) -> str:
        if self._mode == State.FOLLOWING:
            raise InputError("already following; stop first to begin again")
        route = self._ready_pilot().route
        if refusal := route.refusal(self._state.east, self._state.north):
            raise InputError(refusal)
        self.helm.renew()
        self.pilot = Pilot(route, self.helm)
        self._follow()
        return f"following {route.name} from its start"

    def pause(self) -> str:
        if self._mode not in (State.FOLLOWING, State.PAUSED):
            raise InputError(f"nothing to pause: the state is {self._mode}")
        self._enter(State.PAUSED, "paused by the operator")
        return "paused"

    def resume(self) -> str:
        if self._mode == State.PAUSED and not self._begun:
            return self.start()
        if self._mode == State.FOLLOWING or not (self.bookmark or self.latched):
            raise InputError(f"nothing to resume: the state is {self._mode}")
        pilot = self._ready_pilot()
        point = pilot.route.legs[pilot.leg].path.at(pilot.progress)
        distance = hypot(point.east - self._state.east, point.north - self._state.north)
        if distance > pilot.route.max_start_distance:
            raise InputError(f"the mission was left {distance:.0f} m from here; move closer")
        pilot.rejoin()
        self._follow()
        return f"resumed at {pilot.progress:.1f} m"

    def stop(self) -> str:
        self._begun = False
        if not self.latched:
            self._enter(State.IDLE, "stopped by the operator")
        return "stopped; the thrusters are at rest"

    def abort(self, reason: str) -> None:
        """Give the mission up, with zero thrust. `resume` can take it up again."""
        if not self.latched:
            self._enter(State.ABORTED, reason)
            self._powered = False

    def emergency_stop(self) -> str:
        self._enter(State.EMERGENCY_STOP, "the emergency stop is latched")
        return "emergency stop: no thrust until it is cleared"

    def clear_emergency_stop(self) -> str:
        if not self.latched:
            raise InputError("the emergency stop is not latched")
        self._enter(State.IDLE, self._invitation())
        return f"cleared; {self._reason}"

    def step(self, state: VehicleState, dt: float) -> Reference | None:
        """The reference for this tick, or None for zero thrust. Updates `status`."""
        if self._alarm and self._alarm.reason == self._state.fault and not state.fault:
            self._alarm = None
        self._state, self._here = state, self._here if state.fault else state[:2]
        self.helm.poll()
        unbroken = 0 <= dt <= LONGEST_STEP
        dt = dt if unbroken else 0.0
        waiting = self._alarm is not None and self._alarm.action == WAIT
        if self.pilot and (state.fault or waiting or not unbroken):
            self.pilot.rejoin()
        reference = None if state.fault else self._steer(state, waiting, dt)
        self.status = self._report(state, waiting)
        route = self.pilot.route if self.pilot and self._powered else None
        self._alarm = self.failsafes.check(state, route, self._goal(state, waiting), dt)
        if self._alarm:
            self._react(self._alarm, state)
        return reference

    def _ready_pilot(self) -> Pilot:
        if self.latched:
            raise InputError("the emergency stop is latched; clear it first")
        if self.pilot is None:
            raise InputError("no mission is loaded; load one first")
        if obstacle := self.failsafes.obstacle(self._state, self.pilot.route):
            raise InputError(obstacle)
        return self.pilot

    def _invitation(self) -> str:
        if mark := self.bookmark:
            return f"interrupted at {mark.progress:.1f} m; resume from there, or start again"
        return "waiting for start" if self.pilot else "no mission is loaded"

    def _follow(self) -> None:
        self._begun, self._alarm = True, None
        self.failsafes.reset()
        self._enter(State.FOLLOWING, "")

    def _enter(self, mode: str, reason: str) -> None:
        if mode not in (State.PAUSED, State.ABORTED):
            self._keeper = None
        self._mode, self._reason = mode, reason
        self._powered = mode not in (State.IDLE, State.EMERGENCY_STOP)

    def _react(self, alarm: Alarm, state: VehicleState) -> None:
        if alarm.action == STOP:
            self.abort(alarm.reason)
        elif alarm.action == HOLD and self._mode != State.ABORTED:
            self._enter(State.ABORTED, alarm.reason)
            if alarm.refuge:
                self._keeper = StationKeeper(self.vehicle, *alarm.refuge, state.heading)

    def _steer(self, state: VehicleState, waiting: bool, dt: float) -> Reference | None:
        pilot, options = self.pilot, self.helm.options
        if pilot and self._mode == State.FOLLOWING and not waiting:
            self._keeper = None
            reference = pilot.step(state, dt)
            if pilot.done:
                self._enter(State.DONE, "the mission is complete")
            return reference
        if self._powered and options.keep_station:
            self._keeper = self._keeper or StationKeeper(self.vehicle, *state[:3])
            return self._keeper.steer(state, options.station_radius, dt)
        self._keeper = None
        return None

    def _goal(self, state: VehicleState, waiting: bool) -> Goal | None:
        pilot, keeper, options = self.pilot, self._keeper, self.helm.options
        if keeper:
            distance = hypot(keeper.east - state.east, keeper.north - state.north)
            content = distance <= options.station_radius + options.arrival_radius
            speed = 0.0 if content else self.vehicle.steerage_speed
            return Goal(keeper, "station", distance, 0.0, speed)
        if pilot is None or self._mode != State.FOLLOWING or waiting:
            return None
        path, closest, speed, *_ = pilot.track
        if pilot.approaching:
            return Goal(path, "path", abs(closest.cross_track), closest.progress, speed)
        distance = abs(self.status.cross_track)
        content = pilot.hold_left > 0 and distance <= options.arrival_radius
        return Goal((path, pilot.laps), "path", distance, pilot.progress, 0.0 if content else speed)

    def _report(self, state: VehicleState, waiting: bool) -> Status:
        pilot, helm, alarm = self.pilot, self.helm, self._alarm
        mode, reason = self._mode, self._reason
        if pilot and mode == State.FOLLOWING:
            mode = State.HOLDING if pilot.hold_left > 0 else mode
            reason = helm.trouble or pilot.activity
        if (state.fault or alarm) and mode not in (State.ABORTED, State.EMERGENCY_STOP):
            if state.fault or waiting:
                mode = State.FAILSAFE
            reason = state.fault or (alarm.reason if alarm else reason)
        if pilot is None:
            return Status(mode, reason, helm.name)
        closest, own, aim = pilot.errors(state)
        return Status(
            mode,
            reason,
            helm.name,
            pilot.leg,
            pilot.progress,
            closest.cross_track,
            own.along_track,
            wrap(state.heading - aim),
            own.point.east,
            own.point.north,
            pilot.track.speed if mode == State.FOLLOWING else 0.0,
            helm.fallbacks,
            bool(alarm or (helm.trouble and mode == State.FOLLOWING)),
        )
