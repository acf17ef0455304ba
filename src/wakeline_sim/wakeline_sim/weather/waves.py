"""A short-crested JONSWAP sea in deep water, and what it does to a small hull.

The surface is a sum of sine waves, η = Σ a cos φ, with φ = k·x - ωt + ε at the hull's slow position
x. A moving hull therefore meets each at its own encounter frequency, ω - k·v.

The water at the surface is displaced along each wave by -a sin φ. The hull takes a share of that,
and turns with its shear. This first-order motion adds to the slow motion, as in Fossen's handbook,
section 10.2; only the drift force acts through the equations of motion.
"""

from functools import cache
from math import tau
from random import Random
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wakeline_core.geometry import wrap
from wakeline_core.signals import Odometry
from wakeline_core.windage import Windage
from wakeline_sim.plant import Load

GRAVITY = 9.81
WATER_DENSITY = 1025.0

_COMPONENTS = 48
_Array = NDArray[np.float64]


class SeaState(NamedTuple):
    height: float
    """Significant: four times the standard deviation of the surface."""
    period: float
    """At the spectrum's peak."""
    towards: float
    spread: float
    """Directions are uniform over so many radians to each side."""


class Response(NamedTuple):
    """How a hull answers waves, in shares."""

    motion: float
    """Of the water's displacement, in waves longer than the hull."""
    yaw: float
    """Of the turn that a thin rod would make with that motion."""
    reflection: float
    """Of the drift force on a wall as wide as the hull."""


class WaveEffect(NamedTuple):
    truth: Odometry
    """Slow and first-order motion together."""
    elevation: float
    drift: Load


def components(sea: SeaState, random: Random) -> tuple[_Array, _Array, _Array]:
    """Frequency, direction and phase of waves of equal energy, so uneven that they never repeat."""
    ratio = np.linspace(0.5, 3.0, 1000)  # In peak frequencies: 99% of the energy.
    width = np.where(ratio <= 1, 0.07, 0.09)
    peak = 3.3 ** np.exp(-((ratio - 1) ** 2) / (2 * width**2))  # JONSWAP's usual peakedness.
    energy = np.cumsum(ratio**-5 * np.exp(-1.25 * ratio**-4) * peak)

    def shares() -> list[float]:
        return [(i + random.random()) / _COMPONENTS for i in range(_COMPONENTS)]

    frequency = np.interp(shares(), energy / energy[-1], ratio) * tau / sea.period
    across = np.array(random.sample(shares(), _COMPONENTS))
    phase = np.array([random.uniform(0, tau) for _ in range(_COMPONENTS)])
    return frequency, sea.towards + sea.spread * (2 * across - 1), phase


class Waves:
    def __init__(self, sea: SeaState, hull: Windage, response: Response, random: Random) -> None:
        from wakeline_core.symbolic import Buffered

        frequency, direction, phase = components(sea, random)
        number, amplitude = frequency**2 / GRAVITY, sea.height / 4 * (2 / _COMPONENTS) ** 0.5
        # Waves shorter than the hull cancel along it.
        moved = amplitude * response.motion * np.minimum(tau / number / hull.length, 1.0) ** 2
        table = number, np.cos(direction), np.sin(direction), frequency, phase, moved
        drift = response.reflection * WATER_DENSITY * GRAVITY / 2
        figures = amplitude, sea.towards, response.yaw, drift, hull.beam, hull.length
        self._effect = Buffered(_effect(), np.concatenate(table), np.array(figures))

    def effect(self, slow: Odometry, time: float) -> WaveEffect:
        east, north, heading, surge, sway, rate, *rest = self._effect.at([*slow, time])
        elevation, ahead, port = rest
        truth = Odometry(east, north, wrap(heading), surge, sway, rate)
        return WaveEffect(truth, elevation, Load(ahead, port, 0.0))


@cache
def _effect() -> Any:
    """From the slow motion and the time, to the whole motion, the elevation and the drift force."""
    import casadi as ca

    from wakeline_core.symbolic import function_of

    def turned(angle: ca.SX, vector: ca.SX) -> Any:
        return ca.blockcat([[angle.cos(), -angle.sin()], [angle.sin(), angle.cos()]]) @ vector

    def effect(given: ca.SX, table: ca.SX, figures: ca.SX) -> list[ca.SX]:
        east, north, heading, _, _, yaw_rate, time = ca.vertsplit(given)
        number, to_east, to_north, frequency, phase, moved = ca.vertsplit(table, _COMPONENTS)
        amplitude, towards, yaw, drift, beam, length = ca.vertsplit(figures)
        phi = number * (to_east * east + to_north * north) - frequency * time + phase
        rise, fall = ca.cos(phi), ca.sin(phi)
        c, s = heading.cos(), heading.sin()
        shear = number * (c * to_east + s * to_north) * (s * to_east - c * to_north)
        pose = ca.vertcat(
            east - ca.dot(moved * fall, to_east),
            north - ca.dot(moved * fall, to_north),
            heading + yaw * ca.dot(moved * rise, shear),
        )
        slow_rates = ca.vertcat(turned(heading, given[3:5]), yaw_rate, 1)
        rates = ca.jtimes(pose, ca.vertcat(east, north, heading, time), slow_rates)

        # The drift force goes as the square of the envelope, and so comes with the wave groups.
        elevation, quadrature = amplitude * ca.sum1(rise), amplitude * ca.sum1(fall)
        ahead, port = ca.cos(towards - heading), ca.sin(towards - heading)
        force = drift * (elevation**2 + quadrature**2) * (beam * abs(ahead) + length * abs(port))
        motion = ca.vertcat(pose, turned(-pose[2], rates[:2]), rates[2])
        return [ca.vertcat(motion, elevation, force * ahead, force * port)]

    return function_of(effect, 7, 6 * _COMPONENTS, 6)
