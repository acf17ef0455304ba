"""The boat of a day, behind the stand-in autopilot."""

from math import inf

from wakeline_bringup.scenario import Scenario
from wakeline_core.geometry import into_frame
from wakeline_core.mavlink.rover import GUIDED
from wakeline_core.signals import Thrust, WaterVelocity
from wakeline_following.follower import Follower
from wakeline_recorder.rows import Row, make_row
from wakeline_recorder.survey_columns import Surroundings
from wakeline_sim.environment import Environment
from wakeline_sim.options import PERIOD
from wakeline_sim.stand_in.events import happen
from wakeline_sim.weather.current import current_at
from wakeline_studies.benchmarks._rehearsal import Rehearsal
from wakeline_studies.campaign.boats import true_setting
from wakeline_studies.campaign.record import Moment
from wakeline_studies.judging import Case

_HANDING_BACK = 2.0
"""Seconds for the link to hear that a mishap is over."""


class Piloted:
    """The day begins when the pilot has armed the boat and selected GUIDED."""

    has_weather = False

    def __init__(self, case: Case, scenario: Scenario) -> None:
        self.scenario, self.setting = scenario, true_setting(case, scenario.vehicle, scenario.sim)
        given = case.particulars["autopilot"]
        self._run = Rehearsal(case.read_mission(), scenario.settings, given, vehicle=case.vehicle)
        self._run.prepare()
        self._boat, self._around = self._run.stand_in.boat, Environment(scenario.sim)
        self._usable_at = 0.0

    @property
    def follower(self) -> Follower:
        return self._run.follower

    @property
    def cut_off(self) -> bool:
        """The operator waits for the autopilot, and for its pilot."""
        return self._around.time < self._usable_at

    @property
    def logged(self) -> tuple[Row, Surroundings]:
        time, follower, boat = self._around.time - PERIOD, self.follower, self._boat
        route = follower.pilot.route if follower.pilot else None
        pairs = zip(self.scenario.vehicle.thrusters, boat.commands, strict=True)
        thrust = Thrust(tuple(u.force(c) for u, c in pairs), (*boat.commands, *boat.rudders))
        known = self._run.chain.signals.state, follower.status, thrust
        ahead, port = into_frame(boat.truth.heading, *self._current)
        water = WaterVelocity(boat.truth.surge - ahead, boat.truth.sway - port)
        row = make_row(time, route, *known, (boat.truth, water))
        return row, Surroundings(time, battery=boat.battery.charge)

    @property
    def _current(self) -> tuple[float, float]:
        return current_at(self.scenario.sim, *self._boat.truth[:2], self._run.time)

    def tick(self) -> Moment:
        run, boat, signals = self._run, self._boat, self._run.chain.signals
        east, north, heading, *_ = boat.truth
        self._run.sightings += self._around.sightings
        signals.battery = round(boat.battery.charge, 2)  # MAVLink gives whole per cents.
        run.run_for(PERIOD)
        run.heard.clear()
        self._around.advance()
        current = complex(*self._current)
        asked = signals.reference is not None  # The autopilot also has thrust of its own accord.
        return Moment(complex(east, north), heading, current, asked, boat.battery.charge)

    def suffer(self, mishap: str) -> None:
        """An event of the stand-in's, or `end_of_` one. After each the pilot selects GUIDED."""
        kind = mishap.removeprefix("end_of_")
        happen(self._run.stand_in, kind, begins=kind == mishap)
        self._usable_at = inf if kind == mishap else self._around.time + _HANDING_BACK
        if kind != mishap:
            self._run.stand_in.pilot(GUIDED)

    def close(self) -> None:
        self._run.__exit__()
