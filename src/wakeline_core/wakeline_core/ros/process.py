"""Running nodes in a process, and ending it in good order."""

import ctypes
import gc
import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any, cast

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from wakeline_core.errors import InputError
from wakeline_core.pulse import MAIN, Pulse
from wakeline_core.ros.stage import Halt, Stage

try:
    from rclpy.experimental import EventsExecutor as FastExecutor
except ImportError:  # Humble
    FastExecutor = SingleThreadedExecutor

_ENDING_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_PATIENCE = 3.0
"""Seconds that a callback gets to finish, before the last commands go out regardless."""


def run_nodes(*makers: Callable[[], Stage]) -> int:
    """Spin until a signal or a failure, then close every node. Returns the exit status.

    rclpy's own signal handler would shut the context before a last zero thrust could be sent.
    """
    endings: SimpleQueue[int] = SimpleQueue()
    for number in _ENDING_SIGNALS:
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # nohup
            signal.signal(number, lambda *_: endings.put(0))
    if launch := os.environ.get("_WAKELINE_LAUNCH"):
        threading.Thread(target=_end_with, args=(int(launch), endings), daemon=True).start()
    # Every message's C code imports this package. Without its generator, which it takes for
    # optional, it loads no parser and no templates: 7 MB, and a tenth of a second.
    sys.modules.setdefault("rosidl_generator_py.generate_py_impl", cast(Any, None))
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    nodes: list[Stage] = []
    try:
        for make in makers:
            nodes.append(make())
        return _spin(nodes, endings)
    except (InputError, Halt) as error:
        print(f"wakeline: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    finally:
        for number in _ENDING_SIGNALS:  # A launch passes on the Ctrl-C that the terminal sent.
            signal.signal(number, signal.SIG_IGN)
        for node in nodes:
            try:
                node.close()
            except Exception:
                traceback.print_exc()
        for node in nodes:
            node.destroy_node()
        rclpy.shutdown()


def _end_with(launch: int, endings: "SimpleQueue[int]") -> None:
    """`ros2 launch` leaves its nodes running when it gets SIGTERM or SIGKILL."""
    parent = os.getppid()
    with suppress(ProcessLookupError):
        while os.getppid() == parent:
            os.kill(launch, 0)  # It may have gone before this process was ready to look.
            time.sleep(0.25)
    endings.put(0)


def _spin(nodes: Sequence[Stage], endings: "SimpleQueue[int]") -> int:
    chain = [node for node in nodes if not node.own_thread]
    teams = [(FastExecutor(), chain)] if chain else []
    teams += [(SingleThreadedExecutor(), [node]) for node in nodes if node.own_thread]
    ending = threading.Event()
    # A tick gives the interpreter up dozens of times. A thread that is planning a long mission
    # would keep it for 5 ms each time.
    sys.setswitchinterval(2e-4)
    _give_back_memory()
    gc.freeze()  # A full collection would stop a tick for 20 ms, to look through the libraries.

    def fail(why: str) -> None:
        if not ending.is_set():
            ending.set()
            print(why, file=sys.stderr)
            endings.put(1)

    def work(executor: Any, pulse: Pulse) -> None:
        try:
            while not ending.is_set():
                # Not spin(): with no timeout, some builds of the EventsExecutor never wait.
                executor.spin_until_future_complete(rclpy.Future(), Pulse.PERIOD)
                pulse.beat()
        except Exception:
            fail(traceback.format_exc())

    threads = []
    for executor, team in teams:
        for node in team:
            node.on_halt = lambda why: fail(f"wakeline: {why}")
            executor.add_node(node)
        slow = team[0].own_thread
        pulse = Pulse(team[0].get_name() if slow else "control", slow=slow)
        threads.append(threading.Thread(target=work, args=(executor, pulse), daemon=True))
        threads[-1].start()
    status = _wait_for(endings)
    ending.set()
    for executor, _ in teams:
        executor.shutdown(_PATIENCE)
    for thread in threads:
        thread.join(_PATIENCE)
    return status


def _give_back_memory() -> None:
    """What starting up has used and freed, glibc would keep for good."""
    gc.collect()
    with suppress(AttributeError):  # Another C library.
        ctypes.CDLL(None).malloc_trim(0)


def _wait_for(endings: "SimpleQueue[int]") -> int:
    pulse = Pulse(MAIN, slow=True)
    while True:
        with suppress(Empty):
            return endings.get(timeout=Pulse.PERIOD)
        pulse.beat()
