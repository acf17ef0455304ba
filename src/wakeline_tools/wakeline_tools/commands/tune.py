"""Find gains for a vehicle's inner loops and for every method, and write them as a gain file.

The search starts from the gains that the vehicle's model gives. Its result is kept only where it
does better in further runs, with the model wrong and a current flowing.
"""

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from contextlib import closing
from functools import partial
from math import isfinite
from pathlib import Path

from wakeline_bringup.scenario import Scenario
from wakeline_core import terminal
from wakeline_core.errors import InputError
from wakeline_core.parameters import Settings
from wakeline_core.vehicle_file import GAIN_FORMAT, load_vehicle
from wakeline_recorder.report.page import Part, Table, export_parts
from wakeline_sim.options import SimOptions
from wakeline_sim.sensors import SENSORS
from wakeline_studies import workers
from wakeline_studies.tuning.search import Tuning, tune_loops, tune_method
from wakeline_studies.tuning.trials import Score, Trials
from wakeline_tools import new_file
from wakeline_tools.arguments import add_vehicle_arguments, add_weather_arguments, settings_from
from wakeline_tools.batch_arguments import (
    add_jobs_argument,
    add_methods_argument,
    methods_from,
    number,
    processes_from,
)
from wakeline_tools.report_arguments import add_export_argument

_HEADER = ("Method", "Gains", "RMS, right model (m)", "RMS, worst case (m)", "Check")


def add_arguments(parser: ArgumentParser) -> None:
    add_vehicle_arguments(parser, default=None)
    add_methods_argument(parser, "all that suit the vehicle")
    add_jobs_argument(parser)
    add = parser.add_argument
    add("--speed", metavar="M_S", help="the speed to tune for (default: 40%% of the top speed)")
    add("--sensors", metavar="|".join(SENSORS), help="quality of navigation (default: rtk)")
    add_weather_arguments(parser)
    add("--no-water-speed", action="store_true", help="no sensor of speed through the water")
    add("--model-error", metavar="SHARE", default="0.3", help="to allow for (default: 0.3)")
    add("--out", metavar="FILE", help="the gain file (default: <vehicle>.gains.yaml)")
    add_export_argument(parser)


def main(args: Namespace) -> int:
    vehicle, settings = load_vehicle(args.vehicle), settings_from(args)
    methods, processes = methods_from(args, vehicle, "all"), processes_from(args)
    Scenario.make("line", vehicle, settings)
    top = vehicle.limits.speed
    speed = float(settings.pop("mission.speed", 0.4 * top))
    if speed > top:
        raise InputError(f"--speed {speed:g} is more than {vehicle.name} can hold ({top:.2f} m/s)")
    trials = Trials(vehicle, speed, number(args.model_error, "--model-error", 0, 0.9), settings)
    source = Path(vehicle.source.name).expanduser()
    file = new_file.reserve(args.out or source.with_suffix(".gains.yaml"))

    tunings: dict[str, Tuning] = {}
    with terminal.progress_bar("tune", len(methods) + 3) as update:
        update(0, "inner loops")
        loops = tune_loops(trials)
        update(3, "methods")
        work = partial(tune_method, trials, loops)
        with closing(workers.locally(work, methods, processes)) as ended:
            for method, tuning in ended:
                tunings[method] = tuning
                update(3 + len(tunings), method)

    own = {key: value for key, value in settings.items() if not key.startswith("sim.")}
    found = {key: value for method in methods for key, value in tunings[method].gains.items()}
    new_file.write(file, _text(trials, gains := {**loops, **found, **own}))
    failed = [method for method in methods if not _passes(tunings[method].after, trials)]
    table = Table(_HEADER, [_row(m, tunings[m], m not in failed) for m in methods])
    terminal.print_table(*table)
    if args.export:
        values = Table(("Parameter", "Value"), [*gains.items()])
        export_parts([Part("Results", table=table), Part("Gains", table=values)], file)
    print(f"\n  checked  at {speed:.2f} m/s, with the model up to {trials.model_error:.0%} off")
    print(f"  gains    {file}")
    print(f"  next     wakeline sim lawnmower --vehicle {args.vehicle} --gains {file}", flush=True)
    if failed:
        advice = "lower --speed, or fit the model with `wakeline identify` and lower --model-error"
        terminal.warn([f"{', '.join(failed)} did not hold the path in every check; {advice}"])
    return 1 if failed else 0


def _passes(scores: Sequence[Score], trials: Trials) -> bool:
    noise = SimOptions.configured("sim", trials.vehicle, trials.settings).noise
    allowed = max(0.5 * trials.speed, 0.2) + 3 * noise.wander  # Half a second of travel.
    return max(score.error for score in scores) <= allowed


def _row(method: str, tuning: Tuning, passed: bool) -> list[str]:
    def change(before: float, after: float) -> str:
        old, new = (f"{error:.3f}" if isfinite(error) else "lost" for error in (before, after))
        return f"{old} -> {new}" if tuning.changed else new

    before, after = ([score.error for score in scores] for scores in (tuning.before, tuning.after))
    return [
        method,
        "improved" if tuning.changed else "kept" if tuning.searched else "none to search",
        change(before[0], after[0]),
        change(max(before), max(after)),
        "passed" if passed else "FAILED",
    ]


def _text(trials: Trials, gains: Settings) -> str:
    groups: dict[str, list[str]] = {}
    for key, value in gains.items():
        group, _, name = key.partition(".")
        groups.setdefault(group, []).append(f"    {name}: {json.dumps(value)}\n")
    return (
        f"# Written by `wakeline tune` for {terminal.plain(trials.vehicle.name)} at "
        f"{trials.speed:.2f} m/s. `wakeline parameters` explains each gain.\n"
        f"format_version: {GAIN_FORMAT}\ngains:{'' if groups else ' {}'}\n"
    ) + "".join(f"  {group}:\n{''.join(lines)}" for group, lines in groups.items())
