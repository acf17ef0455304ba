"""The boat of a day, on the built-in plant or on the independent one."""

from dataclasses import replace
from functools import partial
from typing import Protocol

from wakeline_bringup.loop import Loop
from wakeline_bringup.scenario import Scenario
from wakeline_core.vehicle import Vehicle
from wakeline_following.follower import Follower
from wakeline_recorder.rows import Row
from wakeline_recorder.survey_columns import Surroundings
from wakeline_sim.options import SimOptions
from wakeline_studies.campaign.record import Moment, Setting
from wakeline_studies.campaign.restart import Restart
from wakeline_studies.judging import Case
from wakeline_studies.outside_boat import DAYS, PORT_THRUST, OutsideBoat, Severity

_RESTART = 5.0
"""Seconds for which a process that was killed stays dead."""


class Afloat(Protocol):
    """What a day needs of its boat."""

    scenario: Scenario
    setting: Setting
    has_weather: bool
    """Whether its rows have the weather's columns."""

    @property
    def follower(self) -> Follower: ...

    @property
    def cut_off(self) -> bool:
        """Whether no command of the operator's could act now."""

    @property
    def logged(self) -> tuple[Row, Surroundings]:
        """Of the last tick."""

    def tick(self) -> Moment: ...

    def suffer(self, mishap: str) -> None:
        """One of a case's commands that is not the operator's."""

    def close(self) -> None: ...


def outside_weather(case: Case) -> Severity | None:
    """None on the built-in plant. The current is the simulator's on both, as faults add to it."""
    if not (outside := case.particulars.get("outside")):
        return None
    return DAYS.get(outside["weather"], Severity(0.0, 0.0, 0.0, 2.5))._replace(current=0.0)


def true_setting(case: Case, vehicle: Vehicle, sim: SimOptions) -> Setting:
    if day := outside_weather(case):
        sim = replace(sim, wind_speed=day.wind_speed, wave_height=day.wave_height)
        wander = case.particulars["outside"]["wander"]
        sim = replace(sim, port_thrust_scale=PORT_THRUST, wander=wander)
    endurance = sim.battery_endurance or 3600.0  # The simulator's, if a fault needs a battery.
    weather = sim.wind_speed, sim.wave_height, sim.noise.wander
    return Setting(sim.true_vehicle(vehicle), *weather, endurance)


class Direct:
    """Wakeline drives the thrusters."""

    def __init__(self, case: Case, scenario: Scenario) -> None:
        self.scenario, self.setting = scenario, true_setting(case, scenario.vehicle, scenario.sim)
        if day := outside_weather(case):
            outside = case.particulars["outside"]
            how = {"wander": outside["wander"], "bearings": (outside["wind_to"], 0.0)}
            plant = partial(OutsideBoat, seed=scenario.sim.seed, day=day, **how)
            self._loop = Loop(scenario, plant)
        else:
            self._loop = Loop(scenario)
        self.has_weather = self._loop.has_weather
        self._restart: Restart | None = None
        self._back_at = 0.0

    @property
    def follower(self) -> Follower:
        return self._loop.follower

    @property
    def cut_off(self) -> bool:
        return self._restart is not None

    @property
    def logged(self) -> tuple[Row, Surroundings]:
        return self._loop.rows[-1], self._loop.surroundings

    def tick(self) -> Moment:
        loop, simulator = self._loop, self._loop.simulator
        plant, charge = simulator.plant, simulator.battery.charge if simulator.battery else 1.0
        east, north, heading = plant.pose if isinstance(plant, OutsideBoat) else plant.truth[:3]
        loop.tick()
        loop.fail_with_the_method()
        current, thrust = complex(*simulator.current), any(loop.thrust.force)
        if self._restart and loop.time >= self._back_at:
            self._restart.come_back()
            self._restart = None
        return Moment(complex(east, north), heading, current, thrust, charge)

    def suffer(self, mishap: str) -> None:
        """The only one is `kill`."""
        self._restart = Restart(self._loop, self.scenario)
        self._back_at = self._loop.time + _RESTART

    def close(self) -> None:
        self._loop.simulator.plant.close()
