"""Random missions with random faults. WAKELINE_CAMPAIGN sets how many; docs/safety.md has more."""

import os
from math import cos, sin, tau
from random import Random

import numpy as np
import pytest

from wakeline_bringup.loop import OUT_OF_TIME, simulate
from wakeline_bringup.scenario import Scenario
from wakeline_core.files import built_in
from wakeline_core.signals import State
from wakeline_core.vehicle_file import load_vehicle
from wakeline_following.registry import suitable_methods
from wakeline_paths.formats.sketch import mission_from_waypoints
from wakeline_paths.geometry.fence import Zone
from wakeline_recorder.track import thrusts
from wakeline_sim.faults import KINDS, parse_faults

VEHICLES = [vehicle for vehicle in map(load_vehicle, built_in("vehicle")) if not vehicle.ideal]


def random_scenario(random):
    vehicle = random.choice(VEHICLES)
    points = [(0.0, 0.0)]
    for _ in range(random.randint(1, 4)):
        (east, north), angle, length = points[-1], random.uniform(0, tau), random.uniform(5, 25)
        points.append((east + length * cos(angle), north + length * sin(angle)))
    fence = [Zone(True, [(0.0, 0.0)], 15 + max(np.hypot(*zip(*points, strict=True))))]
    mission = mission_from_waypoints(points, fence=fence * random.randint(0, 1))
    faults = (
        f"{random.choice(list(KINDS))}@{random.uniform(0, 40):.1f}"
        + random.choice(["", *[f"+{random.uniform(0.1, 15):.1f}"] * 3])
        for _ in range(random.randint(1, 3))
    )
    methods = suitable_methods(vehicle)
    settings = {
        "follower.method": random.choice(methods),
        "mission.speed": random.uniform(0.3, 1.2),
        "sim.faults": ",".join(faults),
        "sim.seed": random.randrange(10**6),
        "sim.sensors": random.choice(["perfect", "rtk", "gnss"]),
        "sim.water_speed": random.random() < 0.5,
        "sim.start_heading_deg": random.uniform(0, 360),
        **{f"sim.start_{way}": random.uniform(-8, 8) for way in ("east", "north")},
        **{f"sim.current_{way}": random.uniform(-0.25, 0.25) for way in ("east", "north")},
        **{
            f"sim.{what}_scale": random.uniform(0.7, 1.3)
            for what in ("mass", "drag", "thrust", "delay")
        },
    }
    switches = [(random.uniform(0, 40), random.choice(methods))]
    return Scenario.make(mission, vehicle, settings, switches)


@pytest.mark.parametrize("seed", range(int(os.environ.get("WAKELINE_CAMPAIGN", "40"))))
def test_no_fault_gives_wild_thrust_or_thrust_without_navigation(seed):
    scenario = random_scenario(Random(seed))
    result = simulate(scenario)
    time, forces = result.track["t"], np.array(thrusts(result.track))
    for thruster, force in zip(scenario.vehicle.thrusters, forces, strict=True):
        assert -thruster.max_reverse_force <= force.min() <= force.max() <= thruster.max_force

    for kind, begin, end in parse_faults(scenario.settings["sim.faults"]):
        if kind in ("nav_loss", "nav_freeze", "nav_nan"):
            assert not forces[:, (begin + 1 <= time) & (time < end)].any(), f"{kind}@{begin}"
        if kind == "emergency_stop":
            assert not forces[:, begin <= time].any()

    assert result.summary["state"] in State.ENDED
    assert result.summary["reason"] not in ("", OUT_OF_TIME)
