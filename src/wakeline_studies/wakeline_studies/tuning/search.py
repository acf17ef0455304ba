"""From the gains that the vehicle's model gives to better ones, where the trials bear them out."""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from math import inf
from statistics import fmean
from typing import NamedTuple

from wakeline_bringup.settings import checked, parameter_groups
from wakeline_control.loops import HeadingLoop, velocity_loops
from wakeline_core.errors import InputError
from wakeline_core.parameters import Setting, Settings
from wakeline_studies.tuning.trials import Score, Trials

Gains = dict[str, Setting]

_LOOP_METHODS = ("preview", "los")
"""Every method shares the loops: one that asks much of them, and the one that is fallen back on."""


class Tuning(NamedTuple):
    gains: Gains
    changed: bool
    before: list[Score]
    """The check on the gains that the search began from."""
    after: list[Score]


def tune_loops(trials: Trials) -> Gains:
    if trials.vehicle.ideal:
        return {}
    groups = [loop.group for loop in velocity_loops(trials.vehicle)]
    first = {
        k: v for group in (*groups, HeadingLoop.group) for k, v in _first(trials, group).items()
    }
    knobs = ["heading.kp", *(f"{group}.{name}" for name in ("kp", "ki") for group in groups)]
    found = _descend(first, knobs, trials, lambda gains: trials.cost(_LOOP_METHODS, gains))
    if found == first:
        return first
    before, after = (
        [score for method in _LOOP_METHODS for score in trials.check(method, gains)]
        for gains in (first, found)
    )
    return found if _is_better(after, before) else first


def tune_method(trials: Trials, loops: Settings, method: str) -> Tuning:
    """Searches the gains that the method derives from the vehicle, and its look-ahead."""
    first = _first(trials, method)
    found = _descend(first, list(first), trials, lambda g: trials.cost([method], {**loops, **g}))
    before = trials.check(method, {**loops, **first})
    after = before if found == first else trials.check(method, {**loops, **found})
    if _is_better(after, before):
        return Tuning(found, True, before, after)
    return Tuning(first, False, before, before)


def _first(trials: Trials, group: str) -> Gains:
    kind = parameter_groups()[group]
    values = asdict(kind.configured(group, trials.vehicle, trials.settings))
    names = {*kind.suited_to(trials.vehicle), "lookahead"}
    return {f"{group}.{name}": value for name, value in values.items() if name in names}


def _descend(
    first: Gains, knobs: Sequence[str], trials: Trials, cost: Callable[[Gains], float]
) -> Gains:
    """Raise or lower each gain in turn, for as long as that pays. The user's own are left alone."""
    gains, best = first, cost(first)
    for key in knobs:
        value = first[key]
        if not isinstance(value, float) or not value or key in trials.settings:
            continue
        for factor in (1.35, 1 / 1.35):
            # Gains stay near the model's, since the trials know nothing of waves or of wear.
            for steps in 1, 2:
                try:
                    tried = {**gains, key: checked(key, f"{value * factor**steps:.3g}", "tune")}
                    result = cost(tried)
                except InputError:  # Out of the parameter's range.
                    break
                if not result < best - 0.02:  # About 2% of the error.
                    break
                gains, best = tried, result
            if gains[key] != value:
                break
    return gains


def _is_better(new: Sequence[Score], old: Sequence[Score]) -> bool:
    """On the whole, and not at the price of the worst case."""
    lost = [sum(score.cost == inf for score in scores) for scores in (new, old)]
    if any(lost):
        return lost[0] < lost[1]
    worst = [max(score.error for score in scores) for scores in (new, old)]
    mean = [fmean(score.cost for score in scores) for scores in (new, old)]
    return mean[0] < mean[1] and worst[0] <= 1.1 * worst[1]
