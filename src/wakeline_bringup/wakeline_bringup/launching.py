"""What the launch files share: arguments in, and a graph out as launch actions."""

import asyncio
import atexit
import os
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from difflib import get_close_matches
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from launch import LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    EmitEvent,
    GroupAction,
    OpaqueCoroutine,
    OpaqueFunction,
    Shutdown,
)
from launch.events.process import ShutdownProcess
from launch.logging import get_logger
from launch_ros.actions import Node

from wakeline_bringup import shorthand
from wakeline_bringup.graph import Graph, namespace_under
from wakeline_bringup.settings import from_assignments, from_gain_file
from wakeline_bringup.vigil import Vigil
from wakeline_core.errors import InputError, unknown
from wakeline_core.parameters import Setting

Arguments = Mapping[str, str]


class Launch(NamedTuple):
    given: dict[str, str]
    others: Arguments
    """What else is in scope: a mistake, or else an argument of a parent's."""
    included: bool
    """Whether another launch file includes this one."""

    def doubt(self, cause: str) -> None:
        """Refuse an argument, unless it may be a parent's own, which cannot be told from ours."""
        if not self.included:
            raise InputError(cause)
        get_logger("wakeline").warning(f"ignored, as it may be the parent launch file's: {cause}")


def description(
    file: str, declared: Mapping[str, tuple[str, str]], set_up: Callable[[Launch], list[Any]]
) -> LaunchDescription:
    """`declared` has each argument's default and meaning. `set_up` may raise InputError."""

    def act(context: Any) -> list[Any]:
        scope = dict(context.launch_configurations)
        pushed = scope.pop("ros_namespace", None) or ""
        given = {name: scope.pop(name) for name in declared}
        given["namespace"] = namespace_under(pushed, given["namespace"])
        launch = Launch(given, scope, included=not _is_launched_alone(file))
        for name in scope:
            if get_close_matches(name, declared, cutoff=0.8):
                launch.doubt(unknown("launch argument", name, declared))
        return set_up(launch)

    arguments = [
        DeclareLaunchArgument(name, default_value=default, description=meaning)
        for name, (default, meaning) in declared.items()
    ]
    # The group keeps these defaults, and any change to the environment, from a parent's scope.
    return LaunchDescription([GroupAction([*arguments, OpaqueFunction(function=act)])])


def _is_launched_alone(file: str) -> bool:
    """Whether the command line names that file. The context cannot tell: `ros2` includes it too."""
    own, words = Path(file), [word for word in sys.argv[1:] if ":=" not in word]
    if "wakeline_bringup" in words and own.name in words:
        return True
    return any(
        Path(word).name == own.name and Path(word).resolve() == own.resolve() for word in words
    )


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


def node_actions(
    graph: Graph,
    env: Mapping[str, str],
    *,
    included: bool = False,
    watched: bool = False,
    **how: Any,
) -> list[Any]:
    """`how` goes to each Node. Unless they respawn, the end of one is the end of them all.

    It ends the launch too, unless that is a parent's, which may have other vehicles under way.
    A process that is `watched` is killed if it hangs.
    """

    def end_all(event: Any, context: Any) -> Any:
        if context.is_shutdown:
            return None
        if included:
            return EmitEvent(event=ShutdownProcess(process_matcher=lambda each: each in nodes))
        return Shutdown(reason=f"{event.process_name} has ended")

    folder = TemporaryDirectory(prefix="wakeline-")
    atexit.register(folder.cleanup)
    file = graph.write_parameters(Path(folder.name))
    env = {"OPENBLAS_NUM_THREADS": "1", **env, "_WAKELINE_LAUNCH": str(os.getpid())}
    nodes, vigils = [], {}
    for process in graph.processes:
        vigil = Vigil(Path(folder.name)) if watched else None
        node = Node(
            package=process.package,
            executable=process.executable,
            arguments=list(process.nodes),
            namespace=graph.namespace,
            parameters=[str(file)],
            env={**env, **(vigil.env if vigil else {})},
            output="screen",
            **(how or {"on_exit": end_all}),
        )
        nodes.append(node)
        if vigil:
            vigils[node] = vigil
    return [*nodes, OpaqueCoroutine(coroutine=_kill_hung, args=[vigils])] if watched else nodes


async def _kill_hung(context: Any, vigils: Mapping[Any, Vigil]) -> None:
    """The launch then starts it again, as it does a node that has died."""
    with suppress(asyncio.CancelledError):  # The launch is ending.
        while not context.is_shutdown:
            for node, vigil in vigils.items():
                details = node.process_details or {}
                if "pid" in details and (why := vigil.kill_if_hung(details["pid"])):
                    get_logger("wakeline").error(f"{details['name']} {why}")
            await asyncio.sleep(Vigil.PERIOD)
