"""Random missions that are longer than their battery."""

import json
from cmath import rect
from math import exp, log, tau
from random import Random
from typing import Any, NamedTuple

from wakeline_core.files import Source
from wakeline_core.vehicle import Vehicle
from wakeline_core.vehicle_file import load_vehicle
from wakeline_studies.outside_boat import SIZES

VEHICLES = ("otter", "catamaran", "blueboat", "rudder_boat", "wamv")
"""On the built-in plant. The other takes those in `SIZES`."""
SHAPES = ("line", "dog-leg", "lanes", "headland")
LASTS = 1200.0
"""Seconds for which a full battery drives the mission in calm water. A real one lasts for hours,
which leaves more time to learn and makes a turn cheaper, but takes as much longer to simulate."""


class Case(NamedTuple):
    seed: int
    vehicle: str
    outside: bool
    """Whether it runs on the plant and the battery that are not the built-in ones."""
    weather: str
    wind_to: float
    current_to: float
    """Compass directions, in radians."""
    shape: str
    speed: float
    """As a share of the vehicle's limit."""
    charge: float
    """At the start."""
    drag_scale: float
    hotel_load: float
    """Of the other battery, over its power at the speed limit."""
    exponent: float
    """Of the force, in that battery's power."""
    lasts: float = LASTS
    blind: bool = False
    """Whether the thrust is kept from estimator and supervisor, as it is behind an autopilot."""


def random_case(seed: int) -> Case:
    """Any four seeds in a row have both plants, each in both weathers."""
    random, outside = Random(f"{seed} homecoming"), bool(seed % 2)
    return Case(
        seed,
        random.choice(tuple(SIZES) if outside else VEHICLES),
        outside,
        "rough" if seed % 4 >= 2 else "ordinary",
        random.uniform(0, tau),
        random.uniform(0, tau),
        random.choice(SHAPES),
        random.uniform(0.3, 0.6),
        random.uniform(0.4, 0.7) if random.random() < 0.25 else 1.0,
        random.uniform(0.8, 1.25),
        exp(random.uniform(log(0.02), log(0.15))),
        random.uniform(1.25, 1.75),
    )


def vehicle_of(case: Case) -> Vehicle:
    return load_vehicle(case.vehicle)


def mission_of(case: Case) -> Source:
    """It leads ever further from the launch, and for much further than any battery could."""
    speed = case.speed * vehicle_of(case).limits.speed
    reach, bearing = speed * case.lasts, rect(1.0, Random(f"{case.seed} way").uniform(0, tau))
    shapes: dict[str, list[complex]] = {
        "line": [0, 30],
        "dog-leg": [0, 0.15, 0.15 + 0.15j, 20 + 20j],
        "lanes": [0.04 * (i // 2) + 0.08j * ((i + 1) // 2 % 2) for i in range(300)],
        "headland": [0, 0.12j, 0.1 + 0.12j, 0.1 - 30j],
    }

    def placed(points: list[complex]) -> list[list[float]]:
        return [
            [round(at.real, 2), round(at.imag, 2)] for at in (p * reach * bearing for p in points)
        ]

    mission: dict[str, Any] = {
        "format_version": 2,
        "speed": speed,
        "waypoints": placed(shapes[case.shape]),
    }
    if case.shape == "headland":
        land = [0.04 + 0.08j, 0.06 + 0.08j, 0.06 - 40j, 0.04 - 40j]
        mission["fence"] = [{"keep_out": {"polygon": placed(land)}}]
    return Source("homecoming.yaml", json.dumps(mission).encode())
