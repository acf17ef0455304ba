"""The lawnmower on an ordinary day, on the boat that shares no code with Wakeline's simulator."""

from typing import NamedTuple

import numpy as np

from wakeline_bringup.loop import simulate
from wakeline_bringup.scenario import Scenario
from wakeline_studies.outside_boat import DAYS, OutsideBoat

DELAYS = {"navigation.position_delay": 0.2, "navigation.heading_delay": 0.1}
"""What a user who knows the sensors would set."""
HARD_DAYS = {"rough": DAYS["rough"], "river": DAYS["ordinary"]._replace(current=0.9)}


def from_the_lawnmower(east, north):
    """Distance from its three lanes and two half circles."""
    lanes = [
        np.hypot(east - np.clip(east, west, far), north - lane)
        for west, far, lane in ((-5, 30, 0), (10, 30, -20), (10, 45, -40))
    ]
    first = np.where(east >= 30, abs(np.hypot(east - 30, north + 10) - 10), np.inf)
    second = np.where(east <= 10, abs(np.hypot(east - 10, north + 30) - 10), np.inf)
    return np.min([*lanes, first, second], axis=0)


class Day(NamedTuple):
    error: float
    """RMS distance of the slow motion from the path, after the first 20 s."""
    activity: float
    """RMS rate of change of the commands, a second, over the same time."""
    pace: float
    """The duration over the planned one."""
    states: set
    """Every state that the follower was in."""


def day(vehicle, speed, seed, settings=(), **plant):
    """The lawnmower. Seeds 0 to 5 bring the weather from all round."""
    given = {"sim.sensors": "perfect", "sim.water_speed": False, "mission.speed": speed}
    scenario, boats = Scenario.make("lawnmower", vehicle, {**given, **dict(settings)}), []

    def make_plant(vehicle, options):
        boats.append(OutsideBoat(vehicle, options, seed, **plant))
        return boats[0]

    result = simulate(scenario, make_plant=make_plant)
    time, east, north = np.array(boats[0].track).T
    errors = from_the_lawnmower(east, north)[time >= 20]
    rates = np.diff(boats[0].commands, axis=0)[time[1:] >= 20] / 0.1
    pace = time[-1] / scenario.route.duration()
    error, activity = (float(np.sqrt(np.mean(each**2))) for each in (errors, rates))
    return Day(error, activity, float(pace), set(result.track["state"].tolist()))
