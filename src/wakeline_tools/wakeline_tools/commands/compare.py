"""Run several methods on one mission, and put them in one table and one report."""

import json
from argparse import ArgumentParser, Namespace
from pathlib import Path

from wakeline_bringup.scenario import Scenario
from wakeline_core import terminal
from wakeline_following.registry import installed_methods, suitable_methods
from wakeline_recorder.run_log import new_run_folder, write_summary
from wakeline_studies.comparison import COMPARISON_FORMAT, compare
from wakeline_studies.comparison_report import write_report
from wakeline_tools.arguments import add_scenario_arguments, scenario_from
from wakeline_tools.batch_arguments import add_methods_argument, methods_from

_PAPER = "paper"
_SIDEWAYS = ("lawnmower_45", "line_sideways")

_Plan = list[tuple[Scenario, list[str]]]


def add_arguments(parser: ArgumentParser) -> None:
    add_scenario_arguments(parser, method=False)
    add_methods_argument(parser, "all that suit the vehicle")
    parser.add_argument("--json", action="store_true", help="print the figures as JSON")
    parser.epilog = f"`wakeline compare {_PAPER}` remakes the paper's four experiments."


def main(args: Namespace) -> int:
    paper = args.mission == _PAPER and not Path(_PAPER).is_file()
    plan = _experiments(args) if paper else [_one(args)]
    for scenario, methods in plan:
        sideways = any(installed_methods()[name].steers_sideways for name in methods)
        terminal.warn(scenario.route.warnings if sideways else scenario.warnings)
    name = _PAPER if paper else plan[0][0].route.name
    folder = new_run_folder(args.out, f"compare-{name}")

    comparisons = []
    for scenario, methods in plan:
        comparison = compare(scenario, methods, folder / scenario.route.name if paper else folder)
        comparisons.append(comparison)
        if not args.json:
            print(terminal.plain(comparison.title), end="\n\n")
            terminal.print_table(comparison.header, comparison.rows())
            print(flush=True)

    summary = {
        "format_version": COMPARISON_FORMAT,
        "completed": all(comparison.completed for comparison in comparisons),
        "comparisons": [
            {
                "mission": comparison.scenario.route.name,
                "vehicle": comparison.scenario.vehicle.name,
                "methods": comparison.figures(),
            }
            for comparison in comparisons
        ],
    }
    write_summary(folder, summary)
    title = "The paper's experiments" if paper else f"Methods compared: {name}"
    where = folder if args.no_report else write_report(comparisons, title, folder)
    if args.json:
        print(json.dumps(summary, indent=2))
    else:
        print("logs" if args.no_report else "report", where)
    return 0 if summary["completed"] else 1


def _one(args: Namespace, *, numbered: bool = False) -> tuple[Scenario, list[str]]:
    """The scenario and the methods that the options ask for."""
    scenario = scenario_from(args)
    vehicle, installed = scenario.vehicle, installed_methods()
    if args.methods:
        return scenario, methods_from(args, vehicle, "all")
    for name, method in installed.items():
        if not method.steers_sideways and (problem := method.unsuitable(vehicle)):
            terminal.say(f"{name} is left out: {problem}")
    methods = suitable_methods(vehicle)
    return scenario, [name for name in methods if installed[name].number or not numbered]


def _experiments(args: Namespace) -> _Plan:
    """Methods 1 to 7 on two paths, and the over-actuated vehicle at two headings."""

    def with_(**options: object) -> Namespace:
        return Namespace(**{**vars(args), **options})

    plan = [_one(with_(mission=name), numbered=True) for name in ("lawnmower", "lemniscate")]
    vehicle = args.vehicle if plan[0][0].vehicle.fully_actuated else "medusa_vector"
    sideways = {"vehicle": vehicle, "methods": ["fully_actuated"]}
    return plan + [_one(with_(mission=name, **sideways)) for name in _SIDEWAYS]
