"""A thread's sign of life, by which a launch tells a process that hangs from one that works."""

import os
from contextlib import suppress
from math import inf
from time import monotonic

PIPE_VARIABLE = "_WAKELINE_PULSE"
"""Names the pipe to whatever watches this process. Nothing watches a simulation."""
MAIN = "main"
"""The thread whose first beat says that the process has started."""


class Pulse:
    """Once this is made, its thread must beat for as long as the process lives."""

    PERIOD = 1.0
    """Seconds between beats, at most, of a thread that has nothing to do."""

    def __init__(self, thread: str, *, slow: bool = False) -> None:
        """A `slow` thread may work for minutes between two beats."""
        self._line = f"{os.getpid()} {thread} {'slow' if slow else 'prompt'}\n".encode()
        self._pipe: int | None = None
        self._sent = -inf
        if path := os.environ.get(PIPE_VARIABLE):
            with suppress(OSError):  # The launch has gone, and this process is about to follow.
                self._pipe = os.open(path, os.O_WRONLY | os.O_NONBLOCK)
        self.beat()

    def beat(self) -> None:
        """This never waits, and may be called at any rate."""
        if self._pipe is not None and monotonic() - self._sent > self.PERIOD / 2:
            self._sent = monotonic()
            with suppress(OSError):
                os.write(self._pipe, self._line)
