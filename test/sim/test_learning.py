"""The Gymnasium environment, and policies as methods."""

import runpy
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

from wakeline_bringup.loop import Loop
from wakeline_core.errors import InputError
from wakeline_following.policy import OBSERVED, Policy

gymnasium = pytest.importorskip("gymnasium", reason="needs the extra 'learning'")
pytestmark = pytest.mark.usefixtures("own_methods")

EXAMPLE = Path(__file__).parents[2] / "examples" / "learning"
STILL = {"sim.current_east": 0, "sim.current_north": 0, "sim.sensors": "perfect"}
AS_FILED = {"vehicle": "catamaran", "weather": "calm", "model_error": 0}


def make(**options):
    return gymnasium.make("wakeline_studies.learning:Wakeline/PathFollowing-v0", **options)


def law(observation):
    return 0.1, -0.5 * observation[0] - 2.0 * observation[3]


def play(env, seed, policy=law):
    steps = [(*env.reset(seed=seed)[:1], 0.0, False, False, {})]
    while not any(steps[-1][2:4]):
        steps.append(env.step(policy(steps[-1][0])))
    return steps


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("actions", ["reference", "thrust"])
def test_it_passes_gymnasiums_own_checks(actions):
    from gymnasium.utils.env_checker import check_env

    check_env(make(actions=actions, seconds=5).unwrapped)


def test_a_seed_repeats_its_episode_and_those_after_it():
    def seen(env, seed):
        return [[(*step[0], step[1]) for step in play(env, each)] for each in (seed, None)]

    env = make(seconds=3)
    other, first, again = seen(env, 1), seen(env, 2), seen(make(seconds=3), 2)
    assert first == again and first[0] != first[1] and first[0] != other[0]


def test_seeds_draw_paths_boats_and_weather():
    drawn = [*map(make().unwrapped.scenario, range(8))]
    assert len({each.vehicle.name for each in drawn}) > 2
    assert {each.settings["sim.weather"] for each in drawn} == {"calm", "ordinary"}
    assert len({each.route.length for each in drawn}) == len({e.sim.mass_scale for e in drawn}) == 8
    assert all(each.route.duration() > 60 and not each.route.warnings for each in drawn)


@pytest.mark.parametrize("actions", ["reference", "thrust"])
@pytest.mark.parametrize("vehicle", ["otter", "rudder_boat"])
def test_as_a_method_a_policy_makes_the_very_track_of_its_episode(vehicle, actions):
    options = {"actions": actions, "interval": 0.3}
    env = make(vehicle=vehicle, weather="ordinary", seconds=8, **options).unwrapped
    assert len(play(env, 3)) == 28  # At 0 s and every 0.3 s, and at the end.
    kind = type("Mine", (Policy,), {"act": lambda _, seen: law(seen), **options})
    (loop := Loop(env.scenario(3, kind))).run_for(8)
    assert loop.follower.status.fallbacks == 0
    for column in "east", "north", "thrust_0":
        assert np.array_equal(loop.track[column], env.loop.track[column])


def test_thrust_is_given_as_asked_whatever_the_boat_does():
    env = make(actions="thrust", seconds=3, **AS_FILED).unwrapped
    play(env, 0, lambda _: (0.25, 0.3))
    unit, other = env.loop.scenario.vehicle.thrusters
    track, lever = env.loop.track, unit.port
    ahead = (track["thrust_0"] + track["thrust_1"])[1:]
    to_port = (track["thrust_1"] - track["thrust_0"])[1:] * lever
    assert ahead == pytest.approx(0.25 * (unit.max_force + other.max_force))
    assert to_port == pytest.approx(0.3 * (unit.max_force + unit.max_reverse_force) * abs(lever))


def test_an_observation_has_the_signs_that_the_manual_gives():
    start = {"sim.start_north": 1.0, "sim.start_heading_deg": 70, **STILL}
    steps = play(make(seconds=3, settings=start, **AS_FILED), 0, lambda _: (0, 0))
    first, last = (dict(zip(OBSERVED, steps[i][0], strict=True)) for i in (0, -1))
    assert (first["cross_track"], first["heading_error"]) == pytest.approx((1, 0.349), abs=0.01)
    assert last["cross_speed"] / last["along_speed"] == pytest.approx(0.364, abs=0.05)  # tan 20°
    assert last["cross_track"] == pytest.approx(steps[-1][4]["cross_track"], abs=0.1)


def test_keeping_to_the_path_earns_most_and_losing_it_ends_the_episode():
    env = make(seconds=20, settings={**STILL, "sim.start_north": 0}, **AS_FILED)
    actions = (lambda seen: (0, law(seen)[1])), (lambda _: (1, 0.05)), (lambda _: (-0.4, 0))
    kept, lost, idle = (play(env, 0, policy) for policy in actions)
    earned = [sum(step[1] for step in steps) for steps in (kept, lost, idle)]
    assert 20 > earned[0] > 3 * max(earned[1:])
    assert kept[-1][2:4] == (False, True) and lost[-1][2:4] == (True, False)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"actions": "force"}, "must be reference or thrust"),
        ({"actions": "thrust", "vehicle": "kinematic"}, "it commands thrust"),
        ({"weather": ["calm", "foul"]}, "foul"),
        ({"interval": 0}, "interval"),
        ({"vehicle": []}, "at least one"),
        ({"settings": {"sim.sed": 1}}, "sed"),
    ],
)
def test_a_mistake_is_refused_at_once(options, message):
    with pytest.raises(InputError, match=message):
        make(**options)


@pytest.mark.parametrize("action", [(0, np.nan), (0, 0, 0)])
def test_an_action_that_makes_no_sense_is_refused(action):
    (env := make().unwrapped).reset(seed=0)
    with pytest.raises(ValueError, match="two finite numbers"):
        env.step(action)


@pytest.mark.slow
def test_the_example_trains_and_compares(tmp_path, monkeypatch, capsys):
    folder = shutil.copytree(EXAMPLE, tmp_path / "example")
    monkeypatch.syspath_prepend(folder)
    example = runpy.run_path(str(folder / "train.py"))
    del sys.modules["linear"]
    env = make(vehicle="otter", seconds=5)
    assert example["train"](env, 1, 4, 2).shape == np.loadtxt(folder / "weights.txt").shape
    example["compare"](env, [0])
    assert capsys.readouterr().out.count("| 1 of 1 |") == 5
