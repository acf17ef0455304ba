"""The processor time of every command, and of Python's calls, on two sizes of input."""

import os
import re
import subprocess
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time
from typing import Any

from wakeline_bringup.loop import simulate
from wakeline_bringup.scenario import Scenario
from wakeline_core.terminal import print_table, progress_bar
from wakeline_recorder.run_log import read_run
from wakeline_studies.benchmarks._inputs import write_inputs

_WAKELINE = sys.executable, "-m", "wakeline_tools"
_DAY = "--vehicle otter --weather ordinary"
_STUDIES = ("campaign", "encounters", "harbours", "homecomings", "lakes")
_CASES = {
    "check": ("small.yaml", "lake.yaml --vehicle otter"),
    "sim": ("small.yaml --out small", f"large.yaml {_DAY} --out large"),
    "report": ("small", "large"),
    "convert": ("small.yaml small.plan --origin 54,10", "lake.yaml lake.geojson --origin 54,10"),
    "identify": ("small --out small.boat.yaml", "large --out large.boat.yaml"),
    "compare": ("small.yaml --method los,preview", f"small.yaml {_DAY}"),
    "sweep": ("small.yaml --jobs 1", f"small.yaml {_DAY} --runs 10 --model-error 0.2 --jobs 1"),
    "tune": ("--vehicle kinematic --method los --jobs 1", "--vehicle otter --method los --jobs 1"),
    "run": ("small.yaml", f"small.yaml {_DAY} --layout separate"),
    "nmea": ("small.nmea", "large.nmea"),
    "vehicle": ("otter", "wamv"),
    "methods": ("",),
    "parameters": ("los", ""),
    **dict.fromkeys(_STUDIES, ("--runs 1 --first 7000 --jobs 1", "--runs 3 --first 7001 --jobs 1")),
}
"""In this order, since `sim` leaves the logs that others read. A command with no case, such as one
that runs until it is stopped, is timed as far as its help."""
_SIZES = ("small", "large")


def measure() -> dict[str, Any]:
    """By command or call, and then by size. A command's time includes starting Python."""
    listing = subprocess.check_output([*_WAKELINE, "--help"], text=True)
    names = re.findall(r"^    (\w+)", listing, re.MULTILINE)
    cases = _CASES | {name: ("--help",) for name in names if name not in _CASES}
    result: dict[str, Any] = {}
    with TemporaryDirectory() as name, progress_bar("commands", len(cases)) as update:
        write_inputs(folder := Path(name))
        for done, (command, lines) in enumerate(cases.items()):
            update(done, command)
            timed = (_command(f"{command} {line}".strip(), folder) for line in lines)
            result[command] = dict(zip(_SIZES, timed, strict=False))
        for size in _SIZES:
            for call, seconds in _calls(folder, size):
                result.setdefault(call, {})[size] = {"seconds": seconds}
    return result


def show(result: dict[str, Any]) -> None:
    def cell(found: dict[str, Any] | None) -> str:
        if found is None:
            return ""
        status = f" (status {found['status']})" if found.get("status") else ""
        return f"{found['seconds']:.2f}{status}"

    rows = [
        (name, *(cell(each.get(size)) for size in _SIZES), [*each.values()][-1].get("line", ""))
        for name, each in result.items()
    ]
    print_table(("", "Small (s)", "Large (s)", "Last run"), rows)


def _command(line: str, folder: Path) -> dict[str, Any]:
    quiet = subprocess.DEVNULL
    child = subprocess.Popen([*_WAKELINE, *line.split()], cwd=folder, stdout=quiet, stderr=quiet)
    _, status, used = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    return {"line": line, "status": child.returncode, "seconds": used.ru_utime + used.ru_stime}


def _calls(folder: Path, size: str) -> Iterator[tuple[str, float]]:
    mission, large = folder / f"{size}.yaml", size == "large"
    scenario = Scenario.make(mission, "otter", {"sim.weather": "ordinary"} if large else {})
    calls: dict[str, Callable[[], object]] = {
        "Scenario.make": partial(
            Scenario.make, folder / "lake.yaml" if large else mission, "otter"
        ),
        "simulate": partial(simulate, scenario),
        "read_run": partial(read_run, folder / size),
    }
    for name, call in calls.items():
        began = process_time()
        call()
        yield name, process_time() - began
