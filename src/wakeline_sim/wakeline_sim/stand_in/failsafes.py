"""The stand-in's six failsafes, with the signs that ArduPilot gives of each."""

from collections.abc import Callable, Mapping
from math import hypot, inf
from typing import TYPE_CHECKING

from wakeline_core.mavlink.rover import ACTIONS, DISARM, HOLD, MANUAL, RTL
from wakeline_sim.stand_in.boat import PERIOD, Boat

if TYPE_CHECKING:
    from wakeline_sim.stand_in.rover import Rover

_EKF_TIME = 1.0
"""Seconds of doubt that raise the failsafe, and of trust that clear it."""


class Failsafes:
    def __init__(
        self, rover: "Rover", boat: Boat, given: Mapping[str, float], say: Callable[[str], None]
    ) -> None:
        self._rover, self._boat, self._given, self._say = rover, boat, given, say
        self.ground_station_heard = self.radio_lost = inf
        """Times. A link that has never been heard cannot be lost."""
        self.link = self.ekf = self.breached = False
        self.battery = self.breaches = 0
        """1 is low and 2 is critical; and a count."""
        self._doubted = self._stuck = self._sagged = 0.0

    @property
    def critical(self) -> bool:
        """The heartbeat shows no other failsafe."""
        return self.link or self.ekf

    @property
    def volts(self) -> float:
        return 4 * (3.3 + 0.9 * self._boat.battery.charge)  # Four lithium cells.

    def step(self, now: float) -> None:
        self._watch_links(now)
        self._watch_ekf()
        self._watch_fence()
        if self._rover.armed:
            self._watch_battery()
            self._watch_for_crash()

    def _act(self, name: str) -> None:
        for mode in ACTIONS.get(int(self._given[name]), ()):
            if self._rover.arm(False) if mode == DISARM else self._rover.set_mode(mode):
                return

    def _watch_links(self, now: float) -> None:
        given, mode = self._given, self._rover.mode
        lost = {
            "GCS": self.ground_station_heard + given["FS_GCS_TIMEOUT"]
            if given["FS_GCS_ENABLE"]
            else inf,
            "Radio": self.radio_lost if given["FS_THR_ENABLE"] else inf,
        }
        name = min(lost, key=lambda each: lost[each])
        if now - lost[name] <= given["FS_TIMEOUT"]:
            self.link = False
        elif not self.link and mode != RTL and (mode != HOLD or given["FS_OPTIONS"] % 2):
            self.link = True
            self._say(f"{name} Failsafe")
            self._act("FS_ACTION")

    def _watch_ekf(self) -> None:
        rover, action = self._rover, self._given["FS_EKF_ACTION"]
        self._doubted += -PERIOD if rover.located else PERIOD
        self._doubted = min(max(self._doubted, 0.0), _EKF_TIME) if rover.armed else 0.0
        if self.ekf and not self._doubted:
            self.ekf = False
            self._say("EKF failsafe cleared")
        elif not self.ekf and self._doubted >= _EKF_TIME:
            self.ekf = True
            self._say("EKF variance")
            if action and rover.mode not in (MANUAL, HOLD):
                self._say("EKF failsafe")
                if action == 1:
                    rover.set_mode(HOLD)

    def _watch_fence(self) -> None:
        was, self.breached = self.breached, self._rover.fence.room(self._here) < 0
        if self.breached and not was:
            self.breaches += 1
            if self._rover.armed:
                self._act("FENCE_ACTION")

    def _watch_battery(self) -> None:
        given, volts = self._given, self.volts
        level = 2 if volts < given["BATT_CRT_VOLT"] else int(volts < given["BATT_LOW_VOLT"])
        self._sagged = self._sagged + PERIOD if level > self.battery else 0.0
        if self._sagged > given["BATT_LOW_TIMER"]:
            self.battery = level
            self._say(f"Battery 1 is {'critical' if level == 2 else 'low'} {volts:.2f}V used 0 mAh")
            self._act("BATT_FS_CRT_ACT" if level == 2 else "BATT_FS_LOW_ACT")

    def _watch_for_crash(self) -> None:
        rover, boat, check = self._rover, self._boat.estimate, self._given["FS_CRASH_CHECK"]
        still = max(hypot(boat.surge, boat.sway), abs(boat.yaw_rate)) < 0.08  # m/s, and rad/s.
        pushing = rover.mode not in (MANUAL, HOLD) and abs(rover.throttle) >= 0.05
        self._stuck = self._stuck + PERIOD if check and still and pushing else 0.0
        if self._stuck >= 2.0:
            self._say("Crash: Going to HOLD")
            rover.set_mode(HOLD)
            rover.arm(check != 2)

    @property
    def _here(self) -> complex:
        return complex(*self._boat.estimate[:2])
