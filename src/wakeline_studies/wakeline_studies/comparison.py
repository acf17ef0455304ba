"""Several methods on one scenario, and the figures by which they are compared."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from wakeline_bringup.loop import Result, simulate
from wakeline_bringup.scenario import Scenario
from wakeline_core.signals import State
from wakeline_core.terminal import progress_bar
from wakeline_recorder.run_log import new_run_folder
from wakeline_recorder.track import rms

COMPARISON_FORMAT = 1

_COLUMNS = {
    "cross_track_rms_m": ("RMS (m)", "{:.3f}"),
    "cross_track_max_m": ("Peak (m)", "{:.3f}"),
    "converged_s": ("Converged (s)", "{:.1f}"),
    "converged_rms_m": ("RMS after (m)", "{:.3f}"),
    "heading_rms_deg": ("Heading (deg)", "{:.1f}"),
    "duration_s": ("Time (s)", "{:.1f}"),
    "mean_thrust_n": ("Thrust (N)", "{:.2f}"),
    "compute_ms": ("Compute (ms)", "{:.3f}"),
}
_IN_WEATHER = {
    "slow_cross_track_rms_m": ("Slow RMS (m)", "{:.3f}"),
    "activity_per_s": ("Activity (1/s)", "{:.2f}"),
}


class Comparison(NamedTuple):
    scenario: Scenario
    results: dict[str, Result]
    """By method."""

    @property
    def title(self) -> str:
        return f"{self.scenario.route.name} on {self.scenario.vehicle.name}"

    @property
    def completed(self) -> bool:
        return all(result.summary["completed"] for result in self.results.values())

    def figures(self) -> dict[str, dict[str, Any]]:
        return {method: _figures(result) for method, result in self.results.items()}

    @property
    def header(self) -> list[str]:
        return ["Method", *(title for title, _ in self._columns.values()), "Outcome"]

    def rows(self) -> list[list[str]]:
        return [[name, *_cells(each, self._columns)] for name, each in self.figures().items()]

    @property
    def _columns(self) -> dict[str, tuple[str, str]]:
        weather = any("slow_cross_track" in result.track for result in self.results.values())
        return _COLUMNS | _IN_WEATHER if weather else _COLUMNS


def compare(scenario: Scenario, methods: Sequence[str], out: Path) -> Comparison:
    """Run each method in turn, logging it to a folder of its name in `out`."""
    results = {}
    for method in methods:
        own = replace(scenario, settings={**scenario.settings, "follower.method": method})
        results[method] = _run(own, new_run_folder(out / method, method))
    return Comparison(scenario, results)


def _run(scenario: Scenario, folder: Path) -> Result:
    route = scenario.route
    with progress_bar(f"{route.name}, {scenario.method}", route.length) as update:
        return simulate(scenario, folder, lambda status: update(status.progress, status.reason))


def _figures(result: Result) -> dict[str, Any]:
    track, converged = result.track, result.summary["converged_s"]
    following = track["state"] == State.FOLLOWING
    after = following & (track["t"] >= (np.inf if converged is None else converged))
    return {
        **result.summary,
        "converged_rms_m": rms(track["cross_track"][after]),
        "heading_rms_deg": rms(track["heading_error_deg"][following]),
        "compute_ms": round(result.guidance_ms, 4),
    }


def _cells(figures: dict[str, Any], columns: dict[str, tuple[str, str]]) -> list[str]:
    outcome = "completed" if figures["completed"] else f"not completed: {figures['reason']}"
    if figures["fallbacks"]:
        outcome += f"; line of sight steered {figures['fallbacks']} steps"
    numbers = (
        "–" if figures[key] is None else form.format(figures[key])
        for key, (_, form) in columns.items()
    )
    return [*numbers, outcome]
