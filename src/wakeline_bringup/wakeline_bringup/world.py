"""Simulated boats under control, on one clock, without ROS. They hold the nodes' own objects."""

from cmath import rect
from collections import deque
from dataclasses import replace
from itertools import combinations

from wakeline_bringup.chain import Chain
from wakeline_bringup.scenario import Scenario
from wakeline_core.parameters import Settings
from wakeline_core.signals import Thrust
from wakeline_core.traffic import Sighting
from wakeline_core.windage import windage_of
from wakeline_current.estimator import Estimator
from wakeline_following.follower import Follower
from wakeline_recorder.rows import Row, column_names, make_row
from wakeline_recorder.survey_columns import Surroundings
from wakeline_recorder.track import Columns, as_columns
from wakeline_sim.environment import Environment
from wakeline_sim.options import PERIOD, SimOptions
from wakeline_sim.registry import chosen_plant
from wakeline_sim.simulator import PlantFactory, Simulator
from wakeline_sim.traffic.contact import Outline


class World:
    """Its options give the weather and the ships of every boat, whatever the boat's own say."""

    def __init__(self, options: SimOptions) -> None:
        self.environment = Environment(options)
        self.boats: list[Boat] = []

    @property
    def time(self) -> float:
        """Simulated seconds at the next tick."""
        return self.environment.time

    def tick(self) -> None:
        """Every boat answers its sample, and only then do all move on to the next."""
        for boat in self.boats:
            boat.answer()
        if len(self.boats) > 1:
            self._meet()
        for boat in self.boats:
            boat.simulator.move(boat.thrust, boat.chain.signals.reference)
        self.environment.advance()
        for boat in self.boats:
            boat.simulator.measure()

    def run_for(self, seconds: float) -> None:
        for _ in range(round(seconds / PERIOD)):
            self.tick()

    def _meet(self) -> None:
        """Boats report to each other as often as steady ships do, with no noise or delay."""
        interval = round(self.environment.options.traffic_interval / PERIOD)
        for pair in combinations(self.boats, 2):
            touching = pair[0].outline.parting(pair[1].outline) <= 0
            for boat, other in pair, pair[::-1]:
                if touching:
                    boat.collision = boat.collision or (other.name, self.time)
                if self.environment.ticks % interval == 0:
                    boat.chain.signals.targets = [*boat.chain.signals.targets, other.sighting]


class Boat:
    """It joins the world as it is made. Command `follower` between ticks, as services would."""

    def __init__(
        self, world: World, scenario: Scenario, make_plant: PlantFactory = chosen_plant
    ) -> None:
        self.world, self.scenario, self.name = world, scenario, f"boat{len(world.boats) + 1}"
        vehicle, options = scenario.vehicle, scenario.sim
        if world.boats:  # No two have the same noise.
            options = replace(options, seed=options.seed + len(world.boats))
        self.simulator = Simulator(vehicle, options, make_plant, world.environment)
        self.boot(scenario.settings)
        self.follower.load(scenario.route)
        self._switches, self._size = deque(scenario.switches), windage_of(vehicle)[:2]
        self.has_weather = self.simulator.conditions is not None
        self._names = column_names(len(vehicle.thrusters), self.has_weather, len(vehicle.servos))
        self.rows: list[Row] = []
        self.collision: tuple[str, float] | None = None
        """The first ship or boat that the hull touched, and when."""
        world.boats.append(self)

    def boot(self, settings: Settings) -> None:
        """Start the control chain afresh, with no mission."""
        settings = {"follower.real_time": False, "follower.one_lap": True, **settings}
        self.chain = Chain(self.scenario.vehicle, settings)
        self.follower: Follower = self.chain.stages["follower"]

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
    def time(self) -> float:
        return self.world.time

    @property
    def track(self) -> Columns:
        return as_columns(self._names, self.rows)

    @property
    def surroundings(self) -> Surroundings:
        """At the last tick. The simulator's clock starts in 1970, so that a log can be repeated."""
        battery = self.simulator.battery
        time, charge = float(self.rows[-1][0]), battery.charge if battery else None
        around = Surroundings(time, fix_quality=self.simulator.fix_quality, battery=charge)
        return around.navigated_as(self.chain.signals.state)

    @property
    def outline(self) -> Outline:
        east, north, heading, *_ = self.simulator.sample.truth
        return Outline(self.name, complex(east, north), heading, *self._size)

    @property
    def sighting(self) -> Sighting:
        east, north, heading, surge, sway, _ = self.simulator.sample.truth
        velocity = complex(surge, sway) * rect(1.0, heading)
        return Sighting(self.name, complex(east, north), velocity, heading, *self._size, self.name)

    def answer(self) -> None:
        """Step the chain on the simulator's sample, and log it."""
        simulator, follower, signals = self.simulator, self.follower, self.chain.signals
        time, truth, true_water, signals.odometry, signals.water = simulator.sample
        while self._switches and self._switches[0].time <= time:
            follower.set_method(self._switches.popleft().method)
        signals.dt = PERIOD if self.rows else 0.0
        signals.heartbeat, signals.emergency_stop = simulator.heartbeat, simulator.emergency_stop
        signals.battery = simulator.battery.charge if simulator.battery else None
        signals.log_trouble, signals.stated = simulator.log_trouble, simulator.injector.stated
        self.chain.tick()
        # As on the nodes, a report is taken in at the tick after its own.
        signals.targets = simulator.environment.sightings

        if simulator.touched:
            self.collision = self.collision or (simulator.touched, time)
        route = follower.pilot.route if follower.pilot else None
        status, thrust = follower.status, signals.thrust
        known, weather = (truth, true_water), simulator.conditions
        self.rows.append(make_row(time, route, signals.state, status, thrust, known, weather))
