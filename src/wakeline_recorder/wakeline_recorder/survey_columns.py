"""The last columns of track.csv, which tie a row to the Earth, the time of day and a survey."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import lru_cache
from math import isfinite
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wakeline_core.geodesy import LocalFrame
from wakeline_core.signals import VehicleState

NAMES = (
    *("lat", "lon", "utc", "line", "fix_quality", "battery", "depth"),
    *("dead_reckoned", "position_deviation"),
    *("reference_east", "reference_north"),
)
_EPOCH = datetime(1970, 1, 1)


class Surroundings(NamedTuple):
    """What is known at a row besides the control chain's own signals. None leaves a cell empty."""

    utc: float | None = None
    """Seconds since 1970."""
    origin: tuple[float, float] | None = None
    """Where the route does not say."""
    fix_quality: str = ""
    battery: float | None = None
    depth: float | None = None
    dead_reckoned: bool | None = None
    position_deviation: float | None = None

    def navigated_as(self, state: VehicleState) -> "Surroundings":
        reckoned = bool(state.senses.reckoned_for or state.fault)
        return self._replace(dead_reckoned=reckoned, position_deviation=state.uncertainty.position)


def iso_time(seconds: float) -> str:
    whole, milliseconds = divmod(round(seconds * 1e3), 1000)
    return f"{_iso_second(whole)}.{milliseconds:03}Z"


@lru_cache(maxsize=1)
def _iso_second(seconds: int) -> str:
    return (_EPOCH + timedelta(seconds=seconds)).isoformat()


def cells(
    east: float,
    north: float,
    line: int,
    around: Surroundings,
    reference: tuple[float, float] | None,
) -> str:
    """The end of a row, from its first comma. Line 0 is none."""
    utc, origin, quality, battery, depth, reckoned, deviation = around
    place = ","
    if origin and isfinite(east + north):
        place = "{:.9f},{:.9f}".format(*LocalFrame(*origin).to_geographic(east, north))
    when = "" if utc is None else iso_time(utc)
    doubt = f"{'' if reckoned is None else int(reckoned)},{_rounded(deviation)}"
    point = "{:.3f},{:.3f}".format(*reference) if reference else ","
    survey = f"{line or ''},{quality},{_rounded(battery)},{_rounded(depth)}"
    return f",{place},{when},{survey},{doubt},{point}\n"


def _rounded(value: float | None) -> str:
    return "" if value is None else f"{value:.3f}"


def parsed(name: str, texts: Sequence[Any]) -> NDArray[Any]:
    """An empty cell is NaN, and a time is seconds since 1970."""
    if name == "utc":
        times = np.array([text.removesuffix("Z") for text in texts], dtype="datetime64[ms]")
        return np.asarray((times - np.datetime64(_EPOCH)) / np.timedelta64(1, "s"))
    return np.array([text or "nan" for text in texts], dtype=float)


def is_blank(name: str, column: NDArray[Any]) -> bool:
    return name in NAMES and bool(
        np.all(column == "" if name == "fix_quality" else np.isnan(column))
    )
