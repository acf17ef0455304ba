"""The options that `standin` and `sitl` share: the boat under the autopilot, and its day."""

from argparse import ArgumentParser, Namespace

from wakeline_core.errors import InputError
from wakeline_core.geodesy import LocalFrame, parse_origin
from wakeline_core.vehicle import Vehicle
from wakeline_sim.options import DEFAULT_ORIGIN, SimOptions
from wakeline_tools.arguments import add_weather_arguments, named_settings


def add_boat_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--guided", action="store_true", help="start armed and in GUIDED, as a pilot would set it")
    add("--param", metavar="NAME=VALUE", action="append", default=[], help="as in WP_SPEED=2")
    add("--origin", metavar="LAT,LON", default=DEFAULT_ORIGIN, help="where the boat starts")
    add("--current", metavar="EAST,NORTH", help="velocity of the water, m/s")
    add_weather_arguments(parser)
    add("--seed", metavar="N", help="seed of all that is random (default: 0)")


def day_from(args: Namespace, vehicle: Vehicle) -> tuple[SimOptions, LocalFrame]:
    try:
        origin = parse_origin(args.origin)
    except ValueError as error:
        raise InputError(f"--origin {error}") from None
    return SimOptions.configured("sim", vehicle, named_settings(args)), origin
