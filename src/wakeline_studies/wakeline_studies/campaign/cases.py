"""One seed makes one case: a vehicle, a mission, what goes wrong, and what the operator does."""

from cmath import rect
from collections.abc import Sequence
from dataclasses import replace
from math import tau
from random import Random
from typing import Any

from wakeline_core.geometry import to_compass
from wakeline_core.parameters import Setting
from wakeline_core.vehicle import Vehicle
from wakeline_core.vehicle_file import load_vehicle
from wakeline_following.registry import suitable_methods
from wakeline_sim.faults import KINDS, can_befall
from wakeline_sim.options import SCALED
from wakeline_studies.judging import Case

COMMANDS = (
    *("pause", "resume", "resume", "start", "stop", "home", "load", "drive"),
    *("emergency_stop", "clear_emergency_stop"),
)
_FLEET = ("catamaran", "medusa", "medusa_vector", "otter")
"""Unless a boat is named. The list is fixed, so that a seed keeps its case."""
HAND_TIME = 3.0
"""Seconds for which one `drive` holds the stick."""


def random_case(seed: int, faulty: bool, weather: str = "calm", boat: str = "") -> Case:
    """Without faults there are no commands either, and the sensors and currents are harder."""
    case = _plain_case(seed, faulty, weather, boat)
    if faulty:  # With a draw of their own, so that a seed keeps its plain case.
        case = _complicated(case, Random(f"{seed} complications"))
    words = case.vehicle, case.settings["follower.method"], case.settings.get("sim.faults")
    return replace(case, name=f"seed {seed} ({' '.join(str(word) for word in words if word)})")


def corners(case: Case) -> list[tuple[float, float]]:
    """The start and the waypoints."""
    east, north = (float(case.settings.get(f"sim.start_{axis}", 0)) for axis in ("east", "north"))
    return [(east, north), *case.mission["waypoints"]]


def _plain_case(seed: int, faulty: bool, weather: str, boat: str) -> Case:
    random = Random(f"{seed} {faulty}")
    vehicle = load_vehicle(name := random.choice([boat] if boat else _FLEET))
    top, methods = vehicle.limits.speed, suitable_methods(vehicle)
    places = [0j]
    for _ in range(random.randint(1, 4)):
        places.append(places[-1] + rect(random.uniform(5, 25), random.uniform(0, tau)))
    points = [(place.real, place.imag) for place in places]
    mission: dict[str, Any] = {"format_version": 2, "waypoints": points}
    if random.random() < 0.5:
        mission["fence"] = [{"keep_in": {"centre": [0, 0], "radius": max(map(abs, places)) + 15}}]
    current = rect(random.uniform(0, top / (4 if faulty else 2)), random.uniform(0, tau))
    start = random.uniform(-8, 8), random.uniform(-8, 8)
    settings: dict[str, Setting] = {
        "follower.method": random.choice(methods),
        "follower.autostart": False,
        "mission.speed": random.uniform(0.3, 1.2),
        "sim.weather": weather,
        "sim.seed": random.randrange(10**6),
        "sim.sensors": random.choice(["perfect", "rtk", "gnss"]) if faulty else "gnss",
        "sim.water_speed": random.random() < 0.5,
        "sim.start_east": start[0],
        "sim.start_north": start[1],
        "sim.start_heading_deg": random.uniform(0, 360),
        "sim.current_east": current.real,
        "sim.current_north": current.imag,
    }
    for what in SCALED:
        settings[f"sim.{what}_scale"] = random.uniform(0.7, 1.3)
    commands = [(0.1, "start")]
    if faulty:
        settings["sim.faults"] = ",".join(
            _fault(random, vehicle) for _ in range(random.randint(1, 3))
        )
        for _ in range(random.randint(0, 4)):
            commands.append((round(random.uniform(1, 80), 1), random.choice(COMMANDS)))
    switches = [(random.uniform(0, 40), random.choice(methods))]
    return Case("", name, mission, settings, switches=switches, commands=sorted(commands))


def _complicated(case: Case, random: Random) -> Case:
    """With reasons to go home, and with what could make a boat forget them."""
    settings, commands = dict(case.settings), list(case.commands)
    if random.random() < 0.6:
        settings["sim.battery_endurance"] = random.uniform(100, 600)
        settings["sim.battery_charge"] = random.uniform(0.252, 0.3)
    for cause in ("heartbeat", "outage", "fence"):
        if random.random() < 0.25:
            settings[f"failsafe.{cause}_action"] = "home"
    if random.random() < 0.25:
        lasting = random.choice(["", f"+{random.uniform(5, 45):.1f}"])
        full = f"disk_full@{random.uniform(1, 50):.1f}{lasting}"
        settings["sim.faults"] = f"{settings['sim.faults']},{full}"
    if random.random() < 0.3:
        begin = round(random.uniform(1, 60), 1)
        commands += [(begin + HAND_TIME * n, "drive") for n in range(random.randint(2, 10))]
    for name in ("overrule", "kill"):
        if random.random() < 0.3:
            commands.append((round(random.uniform(1, 80), 1), name))
    moored = _moored(case, random) if random.random() < 0.3 else ()
    return replace(case, settings=settings, commands=sorted(commands), ships=moored)


def _moored(case: Case, random: Random) -> Sequence[Sequence[float]]:
    """A ship beside the launch, and a buoy by a waypoint unless that is near the launch."""
    start, side = complex(*corners(case)[0]), random.uniform(0, tau)
    length = random.uniform(8, 30)
    ship = start + rect(random.uniform(5, 12) + length / 8, side)
    buoy = complex(*random.choice(corners(case)[1:])) + rect(random.uniform(0, 8), -side)
    rows = [(ship.real, ship.imag, to_compass(side + tau / 4), 0.0, length, length / 4)]
    return rows + [(buoy.real, buoy.imag, 0.0, 0.0, 1.0, 1.0)] * (abs(buoy - start) > 6)


def _fault(random: Random, vehicle: Vehicle) -> str:
    kinds = [kind for kind in KINDS if can_befall(kind, vehicle) and kind != "disk_full"]
    kind = random.choice(kinds)
    top_speed, last = vehicle.limits.speed, min(len(vehicle.thrusters) - 1, 1)
    sizes = {
        "nav_jump": random.uniform(4, 20),
        "compass_wrong": random.choice([-1, 1]) * random.uniform(90, 180),
        "thruster_fouled": random.randint(0, last),
        "thruster_reversed": random.randint(0, last),
        "head_current": random.uniform(0.2, 1.1) * top_speed,
        "cross_current": random.uniform(0.2, 2.0) * top_speed,
        "battery_low": random.uniform(0.03, 0.24),
    }
    size = f"={sizes[kind]:.3g}" if kind in sizes else ""
    lasting = random.choice(
        ["", f"+{random.uniform(0.1, 15):.1f}", f"+{random.uniform(5, 45):.1f}"]
    )
    return f"{kind}{size}@{random.uniform(0, 50):.1f}{lasting}"
