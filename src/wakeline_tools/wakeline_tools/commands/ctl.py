"""Operate running nodes, also where `ros2` is not installed."""

from __future__ import annotations

import json
import os
import shlex
import time
from argparse import SUPPRESS, ArgumentParser, Namespace
from math import degrees, hypot
from pathlib import Path
from typing import TYPE_CHECKING

from wakeline_bringup import network, transport
from wakeline_bringup.graph import checked_namespace
from wakeline_bringup.settings import from_assignments
from wakeline_core import files, terminal
from wakeline_core.errors import InputError
from wakeline_core.geometry import to_compass

if TYPE_CHECKING:
    from wakeline_bringup.remote import Remote

_COMMANDS = {
    "start": "follow the mission from its start",
    "pause": "keep station",
    "resume": "go on from where the mission was paused, aborted or interrupted",
    "home": "go home, round the fence's keep-out zones, and keep station there",
    "stop": "end the mission, with zero thrust",
    "emergency-stop": "zero thrust, until it is cleared",
    "clear-emergency-stop": "allow start and resume again",
}


def add_arguments(parser: ArgumentParser) -> None:
    common = ArgumentParser(add_help=False, argument_default=SUPPRESS)
    for options in (parser, common):
        options.add_argument("--namespace", metavar="NAME", help="default: medusa")
        options.add_argument("--domain", metavar="N", type=int, help="default: ROS_DOMAIN_ID")
        options.add_argument("--timeout", metavar="S", type=float, help="default: 10")
        options.add_argument("--network", action="store_true", help="look on other computers too")
    parser.set_defaults(namespace="medusa", timeout=10.0, network=False)
    actions = parser.add_subparsers(required=True, metavar="ACTION", dest="action")

    def add(name: str, act: object, help: str) -> ArgumentParser:
        action = actions.add_parser(name, help=help, parents=[common], allow_abbrev=False)
        action.set_defaults(act=act)
        return action

    add("status", _status, "what the vehicle is doing").add_argument("--json", action="store_true")
    add("method", _method, "switch method").add_argument("name", metavar="NAME")
    add("load", _load, "replace the mission").add_argument("mission", metavar="MISSION")
    add("pull-mission", _command, "load the mission that is on the autopilot, afresh")
    for name, help in _COMMANDS.items():
        action = add(name, _command, help)
        if name in ("start", "resume"):
            action.add_argument("--line", metavar="N", type=int, help="from this survey line on")
    set_home = add("set-home", _set_home, "make a place home; by default where the vehicle is")
    set_home.add_argument("position", metavar="EAST NORTH", nargs="*", type=float)
    go_to = add("go-to", _go_to, "go to a point and pause there; the mission keeps its progress")
    go_to.add_argument("east", metavar="EAST", type=float)
    go_to.add_argument("north", metavar="NORTH", type=float)
    add("set", _set, "change parameters").add_argument("settings", metavar="KEY=VALUE", nargs="+")
    add("heartbeat", _heartbeat, "be the operator's heartbeat, until Ctrl-C")
    add("loopback", _loopback, "print shell commands that keep your drivers on this computer")
    check = add("check", _check, "before a launch: missing topics, wrong rates and frames")
    remap = "the boat's own topic, while the nodes are not running, as in odom=/ekf/odom"
    check.add_argument("--remap", metavar="NAME=TOPIC", action="append", default=[], help=remap)


def main(args: Namespace) -> int:
    namespace = checked_namespace(args.namespace)
    domain = network.own_domain() if args.domain is None else args.domain
    if not (0 <= domain <= 232 and 0 < args.timeout < 1e6):
        raise InputError("--domain must be from 0 to 232, and --timeout above 0")
    network.require_ros()
    if args.action == "loopback":
        return _loopback()
    if args.network:
        network.set_reach(True)
    elif args.action == "check" or network.is_claimed_here(namespace, domain):
        # The check must hear what a launch would. A command is spared a second of discovery.
        network.keep_to_loopback()
    network.keep_to_udp()
    from wakeline_bringup.remote import connected

    with connected(namespace, domain, args.timeout) as remote:
        return int(args.act(remote, args) or 0)


def _command(remote: Remote, args: Namespace) -> None:
    if (line := getattr(args, "line", None)) is None:
        message = remote.command(args.action.replace("-", "_"))
    elif 0 < line < 2**32:
        message = remote.start_at_line(line)
    else:
        raise InputError(f"--line {line}: lines are numbered from 1; `wakeline check` counts them")
    print(terminal.plain(message))


def _method(remote: Remote, args: Namespace) -> None:
    print(remote.set_method(args.name))


def _load(remote: Remote, args: Namespace) -> None:
    name, content = files.find("mission", args.mission)
    if not content:
        raise InputError(f"{name}: the file is empty")
    message, warnings = remote.load(files.Source(Path(name).name, content))
    terminal.warn(warnings)
    print(terminal.plain(message))


def _set_home(remote: Remote, args: Namespace) -> None:
    print(remote.set_home(args.position))


def _go_to(remote: Remote, args: Namespace) -> None:
    print(remote.go_to([args.east, args.north]))


def _set(remote: Remote, args: Namespace) -> None:
    for key, value in from_assignments(args.settings, "set").items():
        print(remote.set_parameter(key, value))


def _heartbeat(remote: Remote, args: Namespace) -> None:
    from wakeline_core.ros.topics import HEARTBEAT

    output = remote.node.create_publisher(HEARTBEAT.type, HEARTBEAT.name, 1)
    terminal.say(f"sending {output.topic_name} twice a second; Ctrl-C ends it")
    while True:
        output.publish(HEARTBEAT.type())
        time.sleep(0.5)


def _loopback() -> int:
    middleware = transport.loaded_middleware()
    if not transport.can_bind(middleware):
        raise InputError(f"{middleware} can be kept on this computer only by its own settings")
    wanted = transport.on_loopback(os.environ, middleware)
    for name in transport.DISCOVERY:
        print(f"export {name}={shlex.quote(wanted[name])}" if name in wanted else f"unset {name}")
    return 0


def _check(remote: Remote, args: Namespace) -> int:
    from wakeline_bringup.boat_check.findings import FAIL
    from wakeline_bringup.boat_check.survey import Survey
    from wakeline_bringup.onboard import remappings

    remap = remappings(args.remap)
    terminal.say(f"listening in {remote.node.get_namespace()} for a few seconds")
    found = [*Survey(remote.node, remap).report()]
    width = max(len(subject) for _, subject, _ in found)
    for level, subject, text in found:
        print(f"{level:4}  {subject:{width}}  {terminal.plain(text)}")
    return int(any(level == FAIL for level, *_ in found))


def _status(remote: Remote, args: Namespace) -> None:
    status = remote.status()
    boat = status.vehicle
    accepts = [name for name, why in zip(status.commands, status.refusals, strict=True) if not why]
    if args.json:
        names = ("state", "reason", "method", "mission", "progress", "length", "cross_track")
        fields = {name: getattr(status, name) for name in (*names, "along_track", "fallbacks")}
        fields |= {"fault": status.fault, "home": list(status.home) or None}
        fields |= {"line": status.line or None, "last_line": status.last_line or None}
        fields |= {"battery": status.battery[0] if status.battery else None}
        fields |= {name: getattr(boat, name) for name in ("east", "north", "surge", "sway")}
        fields |= {"current_east": boat.current_east, "current_north": boat.current_north}
        fields |= {"heading_deg": to_compass(boat.heading), "accepts": accepts}
        print(json.dumps({**fields, "heading_error_deg": degrees(status.heading_error)}))
        return
    lines = {
        "state": ": ".join(filter(None, (status.state, status.reason))),
        "method": status.method,
    }
    if status.fault:
        lines["fault"] = status.fault
    if status.route_id:
        lines["mission"] = f"{status.mission}, at {status.progress:.1f} of {status.length:.1f} m"
    if status.last_line:
        lines["line"] = f"{status.line} of {status.last_line}" if status.line else "between lines"
    if status.route_id and not boat.fault:
        lines["cross-track"] = f"{status.cross_track:+.2f} m"
    if not boat.fault:
        lines["position"] = f"{boat.east:.1f} m east, {boat.north:.1f} m north"
        lines["heading"] = f"{to_compass(boat.heading):.0f}°"
        lines["speed"] = f"{hypot(boat.surge, boat.sway):.2f} m/s through the water"
        lines["current"] = f"{boat.current_east:.2f} m/s east, {boat.current_north:.2f} m/s north"
    if status.home:
        lines["home"] = "{:.1f} m east, {:.1f} m north".format(*status.home)
    if status.battery:
        lines["battery"] = f"{status.battery[0]:.0%}"
    lines["accepts"] = ", ".join(accepts).replace("_", "-")
    for name, text in lines.items():
        print(f"{name:12} {terminal.plain(text)}")
