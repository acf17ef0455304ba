"""What all the vehicles of a simulation share: the clock, the weather and the ships."""

from wakeline_core.traffic import Sighting
from wakeline_sim.options import PERIOD, SimOptions
from wakeline_sim.traffic.fleet import traffic_of
from wakeline_sim.weather.exposure import wind_of


class Environment:
    """Current and waves follow from `options`, the place and the time. Gusts have a state."""

    def __init__(self, options: SimOptions) -> None:
        self.options, self.wind, self.traffic = options, wind_of(options), traffic_of(options)
        self.ticks, self.time = -1, 0.0
        self.sightings: list[Sighting] = []
        """The ships' reports that arrive at this tick."""
        self.advance()

    def advance(self) -> None:
        self.ticks += 1
        self.time = self.ticks / round(1 / PERIOD)
        if self.wind:
            self.wind.advance(PERIOD)
        if self.traffic:
            self.sightings = self.traffic.reports(self.time)
