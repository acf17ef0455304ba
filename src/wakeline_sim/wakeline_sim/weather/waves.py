"""A short-crested JONSWAP sea in deep water, and what it does to a small hull.

The surface is a sum of sine waves, η = Σ a cos φ, with φ = k·x - ωt + ε at the hull's slow position
x. A moving hull therefore meets each at its own encounter frequency, ω - k·v.

The water at the surface is displaced along each wave by -a sin φ. The hull takes a share of that,
and turns with its shear. This first-order motion adds to the slow motion, as in Fossen's handbook,
section 10.2; only the drift force acts through the equations of motion.
"""

from math import cos, sin, tau
from random import Random
from typing import NamedTuple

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
        frequency, direction, phase = components(sea, random)
        number = frequency**2 / GRAVITY
        k_east, k_north = number * np.cos(direction), number * np.sin(direction)
        amplitude = np.full(_COMPONENTS, sea.height / 4 * (2 / _COMPONENTS) ** 0.5)
        # Waves shorter than the hull cancel along it.
        moved = amplitude * response.motion * np.minimum(tau / number / hull.length, 1.0) ** 2
        turned = moved * response.yaw * number / 2
        motions = (
            1j * moved * np.cos(direction),
            1j * moved * np.sin(direction),
            -turned * np.sin(2 * direction),
            turned * np.cos(2 * direction),
        )
        # One product with exp(iφ) gives each motion, and its slopes east, north and in time.
        slopes = 1.0, 1j * k_east, 1j * k_north, -1j * frequency
        rows = [motion * slope for motion in motions for slope in slopes]
        sums = np.array([*rows, amplitude, -1j * amplitude])
        # Real arithmetic is quicker, and -sin φ is the cosine of a quarter turn more.
        self._sums = np.hstack([sums.real, sums.imag])
        phases = [np.array([k_east, k_north, -frequency, phase + more]).T for more in (0, tau / 4)]
        self._phases = np.vstack(phases)
        self._towards, self._hull = sea.towards, hull
        self._drift = response.reflection * WATER_DENSITY * GRAVITY / 2

    def effect(self, slow: Odometry, time: float) -> WaveEffect:
        east, north, heading, surge, sway, yaw_rate = slow
        waves = np.cos(self._phases.dot((east, north, time, 1.0)))
        x, x_e, x_n, x_t, y, y_e, y_n, y_t, *rest = self._sums.dot(waves).tolist()
        a, a_e, a_n, a_t, b, b_e, b_n, b_t, elevation, quadrature = rest
        c, s = cos(heading), sin(heading)
        v_e, v_n = c * surge - s * sway, s * surge + c * sway

        c2, s2 = c * c - s * s, 2 * s * c
        turned = heading + a * c2 + b * s2
        a_rate, b_rate = a_t + a_e * v_e + a_n * v_n, b_t + b_e * v_e + b_n * v_n
        yaw_rate += a_rate * c2 + b_rate * s2 + 2 * yaw_rate * (b * c2 - a * s2)
        v_e, v_n = v_e + x_t + x_e * v_e + x_n * v_n, v_n + y_t + y_e * v_e + y_n * v_n
        c, s = cos(turned), sin(turned)
        truth = Odometry(
            east + x, north + y, wrap(turned), c * v_e + s * v_n, c * v_n - s * v_e, yaw_rate
        )

        # The drift force goes as the square of the envelope, and so comes with the wave groups.
        ahead, port = cos(self._towards - heading), sin(self._towards - heading)
        width = self._hull.beam * abs(ahead) + self._hull.length * abs(port)
        force = self._drift * (elevation**2 + quadrature**2) * width
        return WaveEffect(truth, elevation, Load(force * ahead, force * port, 0.0))
