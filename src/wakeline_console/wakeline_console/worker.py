"""Slow work in a process of its own, where it cannot delay an emergency stop or a heartbeat."""

import asyncio
import multiprocessing
import os
import signal
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from wakeline_core.errors import InputError

# A fork of the console itself would inherit the locks of its threads.
_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(["wakeline_console.node", "shapely"])


@dataclass
class _Task:
    process: Any = None
    ended: bool = False

    def end(self) -> None:
        self.ended = True
        if process := self.process:
            process.kill()


class Worker:
    def __init__(self, at_once: int = 1) -> None:
        """Further jobs wait their turn."""
        self._threads = ThreadPoolExecutor(at_once)
        self._tasks: dict[object, _Task] = {}

    async def run(self, job: Callable[..., bytes], *arguments: Any, page: str = "") -> bytes:
        """The job's result. Raises InputError with whatever went wrong.

        It ends the last job of the same `page`, so that work never piles up, and no other page's.
        """
        key, task = page or object(), _Task()
        if last := self._tasks.get(key):
            last.end()
        self._tasks[key] = task
        try:
            return await asyncio.wrap_future(self._threads.submit(_supervise, task, job, arguments))
        finally:
            task.end()
            if self._tasks.get(key) is task:
                del self._tasks[key]

    def end(self) -> None:
        for task in self._tasks.values():
            task.end()


def _supervise(task: _Task, job: Callable[..., bytes], arguments: Any) -> bytes:
    outcome: bytes | str = "this took too long or too much memory; try a smaller one"
    if not task.ended:
        inbox, outbox = _CONTEXT.Pipe(duplex=False)
        process = _CONTEXT.Process(target=_work, args=(outbox, job, arguments), daemon=True)
        with inbox, suppress(EOFError, OSError):
            with outbox:
                process.start()
            task.process = process
            if not task.ended:
                outcome = inbox.recv()
        task.process = None
        if process.pid:
            process.kill()
            process.join()
    if isinstance(outcome, bytes):
        return outcome
    raise InputError("a newer request took its place" if task.ended else outcome)


def _work(outbox: Any, job: Callable[..., bytes], arguments: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.alarm(300)  # A job ends itself, even if the console is no longer there to do so.
    os.nice(5)
    try:
        outbox.send(job(*arguments))
    except Exception as error:
        outbox.send(str(error) if isinstance(error, InputError) else repr(error))
