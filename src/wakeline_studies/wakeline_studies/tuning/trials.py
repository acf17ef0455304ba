"""Short simulated runs, scaled to the vehicle, on which gains are judged."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import cos, hypot, inf, log, sin
from statistics import fmean
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wakeline_bringup.loop import Loop
from wakeline_bringup.scenario import Scenario
from wakeline_core.files import Source
from wakeline_core.parameters import Setting, Settings
from wakeline_core.signals import State
from wakeline_core.vehicle import Vehicle
from wakeline_following.registry import installed_methods
from wakeline_paths.formats.mission_file import read_mission_file
from wakeline_recorder.track import commands, slow_cross_track, thrusts
from wakeline_sim.options import SCALED

_COURSE = """
format_version: 1
speed: {speed}
heading: {heading}
sections:
  - line: {{length: {run}}}
  - arc: {{radius: {radius}, angle_deg: 100, direction: clockwise}}
  - arc: {{radius: {radius}, angle_deg: 100, direction: anticlockwise}}
  - line: {{length: {run_out}}}
"""
_FINEST = 0.002
"""Metres, or m/s. A smaller error earns nothing more."""


class Case(NamedTuple):
    """The first four are -1, 0 or 1: which way the true vehicle differs from its file."""

    mass: int
    drag: int
    thrust: int
    delay: int
    current: float | None = None
    """Its direction, in radians."""
    pace: float = 1.0
    offset: float = 0.0
    """Seconds of travel by which the start is off the path."""


SEARCH = (Case(0, 0, 0, 0, offset=3.0), Case(1, -1, -1, 1, 1.0), Case(-1, -1, 1, 1, 4.0))
"""The right model; the most sluggish and unstable hull; the liveliest."""
CHECK = (
    Case(0, 0, 0, 0),
    Case(0, 0, 0, 0, 2.0, pace=1.4),
    Case(0, 0, 0, 0, pace=0.6, offset=8.0),
    Case(1, -1, 1, 1, 3.0),
    Case(1, 1, -1, 1, 5.5),
    Case(-1, 1, 1, 1, 0.3),
    Case(-1, 1, -1, -1, 4.7),
    Case(1, -1, -1, 1, 3.6),
)
"""None of these is seen by the search. The first is the vehicle as filed, in still water."""


class Score(NamedTuple):
    error: float
    """RMS of the cross-track error once the start is over; infinite if the vehicle was lost."""
    cost: float


@dataclass(frozen=True)
class Trials:
    vehicle: Vehicle
    speed: float
    model_error: float
    settings: Settings

    def cost(self, methods: Sequence[str], gains: Settings) -> float:
        """The mean over the search's cases, or infinity as soon as one is lost."""
        costs = []
        for method in methods:
            for seed, case in enumerate(SEARCH):
                costs.append(self.run(method, gains, case, seed).cost)
                if costs[-1] == inf:
                    return inf
        return fmean(costs)

    def check(self, method: str, gains: Settings) -> list[Score]:
        return [self.run(method, gains, case, 100 + seed) for seed, case in enumerate(CHECK)]

    def run(self, method: str, gains: Settings, case: Case, seed: int) -> Score:
        vehicle = self.vehicle
        speed = min(case.pace * self.speed, vehicle.limits.speed)
        speed = speed if vehicle.can_pivot else max(speed, vehicle.steerage_speed)
        start = 5 * vehicle.settling_time
        radius = speed / min(0.4 * vehicle.limits.yaw_rate, 0.4 / vehicle.settling_time)
        radius = max(radius, 2 * vehicle.turning_radius)
        text = _COURSE.format(
            speed=max(speed, 0.01),
            heading="tangent+20" if installed_methods()[method].steers_sideways else "tangent",
            run=speed * start * (1.5 if case.offset else 1.0),
            radius=radius,
            run_out=speed * start,
        )
        mission = read_mission_file(Source("trial", text.encode()))
        settings = {**self.settings, **gains, **self._conditions(case, speed, seed)}
        scenario = Scenario.make(mission, vehicle, {**settings, "follower.method": method})

        # Stop short of the end, where slowing down would count as an error.
        loop, goal = Loop(scenario), scenario.route.length - speed * start / 2
        limit, status = 3 * scenario.route.duration() + 30, loop.tick()
        while status.progress < goal:
            if status.state != State.FOLLOWING or status.fallbacks or loop.time > limit:
                loop.fail_with_the_method()
                return Score(inf, inf)
            status = loop.tick()

        track = loop.track
        settled = track["t"] >= min(0.8 * start, track["t"][-1])
        cross = slow_cross_track(track)
        error = judged = _rms(cross[settled])
        if case.offset:  # A slow approach has its cost, but is no error of tracking.
            error, judged = _rms(cross[len(cross) * 2 // 3 :]), hypot(judged, 0.1 * _rms(cross))
        slack = _rms((np.hypot(track["surge"], track["sway"]) - track["planned_speed"])[settled])
        churn = sum(_rms(np.diff(force)) for force in thrusts(track)) or 1.0
        if vehicle.servos:  # Newtons and angles do not add up, but commands do.
            churn = sum(_rms(np.diff(command)) for command in commands(track))
        # Halving the cross-track error is worth ten times the thrust's churn.
        return Score(error, log(judged + _FINEST) + 0.2 * log(slack + _FINEST) + 0.3 * log(churn))

    def _conditions(self, case: Case, speed: float, seed: int) -> dict[str, Setting]:
        flow = 0.0 if case.current is None else 0.25 * self.speed
        return {
            **{f"sim.{n}_scale": 1 + self.model_error * getattr(case, n) for n in SCALED},
            "sim.current_east": flow * cos(case.current or 0.0),
            "sim.current_north": flow * sin(case.current or 0.0),
            "sim.start_north": min(case.offset * speed, 10.0),
            "sim.seed": seed,
        }


def _rms(values: NDArray[np.float64]) -> float:
    return float(np.sqrt(np.mean(values**2)))
