"""Reading a serial port, TCP, UDP or gpsd, and opening it again whenever it is lost."""

import errno
import os
import socket
import termios
from collections.abc import Callable, Generator
from contextlib import closing
from itertools import cycle
from select import select
from threading import Event, Thread
from time import monotonic
from typing import Any

from wakeline_onboard.nmea.address import Address
from wakeline_onboard.nmea.framing import Framer

BAUD_RATES = (115_200, 38_400, 9600, 4800, 57_600, 19_200, 230_400, 460_800)
"""Tried in this order where none is given."""
SILENCE = 5.0
"""Seconds after which a connection is taken for dead. A pulled network cable gives no error."""
_CONNECTING = 3.0
_WATCH = b'?WATCH={"enable":true,"nmea":true};\n'

_Chunks = Generator[tuple[str, bytes], None, None]
"""The name of a source, and what has just come from it, which may be nothing."""


class Port:
    """Calls `hear` with a source's name and its bytes, from a thread of its own."""

    def __init__(self, address: Address, hear: Callable[[str, bytes], None]) -> None:
        self.address, self._hear = address, hear
        self.trouble = ""
        """Why it is not open; empty while it is."""
        self.baud_rate = 0
        self._baud_rates = cycle([address.number] if address.number else BAUD_RATES)
        self._ending = Event()
        self._thread = Thread(target=self._work, daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._ending.set()
        self._thread.join(_CONNECTING)

    def _work(self) -> None:
        read = {"serial": self._serial, "udp": self._udp}.get(self.address.kind, self._tcp)
        while not self._ending.is_set():
            try:
                with closing(read()) as chunks:
                    for name, data in chunks:
                        self.trouble = ""
                        self._hear(name, data)
                        if self._ending.is_set():
                            return
            except OSError as error:
                self.trouble = self._explained(error)
                self._hear(self.address.text, b"")
                self._ending.wait(0.5)

    def _explained(self, error: OSError) -> str:
        remedies = {
            errno.ENOENT: "plug it in, or look for its name under /dev/serial/by-id",
            errno.EACCES: "add this user to the group dialout",
            errno.EAGAIN: "another program has it open",
            errno.EBUSY: "another program has it open, perhaps gpsd",
            errno.EADDRNOTAVAIL: "the host must be an address of this computer, or be left out",
            errno.ECONNREFUSED: "check that the server runs, and on which port",
        }
        if error.errno in remedies:
            return f"{os.strerror(error.errno)}; {remedies[error.errno]}"
        return error.strerror or str(error)

    def _serial(self) -> _Chunks:
        from serial import Serial

        self.baud_rate = self.baud_rate or next(self._baud_rates)
        try:
            port = Serial(self.address.place, self.baud_rate, timeout=0, exclusive=True)
        except (ValueError, termios.error) as error:  # The device lacks that baud rate.
            self.baud_rate = 0
            raise OSError(str(error)) from None
        with port:
            # Each baud rate is tried for long enough for an instrument that speaks once a second.
            framer, deadline = Framer(), monotonic() + 1.5
            while self.address.number or monotonic() < deadline:
                data = _read(port, "the device has gone; check its cable")
                if framer.feed(data):
                    deadline = monotonic() + SILENCE
                yield self.address.text, data
        self.baud_rate = 0

    def _tcp(self) -> _Chunks:
        with socket.create_connection(self.address[2:], _CONNECTING) as link:
            if self.address.kind == "gpsd":
                link.sendall(_WATCH)
            heard = monotonic()
            while monotonic() - heard < SILENCE:
                if data := _read(link, "the server has closed the connection"):
                    heard = monotonic()
                yield self.address.text, data

    def _udp(self) -> _Chunks:
        family, kind, _, _, place = socket.getaddrinfo(*self.address[2:], type=socket.SOCK_DGRAM)[0]
        with socket.socket(family, kind) as link:
            # A chart plotter on this computer may listen to the same broadcasts.
            link.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            link.bind(place)
            while True:
                if _is_readable(link):
                    data, (host, *_) = link.recvfrom(65_535)
                    yield f"{self.address.text} ({host})", data
                else:
                    yield self.address.text, b""


def _read(stream: Any, ended: str) -> bytes:
    if not _is_readable(stream):
        return b""
    if data := os.read(stream.fileno(), 4096):
        return data
    raise OSError(ended)


def _is_readable(link: Any) -> bool:
    return bool(select([link], [], [], 0.05)[0])  # So that a held position waits no longer.
