"""The loop of `wakeline sim`, with an agent in the place of its method."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import cos, radians, sin
from operator import itemgetter
from os import PathLike, fspath
from typing import Any

import gymnasium
import numpy as np
from numpy.typing import ArrayLike

from wakeline_bringup.loop import Loop
from wakeline_bringup.scenario import Scenario
from wakeline_core.errors import InputError
from wakeline_core.parameters import Parameters
from wakeline_core.signals import State
from wakeline_core.vehicle_file import load_vehicle
from wakeline_following.policy import BOUND, OBSERVED, Observation, Policy
from wakeline_following.registry import MethodType
from wakeline_recorder.rows import COLUMNS
from wakeline_sim.options import PERIOD
from wakeline_studies.learning.episodes import Episodes

_FLEET = ("blueboat", "catamaran", "medusa", "otter", "rudder_boat", "wamv")
_HALVING_ERROR, _HALVING_SLACK = 0.25, 0.25
"""Each of these halves the reward: metres from the path, and a share of the planned speed."""
_LOST = 10.0
"""Metres from the path."""
_JUDGED = "cross_track", "surge", "sway", "heading_error_deg", "planned_speed"
_truth = itemgetter(*map([*COLUMNS].index, _JUDGED))

_Name = str | PathLike[str]


class _Agent(Policy):
    """It only notes what it is shown. The action comes between two ticks."""

    seen: Observation = np.zeros(len(OBSERVED), np.float32)
    asked = False

    def act(self, observation: Observation) -> ArrayLike:
        self.seen, self.asked = observation, True
        return 0.0, 0.0


class PathFollowing(gymnasium.Env):
    """docs/learning.md describes the arguments, the observation, the actions and the reward."""

    loop: Loop
    """That of the present episode. Its `track` has the columns of a log."""

    def __init__(
        self,
        actions: str = "reference",
        vehicle: _Name | Sequence[_Name] = _FLEET,
        weather: str | Sequence[str] = ("calm", "ordinary"),
        mission: _Name | None = None,
        seconds: float = 60.0,
        interval: float = Policy.interval,
        model_error: float = 0.2,
        settings: Mapping[str, object] | None = None,
        render_mode: None = None,
    ) -> None:
        names = [vehicle] if isinstance(vehicle, str | PathLike) else vehicle
        weathers = [weather] if isinstance(weather, str) else weather
        if not (names and weathers):
            raise InputError("name at least one vehicle, and one weather")
        if not (PERIOD <= interval <= seconds <= 1e5 and 0 <= model_error < 1):
            raise InputError(
                f"give {PERIOD} <= interval <= seconds <= 100,000, and 0 <= model_error < 1"
            )
        self._kind: type[_Agent] = type(
            "Agent", (_Agent,), {"actions": actions, "interval": interval}
        )
        vehicles = [load_vehicle(name) for name in names]
        if problem := next(filter(None, map(self._kind.unsuitable, vehicles)), ""):
            raise InputError(f"the agent cannot run: {problem}")
        file = None if mission is None else fspath(mission)
        self._episodes = Episodes(vehicles, weathers, file, seconds, model_error, settings or {})
        for each in weathers:  # A mistake must show now, and not in some later episode.
            replace(self._episodes, weathers=[each]).scenario(0)
        self.observation_space = gymnasium.spaces.Box(-BOUND, BOUND, (len(OBSERVED),), np.float32)
        self.action_space = gymnasium.spaces.Box(-1.0, 1.0, (2,), np.float32)

    def scenario(self, seed: int, method: str | MethodType | None = None) -> Scenario:
        """The episode of `reset(seed=seed)`, for `simulate` to run with any method."""
        return self._episodes.scenario(seed, method)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        super().reset(seed=seed)
        if seed is None:  # Far from the seeds that people type, which so stay unseen.
            seed = int(self.np_random.integers(10**6, 10**9))
        scenario = self.scenario(seed, "los")
        self.close()
        self.loop = Loop(scenario)
        self._agent: _Agent = self._kind(Parameters(), scenario.vehicle)
        helm = self.loop.follower.helm
        helm.name, helm.method, helm.gains["agent"] = "agent", self._agent, Parameters()
        observation, *_, info = self._until_asked()
        return observation, info | {"seed": seed, "vehicle": scenario.vehicle.name}

    def step(self, action: ArrayLike) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        self._agent.take(action)
        return self._until_asked()

    def close(self) -> None:
        if hasattr(self, "loop"):
            self.loop.simulator.plant.close()

    def _until_asked(self) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """The follower steers by itself at times, as in a pivot. A step then lasts longer."""
        loop, agent, end = self.loop, self._agent, self._episodes.seconds - PERIOD / 2
        reward = 0.0
        agent.asked = ended = late = False
        while not (agent.asked or ended or late):
            status = loop.tick()
            cross, surge, sway, error_deg, planned = _truth(loop.rows[-1])
            speed = surge * cos(error := radians(error_deg)) - sway * sin(error)
            slack = (speed - planned) / max(planned, 0.1) / _HALVING_SLACK
            reward += PERIOD / (1 + abs(cross) / _HALVING_ERROR) / (1 + slack**2)
            ended = status.state not in State.UNDER_WAY or abs(cross) > _LOST
            late = loop.time > end
        info = {"time": loop.time, "cross_track": cross, "speed": speed}
        info |= {"state": status.state, "reason": status.reason}
        return agent.seen.copy(), reward, ended, late and not ended, info
