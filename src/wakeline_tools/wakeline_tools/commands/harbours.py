"""Leave many random marinas, mooring fields and ships' sides, and judge what the boat did."""

from argparse import ArgumentParser, Namespace
from functools import partial

from wakeline_studies.harbours.cases import VEHICLES, random_case
from wakeline_studies.harbours.running import verdict
from wakeline_studies.judging import conduct
from wakeline_tools import batch_arguments as batch


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--vehicle", metavar="NAME_OR_FILE", default="", help=f"default: {', '.join(VEHICLES)}")
    batch.add_seed_arguments(parser, 30)
    add("--weather", metavar="calm|ordinary|rough", default="ordinary", help="default: ordinary")
    batch.add_jobs_argument(parser)


def main(args: Namespace) -> int:
    draw = partial(random_case, vehicle=args.vehicle, weather=args.weather)
    seeds, processes = batch.seeds_from(args), batch.processes_from(args)
    return 0 if conduct(draw, verdict, seeds, processes, "harbours passed") else 1
