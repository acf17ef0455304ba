"""A recorded AIS log. Its clock is in the receiver's sentences between, or in tag blocks."""

import re
from collections.abc import Iterator
from math import remainder
from typing import NamedTuple

from wakeline_core import ais
from wakeline_core.errors import InputError
from wakeline_core.geodesy import LocalFrame

MOST_SENTENCES = 200_000
AIS_SENTENCE = re.compile(r"![A-Z]{2}VD[MO],[ -)+-~]{10,250}\*[0-9A-Fa-f]{2}")
_CLOCK = re.compile(r"\$[A-Z]{2}(?:RMC|GGA|ZDA),(\d\d)(\d\d)(\d\d(?:\.\d+)?),")
_TAG = re.compile(r"\\(?:[^\\]{0,80},)?c:(\d{10})(\d{3})?[,*]")
_FIX = re.compile(r"(?:RMC,[\d.]*,A|GGA,[\d.]*),(\d\d)(\d\d\.\d+),([NS]),(\d{3})(\d\d\.\d+),([EW])")


class Recording(NamedTuple):
    reports: list[tuple[float, ais.Report]]
    """With the seconds from the log's first time."""
    origin: LocalFrame
    """Where the receiver was at first or, if the log does not say, the first ship."""


def timed_sentences(file: str, text: str) -> Iterator[tuple[float, bytes]]:
    if text.count("VDM,") > MOST_SENTENCES:
        raise InputError(f"{file}: more than the limit of {MOST_SENTENCES:,} AIS sentences; cut it")
    tagged = _TAG.search(text) is not None
    if not (tagged or _CLOCK.search(text)):
        raise InputError(
            f"{file}: this AIS log has no times; record it with RMC, GGA or ZDA sentences "
            "between, or with tag blocks"
        )
    time, last = 0.0, None
    for line in text.split("\n"):
        if told := (_TAG if tagged else _CLOCK).search(line):
            clock = (
                int(told[1]) if tagged else 3600 * int(told[1]) + 60 * int(told[2]) + float(told[3])
            )
            step = 0.0 if last is None else remainder(clock - last, 86_400)  # Across midnight.
            if step >= 0:
                time, last = time + step, clock
        if sentence := AIS_SENTENCE.search(line):
            yield time, sentence[0].encode()


def read_recording(file: str, text: str) -> Recording:
    decoder = ais.Decoder()
    heard = ((time, decoder.hear(sentence)) for time, sentence in timed_sentences(file, text))
    reports = [(time, report) for time, report in heard if report]
    if not reports:
        raise InputError(f"{file}: no ship in this AIS log gives its position; record for longer")
    return Recording(reports, receiver_of(text) or LocalFrame(*reports[0][1][1:3]))


def receiver_of(text: str) -> LocalFrame | None:
    if not (fix := _FIX.search(text)):
        return None
    lat = (int(fix[1]) + float(fix[2]) / 60) * (1 if fix[3] == "N" else -1)
    lon = (int(fix[4]) + float(fix[5]) / 60) * (1 if fix[6] == "E" else -1)
    return LocalFrame(lat, lon) if abs(lat) <= 90 and abs(lon) <= 180 else None
