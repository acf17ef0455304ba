"""The whole control chain in one loop, without ROS. It steps the same objects as the nodes."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from pathlib import Path
from typing import Any

from wakeline_bringup.chain import Chain
from wakeline_bringup.scenario import Scenario
from wakeline_core.faults import Cause
from wakeline_core.signals import State, Status, Thrust
from wakeline_current.estimator import Estimator
from wakeline_following.follower import Follower
from wakeline_following.supervisor.battery_monitor import Reading
from wakeline_recorder.rows import Row, column_names, make_row
from wakeline_recorder.run_log import RunWriter
from wakeline_recorder.survey_columns import Surroundings
from wakeline_recorder.track import Columns, as_columns, summarise
from wakeline_recorder.traffic_log import collision
from wakeline_sim.options import PERIOD, SimOptions
from wakeline_sim.plant import PlantError
from wakeline_sim.registry import chosen_plant
from wakeline_sim.simulator import PlantFactory, Simulator

OUT_OF_TIME = Cause.OUT_OF_TIME.value


class Loop:
    """A simulated vehicle under control. Command `follower` between ticks, as services would."""

    def __init__(self, scenario: Scenario, make_plant: PlantFactory = chosen_plant) -> None:
        vehicle = scenario.vehicle
        settings = {"follower.real_time": False, "follower.one_lap": True, **scenario.settings}
        self.simulator = Simulator(
            vehicle, SimOptions.configured("sim", vehicle, settings), make_plant
        )
        self.chain = Chain(vehicle, settings, timed="follower")
        self.follower: Follower = self.chain.stages["follower"]
        self.follower.load(scenario.route)
        self._switches = deque(scenario.switches)
        self.has_weather = self.simulator.conditions is not None
        self._names = column_names(len(vehicle.thrusters), self.has_weather, len(vehicle.servos))
        self.rows: list[Row] = []
        self.collision: tuple[str, float] | None = None
        """The first ship that the hull touched, and when."""

    @property
    def estimator(self) -> Estimator:
        estimator: Estimator = self.chain.stages["current_estimator"]
        return estimator

    @estimator.setter
    def estimator(self, estimator: Estimator) -> None:
        self.chain.stages["current_estimator"] = estimator

    @property
    def thrust(self) -> Thrust:
        """The answer to the last tick."""
        return self.chain.signals.thrust

    @property
    def guidance_seconds(self) -> float:
        """Time spent in the follower, by the wall clock."""
        return self.chain.seconds

    @property
    def time(self) -> float:
        """Simulated seconds at the next tick."""
        return self.simulator.sample.time

    @property
    def track(self) -> Columns:
        return as_columns(self._names, self.rows)

    @property
    def surroundings(self) -> Surroundings:
        """At the last tick. The simulator's clock starts in 1970, so that a log can be repeated."""
        battery = self.simulator.battery
        return Surroundings(float(self.rows[-1][0]), battery=battery.charge if battery else None)

    def tick(self) -> Status:
        """Answer one sample, and move the vehicle on to the next."""
        time, truth, true_water, odometry, water = self.simulator.sample
        follower, signals = self.follower, self.chain.signals
        while self._switches and self._switches[0].time <= time:
            follower.set_method(self._switches.popleft().method)
        if self.simulator.heartbeat:
            follower.failsafes.hear_heartbeat()
        if self.simulator.battery:
            follower.failsafes.battery.hear(Reading(self.simulator.battery.charge))
        if self.simulator.emergency_stop:
            follower.emergency_stop()
        follower.failsafes.log.hear(self.simulator.log_trouble)

        if self.simulator.touched:
            self.collision = self.collision or (self.simulator.touched, time)

        signals.dt = PERIOD if self.rows else 0.0
        signals.odometry, signals.water = odometry, water
        self.chain.tick()
        if self.simulator.sightings:
            follower.avoid.hear(self.simulator.sightings)

        route = follower.pilot.route if follower.pilot else None
        status, thrust = follower.status, signals.thrust
        known, weather = (truth, true_water), self.simulator.conditions
        self.rows.append(make_row(time, route, signals.state, status, thrust, known, weather))
        self.simulator.step(thrust, signals.reference)
        return status

    def run_for(self, seconds: float) -> Status:
        for _ in range(round(seconds / PERIOD)):
            self.tick()
        return self.follower.status


@dataclass(frozen=True)
class Result:
    summary: dict[str, Any]
    """The outcome and figures of summary.json."""
    track: Columns
    guidance_ms: float
    """Mean time of a step of the follower."""


def simulate(
    scenario: Scenario,
    out: Path | None = None,
    watch: Callable[[Status], None] | None = None,
    make_plant: PlantFactory = chosen_plant,
) -> Result:
    """Run a scenario to its end and `sim.run_on` beyond, logging it to any folder `out`."""
    loop, limit = Loop(scenario, make_plant), scenario.time_limit
    writer = None
    if out:
        about = {"simulator": "sim", **scenario.about()}
        writer = RunWriter(out, scenario.vehicle, about, loop.has_weather)
        writer.add_route(scenario.route, 0.0)
    status, reason = loop.follower.status, "interrupted"
    last_tick, run_on, logged = inf, scenario.run_on, loop.follower.avoid.picture
    try:
        while loop.time < last_tick + PERIOD / 2:
            if loop.time > limit and last_tick == inf:
                loop.follower.abort(Cause.OUT_OF_TIME.fault())
            status = loop.tick()
            if status.state in State.ENDED:
                last_tick = min(last_tick, loop.time - PERIOD + run_on)
            if writer:
                writer.add_row(loop.rows[-1], status, loop.surroundings)
                if (picture := loop.follower.avoid.picture) is not logged:
                    writer.add_traffic(float(loop.rows[-1][0]), logged := picture)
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
            writer.close(summary)
    return Result(summary, track, 1e3 * loop.guidance_seconds / len(loop.rows))
