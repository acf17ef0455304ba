"""Which of the systems on a link is our boat, and whether it is still there."""

from collections import deque
from math import inf
from typing import Any

from pymavlink.dialects.v20 import ardupilotmega as mav

from wakeline_core.faults import Cause, Fault
from wakeline_core.mavlink.rover import GROUND_STATION
from wakeline_onboard.mavlink.options import MavlinkOptions

_BOATS = (mav.MAV_TYPE_SURFACE_BOAT, mav.MAV_TYPE_GROUND_ROVER)
_HEARTBEAT_LIFE = 6.0
"""Seconds. Five heartbeats in a row are seldom lost, even on a poor link."""


class Peer:
    def __init__(self, options: MavlinkOptions, address: str) -> None:
        self._options, self._address = options, address
        self.system = self.component = 0
        """Zero until the boat has been chosen."""
        self.boots = 0
        """How often it has been seen to restart."""
        self._boats: dict[int, tuple[int, float]] = {}
        """For each system, its autopilot's component and when that was last heard."""
        self._stranger = ""
        self._first = inf
        self.heard = self._beat = self._uptime = -inf
        self._restarts: deque[float] = deque([-inf] * 3, maxlen=3)

    def others(self, now: float) -> list[int]:
        """The other boats on the link."""
        recent = (s for s, (_, time) in self._boats.items() if now - time < _HEARTBEAT_LIFE)
        return sorted(system for system in recent if system != self.system)

    def admit(self, message: Any, now: float) -> bool:
        """Whether a message is from our boat's autopilot."""
        source, kind = (message.get_srcSystem(), message.get_srcComponent()), message.get_type()
        if kind == "HEARTBEAT" and message.autopilot != mav.MAV_AUTOPILOT_INVALID:
            self._meet(message, now)
        if not self.system or source != (self.system, self.component):
            return False
        self.heard = now
        if kind == "HEARTBEAT":
            self._beat = now
        elif kind in ("ATTITUDE", "GLOBAL_POSITION_INT"):
            uptime = message.time_boot_ms / 1e3
            if uptime < self._uptime - 1.0:  # Further back than an overtaken packet is.
                self.boots += 1
                self._restarts.append(now)
            self._uptime = uptime
        return True

    def is_silent(self, now: float) -> bool:
        timeout = self._options.timeout
        return now - self.heard > timeout or now - self._beat > max(timeout, _HEARTBEAT_LIFE)

    def fault(self, now: float, problem: str) -> Fault | None:
        """`problem` is why the port gives nothing, if that is known."""
        if now - self._restarts[0] < 5.0:  # No autopilot boots three times so soon.
            evidence = f"two share the system id {self.system}; give each its own"
            return Cause.AUTOPILOT_AMBIGUOUS.fault(evidence=evidence)
        if not (self.system or self._options.system) and len(boats := self.others(now)) > 1:
            evidence = f"systems {', '.join(map(str, boats))}; choose one with mavlink.system"
            return Cause.AUTOPILOT_AMBIGUOUS.fault(evidence=evidence)
        if not self.is_silent(now):
            return None
        return Cause.LINK_LOST.fault(address=self._address, evidence=problem or self._silence(now))

    def _silence(self, now: float) -> str:
        if self.system:
            return f"system {self.system} has fallen silent"
        if boats := self.others(now):
            wanted = self._options.system
            but = f"but not system {wanted}" if wanted else "and others are being listened for"
            return f"system {boats[0]} is heard, {but}"
        return self._stranger or "no heartbeat has come"

    def _meet(self, heartbeat: Any, now: float) -> None:
        system, wanted = heartbeat.get_srcSystem(), self._options.system
        if heartbeat.autopilot != mav.MAV_AUTOPILOT_ARDUPILOTMEGA or heartbeat.type not in _BOATS:
            self._stranger = f"system {system} is no boat that runs ArduPilot"
            return
        if system in (0, GROUND_STATION):
            self._stranger = f"the boat has the system id {system}; give it one from 1 to 254"
            return
        self._boats[system] = heartbeat.get_srcComponent(), now
        self._first = min(self._first, now)
        # Every system sends a heartbeat each second, so by then all have been heard.
        alone = now - self._first >= 2.5 and self.others(now) == [system]
        if not self.system and (system == wanted if wanted else alone):
            self.system, self.component = system, heartbeat.get_srcComponent()
