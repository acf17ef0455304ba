"""Random missions that are longer than their battery."""

from cmath import rect
from math import cos, degrees, exp, log, sin, tau
from random import Random
from typing import Any

from wakeline_core.parameters import Setting
from wakeline_core.vehicle_file import load_vehicle
from wakeline_studies.harbours.cases import VEHICLES
from wakeline_studies.judging import Case
from wakeline_studies.outside_boat import DAYS

SHAPES = ("line", "dog-leg", "lanes", "headland")
LASTS = 1200.0
"""Seconds for which a full battery drives the mission in calm water. A real one lasts for hours,
which leaves more time to learn and makes a turn cheaper, but takes as much longer to simulate."""


def random_case(seed: int, lasts: float = LASTS, blind: bool = False) -> Case:
    """Any four seeds in a row have the built-in plant and the outside one, in both weathers.

    A `blind` boat's estimator and supervisor do not know its thrust, as behind an autopilot.
    """
    random, outside = Random(f"{seed} homecoming"), bool(seed % 2)
    vehicle = random.choice(("catamaran", "otter", "medusa") if outside else VEHICLES)
    weather = "rough" if seed % 4 >= 2 else "ordinary"
    wind_to, current_to = random.uniform(0, tau), random.uniform(0, tau)  # From north, clockwise.
    shape = random.choice(SHAPES)
    speed = random.uniform(0.3, 0.6) * load_vehicle(vehicle).limits.speed
    charge = random.uniform(0.4, 0.7) if random.random() < 0.25 else 1.0
    settings: dict[str, Setting] = {"sim.seed": seed, "sim.drag_scale": random.uniform(0.8, 1.25)}
    particulars: dict[str, Any] = {"charge": charge, "lasts": lasts, "blind": blind}
    if outside:
        settings |= {"sim.sensors": "perfect", "sim.water_speed": False}
        particulars["outside"] = {
            "weather": weather,
            "bearings": (wind_to, current_to),
            "hotel_load": exp(random.uniform(log(0.02), log(0.15))),
            "exponent": random.uniform(1.25, 1.75),
        }
    else:
        settings |= {
            "sim.weather": weather,
            "sim.weather_from_deg": (degrees(wind_to) + 180) % 360,
            "sim.current_east": DAYS[weather].current * sin(current_to),
            "sim.current_north": DAYS[weather].current * cos(current_to),
        }
    mission = _mission(shape, speed, speed * lasts, Random(f"{seed} way").uniform(0, tau))
    return Case(f"seed {seed}, {vehicle}", vehicle, mission, settings, particulars=particulars)


def _mission(shape: str, speed: float, reach: float, direction: float) -> dict[str, Any]:
    """It leads ever further from the launch, and far beyond the `reach` of a full battery."""
    shapes: dict[str, list[complex]] = {
        "line": [0, 30],
        "dog-leg": [0, 0.15, 0.15 + 0.15j, 20 + 20j],
        "lanes": [0.04 * (i // 2) + 0.08j * ((i + 1) // 2 % 2) for i in range(300)],
        "headland": [0, 0.12j, 0.1 + 0.12j, 0.1 - 30j],
    }

    def placed(points: list[complex]) -> list[list[float]]:
        places = (point * reach * rect(1.0, direction) for point in points)
        return [[round(at.real, 2), round(at.imag, 2)] for at in places]

    mission = {"format_version": 2, "speed": speed, "waypoints": placed(shapes[shape])}
    if shape == "headland":
        land = [0.04 + 0.08j, 0.06 + 0.08j, 0.06 - 40j, 0.04 - 40j]
        mission["fence"] = [{"keep_out": {"polygon": placed(land)}}]
    return mission
