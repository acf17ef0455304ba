"""What a day brings beside its weather: faults, a battery, commands, restarts and other ships."""

from cmath import rect
from dataclasses import replace
from math import tau
from random import Random

from wakeline_core.geometry import to_compass
from wakeline_core.vehicle import Vehicle
from wakeline_sim.faults import KINDS, can_befall
from wakeline_studies.campaign.operator import HAND_TIME
from wakeline_studies.judging import Case

_UNDONE_BY = {
    "pause": ["resume"],
    "home": ["resume"],
    "stop": ["start"],
    "emergency_stop": ["clear_emergency_stop", "resume"],
    "kill": ["resume"],
    "drive": ["resume"],
    "load": [],
    "overrule": [],
}
_EVENTS = ("take_over", "disarm", "reboot", "link_loss", "bad_ekf", "stale_position")
"""What befalls the stand-in, in place of faults."""
_HOPELESS = (
    *("nav_loss", "nav_freeze", "nav_nan", "gnss_loss", "aground", "emergency_stop"),
    *("head_current", "cross_current"),
)
"""Kinds that seldom last, as a day on which one does says little about getting home."""


def added(case: Case, vehicle: Vehicle, random: Random) -> Case:
    settings, recall = dict(case.settings), case.particulars["recall"]
    piloted = "autopilot" in case.particulars
    if random.random() < 0.5:
        settings["sim.battery_endurance"] = round(random.uniform(150, 600))
        settings["sim.battery_charge"] = round(random.uniform(0.26, 0.5), 3)
    for cause in ("heartbeat", "outage", "fence"):
        if random.random() < 0.15:
            settings[f"failsafe.{cause}_action"] = "home"
    if not piloted and (count := random.choices(range(4), (2, 8, 6, 3))[0]):
        settings["sim.faults"] = ",".join(_fault(random, vehicle, recall) for _ in range(count))
    names = [name for name in _UNDONE_BY if not (piloted and name == "kill")]
    plan = random.choices(names, k=random.randint(0, 2))
    plan += random.choices(_EVENTS, k=random.randint(0, 2)) if piloted else []
    random.shuffle(plan)
    commands, time = list(case.commands), 1.0
    for name in plan:
        time += random.uniform(1, 0.8 * recall / len(plan))
        presses = random.randint(1, 4) if name == "drive" else 1
        commands += [(time + HAND_TIME * press, name) for press in range(presses)]
        time += HAND_TIME * (presses - 1) + random.uniform(4, 12)
        if name in _EVENTS:
            commands += [(time, f"end_of_{name}"), (time := time + 3, "resume")]
        elif random.random() < 0.8:
            commands += [(time, undoing) for undoing in _UNDONE_BY[name]]
    return replace(case, settings=settings, commands=[(round(t, 1), n) for t, n in commands])


def _fault(random: Random, vehicle: Vehicle, recall: float) -> str:
    """Some come on the way home."""
    kind = random.choice([kind for kind in KINDS if can_befall(kind, vehicle)])
    top_speed, last = vehicle.limits.speed, len(vehicle.thrusters) - 1
    sizes = {
        "nav_jump": random.uniform(4, 20),
        "rtk_float": random.uniform(0.5, 3.5),
        "multipath": random.uniform(1, 3),
        "compass_wrong": random.choice([-1, 1]) * random.uniform(60, 180),
        "compass_swing": random.uniform(30, 90),
        "thruster_fouled": random.randint(0, last),
        "thruster_reversed": random.randint(0, last),
        "steering_jammed": random.uniform(-1, 1) ** 3,  # A servo is mostly near amidships.
        "head_current": random.uniform(0.2, 1.1) * top_speed,
        "cross_current": random.uniform(0.2, 1.1) * top_speed,
        "battery_low": random.uniform(0.03, 0.24),
    }
    size = f"={round(sizes[kind], 2)}" if kind in sizes else ""
    lasts = random.random() < (0.1 if kind in _HOPELESS else 0.5)
    seconds = "" if lasts else f"+{random.uniform(0.5, random.choice((15, 60))):.1f}"
    return f"{kind}{size}@{random.uniform(1, recall):.1f}{seconds}"


def with_ships(case: Case, places: list[complex], room: float, random: Random) -> Case:
    """Moored near the places and passing over them, but leaving `room` at the launch."""
    ships = []
    for _ in range(random.choice((0, 0, 1, 3))):
        length = random.choice((1.0, random.uniform(5, 16)))
        place = random.choice(places) + rect(random.uniform(0, 10), random.uniform(0, tau))
        if abs(place) > room + length / 2:
            ships.append(_ship(place, random.uniform(0, tau), 0.0, length))
    # AIS would leave a moored ship unknown for the first seconds.
    reports = "ais" if not ships and random.random() < 0.5 else "steady"
    for _ in range(random.choice((0, 0, 1, 2))):
        course, speed, due = random.uniform(0, tau), random.uniform(1, 3), random.uniform(50, 130)
        place = random.choice([0j, *places]) - rect(speed * due, course)
        if abs(place) > 40 * speed:
            ships.append(_ship(place, course, speed, random.uniform(5, 25)))
    return replace(case, ships=ships, settings={**case.settings, "sim.traffic_reports": reports})


def _ship(place: complex, course: float, speed: float, length: float) -> list[float]:
    figures = place.real, place.imag, to_compass(course), speed, length, max(length / 4, 1.0)
    return [round(figure, 2) for figure in figures]
