"""Surveys of a lake against the corners of its shore, for `bench missions`."""

import json
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from math import log, tau
from multiprocessing import get_context
from typing import Any

import numpy as np

from wakeline_core.errors import InputError
from wakeline_core.files import Source
from wakeline_core.terminal import print_table
from wakeline_core.vehicle_file import load_vehicle
from wakeline_following.supervisor.waters import Waters
from wakeline_paths.loading import read_mission
from wakeline_paths.planning.planner import plan
from wakeline_paths.route import Route
from wakeline_paths.survey import MOST_SURVEY_CORNERS

_SOME, _MANY = 2_000, 20_000
_VEHICLES = ("otter", "rudder_boat")
_SWITCH_INTERVAL = 2e-4
"""That of the nodes' process."""


def measure() -> dict[str, Any]:
    """Call it before anything that takes much memory, since a child inherits its parent's peak."""

    def alone(*work: Any) -> Any:
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:  # For a heap of its own.
            return pool.submit(*work).result()

    costs = {name: [alone(_cost, name, each) for each in (_SOME, _MANY)] for name in _VEHICLES}
    too_large, began = lake(MOST_SURVEY_CORNERS + 1), time.process_time()
    try:
        read_mission(too_large)
    except InputError:
        return {
            "costs": costs,
            "refusal_s": time.process_time() - began,
            "tick_wait_ms": alone(_tick_wait),
        }
    raise RuntimeError("a survey past the limit was not refused")


def show(result: dict[str, Any]) -> None:
    allowed = _MANY * log(_MANY) / (_SOME * log(_SOME))
    growth = f"growth ({allowed:.1f} is n log n)"
    print_table(
        ("Survey of a lake", f"{_SOME:,} corners", f"{_MANY:,} corners", growth),
        (
            (
                f"{name}, {unit}",
                f"{a[key]:.2f}",
                f"{b[key]:.2f}",
                f"{b[key] / max(a[key], 0.1):.1f}",
            )
            for name, (a, b) in result["costs"].items()
            for key, unit in (("seconds", "s"), ("megabytes", "MB"))
        ),
    )
    print(f"\nRefusing {MOST_SURVEY_CORNERS + 1:,} corners: {result['refusal_s']:.2f} s")
    print(
        f"While {_MANY:,} corners are planned, a tick waits for at most "
        f"{result['tick_wait_ms']:.0f} ms of processor time"
    )


def lake(corners: int, size: float = 400.0) -> Source:
    """A shore that is rough at every scale, as real ones are, with eight islands and a fence."""
    random = np.random.default_rng(0)

    def ring(centre: complex, radius: float, count: int) -> list[list[float]]:
        waves = np.arange(2, count // 2)
        phases = np.random.default_rng(random.integers(2**32)).uniform(0, tau, len(waves))
        spectrum = np.append([0, 0], 0.25 * waves**-1.5 * np.exp(1j * phases))
        radii = radius * (1 + np.fft.irfft(spectrum, count) * count / 2)
        points = centre + radii * np.exp(1j * tau * np.arange(count) / count)
        return np.column_stack([points.real, points.imag]).round(3).tolist()  # type: ignore[no-any-return]

    each = corners // 40
    centres = size * np.linspace(0.2, 0.55, 8) * np.exp(2.4j * np.arange(8))
    holes = [ring(centre, size / 20, each) for centre in centres]
    survey = {"polygon": ring(0, size, corners - 8 * each), "holes": holes, "keep_in": True}
    mission = {
        "format_version": 2,
        "speed": 1.2,
        "sections": [{"survey": survey | {"spacing": 10}}],
    }
    return Source("lake.yaml", json.dumps(mission).encode())


def _planned(source: Source, vehicle: str) -> Route:
    return plan(read_mission(source), load_vehicle(vehicle))


def _cost(vehicle: str, corners: int) -> dict[str, float]:
    """Of reading and planning. A small lake goes first, so that imports do not count."""
    _planned(lake(400, 60.0), vehicle)
    source = lake(corners)
    memory, began = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
    _planned(source, vehicle)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return {"seconds": time.process_time() - began, "megabytes": (peak - memory) / 1e3}


def _tick_wait() -> float:
    """The most milliseconds of work that a planning thread does while another waits to run."""
    source, vehicle, longest = lake(_MANY), _VEHICLES[1], 0.0

    def load() -> None:
        Waters(load_vehicle(vehicle), (), 3.0).prepare(_planned(source, vehicle).fence)

    _planned(lake(400, 60.0), vehicle)
    usual = sys.getswitchinterval()
    sys.setswitchinterval(_SWITCH_INTERVAL)
    with ThreadPoolExecutor(1) as pool:
        work = pool.submit(load)
        while not work.done():
            began = time.process_time()
            time.sleep(0.002)
            longest = max(longest, time.process_time() - began)
    sys.setswitchinterval(usual)
    work.result()
    return 1e3 * longest
