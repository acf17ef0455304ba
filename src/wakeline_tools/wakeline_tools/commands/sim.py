"""Follow a mission in one loop, without ROS, as fast as possible."""

from argparse import ArgumentParser, Namespace

from wakeline_bringup.loop import simulate
from wakeline_core import terminal
from wakeline_recorder.report.run_report import write_report
from wakeline_recorder.run_log import new_run_folder, read_run
from wakeline_tools.arguments import add_scenario_arguments, scenario_from
from wakeline_tools.outcome import print_outcome


def add_arguments(parser: ArgumentParser) -> None:
    add_scenario_arguments(parser)


def main(args: Namespace) -> int:
    scenario = scenario_from(args)
    route = scenario.route
    terminal.warn(scenario.warnings)
    folder = new_run_folder(args.out, route.name)
    with terminal.progress_bar(route.name, route.length) as update:
        simulate(scenario, folder, lambda status: update(status.progress, status.reason))
    run = read_run(folder)
    where = folder if args.no_report else write_report(run, folder)
    return print_outcome(run.summary, where, run.traffic)
