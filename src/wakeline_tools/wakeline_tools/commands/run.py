"""Start the ROS 2 nodes and a simulated vehicle, follow a mission, and write the outputs."""

from argparse import ArgumentParser, Namespace

from wakeline_bringup import console, graph, network
from wakeline_core import terminal
from wakeline_recorder.report.job_report import Job
from wakeline_recorder.run_log import new_run_folder, read_run, write_summary
from wakeline_tools.arguments import add_scenario_arguments, scenario_from
from wakeline_tools.outcome import print_job


def add_arguments(parser: ArgumentParser) -> None:
    add_scenario_arguments(parser)
    add = parser.add_argument
    add("--sim", choices=graph.SIMULATORS, default="builtin", help="the simulator")
    add("--gui", action="store_true", help="open Gazebo's window")
    add("--world", metavar="NAME_OR_FILE", default="", help="Gazebo's: open_water or dock")
    add("--speedup", metavar="N|max", help="times real time (default: max, or 1 when watched)")
    add("--namespace", metavar="NAME", default="medusa", help="of the nodes (default: medusa)")
    add("--layout", choices=graph.LAYOUTS, default="shared", help="one process, or one a node")
    add("--network", action="store_true", help="let other computers see the simulation")
    console.add_arguments(parser)


def main(args: Namespace) -> int:
    page = console.from_arguments(args)
    args.speedup = args.speedup or ("1" if args.gui or page else "max")
    scenario = scenario_from(args)
    namespace = graph.checked_namespace(args.namespace)
    graph.checked_scene(scenario, args.sim, args.world, args.gui)
    network.require_ros()
    from wakeline_bringup.supervised_run import SupervisedRun

    network.set_reach(args.network)
    terminal.warn(scenario.warnings)
    how = args.sim, args.layout, args.world, args.gui
    folder = new_run_folder(args.out, scenario.route.name)
    further = folder if args.out else folder.parent
    run = SupervisedRun(scenario, args.mission, args.vehicle, namespace, *how, page, further)
    failure = run.follow(folder)
    if not (folder / "summary.json").exists():
        terminal.say(failure)
        return 1
    log = read_run(folder, ())
    if failure and not log.summary["completed"]:
        log.summary["reason"] = failure
        write_summary(folder, log.summary)
    job = Job.of(folder)
    return print_job(job, folder if args.no_report else job.write(folder, args.export))
