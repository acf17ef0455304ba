"""All that the judge is told of a day: its physics, the true track and the operator's orders."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wakeline_core.vehicle import Vehicle
from wakeline_sim.faults import Fault

Series = NDArray[Any]
"""A value for each tick. Places and velocities are east + north j."""


class Setting(NamedTuple):
    """The boat as it truly is, and its day."""

    vehicle: Vehicle
    wind_speed: float = 0.0
    wave_height: float = 0.0
    wander: float = 0.0
    """The deviation of the fixes' slow error, m."""
    endurance: float = np.inf
    """Seconds for which a full battery gives full thrust."""


class Moment(NamedTuple):
    """The truth at one tick."""

    place: complex
    heading: float
    current: complex
    thrust: bool
    """Whether Wakeline asked for any."""
    charge: float


@dataclass(frozen=True)
class Record:
    setting: Setting
    mission: Mapping[str, Any]
    ships: Sequence[Sequence[float]]
    faults: Sequence[Fault]
    orders: Sequence[tuple[float, str]]
    """The time and the name of each command that was not refused."""
    called: float
    """Since when the operator has wanted it home."""
    reported: Mapping[str, float]
    """When each fault and state of trouble was first named. This accuses, and never excuses."""
    time: Series
    place: Series
    heading: Series
    current: Series
    thrust: Series
    charge: Series
    allowed: Series
    """Whether the operator's last word let the boat drive itself."""
    by_hand: Series
    """Whether the operator or the autopilot's pilot had it."""
    cut_off: Series
    """Whether Wakeline's process was dead, or its autopilot of no use."""

    def during(self, *kinds: str) -> Series:
        return self.size_of(*kinds, whole=True) > 0

    def size_of(self, *kinds: str, whole: bool = False) -> Series:
        """Of the faults of these kinds that stand, together; or their number, if `whole`."""
        total = np.zeros(len(self.time))
        for fault in self.faults:
            if fault.kind in kinds:
                stands = (fault.begin <= self.time) & (self.time < fault.end)
                total += stands * (1.0 if whole else abs(fault.size()))
        return total

    @property
    def from_home(self) -> Series:
        """Home is where the boat was first started."""
        distance: Series = np.abs(self.place - self.place[self.allowed.argmax()])
        return distance
