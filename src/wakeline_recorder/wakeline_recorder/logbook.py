"""The latest word of the instruments that only the log listens to. Times are the steady clock's."""

from math import inf

from wakeline_core.fix_quality import FixQuality
from wakeline_recorder.survey_columns import Surroundings

_QUALITIES = {quality.value for quality in FixQuality}


class Logbook:
    def __init__(self, origin: tuple[float, float] | None) -> None:
        self.origin = origin
        self._quality = "", -inf
        self._depth: float | None = None
        self._utc_ahead: float | None = None
        """Of the steady clock, so that it holds when the computer's own clock is set."""

    def hear_quality(self, text: str, heard: float) -> None:
        self._quality = text if text in _QUALITIES else "", heard

    def hear_depth(self, metres: float, least: float, most: float) -> None:
        """A range outside the sensor's limits is none. Limits of zero were not filled in."""
        if 0 < metres < inf and least <= metres <= (most or inf):
            self._depth = metres

    def hear_time(self, utc: float, stamp: float, heard: float, wall: float) -> None:
        """`wall` is the computer's own time at `heard`."""
        if utc > 1.5e9:  # Before 2017, the receiver has no date, or its week has rolled over.
            self._utc_ahead = utc + _age(stamp, wall) - heard

    def entry(self, stamp: float, heard: float, wall: float) -> Surroundings:
        """For the tick with that stamp. A sounding goes into one row, and is not repeated."""
        depth, self._depth = self._depth, None
        quality, then = self._quality
        utc = (wall if self._utc_ahead is None else heard + self._utc_ahead) - _age(stamp, wall)
        is_fresh = heard - then < 2.5
        return Surroundings(utc, self.origin, quality if is_fresh else "", None, depth)


def _age(stamp: float, wall: float) -> float:
    """A stamp that is over a second from its arrival is from some other clock."""
    return wall - stamp if abs(wall - stamp) < 1.0 else 0.0
