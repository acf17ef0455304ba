"""Wakeline on a real vehicle, at rest until `start`. `--show-args` lists the arguments."""

import atexit
import os
from typing import Any

from launch import LaunchDescription
from launch.logging import get_logger

from wakeline_bringup import console, launching
from wakeline_bringup.keeper import RESPAWN_DELAY
from wakeline_bringup.onboard import Onboard
from wakeline_bringup.transport import over_udp
from wakeline_core.errors import InputError

ARGUMENTS = {
    "vehicle": ("", "The boat's file, or a built-in name. It must be given."),
    "mission": ("", "A built-in name, or a file. By default the last one, if there was one."),
    "method": ("", "A name from `wakeline methods`, or 1 to 7."),
    "namespace": ("", "By default the one that is pushed, or else medusa. Must not be in use."),
    "navigation": ("", "odom takes odometry; gnss, the default with nmea, a fix and an IMU."),
    "mavlink": ("", "An ArduPilot boat, as in udpin:0.0.0.0:14551 or /dev/ttyACM0,115200."),
    "nmea": ("", "NMEA 0183 instruments, as in '/dev/ttyUSB0:38400 udp:10110', or gpsd."),
    "origin": ("", "LAT,LON of east = north = 0."),
    "remap": ("", "The boat's own topics, as in 'odom=/ekf/odom heartbeat=/radio/alive'."),
    "speed": ("", "Speed over ground in m/s, in place of the mission's."),
    "heading": ("", "DEG or tangent+DEG, for a fully actuated vehicle."),
    "fence": ("", "A file with the site's fence, which holds under every mission."),
    "crs": ("", "EPSG code of a mission or fence whose file names no coordinate system."),
    "home": ("", "EAST,NORTH. By default where the vehicle is first started."),
    "gains": ("", "A gain file."),
    "set": ("", "Any parameters, as in 'los.lookahead=3 speed.kp=40'."),
    "log": ("runs", "Each run is logged in a new folder under this one."),
    "bag": ("false", "Record a ROS 2 bag (MCAP) there too."),
    "memory": ("", "Where the mission outlives a restart. By default under ~/.local/state."),
    "forget": ("false", "Drop the last mission, and an origin that came from a first fix."),
    "layout": ("shared", "The nodes in one shared process, or separate ones."),
    "network": ("false", "true lets other computers see and command the vehicle."),
    **console.LAUNCH_ARGUMENTS,
}
SIMULATION_ONLY = ("sim", "lockstep", "mismatch", "fault", "speedup", "sensors", "current")


def set_up(launch: launching.Launch) -> list[Any]:
    refuse_simulation(launch)
    given = launch.given
    boat = Onboard(
        given["vehicle"],
        launching.settings_from(given),
        given["mission"],
        given["namespace"],
        given["navigation"] or ("gnss" if given["nmea"] and not given["mavlink"] else "odom"),
        given["layout"],
        given["remap"].split(),
        given["memory"],
        given["log"],
        launching.flag(given, "bag"),
        console.from_launch(given),
        nmea=given["nmea"].split(),
        mavlink=given["mavlink"],
        on_network=launching.flag(given, "network"),
    )
    nodes = boat.graph()
    atexit.register(boat.claim(forget=launching.flag(given, "forget")).close)
    get_logger("wakeline").info(f"{nodes.namespace} is starting, {boat.reach}")
    env = over_udp(os.environ)
    return launching.node_actions(
        nodes, env, watched=True, respawn=True, respawn_delay=RESPAWN_DELAY
    )


def refuse_simulation(launch: launching.Launch) -> None:
    """Whoever gives one of these believes that no real thruster will turn."""
    for name in SIMULATION_ONLY:
        if launch.others.get(name, "false").lower() not in ("false", ""):
            cause = f"{name}:= is for simulation.launch.py; this one drives a real boat"
            if launch.included and name == "sim":
                raise InputError(f"{cause}. If that is meant, include it with sim:=false")
            launch.doubt(cause)


def generate_launch_description() -> LaunchDescription:
    return launching.description(__file__, ARGUMENTS, set_up)
