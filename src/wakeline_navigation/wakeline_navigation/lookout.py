"""Notices when the samples stop being good enough to steer on as they come.

Prompt, unbiased samples from flat water gain nothing from the state filter, which takes longer than
all the rest of a tick. So it starts at the first sign of real water or of a real receiver.
"""

from cmath import rect

from wakeline_core.signals import Odometry, VehicleState
from wakeline_navigation.cadence import Cadence

_SLOW_FIXES = 0.15
"""Seconds between fixes: 5 Hz is slow, and 10 Hz with jitter is not."""
_SWELL, _SWELL_TIME = 0.04, 0.4
"""m/s of velocity in the band about 1 / `_SWELL_TIME` rad/s. A sea of 0.1 m gives as much."""
_SWINGS, _LONGEST_SWING = 3.5, 4.0
"""That velocity must reverse so often, less once for each so many seconds."""
_WANDER, _WANDER_TIME = 0.1, 2.0
"""Metres by which the fixes part from their velocity in that time: three times RTK's scatter."""
_LEEWAY, _LEEWAY_TIME = 0.03, 2.0
"""Radians between heading and motion through the water on a straight, averaged over that time."""
_STRAIGHT, _UNDER_WAY = 0.02, 0.3
"""rad/s and m/s."""
_PERSISTENCE = 5.0
"""Seconds for which a sign must outweigh its absence. A manoeuvre or a jump is over sooner."""


class Lookout:
    def __init__(self) -> None:
        self._place: complex | None = None
        self._once = self._twice = self._swell = self._crest = self._wander = 0j
        self._leeway = self._turning = self._evidence = self._swings = 0.0

    def step(self, sample: Odometry, state: VehicleState, fixes: Cadence, dt: float) -> bool:
        """Whether the filter is needed. `state` is the last that was made without it."""
        if fixes.known and fixes.interval > _SLOW_FIXES:
            return True
        east, north, heading, surge, sway, yaw_rate = sample
        place, body = complex(east, north), complex(surge, sway)
        if self._place is None:
            self._place, self._once = place, body
        # Two high passes, which leave nothing of a steady acceleration, and then a low pass.
        share = dt / (dt + _SWELL_TIME)
        self._once += share * (body - self._once) / 2
        self._twice += share * (body - self._once - self._twice) / 2
        self._swell += 2 * share / (1 + share) * (body - self._once - self._twice - self._swell)

        parting = place - self._place - body * rect(dt, heading)
        self._wander += parting - self._wander * dt / (dt + _WANDER_TIME)
        self._place, wander = place, abs(self._wander)
        if wander > 2 * _WANDER:
            self._wander *= 2 * _WANDER / wander

        share = dt / (dt + _LEEWAY_TIME)
        self._leeway += share * (state.sway - self._leeway)
        self._turning += share * (abs(yaw_rate) - self._turning)
        straight = self._turning < _STRAIGHT and state.surge > _UNDER_WAY
        crabbing = straight and abs(self._leeway) > _LEEWAY * max(state.surge, 1.0)

        sign = wander > _WANDER or crabbing
        self._evidence = self._evidence + dt if sign else max(self._evidence - dt, 0.0)
        self._swings = max(self._swings - dt / _LONGEST_SWING, 0.0)
        if abs(self._swell) > _SWELL and (self._swell * self._crest.conjugate()).real <= 0:
            self._crest, self._swings = self._swell, self._swings + 1
        return self._evidence > _PERSISTENCE or self._swings > _SWINGS
