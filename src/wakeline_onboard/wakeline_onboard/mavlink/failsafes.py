"""Which of the autopilot's failsafes has just acted.

MAVLink never says why a mode changed. The heartbeat is CRITICAL for only three of the failsafes,
and stays so whether or not they did anything. So a change is put down to a failsafe that began at
about that time, and whose action can lead to that mode.
"""

import re
from enum import Enum
from math import inf
from typing import Any

from pymavlink.dialects.v20 import ardupilotmega as mav

from wakeline_core.faults import Cause, Fault
from wakeline_core.mavlink.rover import ACTIONS, DISARM, HOLD, mode_name
from wakeline_onboard.mavlink.settings import Settings

NEAR = 1.5
"""Seconds that may lie between a failsafe's act and its signs: SYS_STATUS, with two lost."""


class Failsafe(Enum):
    """Its name, and what to do about it. The earlier is the likelier, where two fit."""

    CRASH = "crash check", "free the boat"
    BATTERY = "battery failsafe", "bring the boat in and charge it, or if it has enough"
    FENCE = "fence", "bring the boat back inside"
    RADIO = "radio failsafe", "restore the transmitter's link"
    GROUND_STATION = "ground station failsafe", "restore that link"
    EKF = "EKF failsafe", "wait for a good position"

    def fault(self, mode: int) -> Fault:
        name, remedy = self.value
        act = "disarmed it" if mode == DISARM else f"selected {mode_name(mode)}"
        then = "arm it and select GUIDED" if mode == DISARM else "select GUIDED"
        return Cause.AUTOPILOT_FAILSAFE.fault(name=name, act=act, remedy=f"{remedy}, {then}")


_TEXTS = {
    Failsafe.CRASH: r"Crash: ",
    Failsafe.BATTERY: r"Battery \d+ is (low|critical)",
    Failsafe.RADIO: r"(Radio|Throttle) Failsafe$",
    Failsafe.GROUND_STATION: r"GCS Failsafe$",
    Failsafe.EKF: r"EKF (variance|failsafe)!?$",
}
_HEALTH = {
    Failsafe.BATTERY: mav.MAV_SYS_STATUS_SENSOR_BATTERY,
    Failsafe.FENCE: mav.MAV_SYS_STATUS_GEOFENCE,
    Failsafe.RADIO: mav.MAV_SYS_STATUS_SENSOR_RC_RECEIVER,
}
_ACTED_BY = {
    Failsafe.BATTERY: ("BATT_FS_LOW_ACT", "BATT_FS_CRT_ACT"),
    Failsafe.FENCE: ("FENCE_ACTION",),
    Failsafe.RADIO: ("FS_ACTION",),
    Failsafe.GROUND_STATION: ("FS_ACTION",),
}


class Failsafes:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._began = dict.fromkeys(Failsafe, -inf)
        self._unhealthy: set[Failsafe] | None = None
        self._breaches: int | None = None
        self._critical: Failsafe | None = None
        """Why the heartbeat is CRITICAL, by the signs that there were when it became so."""
        self._guessed, self._ekf_doubted = False, -inf

    def hear(self, message: Any, now: float) -> None:
        kind = message.get_type()
        if kind == "STATUSTEXT":
            self._hear_text(message.text, now)
        elif kind == "SYS_STATUS":
            self._hear_health(message, now)
        elif kind == "FENCE_STATUS":  # Each 20 m beyond the circle is a new breach.
            if message.breach_status and self._breaches not in (None, message.breach_count):
                self._began[Failsafe.FENCE] = now
            self._breaches = message.breach_count
        elif kind == "EKF_STATUS_REPORT":
            ratios = message.velocity_variance, message.pos_horiz_variance, message.compass_variance
            high = max(ratios) >= self._settings.ekf_threshold
            if high or not message.flags & mav.EKF_POS_HORIZ_ABS:
                self._ekf_doubted = now
        elif kind == "HEARTBEAT":
            if message.system_status != mav.MAV_STATE_CRITICAL:
                self._critical = None
            elif not self._critical:
                self._critical = self._likeliest(now)
                self._guessed = now - self._began[self._critical] > NEAR
                self._began[self._critical] = now

    def blame(self, mode: int, time: float) -> Failsafe | None:
        """For a mode, or DISARM, that came at `time`. Later signs may change the answer."""
        near = (each for each, began in self._began.items() if abs(began - time) <= NEAR)
        return next((each for each in near if self._may_select(each, mode)), None)

    def ekf_has_failed(self, now: float) -> bool:
        """While it has, the autopilot refuses GUIDED."""
        return self._critical is Failsafe.EKF and self._doubts_ekf(now)

    def _doubts_ekf(self, now: float) -> bool:
        return now - self._ekf_doubted < 2.0  # ArduPilot recovers after 1 s of good variances.

    def _hear_text(self, text: str, now: float) -> None:
        """A text also corrects the guess at why the heartbeat has just become CRITICAL."""
        for failsafe in (each for each, pattern in _TEXTS.items() if re.match(pattern, text)):
            self._began[failsafe] = now
            if failsafe is Failsafe.EKF:
                self._ekf_doubted = now
            guess = self._critical
            self._guessed = self._guessed and failsafe is not guess
            says_why = failsafe in (Failsafe.EKF, Failsafe.RADIO) and self._guessed
            if says_why and guess is Failsafe.GROUND_STATION and now - self._began[guess] <= NEAR:
                self._critical, self._began[guess] = failsafe, -inf

    def _hear_health(self, status: Any, now: float) -> None:
        bad = status.onboard_control_sensors_enabled & ~status.onboard_control_sensors_health
        unhealthy = {each for each, bit in _HEALTH.items() if bad & bit}
        if self._unhealthy is not None:  # The radio's failsafe waits FS_TIMEOUT after its sign.
            self._began |= dict.fromkeys(unhealthy - self._unhealthy - {Failsafe.RADIO}, now)
        self._unhealthy = unhealthy

    def _likeliest(self, now: float) -> Failsafe:
        for told in Failsafe.GROUND_STATION, Failsafe.RADIO:
            if now - self._began[told] <= NEAR:
                return told
        if self._doubts_ekf(now):
            return Failsafe.EKF
        radio = Failsafe.RADIO in (self._unhealthy or ()) and self._settings["FS_THR_ENABLE"]
        return Failsafe.RADIO if radio else Failsafe.GROUND_STATION

    def _may_select(self, failsafe: Failsafe, mode: int) -> bool:
        values = self._settings.values
        if failsafe is Failsafe.CRASH:
            return mode in (HOLD, DISARM)
        if failsafe is Failsafe.EKF:
            return mode == HOLD and values.get("FS_EKF_ACTION") not in (0, 2)
        actions = [values.get(name) for name in _ACTED_BY[failsafe]]
        if None in actions:
            return any(mode in modes for modes in ACTIONS.values())
        return any(mode in ACTIONS.get(int(action or 0), ()) for action in actions)
