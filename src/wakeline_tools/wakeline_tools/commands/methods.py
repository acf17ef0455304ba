"""List the installed methods."""

from argparse import ArgumentParser, Namespace

from wakeline_core.vehicle_file import load_vehicle
from wakeline_following.options import FollowerOptions
from wakeline_following.registry import broken_methods, installed_methods


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--vehicle", metavar="NAME_OR_FILE", default="medusa", help="say which cannot run on it"
    )


def main(args: Namespace) -> int:
    vehicle, methods = load_vehicle(args.vehicle), installed_methods()
    default = FollowerOptions.configured("follower", vehicle, {}).method
    width = max(map(len, [*methods, *broken_methods()]))
    for name, method in methods.items():
        mark = " (the default)" if name == default else ""
        print(f"{method.number or ' '}  {name:{width}}  {method.title}{mark}")
        if problem := method.unsuitable(vehicle):
            print(f"   {'':{width}}  cannot run here: {problem}")
    for name, problem in broken_methods().items():
        print(f"   {name:{width}}  broken: {problem}")
    return 0
