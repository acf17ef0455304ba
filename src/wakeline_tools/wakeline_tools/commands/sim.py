"""Follow a mission in one loop, without ROS, as fast as possible."""

from argparse import ArgumentParser, Namespace

from wakeline_bringup.loop import simulate
from wakeline_core import terminal
from wakeline_core.errors import InputError
from wakeline_recorder.report.job_report import Job
from wakeline_recorder.run_log import new_run_folder
from wakeline_tools.arguments import add_scenario_arguments, scenario_from
from wakeline_tools.outcome import print_job


def add_arguments(parser: ArgumentParser) -> None:
    add_scenario_arguments(parser)
    spares = "when a low battery has brought it home, change that and go on, up to N times"
    parser.add_argument("--spare-batteries", metavar="N", type=int, default=0, help=spares)


def main(args: Namespace) -> int:
    if not 0 <= (spares := args.spare_batteries) <= 100:
        raise InputError("--spare-batteries must be from 0 to 100")
    scenario = scenario_from(args)
    route = scenario.route
    terminal.warn(scenario.warnings)
    folder = new_run_folder(args.out, route.name)
    with terminal.progress_bar(route.name, route.length) as update:
        simulate(scenario, folder, lambda s: update(s.progress, s.reason), spare_batteries=spares)
    job = Job.of(folder)
    return print_job(job, folder if args.no_report else job.write(folder, args.export))
