"""Meet ships that do not give way, many times over, and judge what the boat did."""

from argparse import ArgumentParser, Namespace
from functools import partial

from wakeline_core.errors import InputError
from wakeline_studies.encounters.cases import random_encounter, read_situations
from wakeline_studies.encounters.running import case_of, verdict
from wakeline_studies.judging import conduct
from wakeline_tools.arguments import add_vehicle_arguments, add_weather_arguments, settings_from
from wakeline_tools.batch_arguments import add_jobs_argument, number, processes_from


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    text = "a table of Imazu problems, or DNV's situations; default: random encounters"
    add("situations", metavar="FILE_OR_FOLDER", nargs="?", help=text)
    add("--runs", metavar="N", help="default: 100 random ones, or all of the situations")
    add("--first", metavar="N", default="0", help="the first seed, or how many situations to skip")
    add_vehicle_arguments(parser, "otter")
    add("--speed", metavar="M_S", default="1.5", help="the boat's (default: 1.5)")
    add("--method", metavar="NAME", help="a name from `wakeline methods`, 1 to 7, or FILE.py")
    add_weather_arguments(parser)
    add("--ais", action="store_true", help="reports with the gaps and the noise of AIS")
    add_jobs_argument(parser)


def main(args: Namespace) -> int:
    runs = int(number(args.runs, "--runs", 1, 1e6, whole=True)) if args.runs else None
    first = int(number(args.first, "--first", 0, 1e9, whole=True))
    settings = settings_from(args) | ({"sim.traffic_reports": "ais"} if args.ais else {})
    if settings.get("sim.traffic_turn_deg") or settings.get("sim.traffic"):
        raise InputError("the judge knows only its own ships, on straight courses; use `sim`")
    if args.situations:
        encounters = read_situations(args.situations)[first:][:runs]
    else:
        encounters = [random_encounter(seed) for seed in range(first, first + (runs or 100))]
    if not encounters:
        raise InputError(f"--first {first} skips all of {args.situations}")
    speed = float(settings["mission.speed"])
    draw = partial(case_of, vehicle=args.vehicle, speed=speed, given=settings)
    return 0 if conduct(draw, verdict, encounters, processes_from(args), "encounters passed") else 1
