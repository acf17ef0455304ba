"""What the follower keeps through a restart: the emergency stop, progress, home and thrust."""

import json
from collections.abc import Callable
from typing import Any

from wakeline_core.faults import Cause, Fault
from wakeline_core.memory import Memory
from wakeline_following.behaviours.itinerary import Bookmark
from wakeline_following.follower import Follower
from wakeline_following.supervisor.waking import LastKnown
from wakeline_paths.geometry.shapes import Point
from wakeline_paths.route import Route

_VERSION = 3
"""Version 2 says nothing of thrust. Version 1 has no home either, nor a hold in its bookmarks."""


class Recollection:
    """Home outlives a launch only with an unfinished mission: a new one may be in other waters.

    Thrust never does.
    """

    def __init__(
        self, follower: Follower, memory: Memory, launch: str, complain: Callable[[str], object]
    ) -> None:
        self._follower, self._memory, self._launch = follower, memory, launch
        self._bookmarks: dict[int, Bookmark] = {}
        self._home: Point | None = None
        self._fenced_by: int | None = None
        """The route whose fence bound the vehicle, until it has been loaded again."""
        self._had_thrust = False
        try:
            self._recall()
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            complain(f"the emergency stop is latched, as it may have been: {error}")
            follower.emergency_stop()

    def load(self, route: Route, route_id: int) -> None:
        """Give the follower a route, with what is remembered of it."""
        bookmark, homeward = self._bookmarks.get(route_id), self._follower.homeward
        self._follower.load(route, bookmark)
        if bookmark:
            homeward.point = homeward.point or self._home
        if route_id == self._fenced_by:  # It may have drifted out meanwhile.
            self._follower.waters.bind()
        self._bookmarks, self._home, self._fenced_by = {}, None, None

    def keep(self, route_id: int) -> None:
        follower, known = self._follower, self._follower.last_known
        kept = {
            "format_version": _VERSION,
            "latched": follower.latched,
            "bookmarks": {route_id: follower.bookmark} if follower.bookmark else self._bookmarks,
            "home": follower.homeward.point or self._home,
            "launch": self._launch if follower.homeward.point else "",
            "thrust": known and self._record_of(known, route_id),
        }
        self._had_thrust = self._had_thrust or known is not None
        # An older file would give a restart the thrust that has since been taken away.
        vital = follower.latched or (self._had_thrust and known is None)
        self._memory.keep(json.dumps(kept).encode(), vital=vital)

    def flush(self) -> None:
        self._memory.flush()

    def _record_of(self, known: LastKnown, route_id: int) -> dict[str, Any]:
        """Rounded, so that a boat on station does not write to its disk every second."""
        waters, why = self._follower.waters, known.returning
        by_route = route_id if route_id and waters.binding is waters.whole else None
        return {
            "place": [round(each, 0) for each in known.place],
            "current": [round(each, 1) for each in known.current],
            "returning": why.sentence if isinstance(why, Fault) else why,
            "fault": why.cause.label if isinstance(why, Fault) else "",
            "fenced_by_site": bool(waters.site.zones and waters.binding.zones),
            "fenced_by_route": self._fenced_by or by_route,
        }

    def _wake(self, record: dict[str, Any]) -> None:
        sentence, name = str(record["returning"]), record["fault"]
        why = Fault(Cause[name.upper()], sentence) if name else sentence
        self._follower.wake(LastKnown(_pair(record["place"]), _pair(record["current"]), why))
        self._fenced_by, self._had_thrust = record["fenced_by_route"], True
        if record["fenced_by_site"]:
            self._follower.waters.bind()

    def _recall(self) -> None:
        if (kept := self._memory.record(_VERSION)) is None:
            return
        if kept["latched"]:
            self._follower.emergency_stop()
        self._bookmarks = {
            int(route_id): Bookmark(*map(float, at)) for route_id, at in kept["bookmarks"].items()
        }
        if kept.get("home"):
            self._home = _pair(kept["home"])
            if self._launch and kept["launch"] == self._launch:
                self._follower.homeward.point = self._home
                if kept.get("thrust"):
                    self._wake(kept["thrust"])


def _pair(kept: Any) -> Point:
    east, north = map(float, kept)
    return east, north
