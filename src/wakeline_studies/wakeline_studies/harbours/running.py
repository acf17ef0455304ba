"""Takes a boat out of one harbour and, in every other, home again; then asks the judge."""

import json
from collections.abc import Mapping
from random import Random
from typing import NamedTuple

import numpy as np

from wakeline_bringup.loop import Loop
from wakeline_bringup.scenario import Scenario
from wakeline_core.files import Source
from wakeline_core.geometry import to_compass
from wakeline_core.parameters import Setting
from wakeline_core.signals import State
from wakeline_core.vehicle_file import load_vehicle
from wakeline_core.windage import windage_of
from wakeline_paths.loading import read_mission
from wakeline_studies.harbours import judge
from wakeline_studies.harbours.cases import KINDS, Harbour, Launch, random_harbour
from wakeline_studies.ships import table_of

VEHICLES = ("otter", "catamaran", "blueboat", "rudder_boat", "wamv")
_LONGEST, _LYING = 700.0, 60.0
"""Seconds for each way, and for which the boat is watched as it lies at the end."""


class Job(NamedTuple):
    seed: int
    vehicle: str = ""
    """Empty takes each of `VEHICLES` in turn."""
    settings: tuple[tuple[str, Setting], ...] = ()

    @property
    def boat(self) -> str:
        return self.vehicle or VEHICLES[self.seed % len(VEHICLES)]

    @property
    def kind(self) -> str:
        return KINDS[self.seed % len(KINDS)]

    @property
    def returns(self) -> bool:
        return self.seed % 2 == 1


class Verdict(NamedTuple):
    findings: list[str]
    gap: float
    """The least between the hulls."""
    had_a_way: bool
    from_home: float | None
    """At the end, of a boat that was called home."""


def prepared(job: Job) -> tuple[Loop, Harbour]:
    vehicle = load_vehicle(job.boat)
    launch = Launch(windage_of(vehicle).beam, vehicle.turning_radius)
    harbour = random_harbour(job.kind, job.seed, launch)
    waypoints, fence = ([[at.real, at.imag] for at in each] for each in harbour[2:])
    mission = {"format_version": 2, "speed": 1.2, "waypoints": [[0, 0], *waypoints]}
    mission |= {"fence": [{"keep_in": {"polygon": fence}}]} if fence else {}
    settings: Mapping[str, Setting] = {
        "sim.seed": job.seed,
        "sim.weather": "ordinary",
        "sim.weather_from_deg": Random(f"weather {job.seed}").uniform(0.0, 360.0),
        "sim.start_heading_deg": to_compass(harbour.heading),
        **dict(job.settings),
    }
    plan = read_mission(Source("harbour.yaml", json.dumps(mission).encode()))
    ships = ((at.real, at.imag, to_compass(bow), 0, *size) for at, bow, *size in harbour.ships)
    with table_of(ships) as file:
        return Loop(Scenario.make(plan, vehicle, {**settings, "sim.traffic": file})), harbour


def run(job: Job) -> tuple[Loop, Harbour]:
    loop, harbour = prepared(job)
    while loop.tick().state not in State.ENDED and loop.time < _LONGEST:
        pass
    if job.returns and loop.follower.status.state == State.DONE:
        loop.follower.home()
        called = loop.time
        while loop.tick().state == State.HOMING and loop.time < called + _LONGEST / 2:
            pass
    loop.run_for(_LYING)
    return loop, harbour


def judged(job: Job, loop: Loop, harbour: Harbour) -> Verdict:
    rows, vehicle, goal = loop.track, loop.follower.vehicle, harbour.waypoints[-1]
    track = judge.Track(rows["east"] + 1j * rows["north"], np.radians(90 - rows["heading_deg"]))
    length, beam, *_ = windage_of(vehicle)
    gap = judge.least_gap(track, length, beam, harbour.ships)
    way, out = judge.has_a_way(goal, beam, harbour.ships, harbour.fence), judge.reached(track, goal)
    from_home = float(abs(track.places[-1])) if job.returns and out else None
    said = loop.follower.status.reason
    faults = {
        "contact": not gap,
        f"did not get out: {said}": way and not out,
        f"did not get home: {said}": way and vehicle.can_pivot and (from_home or 0.0) > 5.0,
    }
    return Verdict([words for words, found in faults.items() if found], gap, way, from_home)


def verdict(job: Job) -> Verdict:
    return judged(job, *run(job))
