"""The follower stage: the supervisor, with the operator's commands."""

from collections.abc import Callable, Sequence
from math import dist

from wakeline_core.errors import InputError
from wakeline_core.faults import Cause, Fault
from wakeline_core.parameters import Parameters
from wakeline_following.behaviours.behaviour import NoWay
from wakeline_following.behaviours.follow import Pilot
from wakeline_following.behaviours.home import Home
from wakeline_following.behaviours.itinerary import Bookmark
from wakeline_following.options import FollowerOptions
from wakeline_following.supervisor.options import WARN, BatteryOptions, FailsafeOptions
from wakeline_following.supervisor.supervisor import Supervisor
from wakeline_following.supervisor.table import POWERED, WITH_THRUST, Event, Mode
from wakeline_following.supervisor.waking import LastKnown, Waking
from wakeline_following.traffic.options import AvoidanceOptions
from wakeline_paths.geometry.shapes import Point
from wakeline_paths.route import Route, no_such_line

_AUTOSTARTING = (Mode.IDLE, Mode.DONE, Mode.ABORTED, Mode.CUT, Mode.HOME)
_LATCHED = "the emergency stop is latched; clear it first"


class Follower(Supervisor):
    """Each command returns what it did, or raises InputError and changes nothing."""

    _woken = False
    """Whether it began with thrust, after a restart."""

    @property
    def last_known(self) -> LastKnown | None:
        """What `wake` needs after a restart; None unless the vehicle has thrust."""
        if self.machine.mode not in WITH_THRUST:
            return None
        state, returning = self._state, self._standing.returning
        if self._waking:
            return self._waking.before._replace(returning=returning)
        current = state.current_east, state.current_north
        return LastKnown(self._here, current, returning) if self._here else None

    @property
    def resumes(self) -> str:
        """Where `resume` leads: "path", "home" or "start". Empty if there is nothing to resume."""
        if self.machine.next(Event.RESUME) is Mode.HOMING:
            return "home"
        if self.machine.mode is Mode.PAUSED and self.pilot and not self.pilot.begun:
            return "start"
        return "path" if self.bookmark else ""

    @property
    def sets_off(self) -> bool:
        """Whether a mission that is loaded now is begun at once."""
        spent = any(alarm.action != WARN for alarm in self.failsafes.battery.alarms())
        autostarts = self.helm.options.autostart and self.machine.mode in _AUTOSTARTING
        return self.machine.mode is Mode.FOLLOWING or (autostarts and not spent)

    def refusals(self) -> dict[str, str]:
        """For each command, why it would be refused whatever its argument; empty if it would not.

        The commands make these very checks, and none of them searches for a way.
        """
        checks: dict[str, Callable[[], object]] = {
            "start": self._check_start,
            "start_at_line": self._check_lines,
            "pause": self._check_pause,
            "resume": self._check_resume,
            "home": self._check_home,
            "go_to": self._check_free,
            "drive": self._check_hand,
            "clear_emergency_stop": self._check_latched,
        }
        always = dict.fromkeys(("set_home", "stop", "emergency_stop"), "")
        return {name: _refusal(check) for name, check in checks.items()} | always

    def wake(self, before: LastKnown) -> None:
        """Keep station, or go on home, unless the first good fix is from somewhere else."""
        if self._fire(Event.WAKE, Cause.RESTARTED.fault(invitation=self._invitation())):
            self._waking, self._woken = Waking(before), True
            self._standing.begin_return(before.returning)

    def retune(self, group: str, values: Parameters) -> None:
        if isinstance(values, FollowerOptions):
            self.helm.options = values
        elif isinstance(values, FailsafeOptions):
            self.failsafes.options = values
        elif isinstance(values, BatteryOptions):
            self.failsafes.battery.options = values
        elif isinstance(values, AvoidanceOptions):
            self.avoid.options = values
        else:
            self.helm.retune(group, values)

    def set_method(self, name: str) -> str:
        return f"steering with {self.helm.switch(name)}"

    def load(self, route: Route, bookmark: Bookmark | None = None) -> None:
        """Replace the mission. A vehicle that is following goes straight on to the new one.

        With a `bookmark`, `resume` carries on from there.
        """
        mode, planner = self.machine.mode, self.waters.with_mission(route.fence, route.margin)
        under_way = mode is Mode.FOLLOWING
        at_once = self.sets_off and not (under_way or bookmark)
        if under_way or at_once:
            self.waters.check_route(route, planner, self._here or route.start[:2], under_way)
        self.waters.replace(planner)
        woken = self.pilot is None and self._woken and mode in WITH_THRUST
        broken = mode is Mode.CUT and self.failsafes.response.verdict  # No mission mends that.
        self.pilot = Pilot(route, self.helm, self.waters, bookmark)
        self.homeward.rejoin()
        if under_way:  # The failsafes count on: a stream of missions must not blind them.
            self.pilot.begun = True
            self.waters.bind()
        elif at_once:
            self._follow(self.pilot, Event.START)
        elif woken and mode is Mode.PAUSED:
            self.machine.fire(Event.LOAD, Cause.RESTARTED.fault(invitation=self._invitation()))
        elif not (woken or broken):
            self.machine.fire(Event.LOAD, self._invitation())

    def start(self) -> str:
        route = self._check_start()
        self.helm.renew()
        self.pilot = Pilot(route, self.helm, self.waters)
        self._follow(self.pilot, Event.START)
        return f"following {route.name} from its start"

    def start_at_line(self, number: int) -> str:
        """Go to the lead-in of a numbered line, and follow the mission from there."""
        route = self._check_lines()
        pilot = Pilot(route, self.helm, self.waters, Bookmark(route.line(number).entry, 0.0, 0.0))
        self._check_way_to(pilot)
        self.helm.renew()
        self.pilot = pilot
        self._follow(pilot, Event.START)
        return f"following {route.name} from line {number}"

    def pause(self) -> str:
        self._check_pause()
        self._command(Event.PAUSE, "paused by the operator")
        self._standing.cancel_return()
        return "paused"

    def resume(self) -> str:
        self._check_resume()
        if self.resumes == "home":
            return self.home()
        if self.resumes == "start":
            return self.start()
        assert self.pilot
        self.pilot.rejoin()
        self._follow(self.pilot, Event.RESUME)
        return f"resumed at {self.pilot.at.progress:.1f} m"

    def home(self) -> str:
        """Go home. The mission keeps its progress, for `resume`."""
        self._check_home()
        pilot = self._plan(self.homeward)
        self._command(Event.GO_HOME, "going home")
        self._standing.order_home(self.machine.reason)
        self._waking = None
        self.failsafes.restart_timers()
        self.homeward.pilot = pilot
        return f"going home, {pilot.route.length:.0f} m"

    def go_to(self, position: Sequence[float]) -> str:
        """Go to east and north, and pause there. The mission keeps its progress, for `resume`."""
        self._check_free()
        if len(position) != 2 or not all(abs(each) < 1e9 for each in position):
            raise InputError("a point needs east and north, both finite")
        way = Home(self.helm, self.waters, self.detour.whither)
        way.point, way.fastest = self._inside("point", *position), self.detour.fastest
        way.pilot = self._plan(way)
        self.detour = way
        self._set_out(Event.GO_TO, "going to a point")
        return f"going to the point, {way.pilot.route.length:.0f} m"

    def set_home(self, position: Sequence[float] = ()) -> str:
        """At east and north or, with neither, where the vehicle is."""
        if not position and self._state.fault:
            raise InputError(self._state.fault)
        if len(position) not in (0, 2) or not all(abs(each) < 1e9 for each in position):
            raise InputError("home needs east and north, both finite; or neither, for here")
        self.homeward.point = east, north = self._inside("home", *position or self._state.position)
        self.homeward.rejoin()
        return f"home is {east:.1f} m east, {north:.1f} m north"

    def drive(self, ahead: float, port: float, yaw_rate: float) -> None:
        """Hear the operator's stick, in m/s and rad/s. It must be heard again and again."""
        self._hand.hear(ahead, port, yaw_rate)
        if _refusal(self._check_hand):
            self._hand.overrule()
        if self._hand.pushed and self._give_way(Event.TAKE_HAND, "driven by hand"):
            self.autopilot.accept()

    def stop(self) -> str:
        if self.pilot:
            self.pilot.abandoned = True
        self._command(Event.STOP, "stopped by the operator")
        return "stopped; the thrusters are at rest"

    def abort(self, fault: Fault) -> None:
        """Give the mission up, with zero thrust. `resume` can take it up again."""
        self._command(Event.ABORT, fault)

    def emergency_stop(self) -> str:
        self._command(Event.EMERGENCY_STOP, Cause.EMERGENCY_STOP.fault())
        return "emergency stop: no thrust until it is cleared"

    def clear_emergency_stop(self) -> str:
        self._check_latched()
        self._command(Event.CLEAR, self._invitation())
        return f"cleared; {self.machine.reason}"

    def _command(self, event: Event, why: Fault | str) -> bool:
        obeyed = self._fire(event, why)
        if obeyed:
            if self.machine.mode not in POWERED:
                self._standing.returning = ""
            self._hand.overrule()
            self.autopilot.accept()
        return obeyed

    def _follow(self, pilot: Pilot, event: Event) -> None:
        pilot.begun, pilot.abandoned = True, False
        self._set_out(event, "")

    def _set_out(self, event: Event, why: str) -> None:
        self._command(event, why)
        self.failsafes.restart_timers()
        self._standing.set_out()
        self._waking = None
        self.waters.bind()

    def _plan(self, way: Home) -> Pilot:
        try:
            return way.plan(self._state)
        except NoWay:
            raise _no_way(way.whither) from None

    def _inside(self, what: str, east: float, north: float) -> Point:
        if where := self.waters.whole.fence.breach(east, north):
            raise InputError(f"that {what} would be {where}; choose a place inside")
        return east, north

    def _check_start(self) -> Route:
        if self.machine.mode is Mode.FOLLOWING:
            raise InputError("already following; stop first to begin again")
        route = self._ready_pilot().route
        self.waters.check_route(route, self.waters.whole, self._state.position, under_way=False)
        return route

    def _check_lines(self) -> Route:
        if self.machine.mode is Mode.FOLLOWING:
            raise InputError("already following; pause first to go to another line")
        route = self._ready_pilot().route
        if route.crossing:
            raise InputError(route.crossing)
        if not route.lines:
            raise no_such_line(route.name, 1, route.lines)
        return route

    def _check_pause(self) -> None:
        if not self.machine.next(Event.PAUSE):
            raise InputError(f"nothing to pause: the state is {self.machine.state}")

    def _check_resume(self) -> None:
        if self.resumes == "home":
            self._check_home()
        elif self.resumes == "start":
            self._check_start()
        elif self.machine.mode is Mode.FOLLOWING or not (self.resumes or self.latched):
            raise InputError(f"nothing to resume: the state is {self.machine.state}")
        else:
            self._check_way_to(self._ready_pilot())

    def _check_home(self) -> None:
        self._check_ready(homing=True)
        if (home := self.homeward.point) is None:
            raise InputError("there is no home yet: it is where the vehicle is first started")
        if not self.waters.towards(home).reaches(self._state.position, home):
            raise _no_way("home")

    def _check_hand(self) -> None:
        if self.latched:
            raise InputError(_LATCHED)
        if not self.autopilot.offered:
            raise InputError(self.autopilot.obstacle or "the autopilot is not in GUIDED")

    def _check_latched(self) -> None:
        if not self.latched:
            raise InputError("the emergency stop is not latched")

    def _check_ready(self, homing: bool) -> None:
        if self.latched:
            raise InputError(_LATCHED)
        if obstacle := self.autopilot.obstacle or self._state.fault:
            raise InputError(obstacle)
        if fault := self.failsafes.obstacle(homing):
            raise InputError(fault.sentence)

    def _check_free(self) -> None:
        """Whether it may go anywhere but home."""
        self._check_ready(homing=False)
        where = self.waters.whole.fence.breach(*self._state.position)
        if where and self.failsafes.options.fence_action != WARN:
            raise InputError(
                f"the vehicle is {where}; move it, or set failsafe.fence_action to warn"
            )

    def _ready_pilot(self) -> Pilot:
        if self.pilot is None and not self.latched:
            raise InputError(self.autopilot.obstacle or "no mission is loaded; load one first")
        self._check_free()
        assert self.pilot
        return self.pilot

    def _check_way_to(self, pilot: Pilot) -> None:
        here = self._state.position
        if (distance := dist(here, pilot.at.place)) > pilot.route.max_start_distance:
            raise InputError(f"the mission was left {distance:.0f} m from here; move closer")
        self.waters.check_site(pilot.route, self.waters.whole)
        if not self.waters.whole.reaches(here, pilot.at.place):
            raise _no_way("back to the path")


def _refusal(check: Callable[[], object]) -> str:
    try:
        check()
    except InputError as error:
        return str(error)
    return ""


def _no_way(whither: str) -> InputError:
    sentence = Cause.NO_WAY.fault(whither=whither).sentence
    return InputError(f"{sentence}; drive by hand, or load a mission with another fence")
