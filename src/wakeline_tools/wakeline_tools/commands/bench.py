"""Measure speed and footprint on this computer."""

import json
from argparse import ArgumentParser, Namespace
from importlib import import_module

from wakeline_core.errors import InputError, unknown
from wakeline_core.terminal import say
from wakeline_studies import benchmarks
from wakeline_tools.cli import modules_of


def add_arguments(parser: ArgumentParser) -> None:
    names = ", ".join(modules_of(benchmarks))
    parser.add_argument("name", metavar="NAME", nargs="?", help=f"{names}; default: all")
    parser.add_argument("--json", action="store_true", help="print the figures as JSON")
    parser.add_argument("--traffic", metavar="FILE", help="for onboard: an AIS log to play to it")


def main(args: Namespace) -> int:
    names = modules_of(benchmarks)
    if args.name and args.name not in names:
        raise InputError(unknown("benchmark", args.name, names))
    if args.traffic and args.name != "onboard":
        raise InputError("--traffic is for one benchmark; write `wakeline bench onboard --traffic`")
    results = {}
    for name in [args.name] if args.name else names:
        benchmark = import_module(f"{benchmarks.__name__}.{name}")
        say(f"{name}: {(benchmark.__doc__ or '').splitlines()[0]}")
        try:
            results[name] = (
                benchmark.measure_in_traffic(args.traffic) if args.traffic else benchmark.measure()
            )
        except InputError as error:
            if args.name:
                raise
            say(f"{name} is left out: {error}")
            continue
        if not args.json:
            benchmark.show(results[name])
    if args.json:
        print(json.dumps(results[args.name] if args.name else results, indent=2))
    return 0
