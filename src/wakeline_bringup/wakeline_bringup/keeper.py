"""Runs a graph until it is told to end, and starts again whatever dies or hangs.

It takes the place of the process that made the graph, and so gives back the memory of that one's
libraries: nothing here may import NumPy or ROS.
"""

import os
import pickle
import signal
import socket
import sys
import time
from collections.abc import Mapping
from contextlib import suppress
from typing import NoReturn

from wakeline_bringup.graph import Graph
from wakeline_bringup.processes import Processes, started
from wakeline_bringup.vigil import Vigil
from wakeline_core.errors import InputError

RESPAWN_DELAY = 1.0


def become_keeper(
    graph: Graph, domain: int, lock: socket.socket, env: Mapping[str, str]
) -> NoReturn:
    """`lock` stays open, and the process keeps its id."""
    handover = os.memfd_create("graph", 0)
    with open(handover, "wb", closefd=False) as file:
        pickle.dump((graph, domain), file)
    os.lseek(handover, 0, os.SEEK_SET)
    lock.set_inheritable(True)
    os.execve(sys.executable, [sys.executable, "-m", __name__, str(handover)], env)


def _say(text: str) -> None:
    with suppress(OSError):  # The output may go to a disk that is full.
        print(f"wakeline: {text}", file=sys.stderr)


def _keep_alive(processes: Processes) -> NoReturn:
    while True:
        for process, vigil in processes.vigils.items():
            if why := vigil.kill_if_hung(processes.running[process].pid):
                _say(f"{process.executable} {why}")
        ended = processes.ended()
        for process, status in ended.items():
            how = f"by signal {-status}" if status < 0 else f"with status {status}"
            _say(f"{process.executable} ended {how}; starting it again")
        time.sleep(RESPAWN_DELAY if ended else Vigil.PERIOD)
        for process in ended:
            try:
                processes.start(process)
            except (InputError, OSError) as error:  # The others go on, and this is tried again.
                _say(f"{process.executable} cannot be started: {error}")


def _main(handover: int) -> int:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    with open(handover, "rb") as file:
        graph, domain = pickle.load(file)
    try:
        with started(graph, domain, watched=True) as processes:
            _keep_alive(processes)
    except KeyboardInterrupt:
        return 0
    except (InputError, OSError) as error:
        _say(str(error))
        return 2


if __name__ == "__main__":
    sys.exit(_main(int(sys.argv[1])))
