"""How well each suspected defect explains the last few seconds, with the weather as a nuisance.

The hull's equations run for every suspect at once, on the commands that were sent. What they leave
unexplained is weighed by generalised least squares, against what a rough day could have done:

- in yaw, a wind whose moment goes with the heading, gusts, unequal thrusters, and waves;
- over ground, any steady current, one that changes, and waves;
- in both, a hull that answers sooner or later, and more or less, than its file says.
"""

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
_SETTLING = 2.0
"""Seconds in which a small hull takes up a new speed."""
_IMBALANCE = 0.07
"""The share by which a sound thruster differs from their mean."""
_WEAKEST, _STRONGEST = 0.55, 1.8
"""The effect of sound actuators, over what the vehicle file says."""
_LATE = 0.25
"""Seconds by which their effect may come sooner or later."""
_CALM = 0.1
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
    """Its odds over the next suspect, but for the same jam at another angle."""


class _Row(NamedTuple):
    """One stride. Each array has a value for each suspect."""

    stride: Stride
    needed: Array
    """The moment that explains the yaw rate."""
    given: Array
    water: Array
    """The surge and the sway."""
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
        self._suspects, rows = suspects(self._vehicle, defects), [*self._rows]
        water = rows.pop(0).water if rows else self._water
        self._water = np.repeat(water[:, best : best + 1], len(self._suspects), axis=1)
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
        for row in rows:
            self.add(row.stride)

    def forget(self, but: float = 0.0) -> None:
        """All but so many seconds."""
        while sum(row.stride.seconds for row in self._rows) > but:
            self._rows.popleft()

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
        given: Any = n + hull.munk * surge * sway
        self._rows.append(_Row(stride, needed, given, self._water, leverage))
        self.forget(but=WINDOW + stride.seconds / 2)

    def weigh(self) -> Finding | None:
        """None until half a window has been seen."""
        strides, needed, given, water, leverage = zip(*self._rows, strict=True)
        seconds = np.array([stride.seconds for stride in strides])
        times = seconds.cumsum()
        if times[-1] < WINDOW / 2:
            return None
        bows = np.exp([1j * stride.heading for stride in strides])
        surge, sway = np.stack(water, axis=1)
        through = (surge + 1j * sway) * bows[:, None]
        ground = np.array([[stride.ground] for stride in strides])
        # A wind may drive the hull much faster than its thrust does.
        speed = max(np.abs(through[:, 0]).mean(), np.abs(ground).mean())
        yawing = self._yaw_noise(times, seconds, bows, speed)
        yawing += _IMBALANCE**2 * np.outer(leverage, leverage)
        rates = [stride.yaw_rate for stride in strides]
        blown = _BLOWN**2 * np.exp(-np.abs(np.subtract.outer(times, times)) / (2 * _SETTLING))
        yawing += self._vehicle.hull.yaw.speed_drag**2 * blown * np.outer(rates, rates)
        in_yaw = _misfit(np.array(needed), np.array(given), yawing, seconds[-1])
        # The first term stands for a current of any speed.
        setting = 100.0 + _SETTING**2 * np.minimum.outer(times, times)
        setting += _SURGING**2 * np.eye(len(times))
        # A defect that has only just begun found the hull at another speed than it would give.
        fading = _BLOWN * np.exp(-times / _SETTLING) * bows
        setting = setting + np.outer(fading, fading.conj())
        over_ground = _misfit(ground, through, setting, seconds[-1], not strides[-1].by_compass)
        misfits = in_yaw * over_ground
        best, *others = 1 + np.argsort((misfits * self._doubts)[1:], kind="stable")
        second = next(i for i in others if self._suspects[i][:4] != self._suspects[best][:4])
        return Finding(
            self._suspects[best],
            float(misfits[0] / misfits[best]),
            float(in_yaw[0] / in_yaw[best]),
            float(misfits[second] * self._doubts[second] / (misfits[best] * self._doubts[best])),
        )

    def _yaw_noise(self, times: Array, seconds: Array, bows: Any, speed: float) -> Array:
        """The covariance of the moments that wind and waves give."""
        hull = self._vehicle.hull
        leeway = hull.sway.speed_under(self._side_force, speed)
        wind = self._wind_moment + abs(hull.munk) * speed * leeway
        gusts = np.exp(-np.abs(np.subtract.outer(times, times)) / GUST_TIME)
        turned = np.outer(bows, bows.conj())  # A moment has one or two cycles round the compass.
        alike = (turned + turned**2).real / 2
        # Waves add to each sample of the yaw rate, and so to the strides on both sides of it.
        starts, ends = np.eye(len(times), len(times) + 1), np.eye(len(times), len(times) + 1, 1)
        rocking = hull.yaw.inertia * (ends - starts) / seconds[:, None]
        rocking += hull.yaw.damping(_ROCKING, speed) * (ends + starts) / 2
        noise: Array = wind**2 * alike * (1 + gusts / 4) + _ROCKING**2 * rocking @ rocking.T
        return noise


def _misfit(seen: Any, due: Any, noise: Array, step: float, any_way: bool = False) -> Array:
    """For each column, the mean square that is left, in units of the noise.

    With `any_way`, what is due may be turned through any angle.
    """
    whiten = np.linalg.inv(np.linalg.cholesky(noise))
    series = np.broadcast_arrays(seen, due, _LATE * np.gradient(due, step, axis=0))
    white = whiten @ np.array(series)
    products = np.einsum("atc,btc->abc", white, white.conj())
    # What a delay would explain is taken out of the other two.
    late = products[2, :2]
    left = products[:2, :2] - late[:, None].conj() * late / (1 + products[2, 2])
    of_seen, of_due = left[0, 0].real, left[1, 1].real
    shared = abs(left[0, 1]) if any_way else left[0, 1].real
    scale = (shared / (of_due + 1e-12)).clip(_WEAKEST, _STRONGEST)
    misfit: Array = _CALM + (of_seen - 2 * scale * shared + scale**2 * of_due) / len(noise)
    return misfit
