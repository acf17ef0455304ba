"""Starting a graph's processes without launch_ros, and making sure that they end."""

import ctypes
import os
import signal
import subprocess
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import IO

from wakeline_bringup.graph import Graph, Process
from wakeline_bringup.vigil import Vigil
from wakeline_core.errors import InputError

_PR_SET_PDEATHSIG = 1


class Processes:
    def __init__(
        self, graph: Graph, file: Path, env: Mapping[str, str], output: IO[bytes] | None
    ) -> None:
        namespace = f"__ns:={graph.namespace}"
        self._ros_args = ["--ros-args", "-r", namespace, "--params-file", str(file)]
        self._env, self._output = env, output
        self.vigils: dict[Process, Vigil] = {}
        """Of the processes that are watched for hangs."""
        self.running: dict[Process, subprocess.Popen[bytes]] = {}

    def start(self, process: Process) -> None:
        """Start one, or start it again. Call this from the main thread, whose end it is tied to."""
        prctl = ctypes.CDLL(None).prctl
        self.running[process] = subprocess.Popen(
            [_executable(process), *process.nodes, *self._ros_args],
            env={**self._env, **(vigil.env if (vigil := self.vigils.get(process)) else {})},
            stdin=subprocess.DEVNULL,
            stdout=self._output,
            stderr=self._output,
            start_new_session=True,  # Ctrl-C comes here alone, and is passed on once.
            preexec_fn=lambda: prctl(_PR_SET_PDEATHSIG, signal.SIGTERM),
        )

    def ended(self) -> dict[Process, int]:
        """The exit status of each process that is no longer running."""
        polled = {process: child.poll() for process, child in self.running.items()}
        return {process: status for process, status in polled.items() if status is not None}

    def stop(self) -> None:
        for child in self.running.values():
            child.terminate()
        deadline = time.monotonic() + 15.0  # Seconds of grace.
        for child in self.running.values():
            try:
                child.wait(max(deadline - time.monotonic(), 0.0))
            except (subprocess.TimeoutExpired, KeyboardInterrupt):
                child.kill()
                child.wait()


@contextmanager
def started(
    graph: Graph,
    domain: int,
    output: IO[bytes] | None = None,
    env: Mapping[str, str] = os.environ,
    *,
    watched: bool = False,
) -> Iterator[Processes]:
    """The graph's processes, running. What they print goes to `output`, or to the terminal."""
    # The matrices are tiny: threads of the linear algebra library would only cost time.
    env = {"OPENBLAS_NUM_THREADS": "1", **env, "ROS_DOMAIN_ID": str(domain)}
    with TemporaryDirectory(prefix="wakeline-") as folder:
        processes = Processes(graph, graph.write_parameters(Path(folder)), env, output)
        try:
            for process in graph.processes:
                if watched:
                    processes.vigils[process] = Vigil(Path(folder))
                processes.start(process)
            yield processes
        finally:
            processes.stop()


def _executable(process: Process) -> str:
    from ament_index_python.packages import PackageNotFoundError, get_package_prefix

    try:
        prefix = get_package_prefix(process.package)
    except (PackageNotFoundError, OSError):
        raise InputError(
            f"{process.package} is not built; build and source the workspace"
        ) from None
    return str(Path(prefix, "lib", process.package, process.executable))
