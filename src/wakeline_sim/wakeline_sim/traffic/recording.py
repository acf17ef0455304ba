"""A recorded AIS log. Its clock is in tag blocks, beside each sentence, or in the receiver's."""

import re
from collections import Counter
from collections.abc import Iterator
from math import remainder
from typing import NamedTuple

from wakeline_core import ais, terminal
from wakeline_core.errors import InputError
from wakeline_core.geodesy import LocalFrame

MOST_SENTENCES = 200_000
AIS_SENTENCE = re.compile(r"![A-Z]{2}VD[MO],[ -)+-~]{10,250}\*[0-9A-Fa-f]{2}")
_DAY = 86_400
_RECEIVER = re.compile(r"\$([A-Z]{2}(?:RMC|GGA|ZDA)),(\d\d)(\d\d)(\d\d(?:\.\d+)?),")
_TAG = re.compile(r"\\(?:[^\\]{0,80},)?c:(\d{10})(\d{3})?[,*]")
_UNIX = re.compile(r"(?<![\w.:])([12]\d{9})(?:\.?(\d{1,9}))?(?!\d)")
_OF_DAY = re.compile(r"(?<![\d:])(\d\d?):(\d\d):(\d\d(?:\.\d+)?)(?: ?([AP])M)?", re.I)
_PACKED = re.compile(r"(?<!\d)20\d\d[01]\d[0-3]\d[T_ -]?(\d\d)(\d\d)(\d\d(?:\.\d+)?)(?!\d)")
_FIX = re.compile(r"(?:RMC,[\d.]*,A|GGA,[\d.]*),(\d\d)(\d\d\.\d+),([NS]),(\d{3})(\d\d\.\d+),([EW])")


class Recording(NamedTuple):
    reports: list[tuple[float, ais.Report]]
    """With the seconds from the log's first time."""
    origin: LocalFrame
    """Where the receiver was at first or, if the log does not say, the first ship."""


def timed_sentences(file: str, text: str) -> Iterator[tuple[float, bytes]]:
    if text.count("VDM,") > MOST_SENTENCES:
        raise InputError(f"{file}: more than the limit of {MOST_SENTENCES:,} AIS sentences; cut it")
    lines = text.split("\n")
    times, time = dict(_steady(file, _clock_of(file, lines))), 0.0
    for index, line in enumerate(lines):
        time = times.get(index, time)
        if sentence := AIS_SENTENCE.search(line):
            yield time, sentence[0].encode()


def _clock_of(file: str, lines: list[str]) -> list[tuple[int, float]]:
    """The index of each line that tells the time, and its seconds. Only one clock is believed."""
    for read in (_tagged, _beside):
        told = [(i, time) for i, line in enumerate(lines) if (time := read(line)) is not None]
        if told:
            return told
    found = [(i, match) for i, line in enumerate(lines) if (match := _RECEIVER.search(line))]
    if not found:
        raise InputError(
            f"{file}: this AIS log has no times; record it with a time beside each sentence, "
            "with RMC, GGA or ZDA sentences between, or with tag blocks"
        )
    [(usual, _)] = Counter(match[1] for _, match in found).most_common(1)
    return [(i, _seconds(*match.groups()[1:])) for i, match in found if match[1] == usual]


def _tagged(line: str) -> float | None:
    return float(tag[1]) if (tag := _TAG.search(line)) else None


def _beside(line: str) -> float | None:
    """The time that a logger wrote before or after an AIS sentence."""
    rest, count = AIS_SENTENCE.subn(" ", line)
    if not count:
        return None
    if told := _OF_DAY.search(rest):
        seconds, half = _seconds(*told.groups()[:3]), told[4]
        return seconds % (_DAY / 2) + _DAY / 2 * (half in "Pp") if half else seconds
    if told := _PACKED.search(rest):
        return _seconds(*told.groups())
    return float(f"{told[1]}.{told[2] or 0}") if (told := _UNIX.search(rest)) else None


def _seconds(hours: str, minutes: str, seconds: str) -> float:
    return 3600 * int(hours) + 60 * int(minutes) + float(seconds)


def _steady(file: str, clock: list[tuple[int, float]]) -> Iterator[tuple[int, float]]:
    """Seconds from the first, which never run backwards."""
    time, usual_step, last = 0.0, 0.0, clock[0][1]
    for count, (index, told) in enumerate(clock):
        step = remainder(told - last, _DAY)  # Across midnight.
        if step > 0:
            time, usual_step, last = time + step, min(step, 10.0), told
        # A few lines may merely be late. After a clock is set, all that follow are as early.
        elif step < -10 and all(remainder(t - last, _DAY) < 0 for _, t in clock[count : count + 4]):
            time, last = time + usual_step, told
            words = f"the clock steps back by {-step:,.0f} s; time goes on from there"
            terminal.warn_once(f"{file}:{index + 1}: {words}")
        yield index, time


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
