"""Slow work in a process of its own, where it cannot delay an emergency stop or a heartbeat."""

import asyncio
import multiprocessing
import os
import signal
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from wakeline_core.errors import InputError

# A fork of the console itself would inherit the locks of its threads.
_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(["wakeline_console.node", "shapely"])


class Worker:
    """Runs one job at a time. A new one ends the last, so that work never piles up."""

    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1)
        self._process: Any = None
        self._turn = 0

    async def run(self, job: Callable[..., bytes], *arguments: Any) -> bytes:
        """The job's result. Raises InputError with whatever went wrong."""
        self.end()
        running = self._thread.submit(self._supervise, self._turn, job, arguments)
        return await asyncio.wrap_future(running)

    def end(self) -> None:
        self._turn += 1
        if process := self._process:
            process.kill()

    def _supervise(self, turn: int, job: Callable[..., bytes], arguments: Any) -> bytes:
        outcome: bytes | str = "this took too long or too much memory; try a smaller one"
        if turn == self._turn:
            inbox, outbox = _CONTEXT.Pipe(duplex=False)
            process = _CONTEXT.Process(target=_work, args=(outbox, job, arguments), daemon=True)
            with inbox, suppress(EOFError, OSError):
                with outbox:
                    process.start()
                self._process = process
                if turn == self._turn:
                    outcome = inbox.recv()
            self._process = None
            if process.pid:
                process.kill()
                process.join()
        if isinstance(outcome, bytes):
            return outcome
        raise InputError(outcome if turn == self._turn else "a newer request took its place")


def _work(outbox: Any, job: Callable[..., bytes], arguments: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.alarm(300)  # A job ends itself, even if the console is no longer there to do so.
    os.nice(5)
    try:
        outbox.send(job(*arguments))
    except Exception as error:
        outbox.send(str(error) if isinstance(error, InputError) else repr(error))
