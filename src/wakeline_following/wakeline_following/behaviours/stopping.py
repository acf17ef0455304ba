"""The last metres before a stop, where a current that is not allowed for can win."""

from cmath import rect
from math import inf

from wakeline_core.geometry import clamp
from wakeline_core.signals import VehicleState
from wakeline_following.method import Track

_PATIENCE = 4.0
"""Seconds at under a tenth of the planned speed that make a stall."""
_AVERAGING = 5.0
"""Seconds."""


def cruising_speed(track: Track, progress: float, ends: float) -> float:
    """The planned speed, leaving out the creep within `ends` metres of a stop."""
    path = track.path
    ends = min(ends, (path.end - path.begin) / 2)
    return track.speed_at(clamp(progress, path.begin + ends, path.end - ends))


class Stall:
    """Notices a vehicle that has stopped closing on the end of its path."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self._least, self._seconds = inf, 0.0

    def step(self, left: float, speed: float, dt: float) -> bool:
        """Whether it has stalled, with `left` metres to go at a planned `speed`."""
        self._seconds += dt
        if left < self._least - 0.1 * _PATIENCE * speed:
            self._least, self._seconds = left, 0.0
        return self._seconds > _PATIENCE


class Drift:
    """How fast the vehicle is carried by a current that its steering knows nothing of."""

    def __init__(self) -> None:
        self._last: complex | None = None
        self._drift = 0j

    def step(self, state: VehicleState, compensated: bool, dt: float) -> float:
        if state.current_east or state.current_north:
            self._last = None
            return 0.0 if compensated else abs(complex(state.current_east, state.current_north))
        # Either the water is still or the estimator is off. Dead reckoning tells which.
        here, water = (
            complex(*state.position),
            complex(state.surge, state.sway) * rect(1, state.heading),
        )
        if self._last is not None:
            self._drift += (here - self._last - (water + self._drift) * dt) / _AVERAGING
        self._last = here
        return abs(self._drift)
