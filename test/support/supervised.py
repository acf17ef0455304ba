"""Short ways to put a boat in trouble, and to read from its true track what it then did."""

import numpy as np

from wakeline_bringup.loop import Loop
from wakeline_bringup.scenario import Scenario
from wakeline_core.files import Source
from wakeline_paths.loading import read_mission
from wakeline_recorder.track import thrusts

LINE = "[[0, 0], [200, 0]]"


def box(room, length=200):
    """A keep-in zone with that much room round a line to the east."""
    corners = [[-room, -room], [length + room, -room], [length + room, room], [-room, room]]
    return f"  - keep_in: {{polygon: {corners}}}\n"


def mission(waypoints=LINE, zones="", speed=1.2):
    text = f"format_version: 1\nspeed: {speed}\nwaypoints: {waypoints}\n"
    text += f"fence:\n{zones}" if zones else ""
    return read_mission(Source("test.yaml", text.encode()))


def scenario(faults="", drawn=None, vehicle="otter", **settings):
    settings = {key.replace("__", "."): value for key, value in settings.items()}
    return Scenario.make(drawn or mission(), vehicle, {"sim.faults": faults, **settings})


def boat(*args, **kwargs):
    return Loop(scenario(*args, **kwargs))


def until(loop, state, within=600):
    for _ in range(10 * within):
        if loop.tick().state == state:
            return loop.follower.status
    raise AssertionError(f"not {state} after {within} s: {loop.follower.status}")


def position(loop):
    return loop.simulator.sample.truth[:2]


def places(loop, since=0.0):
    track = loop.track
    return (track["east"] + 1j * track["north"])[track["t"] >= since]


def thrust(loop, since=0.0):
    """The largest force at each tick."""
    track = loop.track
    return np.abs(thrusts(track)).max(axis=0)[track["t"] >= since]


def outside_box(loop, room, length=200):
    """The furthest that the boat went outside `box`; negative if it never left."""
    track = loop.track
    east, north = np.abs(track["east"] - length / 2) - length / 2, np.abs(track["north"])
    beyond = np.hypot(np.maximum(east - room, 0), np.maximum(north - room, 0))
    return beyond.max() or np.maximum(east, north).max() - room


def off_line(loop, length=200):
    track = loop.track
    return np.hypot(track["east"] - np.clip(track["east"], 0, length), track["north"]).max()


def drift(loop, east, north, seconds):
    """Let a current carry the boat, as a tow would, and then slacken."""
    still = loop.simulator.options
    flow = {"current_east": east / seconds, "current_north": north / seconds}
    loop.simulator.options = still.changed("sim", flow)
    loop.run_for(seconds)
    loop.simulator.options = still
    loop.run_for(10)
