"""Runs independent jobs on this computer's cores or on a Dask cluster, and survives lost workers.

Each function yields `(job, result)` in the order in which the jobs end.
"""

import logging
import multiprocessing
import os
import signal
from collections import Counter, deque
from collections.abc import Callable, Generator, Hashable, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from threading import Thread
from typing import Any, TypeVar

from wakeline_core import terminal
from wakeline_core.errors import InputError

_Job = TypeVar("_Job", bound=Hashable)
_Result = TypeVar("_Result")


class WorkersLost(RuntimeError):
    """The work cannot go on. What has been yielded stands."""


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def locally(
    work: Callable[[_Job], _Result], jobs: Iterable[_Job], processes: int
) -> Generator[tuple[_Job, _Result], None, None]:
    waiting, losses = deque(jobs), Counter[_Job]()
    if processes == 1 or len(waiting) == 1:
        yield from ((job, work(job)) for job in waiting)
        return
    while waiting:
        running: dict[Future[_Result], _Job] = {}
        count, context = min(processes, len(waiting)), multiprocessing.get_context("spawn")
        pool = ProcessPoolExecutor(count, context, _become_worker)
        others = set(multiprocessing.active_children())
        try:
            while waiting or running:
                while waiting and len(running) < 2 * count:
                    future = pool.submit(work, waiting[0])
                    running[future] = waiting.popleft()
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    result = future.result()
                    yield running.pop(future), result
        except BrokenProcessPool:
            for job in running.values():
                _try_again(job, waiting, losses)
            running.clear()
        finally:
            if running:  # Interrupted: do not wait for results that nobody will read.
                for process in set(multiprocessing.active_children()) - others:
                    process.terminate()
            pool.shutdown()


def on_cluster(
    work: Callable[[_Job], _Result], jobs: Iterable[_Job], scheduler: str
) -> Generator[tuple[_Job, _Result], None, None]:
    """Dask itself gives a lost worker's jobs to the others."""
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask; install 'wakeline[sweep]'") from None
    # Its tracebacks would bury the one sentence that says what went wrong.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(scheduler, timeout=10.0, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"--scheduler {scheduler}: no Dask scheduler answers ({error}); "
            "give the address that `dask scheduler` prints, as in tcp://HOST:8786"
        ) from None
    waiting, losses = deque(jobs), Counter[_Job]()
    running: dict[Any, _Job] = {}
    try:
        if not client.nthreads():
            terminal.say(f"waiting for a worker; start one with: dask worker {scheduler}")
        ended = distributed.as_completed(loop=client.loop)
        while waiting or running:
            while waiting and len(running) < 2000:
                future = client.submit(work, waiting[0], pure=False, priority=-len(running))
                running[future] = waiting.popleft()
                ended.add(future)
            future = next(ended)
            job = running.pop(future)
            try:
                result = future.result()
            except distributed.KilledWorker:
                _try_again(job, waiting, losses)
            except InputError:
                raise
            except Exception as error:
                cause = getattr(error, "reason", "") or f"{type(error).__name__}: {error}"
                raise WorkersLost(
                    f"the cluster failed ({cause[:200]}); "
                    "check that its scheduler runs, and that its workers have Wakeline"
                ) from error
            else:
                yield job, result
    finally:
        with suppress(OSError):
            client.close()


def _try_again(job: _Job, waiting: deque[_Job], losses: Counter[_Job]) -> None:
    losses[job] += 1
    if losses[job] >= 5:  # A job that was in hand at so many is taken to be their cause.
        raise WorkersLost("workers keep dying; check that there is memory enough, or use fewer")
    waiting.append(job)


def _become_worker() -> None:
    """Leave Ctrl-C to the parent, and end with it, however it ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    Thread(target=end_with_parent, daemon=True).start()
