"""Driving by hand from a page, for no longer than that page is known to be there.

An order lives for `LIFE` from the console's clock that it repeats. That clock was read before the
page last heard from the console, so however the link fails, and however late an order arrives, the
driving ends within `LIFE` of the failure.
"""

import asyncio
from collections.abc import Callable, Sequence
from math import isfinite
from time import monotonic

from wakeline_core.geometry import clamp
from wakeline_core.vehicle import Limits

LIFE = 0.7
"""Seconds."""


class Stick:
    def __init__(self, limits: Limits, send: Callable[[float, float, float], None]) -> None:
        """`send` takes m/s ahead, m/s to port and rad/s anticlockwise."""
        self._most, self._send = (limits.speed, limits.sway_speed, limits.yaw_rate), send
        self._order: Sequence[float] = ()
        self._holder: object = None
        self._until = 0.0
        self._task: asyncio.Task[None] | None = None

    def hear(self, page: object, shares: Sequence[float], clock: float) -> None:
        """`shares` are of the vehicle's limits. While one page drives, no other is heard."""
        if len(shares) != len(self._most) or not all(map(isfinite, shares)):
            raise ValueError("a stick has three finite axes")
        if self.is_taken(page) or not 0 <= monotonic() - clock < LIFE:
            return
        pairs = zip(shares, self._most, strict=True)
        self._order = [float(clamp(share, -1, 1) * most) for share, most in pairs]
        self._until = clock + LIFE
        if self._holder is None:
            self._holder, self._task = page, asyncio.create_task(self._drive())

    def is_taken(self, page: object) -> bool:
        """Whether another page is driving."""
        return self._holder not in (None, page)

    def let_go(self, page: object) -> None:
        if self._holder is page:
            self._until = 0.0

    async def _drive(self) -> None:
        """It ends with a zero, so that the stop does not wait for `follower.hand_timeout`."""
        while (left := self._until - monotonic()) > 0:
            self._send(*self._order)
            await asyncio.sleep(min(left, 0.05))  # The order is repeated at 20 Hz.
        self._holder = None
        self._send(0.0, 0.0, 0.0)
