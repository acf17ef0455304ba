"""The figures of docs/results.md that no `wakeline` command gives. Run this file to print them."""

from itertools import product

import numpy as np

from following import current
from outside_boat import DELAYS, HARD_DAYS, day, from_the_lawnmower
from wakeline_bringup.loop import Loop, simulate
from wakeline_bringup.scenario import Scenario
from wakeline_core.signals import State
from wakeline_core.vehicle_file import load_vehicle
from wakeline_following.registry import suitable_methods

CASES = [("catamaran", 1.0), ("otter", 1.0), ("medusa", 1.0), ("otter", 1.5)]
PLANTS = ("built-in", "independent")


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


def on_a_hard_day(name, plant, vehicle, seed):
    """The slow error at 1 m/s after the first 20 s, and every state that the follower was in."""
    if plant == "independent":
        error, _, _, states = day(vehicle, 1.0, seed, DELAYS, day=HARD_DAYS[name])
        return error, states
    settings = {"sim.weather": "rough", "mission.speed": 1.0, "sim.seed": seed, **DELAYS}
    if name == "river":
        settings |= {"sim.weather": "ordinary", **current(90 - 60 * seed, HARD_DAYS[name].current)}
    track = simulate(Scenario.make("lawnmower", vehicle, settings)).track
    errors = from_the_lawnmower(track["slow_east"], track["slow_north"])[200:]
    return np.sqrt(np.mean(errors**2)), set(track["state"].tolist())


if __name__ == "__main__":
    for case, settings in [*((case, DELAYS) for case in CASES), (CASES[0], {})]:
        days = np.array([day(*case, seed, settings)[:3] for seed in range(6)])
        error, activity, _ = days.mean(axis=0)
        print(*case, settings, f"{error:.3f} m, {activity:.2f}/s, at most {days[:, 2].max():.3f}")
    for case in product(HARD_DAYS, PLANTS, ("catamaran", "otter")):
        errors = [on_a_hard_day(*case, seed)[0] for seed in range(6)]
        print(*case, f"{np.mean(errors):.3f} m, at most {max(errors):.3f}")
    for method in suitable_methods(load_vehicle("otter")):
        errors = [[without_rtk(method, rate, seed) for seed in range(6)] for rate in (5, 1)]
        print(method, "without RTK at 5 and 1 Hz", np.mean(errors, axis=1).round(3).tolist())
