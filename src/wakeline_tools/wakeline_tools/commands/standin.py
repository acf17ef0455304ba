"""Be a stand-in for a BlueBoat's autopilot, over the simulator, to rehearse `onboard --mavlink`.

It is not ArduPilot. It speaks MAVLink as ArduPilot's Rover does, with a BlueBoat's limits.
"""

from __future__ import annotations

import time
from argparse import ArgumentParser, Namespace
from contextlib import closing, suppress
from typing import TYPE_CHECKING

from wakeline_core import terminal
from wakeline_core.errors import InputError
from wakeline_core.mavlink.address import checked_address, require_pymavlink
from wakeline_core.mavlink.key import read_key
from wakeline_core.vehicle_file import load_vehicle
from wakeline_sim.sensors import SENSORS
from wakeline_sim.stand_in.parameters import from_assignments
from wakeline_tools.autopilot_arguments import add_boat_arguments, day_from

if TYPE_CHECKING:
    from wakeline_sim.stand_in.autopilot import StandIn
    from wakeline_sim.stand_in.events import Event


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("addresses", metavar="ADDRESS", nargs="+", help="as in udpout:127.0.0.1:14551, or pty")
    add("--vehicle", metavar="NAME_OR_FILE", default="blueboat", help="default: %(default)s")
    add_boat_arguments(parser)
    add("--event", metavar="KIND@T[+S]", action="append", default=[], help="as in take_over@30+10")
    add("--loss", metavar="SHARE", type=float, default=0.0, help="of packets lost, each way")
    add("--system", metavar="N", type=int, default=1, help="its system id (default: 1)")
    add("--key-file", metavar="FILE", default="", help="sign with the passphrase or key in it")
    add("--sensors", metavar="|".join(SENSORS), help="quality of navigation (default: rtk)")


def main(args: Namespace) -> int:
    require_pymavlink()
    from wakeline_core.mavlink.rover import GUIDED
    from wakeline_sim.stand_in.autopilot import StandIn
    from wakeline_sim.stand_in.channel import PTY
    from wakeline_sim.stand_in.events import parse_events

    if not (0 <= args.loss <= 1 and 1 <= args.system <= 254):
        raise InputError("--loss must be from 0 to 1, as in 0.2, and --system from 1 to 254")
    addresses = [x if x == PTY else checked_address(x, "ADDRESS") for x in args.addresses]
    vehicle, events = load_vehicle(args.vehicle), parse_events(args.event)
    options, origin = day_from(args, vehicle)
    how = {"system": args.system, "loss": args.loss, "clock": time.time()}
    key = read_key(args.key_file, "--key-file")
    stand_in = StandIn(addresses, vehicle, options, origin, from_assignments(args.param), **how)
    stand_in.sign(key)
    if args.guided:
        stand_in.pilot(GUIDED)
    places = " and ".join(channel.wire.address for channel in stand_in.channels)
    print(f"a stand-in autopilot, not ArduPilot, on {places}; Ctrl-C ends it", flush=True)
    with suppress(KeyboardInterrupt), closing(stand_in):
        _run(stand_in, events)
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
        began -= ahead if ahead < -1.0 else 0.0  # After a longer stall it does not hurry.
        time.sleep(max(ahead, 0.0))
