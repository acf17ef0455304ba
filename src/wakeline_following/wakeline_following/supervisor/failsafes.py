"""All the monitors together: which of their alarms are news, and which matters most."""

from wakeline_core.faults import Fault
from wakeline_core.parameters import Settings
from wakeline_core.vehicle import Vehicle
from wakeline_following.behaviours.avoid import Avoider
from wakeline_following.behaviours.home import Home
from wakeline_following.supervisor import monitors
from wakeline_following.supervisor.battery_monitor import BatteryMonitor
from wakeline_following.supervisor.fence_monitor import FenceMonitor
from wakeline_following.supervisor.monitors import Alarm, Monitor, Situation
from wakeline_following.supervisor.options import (
    BY_SEVERITY,
    STOP,
    WAIT,
    WARN,
    BatteryOptions,
    FailsafeOptions,
)
from wakeline_following.supervisor.response.monitor import ResponseMonitor
from wakeline_following.supervisor.traffic_monitor import TrafficMonitor
from wakeline_following.supervisor.waters import Waters


class Failsafes:
    def __init__(
        self,
        vehicle: Vehicle,
        options: FailsafeOptions,
        settings: Settings,
        waters: Waters,
        home: Home,
        avoider: Avoider,
    ) -> None:
        self.options = options
        self.navigation = monitors.NavigationMonitor()
        self.heartbeat = monitors.HeartbeatMonitor()
        self.response = ResponseMonitor(vehicle)
        self.battery = BatteryMonitor(
            vehicle, BatteryOptions.configured("battery", vehicle, settings), home
        )
        self._monitors: list[Monitor] = [
            self.navigation,
            monitors.ShiftMonitor(),
            self.response,
            FenceMonitor(vehicle, waters),
            TrafficMonitor(avoider),
            self.heartbeat,
            self.battery,
            monitors.OffPathMonitor(),
            monitors.ProgressMonitor(),
            monitors.SensorMonitor(),
        ]
        """Of two alarms with the same action, the earlier is the one that is told."""
        self.alarms: list[Alarm] = []
        """Those of the last tick, the most severe first."""
        self.waiting = False
        """Whether one of them interrupts the mission for now."""
        self._known: list[tuple[object, str]] = []

    @property
    def interruption(self) -> Fault:
        """What the vehicle is waiting for."""
        waited_for = (alarm for alarm in self.alarms if alarm.action == WAIT)
        return next(waited_for, self.alarms[0]).fault

    def hear_heartbeat(self) -> None:
        self.heartbeat.hear()

    def restart_timers(self) -> None:
        for monitor in self._monitors:
            monitor.reset()

    def forget(self) -> None:
        """Have every alarm that still stands act again."""
        self.alarms, self.waiting, self._known = [], False, []

    def check(self, now: Situation) -> list[Alarm]:
        """The alarms to act on, the most severe last.

        Each acts once, as it rises, so that the operator can overrule it. `stop` acts for as long
        as it stands.
        """
        alarms = [alarm for monitor in self._monitors if (alarm := monitor.check(now))]
        if not alarms and not self.alarms:
            return alarms
        alarms.sort(key=lambda alarm: -BY_SEVERITY.index(alarm.action))
        known, self._known = self._known, [(fault.cause, action) for fault, action in alarms]
        self.alarms, self.waiting = alarms, any(alarm.action == WAIT for alarm in alarms)
        return [
            alarm
            for alarm in reversed(alarms)
            if alarm.action == STOP or (alarm.fault.cause, alarm.action) not in known
        ]

    def obstacle(self, homing: bool) -> str:
        """Why the vehicle may not set off now; empty if it may."""
        standing = self.heartbeat.alarm(self.options, homing), self.battery.alarm()
        for alarm in standing:
            if alarm and (alarm.action == STOP or not (homing or alarm.action == WARN)):
                return alarm.fault.sentence
        return ""
