"""Start ArduPilot's own simulator, where it is installed, to rehearse `onboard --mavlink`.

The firmware drives one of Wakeline's simulated vehicles, or one of its own boats.
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from contextlib import suppress
from math import inf
from typing import TYPE_CHECKING

from wakeline_core import terminal
from wakeline_core.mavlink.address import checked_address, require_pymavlink
from wakeline_core.vehicle_file import load_vehicle
from wakeline_sim.stand_in.parameters import parse_parameter
from wakeline_tools.autopilot_arguments import add_boat_arguments, day_from

if TYPE_CHECKING:
    from wakeline_sim.sitl.firmware import Sitl


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("addresses", metavar="ADDRESS", nargs="+", help="as in udpout:127.0.0.1:14551; two at most")
    boats = "or SITL's own motorboat or motorboat-skid (default: %(default)s)"
    add("--vehicle", metavar="NAME_OR_FILE", default="blueboat", help=boats)
    add("--params", metavar="FILE", help="your boat's parameters, as a ground station saves them")
    add_boat_arguments(parser)


def main(args: Namespace) -> int:
    require_pymavlink()
    from wakeline_core.mavlink.rover import GUIDED
    from wakeline_sim.sitl.firmware import Sitl
    from wakeline_sim.sitl.parameters import OWN_BOATS, read_parameters, vehicle_file

    addresses = [checked_address(address, "ADDRESS") for address in args.addresses]
    named = dict(parse_parameter(text, "--param") for text in args.param)
    parameters = (read_parameters(args.params) if args.params else {}) | named
    own, vehicle = args.vehicle in OWN_BOATS, load_vehicle(file := vehicle_file(args.vehicle))
    options, origin = day_from(args, vehicle)
    boat = args.vehicle if own else vehicle
    with suppress(KeyboardInterrupt), Sitl(addresses, boat, options, origin, parameters) as sitl:
        for name, value in named.items():  # At its start, SITL ignores a misspelt name.
            sitl.set(name, value)
        if args.guided:
            sitl.pilot(GUIDED)
        print(f"{sitl.version} in SITL, on {' and '.join(addresses)}; Ctrl-C ends it", flush=True)
        if own:
            print(f"give `wakeline onboard` the option --vehicle {file}", flush=True)
        _show(sitl)
    return 0


def _show(sitl: Sitl) -> None:
    """Print what a ground station would show."""
    from wakeline_core.mavlink.rover import mode_name

    shown, mode = len(sitl.texts), ""

    def present_mode() -> str:
        return f"{'armed' if sitl.armed else 'disarmed'}, in {mode_name(sitl.mode)}"

    def has_news() -> bool:
        return len(sitl.texts) > shown or present_mode() != mode

    while True:
        sitl.wait_for(has_news, "", most=inf)
        news = sitl.texts[shown:]
        shown += len(news)
        if present_mode() != mode:
            news.append(mode := present_mode())
        for text in news:
            print(f"{sitl.time:7.1f} s  {terminal.plain(text)}", flush=True)
