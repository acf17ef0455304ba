"""Who has the boat, by the autopilot's heartbeats, and the only two modes that Wakeline asks for.

Zero speed in GUIDED brakes and steers, so zero thrust needs HOLD. Wakeline goes from GUIDED to HOLD
and back only within a term. A mode that it did not ask for ends the term.
"""

import secrets
from math import inf
from typing import Any

from pymavlink.dialects.v20 import ardupilotmega as mav

from wakeline_core.faults import Cause, Fault
from wakeline_core.mavlink.rover import BY_HAND, DISARM, GUIDED, HOLD, mode_name
from wakeline_onboard.mavlink.failsafes import NEAR, Failsafe, Failsafes

_IMPOSED = (Cause.PILOT_TOOK_OVER, Cause.AUTOPILOT_DISARMED, Cause.AUTOPILOT_FAILSAFE)
"""What may yet turn out to be a failsafe, or another one."""
_LASTING = (Cause.AUTOPILOT_FAILSAFE, Cause.GUIDED_REFUSED, Cause.MOTORS_STOPPED)
"""What explains a mode for as long as the boat stays in it."""


class Modes:
    def __init__(self, failsafes: Failsafes) -> None:
        self._failsafes = failsafes
        self.term = ""
        self.fault: Fault | None = None
        """Why there is no term."""
        self.mode, self.armed = -1, False
        self._halting = False
        self._beat = self._asked = -inf
        self._asked_for: int | None = None
        self._asking_since, self._beats = inf, 0
        self._imposed, self._imposed_at = DISARM, -inf
        """The last mode that Wakeline did not ask for."""
        self._ended = ""
        """The term that it ended."""

    @property
    def is_by_hand(self) -> bool:
        return self.mode in BY_HAND

    @property
    def is_halting(self) -> bool:
        """Whether HOLD is still to be selected, for a term that `halt` has ended."""
        return self._halting

    def hear(self, heartbeat: Any, now: float) -> None:
        changed, was_armed = heartbeat.custom_mode != self.mode, self.armed
        self.mode, self._beat = heartbeat.custom_mode, now
        self.armed = bool(heartbeat.base_mode & mav.MAV_MODE_FLAG_SAFETY_ARMED)
        self._beats += 1
        # The mode that a request names is its answer for this long, or this many heartbeats.
        pending = now - self._asked < 1.5 or self._beats <= 2
        answered = pending and self.mode == self._asked_for
        if changed:
            self._asked_for, self._asking_since, self._halting = None, inf, False
        if not self.armed:
            if was_armed and not self._has(Cause.AUTOPILOT_REBOOTED):
                self._impose(DISARM, Cause.AUTOPILOT_DISARMED.fault(), now)
            elif not self._has(Cause.AUTOPILOT_REBOOTED, Cause.AUTOPILOT_FAILSAFE):
                self.end_term(Cause.AUTOPILOT_DISARMED.fault())
        elif self.mode == GUIDED:
            if not (self.term or self._halting) or (changed and not answered):
                self.term, self.fault, self._imposed_at = secrets.token_hex(6), None, -inf
        elif not (self.term and self.mode == HOLD and (answered or not changed)):
            fault = Cause.PILOT_TOOK_OVER.fault(mode=mode_name(self.mode))
            if changed and not answered:
                self._impose(self.mode, fault, now)
            elif not (was_armed and self._has(*_LASTING)):
                self.end_term(fault)

    def step(self, now: float) -> None:
        """Weigh the signs of a failsafe, which may come after its mode."""
        if self.term and self.mode == HOLD:  # One that selects HOLD has nothing to change.
            if (failsafe := self._failsafes.blame(HOLD, now)) and failsafe is not Failsafe.EKF:
                self._impose(HOLD, failsafe.fault(HOLD), now)
        elif now - self._imposed_at <= NEAR and self._has(*_IMPOSED):
            failsafe = self._failsafes.blame(self._imposed, self._imposed_at)
            if failsafe is Failsafe.EKF and self._ended and self.is_unexplained(now):
                # HOLD is what Wakeline selects without navigation too, so it takes that as its own.
                self.term, self.fault, self._imposed_at = self._ended, None, -inf
            elif failsafe:
                self.fault = failsafe.fault(self._imposed)

    def is_unexplained(self, now: float) -> bool:
        """Whether it is too soon to say that the pilot ended the term.

        A failsafe's status text is sent just after the heartbeat with its mode.
        """
        pilots = self.is_by_hand and self.armed
        return now - self._imposed_at < 0.1 and not pilots

    def end_term(self, why: Fault) -> None:
        self.term, self.fault, self._halting = "", why, False
        self._asked_for, self._asking_since = None, inf

    def halt(self, why: Fault) -> None:
        """End the term, and leave the boat in HOLD."""
        self.term, self.fault, self._halting = "", why, self.mode == GUIDED

    def request(self, wanted: int, now: float) -> bool:
        """Whether to ask for GUIDED or HOLD now. Call it for as long as that mode is wanted."""
        if self.mode == wanted or (wanted == GUIDED and not self.term):
            self._asking_since = inf
            return False
        if wanted == GUIDED and now - self._asking_since > 5.0:
            self.end_term(Cause.GUIDED_REFUSED.fault())
            return False
        stale = now - self._beat > 0.25  # The pilot may have changed mode since: await the next.
        if stale or now - self._asked < 0.3:
            return False
        self._asked, self._asked_for, self._beats = now, wanted, 0
        self._asking_since = min(self._asking_since, now)
        return True

    def _impose(self, mode: int, why: Fault, now: float) -> None:
        self._imposed, self._imposed_at, self._ended = mode, now, self.term
        self.end_term(why)

    def _has(self, *causes: Cause) -> bool:
        return self.fault is not None and self.fault.cause in causes
