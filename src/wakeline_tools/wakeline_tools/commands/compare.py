"""Run several methods on one mission, and put them in one table and one report."""

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from wakeline_bringup.scenario import Scenario, Switch
from wakeline_core import terminal
from wakeline_core.parameters import PUBLISHED
from wakeline_following.options import FollowerOptions
from wakeline_following.registry import installed_methods
from wakeline_recorder.report.page import Table
from wakeline_recorder.run_log import new_run_folder, write_summary
from wakeline_studies import comparison_report
from wakeline_studies.comparison import COMPARISON_FORMAT, Comparison, compare
from wakeline_studies.paper import checks, experiments, report
from wakeline_studies.paper.experiments import AS_PUBLISHED, OURS, Experiment
from wakeline_tools.arguments import add_scenario_arguments, scenario_from
from wakeline_tools.batch_arguments import add_methods_argument, methods_from

_PAPER = "paper"

_Plan = tuple[Scenario, list[str]]


def add_arguments(parser: ArgumentParser) -> None:
    add_scenario_arguments(parser, method=False)
    add_methods_argument(parser, "all that suit the vehicle")
    parser.add_argument("--json", action="store_true", help="print the figures as JSON")
    parser.epilog = (
        f"`wakeline compare {_PAPER}` repeats the paper's four experiments, with the laws as "
        "published and with Wakeline's settings, and checks what the paper reports. With "
        "--published it leaves out Wakeline's settings."
    )


def main(args: Namespace) -> int:
    if args.mission == _PAPER and not Path(_PAPER).is_file():
        return _paper(args)
    scenario = scenario_from(args)
    vehicle = scenario.vehicle
    for name, method in () if args.methods else installed_methods().items():
        if not method.steers_sideways and (problem := method.unsuitable(vehicle)):
            terminal.say(f"{name} is left out: {problem}")
    methods = methods_from(args, vehicle, "all")
    _warn([(scenario, methods)])
    folder = new_run_folder(args.out, f"compare-{scenario.route.name}")
    comparison = compare(scenario, methods, folder)
    _print(args, comparison.title, Table(comparison.header, comparison.rows()))
    summary = _summarise([comparison], folder)
    page = (
        None if args.no_report else comparison_report.write_report(comparison, folder, args.export)
    )
    return _finish(args, summary, page or folder)


def _paper(args: Namespace) -> int:
    plans = {each.mission: _sides(args, each) for each in experiments.EXPERIMENTS}
    _warn([plan for sides in plans.values() for plan in sides.values()])
    folder, done = new_run_folder(args.out, f"compare-{_PAPER}"), {}
    for mission, sides in plans.items():
        done[mission] = ran = {s: compare(*plan, folder / mission / s) for s, plan in sides.items()}
        _print(args, ran[AS_PUBLISHED].title, experiments.side_by_side(ran))
    found = [*checks.findings(done)]
    _print(args, "What the paper reports", checks.findings_table(found))
    comparisons = [each for sides in done.values() for each in sides.values()]
    summary = _summarise(comparisons, folder, checks=[each._asdict() for each in found])
    page = None if args.no_report else report.write_report(done, found, folder, args.export)
    return _finish(args, summary, page or folder)


def _sides(args: Namespace, experiment: Experiment) -> dict[str, _Plan]:
    """Options apply to both sides. With `--published`, there is only that one."""
    args = Namespace(**vars(args))
    args.mission, args.start = experiment.mission, args.start or experiment.start
    if experiment.sideways:
        able = scenario_from(args).vehicle.fully_actuated
        args.vehicle, args.methods = (
            args.vehicle if able else "medusa_vector",
            [experiments.SIDEWAYS],
        )
    ours = scenario_from(args)
    laws = methods_from(args, ours.vehicle, ",".join(experiments.LAWS))
    published = {AS_PUBLISHED: (scenario_from(args, **{PUBLISHED: True}), laws)}
    if ours.settings.get(PUBLISHED):
        return published
    own = [] if args.methods else [FollowerOptions.method]
    return published | {OURS: (ours, laws + own)}


def _warn(plans: Sequence[_Plan]) -> None:
    """Of each scenario, as if one run switched between all its methods."""
    warnings = []
    for scenario, methods in plans:
        settings = {**scenario.settings, "follower.method": methods[0]}
        switches = [*scenario.switches, *(Switch(0.0, method) for method in methods)]
        warnings += replace(scenario, settings=settings, switches=switches).warnings
    terminal.warn(dict.fromkeys(warnings))


def _print(args: Namespace, title: str, table: Table) -> None:
    if not args.json:
        print(terminal.plain(title), end="\n\n")
        terminal.print_table(*table)
        print(flush=True)


def _summarise(
    comparisons: Sequence[Comparison], folder: Path, **more: object
) -> dict[str, object]:
    summary = {
        "format_version": COMPARISON_FORMAT,
        "completed": all(comparison.completed for comparison in comparisons),
        "comparisons": [
            {
                "mission": comparison.scenario.route.name,
                "vehicle": comparison.scenario.vehicle.name,
                "published": bool(comparison.scenario.settings.get(PUBLISHED)),
                "methods": comparison.figures(),
            }
            for comparison in comparisons
        ],
        **more,
    }
    write_summary(folder, summary)
    return summary


def _finish(args: Namespace, summary: dict[str, object], where: Path) -> int:
    if args.json:
        print(json.dumps(summary, indent=2))
    else:
        print("logs" if args.no_report else "report", where)
    return 0 if summary["completed"] else 1
