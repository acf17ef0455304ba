"""./wakeline test: the test suite, which includes lint, formatting and types."""

import os
import sys
from collections.abc import Mapping

from launcher import shell
from launcher.state import State


def pytest_command(state: State, arguments: list[str]) -> list[str]:
    """pytest with the user's arguments, or with none the whole suite on every core."""
    chosen = [argument for argument in arguments if argument != "--all"]
    if "--all" in arguments:
        quick, parallel = [], ["-n", "auto", "--dist", "worksteal"]
    else:
        # Tests of nodes and of the console wait on real time for half of theirs, so each core has
        # two workers. conftest.py puts them first, where no simulation competes with them.
        quick = ["-m", "not slow"]  # A later -m of the user's replaces this one.
        workers = str(2 * _cores())
        parallel = ["-n", workers, "--dist", "loadfile", "--no-loadscope-reorder"]
    # Not "python -m pytest", which would make the launch/ folder importable as "launch".
    start = "import sys; sys.path = [*filter(None, sys.path)]; import pytest; exit(pytest.main())"
    return [str(state.python), "-c", start, *quick, *(chosen or [*parallel, "--maxprocesses", "8"])]


def _cores() -> int:
    """A container may be kept to a few of the computer's."""
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def pytest_env(env: Mapping[str, str], distro: str) -> dict[str, str]:
    dropped = (
        *(*shell.LOOPBACK_ONLY, "ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER"),
        "PYTHONDONTWRITEBYTECODE",  # Or each of hundreds of processes would compile anew.
    )
    return {
        **{name: value for name, value in env.items() if name not in dropped},
        **shell.loopback_only(distro),
        "ROS_PYTHON_CHECK_FIELDS": "1",
        "OPENBLAS_NUM_THREADS": "1",  # Its idle threads spin, and the workers need every core.
    }
