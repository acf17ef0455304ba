"""Runs one encounter as `wakeline sim --traffic` would, and hands the true tracks to the judge."""

from wakeline_bringup.loop import simulate
from wakeline_core.parameters import Settings
from wakeline_core.vehicle_file import load_vehicle
from wakeline_following.traffic.options import AvoidanceOptions
from wakeline_studies.encounters import judge
from wakeline_studies.encounters.cases import ROUTE, Encounter
from wakeline_studies.judging import Case, Verdict


def case_of(
    encounter: Encounter, vehicle: str = "otter", speed: float = 1.5, given: Settings | None = None
) -> Case:
    """In metres, by the distance that the boat is to keep."""
    settings = {"sim.seed": encounter.seed, **(given or {})}
    distance = AvoidanceOptions.configured("avoidance", load_vehicle(vehicle), settings).distance
    ships = [
        (s.place.real * distance, s.place.imag * distance, s.course_deg, abs(s.velocity) * speed)
        for s in encounter.ships
    ]
    mission = {
        "format_version": 1,
        "speed": speed,
        "start": {"east": 0, "north": 0, "course_deg": 0},
        "sections": [{"line": {"to": [0, ROUTE * distance]}}],
    }
    return Case(encounter.name, vehicle, mission, settings, ships)


def verdict(case: Case) -> Verdict:
    with case.scenario() as scenario:
        track = simulate(scenario).track
    boat = judge.Track(track["t"], track["east"], track["north"])
    ships, length = [judge.Ship(*row) for row in case.ships], scenario.route.length
    found = judge.judge(boat, ships, length, case.mission["speed"], length / ROUTE)
    figures = {"closest, in distances": found.closest, "duration, over the plan": found.duration}
    return Verdict(found.findings, figures, [found.situation or "several ships"])
