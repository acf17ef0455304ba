"""A MAVLink 2 connection that never blocks, and opens itself again when it breaks."""

import select
import threading
import time
from contextlib import suppress
from typing import Any

from pymavlink import mavutil
from pymavlink.dialects.v20 import ardupilotmega as mav

from wakeline_core.mavlink.listener import Listener, Sender

_RETRY_TIME = 1.0
_LISTENING = ("udpin", "udp")


class _Codec(mav.MAVLink):
    def check_signature(self, msgbuf: bytearray, system: int, component: int) -> bool:
        """pymavlink believes a forged message's timestamp, and then refuses the true ones."""
        known = dict(self.signing.stream_timestamps)
        if not (sound := bool(super().check_signature(msgbuf, system, component))):
            self.signing.stream_timestamps = known
        return sound


class Wire:
    """pymavlink moves the bytes. The codec is apart, so that it never falls back to MAVLink 1."""

    def __init__(self, address: str, system: int, component: int, key: bytes | None = None) -> None:
        self.address = address
        self.codec = _Codec(self, system, component)
        """Its `*_send` methods write to this wire."""
        self.codec.robust_parsing = True
        self.sign(key)
        self.stranger: Sender | None = None
        """The last that a listening port has turned away. The reader may clear it."""
        self.problem = ""
        """Why the port is not open, if an attempt has failed."""
        self.bytes_sent = self._bytes_received = 0
        self._gathered: list[Any] = []
        self._port: Any = None
        self._closed = threading.Event()
        self._open_soon(0.0)

    @property
    def is_open(self) -> bool:
        return self._port is not None

    def sign(self, key: bytes | None) -> None:
        """With a key, all that is sent is signed, and nothing else is received.

        The timestamps are learnt from the other end, since a boat's computer may have no clock.
        """
        signing = self.codec.signing
        signing.secret_key, signing.sign_outgoing = key, key is not None
        signing.allow_unsigned_callback = lambda *_: False  # So that they are counted.

    def keep_to(self, message: Any) -> None:
        """Have a listening port hear and answer only the sender of this message."""
        if isinstance(self._port, Listener):
            self._port.peer = message.sender

    def is_welcome(self, sender: Sender | None) -> bool:
        welcome = not isinstance(self._port, Listener) or self._port.peer in (None, sender)
        self.stranger = self.stranger if welcome else sender
        return welcome

    def let_go(self) -> None:
        """The peer has fallen silent, so a listening port is open to another."""
        if isinstance(self._port, Listener):
            self._port.peer = None
        elif isinstance(self._port, mavutil.mavtcpin):
            self._drop()
            self._open_soon(0.0)

    def wait(self, seconds: float) -> None:
        """Until there is something to read, at most."""
        if not self._readable(seconds) and getattr(self._port, "fd", None) is None:
            time.sleep(min(seconds, 0.01))

    def write(self, data: bytes) -> None:
        """What does not fit is lost, as on any link. pyserial would wait for room for ever."""
        port = self._port
        if port and (port.fd is None or select.select([], [port.fd], [], 0)[1]):
            with suppress(OSError):  # The next read finds out.
                port.write(data)
                self.bytes_sent += len(data)

    def gather(self) -> int:
        """Read what has come, for `receive` to give. Returns how many bytes there have been."""
        for _ in range(200):  # A flood must not hold up the caller.
            if not (data := self._read()):
                break
            self._bytes_received += len(data)
            if self.is_welcome(sender := getattr(self._port, "sender", None)):
                for message in self.codec.parse_buffer(data) or ():
                    message.sender = sender
                    self._gathered.append(message)
        return self._bytes_received

    def receive(self) -> list[Any]:
        """The sound messages that have come."""
        self.gather()
        messages, self._gathered = self._gathered, []
        return [message for message in messages if message.get_msgId() >= 0]

    def close(self) -> None:
        self._closed.set()
        self._drop()

    def connect(self) -> Any:
        """A port with `fd`, `recv`, `write` and `close`. This may take long, or raise."""
        kind, *place = self.address.split(":")
        if kind in _LISTENING:
            return Listener(place[0], int(place[1]))
        port = mavutil.mavlink_connection(self.address, retries=0)
        if isinstance(port, mavutil.mavserial):
            port.port.write_timeout = 0
        return port

    def _readable(self, seconds: float) -> bool:
        fd = getattr(self._port, "fd", None)
        return fd is not None and bool(select.select([fd], [], [], seconds)[0])

    def _read(self) -> bytes:
        port = self._port
        if port is None or (port.fd is not None and not self._readable(0.0)):
            return b""
        try:
            data = port.recv(4096)
            if data == b"" and isinstance(port, mavutil.mavtcp | mavutil.mavtcpin):
                raise ConnectionResetError("closed at the other end")
        except OSError as error:
            self.problem = error.strerror or str(error)
            self._drop()
            self._open_soon(_RETRY_TIME)
            return b""
        return bytes(data or b"")

    def _drop(self) -> None:
        port, self._port = self._port, None
        if port:
            with suppress(OSError):
                port.close()

    def _open_soon(self, delay: float) -> None:
        threading.Thread(target=self._open, args=(delay,), daemon=True).start()

    def _open(self, delay: float) -> None:
        while not self._closed.wait(delay):
            try:
                self._port, self.problem = self.connect(), ""
            except Exception as error:  # Each kind of port has errors of its own.
                self.problem, delay = getattr(error, "strerror", "") or str(error), _RETRY_TIME
            else:
                if self._closed.is_set():
                    self._drop()
                return
