"""Telling a process that hangs from one that is slow, and killing it.

A missing pulse alone proves nothing on a busy computer. So a silence is measured in the time that
the process has slept or computed, and never in the time that it waited for a processor or a disk.
The keeper uses this, so nothing here may import NumPy or ROS.
"""

import os
import signal
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from time import monotonic
from typing import NamedTuple
from uuid import uuid4

from wakeline_core.pulse import MAIN, PIPE_VARIABLE, Pulse


class Patience(NamedTuple):
    """Seconds that a process may spend in each way, while one of its threads is overdue."""

    asleep: float
    computing: float
    stopped: float = 4.0


PATIENCE = {
    # No callback waits for anything. The longest, which takes in a mission of the largest size,
    # computes for a second or two, and a small computer may need ten times that.
    "prompt": Patience(asleep=4.0, computing=20.0),
    # Five times as long as a caller waits for a mission to be planned.
    "slow": Patience(asleep=4.0, computing=600.0),
    # It plans the first mission, and may wait for a name server.
    "starting": Patience(asleep=60.0, computing=600.0),
}
_OVERDUE = 1.5 * Pulse.PERIOD


class Activity(NamedTuple):
    """A process at one moment."""

    states: str
    """The letter of each thread, as in proc(5)."""
    processor_time: float


@dataclass
class Silence:
    """How a process has spent its time since a thread's last beat."""

    patience: Patience
    since: float = field(default_factory=monotonic)
    asleep: float = 0.0
    computing: float = 0.0
    stopped: float = 0.0

    def add(self, states: str, elapsed: float, computed: float) -> None:
        self.computing += computed
        if "T" in states.upper():
            self.stopped += elapsed
        # Any thread counts: the silent one may be waiting for the interpreter, which that one has.
        elif "R" not in states and "D" not in states:
            self.asleep += elapsed

    @property
    def verdict(self) -> str:
        """Empty while there is patience left."""
        for how, most in self.patience._asdict().items():
            if getattr(self, how) > most:
                return f"{how} for {most:g} s"
        return ""


class Vigil:
    """Watches one process of a graph, through all its restarts."""

    PERIOD = 0.25
    """Seconds between calls of `kill_if_hung`."""

    def __init__(self, folder: Path) -> None:
        path = folder / f"pulse-{uuid4().hex}"
        os.mkfifo(path)
        self.env = {PIPE_VARIABLE: str(path)}
        """To be added to the process's environment."""
        self._pipe = os.open(path, os.O_RDWR | os.O_NONBLOCK)
        self._pid = self._former_pid = 0
        self._looked = monotonic()
        self._seen: Activity | None = None
        self._silences: dict[str, Silence] = {}

    def kill_if_hung(self, pid: int) -> str:
        """Returns what was wrong, or nothing. `pid` is that of a child of this process."""
        before, self._looked = self._looked, monotonic()
        # This process may itself have been held up, and knows nothing of the time between.
        elapsed = min(self._looked - before, 2 * self.PERIOD)
        if pid != self._pid:
            self._pid, self._former_pid = pid, self._pid
            self._silences, self._seen = {MAIN: Silence(PATIENCE["starting"])}, None
        self._listen()
        overdue = [
            name for name, it in self._silences.items() if self._looked - it.since > _OVERDUE
        ]
        last, self._seen = self._seen, activity_of(pid) if overdue else None
        if last is None or self._seen is None:
            return ""
        for thread in overdue:
            silence = self._silences[thread]
            silence.add(self._seen.states, elapsed, self._seen.processor_time - last.processor_time)
            if silence.verdict:
                os.kill(pid, signal.SIGKILL)
                self._silences = {}
                return f"hangs ({thread} thread, {silence.verdict}); killing it"
        return ""

    def _listen(self) -> None:
        with suppress(BlockingIOError):
            # All that a pipe can hold, so that no line is read in part.
            for line in os.read(self._pipe, 2**20).decode().splitlines():
                sender, thread, kind = line.split()
                if int(sender) != self._former_pid:
                    self._silences[thread] = Silence(PATIENCE[kind])


def activity_of(pid: int) -> Activity | None:
    """None unless it is a living child of this process."""
    try:
        state, parent, *rest = _stat(Path(f"/proc/{pid}"))
        tasks = list(Path(f"/proc/{pid}/task").iterdir())
    except OSError:
        return None
    if state == "Z" or int(parent) != os.getpid():
        return None
    states = ""
    for task in tasks:
        with suppress(OSError):
            states += _stat(task)[0]
    user, system = rest[9:11]
    return Activity(states, (int(user) + int(system)) / os.sysconf("SC_CLK_TCK"))


def _stat(folder: Path) -> list[str]:
    """The fields after the name, which may hold any character."""
    return (folder / "stat").read_bytes().rpartition(b")")[2].decode().split()
