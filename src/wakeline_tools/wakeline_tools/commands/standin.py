"""Be a stand-in for a BlueBoat's autopilot, over the simulator, to rehearse `onboard --mavlink`.

It is not ArduPilot. It speaks MAVLink as ArduPilot's Rover does, with a BlueBoat's limits.
"""

from __future__ import annotations

import time
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from wakeline_bringup import shorthand
from wakeline_core import terminal
from wakeline_core.errors import InputError
from wakeline_core.geodesy import parse_origin
from wakeline_core.mavlink.address import checked_address, require_pymavlink
from wakeline_core.mavlink.key import read_key
from wakeline_core.vehicle_file import load_vehicle
from wakeline_sim.options import DEFAULT_ORIGIN, SimOptions
from wakeline_sim.sensors import SENSORS
from wakeline_sim.stand_in.parameters import from_assignments
from wakeline_tools.arguments import add_weather_arguments

if TYPE_CHECKING:
    from wakeline_sim.stand_in.autopilot import StandIn
    from wakeline_sim.stand_in.events import Event

_LONGEST_DEBT = 1.0
"""Seconds. After a longer stall the boat goes on from where it was, and does not hurry."""


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("addresses", metavar="ADDRESS", nargs="+", help="as in udpout:127.0.0.1:14551, or pty")
    add("--vehicle", metavar="NAME_OR_FILE", default="blueboat", help="default: %(default)s")
    add("--guided", action="store_true", help="start armed and in GUIDED, as a pilot would set it")
    add("--param", metavar="NAME=VALUE", action="append", default=[], help="as in WP_SPEED=2")
    add("--event", metavar="KIND@T[+S]", action="append", default=[], help="as in take_over@30+10")
    add("--loss", metavar="SHARE", type=float, default=0.0, help="of packets lost, each way")
    add("--system", metavar="N", type=int, default=1, help="its system id (default: 1)")
    add("--key-file", metavar="FILE", default="", help="sign with the passphrase or key in it")
    add("--origin", metavar="LAT,LON", default=DEFAULT_ORIGIN, help="where the boat starts")
    add("--current", metavar="EAST,NORTH", help="velocity of the water, m/s")
    add_weather_arguments(parser)
    add("--sensors", metavar="|".join(SENSORS), help="quality of navigation (default: rtk)")
    add("--seed", metavar="N", help="seed of noise, weather and loss (default: 0)")


def main(args: Namespace) -> int:
    require_pymavlink()
    from wakeline_core.mavlink.rover import GUIDED
    from wakeline_sim.stand_in.autopilot import StandIn
    from wakeline_sim.stand_in.channel import PTY
    from wakeline_sim.stand_in.events import parse_events

    if not (0 <= args.loss <= 1 and 1 <= args.system <= 254):
        raise InputError("--loss must be from 0 to 1, as in 0.2, and --system from 1 to 254")
    try:
        origin = parse_origin(args.origin)
    except ValueError as error:
        raise InputError(f"--origin {error}") from None
    addresses = [x if x == PTY else checked_address(x, "ADDRESS") for x in args.addresses]
    vehicle, events = load_vehicle(args.vehicle), parse_events(args.event)
    given = {name: value for name, value in vars(args).items() if isinstance(value, str)}
    options = SimOptions.configured("sim", vehicle, shorthand.expand(given))
    how = {"system": args.system, "loss": args.loss, "clock": time.time()}
    key = read_key(args.key_file, "--key-file")
    stand_in = StandIn(addresses, vehicle, options, origin, from_assignments(args.param), **how)
    stand_in.sign(key)
    if args.guided:
        stand_in.pilot(GUIDED)
    places = " and ".join(channel.wire.address for channel in stand_in.channels)
    print(f"a stand-in autopilot, not ArduPilot, on {places}; Ctrl-C ends it", flush=True)
    try:
        _run(stand_in, events)
    except KeyboardInterrupt:
        return 0
    finally:
        stand_in.close()
    return 0


def _run(stand_in: StandIn, events: list[Event]) -> None:
    """In real time. It prints what a ground station would show."""
    from wakeline_core.mavlink.rover import mode_name
    from wakeline_sim.stand_in.events import happen

    began, shown = time.monotonic(), dict[object, str]()

    def show(what: object, text: str) -> None:
        if text != shown.get(what, ""):
            shown[what] = text
            print(f"{stand_in.time:7.1f} s  {terminal.plain(text or 'open again')}", flush=True)

    while True:
        while events and events[0].time <= stand_in.time:
            _, kind, begins = events.pop(0)
            show(kind, kind if begins else f"end of {kind}")
            happen(stand_in, kind, begins)
        for message in stand_in.step():
            if message.get_type() == "STATUSTEXT":
                show("text", message.text)
        rover = stand_in.rover
        show("mode", f"{'armed' if rover.armed else 'disarmed'}, in {mode_name(rover.mode)}")
        for wire in (channel.wire for channel in stand_in.channels):
            show(wire, wire.problem and f"{wire.address}: {wire.problem}")
        ahead = began + stand_in.time - time.monotonic()
        began -= ahead if ahead < -_LONGEST_DEBT else 0.0
        time.sleep(max(ahead, 0.0))
