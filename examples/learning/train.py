"""Train the policy of linear.py by the cross-entropy method, and compare it with the laws."""

import argparse

import gymnasium
import numpy as np
from linear import WEIGHTS, Linear, action

import wakeline_studies.learning  # noqa: F401
from wakeline_bringup.loop import simulate

ENVIRONMENT = "Wakeline/PathFollowing-v0"
LAWS = ("los", "ilos", "lapierre", "preview")
FIGURES = ("on_path_rms_m", "activity_per_s", "duration_s")


def episode(env, weights, seed):
    observation, _ = env.reset(seed=seed)
    total, over = 0.0, False
    while not over:
        observation, reward, terminated, truncated, _ = env.step(action(weights, observation))
        total, over = total + reward, terminated or truncated
    return total


def train(env, generations, population=20, elite=5):
    """It begins with no knowledge. A generation's candidates all meet the same two episodes."""
    random, mean, spread = np.random.default_rng(0), np.zeros(9), np.ones(9)
    for generation in range(generations):
        seeds = random.integers(10**6, 10**9, 2).tolist()
        tried = mean + spread * random.standard_normal((population, mean.size))
        returns = [np.mean([episode(env, each, seed) for seed in seeds]) for each in tried]
        best = tried[np.argsort(returns)[-elite:]]
        # Measured from the old mean, the spread stays wide while the search is on the move.
        spread = (spread + np.sqrt(np.mean((best - mean) ** 2, axis=0))) / 2
        mean = best.mean(axis=0)
        print(f"generation {generation + 1}: mean return {np.mean(returns):.1f}", flush=True)
    return mean


def compare(env, seeds):
    """On episodes that training never saw. The laws keep their default gains."""
    print("method", "completed", *FIGURES, sep=" | ")
    for method in (Linear, *LAWS):
        runs = [simulate(env.unwrapped.scenario(seed, method)).summary for seed in seeds]
        # An unfinished run counts as the worst, or a method would gain by failing.
        rows = [[run[key] if run["completed"] else np.inf for key in FIGURES] for run in runs]
        done = f"{sum(run['completed'] for run in runs)} of {len(runs)}"
        print(runs[0]["method"], done, *(f"{x:.3g}" for x in np.median(rows, axis=0)), sep=" | ")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--vehicle", default="otter")
    parser.add_argument("--generations", type=int, default=15, help="0 keeps weights.txt")
    parser.add_argument("--runs", type=int, default=10, help="of each method, to compare them")
    args = parser.parse_args()
    day = {"vehicle": args.vehicle, "weather": "ordinary"}
    if args.generations:
        weights = train(gymnasium.make(ENVIRONMENT, **day, seconds=30), args.generations)
        np.savetxt(WEIGHTS, weights, "%.4f")
    compare(gymnasium.make(ENVIRONMENT, **day), range(args.runs))
