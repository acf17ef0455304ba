"""Runs any set of nodes in one process: `host NODE... [--ros-args ...]`."""

import sys

from rclpy.utilities import remove_ros_args

from wakeline_bringup.stages import STAGES, load
from wakeline_core.errors import unknown
from wakeline_core.ros.process import run_nodes


def main() -> int:
    makers = []
    for name in remove_ros_args()[1:] or [""]:
        if name not in STAGES:
            print(f"wakeline: {unknown('node', name, STAGES)}", file=sys.stderr)
            return 2
        makers.append(load(STAGES[name].node))
    return run_nodes(*makers)
