"""One boat in a world of its own, and a whole run of it."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from os import PathLike, fspath
from pathlib import Path
from traceback import extract_tb
from typing import Any

from wakeline_bringup.scenario import Scenario
from wakeline_bringup.world import Boat, World
from wakeline_core.errors import InputError
from wakeline_core.faults import Cause, Fault
from wakeline_core.signals import State, Status
from wakeline_core.terminal import print_traceback
from wakeline_following.method import MethodError
from wakeline_following.registry import add_method
from wakeline_recorder.rows import Row
from wakeline_recorder.run_log import RunWriter, about_route, new_run_folder
from wakeline_recorder.survey_columns import Surroundings
from wakeline_recorder.track import Columns, summarise
from wakeline_recorder.traffic_log import collision
from wakeline_sim.options import PERIOD
from wakeline_sim.plant import PlantError
from wakeline_sim.registry import chosen_plant
from wakeline_sim.simulator import PlantFactory

_SPENT = [c.label for c in (Cause.BATTERY_LOW, Cause.BATTERY_RESERVE, Cause.BATTERY_CRITICAL)]
_Unwritten = deque[tuple[Row, Status, Surroundings]]
_BATCH = 100
"""Rows. Writing them together is quicker, since the code stays in the processor's cache."""
_START_UP = 3.0
"""Seconds that navigation is given after a change of battery."""
_FEW_REFUSALS = 20
"""Steps for which a method may have no answer in a study; or a tenth of them, if that is more."""


class Loop(Boat):
    def __init__(self, scenario: Scenario, make_plant: PlantFactory = chosen_plant) -> None:
        for kind in scenario.classes:
            add_method(kind)
        super().__init__(World(scenario.sim), scenario, make_plant)

    def tick(self) -> Status:
        self.world.tick()
        return self.follower.status

    def run_for(self, seconds: float) -> Status:
        self.world.run_for(seconds)
        return self.follower.status

    def fail_with_the_method(self) -> None:
        """Abort if it has raised, and show where. A study must not give it the fallback's score."""
        helm = self.follower.helm
        error, helm.error = helm.error, None
        seldom = helm.fallbacks <= max(_FEW_REFUSALS, len(self.rows) / 10)
        if error is None or (isinstance(error, MethodError) and seldom):
            return
        print_traceback(error)
        frame = extract_tb(error.__traceback__)[-1]
        where = f"{Path(frame.filename).name}:{frame.lineno}"
        sentence = f"{helm.name} raised {type(error).__name__}: {error} ({where})"
        self.follower.abort(Fault(Cause.METHOD_FAILED, sentence))

    def change_battery(self) -> None:
        """As a crew would: the computer starts afresh, with its mission and home, and no thrust."""
        follower, scenario = self.follower, self.scenario
        self.simulator.change_battery()
        method = follower.helm.name
        self.boot({**scenario.settings, "follower.autostart": False, "follower.method": method})
        self.follower.load(scenario.route, follower.bookmark)
        self.follower.homeward.point = follower.homeward.point


@dataclass(frozen=True)
class Result:
    summary: dict[str, Any]
    """As summary.json, without the keys that tell of a log's files and job."""
    track: Columns
    guidance_ms: float
    """Mean time of a step of the follower."""


def simulate(
    scenario: Scenario,
    out: str | PathLike[str] | None = None,
    watch: Callable[[Status], None] | None = None,
    make_plant: PlantFactory = chosen_plant,
    spare_batteries: int = 0,
) -> Result:
    """Run a scenario to its end and `sim.run_on` beyond, logging it to any folder `out`.

    When a low battery has brought the boat home, a spare one is put in and the mission resumed.
    """
    loop, limit = Loop(scenario, make_plant), scenario.time_limit * (1 + spare_batteries)
    resume_at = inf
    writer, about = None, {"simulator": "sim", **scenario.about()}
    if out:
        writer = RunWriter(
            new_run_folder(fspath(out), ""), scenario.vehicle, about, loop.has_weather
        )
        writer.add_route(scenario.route, 0.0)
    status, reason = loop.follower.status, "interrupted"
    last_tick, run_on, logged = inf, scenario.sim.run_on, loop.follower.avoid.picture
    unwritten: _Unwritten = deque()
    try:
        while loop.time < last_tick + PERIOD / 2:
            if loop.time > limit and last_tick == inf:
                loop.follower.abort(Cause.OUT_OF_TIME.fault())
            if loop.time >= resume_at:
                resume_at = inf
                _resume(loop)
            status = loop.tick()
            if status.fallbacks:
                loop.fail_with_the_method()
            spent = status.state == State.HOME and status.fault in _SPENT
            changing = spent and spare_batteries and loop.follower.bookmark
            if status.state in State.ENDED and not changing:
                last_tick = min(last_tick, loop.time - PERIOD + run_on)
            if writer:
                unwritten.append((loop.rows[-1], status, loop.surroundings))
                if changing or len(unwritten) == _BATCH:
                    _write(unwritten, writer)
                if (picture := loop.follower.avoid.picture) is not logged:
                    writer.add_traffic(float(loop.rows[-1][0]), logged := picture)
            if changing:
                if writer:
                    writer.add_event(float(loop.rows[-1][0]), battery_changed=True)
                loop.change_battery()
                spare_batteries, resume_at = spare_batteries - 1, loop.time + _START_UP
            if watch and len(loop.rows) % 100 == 0:
                watch(status)
        reason = status.reason
    except PlantError as error:
        reason = str(error)
        raise
    finally:
        loop.simulator.plant.close()
        track = loop.track
        summary: dict[str, Any] = {"state": status.state, "reason": reason, "fault": status.fault}
        summary |= {"fallbacks": status.fallbacks, **summarise(track)}
        if loop.collision:
            summary |= collision(*loop.collision)
        if writer:
            _write(unwritten, writer)
            writer.close(summary)
    summary |= {"vehicle": scenario.vehicle.name, **about, **about_route(scenario.route)}
    return Result(summary, track, 1e3 * loop.chain.guidance_seconds / len(loop.rows))


def _write(rows: _Unwritten, writer: RunWriter) -> None:
    while rows:
        writer.add_row(*rows.popleft())


def _resume(loop: Loop) -> None:
    try:
        loop.follower.resume()
    except InputError as refusal:
        loop.follower.abort(Fault(Cause.RESTARTED, f"resume was refused: {refusal}"))
