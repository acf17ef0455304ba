"""Show what NMEA 0183 instruments send, or what a file of their sentences holds."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from wakeline_bringup.settings import from_assignments
from wakeline_core import terminal
from wakeline_core.errors import InputError
from wakeline_onboard.nmea.address import parse_addresses
from wakeline_onboard.nmea.options import NmeaOptions, require_libraries


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("sources", metavar="ADDRESS|FILE", nargs="+", help="as in /dev/ttyUSB0 or udp:10110")
    add("--seconds", metavar="S", type=float, default=8.0, help="how long to listen (default: 8)")
    add("--set", metavar="KEY=VALUE", action="append", default=[], help="as in nmea.ignore=HDM")


def main(args: Namespace) -> int:
    require_libraries()
    from wakeline_onboard.findings import Level
    from wakeline_onboard.nmea.instruments import Instruments
    from wakeline_onboard.nmea.listening import judge_file, listen

    if not 0 < args.seconds <= 3600:
        raise InputError("--seconds must be above 0 and at most 3600")
    settings = {key.removeprefix("nmea."): v for key, v in from_assignments(args.set).items()}
    instruments = Instruments(NmeaOptions().changed("nmea", settings))
    file = Path(args.sources[0])
    if len(args.sources) == 1 and _is_file(file):
        found = judge_file(instruments, file)
    else:
        addresses = parse_addresses(args.sources)
        terminal.say(f"listening for {args.seconds:g} s")
        found = listen(instruments, addresses, args.seconds)
    width = max(len(finding.subject) for finding in found)
    for level, subject, text in found:
        label = level.name if level is Level.FAIL else level.name.lower()
        print(terminal.plain(f"{label:4}  {subject:{width}}  {text}"))
    return int(any(finding.level is Level.FAIL for finding in found))


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # The name is too long for one.
        return False
