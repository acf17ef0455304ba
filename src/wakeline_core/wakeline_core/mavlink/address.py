"""Checking a pymavlink address before anything is opened."""

import re
from importlib.util import find_spec
from pathlib import Path

from wakeline_core.errors import InputError, unknown

_WITH_PORT = ("udpin", "udpout", "udpbcast", "udp", "tcp", "tcpin", "wsserver")
_OTHERS = ("mcast", "uds", "unix", "ws", "wss")
_FORMS = "write udpin:HOST:PORT, udpout:HOST:PORT, tcp:HOST:PORT or /dev/ttyACM0,115200"
_LOGS = (".bin", ".log", ".tlog", ".px4log")


def require_pymavlink() -> None:
    if not (find_spec("pymavlink") and find_spec("serial")):
        raise InputError("MAVLink needs two Python libraries; run `pip install pymavlink pyserial`")


def checked_address(text: str, place: str) -> str:
    """The address as pymavlink wants it. It would replay a log, or run a program, if given one."""
    address = text.strip()
    if len(address) > 300 or not address.isprintable():
        raise InputError(f"{place}: {address[:60]!r} is no address; {_FORMS}")
    if address.startswith("/"):
        return _serial(address, place)
    kind, _, rest = address.partition(":")
    if rest.isdigit() and kind.lower() not in (*_WITH_PORT, *_OTHERS):
        kind, rest = "udpin", address  # As pymavlink takes a bare HOST:PORT.
    kind = kind.lower()
    if kind in _OTHERS and not rest.endswith(_LOGS):
        return f"{kind}:{rest}"
    if kind not in _WITH_PORT:
        problem = unknown("kind of address", kind, _WITH_PORT) if rest else f"{text!r} is unclear"
        raise InputError(f"{place}: {problem}; {_FORMS}")
    found = re.fullmatch(r"(?://)?([\w.-]*):(\d{1,5})", rest, re.ASCII)
    if not found or not 0 < int(found[2]) < 65536:
        raise InputError(f"{place}: {text!r} needs a host and a port from 1 to 65535; {_FORMS}")
    return f"{kind}:{found[1]}:{found[2]}"


def _serial(address: str, place: str) -> str:
    address = re.sub(r"^([^:,]*):(\d{4,7})$", r"\1,\2", address)  # As mavros and --nmea have it.
    device, comma, baud = (part.strip() for part in address.partition(","))
    if comma and not re.fullmatch(r"[1-9]\d{2,6}", baud, re.ASCII):
        raise InputError(f"{place}: {baud!r} is no baud rate; {_FORMS}")
    path = Path(device)
    if device.lower().endswith(_LOGS) or (path.exists() and not path.is_char_device()):
        raise InputError(f"{place}: {device} is a file, and no serial port; {_FORMS}")
    if ":" in device:
        raise InputError(
            f"{place}: pymavlink takes a name with a colon for UDP; write the port as "
            "/dev/serial/by-id/NAME,BAUD or /dev/ttyACM0,BAUD"
        )
    return device + comma + baud
