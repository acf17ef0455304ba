"""What the Gymnasium environment adds to the cost of the loop that it steps."""

from importlib.util import find_spec
from time import process_time
from typing import Any

import numpy as np

from wakeline_bringup.loop import Loop
from wakeline_core.errors import InputError
from wakeline_core.terminal import print_table
from wakeline_following.policy import Observation

_SEEDS, _ROUNDS = range(4), 3


def _action(observation: Observation) -> Any:
    return np.array([0.0, -0.5 * observation[0] - 2.0 * observation[3]], np.float32)


def measure() -> dict[str, Any]:
    """The loop alone is steered by `los`, the cheapest law, and is given its scenario ready."""
    if not find_spec("gymnasium"):
        raise InputError("it needs Gymnasium; install 'wakeline[learning]'")
    import gymnasium

    env = gymnasium.make("wakeline_studies.learning:Wakeline/PathFollowing-v0")

    def both(seed: int) -> tuple[float, float, float]:
        began, over = process_time(), False
        observation, info = env.reset(seed=seed)
        while not over:
            observation, _, ended, late, info = env.step(_action(observation))
            over = ended or late
        stepped, scenario = process_time() - began, env.unwrapped.scenario(seed, "los")
        began = process_time()
        Loop(scenario).run_for(info["time"])
        return process_time() - began, stepped, info["time"]

    rounds = np.array([[both(seed) for seed in _SEEDS] for _ in range(_ROUNDS)])
    loop, stepped, seconds = rounds.min(axis=0).sum(axis=0).tolist()
    return {
        "loop_ms": 1e3 * loop / seconds,
        "environment_ms": 1e3 * stepped / seconds,
        "ratio": stepped / loop,
    }


def show(result: dict[str, Any]) -> None:
    rows = [
        ("the loop, with los", f"{result['loop_ms']:.2f}", "1.00"),
        (
            "the environment, with its resets",
            f"{result['environment_ms']:.2f}",
            f"{result['ratio']:.2f}",
        ),
    ]
    print_table(("", "ms a simulated second", "ratio"), rows)
