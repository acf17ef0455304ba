"""From a suspicion, through a trial, to a verdict that stands until the operator acts."""

from cmath import rect
from collections import deque
from math import inf

from wakeline_core.authority import steers_by_servos
from wakeline_core.faults import Cause, Fault
from wakeline_core.signals import Odometry
from wakeline_core.vehicle import Vehicle
from wakeline_following.behaviours.trial import Trial
from wakeline_following.supervisor.monitors import Alarm, Situation
from wakeline_following.supervisor.options import STOP, WARN
from wakeline_following.supervisor.response.diagnosis import diagnose, lay_still
from wakeline_following.supervisor.response.strides import Stride, Strider, mean_of
from wakeline_following.supervisor.response.suspicion import Suspicion

_CHECKING = Alarm(Cause.CHECKING_RESPONSE.fault(), WARN)
_SETTLING = 0.25
"""The share of each phase that is left out, because a wrong delay would spoil it."""
_RETRIALS = 2
"""That the vehicle may give itself. After that, propellers stay still until they are told."""
_RESTARTS = 2
"""Of a trial in which the heading jumped, froze or thawed: its halves tell different stories."""
_SWEPT = 12.0
"""Metres that a trial may take a vehicle from where it began."""
_AFLOAT = 8.0
"""Metres that a vehicle which was stuck fast must drift to be thought free."""
_HISTORY = 50
"""Strides: the current is taken from before any trouble that has only now shown."""


class ResponseMonitor:
    def __init__(self, vehicle: Vehicle) -> None:
        self._vehicle = vehicle
        self._turns_by_steering = steers_by_servos(vehicle)
        self._strider, self._suspicion = Strider(vehicle), Suspicion(vehicle)
        self.trial: Trial | None = None
        """While there is one, it steers."""
        self.verdict: Fault | None = None
        self._suspected, self._retrials = False, _RETRIALS
        self.room = inf
        """Metres to the nearest still hull. A trial is blind, so it waits for open water."""
        self._restarts = _RESTARTS
        self._phases: list[list[Stride]] = []
        self._history: deque[Stride] = deque(maxlen=_HISTORY)
        self._current: complex | None = None
        self._drift: complex | None = None
        """How far it has moved since it was found stuck fast."""

    def reset(self) -> None:
        """A vehicle that has failed a trial must pass one before it goes anywhere."""
        self._suspected = self._suspected or self.verdict is not None
        self.verdict, self._retrials = None, _RETRIALS
        self._suspicion.forgive()
        self._lose_track()  # At rest it may have been carried, or towed.

    def check(self, now: Situation) -> Alarm | None:
        if self._vehicle.ideal:
            return None
        if now.state.fault or (now.elapsed and not now.dt):
            self._lose_track()
        if now.goal is None or now.options.response_action == WARN or self.room < _SWEPT / 2:
            self.trial = None
        sample = now.senses.sample
        if sample and not self._strider.tracking:
            self._rebase(sample)
        force, steering = now.senses.force, now.senses.steering
        # Behind an autopilot the thrust is not known, and no trial could be open-loop.
        if not (known := bool(force) and len(steering) == len(self._vehicle.servos)):
            force, steering = (0.0,) * len(self._vehicle.thrusters), ()
        if (stride := self._strider.add(sample, force, now.dt, steering)) and known:
            self._take(stride, now)
        if self.verdict:
            return Alarm(self.verdict, STOP)
        return _CHECKING if self._suspected and now.goal and self.room >= _SWEPT else None

    def _lose_track(self) -> None:
        self._strider.lose_track()
        self._history.clear()
        self.trial = None

    def _rebase(self, sample: Odometry) -> None:
        ground = complex(sample.surge, sample.sway) * rect(1.0, sample.heading)
        water = self._strider.water_velocity(sample.heading)
        self._suspicion.rebase(ground, water)
        self._current = ground - water

    def _take(self, stride: Stride, now: Situation) -> None:
        suspect = self._suspicion.step(stride, now.goal)
        if self.verdict:
            self._look_for_recovery(self.verdict.cause, stride)
        elif self.trial and self._suspicion.upset and self._restarts:
            self.trial, self._phases = Trial(self._vehicle), []
            self._restarts -= 1
        elif self.trial:
            self._observe(self.trial, stride)
        elif now.options.response_action == WARN:
            self._suspected = suspect
        elif self.room < _SWEPT:
            self._suspected |= suspect
        elif now.goal and (suspect or self._suspected):
            self._suspected, self.trial, self._phases = True, Trial(self._vehicle), []
            self._restarts = _RESTARTS
            if len(self._history) == _HISTORY:
                before = mean_of([*self._history][: _HISTORY // 4])
                self._current = before.ground - before.water
        else:
            self._history.append(stride)

    def _observe(self, trial: Trial, stride: Stride) -> None:
        phase, part = divmod((trial.time - stride.seconds / 2) / trial.phase_time, 1)
        if part > _SETTLING and phase >= 0:
            if phase >= len(self._phases):
                self._phases.append([])
            self._phases[-1].append(stride)
        if trial.phase < len(self._phases) or not self._phases:
            return
        means = [mean_of(strides) for strides in self._phases]
        if (verdict := diagnose(means, self._current, self._turns_by_steering)) is None:
            return
        self.trial, self._suspected, self.verdict = None, False, verdict.fault
        self._drift = 0j if lay_still(means[-2:]) else None
        self._history.clear()
        self._current = None
        self._suspicion.acquit()

    def _look_for_recovery(self, cause: Cause, stride: Stride) -> None:
        """Only what shows without thrust counts, so that no propeller starts on a guess."""
        if self._drift is not None:
            self._drift += stride.ground * stride.seconds
        recovered = {
            Cause.IMU_FROZEN: stride.heading_rate != 0,
            Cause.COMPASS_WRONG: self._suspicion.slipped,
            Cause.AGROUND: abs(self._drift or 0j) > _AFLOAT,
        }
        if self._retrials and recovered.get(cause):
            self.verdict, self._suspected = None, True
            self._retrials -= 1
