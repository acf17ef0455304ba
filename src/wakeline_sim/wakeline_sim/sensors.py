"""Simulated navigation sensors."""

from math import exp, sqrt
from random import Random
from typing import NamedTuple

from wakeline_core.geometry import wrap
from wakeline_core.signals import Odometry, WaterVelocity


class Noise(NamedTuple):
    """Standard deviations, in SI units."""

    position: float = 0.0
    heading: float = 0.0
    yaw_rate: float = 0.0
    ground_velocity: float = 0.0
    water_velocity: float = 0.0
    wander: float = 0.0
    """Of a further error in position, which changes over `wander_time`."""
    wander_time: float = 60.0


SENSORS = {
    "perfect": Noise(),
    "rtk": Noise(0.03, 0.01, 0.005, 0.02, 0.01),
    "gnss": Noise(0.03, 0.01, 0.005, 0.05, 0.01, wander=0.5),
}


class Sensors:
    def __init__(self, noise: Noise, seed: int) -> None:
        self.noise, self._gauss = noise, Random(seed).gauss
        self._wander = self._gauss(0, noise.wander), self._gauss(0, noise.wander)

    def measure(
        self, truth: Odometry, water: WaterVelocity, dt: float
    ) -> tuple[Odometry, WaterVelocity]:
        noise, gauss = self.noise, self._gauss
        east, north = self._wander
        if noise.wander:
            keep = exp(-dt / noise.wander_time)
            fresh = noise.wander * sqrt(1 - keep * keep)
            self._wander = east, north = gauss(keep * east, fresh), gauss(keep * north, fresh)
        sample = Odometry(
            gauss(truth.east + east, noise.position),
            gauss(truth.north + north, noise.position),
            wrap(gauss(truth.heading, noise.heading)),
            gauss(truth.surge, noise.ground_velocity),
            gauss(truth.sway, noise.ground_velocity),
            gauss(truth.yaw_rate, noise.yaw_rate),
        )
        water = WaterVelocity(
            gauss(water.surge, noise.water_velocity), gauss(water.sway, noise.water_velocity)
        )
        return sample, water
