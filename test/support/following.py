"""Short ways to put a method in the loop, for the tests of the methods."""

from math import cos, radians, sin

import numpy as np

from wakeline_bringup.loop import Loop, simulate
from wakeline_bringup.scenario import Scenario
from wakeline_core.files import Source
from wakeline_following.registry import installed_methods
from wakeline_paths.formats.mission_file import read_mission_file

SEVEN = ["samson", "lapierre", "los", "breivik", "nmpc_path", "aguiar", "nmpc_body"]


def vehicle_for(method):
    return "medusa_vector" if installed_methods()[method].steers_sideways else "medusa"


def scenario(mission, method, settings=(), vehicle=None, switches=()):
    """With perfect sensors, unless the settings say otherwise."""
    settings = {"follower.method": method, "sim.sensors": "perfect", **dict(settings)}
    return Scenario.make(mission, vehicle or vehicle_for(method), settings, switches)


def loop_for(*args, **kwargs):
    return Loop(scenario(*args, **kwargs))


def follow(*args, **kwargs):
    """The result of a run, which must complete with the method steering at every step."""
    result = simulate(scenario(*args, **kwargs))
    assert result.summary["completed"], result.summary["reason"]
    assert result.summary["fallbacks"] == 0
    return result


def drawn(*sections, **fields):
    """A mission from the YAML of its sections."""
    lines = ["format_version: 1", *(f"{key}: {value}" for key, value in fields.items())]
    text = "\n".join([*lines, "sections:", *(f"  - {section}" for section in sections)])
    return read_mission_file(Source("drawn.yaml", text.encode()))


def start(east, north, heading_deg):
    return {"sim.start_east": east, "sim.start_north": north, "sim.start_heading_deg": heading_deg}


def current(towards_deg, speed=0.2):
    towards = radians(towards_deg)
    return {"sim.current_east": speed * sin(towards), "sim.current_north": speed * cos(towards)}


def rms(result, after=0.0):
    track = result.track
    rows = (track["t"] >= after) & (track["state"] == "following")
    return np.sqrt(np.mean(track["cross_track"][rows] ** 2))
