"""The supervisor at work: commands and conditions become events, and each mode has a behaviour."""

from collections.abc import Sequence
from math import dist

from wakeline_core.autopilot import Report
from wakeline_core.errors import InputError
from wakeline_core.faults import Cause, Fault
from wakeline_core.parameters import Parameters, Settings
from wakeline_core.signals import LONGEST_STEP, Reference, State, Status, VehicleState
from wakeline_core.vehicle import Vehicle
from wakeline_following.behaviours.avoid import Avoider
from wakeline_following.behaviours.follow import Bookmark, Pilot
from wakeline_following.behaviours.goal import Goal, NoWay
from wakeline_following.behaviours.hand import Hand
from wakeline_following.behaviours.hold import Hold
from wakeline_following.behaviours.home import Home
from wakeline_following.helm import Helm
from wakeline_following.options import FollowerOptions
from wakeline_following.supervisor.autopilot import Autopilot
from wakeline_following.supervisor.failsafes import Failsafes
from wakeline_following.supervisor.machine import Machine
from wakeline_following.supervisor.monitors import Situation
from wakeline_following.supervisor.options import (
    HOLD,
    HOME,
    STOP,
    WARN,
    BatteryOptions,
    FailsafeOptions,
)
from wakeline_following.supervisor.report import report
from wakeline_following.supervisor.standing import AT_THE_FENCE
from wakeline_following.supervisor.table import BY_HAND, POWERED, WITH_THRUST, Event, Mode
from wakeline_following.supervisor.waking import LastKnown, Waking
from wakeline_following.supervisor.waters import Waters
from wakeline_following.traffic.options import AvoidanceOptions
from wakeline_paths.geometry.shapes import Point
from wakeline_paths.planning.planner import Planning
from wakeline_paths.planning.way import WayPlanner
from wakeline_paths.route import Route
from wakeline_paths.site import site_zones

__all__ = ["Bookmark", "Follower"]

_DISARMED = (Cause.AUTOPILOT_DISARMED, Cause.AUTOPILOT_REBOOTED, Cause.MOTORS_STOPPED)
_CENTRED = 5.0
"""Seconds after which a centred stick gives way to a return: longer than between two nudges."""
_AUTOSTARTING = (Mode.IDLE, Mode.DONE, Mode.ABORTED, Mode.CUT, Mode.HOME)


class Follower:
    """Each command returns what it did, or raises InputError and changes nothing."""

    def __init__(self, vehicle: Vehicle, settings: Settings) -> None:
        self.vehicle = vehicle
        self.helm = Helm(
            vehicle, FollowerOptions.configured("follower", vehicle, settings), settings
        )
        options = FailsafeOptions.configured("failsafe", vehicle, settings)
        site = site_zones(Planning.configured("mission", vehicle, settings))
        self.waters = Waters(vehicle, site, options.fence_margin)
        self.machine = Machine("no mission is loaded")
        self.autopilot = Autopilot()
        self.pilot: Pilot | None = None
        self.homeward, self._hand = Home(self.helm, self._way_planner), Hand(vehicle)
        self.avoid = Avoider(self.helm, AvoidanceOptions.configured("avoidance", vehicle, settings))
        self.failsafes = Failsafes(
            vehicle, options, settings, self.waters, self.homeward, self.avoid
        )
        self._standing = self.failsafes.standing
        self._hold: Hold | None = None
        self._refuge: Hold | None = None
        """The station that was taken for the fence's present alarm."""
        self._waking: Waking | None = None
        self._woken = False
        self._goal: Goal | None = None
        self._state = VehicleState(fault="no navigation yet on 'odom'")
        self._here: Point | None = None
        """The last position that could be trusted."""
        self.status = Status(State.IDLE, self.machine.reason, self.helm.name)

    @property
    def groups(self) -> dict[str, Parameters]:
        failsafes = self.failsafes
        options = {"failsafe": failsafes.options, "battery": failsafes.battery.options}
        options["avoidance"] = self.avoid.options
        return {"follower": self.helm.options, **options, **self.helm.gains}

    @property
    def bookmark(self) -> Bookmark | None:
        return self.pilot.bookmark if self.pilot else None

    @property
    def latched(self) -> bool:
        """Whether the emergency stop is on."""
        return self.machine.mode is Mode.EMERGENCY_STOP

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
        at_once = self.helm.options.autostart and mode in _AUTOSTARTING and not bookmark
        if under_way or at_once:
            self.waters.check_route(route, planner, self._here or route.start[:2], under_way)
        self.waters.replace(planner)
        woken = self.pilot is None and self._woken and mode in WITH_THRUST
        broken = mode is Mode.CUT and self.failsafes.response.verdict  # No mission mends that.
        self.pilot = Pilot(route, self.helm, bookmark, self.waters.whole)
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
        if self.machine.mode is Mode.FOLLOWING:
            raise InputError("already following; stop first to begin again")
        route = self._ready_pilot().route
        self.waters.check_route(route, self.waters.whole, self._state.position, under_way=False)
        self.helm.renew()
        self.pilot = Pilot(route, self.helm, None, self.waters.whole)
        self._follow(self.pilot, Event.START)
        return f"following {route.name} from its start"

    def start_at_line(self, number: int) -> str:
        """Go to the lead-in of a numbered line, and follow the mission from there."""
        if self.machine.mode is Mode.FOLLOWING:
            raise InputError("already following; pause first to go to another line")
        route = self._ready_pilot().route
        if route.crossing:
            raise InputError(route.crossing)
        pilot = Pilot(
            route, self.helm, Bookmark(route.line(number).entry, 0.0, 0.0), self.waters.whole
        )
        self._check_way_to(pilot)
        self.helm.renew()
        self.pilot = pilot
        self._follow(pilot, Event.START)
        return f"following {route.name} from line {number}"

    def pause(self) -> str:
        if not self._command(Event.PAUSE, "paused by the operator"):
            raise InputError(f"nothing to pause: the state is {self.machine.state}")
        self._standing.cancel_return()
        return "paused"

    def resume(self) -> str:
        machine = self.machine
        if machine.next(Event.RESUME) is Mode.HOMING:
            return self.home()
        if machine.mode is Mode.PAUSED and self.pilot and not self.pilot.begun:
            return self.start()
        if machine.mode is Mode.FOLLOWING or not (self.bookmark or self.latched):
            raise InputError(f"nothing to resume: the state is {machine.state}")
        pilot = self._ready_pilot()
        self._check_way_to(pilot)
        pilot.rejoin()
        self._follow(pilot, Event.RESUME)
        return f"resumed at {pilot.progress:.1f} m"

    def home(self) -> str:
        """Go home. The mission keeps its progress, for `resume`."""
        self._check_ready(homing=True)
        if self.homeward.point is None:
            raise InputError("there is no home yet: it is where the vehicle is first started")
        try:
            pilot = self.homeward.plan(self._state)
        except NoWay:
            raise _no_way("home") from None
        self._command(Event.GO_HOME, "going home")
        self._standing.order_home(self.machine.reason)
        self._waking = None
        self.failsafes.restart_timers()
        self.homeward.pilot = pilot
        return f"going home, {pilot.route.length:.0f} m"

    def set_home(self, position: Sequence[float] = ()) -> str:
        """At east and north or, with neither, where the vehicle is."""
        if not position and self._state.fault:
            raise InputError(self._state.fault)
        if len(position) not in (0, 2) or not all(abs(each) < 1e9 for each in position):
            raise InputError("home needs east and north, both finite; or neither, for here")
        east, north = position or self._state.position
        if where := self.waters.whole.fence.breach(east, north):
            raise InputError(f"that home would be {where}; choose a place inside")
        self.homeward.point = east, north
        self.homeward.rejoin()
        return f"home is {east:.1f} m east, {north:.1f} m north"

    def drive(self, ahead: float, port: float, yaw_rate: float) -> None:
        """Hear the operator's stick, in m/s and rad/s. It must be heard again and again."""
        self._hand.hear(ahead, port, yaw_rate)
        if self.latched or not self.autopilot.offered:
            self._hand.overrule()
        if self._hand.pushed and self._give_way(Event.TAKE_HAND, "driven by hand"):
            self.autopilot.accept()

    def hear_autopilot(self, report: Report) -> None:
        """Take on its limits, and give way if it has stopped obeying."""
        before, self.autopilot.report = self.autopilot.report, report
        if report.envelope:
            self.homeward.fastest = report.envelope.speed
        if (vehicle := self.autopilot.limited(self.vehicle)) != self.helm.vehicle:
            self.helm.vehicle = vehicle
            self.waters.plan_for(vehicle)
        if self.latched:
            self.autopilot.accept()
        elif why := self.autopilot.withdrawal:
            cause = why.cause if isinstance(why, Fault) else None
            came_and_went = before and before.term and report.term not in ("", before.term)
            if cause in _DISARMED:
                relieved = self._give_way(Event.DISARM, why)
            elif cause is Cause.PILOT_TOOK_OVER or came_and_went:
                relieved = self._give_way(Event.RELIEVE, why)
            else:  # Nobody has cancelled a return, and after a restart the link may yet come up.
                relieved = not self._waking and self._fire(Event.RELIEVE, why)
            if relieved:
                self._hand.overrule()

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
        if not self._command(Event.CLEAR, self._invitation()):
            raise InputError("the emergency stop is not latched")
        return f"cleared; {self.machine.reason}"

    def step(
        self,
        state: VehicleState,
        dt: float,
        elapsed: float | None = None,
    ) -> Reference | None:
        """The reference for this tick, or None for zero thrust. Updates `status`.

        `dt` is by the samples' stamps, and `elapsed` by a steady clock where that differs.
        """
        self._state, failsafes = state, self.failsafes
        if not state.fault:
            self._here = state.position
        self.helm.poll()
        unbroken = 0 <= dt <= LONGEST_STEP
        dt = dt if unbroken else 0.0
        elapsed = dt if elapsed is None else elapsed
        if self._waking and not state.fault and self._waking.is_over(state.senses.sample, elapsed):
            self._finish_waking(self._waking.before, state.position)
        self.avoid.advance(state, elapsed)
        self._watch_hand(elapsed)

        mode = self.machine.mode
        homing, on_mission = mode in (Mode.HOMING, Mode.HOME), mode is Mode.FOLLOWING
        self.avoid.homing, failsafes.response.room = homing, self.avoid.room
        goal = None if state.fault else self._goal
        verdict = failsafes.response.verdict
        senses = self.autopilot.explained(state.senses)
        failsafes.check(
            Situation(state, senses, goal, homing, failsafes.options, dt, elapsed, on_mission)
        )
        if verdict and not failsafes.response.verdict and self.machine.fault == verdict:
            self._fire(Event.RECOVER, Fault(verdict.cause, f"{verdict.sentence}; it has passed"))
        self._obey()

        if state.fault or self._standing.awaited or failsafes.response.trial or not unbroken:
            self._rejoin()
        reference = self._steer(state, dt)
        self.status = report(
            self.machine, failsafes, self.helm, self.pilot, state, self.avoid.activity
        )
        self._goal = self._current_goal(state) if reference else None
        return reference

    def _steer(self, state: VehicleState, dt: float) -> Reference | None:
        mode, trial, standing = self.machine.mode, self.failsafes.response.trial, self._standing
        if mode in BY_HAND:
            return self._hand.reference
        if mode not in POWERED or state.fault or self._waking:
            return None
        self.homeward.point = self.homeward.point or self._here
        if trial:
            return trial.steer(dt)
        try:
            if self.pilot and mode is Mode.FOLLOWING and not standing.awaited:
                self.pilot.return_to(self.homeward.point)
                self._hold, reference = None, self._keep_clear(self.pilot, state, dt)
                if self.pilot.done:
                    self._fire(Event.ARRIVE, "the mission is complete")
                return reference
            if mode is Mode.HOMING and not standing.awaited:
                self._hold, reference = (
                    None,
                    self._keep_clear(self.homeward.under_way(state), state, dt),
                )
                if self.homeward.arrived:
                    self._arrive_home(state)
                return reference
        except NoWay as error:
            fault = Cause.NO_WAY.fault(whither=error)
            if mode is Mode.HOMING:
                standing.bar(fault)
            else:
                self._fire(Event.FAULT_HOLD, fault)
        if not (self.helm.options.keep_station or standing.barrier):
            self._hold = None
            return None
        self._hold = self._hold or self._hold_near(state)
        hold, planner = self._hold, self.waters.binding
        return self.avoid.steer(hold, state, planner, dt) or hold.steer(state, planner, dt)

    def _keep_clear(self, pilot: Pilot, state: VehicleState, dt: float) -> Reference:
        return self.avoid.steer(pilot, state, self.waters.binding, dt) or pilot.step(state, dt)

    def _current_goal(self, state: VehicleState) -> Goal | None:
        mode = self.machine.mode
        if mode in BY_HAND:
            return None
        if self.failsafes.response.trial:
            return self._goal and self._goal._replace(speed=0.0, course=None)
        if self.avoid.activity:
            return self.avoid.goal(state)
        if self._hold:
            return self._hold.goal(state)
        if self.pilot and mode is Mode.FOLLOWING:
            return self.pilot.goal(self.status.cross_track)
        return self.homeward.goal(state) if mode is Mode.HOMING else None

    def _finish_waking(self, before: LastKnown, here: Point) -> None:
        self._waking = None
        if self.machine.mode is Mode.MANUAL:
            return
        if before.miss(here) > self.failsafes.options.off_path_distance:
            if self.machine.mode in WITH_THRUST:  # It may have been lifted out, or towed away.
                moved = f"restarted {dist(before.place, here):.0f} m from where it was"
                self._fire(Event.STOP, f"{self._invitation()}; {moved}, so it has no thrust")
                self._standing.returning = ""
        elif self.machine.mode in POWERED and self.autopilot.report:
            self.autopilot.accept()
            self.hear_autopilot(self.autopilot.report)

    def _watch_hand(self, elapsed: float) -> None:
        hand, mode = self._hand, self.machine.mode
        there = hand.is_there(self.helm.options.hand_timeout, elapsed)
        if mode is Mode.MANUAL and hand.centred_for > _CENTRED and self._standing.asking_for(HOME):
            there = False
        if mode in BY_HAND and not there:
            self._fire(Event.LET_GO, "let go after driving by hand")
            self.waters.release()

    def _obey(self) -> None:
        """Take the most urgent action that is asked for, as far as the table lets this mode."""
        standing, failsafes = self._standing, self.failsafes
        shifted = failsafes.shift.just_now and failsafes.options.shift_action != WARN
        if shifted:
            self._hold = None
            self.waters.release()
        why, action = standing.demand or ("", WARN)
        if action == STOP:
            self._fire(Event.FAULT_STOP, why)
        elif action == HOME:
            self._return(why)
        # The first cause stands, since the later ones are mostly its effects.
        elif action == HOLD and (self.machine.mode is not Mode.ABORTED or shifted):
            self._fire(Event.FAULT_HOLD, why)
        if not standing.asking_for(HOLD, *AT_THE_FENCE):
            self._refuge = None
        elif self.machine.mode in POWERED:
            self._retreat()

    def _return(self, why: Fault | str) -> None:
        if self.machine.mode is Mode.RELIEVED:
            if self.autopilot.obstacle or not self.autopilot.offered:
                return
            self.autopilot.accept()  # GUIDED again is to the pilot what letting go is to the stick.
        if self._fire(Event.FAULT_HOME, why):
            self._standing.begin_return(why)
            self.homeward.rejoin()
        elif self._standing.asking_for(HOLD, Cause.OFF_PATH):
            self.homeward.rejoin()
        if self._standing.asking_for(HOLD, Cause.PATH_BLOCKED):
            self.failsafes.traffic.reset()  # Only another try can tell that the way has opened.

    def _retreat(self) -> None:
        """Keep station well inside the fence, unless the station is there already."""
        planner, state, hold = self.waters.binding, self._state, self._hold
        if hold and hold is self._refuge:
            return
        if not hold or dist(hold.place, planner.refuge(hold.place)) > 0.5:
            hold = Hold(self.helm, planner.refuge(state.position), state.heading)
        self._hold = self._refuge = hold

    def _hold_near(self, state: VehicleState) -> Hold:
        """On the spot, or if that is in breach at the nearest place that is not."""
        planner, here = self.waters.binding, state.position
        astray = self.failsafes.options.fence_action != WARN and planner.fence.breach(*here)
        return Hold(self.helm, planner.refuge(here) if astray else here, state.heading)

    def _arrive_home(self, state: VehicleState) -> None:
        self._fire(Event.ARRIVE, self.machine.fault or "at home")
        self._standing.returning = ""
        self._hold = Hold(self.helm, self.homeward.point or state.position, state.heading)

    def _rejoin(self) -> None:
        self.homeward.rejoin()
        if self.pilot:
            self.pilot.rejoin()

    def _fire(self, event: Event, why: Fault | str) -> bool:
        """A station is kept through a pause or an abort. Any other change of mode drops it."""
        if not self.machine.fire(event, why):
            return False
        if event not in (Event.PAUSE, Event.FAULT_HOLD):
            self._hold = self._goal = None
        return True

    def _give_way(self, event: Event, why: Fault | str) -> bool:
        """To a person who steers. That ends a return, and an alarm that stands begins it again.

        Not so at home, where they are most likely taking the boat in to land it.
        """
        at_home = self.machine.mode is Mode.HOME
        if not self._fire(event, why):
            return False
        if at_home:
            self._standing.cancel_return()
        self._standing.returning = ""
        return True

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
        self._command(event, "")
        self.failsafes.restart_timers()
        self._standing.set_out()
        self._waking = None
        self.waters.bind()

    def _way_planner(self) -> WayPlanner:
        """For the way home: the whole fence, unless it neither binds the vehicle nor holds home."""
        waters, home = self.waters, self.homeward.point
        if waters.binding is waters.whole or (home and not waters.whole.fence.breach(*home)):
            return waters.whole
        return waters.site

    def _check_ready(self, homing: bool) -> None:
        if self.latched:
            raise InputError("the emergency stop is latched; clear it first")
        if obstacle := self.autopilot.obstacle or self._state.fault:
            raise InputError(obstacle)
        if fault := self.failsafes.obstacle(homing):
            raise InputError(fault.sentence)

    def _ready_pilot(self) -> Pilot:
        if self.pilot is None and not self.latched:
            raise InputError(self.autopilot.obstacle or "no mission is loaded; load one first")
        self._check_ready(homing=False)
        where = self.waters.whole.fence.breach(*self._state.position)
        if where and self.failsafes.options.fence_action != WARN:
            raise InputError(
                f"the vehicle is {where}; move it, or set failsafe.fence_action to warn"
            )
        assert self.pilot
        return self.pilot

    def _check_way_to(self, pilot: Pilot) -> None:
        here = self._state.position
        if (distance := dist(here, pilot.place)) > pilot.route.max_start_distance:
            raise InputError(f"the mission was left {distance:.0f} m from here; move closer")
        self.waters.check_site(pilot.route, self.waters.whole)
        if self.waters.whole.waypoints(here, pilot.place) is None:
            raise _no_way("back to the path")

    def _invitation(self) -> str:
        if mark := self.bookmark:
            return f"interrupted at {mark.progress:.1f} m; resume from there, or start again"
        return "waiting for start" if self.pilot else "no mission is loaded"


def _no_way(whither: str) -> InputError:
    sentence = Cause.NO_WAY.fault(whither=whither).sentence
    return InputError(f"{sentence}; drive by hand, or load a mission with another fence")
