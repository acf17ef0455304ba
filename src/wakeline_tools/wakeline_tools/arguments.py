"""The options that describe a simulated run, shared by `run`, `sim`, `compare` and `sweep`."""

from argparse import ArgumentParser, Namespace

from wakeline_bringup import shorthand
from wakeline_bringup.scenario import Scenario
from wakeline_bringup.settings import from_assignments, from_gain_file
from wakeline_core.files import built_in
from wakeline_core.parameters import Setting
from wakeline_sim.faults import KINDS
from wakeline_sim.sensors import SENSORS
from wakeline_sim.weather import presets
from wakeline_tools.report_arguments import add_report_arguments


def add_scenario_arguments(parser: ArgumentParser, *, method: bool = True) -> None:
    """Without `method`, the command is free to define `--method` in its own way."""
    add = parser.add_argument
    add("mission", metavar="MISSION", help=f"a file, or one of {', '.join(built_in('mission'))}")
    if method:
        add("--method", metavar="NAME", help="a name from `wakeline methods`, 1 to 7, or FILE.py")
    add("--published", action="store_const", const="true", help="each law as it was published")
    add_vehicle_arguments(parser)
    add("--speed", metavar="M_S", help="speed over ground, in place of the mission's")
    add("--current", metavar="EAST,NORTH", help="velocity of the water, m/s")
    add_weather_arguments(parser)
    add("--start", metavar="EAST,NORTH,HEADING_DEG", help="default: on the path, facing along it")
    add("--heading", metavar="DEG|tangent+DEG", help="where a fully actuated vehicle points")
    add("--switch", metavar="T:NAME", action="append", help="change method at T seconds")
    add("--sensors", metavar="|".join(SENSORS), help="quality of navigation (default: rtk)")
    add("--no-water-speed", action="store_true", help="no sensor of speed through the water")
    add("--true-vehicle", metavar="NAME_OR_FILE", help="simulate this, under --vehicle's control")
    add("--mismatch", metavar="mass=1.3,...", help="scale the true mass, drag, thrust or delay")
    add("--fault", metavar="KIND[=SIZE]@T[+S]", action="append", help=f"inject {', '.join(KINDS)}")
    add("--traffic", metavar="FILE", help="other ships: a table of them, or a recorded AIS log")
    add("--plant", metavar="NAME", help="what moves the vehicle (default: builtin)")
    add("--run-on", metavar="S", help="go on for this many seconds after the mission has ended")
    add_site_arguments(parser)
    add("--seed", metavar="N", help="seed of noise and weather (default: 0)")
    add("--out", metavar="DIR", help="output folder (default: runs/<time>-<mission>)")
    add_report_arguments(parser)


def add_weather_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--weather", metavar="|".join(presets.NAMES), help="wind, waves and flawed equipment")
    add("--weather-from", metavar="DEG", help="where the wind comes from (default: by the seed)")


def add_site_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--fence", metavar="FILE", help="the site's fence, which holds under every mission")
    add("--home", metavar="EAST,NORTH", help="default: where the vehicle is first started")
    add_crs_argument(parser)


def add_crs_argument(parser: ArgumentParser) -> None:
    text = "coordinate system of files that name none, as in EPSG:32629"
    parser.add_argument("--crs", metavar="EPSG:CODE|local", help=text)


def add_vehicle_arguments(parser: ArgumentParser, default: str | None = "medusa") -> None:
    add = parser.add_argument
    text = f"a file, or one of {', '.join(built_in('vehicle'))}"
    add("--vehicle", metavar="NAME_OR_FILE", default=default, required=default is None, help=text)
    add("--gains", metavar="FILE", help="a gain file, such as `wakeline tune` writes")
    add("--set", metavar="KEY=VALUE", action="append", help="any of `wakeline parameters`")


def named_settings(args: Namespace) -> dict[str, Setting]:
    given = {name: value for name, value in vars(args).items() if isinstance(value, str)}
    if getattr(args, "fault", None):
        given["fault"] = ",".join(args.fault)
    if getattr(args, "no_water_speed", False):
        given["water_speed"] = "false"
    return shorthand.expand(given)


def settings_from(args: Namespace) -> dict[str, Setting]:
    """The gain file, overridden by the named options, overridden by `--set`."""
    return {
        **(from_gain_file(args.gains) if args.gains else {}),
        **named_settings(args),
        **from_assignments(args.set or ()),
    }


def scenario_from(args: Namespace, **settings: Setting) -> Scenario:
    """`settings`, by dotted key, override the options."""
    switches = [shorthand.parse_switch(text) for text in args.switch or ()]
    return Scenario.make(args.mission, args.vehicle, settings_from(args) | settings, switches)
