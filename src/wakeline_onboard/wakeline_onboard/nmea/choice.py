"""Listening to one of the several talkers that a boat may have for a quantity."""

from collections import deque
from math import inf
from typing import NamedTuple

from wakeline_core.fix_quality import FixQuality
from wakeline_navigation.cadence import SLOWEST
from wakeline_onboard.nmea.decoding import DECODERS
from wakeline_onboard.nmea.readings import Measurement, Position

_TYPES, _QUALITIES = list(DECODERS), list(FixQuality)


class Sender(NamedTuple):
    source: str
    talker: str
    type: str

    def __str__(self) -> str:
        return f"{self.talker}{self.type} on {self.source}"


class Choice:
    """Stays with a sender until it falls silent, or a better one is heard.

    Two instruments never quite agree, so their readings must not alternate.
    """

    def __init__(self) -> None:
        self.sender: Sender | None = None
        self.reading: Measurement | None = None
        self._times: deque[float] = deque(maxlen=11)

    @property
    def heard(self) -> float:
        return self._times[-1] if self._times else -inf

    @property
    def interval(self) -> float:
        """The mean seconds between the last readings. A slow instrument is assumed at first."""
        if len(self._times) < 3:
            return 1.0
        return (self._times[-1] - self._times[0]) / (len(self._times) - 1)

    def is_live(self, now: float) -> bool:
        """Neither one lost sentence nor half a second is silence."""
        return now - self.heard < max(0.5, 2.5 * min(self.interval, SLOWEST))

    def offer(self, sender: Sender, reading: Measurement, now: float) -> bool:
        """Whether this reading is to be used."""
        if sender != self.sender:
            if self.is_live(now) and not self._is_better(sender, reading):
                return False
            self.sender = sender
            self._times.clear()
        self.reading = reading
        self._times.append(now)
        return True

    def _is_better(self, sender: Sender, reading: Measurement) -> bool:
        assert self.sender and self.reading
        if sender[:2] == self.sender[:2]:  # A receiver's fullest sentence says if it has a fix.
            return _TYPES.index(sender.type) < _TYPES.index(self.sender.type)
        return _merit(sender, reading) > _merit(self.sender, self.reading)


def _merit(sender: Sender, reading: Measurement) -> tuple[bool, int, int]:
    quality = reading.quality if isinstance(reading, Position) else FixQuality.SINGLE
    return quality is not FixQuality.NONE, -_TYPES.index(sender.type), _QUALITIES.index(quality)
