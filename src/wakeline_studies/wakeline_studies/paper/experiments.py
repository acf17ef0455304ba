"""The paper's four experiments, and a run's motion in the paper's terms."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wakeline_core.signals import State
from wakeline_following.registry import installed_methods
from wakeline_recorder.report.page import Table
from wakeline_recorder.track import rms
from wakeline_studies.comparison import Comparison

AS_PUBLISHED, OURS = "published", "wakeline"
SIDES = {AS_PUBLISHED: "As published", OURS: "Wakeline's settings"}

LAWS = "samson", "lapierre", "los", "breivik", "nmpc_path", "aguiar", "nmpc_body", "maurya"
"""The paper's trials had all but Methods 5 and 7, which are in its Matlab toolbox."""
SIDEWAYS = "fully_actuated"


class Experiment(NamedTuple):
    mission: str
    start: str
    """East, north and compass heading."""
    sideways: bool = False


# The paper's text gives only the last start. The others are 4 m to one side and 2 m short.
EXPERIMENTS = (
    Experiment("lawnmower", "-2,4,90"),
    Experiment("lemniscate", "24,-2,0"),
    Experiment("lawnmower_45", "-2,4,90", sideways=True),
    Experiment("line_sideways", "-5,0,0", sideways=True),
)
_BRAKING = 2.0
"""Metres before the path's end. The follower slows to a stop there, which is no part of a law."""

Sides = dict[str, Comparison]
"""One experiment, by `SIDES`."""


class Motion(NamedTuple):
    completed: bool
    time: NDArray[Any]
    cross_track: NDArray[Any]
    along_track: NDArray[Any]
    surge: NDArray[Any]
    planned_speed: NDArray[Any]
    heading: NDArray[Any]
    """In compass degrees, without wrapping."""
    heading_error: NDArray[Any]


def motions(comparison: Comparison) -> dict[str, Motion]:
    route, found = comparison.scenario.route, {}
    for method, result in comparison.results.items():
        track = result.track
        rows = (track["state"] == State.FOLLOWING) & (track["progress"] < route.length - _BRAKING)
        # Short of the path, the log has the whole distance to it. The paper's y1 is only across.
        from_start = track["east"] + 1j * track["north"] - complex(*route.start[:2])
        across = (from_start * np.exp(-1j * route.start.angle)).imag
        columns = (
            track["t"],
            np.where(track["progress"] > 0, track["cross_track"], across),
            track["along_track"],
            track["water_surge"],
            track["planned_speed"],
            np.unwrap((track["heading_deg"] + 180) % 360 - 180, period=360),
            track["heading_error_deg"],
        )
        found[method] = Motion(result.summary["completed"], *(each[rows] for each in columns))
    return found


def late(values: NDArray[Any]) -> NDArray[Any]:
    """The second half of a run, by when it has settled."""
    return values[values.size // 2 :]


def numbered(method: str) -> str:
    return f"{installed_methods()[method].number or ''} {method}".strip()


def methods_in(sides: Sides) -> list[str]:
    return list(dict.fromkeys(method for each in sides.values() for method in each.results))


def side_by_side(sides: Sides) -> Table:
    """The figures of `compare`, with each method's two rows together."""
    rows = {}
    for side, comparison in sides.items():
        runs = motions(comparison)
        for method, *cells in comparison.rows():
            error = rms(late(runs[method].cross_track))
            settled = "–" if error is None else f"{error:.3f}"
            rows[method, side] = [numbered(method), side, settled, *cells]
    first, *others = comparison.header
    order = [(method, side) for method in methods_in(sides) for side in sides]
    header = [first, "Settings", "Settled RMS (m)", *others]
    return Table(header, [rows[key] for key in order if key in rows])
