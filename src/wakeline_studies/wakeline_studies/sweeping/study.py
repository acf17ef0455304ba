"""Which runs a sweep is made of. Each follows from its number alone, wherever it is run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache
from hashlib import sha256
from importlib import import_module
from inspect import getfile
from itertools import product
from math import cos, prod, sin, tau
from pathlib import Path
from random import Random
from typing import NamedTuple

import numpy as np

from wakeline_bringup.loop import simulate
from wakeline_bringup.scenario import Scenario
from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_core.parameters import Setting, Settings
from wakeline_core.signals import State
from wakeline_core.terminal import print_traceback
from wakeline_core.vehicle_file import read_vehicle
from wakeline_following.registry import find_method
from wakeline_paths.loading import read_mission
from wakeline_paths.planning.planner import Planning
from wakeline_recorder.track import command_rates, rms, slow_cross_track
from wakeline_sim.plant import PlantError

MOST_RUNS = 1_000_000
METHOD, SEED = "follower.method", "sim.seed"

_STAGES = ("core", "paths", "following", "current", "control", "sim")


class Outcome(NamedTuple):
    """The errors are the true ones, and None where the run gave none."""

    completed: bool
    cross_track_rms_m: float | None = None
    cross_track_max_m: float | None = None
    mean_thrust_n: float | None = None
    duration_s: float | None = None
    fallbacks: int = 0
    reason: str = ""
    slow_cross_track_rms_m: float | None = None
    activity_per_s: float | None = None


@dataclass(frozen=True)
class Study:
    """Every point of the grid meets the same random draws, so that points compare fairly."""

    mission: Source
    vehicle: Source
    settings: Settings
    grid: Mapping[str, Sequence[Setting]]
    draws: int = 1
    ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    current: tuple[float, float] | None = None
    """Least and most speed of a current from a random direction."""
    after: float = 0.0
    """Seconds at the start that are left out of the errors."""
    switches: Sequence[tuple[float, str]] = ()

    def __len__(self) -> int:
        return self.draws * prod(len(values) for values in self.grid.values())

    @cached_property
    def points(self) -> list[dict[str, Setting]]:
        return [dict(zip(self.grid, row, strict=True)) for row in product(*self.grid.values())]

    def varied(self, run: int) -> dict[str, Setting]:
        """What sets this run apart. More draws add runs, and leave the earlier ones as they are."""
        draw, point = divmod(run, len(self.points))
        seed = int(self.points[point].get(SEED, self.settings.get(SEED, 0))) + draw
        values = {**self.points[point], SEED: seed}
        for key, (low, high) in self.ranges.items():
            values[key] = _rounded(Random(f"{seed} {key}").uniform(low, high))
        if self.current:
            random = Random(f"{seed} current")
            angle, speed = random.uniform(0, tau), random.uniform(*self.current)
            values["sim.current_east"] = round(speed * cos(angle), 6)
            values["sim.current_north"] = round(speed * sin(angle), 6)
        return values

    def scenario(self, run: int) -> Scenario:
        vehicle, settings = _vehicle(self.vehicle), {**self.settings, **self.varied(run)}
        mission = read_mission(self.mission, Planning.configured("mission", vehicle, settings))
        return Scenario.make(mission, vehicle, settings, self.switches)

    @cached_property
    def fingerprint(self) -> str:
        """Of all that decides a run's outcome, the code included. Names of files do not."""
        methods = [str(name) for name in self.grid[METHOD]] + [name for _, name in self.switches]
        files = {getfile(find_method(name, _vehicle(self.vehicle))[1]) for name in methods}
        parts = (
            (self.mission.content, self.vehicle.content, sorted(self.settings.items())),
            (self.grid, self.ranges, self.current, self.after, self.switches),
            (_code(), sorted(Path(file).read_bytes() for file in files)),
        )
        return sha256(repr(parts).encode()).hexdigest()[:16]

    def __getstate__(self) -> dict[str, object]:
        """A worker must work out the fingerprint from its own code."""
        return {name: getattr(self, name) for name in self.__dataclass_fields__}


def perform(study: Study, run: int, fingerprint: str) -> Outcome:
    """One run, on whichever worker. A run that fails is a result, and does not end the sweep."""
    if study.fingerprint != fingerprint:
        raise InputError(
            "a worker has other Wakeline code than this command, so its results would differ; "
            "install the same version everywhere, and restart the workers"
        )
    try:
        result = simulate(study.scenario(run))
    except Exception as error:
        if not isinstance(error, InputError | PlantError):
            print_traceback(error)
        return Outcome(False, reason=f"{type(error).__name__}: {error}")
    track, summary = result.track, result.summary
    judged = (track["state"] == State.FOLLOWING) & (track["t"] >= study.after)
    errors = track["cross_track"][judged]
    return Outcome(
        summary["completed"],
        rms(errors),
        round(float(np.abs(errors).max()), 5) if errors.size else None,
        summary["mean_thrust_n"],
        summary["duration_s"],
        summary["fallbacks"],
        "" if summary["completed"] else summary["reason"],
        rms(slow_cross_track(track)[judged]),
        rms(command_rates(track, judged)),
    )


def _rounded(value: float) -> float:
    """Short enough to be copied from the table into `--set`, to repeat a run."""
    return float(f"{value:.6g}")


_vehicle = lru_cache(maxsize=4)(read_vehicle)


@cache
def _code() -> str:
    digest = sha256()
    for stage in _STAGES:
        folder = Path(getfile(import_module(f"wakeline_{stage}"))).parent
        for file in sorted(folder.rglob("*.py")):
            digest.update(file.read_bytes())
    return digest.hexdigest()
