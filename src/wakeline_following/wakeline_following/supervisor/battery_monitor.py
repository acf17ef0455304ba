"""Watches the battery, and keeps enough in it for the way home."""

from math import inf, isfinite, nan
from typing import NamedTuple

from wakeline_core.faults import Cause
from wakeline_core.vehicle import Vehicle
from wakeline_following.behaviours.home import Home
from wakeline_following.supervisor.monitors import Alarm, Situation
from wakeline_following.supervisor.options import HOME, WARN, BatteryOptions

_RECHARGED = 0.05
"""A level is left only after the charge has risen by this share, or the voltage by this much of
itself. Both recover a little whenever the load comes off."""
_LEAST_USE = 0.02
"""Of a full charge, before the consumption is known well enough to plan by."""
_IDLE_LOAD = 0.1
"""What the computer and the sensors are taken to draw, as a share of the power at cruise."""
_REVIEW = 5.0
"""Seconds between estimates of the way home."""


class Reading(NamedTuple):
    """Either may be NaN, for not measured."""

    charge: float = nan
    """From 0 to 1."""
    voltage: float = nan


def reading_of(
    percentage: float, charge: float, capacity: float, voltage: float, present: bool
) -> Reading:
    """From sensor_msgs/BatteryState. Drivers leave what they do not measure at NaN, -1 or zero."""
    share = percentage / 100 if 1.05 < percentage <= 100 else percentage  # Some give per cent.
    if not 0 < share <= 1.05:
        share = 0.0 if present and share == 0 and not voltage > 0 else nan
        if 0 < charge <= 1.05 * capacity:
            share = charge / capacity
    return Reading(share, voltage if 0 < voltage < inf else nan)


class _Level:
    """A threshold that must be undercut for a while, and then holds until a recharge."""

    def __init__(self) -> None:
        self.reached, self._under = False, 0.0

    def step(self, reading: Reading, charge: float, volts: float, delay: float, dt: float) -> None:
        slack = _RECHARGED if self.reached else 0.0
        under = charge > 0 and reading.charge < charge + slack
        under = under or reading.voltage < volts * (1 + slack)
        self._under = self._under + dt if under else 0.0
        self.reached = under and (self.reached or self._under >= delay)


class BatteryMonitor:
    def __init__(self, vehicle: Vehicle, options: BatteryOptions, home: Home) -> None:
        self.options, self._vehicle, self._home = options, vehicle, home
        self.reading: Reading | None = None
        self._low, self._critical, self._reserve = _Level(), _Level(), _Level()
        self._silence = self._reviewed = self._needed = 0.0
        self._fullest, self._work = -inf, 0.0
        """The charge from which consumption is counted, and the work done since."""

    def reset(self) -> None:
        """Only a recharge helps."""

    def hear(self, reading: Reading) -> None:
        if isfinite(reading.charge) or isfinite(reading.voltage):
            if not isfinite(reading.charge) and self.reading and self.reading.charge < _RECHARGED:
                reading = reading._replace(charge=self.reading.charge)  # This zero is a true one.
            self.reading, self._silence = reading, 0.0
        if reading.charge > self._fullest:
            self._fullest, self._work, self._needed = reading.charge, 0.0, 0.0

    def check(self, now: Situation) -> Alarm | None:
        reading, options, dt = self.reading, self.options, now.elapsed
        if reading is None:
            return None
        self._silence += dt
        self._account(reading, now)
        self._low.step(reading, options.low, options.low_voltage, options.delay, dt)
        self._critical.step(reading, options.critical, options.critical_voltage, options.delay, dt)
        reserve = options.reserve * self._needed
        self._reserve.step(reading, reserve and options.critical + reserve, 0.0, options.delay, dt)
        return self.alarm()

    def alarms(self) -> list[Alarm]:
        """One for each level that stands, the most urgent first. `check` brings them up to date.

        The first that asks for more than a warning is the one to follow: a critical battery may
        ask for `hold` while the levels above it still ask for `home`.
        """
        options = self.options
        levels = [
            (self._critical.reached, Cause.BATTERY_CRITICAL, options.critical_action),
            (self._reserve.reached, Cause.BATTERY_RESERVE, HOME),
            (self._low.reached, Cause.BATTERY_LOW, options.low_action),
            (self._silence > options.timeout, Cause.BATTERY_SILENT, WARN),
        ]
        return [Alarm(cause.fault(), action) for stands, cause, action in levels if stands]

    def alarm(self) -> Alarm | None:
        options = self.options
        if self._critical.reached and options.critical_action != WARN:
            return Alarm(Cause.BATTERY_CRITICAL.fault(), options.critical_action)
        if self._reserve.reached and not (self._low.reached and options.low_action == HOME):
            return Alarm(Cause.BATTERY_RESERVE.fault(), HOME)
        if self._low.reached and options.low_action != WARN:
            return Alarm(Cause.BATTERY_LOW.fault(), options.low_action)
        if self._critical.reached or self._low.reached:
            cause = Cause.BATTERY_CRITICAL if self._critical.reached else Cause.BATTERY_LOW
            return Alarm(cause.fault(), WARN)
        if self._silence > options.timeout:
            return Alarm(Cause.BATTERY_SILENT.fault(), WARN)
        return None

    def _account(self, reading: Reading, now: Situation) -> None:
        """Learn what work costs in charge, and from that what the way home would."""
        idle = _IDLE_LOAD * self._power_at(self._home.speed)
        forces = now.senses.force
        power = sum(abs(f) ** 1.5 for f in forces) if forces else self._power_at(now.state.surge)
        self._work += (idle + power) * now.elapsed
        self._reviewed += now.elapsed
        used = self._fullest - reading.charge
        if self._reviewed < _REVIEW or now.state.fault or not used >= _LEAST_USE:
            return
        self._reviewed = 0.0
        stretches = self._home.passage(now.state)
        work = sum((idle + self._power_at(speed)) * seconds for speed, seconds in stretches)
        self._needed = used * work / self._work

    def _power_at(self, speed: float) -> float:
        """By momentum theory a propeller's power goes as its force to the power 1.5."""
        count = max(len(self._vehicle.thrusters), 1)
        return float(count * (abs(self._vehicle.hull.surge.drag(speed)) / count) ** 1.5) + 1e-9
