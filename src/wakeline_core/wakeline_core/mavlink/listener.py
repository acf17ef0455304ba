"""A listening UDP port that can be kept to one sender."""

import socket
import time

Sender = tuple[str, int]


class Listener:
    """pymavlink's own believes and answers everybody, and shares its port with any who ask."""

    def __init__(self, host: str, port: int) -> None:
        self._socket = socket.socket(type=socket.SOCK_DGRAM)
        try:
            self._socket.bind((host, port))
        except OSError:
            self._socket.close()
            raise
        self._socket.setblocking(False)
        self.fd = self._socket.fileno()
        self.sender: Sender | None = None
        """Of the last datagram."""
        self.peer: Sender | None = None
        """If there is one, nobody else is answered."""
        self._clients: dict[Sender, float] = {}

    def recv(self, _: int) -> bytes:
        try:
            data, sender = self._socket.recvfrom(65535)
        except BlockingIOError:
            return b""
        self.sender, now = sender, time.monotonic()
        if self.peer in (None, sender):
            # One that has fallen silent is answered for ten seconds more.
            recent = {each: at for each, at in self._clients.items() if now - at < 10}
            self._clients = {**recent, sender: now}
        return data

    def write(self, data: bytes) -> None:
        for client in [self.peer] if self.peer else self._clients:
            self._socket.sendto(data, client)

    def close(self) -> None:
        self._socket.close()
