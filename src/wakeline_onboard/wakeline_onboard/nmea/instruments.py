"""From the bytes of a boat's instruments to one stream of measurements. Nothing here needs ROS."""

from collections import Counter
from collections.abc import Callable
from math import inf, remainder
from typing import NamedTuple

from wakeline_core.fix_quality import FixQuality
from wakeline_onboard.nmea.choice import Choice, Sender
from wakeline_onboard.nmea.decoding import DECODERS, Damaged, decode
from wakeline_onboard.nmea.framing import Framer, Sentence
from wakeline_onboard.nmea.options import NmeaOptions
from wakeline_onboard.nmea.readings import (
    QUANTITIES,
    Accuracy,
    Course,
    Date,
    Heading,
    Measurement,
    Position,
    Reading,
    TurnRate,
    Variation,
)

_DAY = 86_400
_REORDERED = 2.0
"""Seconds. A position that is this much older than the last is from a clock that was set."""


class Sample(NamedTuple):
    time: float
    """When it was measured, by the clock that its bytes were heard on."""
    reading: Measurement


class Source:
    """One stream of bytes, and how much of it was sound."""

    def __init__(self) -> None:
        self.framer, self.heard = Framer(DECODERS), -inf
        self.counts: Counter[str] = Counter()
        """Of `bytes`, and of sentences that were `sound`, `damaged` or `unchecked`."""
        self.accuracy: tuple[float | None, float] = None, -inf
        """The receiver's last estimate, and its time."""


class Instruments:
    def __init__(self, options: NmeaOptions) -> None:
        self.options = options
        self.sources: dict[str, Source] = {}
        self.choices = {kind: Choice() for kind in QUANTITIES}
        self.latest: dict[type, Sample] = {}
        self.hear_ais: Callable[[bytes], None] = lambda sentence: None
        """Is given each AIS sentence that is not to be ignored."""
        self.date: Date | None = None
        """The last that came from the satellites."""
        self._variation: float | None = None
        self._dated: float | None = None
        self._held: Sample | None = None
        self._awaited: set[type] = set()
        self._epoch: float | None = None
        self._epoch_heard = -inf

    @property
    def variation(self) -> float | None:
        return self._variation if self.options.variation is None else self.options.variation

    def hear(self, name: str, data: bytes, now: float) -> list[Sample]:
        """Call this without data too, now and then, to be given a position that was held back."""
        # It waits that long for the rest of its epoch. An RMC takes 0.15 s at 4800 baud.
        samples = self._release() if now - self._epoch_heard > 0.2 else []
        if not data:
            return samples
        source = self._source(name)
        source.heard = now
        source.counts["bytes"] += len(data)
        for sentence in source.framer.feed(data):
            sender = Sender(name, sentence.address[:2], sentence.address[2:])
            for reading in self._read(sentence, sender):
                samples += self._take(sender, reading, now)
        return samples

    def _source(self, name: str) -> Source:
        """The one that has been silent the longest makes room."""
        self.sources[name] = self.sources.pop(name) if name in self.sources else Source()
        if len(self.sources) > 64:
            del self.sources[next(iter(self.sources))]
        return self.sources[name]

    def _read(self, sentence: Sentence, sender: Sender) -> list[Reading]:
        counts, readings = self.sources[sender.source].counts, []
        wanted = sender.type in DECODERS and sentence.data[:1] == b"$" and sender.talker[0] != "P"
        heeded = self.options.ignored.isdisjoint((sentence.address, *sender[1:]))
        if heeded and sender.type in ("VDM", "VDO"):
            self.hear_ais(sentence.data)
        if wanted and heeded:
            if self.options.require_checksum and not sentence.has_checksum:
                counts["unchecked"] += 1
                return []
            try:
                readings = decode(sentence)
            except Damaged:
                counts["damaged"] += 1
                return []
        counts["sound"] += 1
        return readings

    def _take(self, sender: Sender, reading: Reading, now: float) -> list[Sample]:
        if isinstance(reading, Accuracy):
            self.sources[sender.source].accuracy = reading.deviation, now
        elif isinstance(reading, Variation):
            self._variation = reading.degrees
        elif isinstance(reading, Date):
            if self._has_fix(sender.source):
                self.date, self._dated = reading, reading.instant.timestamp()
        elif QUANTITIES[type(reading)] in self.options.ignored:
            pass
        elif isinstance(reading, Position):
            return self._take_position(sender, reading, now)
        elif self.choices[type(reading)].offer(sender, reading, now):
            return self._take_other(reading, now)
        return []

    def _has_fix(self, source: str) -> bool:
        """Only then is a date from the satellites, and not from some instrument's own clock."""
        chosen = self.choices[Position]
        if not (chosen.sender and isinstance(chosen.reading, Position)):
            return False
        return chosen.sender.source == source and chosen.reading.quality is not FixQuality.NONE

    def _take_other(self, reading: Measurement, now: float) -> list[Sample]:
        if isinstance(reading, Heading) and reading.magnetic and self.variation is not None:
            reading = Heading((reading.degrees + self.variation) % 360)
        sample = self.latest[type(reading)] = Sample(now, reading)
        self._awaited.discard(type(reading))
        return [sample] if self._awaited else [sample, *self._release()]

    def _take_position(self, sender: Sender, position: Position, now: float) -> list[Sample]:
        if not self.choices[Position].offer(sender, position, now) or self._is_stale(position):
            return []
        earlier, epoch = self._release(), position.time_of_day
        deviation, estimated = self.sources[sender.source].accuracy
        if now - estimated < 3.0:  # A receiver gives its estimate once a second.
            position = position._replace(deviation=deviation)
        self._held = Sample(self._time_of(epoch, now), position)
        self._awaited = {k for k in (Course, Heading, TurnRate) if self._follows(k, epoch, now)}
        self._epoch, self._epoch_heard = epoch, now
        return earlier if self._awaited else earlier + self._release()

    def _is_stale(self, position: Position) -> bool:
        """A repeat, from another sentence or a multiplexer, or a datagram that was overtaken."""
        last = self._held or self.latest.get(Position)
        if last is None or position.time_of_day is None or self._epoch is None:
            return False
        assert isinstance(last.reading, Position)
        if position.quality is FixQuality.NONE:  # Its clock may have stopped with its fix.
            return False
        step = remainder(position.time_of_day - self._epoch, _DAY)
        return -_REORDERED < step <= 0 and last.reading.quality is not FixQuality.NONE

    def _follows(self, kind: type, epoch: float | None, now: float) -> bool:
        """Whether this epoch's reading of that kind is yet to come, as it was in the last one."""
        choice = self.choices[kind]
        if not choice.is_live(now):
            return False
        if isinstance(choice.reading, Course) and None not in (epoch, choice.reading.time_of_day):
            return choice.reading.time_of_day != epoch
        return choice.heard - self._epoch_heard < now - choice.heard

    def _time_of(self, epoch: float | None, now: float) -> float:
        """The receiver's clock takes the jitter of cables and networks out of a time of arrival."""
        if epoch is None or self._epoch is None:
            return now
        step = remainder(epoch - self._epoch, _DAY) * 1.001  # Its clock may be slower than ours.
        due = self.latest[Position].time + step
        return due if 0 < now - due < _REORDERED else now

    def _release(self) -> list[Sample]:
        if self._held is None:
            return []
        (time, position), self._held = self._held, None
        assert isinstance(position, Position)
        dated, epoch = self._dated, position.time_of_day
        if dated is not None and epoch is not None and position.quality is not FixQuality.NONE:
            self._dated = dated + remainder(epoch - dated, _DAY)
            position = position._replace(utc=self._dated)
        self.latest[Position] = Sample(time, position)
        return [self.latest[Position]]
