"""Watches that the vehicle can still sheer off from the fence, and says when it has to."""

from math import dist, inf

from wakeline_core.faults import Cause, Fault
from wakeline_core.signals import Reference
from wakeline_following.behaviours.sheer import REVIEW, Sheer, reach, sheers
from wakeline_following.supervisor.monitors import Alarm, Monitor, Situation
from wakeline_following.supervisor.options import WARN
from wakeline_following.supervisor.waters import Waters
from wakeline_following.vectors import point
from wakeline_paths.geometry.fence import Fence

_IN_HAND = 1.0
"""Metres that a boat gains, once it has begun to sheer off, before it goes on."""
_CERTAIN = 10
"""Points of a forecast: about 3 s."""


class FenceMonitor(Monitor):
    def __init__(self, waters: Waters) -> None:
        self._waters = waters
        self._threatened, self._breached = 0.0, False
        self.sheer: Sheer | None = None
        """What the vehicle must do now to keep inside, if anything."""
        self.asked: Reference | None = None
        """What the behaviour wanted at the last tick."""
        self._way_out: Sheer | None = None
        """The one that served at the last look, and is likeliest to again."""
        self._ahead: Fault | None = None
        self._reviewed = inf

    def reset(self) -> None:
        """A breach stands whatever the operator says, who may only overrule it."""
        if not self._breached:
            self._threatened = 0.0

    def check(self, now: Situation) -> Alarm | None:
        waters, state, options = self._waters, now.state, now.options
        if state.fault or not waters.whole.zones:
            self.sheer = self._ahead = None
            return None
        waters.notice(state.east, state.north)
        where = waters.binding.fence.breach(*state.position)
        self._breached, self._reviewed = bool(where), self._reviewed + now.dt
        if self._reviewed >= REVIEW - 1e-6:
            self._reviewed = 0.0
            self._look(waters.binding.fence, now)
        fault = Cause.FENCE_BREACHED.fault(where=where) if where else self._ahead
        self._threatened = self._threatened + now.dt if fault else 0.0
        if fault and self._threatened >= options.fence_delay:
            return Alarm(fault, options.fence_action)
        if waters.binding is not waters.whole and (
            where := waters.whole.fence.breach(*state.position)
        ):
            return Alarm(Cause.FENCE_BREACHED.fault(where=where), WARN)
        return None

    def _look(self, fence: Fence, now: Situation) -> None:
        vehicle, state, scale = now.vehicle, now.state, now.options.fence_lookahead
        sheering, self.sheer, self._ahead = self.sheer, None, None
        berth, spare = self._waters.berth, self._waters.berth.spare
        far = fence.is_far(*state.position, scale * reach(vehicle, state) + spare + _IN_HAND)
        if far or self._breached or not scale:
            return
        here, wanted = complex(*state.position), spare + _IN_HAND * bool(sheering)
        asked = None if sheering else self.asked
        tried, widest = [], 0.0
        for sheer in sheers(vehicle, state, berth.roughness, self._way_out):
            forecast = sheer.forecast(vehicle, state, berth.roughness, asked)
            track = [point(here + scale * at) for at in forecast]
            least, blind = fence.depth(track), sheer.astern and not vehicle.can_pivot
            if least >= wanted and not (sheering and blind):  # It backs until it can turn.
                self._way_out = sheer
                return
            end = fence.depth(track[-1:])
            # Dithering would waste the room.
            liking = spare * (0.4 * (sheer is sheering) - 0.5 * blind) + 0.3 * min(end, 2 * wanted)
            if end < min(fence.depth(track[-3:-2]), 0.0):  # It only puts off the turn.
                liking -= reach(vehicle, state)
            tried.append((least + liking, least, sheer, track))
            widest = max(widest, end)
        _, least, self._way_out, track = max(tried, key=lambda each: each[0])
        if wanted > widest and least >= 0.7 * widest > 0:  # The water has no more to give.
            return
        among_hulls = max(dist(at, state.position) for at in track) + spare > now.room
        if now.options.fence_action != WARN and not among_hulls:
            self.sheer = self._way_out
        if self.sheer and now.goal:  # A forecast errs on the safe side, by up to half.
            track = [point((complex(*at) + here) / 2) for at in track[:_CERTAIN]]
        if where := fence.crossing(track[:-1]):
            self._ahead = Cause.FENCE_AHEAD.fault(where=where)
