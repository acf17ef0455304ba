"""One seed makes one day: a boat, its water and weather, a job, and what goes wrong."""

from cmath import phase, rect
from dataclasses import replace
from math import degrees, pi, tau
from random import Random
from typing import Any, NamedTuple

from wakeline_core.errors import InputError, unknown
from wakeline_core.geometry import to_compass
from wakeline_core.parameters import Setting
from wakeline_core.vehicle import Vehicle
from wakeline_core.vehicle_file import load_vehicle
from wakeline_core.windage import windage_of
from wakeline_following.registry import suitable_methods
from wakeline_sim.options import SCALED, SimOptions
from wakeline_sim.weather.presets import NAMES as WEATHERS
from wakeline_studies.campaign import physics, troubles
from wakeline_studies.campaign.boats import true_setting
from wakeline_studies.judging import Case

FLEET = ("blueboat", "catamaran", "medusa", "medusa_vector", "otter", "rudder_boat", "wamv")
PLANTS = ("builtin", "outside", "standin")
_PILOTED = ("blueboat", "catamaran", "rudder_boat")
"""The boats that the stand-in's gains suit."""
_SPARE = 0.3
"""m/s of its top speed that a day's current leaves a sound boat. A fault may bring more."""


class Site(NamedTuple):
    """The launch is at the origin."""

    mission: dict[str, Any]
    places: list[complex]
    """Some that the boat will pass."""


def random_case(
    seed: int, faulty: bool = True, weather: str = "", boat: str = "", plant: str = ""
) -> Case:
    """What is not named is drawn. Unless `faulty`, the boat is sound, and alone, and left alone."""
    if weather and weather not in WEATHERS:
        raise InputError(f"--weather: {unknown('weather', weather, WEATHERS)}")
    random = Random(f"{seed} day")
    drawn = random.choices(PLANTS, (6, 3, 1) if faulty else (1, 1, 0))[0]
    plant = plant or ("builtin" if drawn == "standin" and boat not in ("", *_PILOTED) else drawn)
    vehicle = load_vehicle(name := boat or random.choice(_PILOTED if plant == "standin" else FLEET))
    if vehicle.ideal:
        raise InputError(f"--vehicle: {vehicle.name} has no hull, so nothing can befall it")
    weather = weather or random.choices(WEATHERS, (2, 5, 3))[0]
    case = _afloat(Case("", name, {}, {}), vehicle, weather, plant, Random(f"{seed} boat"))
    sim = SimOptions.configured("sim", vehicle, case.settings)
    setting = true_setting(case, vehicle, sim)
    top = physics.top_speed(setting, physics.push(setting))
    water, current = _water(Random(f"{seed} water"), weather, max(top - _SPARE, 0.0))
    speed = min(random.uniform(0.3, 0.6) * vehicle.limits.speed, max(top - abs(current), 0.3))
    # A boat that is launched into a stream is carried some way before it has way on.
    room = 8 + 2 * vehicle.turning_radius + windage_of(vehicle).length + 6 * abs(current)
    site = (_lake if random.random() < 0.5 else _route)(Random(f"{seed} site"), room, speed)
    settings, switches = {**case.settings, **water}, []
    if plant != "standin" and random.random() < 0.2:
        settings["follower.method"], other = random.choices(suitable_methods(vehicle), k=2)
        switches.append((round(random.uniform(0, 60), 1), other))
    recall = round(random.uniform(60, 120) if faulty else random.uniform(50, 90))
    particulars = {**case.particulars, "recall": recall}
    if plant == "standin":
        particulars["autopilot"] = {"WP_SPEED": max(speed, 1.0)}
    mission = {"format_version": 2, "speed": round(speed, 2), **site.mission}
    case = Case("", name, mission, settings, (), switches, [(0.5, "start")], particulars)
    if faulty:
        case = troubles.added(case, vehicle, Random(f"{seed} troubles"))
        case = troubles.with_ships(case, site.places, room, Random(f"{seed} ships"))
    words = vehicle.name, plant, weather, case.settings.get("sim.faults")
    return replace(case, name=f"seed {seed} ({' '.join(str(word) for word in words if word)})")


def _afloat(case: Case, vehicle: Vehicle, weather: str, plant: str, random: Random) -> Case:
    """With a hull that is up to 30% from its file, its sensors, and the wind."""
    wind_to, rtk = random.uniform(0, tau), random.random() < 0.7  # From north, clockwise.
    settings: dict[str, Setting] = {
        "follower.autostart": False,
        "sim.seed": random.randrange(10**6),
        "sim.start_east": 0.0,
        "sim.start_north": 0.0,
        "sim.start_heading_deg": round(random.uniform(0, 360)),
        **{f"sim.{what}_scale": round(random.uniform(0.7, 1.3), 2) for what in SCALED},
    }
    if plant == "outside":  # It has weather and sensors of its own.
        settings |= {"sim.sensors": "perfect", "sim.water_speed": False}
        outside = {"weather": weather, "wind_to": round(wind_to, 2), "wander": 0.0 if rtk else 1.0}
        return replace(case, settings=settings, particulars={"outside": outside})
    settings |= {
        "sim.weather": weather,
        "sim.weather_from_deg": round(degrees(wind_to) + 180) % 360,
        "sim.sensors": "rtk" if rtk else "gnss",
        "sim.water_speed": random.random() < 0.25,
    }
    return replace(case, settings=settings)


def _water(random: Random, weather: str, most: float) -> tuple[dict[str, Setting], complex]:
    """Two days in five are on a river, where the crew points the boat roughly upstream."""
    river, usual = random.random() < 0.4, {"ordinary": 0.2, "rough": 0.4}
    speed = random.uniform(0.5, 1.2) if river else usual.get(weather, random.uniform(0, 0.3))
    current = rect(min(speed, most), random.uniform(0, tau))
    settings: dict[str, Setting] = {
        "sim.current_east": round(current.real, 3),
        "sim.current_north": round(current.imag, 3),
    }
    if river:
        settings["sim.start_heading_deg"] = round(
            to_compass(phase(-current) + random.gauss(0, 0.5))
        )
        settings["sim.river_width"] = random.choice((0, round(random.uniform(80, 200))))
    return settings, current


def _lake(random: Random, room: float, speed: float) -> Site:
    """A survey whose shore is its fence, at the default margin. Some have an island."""
    size, corners, turned = (
        room + random.uniform(8, 16),
        random.randint(4, 9),
        random.uniform(0, tau),
    )
    shore = [
        rect(size * random.uniform(1.0, 1.4), turned + tau * (i + random.uniform(0, 0.3)) / corners)
        for i in range(corners)
    ]
    survey: dict[str, Any] = {"polygon": _pairs(shore), "keep_in": True}
    survey["spacing"] = round(random.uniform(5, 12), 1)
    if random.random() < 0.3:
        far = max(shore, key=abs)
        middle = far / abs(far) * (room + 3)
        survey["holes"] = [_pairs([middle + rect(2.5, turned + i * pi / 2) for i in range(4)])]
    return Site({"sections": [{"survey": survey}]}, [0.7 * corner for corner in shore])


def _route(random: Random, room: float, speed: float) -> Site:
    """Waypoints, a minute or so of them. Most have a fence round them."""
    places, legs = [0j], random.randint(1, 4)
    for _ in range(legs):
        length = max(speed * random.uniform(40, 80) / legs, 8.0)
        places.append(places[-1] + rect(length, random.uniform(0, tau)))
    mission: dict[str, Any] = {"waypoints": _pairs(places)}
    if random.random() < 0.7:
        easts, norths = [at.real for at in places], [at.imag for at in places]
        low = complex(min(easts), min(norths)) - (1 + 1j) * room
        high = complex(max(easts), max(norths)) + (1 + 1j) * room
        box = [low, complex(high.real, low.imag), high, complex(low.real, high.imag)]
        mission["fence"] = [{"keep_in": {"polygon": _pairs(box)}}]
    return Site(mission, places[1:])


def _pairs(places: list[complex]) -> list[list[float]]:
    return [[round(place.real, 2), round(place.imag, 2)] for place in places]
