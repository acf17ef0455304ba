"""Hearing instruments, or a file of what they sent, without ROS."""

import time
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from math import inf
from pathlib import Path
from threading import Lock

from wakeline_core import ais
from wakeline_core.errors import InputError
from wakeline_onboard.findings import Finding, Level
from wakeline_onboard.nmea.address import Address
from wakeline_onboard.nmea.findings import judge_port, judge_quantities, judge_source
from wakeline_onboard.nmea.instruments import Instruments, Sample
from wakeline_onboard.nmea.ports import Port


class _Ships:
    """Counts what the instruments' AIS sentences report."""

    def __init__(self, instruments: Instruments) -> None:
        self._decoder = ais.Decoder() if ais.has_pyais() else None
        self._heard, self._reports = False, Counter[int]()
        instruments.hear_ais = self._hear

    def _hear(self, sentence: bytes) -> None:
        self._heard = True
        if self._decoder and (report := self._decoder.hear(sentence)):
            self._reports[report.mmsi] += 1

    def findings(self) -> list[Finding]:
        if not self._heard:
            return []
        if self._decoder is None:
            return [Finding(Level.FAIL, "AIS", ais.NEEDS_PYAIS)]
        reports, ships = self._reports.total(), len(self._reports)
        text = f"{reports} report{'s' * (reports != 1)} of {ships} ship{'s' * (ships != 1)}"
        return [Finding(Level.OK, "AIS", f"{text}; {self._decoder.damaged} sentences damaged")]


def listen(instruments: Instruments, addresses: Sequence[Address], seconds: float) -> list[Finding]:
    lock, ships = Lock(), _Ships(instruments)

    def hear(source: str, data: bytes) -> None:
        with lock:
            instruments.hear(source, data, time.monotonic())

    with ExitStack() as stack:
        ports = [Port(address, hear) for address in addresses]
        for port in ports:
            stack.callback(port.close)
        time.sleep(seconds)
        with lock:
            now = time.monotonic()
            found = [judge_port(port, instruments, now) for port in ports]
            return [*found, *judge_quantities(instruments, now), *ships.findings()]


def replay(instruments: Instruments, file: Path) -> Iterator[Sample]:
    """A file has no times of arrival, so all of it counts as heard at once."""
    try:
        with file.open("rb") as stream:
            while data := stream.read(4096):
                yield from instruments.hear(file.name, data, 0.0)
    except OSError as error:
        raise InputError(f"{file}: cannot be read ({error.strerror})") from None
    yield from instruments.hear(file.name, b"", inf)


def judge_file(instruments: Instruments, file: Path) -> list[Finding]:
    ships = _Ships(instruments)
    taken = sum(1 for _ in replay(instruments, file))
    found = judge_source(file.name, instruments, 0.0)
    if not instruments.sources:
        found = found._replace(text="the file is empty")
    elif taken:
        found = found._replace(text=f"{found.text}; {taken} measurements were taken")
    return [found, *judge_quantities(instruments, 0.0, timed=False), *ships.findings()]
