"""Which rows of a job's logs are good enough to count as surveyed, wherever they lie."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wakeline_core.fix_quality import FixQuality
from wakeline_recorder.track import Columns

SOUNDING_LIFE = 2.0
"""Seconds. Where a job has depths, a row that is further than this from any is not surveyed."""
QUALITIES = [quality.value for quality in FixQuality]
"""From the worst to the best."""


class Standard(NamedTuple):
    """What is asked of a row."""

    tolerance: float
    fix: str
    """The worst that will do."""
    deviation: float
    sounded: bool

    def met_by(self, track: Columns) -> NDArray[np.bool_]:
        sound = np.abs(track["cross_track"]) <= self.tolerance
        if "fix_quality" in track:
            for poor in QUALITIES[: QUALITIES.index(self.fix)]:
                sound &= track["fix_quality"] != poor
        if "dead_reckoned" in track:
            sound &= track["dead_reckoned"] != 1
        if "position_deviation" in track:
            sound &= ~(track["position_deviation"] > self.deviation)
        return np.asarray(sound & _near_a_sounding(track) if self.sounded else sound)


def standard_of(tracks: Sequence[Columns], tolerance: float, fix: str) -> Standard:
    """Unless a `fix` is named, the receiver must do as well as it has shown that it can."""
    deviations = np.concatenate([_along_lines(track, "position_deviation") for track in tracks])
    deviations = deviations[np.isfinite(deviations)]
    best = float(np.quantile(deviations, 0.1)) if deviations.size else 0.0
    sounded = any("depth" in track for track in tracks)
    return Standard(tolerance, fix or _proven_fix(tracks), max(tolerance, 3 * best), sounded)


def _proven_fix(tracks: Sequence[Columns]) -> str:
    """RTK that held for 600 rows of the lines, or a tenth of them. SBAS comes and goes unharmed."""
    fixes = [_along_lines(track, "fix_quality") for track in tracks]
    enough = min(600, sum(each.size for each in fixes) / 10)
    for quality in FixQuality.RTK_FIXED, FixQuality.RTK_FLOAT:
        if sum(np.count_nonzero(each == quality.value) for each in fixes if each.size) > enough:
            return str(quality.value)
    return FixQuality.SINGLE.value


def _along_lines(track: Columns, name: str) -> NDArray[Any]:
    known = name in track and "line" in track
    return track[name][np.isfinite(track["line"])] if known else np.zeros(0)


def _near_a_sounding(track: Columns) -> NDArray[np.bool_]:
    time = track["t"]
    sounded = time[np.isfinite(track["depth"])] if "depth" in track else time[:0]
    before, after = (np.searchsorted(sounded, time + way * SOUNDING_LIFE) for way in (-1, 1))
    return np.asarray(after > before)
