"""Try the supervisor on many random missions with faults, and judge what the boat did."""

from argparse import ArgumentParser, Namespace
from functools import partial

from wakeline_studies.campaign.cases import random_case
from wakeline_studies.campaign.running import verdict
from wakeline_studies.judging import conduct
from wakeline_tools import batch_arguments as batch


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    batch.add_seed_arguments(parser, 100)
    add("--no-faults", action="store_true", help="inject nothing, and count every alarm as false")
    add("--weather", metavar="calm|ordinary|rough", default="calm", help="default: calm")
    add("--vehicle", metavar="NAME_OR_FILE", default="", help="default: four built-in boats")
    batch.add_jobs_argument(parser)


def main(args: Namespace) -> int:
    draw = partial(random_case, faulty=not args.no_faults, weather=args.weather, boat=args.vehicle)
    seeds, processes = batch.seeds_from(args), batch.processes_from(args)
    return 0 if conduct(draw, verdict, seeds, processes, "runs passed") else 1
