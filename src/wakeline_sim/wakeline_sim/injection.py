"""What each fault does to the sensors' samples, the thrusters' commands and the current."""

from cmath import rect
from math import inf, nan, radians, tau
from random import Random

from wakeline_core.fix_quality import FixQuality
from wakeline_core.geometry import into_frame, out_of_frame, wrap
from wakeline_core.signals import Deviations, Odometry, WaterVelocity
from wakeline_core.vehicle import Vehicle
from wakeline_sim.faults import Fault, check_actuators, parse_faults
from wakeline_sim.plant import Drive

_CURRENTS = {"head_current": (-1.0, 0.0, 1.1), "cross_current": (0.0, 1.0, 2.0)}
"""The direction, ahead and to port as the vehicle lies at the onset; then the default speed, in
units of its top speed."""
_RISE = 5.0
"""Seconds in which such a current rises and falls."""
_POOR_FIXES = {
    "gnss_loss": (FixQuality.NONE, inf),
    "multipath": (FixQuality.SINGLE, 0.5),
    "rtk_float": (FixQuality.RTK_FLOAT, 0.5),
}
"""What the receiver then states, in words and in metres. Receivers flatter themselves."""


class Injector:
    def __init__(self, text: str, vehicle: Vehicle, seed: int = 0) -> None:
        self.faults = parse_faults(text)
        check_actuators(self.faults, vehicle)
        self.active: dict[str, list[Fault]] = {}
        """The faults that are present at this tick, by kind."""
        self._time, self._top_speed = 0.0, vehicle.limits.speed
        self._thrusters = len(vehicle.thrusters)
        self._onset_headings: dict[Fault, float] = {}
        self._seed, self._throttle, self._fix_error = seed, 0.0, 0j
        self.quality: FixQuality | None = None
        """What a fault has the receiver say of its fix; None while there is no such fault."""
        self.stated = Deviations()
        """The same in metres."""
        self.spoils_fixes = any(map(self.planned, _POOR_FIXES))
        self.last: Odometry | None = None
        """The latest sample, even if it was lost: an IMU goes on without a fix."""

    def planned(self, kind: str) -> bool:
        return any(fault.kind == kind for fault in self.faults)

    def advance_to(self, time: float) -> None:
        self._time, self.active = time, {}
        for fault in self.faults:
            if fault.begin <= time < fault.end:
                self.active.setdefault(fault.kind, []).append(fault)
        poor = (said for kind, said in _POOR_FIXES.items() if kind in self.active)
        self.quality, metres = next(poor, (None, 0.0))
        self.stated = Deviations(metres, inf if metres == inf else 0.0)

    def sizes(self, kind: str) -> list[float]:
        return [fault.size() for fault in self.active.get(kind, ())]

    def drive(self, drive: Drive, heading: float) -> Drive:
        """What truly moves the vehicle, which lies along `heading`."""
        east, north = drive.current_east, drive.current_north
        # The field of the motors' current is at its full from half throttle, within a second.
        driven = min(2 * max(map(abs, drive.commands[: self._thrusters]), default=0.0), 1.0)
        self._throttle += 0.3 * (driven - self._throttle)
        for kind, (ahead, port, usual) in _CURRENTS.items():
            for fault in self.active.get(kind, ()):
                share = min(self._time - fault.begin, fault.end - self._time, _RISE) / _RISE
                speed = share * fault.size(usual * self._top_speed)
                flow = out_of_frame(self._onset_headings.setdefault(fault, heading), ahead, port)
                east, north = east + speed * flow[0], north + speed * flow[1]
        return Drive(self._commands(list(drive.commands)), drive.reference, east, north)

    def spoil(
        self, sample: Odometry, water: WaterVelocity, fresh_fix: bool = True
    ) -> tuple[Odometry | None, WaterVelocity]:
        if self.spoils_fixes:
            self._fix_error = self._error_of_fixes() if fresh_fix else self._fix_error
            east, north = sample.east + self._fix_error.real, sample.north + self._fix_error.imag
            sample = sample._replace(east=east, north=north)
        if self.active:
            sample = self._odometry(sample, self.last or sample)
            for reading in self.sizes("water_speed_stuck"):
                water = WaterVelocity(reading, 0.0)
        self.last = sample
        return None if "nav_loss" in self.active else sample, water

    def _error_of_fixes(self) -> complex:
        error = 0j
        for kind, lasts in ("rtk_float", inf), ("multipath", 4.0):
            for fault in self.active.get(kind, ()):
                spell = (self._time - fault.begin) // lasts
                error += rect(fault.size(), Random(f"{self._seed} {fault} {spell}").random() * tau)
        return error

    def _odometry(self, sample: Odometry, last: Odometry) -> Odometry:
        if "nav_freeze" in self.active:
            return last
        east, north, heading, surge, sway, yaw_rate = sample
        north += sum(self.sizes("nav_jump"))
        if "nav_nan" in self.active:
            east = north = nan
        if "gnss_loss" in self.active:
            east = north = surge = sway = nan
        turned = sum(self.sizes("compass_wrong")) + self._throttle * sum(
            self.sizes("compass_swing")
        )
        heading = wrap(heading - radians(turned))
        if "imu_freeze" in self.active:
            heading, yaw_rate = last.heading, last.yaw_rate
        # A receiver measures velocity over the Earth, and the heading turns that into surge.
        surge, sway = into_frame(heading - sample.heading, surge, sway)
        return Odometry(east, north, heading, surge, sway, yaw_rate)

    def _commands(self, commands: list[float]) -> list[float]:
        if not commands:
            return commands
        if "thrusters_swapped" in self.active:
            commands[:2] = commands[1::-1]
        if "thrusters_reversed" in self.active:
            commands[: self._thrusters] = [-command for command in commands[: self._thrusters]]
        for kind, factor in ("steering_reversed", -1), ("steering_dead", 0):
            if kind in self.active:
                commands[self._thrusters :] = [factor * c for c in commands[self._thrusters :]]
        for command in self.sizes("steering_jammed"):
            commands[self._thrusters :] = [command] * (len(commands) - self._thrusters)
        for number in set(self.sizes("thruster_reversed")):
            commands[int(number)] *= -1
        for number in self.sizes("thruster_fouled"):
            commands[int(number)] = 0.0
        return commands
