"""Noticing that a following current carries the vehicle faster than the plan."""

from wakeline_core.geometry import into_frame
from wakeline_core.signals import VehicleState
from wakeline_following.behaviours.stopping import cruising_speed
from wakeline_following.helm import Helm
from wakeline_following.method import Track

_TOO_FAST = 1.15
"""Times the planned speed."""
_PATIENCE = 15.0
"""Seconds. Swinging round to ferry glide, or braking late, is usually over sooner."""


class Overrun:
    def __init__(self, helm: Helm) -> None:
        self._helm, self._seconds = helm, 0.0
        self.lasting = False

    def step(self, state: VehicleState, track: Track, dt: float) -> None:
        progress, point, _, _ = track.closest
        with_us, _ = into_frame(point.angle, state.current_east, state.current_north)
        carried = False
        if with_us > track.speed / 2:
            speed = with_us + into_frame(point.angle - state.heading, state.surge, state.sway)[0]
            planned = cruising_speed(track, progress, self._helm.options.arrival_radius)
            carried = speed > _TOO_FAST * planned
        if carried:
            self._seconds = min(self._seconds + dt, _PATIENCE)
            self.lasting |= self._seconds == _PATIENCE
        elif self._seconds:
            self._seconds = max(self._seconds - 3 * dt, 0.0)
            self.lasting &= self._seconds > 0
