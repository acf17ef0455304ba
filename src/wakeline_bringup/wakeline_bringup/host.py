"""Runs any set of nodes in one process: `host NODE... [--ros-args ...]`."""

import sys
from importlib import import_module

from rclpy.utilities import remove_ros_args

from wakeline_bringup.nodes import NODES
from wakeline_core.errors import unknown
from wakeline_core.ros.process import run_nodes


def main() -> int:
    makers = []
    for name in remove_ros_args()[1:] or [""]:
        if name not in NODES:
            print(f"wakeline: {unknown('node', name, NODES)}", file=sys.stderr)
            return 2
        module, _, maker = NODES[name].maker.partition(":")
        makers.append(getattr(import_module(f"{NODES[name].package}.{module}"), maker))
    return run_nodes(*makers)
