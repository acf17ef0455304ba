"""The onboard nodes: processor, memory and delay in real time, and memory over a simulated day."""

import os
import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from itertools import cycle
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from wakeline_bringup import graph, network
from wakeline_bringup.loop import Loop
from wakeline_bringup.onboard import NAVIGATION, Onboard
from wakeline_bringup.scenario import Scenario
from wakeline_bringup.transport import over_udp
from wakeline_bringup.vigil import activity_of
from wakeline_core.errors import InputError
from wakeline_core.signals import State
from wakeline_core.terminal import print_table, say
from wakeline_following.registry import suitable_methods
from wakeline_recorder.black_box import BlackBox
from wakeline_sim.options import PERIOD
from wakeline_studies.benchmarks._ais_replay import AisReplay
from wakeline_studies.benchmarks._plumbing import in_a_fresh_process, running, show_table, wait_for

_NAMESPACE = "/bench"
_MISSION = """\
format_version: 1
start: {east: 0, north: 0, course_deg: 45}
sections:
  - repeat: {times: forever, sections: [lemniscate: {half_width: 20, direction: anticlockwise}]}
fence:
  - keep_in: {polygon: [[-80, -80], [80, -80], [80, 80], [-80, 80]]}
"""
_METHOD = {"follower.method": "nmpc_body"}
_WARM_UP = 10.0


def measure(seconds: float = 60, node_hours: float = 1, hours: float = 24) -> dict[str, Any]:
    """`seconds` are real ones, for each kind of navigation. The hours are simulated."""
    with _endless_mission() as mission:
        say(f"{seconds:g} s in real time, twice")
        real_time = {kind: _in_real_time(mission, kind, seconds) for kind in NAVIGATION}
        say(f"{node_hours:g} h on nodes in lock-step, and {hours:g} h without ROS")
        nodes = _in_lock_step(mission, node_hours)
        stages = in_a_fresh_process(_without_ros, mission, hours)
    return {"real_time": real_time, "long_run": {"nodes": nodes, "stages": stages}}


def measure_in_traffic(log: str, seconds: float = 60) -> dict[str, Any]:
    """Internal: the part in real time, while an AIS log plays to the NMEA node."""
    replay = AisReplay(log)
    with _endless_mission() as mission:
        return {"real_time": {n: _in_real_time(mission, n, seconds, replay) for n in NAVIGATION}}


def show(result: dict[str, Any]) -> None:
    rows = {
        "Processor, % of a core": "cpu_percent",
        "Memory, MB": "memory_mb",
        "  of which the watchdog": "watchdog_mb",
        "Sample to thrust, median ms": "median_ms",
        "Sample to thrust, 99th percentile ms": "p99_ms",
        "SIGKILL to zero thrust, s": "kill_to_zero_s",
    }
    runs = result["real_time"]
    if "long_run" not in result:
        rows |= {"Ships heard": "ships", "Share of the time spent avoiding": "avoiding"}
    print_table(
        ("Shared process and watchdog", *runs),
        ((row, *(f"{run[key]:.2f}" for run in runs.values())) for row, key in rows.items()),
    )
    if "long_run" not in result:
        return
    print()
    names = {"nodes": "Nodes in lock-step", "stages": "Stages and black box, without ROS"}
    columns = {"Long run": "{name}", "Simulated hours": "{hours:.1f}"}
    columns |= {"MB after a tenth": "{early_mb:.1f}", "MB at the end": "{last_mb:.1f}"}
    show_table(columns, ({"name": names[key], **run} for key, run in result["long_run"].items()))


def _megabytes(pid: int) -> float:
    """Resident memory. What processes share counts in each."""
    pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6


def _cpu_seconds(pid: int) -> float:
    if not (activity := activity_of(pid)):
        raise InputError("the nodes have ended; try `wakeline run lawnmower` first")
    return activity.processor_time


@contextmanager
def _endless_mission() -> Iterator[Path]:
    """In a folder of its own, and with ROS kept on this computer."""
    network.require_ros()
    network.keep_to_loopback()
    with TemporaryDirectory(prefix="wakeline-") as folder:
        (mission := Path(folder, "endless.yaml")).write_text(_MISSION, encoding="utf-8")
        yield mission


class _Queue:
    """Leaves a topic's messages with DDS, which times them, so that no callback adds delay."""

    def __init__(self, node: Any, topic: Any) -> None:
        qos = topic._replace(depth=4000).qos(listening=True)
        self._reader = node.create_subscription(topic.type, topic.name, lambda _: None, qos)

    def take(self) -> list[tuple[Any, float, float]]:
        """Each message since the last call, with when it was sent and when it came."""
        found, reader = [], self._reader
        with reader.handle:
            while taken := reader.handle.take_message(reader.msg_type, False):
                message, info = taken
                times = info["source_timestamp"] / 1e9, info["received_timestamp"] / 1e9
                found.append((message, *times))
        return found


def _in_real_time(
    mission: Path, navigation: str, seconds: float, replay: AisReplay | None = None
) -> dict[str, float]:
    """The default layout, with the simulator in a process of its own as the boat."""
    from wakeline_core.ros import topics, traffic

    folder = str(mission.parent / navigation)
    # A real receiver starts the state filter, which the simulator's prompt fixes would not.
    settings = dict(_METHOD)
    onboard = Onboard("medusa", settings, str(mission), _NAMESPACE, navigation)
    if replay:
        placed = {**settings, "mission.origin": replay.origin}
        onboard = replace(onboard, settings=placed, nmea=[replay.address])
    nodes = replace(onboard, memory=folder, log=folder).graph()
    boat = {"sim.raw_sensors": navigation == "gnss", "sim.start_heading_deg": 45.0}
    nodes = replace(
        nodes,
        processes=[*nodes.processes, graph.alone("simulator")],
        parameters={**nodes.parameters, **boat},
    )
    with (
        running(nodes, mission.parent, over_udp(os.environ)) as up,
        network.visitor("bench", up.remote.node.context.get_domain_id(), _NAMESPACE) as node,
        replay.playing() if replay else nullcontext(),
    ):
        samples = _Queue(node, topics.FIX if navigation == "gnss" else topics.ODOM)
        thrusts = _Queue(node, topics.THRUST)
        pictures = _Queue(node, traffic.TRAFFIC)
        wait_for(lambda: (now := up.status).route_id and now.state == State.IDLE, "the mission")
        up.remote.command("start")
        time.sleep(_WARM_UP)
        samples.take()
        ours = up.pids["host"], up.pids["watchdog"]
        spent = sum(map(_cpu_seconds, ours))
        time.sleep(seconds)
        spent = sum(map(_cpu_seconds, ours)) - spent
        sent = {repr(sample.header.stamp): when for sample, when, _ in samples.take()}
        answers = ((repr(thrust.header.stamp), when) for thrust, _, when in thrusts.take())
        delays = [1e3 * (when - sent[stamp]) for stamp, when in answers if stamp in sent]
        figures = {
            "cpu_percent": 100 * spent / seconds,
            "memory_mb": sum(map(_megabytes, ours)),
            "watchdog_mb": _megabytes(up.pids["watchdog"]),
            "median_ms": float(np.median(delays)),
            "p99_ms": float(np.percentile(delays, 99)),
            "ticks": len(delays),
            "fallbacks": up.status.fallbacks,
        }
        if replay:
            if not (ways := [bool(picture.way) for picture, _, _ in pictures.take()]):
                raise InputError("no ship of the log reached the follower; give a busier log")
            figures["ships"] = replay.ships_within(_WARM_UP + seconds)
            figures["avoiding"] = sum(ways) / len(ways)
        killed = time.time()
        os.kill(up.pids["host"], signal.SIGKILL)
        zeros = wait_for(
            lambda: [at for thrust, _, at in thrusts.take() if not any(thrust.force)], "zero thrust"
        )
        return figures | {"kill_to_zero_s": zeros[0] - killed}


def _in_lock_step(mission: Path, hours: float) -> dict[str, float]:
    """The nodes of a simulation in one process, which has no outputs and no watchdog."""
    scenario = Scenario.make(str(mission), "medusa", {**_METHOD, "sim.speedup": 0})
    where = {"memory": str(mission.parent / "memory"), "log_parent": str(mission.parent / "runs")}
    nodes = graph.simulation(scenario, mission=str(mission), vehicle="medusa", namespace=_NAMESPACE)
    nodes = replace(nodes, parameters={**nodes.parameters, **where})
    with running(nodes, mission.parent) as up:

        def size_at(until: float) -> float:
            wait_for(lambda: up.status.header.stamp.sec >= until, "the nodes", longer=until)
            return _megabytes(up.pids["host"])

        sizes = size_at(360 * hours), size_at(3600 * hours)
        _require_following(up.status)
    return {"hours": hours, "early_mb": sizes[0], "last_mb": sizes[1]}


def _without_ros(mission: Path, hours: float) -> dict[str, float]:
    """Every stage and the black box. Each method steers in turn, many times over."""
    scenario = Scenario.make(str(mission), "medusa", {"follower.one_lap": False})
    loop, methods = Loop(scenario), cycle(suitable_methods(scenario.vehicle))
    box = BlackBox(scenario.vehicle, {}, "", str(mission.parent / "runs"), say)
    ticks, early = round(3600 * hours / PERIOD), 0.0
    for tick in range(ticks):
        if tick % max(ticks // 240, 1) == 0:
            loop.follower.set_method(next(methods))
        status = loop.tick()
        box.add(loop.rows[-1], status, scenario.route)
        del loop.rows[:-1]
        if tick % 600 == 0:
            box.sync()
        if tick == ticks // 10:
            early = _megabytes(os.getpid())
    _require_following(loop.follower.status)
    last = _megabytes(os.getpid())
    box.close()
    return {"hours": hours, "early_mb": early, "last_mb": last}


def _require_following(status: Any) -> None:
    if status.state != State.FOLLOWING:
        raise InputError(f"the long run ended as {status.state}: {status.reason}")
