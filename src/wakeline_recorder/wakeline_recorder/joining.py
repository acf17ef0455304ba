"""Telling the way to the path from the way along it, by the columns that every log has."""

from wakeline_core.signals import State

CONVERGED = 0.5
"""Metres from the path."""
_CLOSING = 0.02
"""Metres nearer to the path for each metre along it, at which the vehicle is still joining."""


class Joining:
    """The way to the path ends where the vehicle, making progress, stops closing on the path.

    It begins again after every break. An excursion once the path has been joined is not left out.
    """

    def __init__(self) -> None:
        self._joined = False
        self._progress = self._error = self._start = 0.0

    def step(self, state: str, progress: float, cross_track: float) -> bool:
        """Whether this row is one of following, with the path joined."""
        error = abs(cross_track)
        gained, closed = progress - self._progress, self._error - error
        self._progress, self._error = progress, error
        leapt = not 0 <= gained <= 5.0  # To another mission, or another line of it.
        if state not in State.UNDER_WAY or leapt:
            self._joined, self._start = False, progress
        elif not self._joined and gained and closed <= _CLOSING * gained:
            # A vehicle that is still off the path after 10 m of it is following it badly.
            self._joined = error <= CONVERGED or progress - self._start >= 10.0
        return self._joined and state == State.FOLLOWING
