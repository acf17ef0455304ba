"""Takes a boat out of one harbour, and perhaps home again; then asks the judge."""

from math import radians

import numpy as np

from wakeline_bringup.loop import Loop
from wakeline_core.signals import State
from wakeline_core.windage import windage_of
from wakeline_studies.harbours import judge
from wakeline_studies.judging import Case, Verdict

_LONGEST = 700.0
"""Seconds for the way out. The way home gets half of that."""


def run(case: Case) -> Loop:
    with case.scenario() as scenario:
        loop = Loop(scenario)
    while loop.tick().state not in State.ENDED and loop.time < _LONGEST:
        pass
    if case.particulars["returns"] and loop.follower.status.state == State.DONE:
        loop.follower.home()
        called = loop.time
        while loop.tick().state == State.HOMING and loop.time < called + _LONGEST / 2:
            pass
    loop.run_for(60)  # It must also lie there without touching.
    return loop


def verdict(case: Case) -> Verdict:
    loop = run(case)
    rows, vehicle, goal = loop.track, loop.scenario.vehicle, complex(*case.mission["waypoints"][-1])
    track = judge.Track(rows["east"] + 1j * rows["north"], np.radians(90 - rows["heading_deg"]))
    ships = [
        judge.Moored(complex(east, north), radians(90 - course), length, beam)
        for east, north, course, _, length, beam in case.ships
    ]
    zones = case.mission.get("fence", ())
    fence = [complex(*corner) for zone in zones for corner in zone["keep_in"]["polygon"]]
    length, beam, *_ = windage_of(vehicle)
    gap, from_home = judge.least_gap(track, length, beam, ships), float(abs(track.places[-1]))
    way, out = judge.has_a_way(goal, beam, ships, fence), judge.reached(track, goal)
    called, said = case.particulars["returns"] and out, loop.follower.status.reason
    faults = {
        "contact": not gap,
        f"did not get out: {said}": way and not out,
        f"did not get home: {said}": way and called and vehicle.can_pivot and from_home > 5.0,
    }
    figures = {"gap between the hulls, m": gap} | ({"from home, m": from_home} if called else {})
    findings = [words for words, found in faults.items() if found]
    return Verdict(findings, figures, ["had a way out"] if way else [])
