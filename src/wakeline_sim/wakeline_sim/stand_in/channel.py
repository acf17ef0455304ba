"""One of the stand-in's ports: its own telemetry rates, and the packets that it loses."""

import os
import tty
from random import Random
from typing import Any

from pymavlink.dialects.v20 import ardupilotmega as mav

from wakeline_core.mavlink.wire import Wire
from wakeline_sim.stand_in.boat import PERIOD
from wakeline_sim.stand_in.telemetry import STREAMED, STREAMS, UNASKED, Telemetry

PTY = "pty"
"""The address of a new pseudo-terminal."""
_USUAL_INTERVAL = 1.0


class _Terminal:
    """The far end of a serial cable. The near end is kept open, so that it may be plugged again."""

    def __init__(self) -> None:
        self.fd, self._near = os.openpty()
        tty.setraw(self._near)
        os.set_blocking(self.fd, False)
        self.device = os.ttyname(self._near)

    def recv(self, most: int) -> bytes:
        return os.read(self.fd, most)

    def write(self, data: bytes) -> None:
        os.write(self.fd, data)

    def close(self) -> None:
        os.close(self.fd)
        os.close(self._near)


class _TerminalWire(Wire):
    def __init__(self, system: int, component: int) -> None:
        self._terminal = _Terminal()
        super().__init__(self._terminal.device, system, component)

    def connect(self) -> Any:
        return self._terminal


class Channel:
    def __init__(self, address: str, system: int, loss: float, seed: str) -> None:
        who = system, mav.MAV_COMP_ID_AUTOPILOT1
        self.wire = _TerminalWire(*who) if address == PTY else Wire(address, *who)
        self.loss, self._random = loss, Random(seed).random
        self.cut = False
        self.reset()

    def reset(self) -> None:
        self.intervals = dict.fromkeys(UNASKED, _USUAL_INTERVAL)
        """Seconds, by the message's name. Zero is never."""
        self.busy_until = 0.0
        self._sent = dict.fromkeys(STREAMED, -1e9)

    def receive(self) -> list[Any]:
        return [message for message in self.wire.receive() if self._gets_through()]

    def send(self, message: Any) -> None:
        if message and self._gets_through():
            self.wire.codec.send(message)

    def forward(self, message: Any) -> None:
        if self._gets_through():
            self.wire.write(message.get_msgbuf())

    def set_interval(self, name: str, microseconds: float) -> None:
        """Zero asks for the usual rate, and a negative number for none."""
        self.intervals[name] = max(microseconds / 1e6, 0.0) if microseconds else _USUAL_INTERVAL

    def set_stream(self, stream: int, rate: float) -> None:
        """As a ground station does it, over whatever others have asked for."""
        for number, names in STREAMS.items():
            if stream in (number, mav.MAV_DATA_STREAM_ALL):
                self.intervals |= dict.fromkeys(names, 1 / rate if rate else 0.0)

    def stream(self, telemetry: Telemetry, now: float) -> None:
        for name, interval in self.intervals.items():
            if now < self.busy_until and name != "HEARTBEAT":
                interval *= 4  # A transfer of a mission, or of all parameters, slows the streams.
            if interval and (late := now - self._sent[name] - interval) > -PERIOD / 4:
                self._sent[name] = now - late if late < PERIOD else now
                self.send(telemetry.message(name))

    def _gets_through(self) -> bool:
        return not self.cut and self._random() >= self.loss
