"""Run missions until the battery turns the boat round, and judge whether it gets home."""

from argparse import ArgumentParser, Namespace
from functools import partial

from wakeline_studies.homecomings.cases import LASTS, random_case
from wakeline_studies.homecomings.running import verdict
from wakeline_studies.judging import conduct
from wakeline_tools import batch_arguments as batch


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    batch.add_seed_arguments(parser, 20)
    text = f"of a full battery on the mission, in calm water (default: {LASTS:g})"
    add("--endurance", metavar="S", default=f"{LASTS:g}", help=text)
    add("--hide-thrust", action="store_true", help="keep it unknown, as behind an autopilot")
    batch.add_jobs_argument(parser)


def main(args: Namespace) -> int:
    lasts = batch.number(args.endurance, "--endurance", 500, 10_000)
    draw = partial(random_case, lasts=lasts, blind=args.hide_thrust)
    seeds, processes = batch.seeds_from(args), batch.processes_from(args)
    return 0 if conduct(draw, verdict, seeds, processes, "boats got home") else 1
