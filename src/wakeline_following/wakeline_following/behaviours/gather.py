"""Gathering way in a cross current, behind an autopilot that changes speed sooner than it turns.

A slow boat points far into the current. If it sped up before its bow had come round, it would shoot
off upstream. The angle is about c/u, so it changes at a steady rate r if du/ds = u r/c.
"""

from math import exp, inf, sin

from wakeline_core.geometry import clamp, into_frame
from wakeline_core.signals import VehicleState
from wakeline_core.vehicle import Vehicle
from wakeline_following.method import Track
from wakeline_paths.geometry.path import Path

_RATE_SHARE = 0.12
"""Of the limit on the turn rate. The rest is for ending the bend that made the boat slow."""
_MOST_GROWTH = 5.0
"""In the logarithm of the speed. That much is no limit, and more could overflow."""


class Gather:
    def __init__(self, vehicle: Vehicle) -> None:
        self._rate = _RATE_SHARE * vehicle.limits.yaw_rate if vehicle.behind_autopilot else inf
        self._speed, self._progress = inf, 0.0
        self._path: Path | None = None

    def eased(self, state: VehicleState, track: Track) -> Track:
        """The track, with its speed rising no faster than the bow can follow."""
        if self._rate == inf:
            return track
        progress, point, _, _ = track.closest
        if track.path is not self._path:
            self._path, self._speed = track.path, inf
        across = abs(into_frame(point.angle, state.current_east, state.current_north)[1])
        # A bow that is late out of a bend has as far to come round.
        across = max(across, abs(state.surge * sin(state.heading - point.angle)))
        # At the current's own speed the angle is 45°, and going slower adds little to it.
        last, since = max(self._speed, across), self._progress

        def speed_at(there: float) -> float:
            growth = self._rate * (there - since) / across if across else inf
            return min(track.speed_at(there), last * exp(clamp(growth, 0.0, _MOST_GROWTH)))

        self._speed, self._progress = speed_at(progress), progress
        return track._replace(speed=self._speed, speed_at=speed_at)
