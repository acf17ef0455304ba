"""Accuracy through the stand-in autopilot and, where SITL is installed, beside its AUTO mode."""

from collections.abc import Mapping
from math import sqrt
from statistics import median
from typing import Any

from wakeline_bringup.network import require_ros
from wakeline_core.mavlink.address import require_pymavlink
from wakeline_core.signals import State
from wakeline_core.terminal import print_table, say
from wakeline_studies.workers import cores, locally

_SEEDS = range(3)
_CASES: dict[str, dict[str, Any]] = {
    "UDP": {},
    "pseudo-terminal": {"serial": True},
    "UDP, 20% lost each way": {"loss": 0.2},
    "UDP, 0.3 m/s along the lanes": {"settings": {"sim.current_east": 0.3}},
    "UDP, not compensated": {"settings": {"mavlink.compensate": False}},
}
_COLUMNS = [(vehicle, speed) for vehicle in ("blueboat", "catamaran") for speed in (1, 2)]
_SITL_BOATS = ("blueboat", "motorboat-skid", "motorboat")
_DAYS = {"calm": range(1), "ordinary": _SEEDS}
_MOST_SLIP = 0.4
"""Seconds. The firmware tells its time every 0.1 s, and the nodes stop after 0.5 s of silence."""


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
    from wakeline_sim.sitl.firmware import installed

    if not installed():
        say("AUTO is left out, as ArduPilot's SITL is not installed; see docs/sitl.md")
    return {"sitl": beside_auto() if installed() else {}, "stand_in": through_the_stand_in()}


def through_the_stand_in() -> dict[str, Any]:
    return {
        name: {
            f"{vehicle}, {speed} m/s": [
                lawnmower(speed, seed, vehicle=vehicle, **how) for seed in _SEEDS
            ]
            for vehicle, speed in _COLUMNS
        }
        for name, how in _CASES.items()
    }


def beside_auto() -> dict[str, Any]:
    """AUTO's runs go first, flat out, so that they do not starve those in real time."""
    from wakeline_studies.benchmarks._side_by_side import Case, survey

    require_ros()
    days = [(day, seed) for day, seeds in _DAYS.items() for seed in seeds]
    ours = [Case(boat, speed, *day) for speed in (1, 2) for boat in _SITL_BOATS for day in days]
    theirs = [case._replace(wakeline=False) for case in ours]
    runs = dict(locally(survey, theirs, cores()))
    runs |= dict(locally(survey, ours, 2 * cores()))  # Each needs a core while it starts.
    result: dict[str, Any] = {}
    for case in sorted(runs):
        row = result.setdefault(f"{case.boat}, {case.speed:g} m/s, {case.weather}", {})
        row.setdefault("wakeline" if case.wakeline else "auto", []).append(runs[case])
    return result


def show(result: dict[str, Any]) -> None:
    def worst(runs: list[dict[str, Any]]) -> str:
        completed = all(run["completed"] for run in runs)
        return f"{max(run['largest_m'] for run in runs):.3f}" if completed else "not completed"

    stand_in = result["stand_in"]
    rows = [(name, *map(worst, columns.values())) for name, columns in stand_in.items()]
    print_table(("Largest error, m", *stand_in["UDP"]), rows)
    if result["sitl"]:
        print()
        _show_beside_auto(result["sitl"])


def _show_beside_auto(result: dict[str, Any]) -> None:
    """The figures are of the runs that were completed. Mishaps are listed below them."""

    def spread(runs: list[dict[str, Any]], key: str, places: int) -> str:
        if not (values := sorted(run[key] for run in runs)):
            return "not completed"
        extremes = f" ({values[0]:.{places}f} to {values[-1]:.{places}f})" if values[1:] else ""
        return f"{median(values):.{places}f}{extremes}"

    rows, failures = [], []
    for name, both in result.items():
        runs = both["auto"] + both["wakeline"]
        failures += [f"not completed once: {name}: {x['failure']}" for x in runs if x["failure"]]
        failures += [f"interrupted once: {name}: {x['breaks'][0]}" for x in runs if x["breaks"]]
        if (slip := max(run["slip_s"] for run in runs)) > _MOST_SLIP:
            failures.append(f"too busy a computer: {name}: SITL's clock slipped by {slip:.1f} s")
        auto, ours = ([x for x in both[who] if not x["failure"]] for who in ("auto", "wakeline"))
        medians = [median(run["rms_m"] for run in each) for each in (auto, ours) if each]
        ratio = f"{medians[0] / medians[1]:.1f}" if auto and ours else ""
        lanes = spread(auto, "rms_m", 3), spread(ours, "rms_m", 3), ratio
        rows.append((name, *lanes, spread(auto, "corner_m", 1), spread(ours, "corner_m", 1)))
    header = "Lanes: AUTO", "Wakeline", "Ratio", "Corners: AUTO", "Wakeline"
    print_table((f"{runs[-1]['firmware']}, in metres", *header), rows)
    for failure in failures:
        print(failure)
