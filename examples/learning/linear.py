"""A linear policy, whose weights train.py finds. Run it with `--method linear.py`."""

from pathlib import Path

import numpy as np

from wakeline_following.policy import OBSERVED, Policy

WEIGHTS = Path(__file__).with_name("weights.txt")


def action(weights, observation):
    """The boat is the same to port and to starboard, so each output has inputs of its own."""
    seen = dict(zip(OBSERVED, observation.tolist(), strict=True))
    speed, limit = max(seen["planned_speed"], 0.1), seen["yaw_rate_limit"]
    push = [seen["planned_speed"] - seen["along_speed"], seen["current_along"]]
    turn = [
        np.tanh(seen["cross_track"] / speed) / 2,
        seen["cross_speed"] / speed,
        seen["heading_error"],
        seen["current_across"] / speed,
        seen["yaw_rate"] / 2,
        seen["bend_1s"] / 2,
        seen["bend_2s"] / 4,
    ]
    return weights[:2] @ push / seen["speed_limit"], weights[2:] @ turn / limit


class Linear(Policy):
    def __init__(self, gains, vehicle):
        super().__init__(gains, vehicle)
        self.weights = np.loadtxt(WEIGHTS)

    def act(self, observation):
        return action(self.weights, observation)
