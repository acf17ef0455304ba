"""Make the report of a job again, from the logs of its simulated or real runs."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from wakeline_core.errors import InputError
from wakeline_recorder.joined import read_runs
from wakeline_recorder.report.job_report import Job, folders_of
from wakeline_recorder.run_log import ANIMATION
from wakeline_recorder.survey.soundness import QUALITIES
from wakeline_tools.outcome import print_job
from wakeline_tools.report_arguments import add_export_argument


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("folders", metavar="DIR", type=Path, nargs="+", help="a run's folder; several are joined")
    gap = "further from a survey's line than this is a gap (default: up to 2 m)"
    add("--tolerance", metavar="M", type=float, help=gap)
    fix = "a worse fix than this is a gap (default: RTK if the job had it, or else single)"
    add("--fix", choices=QUALITIES[1:], default="", help=fix)
    add("--alone", action="store_true", help="leave out the other runs of the same job")
    moving = f"show the vehicle, the reference point and the path moving, also as {ANIMATION}"
    add("--animate", action="store_true", help=moving)
    add_export_argument(parser)


def main(args: Namespace) -> int:
    if args.tolerance is not None and not 0 < args.tolerance <= 1e4:
        raise InputError("--tolerance must be above 0 and at most 10,000 m")
    named = [*{folder.resolve(): folder for folder in args.folders}.values()]
    job = Job(read_runs(named if args.alone else folders_of(named)), args.tolerance, args.fix)
    report = job.write(named[-1], args.export, args.animate)
    if not args.alone:
        job.replace_older(report)
    print_job(job, report)
    if args.animate:
        print(f"  animation    {report.with_name(ANIMATION)}")
    return 0
