"""Who may talk to the console: the checks of Host, Origin and token."""

import re
import socket
from collections.abc import Mapping
from contextlib import suppress
from hmac import compare_digest
from ipaddress import ip_address

from wakeline_bringup.console import Console, is_loopback

_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([\w.-]+))(?::\d{1,5})?", re.ASCII)
_TOKEN_PROTOCOL = "token."


def stranger(console: Console, headers: Mapping[str, str]) -> str:
    """Why a request may have come from another website; empty if it cannot have.

    Host shows up a site that has pointed its own name at this address. Any port will do, so that
    a tunnel works. A browser gives Origin with every command; other programs need not.
    """
    host = headers.get("Host", "").lower()
    match = _HOST.fullmatch(host)
    if not (match and _is_own_name(console, match[1] or match[2])):
        return "the console does not go by this host name; open it by its IP address"
    origin = headers.get("Origin")
    if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
        return "only the console's own page may use it"
    return ""


def has_token(console: Console, headers: Mapping[str, str]) -> bool:
    """A page cannot add a header to a WebSocket, so there it offers the token as a subprotocol."""
    if not console.token:
        return True
    offered = headers.get("Authorization", "").removeprefix("Bearer ")
    for protocol in map(str.strip, headers.get("Sec-WebSocket-Protocol", "").split(",")):
        if protocol.startswith(_TOKEN_PROTOCOL):
            offered = protocol.removeprefix(_TOKEN_PROTOCOL)
    return offered.isascii() and compare_digest(offered, console.token)


def _is_own_name(console: Console, name: str) -> bool:
    if is_loopback(name):
        return True
    if is_loopback(console.host):
        return False
    with suppress(ValueError):
        return bool(ip_address(name))
    computer = socket.gethostname().lower()
    return name in (console.host.lower(), computer, f"{computer.partition('.')[0]}.local")
