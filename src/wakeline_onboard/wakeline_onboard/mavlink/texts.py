"""Status text, which ground stations show, and read aloud if it is a warning."""

from collections import deque
from math import inf
from typing import Any

from pymavlink.dialects.v20 import ardupilotmega as mav

from wakeline_core.signals import State

_LENGTH = 50
"""Bytes of text in one message."""


class Texts:
    def __init__(self, codec: Any) -> None:
        self._codec = codec
        self._waiting: deque[tuple[int, str]] = deque(maxlen=4)
        self._shown: tuple[str, str] | None = None
        self._shown_at = self._sent = -inf
        self._count = 0

    def say(self, text: str, warning: bool = False) -> None:
        severity = mav.MAV_SEVERITY_WARNING if warning else mav.MAV_SEVERITY_INFO
        self._waiting.append((severity, f"Wakeline: {text}"))

    def show(self, state: str, fault: str, now: float) -> None:
        """Tell the state and the fault's name, if they are news. They fit in one message."""
        trouble = state in State.TROUBLE
        remind = trouble and now - self._shown_at > 15.0  # A text may be lost.
        if (state, fault) != self._shown or remind:
            self._shown, self._shown_at = (state, fault), now
            words = ", ".join(dict.fromkeys(filter(None, (state, fault))))
            self.say(words.replace("_", " "), trouble or bool(fault))

    def step(self, now: float) -> None:
        if not self._waiting or now - self._sent < 0.5:  # A flickering state would flood a radio.
            return
        (severity, text), self._sent = self._waiting.popleft(), now
        data = text.encode("ascii", "replace")[: 4 * _LENGTH - 1]  # In four pieces at most.
        if len(data) <= _LENGTH:
            self._codec.statustext_send(severity, data)
            return
        self._count = self._count % 65535 + 1
        for index in range(len(data) // _LENGTH + 1):  # A short piece ends the text.
            piece = data[index * _LENGTH : (index + 1) * _LENGTH]
            self._codec.statustext_send(severity, piece, self._count, index)
