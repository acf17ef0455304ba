"""What the benchmarks share: real nodes, fresh processes, and tables of their figures."""

import os
import socket
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from wakeline_bringup import network
from wakeline_bringup.graph import Graph
from wakeline_bringup.processes import Processes, started
from wakeline_core.errors import InputError
from wakeline_core.terminal import print_table
from wakeline_recorder.track import Columns

_T = TypeVar("_T")
PATIENCE = 180.0
"""Seconds. Long, since only what has failed is waited for so long, and computers can be busy."""


class Nodes(NamedTuple):
    remote: Any
    processes: Processes
    output: Path

    @property
    def status(self) -> Any:
        if self.processes.ended():
            said = self.output.read_text(errors="replace").strip().splitlines()[-1:]
            raise InputError(f"one of Wakeline's processes has ended, saying {said}")
        return self.remote.status()

    @property
    def pids(self) -> dict[str, int]:
        return {kind.executable: child.pid for kind, child in self.processes.running.items()}


@contextmanager
def running(graph: Graph, folder: Path, env: Mapping[str, str] = os.environ) -> Iterator[Nodes]:
    from wakeline_bringup.remote import connected

    domain, lock = network.claim_anywhere(graph.namespace)
    with (
        lock,
        (log := folder / "nodes.log").open("wb") as output,
        started(graph, domain, output, env) as processes,
        connected(graph.namespace, domain, PATIENCE) as remote,
    ):
        yield Nodes(remote, processes, log)


def wait_for(condition: Callable[[], _T], what: str, pause: float = 0.2, longer: float = 0) -> _T:
    deadline = time.monotonic() + PATIENCE + longer
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise InputError(f"the benchmark has waited in vain for {what}")
        time.sleep(pause)
    return value


def in_a_fresh_process(work: Callable[..., _T], *arguments: object) -> _T:
    """There, no memory that was freed earlier can hide what the work takes."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def free_port() -> int:
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def furthest_apart(one: Columns, other: Columns) -> float:
    rows = min(len(one["t"]), len(other["t"]))
    return float(np.hypot(*(one[c][:rows] - other[c][:rows] for c in ("east", "north"))).max())


def show_table(columns: Mapping[str, str], rows: Iterable[Mapping[str, Any]]) -> None:
    """`columns` has each title, and the format that makes its cell of a row."""
    print_table([*columns], ([form.format_map(row) for form in columns.values()] for row in rows))
