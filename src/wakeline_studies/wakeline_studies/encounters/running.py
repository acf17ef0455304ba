"""Runs one encounter as `wakeline sim --traffic` would, and hands the true tracks to the judge."""

from collections.abc import Mapping
from typing import NamedTuple

from wakeline_bringup.loop import Result, simulate
from wakeline_bringup.scenario import Scenario
from wakeline_core.files import Source
from wakeline_core.parameters import Setting
from wakeline_core.vehicle_file import load_vehicle
from wakeline_following.traffic.options import AvoidanceOptions
from wakeline_paths.formats.mission_file import read_mission_file
from wakeline_studies.encounters import judge
from wakeline_studies.encounters.cases import ROUTE, Encounter
from wakeline_studies.ships import table_of

_MISSION = """\
format_version: 1
speed: {speed}
start: {{east: 0, north: 0, course_deg: 0}}
sections:
  - line: {{to: [0, {length}]}}
"""


class Job(NamedTuple):
    encounter: Encounter
    vehicle: str = "otter"
    speed: float = 1.5
    settings: tuple[tuple[str, Setting], ...] = ()


def run(job: Job) -> tuple[Result, list[judge.Ship], float]:
    """Also gives the ships in metres, and the distance."""
    settings: Mapping[str, Setting] = {"sim.seed": job.encounter.seed, **dict(job.settings)}
    vehicle = load_vehicle(job.vehicle)
    distance = AvoidanceOptions.configured("avoidance", vehicle, settings).distance
    ships = [
        judge.Ship(
            ship.place.real * distance,
            ship.place.imag * distance,
            ship.course_deg,
            abs(ship.velocity) * job.speed,
        )
        for ship in job.encounter.ships
    ]
    text = _MISSION.format(speed=job.speed, length=ROUTE * distance)
    mission = read_mission_file(Source("encounter.yaml", text.encode()))
    with table_of(ships) as file:
        scenario = Scenario.make(mission, vehicle, {**settings, "sim.traffic": file})
        return simulate(scenario), ships, distance


def verdict(job: Job) -> judge.Verdict:
    result, ships, distance = run(job)
    boat = judge.Track(*(result.track[name] for name in ("t", "east", "north")))
    return judge.judge(boat, ships, ROUTE * distance, job.speed, distance)
