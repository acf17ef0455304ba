"""How fast `wakeline run --speedup max` goes on real nodes, and how close it stays to `sim`."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from wakeline_bringup import network
from wakeline_bringup.graph import LAYOUTS
from wakeline_bringup.loop import simulate
from wakeline_bringup.scenario import Scenario
from wakeline_core.errors import InputError
from wakeline_recorder.run_log import read_run
from wakeline_studies.benchmarks._plumbing import furthest_apart, show_table


def measure() -> dict[str, Any]:
    network.require_ros()
    network.keep_to_loopback()
    from wakeline_bringup.supervised_run import SupervisedRun

    scenario = Scenario.make("lawnmower", settings={"follower.method": "los", "sim.speedup": 0})
    offline, result = simulate(scenario).track, {}
    for layout in LAYOUTS:
        run = SupervisedRun(scenario, "lawnmower", "medusa", layout=layout)
        with TemporaryDirectory() as folder:
            if failure := run.follow(Path(folder)):
                raise InputError(f"the run failed: {failure}")
            track = read_run(folder).track
        result[layout] = {
            "times_real_time": float(track["t"][-1]) / run.seconds,
            "from_sim_m": furthest_apart(track, offline),
        }
    return result


def show(result: dict[str, Any]) -> None:
    columns = {"Layout": "{layout}", "Times real time": "{times_real_time:.0f}"}
    columns["Furthest from sim's track (m)"] = "{from_sim_m:.4f}"
    show_table(columns, ({"layout": layout, **figures} for layout, figures in result.items()))
