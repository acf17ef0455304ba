"""The figures of docs/results.md that no `wakeline` command gives. Run this file to print them."""

import numpy as np

from outside_boat import DELAYS, day, from_the_lawnmower
from wakeline_bringup.loop import Loop
from wakeline_bringup.scenario import Scenario
from wakeline_core.signals import State
from wakeline_core.vehicle_file import load_vehicle
from wakeline_following.registry import suitable_methods

CASES = [("catamaran", 1.0), ("otter", 1.0), ("medusa", 1.0), ("otter", 1.5)]


def without_rtk(method, rate, seed):
    """The otter's RMS distance from the path as the receiver's wander shifts it, and as it is."""
    settings = {"sim.weather": "ordinary", "sim.sensors": "gnss", "sim.fix_rate": rate, **DELAYS}
    settings |= {"mission.speed": 1.0, "follower.method": method, "sim.seed": seed}
    loop, wander = Loop(Scenario.make("lawnmower", "otter", settings)), []
    while loop.follower.status.state not in State.ENDED:
        wander.append(loop.simulator.sensors._wander)
        loop.tick()
    track = loop.track
    assert set(track["state"]) == {"following", "done"}
    true = np.array([track["slow_east"], track["slow_north"]])
    places = true + np.transpose(wander), true
    return [np.sqrt(np.mean(from_the_lawnmower(*each)[200:] ** 2)) for each in places]


if __name__ == "__main__":
    for case, settings in [*((case, DELAYS) for case in CASES), (CASES[0], {})]:
        days = np.array([day(*case, seed, settings)[:3] for seed in range(6)])
        error, activity, _ = days.mean(axis=0)
        print(*case, settings, f"{error:.3f} m, {activity:.2f}/s, at most {days[:, 2].max():.3f}")
    for method in suitable_methods(load_vehicle("otter")):
        errors = [[without_rtk(method, rate, seed) for seed in range(6)] for rate in (5, 1)]
        print(method, "without RTK at 5 and 1 Hz", np.mean(errors, axis=1).round(3).tolist())
