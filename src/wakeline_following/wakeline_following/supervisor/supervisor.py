"""The supervisor at work: conditions become events, and each mode has a behaviour."""

from collections.abc import Callable
from dataclasses import replace
from math import dist, inf

from wakeline_core.autopilot import Report
from wakeline_core.defects import SOUND
from wakeline_core.faults import Cause, Fault
from wakeline_core.geometry import wrap
from wakeline_core.parameters import Settings
from wakeline_core.signals import LONGEST_STEP, Reference, State, Status, VehicleState
from wakeline_core.vehicle import Ability, Vehicle
from wakeline_following.behaviours.avoid import Avoider
from wakeline_following.behaviours.behaviour import Adrift, Behaviour, Goal, NoWay
from wakeline_following.behaviours.follow import Pilot
from wakeline_following.behaviours.hand import Hand
from wakeline_following.behaviours.hold import Station
from wakeline_following.behaviours.home import Home
from wakeline_following.behaviours.itinerary import Bookmark
from wakeline_following.behaviours.pivot import braking_first
from wakeline_following.behaviours.sheer import Sheer
from wakeline_following.compensation import with_its_crab
from wakeline_following.helm import Helm
from wakeline_following.options import FollowerOptions
from wakeline_following.supervisor.autopilot import Autopilot
from wakeline_following.supervisor.failsafes import Failsafes
from wakeline_following.supervisor.monitors import Situation
from wakeline_following.supervisor.options import HOLD, HOME, STOP, WARN, FailsafeOptions
from wakeline_following.supervisor.report import report
from wakeline_following.supervisor.response.suspects import BLAMES
from wakeline_following.supervisor.standing import AT_THE_FENCE
from wakeline_following.supervisor.table import BY_HAND, POWERED, WITH_THRUST, Event, Machine, Mode
from wakeline_following.supervisor.waking import LastKnown, Waking
from wakeline_following.supervisor.waters import Waters
from wakeline_following.traffic.options import AvoidanceOptions
from wakeline_paths.geometry.shapes import Point
from wakeline_paths.planning.planner import Planning
from wakeline_paths.site import site_zones

_DISARMED = (Cause.AUTOPILOT_DISARMED, Cause.AUTOPILOT_REBOOTED, Cause.MOTORS_STOPPED)


class Supervisor:
    """All that happens without an operator. `Follower` adds the commands."""

    def __init__(self, vehicle: Vehicle, settings: Settings) -> None:
        self.vehicle = vehicle
        """As its file has it. What it can do now is `helm.vehicle`."""
        self.helm = helm = Helm(
            vehicle, FollowerOptions.configured("follower", vehicle, settings), settings
        )
        options = FailsafeOptions.configured("failsafe", vehicle, settings)
        site = site_zones(Planning.configured("mission", vehicle, settings))
        self.waters = waters = Waters(vehicle, site, options.fence_margin)
        self.machine, self.autopilot = Machine("no mission is loaded"), Autopilot()
        self.pilot: Pilot | None = None
        self.homeward, self._station = Home(helm, waters), Station(helm, waters)
        self._hand = Hand(helm)
        self.detour = Home(helm, waters, "to the point")
        avoidance = AvoidanceOptions.configured("avoidance", vehicle, settings)
        self.avoid = Avoider(helm, waters, avoidance)
        self.failsafes = Failsafes(vehicle, options, settings, waters, self.homeward, self.avoid)
        self._standing = self.failsafes.standing
        self._behaviours: dict[Mode, Callable[[VehicleState], Behaviour]] = {
            **dict.fromkeys(Mode, lambda _: Adrift()),
            **dict.fromkeys(BY_HAND, lambda _: self._hand),
            **dict.fromkeys(POWERED, self._keeping_station),
            Mode.FOLLOWING: self._following,
            Mode.HOMING: lambda state: self._going(self.homeward, state),
            Mode.DETOUR: lambda state: self._going(self.detour, state),
        }
        """What steers in each mode. A later row overrides an earlier one."""
        self._ability = Ability(vehicle.limits)
        self._waking: Waking | None = None
        self._goal: Goal | None = None
        self._state = VehicleState(fault="no navigation yet on 'odom'")
        self._here: Point | None = None
        """The last position that could be trusted."""
        self.status = Status(State.IDLE, self.machine.reason, helm.name)

    @property
    def bookmark(self) -> Bookmark | None:
        return self.pilot.bookmark if self.pilot else None

    @property
    def latched(self) -> bool:
        """Whether the emergency stop is on."""
        return self.machine.mode is Mode.EMERGENCY_STOP

    def hear_ability(self, ability: Ability) -> None:
        """From the allocator or the autopilot. Whatever was planned before is planned anew."""
        changed, self._ability = ability != self._ability, ability
        if changed:
            self.helm.refit(self.vehicle.reduced_to(ability))
            self.waters.plan_for(self.helm.vehicle)
            self.avoid.drop()
            self._rejoin()

    def hear_autopilot(self, report: Report) -> None:
        """Take on its limits, and give way if it has stopped obeying."""
        before, self.autopilot.report = self.autopilot.report, report
        if report.envelope:
            self.homeward.fastest = self.detour.fastest = report.envelope.speed
        self.hear_ability(self.autopilot.ability(self.vehicle))
        ability = self.autopilot.ability(self.vehicle, measured=True)
        self.helm.refit(self.vehicle.reduced_to(ability))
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

    def step(
        self,
        state: VehicleState,
        dt: float,
        ability: Ability | None = None,
        *,
        elapsed: float | None = None,
    ) -> Reference | None:
        """The reference for this tick, or None for zero thrust. Updates `status`.

        `dt` is by the samples' stamps, and `elapsed` by a steady clock where that differs.
        """
        if ability and ability is not self._ability:
            self.hear_ability(ability)
        if state.senses.reckoned_for and (self._waking or self.machine.mode not in POWERED):
            state = _unreckoned(state)
        if self.helm.vehicle.crab:
            state = with_its_crab(self.helm.vehicle, state)
        before, self._state, failsafes = self._state, state, self.failsafes
        if before.senses.reckoned_for and dist(before.position, state.position) > 3.0:
            self._rejoin()  # The fix has come back, some metres from where it was expected.
        if self.pilot and not before.fault and abs(wrap(state.heading - before.heading)) > 1.0:
            self.homeward.rejoin()  # The heading has been put right. It stops to turn round.
            self.pilot.take_up(-inf)
        if not state.fault:
            self._here = state.position
        self.helm.poll()
        unbroken = 0 <= dt <= LONGEST_STEP
        dt = dt if unbroken else 0.0
        elapsed = dt if elapsed is None else elapsed
        if self._waking and not state.fault and self._waking.is_over(state.senses.sample, elapsed):
            self._finish_waking(self._waking.before, state.position)
        if self.waters.whole.zones:
            self.waters.berth.feel(self.helm.vehicle, state, dt)
        self.avoid.advance(state, elapsed)
        self._watch_hand(elapsed)
        self._check(state, dt, elapsed)
        self._obey(complex(*state.position) - complex(*before.position))
        if state.fault or self._standing.awaited or not unbroken:
            self._rejoin()
        reference = self._for_the_allocator(self._steer(state, dt))
        doing = "sheering off from the fence" if reference and self._sheer else self.avoid.activity
        self.status = report(self.machine, failsafes, self.helm, self.pilot, state, doing)
        return reference

    def _steer(self, state: VehicleState, dt: float) -> Reference | None:
        try:
            behaviour = self._behaviour(state)
            reference = behaviour.steer(state, dt)
        except NoWay as error:  # Either answer has the boat keep station, which raises none.
            fault = Cause.NO_WAY.fault(whither=error)
            if self.machine.mode is Mode.HOMING:
                self._standing.bar(fault)
            else:
                self._fire(Event.FAULT_HOLD, fault)
            return self._steer(state, dt)
        self._goal = behaviour.goal(state) if reference else None
        self.failsafes.fence.asked = reference
        if reference and (sheer := self._sheer):
            self.helm.reset()
            self.waters.berth.widen(dt)
            reference = sheer.steer(self.helm.vehicle, state)
        if reference and self.machine.mode in POWERED:
            reference = braking_first(self.helm, state, reference)
        weather, stood = self.helm.overpowering, self.helm.overpowering.stands
        reference = weather.answer(self.helm.vehicle, state, reference, dt)
        if stood and not weather.stands:
            self._rejoin()
        if behaviour.done:
            self._arrive(state)
        return reference

    @property
    def _sheer(self) -> Sheer | None:
        return self.failsafes.fence.sheer if self.machine.mode in POWERED else None

    def _for_the_allocator(self, reference: Reference | None) -> Reference | None:
        """With the defects that are known, and any trial. Only a trial moves a boat that is cut."""
        response = self.failsafes.response
        probe = response.trial.probe if response.trial else ()
        if probe and self._cut_by_verdict:
            reference = Reference(0.0, open_loop=True)
        if reference is None or (response.defects == SOUND and not probe):
            return reference
        return replace(reference, defects=response.defects, probe=probe)

    @property
    def _cut_by_verdict(self) -> bool:
        """And by nothing else."""
        fault, stops = self.machine.fault, self._standing.in_force
        if self.machine.mode is not Mode.CUT or not fault or fault.cause not in BLAMES:
            return False
        return all(each.cause in BLAMES for each, action in stops if action == STOP)

    def _behaviour(self, state: VehicleState) -> Behaviour:
        """The mode's own, unless a condition interrupts it."""
        mode = self.machine.mode
        if mode in POWERED:
            if state.fault or self._waking:
                return Adrift()
            self.homeward.point = self.homeward.point or self._here
            if self._standing.awaited:
                return self._keeping_station(state)
        return self._behaviours[mode](state)

    def _following(self, state: VehicleState) -> Behaviour:
        assert self.pilot
        self.pilot.return_to(self.homeward.point)
        self._station.leave()
        return self.avoid.around(self.pilot)

    def _going(self, way: Home, state: VehicleState) -> Behaviour:
        pilot = way.under_way(state)
        self._station.leave()
        return self.avoid.around(pilot)

    def _keeping_station(self, state: VehicleState) -> Behaviour:
        if not (self.helm.options.keep_station or self._standing.barrier):
            self._station.leave()
            return Adrift()
        fenced = self.failsafes.options.fence_action != WARN
        return self.avoid.around(self._station.keep(state, fenced))

    def _arrive(self, state: VehicleState) -> None:
        if self.machine.mode is Mode.HOMING:
            self._fire(Event.ARRIVE, self.machine.fault or "at home")
            self._standing.returning = ""
            self._station.take(self.homeward.point or state.position, state.heading)
        elif self.machine.mode is Mode.DETOUR:
            self._fire(Event.ARRIVE, "at the point")
        else:
            self._fire(Event.ARRIVE, "the mission is complete")

    def _check(self, state: VehicleState, dt: float, elapsed: float) -> None:
        failsafes, mode = self.failsafes, self.machine.mode
        failsafes.response.adrift = self._cut_by_verdict
        self.avoid.homing = homing = mode in (Mode.HOMING, Mode.HOME)
        now = Situation(
            self.helm.vehicle,
            state,
            self.autopilot.explained(state.senses),
            None if state.fault else self._goal,
            homing,
            mode is Mode.FOLLOWING,
            self.avoid.room,
            failsafes.options,
            dt,
            elapsed,
            self.helm.overpowering.stands,
            self.helm.overpowering.beyond,
        )
        sheering = self._sheer
        failsafes.check(now)
        if sheering and not self._sheer and (radius := self.helm.vehicle.turning_radius):
            self._rejoin()
            if (
                self.pilot and mode is Mode.FOLLOWING
            ):  # The turn that it could not make is left out.
                self.pilot.take_up(self.pilot.at.progress, 2 * radius)
        if self._cut_by_verdict and (verdict := failsafes.response.verdict):
            if self._standing.asking_for(STOP):
                self.machine.fault, self.machine.reason = verdict, verdict.sentence
            else:
                self._fire(Event.RECOVER, verdict)

    def _obey(self, moved: complex) -> None:
        """Take the most urgent action that is asked for, as far as the table lets this mode."""
        standing, failsafes = self._standing, self.failsafes
        if not (standing.in_force or standing.returning or failsafes.shift.just_now):
            self._station.end_retreat()
            return
        shifted = failsafes.shift.just_now and failsafes.options.shift_action != WARN
        if shifted:
            self._station.shift(moved, self._state.heading)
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
            self._station.end_retreat()
        elif self.machine.mode in POWERED:
            self._station.retreat(self._state)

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
            self.avoid.blocked_for = 0.0  # Only another try can tell that the way has opened.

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
        there = hand.is_there(elapsed)
        # A stick that is centred for longer than between two nudges gives way to a return.
        if mode is Mode.MANUAL and hand.centred_for > 5.0 and self._standing.asking_for(HOME):
            there = False
        if mode in BY_HAND and not there:
            self._fire(Event.LET_GO, "let go after driving by hand")
            self.waters.release()

    def _rejoin(self) -> None:
        self.detour.rejoin()
        self.homeward.rejoin()
        if self.pilot:
            self.pilot.rejoin()

    def _fire(self, event: Event, why: Fault | str) -> bool:
        """A station or a trial lasts through a pause or an abort. Any other change ends it."""
        if not self.machine.fire(event, why):
            return False
        if event not in (Event.PAUSE, Event.FAULT_HOLD):
            self._station.leave()
            self._goal = self.failsafes.response.trial = None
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

    def _invitation(self) -> str:
        if mark := self.bookmark:
            return f"interrupted at {mark.progress:.1f} m; resume from there, or start again"
        return "waiting for start" if self.pilot else "no mission is loaded"


def _unreckoned(state: VehicleState) -> VehicleState:
    """A boat that Wakeline does not steer may be carried anywhere, so it needs a fix to set off."""
    why = state.senses.warning or Cause.NAVIGATION_MISSING.fault()
    return replace(state, fault=why.sentence, senses=replace(state.senses, fault=why))
