"""Gathering way in a cross current, behind an autopilot that changes speed sooner than it turns.

A slow boat points far into the current. If it sped up before its bow had come round, it would shoot
off upstream. The angle is about c/u, so it changes at a steady rate r if du/ds = u r/c.
"""

from math import exp, inf, sin

from wakeline_core.geometry import clamp, into_frame
from wakeline_core.signals import VehicleState
from wakeline_following.helm import Helm
from wakeline_following.method import Track
from wakeline_paths.geometry.path import Path


class Gather:
    def __init__(self, helm: Helm) -> None:
        self._helm = helm
        self._speed, self._progress = inf, 0.0
        self._path: Path | None = None

    def eased(self, state: VehicleState, track: Track) -> Track:
        """The track, with its speed rising no faster than the bow can follow."""
        if not self._helm.vehicle.behind_autopilot:
            return track
        rate = 0.12 * self._helm.vehicle.limits.yaw_rate  # The rest is for ending the last bend.
        progress, point, _, _ = track.closest
        if track.path is not self._path:
            self._path, self._speed = track.path, inf
        across = abs(into_frame(point.angle, state.current_east, state.current_north)[1])
        # A bow that is late out of a bend has as far to come round.
        across = max(across, abs(state.surge * sin(state.heading - point.angle)))
        # At the current's own speed the angle is 45°, and going slower adds little to it.
        last, since = max(self._speed, across), self._progress

        def speed_at(there: float) -> float:
            growth = rate * (there - since) / across if across else inf
            most = last * exp(clamp(growth, 0.0, 5.0))  # That is no limit, and more could overflow.
            return min(track.speed_at(there), most)

        self._speed, self._progress = speed_at(progress), progress
        return track._replace(speed=self._speed, speed_at=speed_at)
