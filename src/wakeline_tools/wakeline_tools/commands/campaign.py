"""Simulate whole days with everything at once, and judge what became of the boat."""

from argparse import ArgumentParser, Namespace
from functools import partial
from pathlib import Path

from wakeline_studies.campaign.cases import PLANTS, random_case
from wakeline_studies.campaign.running import verdict
from wakeline_studies.judging import conduct, read_case
from wakeline_tools import batch_arguments as batch


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("days", metavar="FILE", nargs="*", help="days that --save stored; default: random ones")
    batch.add_seed_arguments(parser, 100)
    add("--no-faults", action="store_true", help="a sound boat, left alone; every alarm is false")
    add("--weather", metavar="calm|ordinary|rough", default="", help="default: all of them")
    add("--vehicle", metavar="NAME_OR_FILE", default="", help="default: every built-in boat")
    text = "the independent plant is outside, and standin has an autopilot; default: all of them"
    add("--plant", choices=PLANTS, default="", help=text)
    add("--save", metavar="FOLDER", type=Path, help="store each day that fails there")
    add("--out", metavar="FOLDER", type=Path, help="write each day's log and report there")
    batch.add_jobs_argument(parser)


def main(args: Namespace) -> int:
    judge, how = partial(verdict, out=args.out), (batch.processes_from(args), "runs passed")
    if args.days:
        return 0 if conduct(read_case, judge, args.days, *how, args.save) else 1
    named = {"weather": args.weather, "boat": args.vehicle, "plant": args.plant}
    draw = partial(random_case, faulty=not args.no_faults, **named)
    return 0 if conduct(draw, judge, batch.seeds_from(args), *how, args.save) else 1
