"""The autopilot's relays and servos: a mission's switches, and those that mark a line."""

from collections import deque
from math import inf
from typing import Any

from pymavlink.dialects.v20 import ardupilotmega as mav

from wakeline_core.switch import RELAY, SERVO, Switch, command_of
from wakeline_onboard.mavlink.options import MavlinkOptions

_AGAIN = 0.25
"""Seconds after which an order that was not acknowledged is sent again."""
_STALE = 3.0
"""Seconds after which an order is out of date, and a silent follower is off its line."""


class Switches:
    """One order goes at a time, since an acknowledgement does not say which output it is for."""

    def __init__(self, options: MavlinkOptions) -> None:
        self._options = options
        self._orders: deque[tuple[Switch, float]] = deque(maxlen=1000)
        self._sent = self._followed = -inf
        self.on_a_line = False
        self._marked: bool | None = None
        self.refusals: dict[tuple[str, int], str] = {}
        """For each output whose last order failed, why."""

    @property
    def are_done(self) -> bool:
        return not (self._orders or self._marked)

    def order(self, switch: Switch, now: float) -> None:
        self._orders.append((switch, now))

    def show(self, following: bool, now: float) -> None:
        """Call it at each of the follower's ticks."""
        self._followed = now if following else -inf

    def start_afresh(self) -> None:
        """An autopilot that has booted has forgotten its outputs."""
        self._marked = None

    def command(self, now: float) -> tuple[float, ...] | None:
        """The one to send now, if any, with its parameters."""
        if (wanted := self.on_a_line and now - self._followed < _STALE) != self._marked:
            self._marked = wanted
            self._mark(wanted, now)
        while self._orders and self._is_outdated(*self._orders[0], now):
            self._next()
        if not self._orders or now - self._sent < _AGAIN:
            return None
        self._sent = now
        command, params = command_of(self._orders[0][0])
        return command, *params

    def hear(self, answer: Any) -> None:
        if self._sent > -inf and self._orders:
            switch = self._orders[0][0]
            if answer.command == command_of(switch)[0]:
                self._next()
                self.refusals.pop(output := (switch.kind, switch.number), None)
                if answer.result != mav.MAV_RESULT_ACCEPTED:
                    name = (
                        f"RELAY{switch.number + 1}"
                        if switch.kind == RELAY
                        else f"SERVO{switch.number}"
                    )
                    self.refusals[output] = (
                        f"it refused to set {switch.kind} {switch.number}; check {name}_FUNCTION"
                    )

    def _next(self) -> None:
        self._orders.popleft()
        self._sent = -inf

    def _is_outdated(self, switch: Switch, given: float, now: float) -> bool:
        """After a break in the link, each output gets only the setting that it should now have."""
        if now - given < _STALE:
            return False
        return bool(switch.cycles) or sum(each[:2] == switch[:2] for each, _ in self._orders) > 1

    def _mark(self, on: bool, now: float) -> None:
        options = self._options
        if options.line_relay >= 0:
            self.order(Switch(RELAY, options.line_relay, float(on)), now)
        if options.line_servo:
            pulse = options.line_servo_on if on else options.line_servo_off
            self.order(Switch(SERVO, options.line_servo, pulse), now)
