"""What the boat has done, and what that took, as means for each heading and speed.

It does not grow with time, and an hour on one course counts for little more than a minute, which
is all that it proves about the others.
"""

from cmath import phase, rect
from collections import deque
from math import ceil, exp, tau
from statistics import median
from typing import Any, NamedTuple

import numpy as np

from wakeline_core.signals import Senses, VehicleState
from wakeline_core.vehicle import Vehicle
from wakeline_following.energy.propulsion import MOMENTUM, Propulsion
from wakeline_following.vectors import wrench_of

STRIDE = 2.0
"""Seconds of motion that are entered at once."""
_SECTORS, _BANDS = 8, 4
"""Of the compass, and of the speeds up to the limit."""


class Means(NamedTuple):
    """An array of each, with one element for each heading and speed that has been sailed."""

    seconds: Any
    visits: Any
    """How often the boat came to this heading and speed from another."""
    heading: Any
    ground: Any
    thrust: Any
    """Ahead + port j, less what went into changing the motion, N."""
    effort: Any
    drain: Any
    """Of a full charge, a second."""


class Logbook:
    def __init__(self, vehicle: Vehicle, propulsion: Propulsion) -> None:
        self._vehicle, self._propulsion = vehicle, propulsion
        self._lately, self._ever = np.zeros((2, _SECTORS * _BANDS, len(Means._fields)), complex)
        self.thrust_known = False
        self.current = 0j
        """The estimator's, over the last half minute."""
        self._recent = deque[tuple[float, float, float]](maxlen=round(120 / STRIDE))
        """The unrest, speed and waves of two minutes, of which a turn is a small part."""
        self._watched, self._row = 0.0, -1
        self.interrupt()

    @property
    def lately(self) -> Means:
        """For the weather, which changes with time."""
        return _means(self._lately)

    @property
    def ever(self) -> Means:
        """For the battery, which changes with use."""
        return _means(self._ever)

    @property
    def unrest(self) -> tuple[float, float] | None:
        """`Day.unrest` and `Day.tried` of late; None where the thrust is not known."""
        if not (self.thrust_known and self._recent):
            return None
        unrests, speeds, _ = zip(*self._recent, strict=True)
        usual = sorted(unrests)[: ceil(0.85 * len(unrests))]  # The rest are turns and starts.
        tried = max(median(speeds), self._propulsion.top_speed / 3)
        return float(np.mean(np.square(usual))) ** 0.5, tried

    @property
    def swell(self) -> float:
        """The RMS distance by which waves have moved the hull to and fro of late."""
        return median([waves for *_, waves in self._recent] or [0.0])

    def interrupt(self) -> None:
        self._first: VehicleState | None = None
        self._seconds = self._effort = self._push = self._used = 0.0
        self._heading = self._ground = self._thrust = 0j

    def add(self, state: VehicleState, senses: Senses, used: float, dt: float) -> None:
        """`used` is the charge by which the gauge has fallen in the last `dt` seconds."""
        vehicle, heading = self._vehicle, rect(1.0, state.heading)
        self._first = self._first or state
        water, current = complex(state.surge, state.sway), state.current
        self._seconds += dt
        self._used += used
        self._heading += heading * dt
        self._ground += (water * heading + current) * dt
        ahead, port, _ = vehicle.hull.coupling(state.surge, state.sway, state.yaw_rate)
        self._thrust += complex(ahead, port) * dt
        wrench = wrench_of(vehicle, senses, state.surge)
        self.thrust_known = wrench is not None
        if wrench:
            self._thrust += complex(wrench.surge, wrench.sway) * dt
            self._push += wrench.surge / self._propulsion.top_force * dt
            self._effort += self._propulsion.effort_of(senses.force) * dt
        if self._seconds >= STRIDE:
            self._enter(self._first, state)
            self.interrupt()
            self._first = state

    def _enter(self, first: VehicleState, last: VehicleState) -> None:
        seconds, (surge, sway, _) = self._seconds, self._vehicle.hull
        gained = surge.inertia * (last.surge - first.surge), sway.inertia * (last.sway - first.sway)
        sector = round(phase(self._heading) / tau * _SECTORS) % _SECTORS
        band = int(abs(self._ground) / seconds / self._propulsion.top_speed * _BANDS)
        row = sector * _BANDS + min(band, _BANDS - 1)
        thrust = self._thrust - complex(*gained)
        sums = seconds, row != self._row, self._heading, self._ground, thrust, self._effort
        # Longer than gusts and most survey lines, and short beside a tide or a front.
        self._lately *= exp(-seconds / 300.0)
        self._ever *= exp(-self._used / 0.4)  # Few gauges fall evenly from full to empty.
        for table in self._lately, self._ever:
            table[row] += (*sums, self._used)
        spare = (self._effort / seconds) ** (2 / MOMENTUM) - (self._push / seconds) ** 2
        self._recent.append((max(spare, 0.0) ** 0.5, last.surge, last.estimates.wave_motion))
        self._row, self._watched = row, min(self._watched + seconds, 30.0)
        self.current += min(seconds / self._watched, 1.0) * (last.current - self.current)


def _means(table: Any) -> Means:
    seconds, visits, *sums = table[table[:, 0].real > STRIDE / 10].T
    heading, ground, thrust, effort, drain = (each / seconds.real for each in sums)
    heading = np.exp(1j * np.angle(heading))
    return Means(seconds.real, visits.real, heading, ground, thrust, effort.real, drain.real)
