"""Who has the boat, by the autopilot's heartbeats, and the only two modes that Wakeline asks for.

Zero speed in GUIDED brakes and steers, so zero thrust needs HOLD. Wakeline goes from GUIDED to HOLD
and back only within a term. A mode that it did not ask for ends the term.
"""

import secrets
from math import inf
from typing import Any

from pymavlink.dialects.v20 import ardupilotmega as mav

from wakeline_core.faults import Cause, Fault
from wakeline_core.mavlink.rover import GUIDED, HOLD, mode_name

_FRESH = 0.25
"""Seconds. After an older heartbeat the pilot may have changed mode, so the next is awaited."""
_ANSWER_TIME = 0.3
"""Seconds between two requests."""
_PENDING_TIME, _PENDING_BEATS = 1.5, 2
"""Seconds, or heartbeats, after a request in which the mode that it names is the answer."""
_PATIENCE = 5.0
"""Seconds for which GUIDED is asked for."""


class Modes:
    def __init__(self) -> None:
        self.term = ""
        self.fault: Fault | None = None
        """Why there is no term."""
        self.mode, self.armed = -1, False
        self._beat = self._asked = -inf
        self._asked_for: int | None = None
        self._asking_since, self._beats = inf, 0

    def hear(self, heartbeat: Any, now: float) -> None:
        before, self.mode, self._beat = self.mode, heartbeat.custom_mode, now
        self.armed = bool(heartbeat.base_mode & mav.MAV_MODE_FLAG_SAFETY_ARMED)
        failsafe = heartbeat.system_status == mav.MAV_STATE_CRITICAL
        self._beats += 1
        pending = now - self._asked < _PENDING_TIME or self._beats <= _PENDING_BEATS
        answered = pending and self.mode == self._asked_for
        if self.mode != before:
            self._asked_for, self._asking_since = None, inf
        if not self.armed:
            if not (self.fault and self.fault.cause is Cause.AUTOPILOT_REBOOTED):
                self.end_term(Cause.AUTOPILOT_DISARMED.fault())
        elif self.mode == GUIDED:
            if not self.term or (before != GUIDED and not answered):
                self.term, self.fault = secrets.token_hex(6), None
        elif not self.term and self.mode == before and self._refused:
            return
        elif failsafe and not (self.term and self.mode == HOLD and answered):
            self.end_term(Cause.AUTOPILOT_FAILSAFE.fault(mode=mode_name(self.mode)))
        elif not (self.term and self.mode == HOLD and (answered or before == HOLD)):
            self.end_term(Cause.PILOT_TOOK_OVER.fault(mode=mode_name(self.mode)))

    @property
    def _refused(self) -> bool:
        return self.fault is not None and self.fault.cause is Cause.GUIDED_REFUSED

    def end_term(self, why: Fault) -> None:
        self.term, self.fault = "", why
        self._asked_for, self._asking_since = None, inf

    def request(self, wanted: int, now: float) -> bool:
        """Whether to ask for GUIDED or HOLD now. Call it for as long as that mode is wanted."""
        if not self.term or self.mode == wanted:
            self._asking_since = inf
            return False
        if wanted == GUIDED and now - self._asking_since > _PATIENCE:
            self.end_term(Cause.GUIDED_REFUSED.fault())
            return False
        if now - self._beat > _FRESH or now - self._asked < _ANSWER_TIME:
            return False
        self._asked, self._asked_for, self._beats = now, wanted, 0
        self._asking_since = min(self._asking_since, now)
        return True
