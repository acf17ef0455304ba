"""A true vehicle that differs from its file, and the log that its own sensors would give."""

from dataclasses import astuple

import numpy as np

from wakeline_bringup.loop import Loop
from wakeline_bringup.scenario import Scenario
from wakeline_core.files import Source
from wakeline_core.signals import State
from wakeline_core.vehicle_file import read_vehicle
from wakeline_recorder.rows import make_row
from wakeline_recorder.run_log import RunWriter
from wakeline_sim.simulator import built_in_plant


def plant_of(truth):
    return lambda _, options: built_in_plant(truth, options)


def hull_figures(vehicle):
    return np.array([astuple(axis)[:3] for axis in vehicle.hull]).ravel()


def with_hull_scaled(vehicle, factors):
    """The vehicle from a file in which each of the nine hull figures is multiplied."""
    rows = (hull_figures(vehicle) * factors).reshape(3, 3)
    hull = "".join(
        f"  {name}: {{inertia: {m}, linear_drag: {d}, quadratic_drag: {q}}}\n"
        for name, (m, d, q) in zip(("surge", "sway", "yaw"), rows, strict=True)
    )
    text = vehicle.source.text()
    text = text[: text.index("\nhull:")] + "\nhull:\n" + hull + text[text.index("\nthrusters:") :]
    return read_vehicle(Source("wrong.yaml", text.encode()))


def sea_trial(folder, truth, believed, mission="manoeuvre", settings=None):
    """Log a run as a real boat does: measured values, with their noise, and no truth.

    Without a `truth`, the settings say what is simulated.
    """
    scenario = Scenario.make(mission, believed, settings)
    loop = Loop(scenario, plant_of(truth)) if truth else Loop(scenario)
    folder.mkdir()
    writer = RunWriter(folder, believed, scenario.about())
    writer.add_route(scenario.route, 0.0)
    states, step = [], loop.estimator.step

    def overheard(*inputs):
        states.append(step(*inputs))
        return states[-1]

    loop.estimator.step = overheard
    while loop.follower.status.state not in State.ENDED and loop.time < scenario.time_limit:
        time, status = loop.time, loop.tick()
        writer.add_row(make_row(time, scenario.route, states[-1], status, loop.thrust), status)
    writer.close({})
    return loop.follower.status


def rms_after(track, seconds=0.0):
    rows = (track["t"] >= seconds) & (track["state"] == "following")
    return float(np.sqrt(np.mean(track["cross_track"][rows] ** 2)))
