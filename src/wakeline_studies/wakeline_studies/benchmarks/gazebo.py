"""Gazebo beside the built-in simulator: responses to thrust, missions in a current, and speed."""

from collections.abc import Sequence
from contextlib import closing
from time import perf_counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wakeline_bringup.loop import simulate
from wakeline_bringup.scenario import Scenario
from wakeline_core.terminal import say
from wakeline_core.vehicle import Vehicle
from wakeline_core.vehicle_file import load_vehicle
from wakeline_gazebo.common.plugin_cache import GazeboMissing
from wakeline_gazebo.releases import PLANTS, preflight
from wakeline_sim.options import PERIOD, SimOptions
from wakeline_sim.plant import Drive
from wakeline_sim.simulator import PlantFactory, built_in_plant
from wakeline_studies.benchmarks._plumbing import furthest_apart, show_table

_AXES = ("surge", "sway", "yaw_rate")
_CURRENT = {"sim.current_east": 0.1, "sim.current_north": 0.15}
_PAPER = ("samson", "lapierre", "los", "breivik", "nmpc_path", "aguiar", "nmpc_body")
_RUNS = [
    *(("medusa", method, "lawnmower", "") for method in _PAPER),
    ("medusa", "preview", "lemniscate", ""),
    ("medusa_vector", "fully_actuated", "lawnmower", "tangent+45"),
    ("medusa_vector", "fully_actuated", "circle", "tangent+45"),
]
_STEP_COLUMNS = {
    "Vehicle": "{vehicle}",
    "Full thrust in": "{axis}",
    "Built-in, m/s or rad/s": "{built_in_top:.3f}",
    "Gazebo": "{gazebo_top:.3f}",
    "Largest difference": "{largest_difference:.1%}",
}
_MISSION_COLUMNS = {
    "Method": "{method}",
    "Mission": "{mission} {heading}",
    "Completed": "{completed}",
    "Built-in RMS, m": "{built_in_rms_m:.3f}",
    "Gazebo RMS, m": "{gazebo_rms_m:.3f}",
    "Apart, m": "{apart_m:.3f}",
    "Times real time": "{times_real_time:.0f}",
}


def measure() -> dict[str, Any]:
    """In each Gazebo that is installed."""
    installed = _installed()
    return {
        "steps": [
            _compare_step(sim, vehicle, axis)
            for sim in installed
            for vehicle in map(load_vehicle, ("medusa", "medusa_vector"))
            for axis in _AXES
            if axis != "sway" or vehicle.fully_actuated
        ],
        "missions": [_compare_mission(sim, *run) for sim in installed for run in _RUNS],
    }


def show(result: dict[str, Any]) -> None:
    for sim in dict.fromkeys(row["simulator"] for row in result["steps"]):
        print(f"\nWith --sim {sim}:")
        for part, columns in ("steps", _STEP_COLUMNS), ("missions", _MISSION_COLUMNS):
            print()
            show_table(columns, (row for row in result[part] if row["simulator"] == sim))


def _installed() -> list[str]:
    absent = {}
    for sim in PLANTS:
        try:
            preflight(sim, load_vehicle("medusa"), "", gui=False)
        except GazeboMissing as error:
            absent[sim] = str(error)
    if len(absent) == len(PLANTS):
        raise GazeboMissing(". ".join(absent.values()))
    for sim, cause in absent.items():
        say(f"--sim {sim} is left out: {cause}")
    return [sim for sim in PLANTS if sim not in absent]


def _response(make: PlantFactory, vehicle: Vehicle, commands: Sequence[float]) -> NDArray[Any]:
    """Surge, sway and yaw rate through ten seconds of thrust, and five without."""
    rows = []
    with closing(make(vehicle, SimOptions())) as plant:
        for now in [commands] * 100 + [[0.0] * len(commands)] * 50:
            plant.advance(Drive(now, None, 0.0, 0.0), PERIOD)
            rows.append(plant.truth[3:])
    return np.array(rows)


def _compare_step(sim: str, vehicle: Vehicle, axis: str) -> dict[str, Any]:
    i = _AXES.index(axis)
    # The largest thrusts that push along this axis alone.
    forces = np.linalg.pinv(np.array([unit.wrench for unit in vehicle.thrusters]).T)[:, i]
    forces *= min(unit.max_force for unit in vehicle.thrusters) / np.abs(forces).max()
    commands = [u.command(round(f, 9)) for u, f in zip(vehicle.thrusters, forces, strict=True)]
    ours, gazebo = (
        _response(make, vehicle, commands)[:, i] for make in (built_in_plant, PLANTS[sim])
    )
    return {
        "simulator": sim,
        "vehicle": vehicle.name,
        "axis": axis,
        "built_in_top": float(ours.max()),
        "gazebo_top": float(gazebo.max()),
        "largest_difference": float(np.abs(gazebo - ours).max() / ours.max()),
    }


def _compare_mission(
    sim: str, vehicle: str, method: str, mission: str, heading: str
) -> dict[str, Any]:
    settings = {**_CURRENT, "follower.method": method, "mission.heading": heading}
    scenario = Scenario.make(mission, vehicle, settings)
    ours, began = simulate(scenario), perf_counter()
    gazebo = simulate(scenario, make_plant=PLANTS[sim])
    seconds = perf_counter() - began
    return {
        "simulator": sim,
        "vehicle": vehicle,
        "method": method,
        "mission": mission,
        "heading": heading,
        "completed": gazebo.summary["completed"],
        "built_in_rms_m": ours.summary["cross_track_rms_m"],
        "gazebo_rms_m": gazebo.summary["cross_track_rms_m"],
        "apart_m": furthest_apart(ours.track, gazebo.track),
        "times_real_time": gazebo.summary["duration_s"] / seconds,
    }
