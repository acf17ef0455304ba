"""The files that `bench commands` works on. They are drawn, so that none is a mended case."""

import json
from cmath import rect
from functools import reduce
from operator import xor
from pathlib import Path
from random import Random

from wakeline_studies.benchmarks._surveys import lake


def write_inputs(folder: Path) -> None:
    """Routes of 1 and 20 minutes, a lake 3 km across, and NMEA logs of 1 minute and 2 hours."""
    for size, legs, seconds in ("small", 3, 60), ("large", 60, 7200):
        (folder / f"{size}.yaml").write_text(_route(Random(size), legs))
        (folder / f"{size}.nmea").write_text("".join(map(_fix, range(seconds))))
    (folder / "lake.yaml").write_bytes(lake(8_000, 1500.0).content)


def _route(random: Random, legs: int) -> str:
    places, course = [0j], 0.0
    for _ in range(legs):
        places.append(places[-1] + rect(random.uniform(15, 25), course))
        course += random.uniform(-1.5, 1.5)
    waypoints = [[round(place.real, 2), round(place.imag, 2)] for place in places]
    return json.dumps({"format_version": 2, "speed": 1.0, "waypoints": waypoints})


def _fix(second: int) -> str:
    """Northwards at a metre a second."""
    clock = f"{second // 3600:02}{second // 60 % 60:02}{second % 60:02}.00"
    fix = f"GPRMC,{clock},A,54{10 + second / 1852:.5f},N,01009.00000,E,1.94,0.0,160625,,,A"
    bodies = fix, "HEHDT,0.0,T"
    return "".join(f"${body}*{reduce(xor, body.encode()):02X}\n" for body in bodies)
