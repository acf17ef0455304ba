"""Plays the AIS sentences of a log to a port on this computer, as a receiver would."""

import socket
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event, Thread
from time import monotonic

from wakeline_core import files
from wakeline_sim.traffic.recording import read_recording, timed_sentences
from wakeline_studies.benchmarks._plumbing import free_port

_HOST = "127.0.0.1"


class AisReplay:
    def __init__(self, file: str) -> None:
        text = files.read(file).text()
        self._recording = read_recording(file, text)
        self._sentences = list(timed_sentences(file, text))
        self.origin = "{!r},{!r}".format(*self._recording.origin)
        self._port = free_port()
        self.address = f"udp://{_HOST}:{self._port}"

    def ships_within(self, seconds: float) -> int:
        return len({report.mmsi for time, report in self._recording.reports if time <= seconds})

    @contextmanager
    def playing(self) -> Iterator[None]:
        ending = Event()
        thread = Thread(target=self._play, args=(ending,), daemon=True)
        thread.start()
        try:
            yield
        finally:
            ending.set()
            thread.join()

    def _play(self, ending: Event) -> None:
        began = monotonic()
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sender:
            for time, sentence in self._sentences:
                if ending.wait(max(began + time - monotonic(), 0.0)):
                    return
                sender.sendto(sentence + b"\r\n", (_HOST, self._port))
