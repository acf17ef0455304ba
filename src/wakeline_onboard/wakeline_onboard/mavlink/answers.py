"""Whether the autopilot hears Wakeline. It acknowledges no steering, so it is asked for home."""

from math import inf

_PERIOD = 1.0
"""Seconds between requests, while they are answered."""


class Answers:
    def __init__(self) -> None:
        self._asked, self._tries = -inf, 0

    @property
    def missing(self) -> bool:
        """On a link that loses a fifth of its packets each way, this errs once in two months."""
        return self._tries > 15

    def hear(self) -> None:
        """Any acknowledgement to Wakeline will do."""
        self._tries = 0

    def due(self, now: float, heard: float) -> bool:
        """Whether to ask now. `heard` is when anything last came: silence is another fault."""
        hurried = self._tries and not self.missing
        if now - self._asked < (0.2 if hurried else _PERIOD):
            return False
        self._asked, self._tries = now, self._tries + (now - heard <= _PERIOD)
        return True
