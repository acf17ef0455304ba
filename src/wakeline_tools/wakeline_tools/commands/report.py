"""Make the report again from the log of a simulated or real run."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from wakeline_recorder.report.run_report import write_report
from wakeline_recorder.run_log import read_run
from wakeline_tools.outcome import print_outcome


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", type=Path, help="the run's folder")


def main(args: Namespace) -> int:
    run = read_run(args.folder)
    print_outcome(run.summary, write_report(run, args.folder))
    return 0
