"""What the paper reports of each experiment, and how that is measured on our runs.

The paper gives most of it in words, so each check states the bound that stands for them.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from math import inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wakeline_recorder.joining import CONVERGED
from wakeline_recorder.report.page import Table
from wakeline_studies.paper.experiments import (
    AS_PUBLISHED,
    LAWS,
    SIDES,
    SIDEWAYS,
    Motion,
    Sides,
    late,
    motions,
)

Measure = Callable[..., tuple[str, bool]]
"""Takes the motions of each of a check's groups. Gives what it found, and whether that agrees."""

_UNFINISHED = "not completed", False
_ZERO = 0.1
"""Metres that pass for none, on plots that span several."""
_MARGIN = 0.1
"""The share within which two speeds, or two times, are the same."""
_HEADING_BAND = 15.0
"""Degrees, as in the paper's trial of the over-actuated vehicle."""


class Check(NamedTuple):
    missions: Sequence[str]
    claim: str
    groups: Sequence[Sequence[str]]
    """The methods that it speaks of."""
    measure: Measure
    caveat: str = ""
    """What in our set-up bears on a difference."""


class Finding(NamedTuple):
    mission: str
    claim: str
    found: dict[str, str]
    """By `SIDES`."""
    agrees: bool
    """Of the laws as published."""
    caveat: str


def _settling(run: Motion, error: NDArray[Any], band: Any) -> float:
    """The time from which the error stays within the band."""
    outside = np.flatnonzero(np.abs(error) > band)
    return float(np.append(run.time, inf)[outside[-1] + 1]) if outside.size else 0.0


def _converged(run: Motion) -> float:
    return _settling(run, run.cross_track, CONVERGED)


def _up_to_speed(run: Motion) -> float:
    return _settling(run, run.surge - run.planned_speed, _MARGIN * run.planned_speed)


def _span(values: Sequence[float], places: int, unit: str) -> str:
    least, most = (f"{x:.{places}f}" for x in (min(values), max(values)))
    if max(values) == inf:
        return "never" if least == most else f"{least} {unit} to never"
    return f"{least} {unit}" if least == most else f"{least} to {most} {unit}"


def _all_converge(runs: Sequence[Motion]) -> tuple[str, bool]:
    peaks = [np.abs(late(run.cross_track)).max() for run in runs]
    return f"peak of {_span(peaks, 2, 'm')}", max(peaks) < CONVERGED


def _sooner(time: Callable[[Motion], float]) -> Measure:
    def measure(*groups: Sequence[Motion]) -> tuple[str, bool]:
        these, others = ([*map(time, group)] for group in groups)
        found = f"{_span(these, 1, 's')}; others {_span(others, 1, 's')}"
        return found, max(these) < (1 - _MARGIN) * min(others)

    return measure


def _trails_by(metres: float) -> Measure:
    def measure(runs: Sequence[Motion]) -> tuple[str, bool]:
        means = [np.abs(late(run.along_track)).mean() for run in runs]
        return _span(means, 2, "m"), all(abs(mean - metres) < _ZERO for mean in means)

    return measure


def _oscillates(runs: Sequence[Motion]) -> tuple[str, bool]:
    (run,) = runs
    error = run.along_track - late(run.along_track).mean()
    sides = np.sign(error[np.abs(error) > _ZERO])
    swings, overshoot = int(np.count_nonzero(np.diff(sides))), np.max(-np.sign(error[0]) * error)
    return f"overshoot {overshoot:.2f} m, crossings {swings}", swings > 1 and overshoot > CONVERGED


def _holds_speed(runs: Sequence[Motion]) -> tuple[str, bool]:
    means = [late(run.surge).mean() for run in runs]
    shares = [mean / late(run.planned_speed).mean() for mean, run in zip(means, runs, strict=True)]
    return _span(means, 3, "m/s"), all(abs(share - 1) < _MARGIN for share in shares)


def _holds_heading(runs: Sequence[Motion]) -> tuple[str, bool]:
    peak = np.abs(late(runs[0].heading_error)).max()
    return f"peak of {peak:.1f}°", peak < _HEADING_BAND


def _starts_5_m_behind(runs: Sequence[Motion]) -> tuple[str, bool]:
    gap = abs(runs[0].along_track[0])
    return f"{gap:.1f} m", abs(gap - 5) < CONVERGED


def _takes_70_s(runs: Sequence[Motion]) -> tuple[str, bool]:
    time = _settling(runs[0], runs[0].along_track, CONVERGED)
    return _span([time], 1, "s"), 70 / 1.5 < time < 70 * 1.5


def _within_1_m(runs: Sequence[Motion]) -> tuple[str, bool]:
    peak = np.abs(runs[0].cross_track).max()
    return f"peak of {peak:.2f} m", peak < 1


_BOTH, _CRABBING, _LINE = ("lawnmower", "lemniscate"), ["lawnmower_45"], ["line_sideways"]
_TRIED = [law for law in LAWS if not law.startswith("nmpc")]
CHECKS = (
    Check(_BOTH, "Every method follows the path", [_TRIED], _all_converge),
    Check(
        _BOTH,
        "Methods 3 and 4 converge soonest",
        [("los", "breivik"), ("samson", "lapierre", "aguiar", "maurya")],
        _sooner(_converged),
        "Each of the paper's runs began at a place of its own, and ours share one. Method 6 also "
        "speeds up to close the gap, which Methods 3 and 4 cannot.",
    ),
    Check(
        _BOTH,
        "Methods 1, 3 and Maurya's have no along-track error",
        [("samson", "los", "maurya")],
        _trails_by(0),
    ),
    Check(
        _BOTH,
        "The along-track error of Methods 2 and 4 converges to zero",
        [("lapierre", "breivik")],
        _trails_by(0),
    ),
    Check(_BOTH, "The along-track error of Method 6 settles at 1 m", [["aguiar"]], _trails_by(1)),
    Check(["lemniscate"], "Method 6 oscillates widely at first", [["aguiar"]], _oscillates),
    Check(_BOTH, "The surge reaches the assigned speed", [_TRIED], _holds_speed),
    Check(
        _BOTH,
        "The surge converges soonest with Methods 3, 4 and Maurya's",
        [("los", "breivik", "maurya"), ("samson", "lapierre", "aguiar")],
        _sooner(_up_to_speed),
        "Methods 1 and 2 ask for the same constant speed as Methods 3 and 4, and our speed loop "
        "feeds the drag and the turn forward. Only Method 6 asks for another speed.",
    ),
    Check(_CRABBING, "The along-track error converges to zero", [[SIDEWAYS]], _trails_by(0)),
    Check(_CRABBING, "The cross-track error stays small", [[SIDEWAYS]], _all_converge),
    Check(_CRABBING, "The heading error stays small", [[SIDEWAYS]], _holds_heading),
    Check(_LINE, "The along-track error starts at about 5 m", [[SIDEWAYS]], _starts_5_m_behind),
    Check(
        _LINE,
        "It converges in about 70 s",
        [[SIDEWAYS]],
        _takes_70_s,
        "The paper does not give this trial's gains, so ours are those of Method 6. It also says "
        "that the real vehicle's inner loops were hard to tune.",
    ),
    Check(_LINE, "The cross-track error stays below 1 m", [[SIDEWAYS]], _within_1_m),
    Check(_LINE, "The heading converges to within 15°", [[SIDEWAYS]], _holds_heading),
)
BOUNDS = (
    "The paper gives most of this in words. Here, a method follows the path, or its error is "
    f"small, within {CONVERGED:g} m and {_HEADING_BAND:g}°. An along-track error is right within "
    f"{_ZERO:g} m, and two speeds or times are the same within {_MARGIN:.0%}. Settled figures are "
    "from the second half of the run, and a time is that from which the error stays within its "
    "bound. The verdict is on the laws as published."
)


def findings(experiments: Mapping[str, Sides]) -> Iterator[Finding]:
    """A check is left out if it would need methods that were not run."""
    for mission, sides in experiments.items():
        runs = {side: motions(comparison) for side, comparison in sides.items()}
        for check in (check for check in CHECKS if mission in check.missions):
            measured = {side: _measured(check, each) for side, each in runs.items()}
            if verdict := measured.get(AS_PUBLISHED):
                found = {side: each[0] for side, each in measured.items() if each}
                caveat = "" if verdict == _UNFINISHED else check.caveat
                yield Finding(mission, check.claim, found, bool(verdict[1]), caveat)


def _measured(check: Check, runs: Mapping[str, Motion]) -> tuple[str, bool] | None:
    groups = [[runs[method] for method in group if method in runs] for group in check.groups]
    if not all(groups):
        return None
    if not all(run.completed and run.time.size for group in groups for run in group):
        return _UNFINISHED
    return check.measure(*groups)


def findings_table(found: Sequence[Finding]) -> Table:
    sides = [side for side in SIDES if any(side in each.found for each in found)]
    rows = [
        [each.mission, each.claim, "agrees" if each.agrees else "DIFFERS", *each.found.values()]
        for each in found
    ]
    return Table(["Path", "The paper reports", "Verdict", *map(SIDES.__getitem__, sides)], rows)
