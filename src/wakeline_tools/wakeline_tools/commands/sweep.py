"""Run a mission many times, over a grid or at random, on all cores or on a Dask cluster.

The same command again resumes a sweep that was interrupted.
"""

from argparse import ArgumentParser, Namespace
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path

from wakeline_bringup import shorthand
from wakeline_bringup.scenario import Scenario
from wakeline_bringup.settings import checked
from wakeline_core import files, terminal
from wakeline_core.errors import InputError
from wakeline_core.parameters import Setting
from wakeline_core.vehicle_file import load_vehicle
from wakeline_following.options import FollowerOptions
from wakeline_following.registry import installed_methods
from wakeline_sim.options import SCALED
from wakeline_studies import workers
from wakeline_studies.sweeping import results
from wakeline_studies.sweeping.journal import Journal
from wakeline_studies.sweeping.study import METHOD, MOST_RUNS, Study, perform
from wakeline_tools.arguments import add_scenario_arguments, settings_from
from wakeline_tools.batch_arguments import (
    add_jobs_argument,
    add_methods_argument,
    methods_from,
    number,
    processes_from,
)

_SCALES = [f"sim.{name}_scale" for name in SCALED]
_CURRENT = ["sim.current_east", "sim.current_north"]


def add_arguments(parser: ArgumentParser) -> None:
    add_scenario_arguments(parser, method=False)
    add_methods_argument(parser, "the default method")
    add_jobs_argument(parser)
    add = parser.add_argument
    text = "a parameter's values on the grid, or a range to draw it from; may repeat"
    add("--vary", metavar="KEY=A,B,...|KEY=LOW:HIGH", action="append", help=text)
    add("--runs", metavar="N", default="1", help="seeds, and random draws, at each grid point")
    add("--random-current", metavar="M_S|LOW:HIGH", help="its speed, from a random direction")
    add("--model-error", metavar="SHARE", help="0.3: mass, drag, thrust, delay each up to 30%% off")
    add("--after", metavar="S", default="0", help="leave the first seconds out of the errors")
    add("--scheduler", metavar="ADDRESS", help="use this Dask cluster, as in tcp://HOST:8786")


def main(args: Namespace) -> int:
    study, processes = _study(args), processes_from(args)
    if args.scheduler and args.jobs:
        raise InputError("--jobs counts local processes; leave it out with --scheduler")
    # A mistake must show now, and not as a thousand failed runs.
    scenarios = [study.scenario(run) for run in range(min(len(study.points), 200))]
    terminal.warn(_warnings(study, scenarios))
    scenario = scenarios[0]
    name = "".join(letter if letter.isalnum() else "_" for letter in scenario.route.name)[:40]
    folder = Path(args.out or f"runs/sweep-{name}-{study.fingerprint[:8]}").expanduser()

    with closing(Journal(folder, study)) as journal:
        try:
            _run(study, journal, args.scheduler, processes)
        finally:
            table = journal.write_table()
            if len(journal.outcomes) < len(study):
                done = f"{len(journal.outcomes)} of {len(study)} runs are in {folder}"
                terminal.say(f"{done}; the same command resumes the sweep")

    outcomes = journal.outcomes
    terminal.print_table(*results.table(study, outcomes))
    print(f"\n  table   {table}")
    if not args.no_report:
        title = f"Sweep of {scenario.route.name} on {scenario.vehicle.name}"
        report = results.write_report(folder, title, study, outcomes, args.export)
        print(f"  report  {report}", flush=True)
    if any(run.completed and run.cross_track_rms_m is None for run in outcomes.values()):
        terminal.warn([f"some runs ended within --after {study.after:g} s, and so have no error"])
    return 0 if all(outcome.completed for outcome in outcomes.values()) else 1


def _warnings(study: Study, scenarios: list[Scenario]) -> list[str]:
    """Where the runs will not be what their labels in the table say."""
    first, methods = scenarios[0], installed_methods()
    used = {*map(str, study.grid[METHOD]), *(switch.method for switch in first.switches)}
    warnings = [] if any(methods[name].steers_sideways for name in used) else first.warnings
    tops = {key: (high, high) for key, (_, high) in study.ranges.items()}
    for scenario in (*scenarios, replace(study, ranges=tops).scenario(0)):
        warnings += scenario.route.warnings
    for key in (*study.grid, *study.ranges):
        if (group := key.partition(".")[0]) in methods and group not in used:
            warnings.append(f"{key} is varied, but no run uses {group}; add --method {group}")
    return list(dict.fromkeys(warnings))


def _run(study: Study, journal: Journal, scheduler: str | None, processes: int) -> None:
    left = [run for run in range(len(study)) if run not in journal.outcomes]
    if journal.outcomes:
        terminal.say(f"resuming {journal.folder}: {len(left)} of {len(study)} runs are left")
    if not left:
        return
    work = partial(perform, study, fingerprint=study.fingerprint)
    ended = (
        workers.on_cluster(work, left, scheduler)
        if scheduler
        else workers.locally(work, left, processes)
    )
    with closing(ended), terminal.progress_bar("sweep", len(study)) as update:
        for run, outcome in ended:
            journal.add(run, outcome)
            update(len(journal.outcomes), f"{len(journal.outcomes)} of {len(study)} runs")


def _study(args: Namespace) -> Study:
    settings, vehicle = settings_from(args), load_vehicle(args.vehicle)
    default = FollowerOptions.configured("follower", vehicle, settings).method
    grid: dict[str, list[Setting]] = {METHOD: [*methods_from(args, vehicle, default)]}
    ranges: dict[str, tuple[float, float]] = {}
    # Gains may be varied over those of a gain file, but a fixed current cannot also be random.
    taken = {key: "another option" for key in settings if key.startswith("sim.")}
    taken[METHOD] = "--method"

    def claim(keys: list[str], option: str) -> None:
        for key in keys:
            if key in taken:
                raise InputError(f"{option}: {key} is already set by {taken[key]}; keep one")
            taken[key] = option

    current = None
    if args.random_current is not None:
        claim(_CURRENT, "--random-current")
        speeds = [number(x, "--random-current", 0, 10) for x in args.random_current.split(":", 1)]
        current = min(speeds), max(speeds)
    if args.model_error is not None:
        claim(_SCALES, "--model-error")
        error = number(args.model_error, "--model-error", 0, 0.9)
        ranges |= dict.fromkeys(_SCALES, (1 - error, 1 + error))
    for text in args.vary or ():
        key, _, values = (part.strip() for part in text.partition("="))
        if not values:
            raise InputError(f"--vary {text}: write KEY=A,B,C or KEY=LOW:HIGH")
        claim([key], "--vary")
        if ":" in values:
            ranges[key] = _range(key, values)
        else:
            grid[key] = list(dict.fromkeys(checked(key, x, "--vary") for x in values.split(",")))

    draws = int(number(args.runs, "--runs", 1, MOST_RUNS, whole=True))
    switches = [shorthand.parse_switch(text) for text in args.switch or ()]
    mission, after = files.find("mission", args.mission), number(args.after, "--after", 0, 1e9)
    size = draws
    for points in grid.values():
        if (size := size * len(points)) > MOST_RUNS:
            raise InputError(f"this is more than {MOST_RUNS:,} runs; vary less, or lower --runs")
    return Study(mission, vehicle.source, settings, grid, draws, ranges, current, after, switches)


def _range(key: str, text: str) -> tuple[float, float]:
    low, high = (checked(key, end, "--vary") for end in text.split(":", 1))
    if not (isinstance(low, float) and isinstance(high, float)):
        raise InputError(f"--vary: {key} cannot be drawn from a range; list its values with commas")
    return min(low, high), max(low, high)
