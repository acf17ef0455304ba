"""One seed makes one episode: a path, a boat that differs from its file, and the weather."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import cos, degrees, sin, tau
from random import Random
from typing import Any

from wakeline_bringup.scenario import Scenario
from wakeline_core.files import Source
from wakeline_core.geometry import to_compass
from wakeline_core.parameters import Setting
from wakeline_core.vehicle import Vehicle
from wakeline_following.registry import MethodType
from wakeline_paths.formats.mission_file import read_mission_file
from wakeline_paths.mission import Mission
from wakeline_sim.options import SCALED

_ASIDE, _ASKEW = 1.5, 0.5
"""Metres and radians by which a start may be off the path. From further, the follower would lay an
approach or turn on the spot, and not ask the method."""
_CURRENT = 0.3
"""The most, as a share of the planned speed."""


@dataclass(frozen=True)
class Episodes:
    vehicles: Sequence[Vehicle]
    weathers: Sequence[str]
    mission: str | None
    """None draws a path that lasts a little longer than `seconds`."""
    seconds: float
    model_error: float
    settings: Mapping[str, object]
    """They override what is drawn."""

    def scenario(self, seed: int, method: str | MethodType | None = None) -> Scenario:
        vehicle = Random(f"{seed} boat").choice(self.vehicles)
        random = Random(f"{seed} day")
        speed = random.uniform(0.3, 0.6) * vehicle.limits.speed
        flow, towards = random.uniform(0, _CURRENT * speed), random.uniform(0, tau)
        drawn: dict[str, Setting] = {
            "sim.seed": seed,
            "sim.current_east": flow * cos(towards),
            "sim.current_north": flow * sin(towards),
        }
        if not vehicle.ideal:
            error, drawn["sim.weather"] = self.model_error, random.choice(self.weathers)
            drawn |= {f"sim.{what}_scale": 1 + random.uniform(-error, error) for what in SCALED}
        if self.mission is None:
            drawn["sim.start_north"] = random.uniform(-_ASIDE, _ASIDE)
            drawn["sim.start_heading_deg"] = to_compass(random.uniform(-_ASKEW, _ASKEW))
        mission = self.mission or _path(Random(f"{seed} path"), vehicle, speed, self.seconds)
        return Scenario.make(mission, vehicle, {**drawn, **self.settings}, method=method)


def _path(random: Random, vehicle: Vehicle, speed: float, seconds: float) -> Mission:
    """Lines and arcs that set off eastwards, with no turn that the boat must slow down for."""
    tightest = max(speed / (0.6 * vehicle.limits.yaw_rate), 2 * vehicle.turning_radius, 3 * speed)
    sections: list[dict[str, Any]] = []
    left = speed * (seconds + 10)
    while left > 0:
        length = speed * random.uniform(4, 15)
        if sections and random.random() < 0.7:
            radius, way = tightest * random.uniform(1, 3), random.choice(("", "anti"))
            turn = {"angle_deg": degrees(length / radius), "direction": f"{way}clockwise"}
            sections.append({"arc": {"radius": radius, **turn}})
        else:
            sections.append({"line": {"length": length}})
        left -= length
    text = json.dumps({"format_version": 2, "speed": speed, "sections": sections})
    return read_mission_file(Source("episode.yaml", text.encode()))
