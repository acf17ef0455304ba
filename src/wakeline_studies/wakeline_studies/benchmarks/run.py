"""How fast `wakeline run --speedup max` goes on real nodes, and how close it stays to `sim`."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from wakeline_bringup import network
from wakeline_bringup.graph import LAYOUTS
from wakeline_bringup.loop import simulate
from wakeline_bringup.scenario import Scenario
from wakeline_core.errors import InputError
from wakeline_core.terminal import print_table
from wakeline_recorder.run_log import read_run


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
        rows = min(len(track["t"]), len(offline["t"]))
        apart = np.hypot(*(track[axis][:rows] - offline[axis][:rows] for axis in ("east", "north")))
        result[layout] = {
            "times_real_time": float(track["t"][-1]) / run.seconds,
            "from_sim_m": float(apart.max()),
        }
    return result


def show(result: dict[str, Any]) -> None:
    rows = [
        (layout, f"{figures['times_real_time']:.0f}", f"{figures['from_sim_m']:.4f}")
        for layout, figures in result.items()
    ]
    print_table(("Layout", "Times real time", "Furthest from sim's track (m)"), rows)
