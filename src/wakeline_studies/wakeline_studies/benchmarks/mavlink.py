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
    "UDP, current of 0.3 m/s": {"settings": {"sim.current_north": 0.3}},
    "UDP, not compensated": {"settings": {"mavlink.compensate": False}},
}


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
        name: {f"{speed:g}": [lawnmower(speed, seed, **how) for seed in _SEEDS] for speed in (1, 2)}
        for name, how in _CASES.items()
    }


def show(result: dict[str, Any]) -> None:
    rows = [
        (
            name,
            speed,
            f"{sum(run['completed'] for run in runs)} of {len(runs)}",
            *(f"{max(run[key] for run in runs):.3f}" for key in ("rms_m", "largest_m")),
        )
        for name, speeds in result.items()
        for speed, runs in speeds.items()
    ]
    print_table(("Link", "m/s", "Completed", "Worst RMS, m", "Largest error, m"), rows)
