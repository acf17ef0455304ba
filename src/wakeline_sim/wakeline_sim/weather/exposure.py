"""Wind and waves together, as one hull meets them."""

from math import radians
from random import Random

from wakeline_core.conditions import Conditions
from wakeline_core.signals import Odometry
from wakeline_core.vehicle import Vehicle
from wakeline_core.windage import windage_of
from wakeline_sim.options import SimOptions
from wakeline_sim.plant import Load, PlantError
from wakeline_sim.weather.waves import Response, SeaState, Waves
from wakeline_sim.weather.wind import Wind, wind_load

_NO_LOAD = Load()


def wind_of(options: SimOptions) -> Wind | None:
    if not options.wind_speed:
        return None
    random = Random(f"{options.seed} wind")
    return Wind(options.wind_speed, options.downwind, options.gusts, options.gust_time, random)


class Exposure:
    """Each has random numbers of its own, so that changing one leaves the rest as they were.

    The same options give every hull the same sea.
    """

    def __init__(self, vehicle: Vehicle, options: SimOptions, wind: Wind | None) -> None:
        self._windage, self._hull = windage_of(vehicle), vehicle.hull
        self._wind, self._waves = wind, None
        if options.wave_height:
            towards = options.downwind - radians(options.wave_veer_deg)
            spread = radians(options.wave_spread_deg)
            sea = SeaState(options.wave_height, options.wave_period, towards, spread)
            response = Response(options.wave_motion, options.wave_yaw, options.wave_drift)
            self._waves = Waves(sea, self._windage, response, Random(f"{options.seed} waves"))
        self._load = _NO_LOAD

    def load(self) -> Load:
        """On the hull, as it last met the weather."""
        (surge, sway, yaw), hull = self._load, self._hull
        at_the_ends = abs(yaw) / hull.yaw.inertia * self._windage.length / 2
        most = max(abs(surge) / hull.surge.inertia, abs(sway) / hull.sway.inertia, at_the_ends)
        if most > 20:  # A load is held for a whole period, so more would make the motion diverge.
            raise PlantError(
                f"the weather would throw the hull about at {most:,.0f} m/s², which cannot be "
                "simulated; lower sim.wind_speed or sim.wave_height, or check the vehicle's windage"
            )
        return self._load

    def meet(
        self, slow: Odometry, current: tuple[float, float], time: float
    ) -> tuple[Odometry, Conditions]:
        """The hull's whole motion, given its slow one."""
        truth, elevation, load, wind = slow, 0.0, _NO_LOAD, (0.0, 0.0)
        if self._waves:
            truth, elevation, load = self._waves.effect(slow, time)
        if self._wind:
            wind = self._wind.velocity
            surge, sway, yaw = wind_load(self._windage, wind, slow)
            load = Load(surge + load.surge, sway + load.sway, yaw)
        self._load = load
        return truth, Conditions(slow.east, slow.north, *current, *wind, elevation, *load)
