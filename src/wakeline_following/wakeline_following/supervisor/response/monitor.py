"""From a suspicion, through a trial, to a verdict that stands until the operator acts."""

from collections import deque

from wakeline_core.faults import Cause, Fault
from wakeline_core.signals import Odometry
from wakeline_core.vehicle import Vehicle
from wakeline_following.behaviours.trial import Trial
from wakeline_following.supervisor.monitors import Alarm, Monitor, Situation
from wakeline_following.supervisor.options import STOP, WARN
from wakeline_following.supervisor.response.diagnosis import diagnose, lay_still
from wakeline_following.supervisor.response.strides import Stride, Strider, mean_of
from wakeline_following.supervisor.response.suspicion import Suspicion
from wakeline_following.vectors import velocity_of

_CHECKING = Alarm(Cause.CHECKING_RESPONSE.fault(), WARN)
_RETRIALS = 2
"""That the vehicle may give itself. After that, propellers stay still until they are told."""
_SWEPT = 12.0
"""Metres that a trial may take a vehicle from its start. It is blind, so it waits for that room."""


class ResponseMonitor(Monitor):
    def __init__(self, vehicle: Vehicle) -> None:
        self._strider, self._suspicion = Strider(vehicle), Suspicion(vehicle)
        self.trial: Trial | None = None
        """While there is one, it steers."""
        self.verdict: Fault | None = None
        self._suspected, self._retrials = False, _RETRIALS
        self._restarts, self._least_room = 0, 0.0
        """Left to a trial that is spoilt by a heading which jumps, freezes or thaws."""
        self._phases: list[list[Stride]] = []
        self._history: deque[Stride] = deque(maxlen=50)
        """Its oldest quarter gives the current from before any trouble that has only now shown."""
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
        vehicle = now.vehicle
        if vehicle.ideal:
            return None
        if vehicle is not self._suspicion.vehicle:  # What told against it may have been taken out.
            self._suspicion = Suspicion(vehicle)
            self._lose_track()
        if now.state.fault or (now.elapsed and not now.dt):
            self._lose_track()
        cramped = now.room < self._least_room and not self._suspicion.stuck_fast
        if self.trial and cramped and self._least_room == _SWEPT:  # It was not stuck after all.
            self._suspected = False
            self._suspicion.acquit()
        if now.goal is None or now.options.response_action == WARN or cramped:
            self.trial = None
        sample = now.senses.sample
        if sample and not self._strider.tracking:
            self._rebase(sample)
        if stride := self._strider.add(now.senses, now.dt):
            self._take(stride, now)
        if self.verdict:
            return Alarm(self.verdict, STOP)
        return _CHECKING if self._suspected and now.goal and self._has_room(now) else None

    def _has_room(self, now: Situation) -> bool:
        """A vehicle that is stuck fast needs none, since its trial ends as soon as it moves."""
        return now.room >= _SWEPT or self._suspicion.stuck_fast

    def _lose_track(self) -> None:
        self._strider.lose_track()
        self._history.clear()
        self.trial = None

    def _rebase(self, sample: Odometry) -> None:
        ground = velocity_of(sample)
        water = self._strider.water_velocity(sample.heading)
        self._suspicion.rebase(ground, water)
        self._current = ground - water

    def _take(self, stride: Stride, now: Situation) -> None:
        suspect = self._suspicion.step(stride, now.goal)
        if self.verdict:
            self._look_for_recovery(self.verdict.cause, stride)
        elif self.trial and now.goal and self._suspicion.upset and self._restarts:
            self.trial, self._phases = Trial(now.vehicle, now.goal), []
            self._restarts -= 1
        elif self.trial:
            self._observe(self.trial, stride)
        elif now.options.response_action == WARN:
            self._suspected = suspect
        elif not self._has_room(now):
            self._suspected |= suspect
        elif now.goal and (suspect or self._suspected):
            self._suspected, self.trial, self._phases = True, Trial(now.vehicle, now.goal), []
            self._restarts, self._least_room = 2, _SWEPT / 2 if now.room >= _SWEPT else _SWEPT
            if len(self._history) == self._history.maxlen:
                before = mean_of([*self._history][: len(self._history) // 4])
                self._current = before.ground - before.water
        else:
            self._history.append(stride)

    def _observe(self, trial: Trial, stride: Stride) -> None:
        phase, part = divmod((trial.time - stride.seconds / 2) / trial.phase_time, 1)
        if part > 0.25 and phase >= 0:  # A wrong delay would spoil the first quarter of a phase.
            if phase >= len(self._phases):
                self._phases.append([])
            self._phases[-1].append(stride)
        if trial.phase < len(self._phases) or not self._phases:
            return
        means = [mean_of(strides) for strides in self._phases]
        if (verdict := diagnose(means, self._current, self._suspicion.steered)) is None:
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
            Cause.AGROUND: abs(self._drift or 0j) > 8.0,  # Metres, so it is afloat.
        }
        if self._retrials and recovered.get(cause):
            self.verdict, self._suspected = None, True
            self._retrials -= 1
