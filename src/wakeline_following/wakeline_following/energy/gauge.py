"""A battery's messages: what they say of its charge, and how much of a change is consumption."""

from math import inf, isfinite, nan
from typing import NamedTuple

from wakeline_core.geometry import clamp

_OVERFULL = 1.05
"""The most that a driver reports as a share."""


class Reading(NamedTuple):
    """Either may be NaN, for not measured."""

    charge: float = nan
    """From 0 to 1."""
    voltage: float = nan
    per_cent: bool = False
    """Whether the driver gave the charge from 0 to 100."""
    unsure: bool = False
    """Whether it gave a number that may be a share or a per cent. It is taken as a share."""


def reading_of(
    percentage: float, charge: float, capacity: float, voltage: float, present: bool
) -> Reading:
    """From sensor_msgs/BatteryState. Drivers leave what they do not measure at NaN, -1 or zero."""
    volts = voltage if 0 < voltage < inf else nan
    counted = charge / capacity if 0 < charge <= _OVERFULL * capacity else nan
    if _OVERFULL < percentage <= 100 * _OVERFULL:
        return Reading(percentage / 100, volts, per_cent=percentage >= 2)  # Less may be a glitch.
    if 0 < percentage <= _OVERFULL:
        if abs(counted - percentage / 100) < abs(counted - percentage):
            return Reading(percentage / 100, volts, per_cent=True)
        return Reading(percentage, volts, unsure=not isfinite(counted))
    empty = present and percentage == 0 and not voltage > 0 and not isfinite(counted)
    return Reading(0.0 if empty else counted, volts)


class Gauge:
    def __init__(self) -> None:
        self.reading: Reading | None = None
        self.silence = 0.0
        self._used = self._unchanged = self._travel = self._squares = 0.0

    @property
    def step(self) -> float:
        """The usual size of a change: its resolution, or its noise."""
        return self._squares / self._travel if self._travel else 0.0

    def hear(self, reading: Reading) -> None:
        if not (isfinite(reading.charge) or isfinite(reading.voltage)):
            return
        last = self.reading or Reading()
        if last.per_cent and reading.unsure:  # A driver keeps its unit, so its 1 is not full.
            reading = Reading(reading.charge / 100, reading.voltage)
        if not isfinite(reading.charge) and last.charge < 0.05:
            reading = reading._replace(charge=last.charge)  # This zero is a true one.
        self.reading = reading._replace(per_cent=reading.per_cent or last.per_cent)
        self.silence = 0.0
        if (change := abs(last.charge - reading.charge)) > 0:
            # Over 3%, at a pace that would empty it in 20 s, is a correction or another battery.
            # So is anything over a quarter, which is the step of the coarsest gauges.
            if change <= clamp(self._unchanged / 20.0, 0.03, 0.26):
                self._used += last.charge - reading.charge
                self._travel, self._squares = self._travel + change, self._squares + change**2
            self._unchanged = 0.0

    def used(self, elapsed: float) -> float:
        """The charge that has gone since the last call, which was `elapsed` seconds ago."""
        self.silence += elapsed
        self._unchanged += elapsed
        used, self._used = self._used, 0.0
        return used
