"""All the monitors together."""

from wakeline_core.faults import Fault
from wakeline_core.parameters import Settings
from wakeline_core.vehicle import Vehicle
from wakeline_following.behaviours.avoid import Avoider
from wakeline_following.behaviours.home import Home
from wakeline_following.supervisor import monitors
from wakeline_following.supervisor.battery_monitor import BatteryMonitor
from wakeline_following.supervisor.fence_monitor import FenceMonitor
from wakeline_following.supervisor.monitors import Alarm, Monitor, Situation
from wakeline_following.supervisor.options import STOP, WARN, BatteryOptions, FailsafeOptions
from wakeline_following.supervisor.response.monitor import ResponseMonitor
from wakeline_following.supervisor.standing import Standing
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
        self.shift = monitors.ShiftMonitor()
        self.heartbeat = monitors.HeartbeatMonitor()
        self.log = monitors.LogMonitor()
        self.fence = FenceMonitor(waters)
        self.response = ResponseMonitor(vehicle, waters)
        self.battery = BatteryMonitor(
            vehicle, BatteryOptions.configured("battery", vehicle, settings), home
        )
        self._monitors: list[Monitor] = [
            self.navigation,
            monitors.ReckoningMonitor(waters),
            self.shift,
            self.response,
            self.fence,
            monitors.TrafficMonitor(avoider),
            self.heartbeat,
            self.battery,
            monitors.WeatherMonitor(),
            monitors.OffPathMonitor(),
            monitors.ProgressMonitor(),
            self.log,
            monitors.SensorMonitor(),
        ]
        """Of two alarms with the same action, the earlier is the one that is told."""
        self.standing = Standing()

    def hear_heartbeat(self) -> None:
        self.heartbeat.hear()

    def restart_timers(self) -> None:
        for monitor in self._monitors:
            monitor.reset()

    def check(self, now: Situation) -> None:
        """Bring `standing` up to date."""
        alarms: list[Alarm] = []
        for monitor in self._monitors:
            alarm = monitor.check(now)
            if alarm:  # Each of the battery's levels is a condition of its own.
                alarms += self.battery.alarms() if monitor is self.battery else [alarm]
        self.standing.update(alarms, now.elapsed, blind=bool(now.state.fault))

    def obstacle(self, homing: bool) -> Fault | None:
        """Why the vehicle may not set off now."""
        lasting = (
            self.heartbeat.alarm(self.options, homing),
            *self.battery.alarms(),
            self.log.alarm(self.options, on_mission=not homing),
        )
        for alarm in lasting:
            if alarm and (alarm.action == STOP or not (homing or alarm.action == WARN)):
                return alarm.fault
        return None
