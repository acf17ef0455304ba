"""How closely the lawnmower is followed through the stand-in autopilot, by its true track."""

from collections.abc import Mapping
from math import sqrt
from typing import Any

from wakeline_core.mavlink.address import require_pymavlink
from wakeline_core.signals import State
from wakeline_core.terminal import print_table

_SEEDS = range(3)
_CASES: dict[str, dict[str, Any]] = {
    "UDP": {},
    "pseudo-terminal": {"serial": True},
    "UDP, 20% lost each way": {"loss": 0.2},
    "UDP, 0.3 m/s along the lanes": {"settings": {"sim.current_east": 0.3}},
    "UDP, not compensated": {"settings": {"mavlink.compensate": False}},
}
_COLUMNS = [(vehicle, speed) for vehicle in ("blueboat", "catamaran") for speed in (1, 2)]


def lawnmower(
    speed: float,
    seed: int = 0,
    settings: Mapping[str, object] | None = None,
    parameters: Mapping[str, float] | None = None,
    **how: Any,
) -> dict[str, Any]:
    """One run, with `WP_SPEED` at the speed. `how` goes to the Rehearsal."""
    from wakeline_studies.benchmarks._rehearsal import Rehearsal

    settings = {"mission.speed": speed, "sim.seed": seed, **(settings or {})}
    with Rehearsal("lawnmower", settings, {"WP_SPEED": speed, **(parameters or {})}, **how) as run:
        run.prepare()
        run.follower.start()
        began = run.time
        run.run_until(lambda: run.follower.status.state in (*State.ENDED, State.PAUSED), 600)
        return {
            "completed": run.follower.status.state == State.DONE,
            "seconds": run.time - began,
            "rms_m": sqrt(sum(error**2 for error in run.errors) / len(run.errors)),
            "largest_m": max(run.errors),
        }


def measure() -> dict[str, Any]:
    require_pymavlink()
    return {
        name: {
            f"{vehicle}, {speed} m/s": [
                lawnmower(speed, seed, vehicle=vehicle, **how) for seed in _SEEDS
            ]
            for vehicle, speed in _COLUMNS
        }
        for name, how in _CASES.items()
    }


def show(result: dict[str, Any]) -> None:
    def worst(runs: list[dict[str, Any]]) -> str:
        completed = all(run["completed"] for run in runs)
        return f"{max(run['largest_m'] for run in runs):.3f}" if completed else "not completed"

    rows = [(name, *map(worst, columns.values())) for name, columns in result.items()]
    print_table(("Largest error, m", *result["UDP"]), rows)
