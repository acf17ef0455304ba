"""When equipment is due: at the ends of numbered lines, and at a route's switches.

Both go by the follower's status alone, so that a log and a topic tell the same.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from math import inf
from typing import NamedTuple

from wakeline_core.signals import State, Status
from wakeline_core.switch import Switch
from wakeline_paths.route import Route

_ON, _OFF = 0.5, 1.0
"""Metres from the path within which it is joined, and beyond which a way round has left it."""
_LEAP = 5.0
"""Metres of progress in one tick that only another mission, line or lap can bring."""
_AT = 0.02
"""Metres of progress within which a place counts as reached."""
_HAIR = 1e-6


class LineEvent(NamedTuple):
    line: int
    started: bool


class LineWatch:
    """The way to a line is not a part of running it, and neither is a way round traffic."""

    def __init__(self) -> None:
        self.line = 0
        """Its number; 0 is none."""
        self._joined = False
        self._progress = self._error = self._start = 0.0

    def step(self, route: Route | None, status: Status) -> list[LineEvent]:
        self._join(status)
        following = self._joined and status.state == State.FOLLOWING
        found = route.line_at(status.progress) if route and following else None
        # While it turns on the spot at one of a line's ends, the vehicle is not running it.
        inside = found and found.begin + _AT < status.progress < found.end - _AT
        before, self.line = self.line, found.number if found and inside else 0
        if before == self.line:
            return []
        events = LineEvent(before, False), LineEvent(self.line, True)
        return [event for event in events if event.line]

    def _join(self, status: Status) -> None:
        error = status.cross_track
        gained, moved = status.progress - self._progress, abs(error - self._error)
        self._progress, self._error = status.progress, error
        round_about = status.avoiding and abs(error) > _OFF
        if status.state not in State.UNDER_WAY or round_about or not 0 <= gained <= _LEAP:
            self._joined, self._start = False, status.progress
        elif gained and status.avoiding:  # A way round may only be crossing the line.
            self._joined |= abs(error) <= _ON and moved <= 0.2 * gained
        elif gained:  # One that is still off the path after 10 m of it is following it badly.
            self._joined |= abs(error) <= _ON or status.progress - self._start >= 10.0


class Switchboard:
    """Gives a route's switches as they are reached."""

    def __init__(self) -> None:
        self._switches: Sequence[Switch] = ()
        self._next = self._leg = 0
        self._progress = self._held = 0.0
        self._under_way = False

    def step(self, route: Route | None, status: Status, dt: float) -> list[Switch]:
        was_under_way, self._under_way = self._under_way, status.state in State.UNDER_WAY
        if not (route and route.switches):
            return []
        same, switches = route.switches is self._switches, route.switches
        if not (self._under_way or (same and status.state == State.DONE)):
            return []
        due, gained = [], status.progress - self._progress
        if not (same and (was_under_way or 0 <= gained <= _LEAP / 5)):
            due = self._take_up(switches, status.progress)
        elif gained < -_AT and route.loop_start is not None:  # Another lap.
            due = [*switches[self._next :]]
            self._next = bisect_right(switches, route.loop_start + _HAIR, key=_place)
        waiting = status.state != State.FOLLOWING
        self._held = self._held + dt * waiting if status.leg == self._leg and gained >= 0 else 0.0
        self._switches, self._progress, self._leg = switches, status.progress, status.leg
        while self._next < len(switches) and self._is_due(switches[self._next], route, status):
            due.append(switches[self._next])
            self._next += 1
        return due

    def _is_due(self, switch: Switch, route: Route, status: Status) -> bool:
        """One in a hold waits for its time. None is missed when the vehicle goes on."""
        path, sections = route.legs[min(status.leg, len(route.legs) - 1)]
        hold = sections[-1].hold
        if status.state == State.DONE and hold < inf:
            return True
        if switch.progress < path.end - _HAIR or not hold:
            return switch.progress <= status.progress + _HAIR
        # A vehicle that cannot pivot is still holding as it comes round to the next leg.
        there = status.state != State.FOLLOWING and (
            status.progress > path.begin or path.end - path.begin < _AT
        )
        return there and switch.progress <= path.end + _HAIR and switch.after <= self._held

    def _take_up(self, switches: Sequence[Switch], progress: float) -> list[Switch]:
        """Begun part of the way along, each output is set as the part before would have left it."""
        self._next, self._held = bisect_left(switches, progress - _HAIR, key=_place), 0.0
        return last_settings(switches[: self._next])


def last_settings(switches: Iterable[Switch]) -> list[Switch]:
    """One for each output, which leaves it as all of them would."""
    return [*{switch[:2]: switch for switch in switches if not switch.cycles}.values()]


def _place(switch: Switch) -> float:
    return switch.progress
