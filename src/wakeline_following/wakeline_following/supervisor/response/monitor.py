"""From ordinary motion, and a trial where that leaves doubt, to a verdict that is tested again."""

from math import log

from wakeline_core.authority import ability_without
from wakeline_core.defects import SOUND, Defects
from wakeline_core.errors import InputError
from wakeline_core.faults import Cause, Fault
from wakeline_core.signals import VehicleState
from wakeline_core.vehicle import Vehicle
from wakeline_core.windage import windage_of
from wakeline_following.behaviours.behaviour import Goal
from wakeline_following.behaviours.trial import Trial
from wakeline_following.supervisor.monitors import Alarm, Headway, Monitor, Situation
from wakeline_following.supervisor.options import STOP, WARN
from wakeline_following.supervisor.response.evidence import WINDOW, Evidence, Finding
from wakeline_following.supervisor.response.strides import Strider
from wakeline_following.supervisor.response.suspects import named
from wakeline_following.supervisor.waters import Waters
from wakeline_following.vectors import velocity_of

_CHECKING = Alarm(Cause.CHECKING_RESPONSE.fault(), WARN)
_HINT = 1.3
"""Doubt is the logarithm of the odds over these, summed over seconds."""
_DOUBT_ASTRAY, _DOUBT_ON_ITS_WAY = 1.5, 15.0
"""So much needs a trial. That costs accuracy, which a boat that is astray has lost already."""
_PROOF, _SUPPORT = 6.5, 2.0
"""Seconds of trial, times the logarithm of the odds: for a verdict, and for each of its lead and
its odds in yaw. Sound boats in rough weather reach about half of the first."""
_ORDINARY = 1.5
"""The seconds of trial that a window of ordinary motion is worth."""
_REST, _LONGEST_REST = 20.0, 160.0
"""Seconds between trials. It doubles while a vehicle goes on passing them."""
_SLOWED, _STALLED = 3.0, 12.0
"""Seconds without headway. The second needs no doubt: under steady thrust, a hull that is aground
or driven astern may seem to stem a river."""
_AT_EASE = 2.0
"""Seconds between looks at the evidence, while there is no doubt and the boat keeps its way."""
_SWEPT = 2.0
"""Metres by which a trial may move the hull."""


class ResponseMonitor(Monitor):
    def __init__(self, vehicle: Vehicle, waters: Waters) -> None:
        self._vehicle, self._waters = vehicle, waters
        self._strider, self._evidence = Strider(vehicle), Evidence(vehicle, SOUND)
        self._room = _SWEPT + windage_of(vehicle).length / 2
        self.defects = self._workable = SOUND
        """What is believed, and the last such belief that left the vehicle able to steer."""
        self.verdict: Fault | None = None
        """It stands until the defects have passed and the operator has acted."""
        self.adrift = False
        """Whether the verdict has cut the thrust, so that only a trial can lift it."""
        self.trial: Trial | None = None
        self._accepted = False
        """Whether the operator has set the vehicle going since the verdict."""
        self._suspected_for: float | None = None
        self._doubt = 0.0
        self._leader, self._leading_for = SOUND, 0.0
        """The suspect that fits best, and for how long it has done so by far."""
        self._rest, self._rested, self._headway = _REST, _REST, Headway()
        self._unweighed_for = 0.0

    @property
    def helpless(self) -> bool:
        return self.defects != self._workable

    def reset(self) -> None:
        """A vehicle that was helpless is given the benefit of the doubt, and a trial."""
        if self.helpless:
            self._believe(self._workable)
            self._suspected_for = 0.0
        self._accepted, self._headway = True, Headway()
        self.verdict = None if self.defects == SOUND else self.verdict

    def check(self, now: Situation) -> Alarm | None:
        if now.vehicle.ideal:
            return None
        stride = self._strider.add(now.senses, now.dt)
        if self._strider.broken:
            self._evidence.forget()
            self.trial = None
        self._rested += now.dt
        if trial := self.trial:
            trial.time, self._rested = trial.time + now.dt, 0.0
            self.trial = trial if self._may_try(now) else None
        if stride:
            self._evidence.add(stride)
            if now.goal:
                self._headway.step(now.goal, share=0.2, window=6.0, dt=stride.seconds)
            self._unweighed_for += stride.seconds
            uneasy = self._doubt or self._suspected_for is not None or self._is_astray(now.goal)
            if uneasy or self.trial or self._unweighed_for > _AT_EASE:
                seconds, self._unweighed_for = self._unweighed_for, 0.0
                if finding := self._evidence.weigh():
                    self._judge(finding, now, seconds)
        return self._alarm(now)

    def _alarm(self, now: Situation) -> Alarm | None:
        if self.verdict is None:
            return _CHECKING if self._suspected_for is not None and now.goal else None
        action = WARN if self._accepted else now.options.response_action
        if self.helpless:
            action = STOP
        elif action == STOP and self.defects == SOUND:
            action = WARN
        return Alarm(self.verdict, action)

    def _may_try(self, now: Situation) -> bool:
        """Only where Wakeline drives, sees the answer, and has room to the fence and to hulls."""
        if now.state.fault or now.options.response_action == WARN or not (now.goal or self.adrift):
            return False
        fence = self._waters.binding.fence
        return now.room >= self._room and fence.is_far(*now.state.position, self._room)

    def _judge(self, finding: Finding, now: Situation, seconds: float) -> None:
        self._doubt = max(self._doubt + seconds * log(finding.odds / _HINT), 0.0)
        if now.options.response_action == WARN:
            self._doubt = min(self._doubt, 2 * _DOUBT_ON_ITS_WAY)
            self._suspected_for = 0.0 if self._doubt > _DOUBT_ON_ITS_WAY else None
            return
        same, self._leader = finding.defects == self._leader, finding.defects
        leading = same and finding.odds > _HINT**4
        self._leading_for = self._leading_for + seconds if leading else 0.0
        # A trial goes on for a second window while it leaves doubt. Without room, time must tell.
        heard = self.trial.time if self.trial else self._suspected_for or 0.0
        cleared = heard >= WINDOW / 2 and finding.odds < (_HINT if heard >= WINDOW else 1 / _HINT)
        if self._proves(finding, heard, now.state.estimates.heaviness(self._vehicle.hull)):
            self._convict(finding.defects, now)
        elif cleared or heard >= 2 * WINDOW:
            if self.trial and self.defects == SOUND:
                self._rest = min(2 * self._rest, _LONGEST_REST)
            self._close_the_case()
        elif self._suspected_for is not None:
            self._suspected_for += seconds
        elif self._is_suspicious(finding, now.goal, now.state):
            self._suspected_for = 0.0
        if not self.trial and (parts := self._to_try()) and self._may_try(now):
            self.trial = Trial(self._vehicle, parts)
            # Across its onset, a thruster that has been reversed looks like one that is dead.
            self._evidence.forget(but=WINDOW / 3)

    def _proves(self, finding: Finding, heard: float, heaviness: float) -> bool:
        defects, odds, in_yaw, lead = finding
        tried = self.trial.time if self.trial else 0.0
        # Thrust that only answers the wind seems to do nothing, but never to do the opposite.
        a_loss = not {*defects.dead, *defects.jammed} <= {*self.defects.dead, *self.defects.jammed}
        if a_loss and tried < WINDOW / 4 and heard < WINDOW:
            return False
        weight = max(tried, _ORDINARY) if a_loss else _ORDINARY + max(tried, self._leading_for)
        # A current or a wrong compass can mimic a defect over ground, but not in the turning.
        # Two defects may turn a boat alike, though.
        support = min(lead, in_yaw) if SOUND in (defects, self.defects) else lead
        # A group of waves can drive a boat astern under full thrust, as if that were all gone.
        proof = _PROOF * (1 + heaviness * (len(defects.dead) == len(self._vehicle.thrusters)))
        return min(weight, WINDOW) * log(odds) > proof and weight * log(support) > _SUPPORT

    def _is_astray(self, goal: Goal | None) -> bool:
        if goal is None:
            return self.adrift
        half_a_length = self._room - _SWEPT
        return goal.distance > max(half_a_length, _SWEPT / 2) or self._headway.stalled > _SLOWED

    def _is_suspicious(self, finding: Finding, goal: Goal | None, state: VehicleState) -> bool:
        stalled = self._headway.stalled if goal else 0.0
        most = _DOUBT_ASTRAY if self._is_astray(goal) else _DOUBT_ON_ITS_WAY
        if self._rested < self._rest:
            return self._doubt > 3 * most
        if stalled > _STALLED and finding.odds > 1 / _HINT:
            # One that is swept along with its helm amidships needs its thrust.
            vehicle, moment = self._vehicle, abs(state.estimates.moment)
            gentle = vehicle.limits.yaw_rate / 3
            still = abs(velocity_of(state) + state.current) < 0.3 and abs(state.yaw_rate) < gentle
            if still or moment > vehicle.hull.yaw.drag(gentle, state.surge):
                return True
        return self._doubt > (most / 3 if stalled > _SLOWED else most)

    def _to_try(self) -> tuple[int, ...]:
        """Ordinary motion goes on testing a correction, but not a part that is out of service."""
        by_choice = self.adrift and not self.helpless  # The operator has asked for `stop`.
        due = self._rested >= _REST + WINDOW * by_choice
        if self._suspected_for is not None or (due and self.adrift):
            return tuple(range(self._vehicle.channels))
        return (*self.defects.dead, *self.defects.jammed) if due else ()

    def _convict(self, defects: Defects, now: Situation) -> None:
        units, before = now.vehicle.thrusters, self.defects
        by_order = {i for i, unit in enumerate(units) if not unit.in_service} - {*before.dead}
        try:
            ability_without(self._vehicle, by_order, defects)
            self._workable = defects
        except InputError:
            pass
        self._believe(defects)
        self._accepted &= defects == SOUND
        if self._accepted:
            self.verdict = None

    def _believe(self, defects: Defects) -> None:
        if defects != SOUND:
            self.verdict = named(defects, self._vehicle)
        elif verdict := self.verdict:
            self.verdict = Fault(verdict.cause, f"{verdict.sentence}; it has passed")
        self.defects, self._rest, self._rested = defects, _REST, _REST - WINDOW / 2
        self._evidence.believe(defects)
        self._close_the_case()

    def _close_the_case(self) -> None:
        self.trial, self._suspected_for, self._doubt = None, None, 0.0
        self._headway = Headway()
