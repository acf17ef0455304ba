"""Where the operator's console listens, and adding it to a graph from a command or a launch."""

import os
import re
import secrets
import socket
from argparse import ArgumentParser, Namespace
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from ipaddress import ip_address
from pathlib import Path
from typing import Any

from wakeline_bringup.graph import Graph, Process
from wakeline_core.errors import InputError
from wakeline_core.parameters import Setting

HOST, PORT = "127.0.0.1", 8642
TOKEN_VARIABLE = "WAKELINE_CONSOLE_TOKEN"
PROCESS = Process("wakeline_console", "console")
"""Always a process of its own, so that nothing it does can hold up control."""

_HOST_HELP = "the console's address; 0.0.0.0 serves other computers, with a token"
_TOKEN_HELP = f"the console's token (default: ${TOKEN_VARIABLE}, or a new one where needed)"
_MAP_HELP = "a map under its chart: MBTiles, PMTiles, GeoJSON or a tile address; may be repeated"

LAUNCH_ARGUMENTS = {
    "console": ("false", "Serve the operator's console."),
    "console_host": (HOST, "Its address. 0.0.0.0 serves other computers, with a token."),
    "console_port": (str(PORT), "Its port; 0 takes any free one."),
    "console_token": ("", f"Its token. By default ${TOKEN_VARIABLE}, or a new one where needed."),
    "console_map": ("", "Its maps, between semicolons: MBTiles, PMTiles, GeoJSON, tile addresses."),
    "console_credit": ("", "The attribution to show on those maps."),
}


def is_loopback(host: str) -> bool:
    with suppress(ValueError):
        return ip_address(host).is_loopback
    return host.lower() == "localhost"


@dataclass(frozen=True)
class Console:
    host: str = HOST
    port: int = PORT
    token: str = ""
    map: str = ""
    """Files and tile addresses, between semicolons."""
    credit: str = ""

    def __post_init__(self) -> None:
        if not 0 <= self.port <= 65535:
            raise InputError(f"the console's port must be from 0 to 65535, not {self.port}")
        if not self.host:
            raise InputError(f"the console's host is empty; give an address, such as {HOST}")
        if not (self.token or is_loopback(self.host)):
            raise InputError(f"a console on {self.host} needs a token; set console_token")
        if self.token and not re.fullmatch(r"[\w.~-]{12,200}", self.token, re.ASCII):
            raise InputError("the console's token must be 12 to 200 letters, digits or . _ ~ -")

    @classmethod
    def prepared(cls, host: str = "", port: int | str = PORT, token: str = "") -> "Console":
        """With a token where one is needed, and a port that is known to be free."""
        host, token = host.strip("[] ") or HOST, token or os.environ.get(TOKEN_VARIABLE, "")
        if not str(port).strip().isdecimal():
            raise InputError(f"the console's port must be a number, such as {PORT}, not {port!r}")
        if not (token or is_loopback(host)):
            token = secrets.token_hex(12)
        console = cls(host, int(port), token)
        with console.listen() as probe:
            return replace(console, port=probe.getsockname()[1])

    @property
    def maps(self) -> list[str]:
        return [name.strip() for name in self.map.split(";") if name.strip()]

    def with_maps(self, names: str, credit: str) -> "Console":
        """Files are found now, as the nodes may start in another folder."""
        found = []
        for name in replace(self, map=names).maps:
            file = Path(name).expanduser()
            if "://" not in name and not os.path.isfile(file):  # noqa: PTH113 (it never raises)
                raise InputError(f"{name}: there is no such map; give a file or a tile address")
            found.append(name if "://" in name else str(file.absolute()))
        return replace(self, map=";".join(found), credit=credit)

    def listen(self) -> socket.socket:
        family = socket.AF_INET6 if ":" in self.host else socket.AF_INET
        try:
            return socket.create_server((self.host, self.port), family=family)
        except (OSError, TypeError) as error:
            cause = str(getattr(error, "strerror", error)).partition(" (")[0]
            raise InputError(
                f"the console cannot listen on {self.host} port {self.port} ({cause}); "
                "choose another port, or an address of this computer"
            ) from None

    @property
    def url(self) -> str:
        """What to open. The token follows a #, which a browser keeps out of its requests."""
        host = socket.gethostname() if self.host in ("0.0.0.0", "::") else self.host
        host = f"[{host}]" if ":" in host else host
        return f"http://{host}:{self.port}/" + (f"#token={self.token}" if self.token else "")

    def added_to(self, graph: Graph) -> Graph:
        where: dict[str, Setting] = {
            "console_host": self.host,
            "console_port": self.port,
            "console_token": self.token,
            "console_map": self.map,
            "console_credit": self.credit,
        }
        return replace(
            graph, processes=[*graph.processes, PROCESS], parameters={**graph.parameters, **where}
        )

    def launch_actions(self, graph: Graph, env: Mapping[str, str]) -> list[Any]:
        """The console alone, beside that graph. It respawns: its end is not the end of control."""
        from wakeline_bringup.launching import node_actions

        alone = self.added_to(replace(graph, processes=[]))
        return node_actions(alone, env, respawn=True, respawn_delay=2.0)


def add_arguments(parser: ArgumentParser) -> None:
    add, serve = parser.add_argument, f"serve the operator's console (default port: {PORT})"
    add("--console", metavar="PORT", nargs="?", const=str(PORT), help=serve)
    add("--console-host", metavar="ADDRESS", default="", help=_HOST_HELP)
    add("--console-token", metavar="TOKEN", default="", help=_TOKEN_HELP)
    add("--console-map", metavar="MAP", action="append", default=[], help=_MAP_HELP)
    add("--console-credit", metavar="TEXT", default="", help="the attribution to show on the map")


def from_arguments(args: Namespace) -> Console | None:
    if args.console is not None:
        console = Console.prepared(args.console_host, args.console, args.console_token)
        return console.with_maps(";".join(args.console_map), args.console_credit)
    if args.console_map or args.console_credit:
        raise InputError("--console-map and --console-credit go with --console; add it")
    if args.console_host or args.console_token:
        raise InputError("--console-host and --console-token go with --console; add it")
    return None


def from_launch(given: Mapping[str, str]) -> Console | None:
    if given["console"].lower() not in ("true", "false"):
        raise InputError(f"console:= must be true or false, not {given['console']!r}")
    if given["console"].lower() == "false":
        return None
    console = Console.prepared(given["console_host"], given["console_port"], given["console_token"])
    return console.with_maps(given.get("console_map", ""), given.get("console_credit", ""))
