"""Scenarios with other ships in them, and true distances to those."""

from cmath import rect
from math import radians

import numpy as np
import pytest

from following import drawn
from wakeline_bringup.scenario import Scenario

DISTANCE = 15.0
LEAST = 0.9 * DISTANCE
NORTH = "{east: 0, north: 0, course_deg: 0}"


def line(length=150, **fields):
    return drawn(f"line: {{to: [0, {length}]}}", **{"speed": 1.5, "start": NORTH, **fields})


@pytest.fixture(name="among")
def among_fixture(tmp_path):
    """Makes a scenario from rows of east, north, course, speed, and perhaps length and beam."""

    def make(mission, ships, vehicle="otter", **settings):
        rows = ["east,north,course_deg,speed,length,beam", *(",".join(map(str, s)) for s in ships)]
        (file := tmp_path / "ships.csv").write_text("\n".join(rows))
        settings = {key.replace("_", ".", 1): value for key, value in settings.items()}
        return Scenario.make(mission, vehicle, {"sim.traffic": str(file), **settings})

    return make


def places(track):
    return track["east"] + 1j * track["north"]


def offsets(track, ship):
    """From the ship to the boat."""
    east, north, course, speed = ship[:4]
    return places(track) - complex(east, north) - rect(speed, radians(90 - course)) * track["t"]


def closest(track, ship):
    return np.abs(offsets(track, ship)).min()


def to_hull(points, moored):
    """From each point to the rectangle of a ship that lies still."""
    east, north, course, _, length, beam = (*moored, 0, 0)[:6]
    apart = (points - complex(east, north)) * rect(1, radians(course - 90))
    along, across = abs(apart.real) - length / 2, abs(apart.imag) - beam / 2
    return np.hypot(np.maximum(along, 0), np.maximum(across, 0))
