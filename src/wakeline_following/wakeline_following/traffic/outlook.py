"""Where the boat would go if there were no traffic, and what avoidance needs of a behaviour."""

from math import inf
from typing import NamedTuple, Protocol

import numpy as np

from wakeline_core.signals import VehicleState
from wakeline_following.behaviours.behaviour import Behaviour
from wakeline_following.traffic.hazards import Array
from wakeline_paths.geometry.shapes import Point
from wakeline_paths.planning.way import WayPlanner


class Outlook(NamedTuple):
    """Samples of the way ahead. A station is a single one."""

    times: Array
    places: Array
    directions: Array
    """Unit vectors; zero where the boat is to stop."""
    progress: Array
    """Along the route. It counts on past the end of a lap, and back along an approach."""
    stays: float = 0.0
    """Seconds for which the boat is then taken to lie at the last sample."""
    surveying: bool = False


class Errand(Behaviour, Protocol):
    """A behaviour that avoidance can take over from, and hand back to."""

    @property
    def cruise(self) -> float:
        """Its usual speed; zero if it keeps station."""

    @property
    def surveying(self) -> bool:
        """Whether what it leaves out of its route is a loss."""

    def outlook(self, step: float, count: int) -> Outlook:
        """At most `count` samples, `step` metres apart."""

    def pass_by(self, state: VehicleState, most: float, dt: float) -> None:
        """Keep its progress abreast of the boat, up to `most`, while another steers."""

    def take_up(self, progress: float, beyond: float = 0.0) -> None:
        """Steer again, from that progress and as much of `beyond` as its leg has left."""

    def keep_to(self, planner: WayPlanner | None) -> None:
        """Keep station inside this fence, which has hulls in it; or inside its own again."""


def at_station(place: Point) -> Outlook:
    return Outlook(np.zeros(1), np.array([complex(*place)]), np.zeros(1, complex), np.zeros(1), inf)
