"""The motion to and fro in waves, as white noise through s² / (s² + 2ζωs + ω²)².

A single oscillator, as in Fossen's handbook, has power down to zero frequency, and so takes slow
motion for waves. This has none there, like the sea, and falls off much like it above the peak.
"""

from collections import deque

import numpy as np

from wakeline_core.linear import Array, exponential
from wakeline_navigation.filter import states as s

_DAMPING = 0.3
"""ζ. Half of the power lies within a fifth of ω, about as in a JONSWAP sea."""
_YAW_FREQUENCY = 1.2
"""The hull yaws with the waves' slope, which favours the shorter ones."""
_FREQUENCIES = np.geomspace(1.0, 6.0, 16)
"""rad/s. A slower motion cannot be told from that of gusts, and is steered against."""
_PACE = 0.7
"""The share of the way to each newly found peak that is gone."""
_SPAN = 12.0
"""Seconds of velocities in which the peak is sought. It moves with each turn."""


def _rates(frequency: float) -> Array:
    a, b = 2 * _DAMPING * frequency, frequency**2
    rates = np.eye(4, k=1)
    rates[3] = -b * b, -2 * a * b, -(a * a + 2 * b), -2 * a
    return rates


class Waves:
    def __init__(self) -> None:
        self.frequency = s.FIRST_WAVE_FREQUENCY
        """As the hull meets them, rad/s."""
        self._heard: deque[tuple[float, complex]] = deque(maxlen=2000)
        self._transitions: dict[int, list[float]] = {}

    @property
    def drives(self) -> tuple[float, float]:
        """The densities of white noise that give unit variance: to a position, to the heading."""
        drive = 32 * (_DAMPING * self.frequency) ** 3
        return drive, drive * _YAW_FREQUENCY**3

    def transition(self, dt: float) -> list[float]:
        """The matrices that move a position's states on by `dt`, and the heading's, row by row."""
        milliseconds = round(1e3 * dt)
        if milliseconds not in self._transitions:
            rates = (_rates(share * self.frequency) for share in (1.0, _YAW_FREQUENCY))
            blocks = [exponential(each * milliseconds / 1e3) for each in rates]
            self._transitions[milliseconds] = np.ravel(blocks).tolist()
        return self._transitions[milliseconds]

    def hear(self, time: float, velocity: complex) -> None:
        """Take in the part of a measured velocity that the slow motion does not explain."""
        self._heard.append((time, velocity))

    def find_frequency(self) -> None:
        """Move towards the peak of the periodogram.

        The waves' own states would not do: they swing at whatever frequency they are given.
        """
        heard = self._heard
        while heard and heard[0][0] < heard[-1][0] - _SPAN:
            heard.popleft()
        if len(heard) < 8 or heard[-1][0] - heard[0][0] < _SPAN / 3:
            return
        times, velocities = (np.array(column) for column in zip(*heard, strict=True))
        interval = (times[-1] - times[0]) / (len(times) - 1)
        window = np.sin(np.pi * (np.arange(len(times)) + 0.5) / len(times))
        velocities = (velocities - velocities.mean()) * window
        tried = _FREQUENCIES[np.pi / interval > _FREQUENCIES]
        phases, parts = np.outer(tried, times), velocities.view(float).reshape(-1, 2)
        power = (np.cos(phases).dot(parts) ** 2 + np.sin(phases).dot(parts) ** 2).sum(axis=1)
        if total := np.sum(power**2):
            peak = float(np.exp(power**2 @ np.log(tried) / total))
            self.frequency += _PACE * (peak - self.frequency)
            self._transitions.clear()
