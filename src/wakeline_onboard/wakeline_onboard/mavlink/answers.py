"""Whether the autopilot hears Wakeline. It acknowledges no steering, so it is asked for home."""

from math import inf

_PERIOD, _RETRY_TIME = 1.0, 0.2
_TRIES = 15
"""On a link that loses a fifth of its packets each way, all fail once in two months."""


class Answers:
    def __init__(self) -> None:
        self._asked, self._tries = -inf, 0

    @property
    def missing(self) -> bool:
        return self._tries > _TRIES

    def hear(self) -> None:
        """Any acknowledgement to Wakeline will do."""
        self._tries = 0

    def due(self, now: float, heard: float) -> bool:
        """Whether to ask now. `heard` is when anything last came: silence is another fault."""
        hurried = self._tries and not self.missing
        if now - self._asked < (_RETRY_TIME if hurried else _PERIOD):
            return False
        self._asked, self._tries = now, self._tries + (now - heard <= _PERIOD)
        return True
