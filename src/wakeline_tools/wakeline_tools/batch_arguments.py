"""The options of the commands that make many runs."""

from argparse import ArgumentParser, Namespace

from wakeline_core.document import parse_number
from wakeline_core.errors import InputError
from wakeline_core.vehicle import Vehicle
from wakeline_following.registry import find_method, suitable_methods
from wakeline_studies.workers import cores


def add_methods_argument(parser: ArgumentParser, default_methods: str) -> None:
    text = f"may repeat, and a NAME may be FILE.py; default: {default_methods}"
    form = "NAME,NAME,...|all"
    parser.add_argument("--method", dest="methods", metavar=form, action="append", help=text)


def add_jobs_argument(parser: ArgumentParser) -> None:
    parser.add_argument("--jobs", metavar="N", help="processes to use (default: one for each core)")


def methods_from(args: Namespace, vehicle: Vehicle, default: str) -> list[str]:
    names: list[str] = []
    for name in ",".join(args.methods or [default]).replace(",", " ").split():
        everything = name.lower() == "all"
        names += suitable_methods(vehicle) if everything else [find_method(name, vehicle)[0]]
    if not names:
        raise InputError("--method: name at least one, as in --method los,aguiar")
    return list(dict.fromkeys(names))


def processes_from(args: Namespace) -> int:
    return cores() if args.jobs is None else int(number(args.jobs, "--jobs", 1, 1024, whole=True))


def add_seed_arguments(parser: ArgumentParser, runs: int) -> None:
    add = parser.add_argument
    add("--runs", metavar="N", default=str(runs), help=f"default: {runs}")
    add("--first", metavar="SEED", default="0", help="the seed of the first run (default: 0)")


def seeds_from(args: Namespace) -> range:
    runs = int(number(args.runs, "--runs", 1, 1e6, whole=True))
    first = int(number(args.first, "--first", 0, 1e9, whole=True))
    return range(first, first + runs)


def number(text: str, option: str, least: float, most: float, whole: bool = False) -> float:
    try:
        value = parse_number(text)
    except ValueError as error:
        raise InputError(f"{option} {error}") from None
    if not least <= value <= most or (whole and not value.is_integer()):
        kind = "a whole number " if whole else ""
        raise InputError(
            f"{option} must be {kind}from {least:,.10g} to {most:,.10g}, not {value:g}"
        )
    return value
