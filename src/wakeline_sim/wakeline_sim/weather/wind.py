"""A gusting wind, and its load on a hull (Fossen's handbook, section 10.1)."""

from math import cos, exp, hypot, sin, sqrt
from random import Random

from wakeline_core.geometry import into_frame
from wakeline_core.signals import Odometry
from wakeline_core.windage import AIR_DENSITY, Windage
from wakeline_sim.plant import Load


class Wind:
    """Its speed is a first-order Gauss-Markov process; `gusts` is the deviation over the mean."""

    def __init__(
        self, speed: float, downwind: float, gusts: float, gust_time: float, random: Random
    ) -> None:
        self._east, self._north = speed * cos(downwind), speed * sin(downwind)
        self._gusts, self._gust_time, self._gauss = gusts, gust_time, random.gauss
        self._gust = self._gauss(0.0, gusts)

    @property
    def velocity(self) -> tuple[float, float]:
        share = max(1 + self._gust, 0.0)
        return share * self._east, share * self._north

    def advance(self, dt: float) -> None:
        keep = exp(-dt / self._gust_time)
        self._gust = self._gauss(keep * self._gust, self._gusts * sqrt(1 - keep * keep))


def wind_load(windage: Windage, wind: tuple[float, float], hull: Odometry) -> Load:
    """Of the apparent wind. The moment turns the hull's windward end away, towards beam-on."""
    ahead, port = into_frame(hull.heading, *wind)
    ahead, port = ahead - hull.surge, port - hull.sway
    flux = AIR_DENSITY / 2 * hypot(ahead, port)
    return Load(
        flux * windage.front_drag * windage.front_area * ahead,
        flux * windage.side_drag * windage.side_area * port,
        -AIR_DENSITY * windage.yaw_moment * windage.side_area * windage.length * ahead * port,
    )
