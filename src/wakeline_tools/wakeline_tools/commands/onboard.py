"""Run the nodes on a real vehicle, at rest until `wakeline ctl start`."""

import os
from argparse import ArgumentParser, Namespace

from wakeline_bringup import console, graph, network
from wakeline_bringup.keeper import become_keeper
from wakeline_bringup.onboard import NAVIGATION, Onboard
from wakeline_bringup.transport import over_udp
from wakeline_core import terminal
from wakeline_tools.arguments import add_site_arguments, add_vehicle_arguments, settings_from


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("mission", metavar="MISSION", nargs="?", default="", help="default: the last one")
    add_vehicle_arguments(parser, default=None)
    add("--method", metavar="NAME", help="a name from `wakeline methods`, 1 to 7, or FILE.py")
    add("--speed", metavar="M_S", help="speed over ground, in place of the mission's")
    add("--heading", metavar="DEG|tangent+DEG", help="where a fully actuated vehicle points")
    add("--navigation", choices=NAVIGATION, help="odometry (the default), or a fix and an IMU")
    add("--mavlink", metavar="ADDRESS", default="", help="ArduPilot, as in udpin:0.0.0.0:14551")
    add("--nmea", metavar="ADDRESS", action="append", default=[], help="as in /dev/ttyUSB0 or gpsd")
    add("--origin", metavar="LAT,LON", help="where east = north = 0 lies")
    add_site_arguments(parser)
    add("--remap", metavar="NAME=TOPIC", action="append", default=[], help="as in odom=/ekf/odom")
    add("--namespace", metavar="NAME", default="medusa", help="of the nodes (default: medusa)")
    add("--layout", choices=graph.LAYOUTS, default="shared", help="one process, or one a node")
    add("--log", metavar="DIR", default="runs", help="each run gets a folder here (default: runs)")
    add("--bag", action="store_true", help="record a ROS 2 bag (MCAP) there too")
    add("--memory", metavar="DIR", default="", help="where the mission outlives a restart")
    add("--forget", action="store_true", help="drop the last mission, and a first-fix origin")
    add("--network", action="store_true", help="let other computers see and command the vehicle")
    console.add_arguments(parser)


def main(args: Namespace) -> int:
    boat = Onboard(
        args.vehicle,
        settings_from(args),
        args.mission,
        args.namespace,
        args.navigation or ("gnss" if args.nmea and not args.mavlink else "odom"),
        args.layout,
        args.remap,
        args.memory,
        args.log,
        args.bag,
        console.from_arguments(args),
        nmea=args.nmea,
        mavlink=args.mavlink,
        on_network=args.network,
    )
    nodes = boat.graph()
    network.require_ros()
    domain, lock = network.own_domain(), boat.claim(forget=args.forget)
    terminal.say(f"{nodes.namespace} is starting on ROS domain {domain}, {boat.reach}")
    terminal.say("Ctrl-C ends it")
    become_keeper(nodes, domain, lock, over_udp(os.environ))
