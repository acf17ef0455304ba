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

from wakeline_core.signals import Odometry, Senses, VehicleState
from wakeline_core.vehicle import Vehicle
from wakeline_following.energy.propulsion import MOMENTUM, Propulsion

STRIDE = 2.0
"""Seconds of motion that are entered at once."""
_SECTORS, _BANDS = 8, 4
"""Of the compass, and of the speeds up to the limit."""
_WEATHER_MEMORY = 300.0
"""Seconds: longer than gusts and most survey lines, and short beside a tide or a front."""
_BATTERY_MEMORY = 0.4
"""Of a full charge. Few gauges fall evenly from full to empty."""
_RECENT = 60
"""Strides: two minutes, of which a turn is a small part."""
_WAVE_TIME = 1.0
"""Seconds. Motion that is quicker than this, in radians, is put down to waves."""
_ESTIMATE_MEMORY = 30.0
"""Seconds over which the estimator's current is averaged."""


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
        """The estimator's, lately."""
        self._unrest = deque[tuple[float, float]](maxlen=_RECENT)
        self._swells = deque[float](maxlen=_RECENT)
        self._velocity = self._smooth = self._displaced = 0j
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
        if not (self.thrust_known and self._unrest):
            return None
        unrests, speeds = zip(*self._unrest, strict=True)
        usual = sorted(unrests)[: ceil(0.85 * len(unrests))]  # The rest are turns and starts.
        return float(np.mean(np.square(usual))) ** 0.5, max(
            median(speeds), self._vehicle.limits.speed / 3
        )

    @property
    def swell(self) -> float:
        """The RMS distance by which waves have moved the hull to and fro of late."""
        return median(self._swells or [0.0])

    def interrupt(self) -> None:
        self._first: VehicleState | None = None
        self._seconds = self._effort = self._push = self._wave_squares = self._used = 0.0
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
        self._thrust += (
            complex(*vehicle.hull.coupling(state.surge, state.sway, state.yaw_rate)[:2]) * dt
        )
        self.thrust_known = bool(senses.force) and len(senses.steering) == len(vehicle.servos)
        if self.thrust_known:
            pairs = zip(senses.steering, vehicle.servos, strict=True)
            angles = [command * servo.max_angle for command, servo in pairs]
            ahead, port, _ = vehicle.wrench(senses.force, angles, state.surge)
            self._thrust += complex(ahead, port) * dt
            self._push += ahead / self._propulsion.top_force * dt
            self._effort += self._propulsion.effort_of(senses.force) * dt
        self._feel_waves(senses.sample, dt)
        if self._seconds >= STRIDE:
            self._enter(self._first, state)
            self.interrupt()
            self._first = state

    def _feel_waves(self, sample: Odometry | None, dt: float) -> None:
        """In the raw velocity, since the estimator takes them out."""
        if sample:
            self._velocity = complex(sample.surge, sample.sway) * rect(1.0, sample.heading)
        share = dt / (_WAVE_TIME + dt)
        self._smooth += share * (self._velocity - self._smooth)
        self._displaced += share * (_WAVE_TIME * (self._velocity - self._smooth) - self._displaced)
        self._wave_squares += abs(self._displaced) ** 2 * dt

    def _enter(self, first: VehicleState, last: VehicleState) -> None:
        seconds, (surge, sway, _) = self._seconds, self._vehicle.hull
        gained = surge.inertia * (last.surge - first.surge), sway.inertia * (last.sway - first.sway)
        sector = round(phase(self._heading) / tau * _SECTORS) % _SECTORS
        band = int(abs(self._ground) / seconds / self._vehicle.limits.speed * _BANDS)
        row = sector * _BANDS + min(band, _BANDS - 1)
        thrust = self._thrust - complex(*gained)
        sums = seconds, row != self._row, self._heading, self._ground, thrust, self._effort
        self._lately *= exp(-seconds / _WEATHER_MEMORY)
        self._ever *= exp(-self._used / _BATTERY_MEMORY)
        for table in self._lately, self._ever:
            table[row] += (*sums, self._used)
        spare = (self._effort / seconds) ** (2 / MOMENTUM) - (self._push / seconds) ** 2
        self._unrest.append((max(spare, 0.0) ** 0.5, last.surge))
        self._swells.append((self._wave_squares / seconds) ** 0.5)
        self._row, self._watched = row, min(self._watched + seconds, _ESTIMATE_MEMORY)
        self.current += min(seconds / self._watched, 1.0) * (last.current - self.current)


def _means(table: Any) -> Means:
    seconds, visits, *sums = table[table[:, 0].real > STRIDE / 10].T
    heading, ground, thrust, effort, drain = (each / seconds.real for each in sums)
    heading = np.exp(1j * np.angle(heading))
    return Means(seconds.real, visits.real, heading, ground, thrust, effort.real, drain.real)
