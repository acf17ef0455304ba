"""What the launch files share: arguments in, and a graph out as launch actions."""

import atexit
import os
from collections.abc import Callable, Mapping
from difflib import get_close_matches
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch_ros.actions import Node

from wakeline_bringup import shorthand
from wakeline_bringup.graph import Graph
from wakeline_bringup.settings import from_assignments, from_gain_file
from wakeline_core.errors import InputError, unknown
from wakeline_core.parameters import Setting

Arguments = Mapping[str, str]


def description(
    declared: Mapping[str, tuple[str, str]], set_up: Callable[[Arguments], list[Any]]
) -> LaunchDescription:
    """`declared` has each argument's default and meaning. `set_up` may raise InputError."""

    def act(context: Any) -> list[Any]:
        # A launch file that includes this one passes on arguments of its own, so only a near
        # miss is taken for a mistake.
        for name in context.launch_configurations.keys() - declared.keys():
            if get_close_matches(name, declared, cutoff=0.8):
                raise InputError(unknown("launch argument", name, declared))
        return set_up({name: context.launch_configurations[name] for name in declared})

    arguments = [
        DeclareLaunchArgument(name, default_value=default, description=meaning)
        for name, (default, meaning) in declared.items()
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=act)])


def flag(given: Arguments, name: str) -> bool:
    if given[name].lower() not in ("true", "false"):
        raise InputError(f"{name}:= must be true or false, not {given[name]!r}")
    return given[name].lower() == "true"


def settings_from(given: Arguments) -> dict[str, Setting]:
    """The gain file, overridden by the named arguments, overridden by `set`."""
    return {
        **(from_gain_file(given["gains"]) if given["gains"] else {}),
        **shorthand.expand({name: text or None for name, text in given.items()}, "{}:="),
        **from_assignments(given["set"].split(), "set:="),
    }


def node_actions(graph: Graph, env: Mapping[str, str], **how: Any) -> list[Any]:
    """`how` goes to each Node. Unless they respawn, the end of one is the end of all."""
    folder = TemporaryDirectory(prefix="wakeline-")
    atexit.register(folder.cleanup)
    file = graph.write_parameters(Path(folder.name))
    return [
        Node(
            package=process.package,
            executable=process.executable,
            arguments=list(process.nodes),
            namespace=graph.namespace,
            parameters=[str(file)],
            env={"OPENBLAS_NUM_THREADS": "1", **env, "_WAKELINE_LAUNCH": str(os.getpid())},
            output="screen",
            **(how or {"on_exit": _end_all}),
        )
        for process in graph.processes
    ]


def _end_all(event: Any, context: Any) -> Any:
    return None if context.is_shutdown else Shutdown(reason=f"{event.process_name} has ended")
