"""The stretches of a route that still targets close, and that the boat has to leave out.

A moored ship may lie across many lanes, and no single way round clears them all. So the stretches
are taken one at a time, and a way back to the route need not clear the next.
"""

from typing import NamedTuple

import numpy as np

from wakeline_following.traffic.hazards import Array, Hazards
from wakeline_following.traffic.outlook import Outlook


class Stretch(NamedTuple):
    """Samples of an outlook."""

    entry: int
    """The last before it."""
    exit: int
    """The first after it, which is past the last sample if the route is not seen to open again."""


class Blockage(NamedTuple):
    still: Hazards
    pressing: list[Stretch]
    """The stretch that the boat must get past now, and those after it; or none."""
    open_for: Array
    """Seconds from each sample until the route is left for a stretch that is not pressing."""
    open_times: Array
    """The outlook's times, without those spent in closed stretches."""

    @property
    def is_endless(self) -> bool:
        return bool(self.pressing) and self.pressing[0].exit == len(self.open_times)


def blockage_of(outlook: Outlook, still: Hazards, room: float, notice: float) -> Blockage:
    """It takes `room` metres to turn away from a stretch. One `notice` seconds off is pressing."""
    times, marks, count = outlook.times, outlook.progress, len(outlook.times)
    open_for, seconds = np.full(count, np.inf), np.diff(times)
    if not len(still) or count < 2:
        return Blockage(still, [], open_for, times)
    closed = still.shortfall(still.passing(times[None], outlook.places[None])).max(axis=(0, 1)) > 0
    stretches, opened = _stretches(closed, marks, room + still.distance), 0
    pressing = stretches if stretches and times[stretches[0].entry] <= notice else []
    for stretch in stretches:
        last = int(np.searchsorted(marks, marks[stretch.entry] - room, "right"))
        if opened or not pressing:
            open_for[opened:last] = times[last - 1] - times[opened:last]
        seconds[stretch.entry : stretch.exit], opened = 0.0, stretch.exit
    return Blockage(still, pressing, open_for, np.append(0.0, np.cumsum(seconds)))


def _stretches(closed: Array, marks: Array, least_run: float) -> list[Stretch]:
    """`closed` is for each segment. A run between two that is too short to use is closed too."""
    found: list[Stretch] = []
    for segment in np.flatnonzero(closed).tolist():
        joined = found and marks[segment] - marks[found[-1].exit] < least_run
        entry, after = found.pop().entry if joined else segment, segment + 1
        found.append(Stretch(entry, after + (after == len(closed))))
    return found
