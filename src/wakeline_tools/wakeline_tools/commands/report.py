"""Make the report again from the log of a simulated or real run."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from wakeline_core.errors import InputError
from wakeline_recorder.report.run_report import write_report
from wakeline_recorder.run_log import read_run
from wakeline_tools.outcome import print_outcome


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", type=Path, help="the run's folder")
    gap = "further from a survey's line than this is a gap (default: up to 2 m)"
    parser.add_argument("--tolerance", metavar="M", type=float, help=gap)


def main(args: Namespace) -> int:
    if args.tolerance is not None and not 0 < args.tolerance <= 1e4:
        raise InputError("--tolerance must be above 0 and at most 10,000 m")
    run = read_run(args.folder)
    print_outcome(run.summary, write_report(run, args.folder, args.tolerance), run.traffic)
    return 0
