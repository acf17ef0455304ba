"""A simulated vehicle that follows a mission. `--show-args` lists the arguments."""

import atexit
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_share_directory
from launch import LaunchDescription
from launch_ros.actions import Node

from wakeline_bringup import console, graph, launching, network
from wakeline_bringup.scenario import Scenario
from wakeline_gazebo.classic.gazebo_ros import through_gazebo_ros

ARGUMENTS = {
    "mission": ("lawnmower", "A built-in name, or a file."),
    "method": ("", "A name from `wakeline methods`, or 1 to 7."),
    "vehicle": ("medusa", "A built-in name, or a file."),
    "sim": ("builtin", "The simulator: builtin, harmonic, or gazebo for Gazebo 11."),
    "world": ("", "Gazebo's world: open_water (the default), dock, or a file."),
    "gui": ("false", "Open Gazebo's window."),
    "namespace": ("", "By default the one that is pushed, or else medusa. Must not be in use."),
    "speed": ("", "Speed over ground in m/s, in place of the mission's."),
    "heading": ("", "DEG or tangent+DEG, for a fully actuated vehicle."),
    "current": ("", "EAST,NORTH: velocity of the water, in m/s."),
    "weather": ("", "calm (the default), ordinary or rough."),
    "weather_from": ("", "Where the wind comes from, in compass degrees. By default, by the seed."),
    "start": ("", "EAST,NORTH,HEADING_DEG. By default on the path, facing along it."),
    "published": ("", "true gives every law as it was published."),
    "sensors": ("", "perfect, rtk (the default) or gnss."),
    "water_speed": ("", "false leaves out the sensor of speed through the water."),
    "true_vehicle": ("", "The vehicle to simulate, if it is not that of the controllers."),
    "mismatch": ("", "Scales of the true vehicle, as in mass=1.3,drag=0.7."),
    "fault": ("", "KIND[=SIZE]@T[+SECONDS], with commas between several."),
    "traffic": ("", "Other ships: a table of them, or a recorded AIS log."),
    "plant": ("", "An installed plant, to move the vehicle in place of the built-in one."),
    "seed": ("", "Seed of noise and weather."),
    "speedup": ("1", "Times real time, or max."),
    "fence": ("", "A file with the site's fence, which holds under every mission."),
    "crs": ("", "EPSG code of a mission or fence whose file names no coordinate system."),
    "home": ("", "EAST,NORTH. By default where the vehicle is first started."),
    "gains": ("", "A gain file."),
    "set": ("", "Any parameters, as in 'los.lookahead=3 speed.kp=40'."),
    "log": ("runs", "Each run is logged in a new folder under this one."),
    "layout": ("shared", "The nodes in one shared process, or separate ones."),
    "lockstep": ("true", "false lets the vehicle run freely on the wall clock, as a boat does."),
    "network": ("false", "true lets other computers see the simulation."),
    "rviz": ("false", "Open RViz."),
    **console.LAUNCH_ARGUMENTS,
}


def set_up(launch: launching.Launch) -> list[Any]:
    given = launch.given
    for name in ("world", "gui"):
        if launch.included and given["sim"] == "builtin" and given[name] != ARGUMENTS[name][0]:
            launch.doubt(f"{name}:= is for sim:=gazebo or sim:=harmonic")
            given[name] = ARGUMENTS[name][0]
    scenario = Scenario.make(given["mission"], given["vehicle"], launching.settings_from(given))
    nodes = graph.simulation(
        scenario,
        mission=given["mission"],
        vehicle=given["vehicle"],
        namespace=given["namespace"],
        sim=given["sim"],
        layout=given["layout"],
        world=given["world"],
        gui=launching.flag(given, "gui"),
        lockstep=launching.flag(given, "lockstep"),
        log_parent=given["log"],
    )
    page = console.from_launch(given)
    network.set_reach(launching.flag(given, "network"))
    atexit.register(network.claim(nodes.namespace, network.own_domain()).close)
    actions = []
    if given["sim"] == "gazebo":
        actions, parameters = through_gazebo_ros(scenario.vehicle, nodes.parameters)
        nodes = replace(nodes, parameters={**nodes.parameters, **parameters})
    actions += launching.node_actions(nodes, os.environ, included=launch.included)
    if page:
        actions += page.launch_actions(nodes, os.environ)
    if launching.flag(given, "rviz"):
        view = Path(get_package_share_directory("wakeline_bringup"), "config", "wakeline.rviz")
        rviz = {"package": "rviz2", "executable": "rviz2", "arguments": ["-d", str(view)]}
        actions.append(Node(**rviz, namespace=nodes.namespace, env=dict(os.environ)))
    return actions


def generate_launch_description() -> LaunchDescription:
    return launching.description(__file__, ARGUMENTS, set_up)
