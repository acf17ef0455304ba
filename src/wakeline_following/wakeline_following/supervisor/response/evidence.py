"""How well each suspected defect explains the last few seconds, with the weather as a nuisance.

The hull's equations run for every suspect at once, on the commands that were sent. What they leave
unexplained is weighed by generalised least squares, against what a rough day could have done:

- in yaw, a steady moment, gusts, unequal thrusters, and the rocking of waves;
- over ground, any steady current, one that changes, and waves.
"""

from cmath import rect
from collections import deque
from math import ceil
from typing import Any, NamedTuple

import numpy as np

from wakeline_core.defects import Defects
from wakeline_core.linear import Array
from wakeline_core.signals import GUST_TIME
from wakeline_core.vehicle import Vehicle
from wakeline_core.windage import AIR_DENSITY, windage_of
from wakeline_following.supervisor.response.strides import Stride
from wakeline_following.supervisor.response.suspects import suspects

WINDOW = 8.0
"""Seconds of motion that are weighed: a few waves, and more than a gust."""
_WIND = 9.0
"""m/s: a fresh breeze."""
_ROCKING = 0.04
"""rad/s by which its waves yaw a small hull."""
_SURGING, _SETTING = 0.25, 0.15
"""m/s by which they move it, and by which leeway and current may change in a second."""
_BLOWN = 1.0
"""m/s by which the wind may change the speed through the water, and with that the drag in yaw."""
_IMBALANCE = 0.15
"""The share by which sound thrusters differ."""
_WEAKEST, _STRONGEST = 0.65, 1.6
"""The effect of sound actuators, over what the vehicle file says."""
_CALM = 0.2
"""Of the misfit that a rough day leaves. Less than this tells for or against no suspect."""
_COMMANDS = np.linspace(-1.0, 1.0, 101)


class Finding(NamedTuple):
    """The suspect that fits best, but for what is believed. Each figure is a ratio of misfits."""

    defects: Defects
    odds: float
    """By so many times it fits better than what is believed."""
    odds_in_yaw: float
    """The same for the turning alone, which no current and no error of the compass affects."""
    lead: float
    """Its odds over the next suspect."""


class _Row(NamedTuple):
    """One stride. Each array has a value for each suspect."""

    stride: Stride
    needed: Array
    """The moment that explains the yaw rate."""
    given: Array
    water: Any
    """The velocity through the water, east + north j."""
    leverage: float
    """The moment of the believed thrust, if it all turned the vehicle the same way."""


class Evidence:
    def __init__(self, vehicle: Vehicle, believed: Defects) -> None:
        self._vehicle, windage = vehicle, windage_of(vehicle)
        self._curves = [np.array([*map(unit.force, _COMMANDS)]) for unit in vehicle.thrusters]
        self._arms = [abs(unit.wrench.yaw) for unit in vehicle.thrusters]
        on_the_side = AIR_DENSITY / 2 * _WIND**2 * windage.side_area
        self._side_force = on_the_side * windage.side_drag
        self._wind_moment = on_the_side * abs(windage.yaw_moment) * windage.length
        self._rows: deque[_Row] = deque()
        self._suspects, self._water = [believed], np.zeros((2, 1))
        self.believe(believed)

    def believe(self, defects: Defects) -> None:
        """Weigh the others against these from now on."""
        best = self._suspects.index(defects) if defects in self._suspects else 0
        self._suspects = suspects(self._vehicle, defects)
        self._water = np.repeat(self._water[:, best : best + 1], len(self._suspects), axis=1)
        # What each suspect makes of the commands is affine in them.
        count = self._vehicle.channels
        points = np.vstack([np.zeros(count), np.eye(count)]).tolist()
        acting = np.array([[each.acting(point) for point in points] for each in self._suspects]).T
        self._offsets, self._slopes = acting[:, 0], (acting[:, 1:] - acting[:, :1]).swapaxes(1, 2)
        # Of two that fit alike, the one with fewer kinds of failure is the likelier.
        # A jam may be at any of many angles, one of which fits by chance.
        kinds = [sum(map(bool, each[:4])) + 2 * bool(each.jammed) for each in self._suspects]
        self._doubts = 1.15 ** np.array(kinds)
        self.forget()

    def forget(self) -> None:
        self._rows.clear()

    def add(self, stride: Stride) -> None:
        vehicle, hull = self._vehicle, self._vehicle.hull
        u: Any = self._water[0]
        v: Any = self._water[1]
        acting = self._slopes @ np.array(stride.commands) + self._offsets
        forces = [np.interp(acting[i], _COMMANDS, curve) for i, curve in enumerate(self._curves)]
        angles = [
            acting[i] * servo.max_angle for i, servo in enumerate(vehicle.servos, len(forces))
        ]
        x, y, n = vehicle.wrench(forces, angles, u, np)
        r, steps = stride.yaw_rate, ceil(stride.seconds * (1.5 + abs(stride.yaw_rate)))
        h = stride.seconds / steps
        for _ in range(steps):
            u = u + h * hull.surge.mean_acceleration(u, x + hull.sway.inertia * r * v, 2 * h)
            v = v + h * hull.sway.mean_acceleration(v, y - hull.surge.inertia * r * u, 2 * h, u)
        before, self._water = self._water, np.array([u, v])
        surge, sway = (before + self._water) / 2
        needed: Any = hull.yaw.inertia * stride.yaw_acceleration + hull.yaw.drag(r, surge)
        leverage = sum(arm * force[0] for arm, force in zip(self._arms, forces, strict=True))
        water = (u + 1j * v) * rect(1.0, stride.heading)
        given: Any = n + hull.munk * surge * sway
        self._rows.append(_Row(stride, needed, given, water, leverage))
        while sum(row.stride.seconds for row in self._rows) > WINDOW + stride.seconds / 2:
            self._rows.popleft()

    def weigh(self) -> Finding | None:
        """None until half a window has been seen."""
        strides, needed, given, water, leverage = zip(*self._rows, strict=True)
        seconds = np.array([stride.seconds for stride in strides])
        times = seconds.cumsum()
        if times[-1] < WINDOW / 2:
            return None
        speed = abs(water[-1][0])
        yawing = self._yaw_noise(times, seconds, speed)
        yawing += _IMBALANCE**2 * np.outer(leverage, leverage)
        rates = [stride.yaw_rate for stride in strides]
        yawing += (_BLOWN * self._vehicle.hull.yaw.speed_drag) ** 2 * np.outer(rates, rates)
        in_yaw = _misfit(np.array(needed), np.array(given), yawing)
        ground = np.array([[stride.ground] for stride in strides])
        # The first term stands for a current of any speed.
        setting = 100.0 + _SETTING**2 * np.minimum.outer(times, times)
        over_ground = _misfit(ground, np.array(water), setting + _SURGING**2 * np.eye(len(times)))
        misfits = in_yaw * over_ground
        best, second = 1 + np.argsort((misfits * self._doubts)[1:], kind="stable")[:2]
        return Finding(
            self._suspects[best],
            float(misfits[0] / misfits[best]),
            float(in_yaw[0] / in_yaw[best]),
            float(misfits[second] * self._doubts[second] / (misfits[best] * self._doubts[best])),
        )

    def _yaw_noise(self, times: Array, seconds: Array, speed: float) -> Array:
        """The covariance of the moments that wind and waves give."""
        hull = self._vehicle.hull
        leeway = hull.sway.speed_under(self._side_force, speed)
        wind = self._wind_moment + abs(hull.munk) * speed * leeway
        gusts = np.exp(-np.abs(np.subtract.outer(times, times)) / GUST_TIME)
        # Waves add to each sample of the yaw rate, and so to the strides on both sides of it.
        starts, ends = np.eye(len(times), len(times) + 1), np.eye(len(times), len(times) + 1, 1)
        rocking = hull.yaw.inertia * (ends - starts) / seconds[:, None]
        rocking += hull.yaw.damping(_ROCKING, speed) * (ends + starts) / 2
        noise: Array = wind**2 * (1 + gusts / 4) + _ROCKING**2 * rocking @ rocking.T
        return noise


def _misfit(seen: Any, due: Any, noise: Array) -> Array:
    """For each column, the mean square that is left, in units of the noise."""
    whiten = np.linalg.inv(np.linalg.cholesky(noise))
    seen, due = whiten @ seen, whiten @ due
    scale = (seen * due.conj()).real.sum(axis=0) / ((np.abs(due) ** 2).sum(axis=0) + 1e-12)
    left = seen - scale.clip(_WEAKEST, _STRONGEST) * due
    misfit: Array = _CALM + (np.abs(left) ** 2).mean(axis=0)
    return misfit
