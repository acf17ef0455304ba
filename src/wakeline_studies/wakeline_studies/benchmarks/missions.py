"""Time to load a mission, and to steer along it, against its waypoints or its shore's corners."""

import json
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from statistics import median
from time import process_time
from typing import Any

from wakeline_core.files import Source
from wakeline_core.signals import VehicleState
from wakeline_core.terminal import print_table
from wakeline_core.vehicle import Vehicle
from wakeline_core.vehicle_file import load_vehicle
from wakeline_following.behaviours.itinerary import Bookmark
from wakeline_following.follower import Follower
from wakeline_paths.loading import read_mission
from wakeline_paths.planning.planner import plan
from wakeline_paths.route import Route
from wakeline_studies.benchmarks import _surveys

_FEW, _SOME, _MANY = 10, 10_000, 100_000
_STEPS = 1_500

_Positions = list[tuple[float, float]]


def _rows(head: str, row: str, tail: str = "") -> Callable[[_Positions], str]:
    return lambda points: head + "".join(row.format(*p, i) for i, p in enumerate(points, 1)) + tail


def _plan(points: _Positions) -> str:
    items = [{"command": 16, "frame": 3, "params": [0, 0, 0, None, *p, 0]} for p in points]
    return json.dumps({"fileType": "Plan", "mission": {"items": items}})


def _medusa(points: _Positions) -> str:
    metres = [f"{1e5 * lon:.2f} {1e5 * lat:.2f}" for lat, lon in points]
    return "3\n0 0\n" + "".join(f"LINE {a} {b} 0.5\n" for a, b in pairwise(metres))


_WRITERS: dict[str, Callable[[_Positions], str]] = {
    "yaml": _rows("format_version: 1\nwaypoints:\n", "- {{lat: {0}, lon: {1}}}\n"),
    "plan": _plan,
    "wpl": _rows("QGC WPL 110\n", "{2} 0 3 16 0 0 0 0 {0} {1} 0 1\n"),
    "gpx": _rows("<gpx><rte>", '<rtept lat="{0}" lon="{1}"/>\n', "</rte></gpx>"),
    "kml": _rows("<kml><LineString><coordinates>", "{1},{0} ", "</coordinates></LineString></kml>"),
    "geojson": lambda points: json.dumps(
        {"type": "LineString", "coordinates": [p[::-1] for p in points]}
    ),
    "csv": _rows("lat,lon\n", "{0},{1}\n"),
    "medusa": _medusa,
}


def measure() -> dict[str, Any]:
    """Seconds are of the processor, so that other work on the computer matters little."""
    surveys, vehicle = _surveys.measure(), load_vehicle("medusa")
    few = plan(read_mission(_zigzag("csv", _FEW)), vehicle)
    reading = {kind: _both(read_mission, partial(_zigzag, kind)) for kind in _WRITERS}
    planning = _both(lambda m: plan(m, vehicle), lambda count: read_mission(_zigzag("csv", count)))
    many = plan(read_mission(_zigzag("csv", _MANY)), vehicle)
    rounds = [[_step_seconds(route, vehicle) for route in (few, many)] for _ in range(15)]
    short, long = map(median, zip(*rounds, strict=True))
    ratio = median(second / first for first, second in rounds)
    step = {"few_us": 1e6 * short, "many_us": 1e6 * long, "ratio": ratio}
    return {"reading": reading, "planning": planning, "step": step, "surveys": surveys}


def show(result: dict[str, Any]) -> None:
    stages = {f"read {kind}": each for kind, each in result["reading"].items()}
    print_table(
        ("", f"{_SOME:,} waypoints (s)", f"{_MANY:,} waypoints (s)", "growth (10 is linear)"),
        (
            (name, f"{each['some_s']:.2f}", f"{each['many_s']:.2f}", f"{each['growth']:.1f}")
            for name, each in (stages | {"plan for the vehicle": result["planning"]}).items()
        ),
    )
    step = result["step"]
    print(
        f"\nA step of the follower: {step['few_us']:.1f} µs on {_FEW} waypoints, "
        f"{step['many_us']:.1f} µs on {_MANY:,} ({step['ratio']:.2f} times)\n"
    )
    _surveys.show(result["surveys"])


def _zigzag(kind: str, count: int) -> Source:
    """Legs of 15 m, with a corner to round between each two, in rows of a thousand."""
    points = []
    for i in range(count):
        row, column = divmod(i, 1000)
        column = 999 - column if row % 2 else column
        points.append((round(1 + 3e-4 * row + 1e-4 * (i % 2), 7), round(1 + 1e-4 * column, 7)))
    return Source(kind, _WRITERS[kind](points).encode())


def _both(work: Callable[[Any], object], make: Callable[[int], object]) -> dict[str, float]:
    def seconds(given: object) -> float:
        began = process_time()
        work(given)
        return process_time() - began

    small = make(_SOME)
    some, many = median(seconds(small) for _ in range(3)), seconds(make(_MANY))
    return {"some_s": some, "many_s": many, "growth": many / some}


def _step_seconds(route: Route, vehicle: Vehicle) -> float:
    """The mean over a stretch in the middle of the route, for a vehicle that is right on it."""
    follower, begin = Follower(vehicle, {}), route.length / 3
    path = route.legs[route.leg_at(begin)].path
    poses = (path.at(begin + 0.05 * i) for i in range(_STEPS))
    states = [VehicleState(east, north, angle, 0.5) for east, north, angle, _ in poses]
    follower.load(route, Bookmark(begin, 0.0))
    follower.step(states[0], 0.0)
    follower.resume()
    began = process_time()
    for state in states:
        follower.step(state, 0.1)
    seconds = process_time() - began
    if follower.status.progress < begin + 0.049 * _STEPS:
        raise RuntimeError(f"the follower did not keep up: {follower.status.reason}")
    return seconds / _STEPS
