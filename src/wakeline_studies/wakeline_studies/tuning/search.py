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
_NEAR, _FAR = 2, 8
"""Steps of the search. Derived gains stay near the model's, since the trials know nothing of waves
or of wear. Plain ones were chosen for some other vehicle, and may move elevenfold."""


class Tuning(NamedTuple):
    gains: Gains
    changed: bool
    before: list[Score]
    """The check on the gains that the search began from."""
    after: list[Score]
    searched: bool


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
    first, derived = _first(trials, method), parameter_groups()[method].suited_to(trials.vehicle)

    def cost(gains: Gains) -> float:
        return trials.cost([method], {**loops, **gains})

    found = _descend(first, list(first), trials, cost, _NEAR if derived else _FAR)
    before = trials.check(method, {**loops, **first})
    after = before if found == first else trials.check(method, {**loops, **found})
    if _is_better(after, before):
        return Tuning(found, True, before, after, True)
    return Tuning(first, False, before, before, bool(_free(first, list(first), trials)))


def _first(trials: Trials, group: str) -> Gains:
    """The gains that are derived from the vehicle, and a look-ahead; with none, all the numbers."""
    kind = parameter_groups()[group]
    specs = kind.specs()
    values = asdict(kind.configured(group, trials.vehicle, trials.settings))
    numbers = (name for name, spec in specs.items() if isinstance(spec.default, float))
    names = {*(kind.suited_to(trials.vehicle) or numbers), "lookahead"}
    return {f"{group}.{n}": specs[n].convert(value) for n, value in values.items() if n in names}


def _free(first: Gains, knobs: Sequence[str], trials: Trials) -> dict[str, float]:
    """The user's own gains are left alone, and no factor changes a zero."""
    values = {key: first[key] for key in knobs if key not in trials.settings}
    return {key: value for key, value in values.items() if isinstance(value, float) and value}


def _descend(
    first: Gains,
    knobs: Sequence[str],
    trials: Trials,
    cost: Callable[[Gains], float],
    most_steps: int = _NEAR,
) -> Gains:
    """Raise or lower each gain in turn, for as long as that pays."""
    gains, best = first, cost(first)
    for key, value in _free(first, knobs, trials).items():
        for factor in (1.35, 1 / 1.35):
            for steps in range(1, most_steps + 1):
                try:
                    tried = {**gains, key: checked(key, f"{value * factor**steps:.3g}", "tune")}
                    result = cost(tried)
                except InputError:  # Out of the parameter's range.
                    break
                if result == best == inf:  # A larger change may yet find the path.
                    continue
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
