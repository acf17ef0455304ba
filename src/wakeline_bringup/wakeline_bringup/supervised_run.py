"""One mission on real nodes: start them, act as their operator, and end them."""

import json
import signal
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from math import ceil, inf
from pathlib import Path

from wakeline_bringup import graph, network
from wakeline_bringup.console import PROCESS as CONSOLE
from wakeline_bringup.console import Console
from wakeline_bringup.processes import Processes, started
from wakeline_bringup.remote import Remote, connected
from wakeline_bringup.scenario import Scenario, Switch
from wakeline_core import terminal
from wakeline_core.errors import InputError
from wakeline_core.faults import Cause
from wakeline_core.parameters import Setting
from wakeline_core.ros import topics
from wakeline_core.ros.messages import SECOND, stamp_of
from wakeline_core.signals import State
from wakeline_sim.options import PERIOD

_SILENCE = 120.0
"""Seconds of real time without a new status after which the nodes are given up."""
_CONSOLE_IS_UP = b"the console is at"


@dataclass
class SupervisedRun:
    scenario: Scenario
    mission: str
    vehicle: str
    namespace: str = "/medusa"
    sim: str = "builtin"
    layout: str = "shared"
    world: str = ""
    gui: bool = False
    console: Console | None = None
    """With a console, the nodes stay up for further missions until Ctrl-C."""
    log_parent: Path | None = None
    """Where those get their folders; by default inside the first mission's."""
    seconds: float = 0.0
    """Real time from the first tick to the last, once the run has ended."""

    def follow(self, folder: Path) -> str:
        """Log the run in `folder`. Returns what cut it short, if its log does not tell."""
        nodes = self._graph(folder)
        domain, lock = network.claim_anywhere(self.namespace)
        if domain != network.own_domain():
            terminal.say(
                f"{self.namespace} is in use, so this run is on ROS domain {domain}; "
                f"reach it with: wakeline ctl --domain {domain} status"
            )
        log = folder / "nodes.log"
        before = signal.signal(signal.SIGTERM, signal.default_int_handler)
        try:
            with (
                lock,
                log.open("wb") as output,
                started(nodes, domain, output) as processes,
                connected(self.namespace, domain, timeout=30.0) as remote,
            ):
                self._operate(remote, lambda: _pause(processes, log), folder)
        except KeyboardInterrupt:
            return "interrupted"
        except InputError as error:
            return str(error)
        finally:
            signal.signal(signal.SIGTERM, before)
        return ""

    def _graph(self, folder: Path) -> graph.Graph:
        scenario = self.scenario
        watched = self.console is not None
        settings: dict[str, Setting] = {"follower.one_lap": not watched}
        settings |= {"follower.real_time": watched, **scenario.settings}
        for switch in scenario.switches:
            if switch.time == 0:  # Before any service could be called.
                settings["follower.method"] = switch.method
        nodes = graph.simulation(
            replace(scenario, settings=settings),
            mission=self.mission,
            vehicle=self.vehicle,
            namespace=self.namespace,
            sim=self.sim,
            layout=self.layout,
            world=self.world,
            gui=self.gui,
        )
        # The simulator waits at its first tick until the recorder is known to hear it.
        options: dict[str, Setting] = {"log_out": str(folder), "sim.hold_at": PERIOD}
        options["log_run_on"] = scenario.sim.run_on
        if self.console:
            nodes = self.console.added_to(nodes)
            options |= {"log_more": True, "log_parent": str(self.log_parent or folder)}
        return replace(nodes, parameters={**nodes.parameters, **options})

    def _operate(self, remote: Remote, pause: Callable[[], None], folder: Path) -> None:
        route, limit = self.scenario.route, self.scenario.time_limit
        switches = deque(switch for switch in self.scenario.switches if switch.time > 0)
        silence = inf if self.gui else _SILENCE  # Gazebo's window has a pause button.
        if self.console:
            _wait(lambda: _CONSOLE_IS_UP in (folder / "nodes.log").read_bytes(), pause)
            terminal.say(f"the console is at {self.console.url}  (Ctrl-C ends the run)")
            limit = silence = inf
        with terminal.progress_bar(route.name, 1.0) as update:
            update(0.0, "starting the nodes")
            _wait(lambda: remote.latest(topics.LOG_FOLDER) and remote.latest(topics.STATUS), pause)
            _hold_for(remote, switches)
            began, first = time.monotonic(), remote.status()
            status, spent, now = first, 0.0, 0.0
            last_tick = inf
            while self.console or now < last_tick - PERIOD / 2:
                if switches and now + 1.5 * PERIOD > _tick_at(switches[0]):
                    remote.set_method(switches.popleft().method)
                    _hold_for(remote, switches)
                    continue
                _wait(partial(_has_moved_on, remote, status.header), pause, silence)
                status, then = remote.status(), now
                now = stamp_of(status.header.stamp) / SECOND
                if status.state in State.ENDED:
                    last_tick = min(last_tick, now + self.scenario.sim.run_on)
                if status.route_id == first.route_id and status.state in State.UNDER_WAY:
                    spent += now - then
                if spent > limit:
                    raise InputError(Cause.OUT_OF_TIME.value)
                note = f"{now:.0f} s  {status.method}  {status.cross_track:+.2f} m  {status.reason}"
                update(status.progress / status.length, note)
            self.seconds = time.monotonic() - began
        summary = folder / "summary.json"
        _wait(lambda: "duration_s" in json.loads(summary.read_bytes()), pause, 20.0)


def _has_moved_on(remote: Remote, header: object) -> bool:
    return bool(remote.status().header != header)


def _tick_at(switch: Switch) -> float:
    return ceil(switch.time / PERIOD - 1e-6) * PERIOD


def _hold_for(remote: Remote, switches: deque[Switch]) -> None:
    """Have the simulator wait for the next switch, so that it falls on the same tick every time."""
    remote.set_parameter("sim.hold_at", _tick_at(switches[0]) if switches else -1.0)


def _wait(ready: Callable[[], object], pause: Callable[[], None], limit: float = _SILENCE) -> None:
    deadline = time.monotonic() + limit
    pause()
    while not ready():
        if time.monotonic() > deadline:
            raise InputError(f"the nodes have been silent for {limit:g} s; see nodes.log")
        pause()


def _pause(processes: Processes, log: Path) -> None:
    time.sleep(0.1)
    for process, status in processes.ended().items():
        refused = status == 2  # Bad input, which starting again would not mend.
        if process == CONSOLE and not refused and _CONSOLE_IS_UP in log.read_bytes():
            processes.start(process)  # The mission goes on meanwhile.
            continue
        lines = log.read_text(errors="replace").splitlines()
        said = [line.removeprefix("wakeline: ") for line in lines if line.startswith("wakeline: ")]
        name = "the nodes' process" if process.nodes else process.executable
        raise InputError(said[-1] if said else f"{name} ended with status {status}; see {log}")
