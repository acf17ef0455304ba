"""What the follower keeps through a restart: the emergency stop, its progress, and home."""

import json
from collections.abc import Callable

from wakeline_core.memory import Memory
from wakeline_following.follower import Bookmark, Follower
from wakeline_paths.geometry.shapes import Point
from wakeline_paths.route import Route

_VERSION = 2
"""Version 1 has no home, and its bookmarks say nothing of a hold."""


class Recollection:
    """Home outlives a launch only with an unfinished mission: a new one may be in other waters."""

    def __init__(
        self, follower: Follower, memory: Memory, launch: str, complain: Callable[[str], object]
    ) -> None:
        self._follower, self._memory, self._launch = follower, memory, launch
        self._bookmarks: dict[int, Bookmark] = {}
        self._home: Point | None = None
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
        self._bookmarks, self._home = {}, None

    def keep(self, route_id: int) -> None:
        follower = self._follower
        kept = {
            "format_version": _VERSION,
            "latched": follower.latched,
            "bookmarks": {route_id: follower.bookmark} if follower.bookmark else self._bookmarks,
            "home": follower.homeward.point or self._home,
            "launch": self._launch if follower.homeward.point else "",
        }
        self._memory.keep(json.dumps(kept).encode(), vital=follower.latched)

    def flush(self) -> None:
        self._memory.flush()

    def _recall(self) -> None:
        if (kept := self._memory.record(_VERSION)) is None:
            return
        if kept["latched"]:
            self._follower.emergency_stop()
        self._bookmarks = {
            int(route_id): Bookmark(*map(float, at)) for route_id, at in kept["bookmarks"].items()
        }
        if kept.get("home"):
            east, north = map(float, kept["home"])
            self._home = east, north
            if self._launch and kept["launch"] == self._launch:
                self._follower.homeward.point = self._home
