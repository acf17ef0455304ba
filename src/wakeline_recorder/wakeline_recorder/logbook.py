"""The latest word of the instruments that only the log listens to. Times are the steady clock's."""

from math import inf

from wakeline_core.fix_quality import FixQuality
from wakeline_recorder.survey_columns import Surroundings

_QUALITIES = {quality.value for quality in FixQuality}
_QUALITY_LIFE = 2.5
_LONGEST_DELAY = 1.0
"""Seconds. A stamp that is further than this from its arrival is from some other clock."""
_EARLIEST_UTC = 1.5e9
"""In 2017. An earlier time is from a receiver that has no date, or whose week has rolled over."""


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
        if utc > _EARLIEST_UTC:
            self._utc_ahead = utc + _age(stamp, wall) - heard

    def entry(self, stamp: float, heard: float, wall: float) -> Surroundings:
        """For the tick with that stamp. A sounding goes into one row, and is not repeated."""
        depth, self._depth = self._depth, None
        quality, then = self._quality
        utc = (wall if self._utc_ahead is None else heard + self._utc_ahead) - _age(stamp, wall)
        return Surroundings(utc, self.origin, quality * (heard - then < _QUALITY_LIFE), None, depth)


def _age(stamp: float, wall: float) -> float:
    return wall - stamp if abs(wall - stamp) < _LONGEST_DELAY else 0.0
