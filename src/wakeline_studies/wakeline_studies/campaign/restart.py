"""Kills the control chain of a loop, and starts it again from what the follower had kept."""

from wakeline_bringup.loop import Loop
from wakeline_bringup.scenario import Scenario
from wakeline_core.memory import Memory
from wakeline_following.supervisor.recollection import Recollection

_ROUTE_ID = 1


class _Kept(Memory):
    """Needs no disk."""

    def __init__(self) -> None:
        super().__init__("", "", print)
        self._content: bytes | None = None

    def read(self) -> bytes | None:
        return self._content

    def keep(self, content: bytes, *, vital: bool = False) -> None:
        self._content = content


class Restart:
    def __init__(self, loop: Loop, scenario: Scenario) -> None:
        """Kill it. Until `come_back`, a chain that was never started stands in, with no thrust."""
        self._loop, self._scenario, self._memory = loop, scenario, _Kept()
        self._recollection("launch").keep(_ROUTE_ID)
        self._renew()

    def come_back(self, launch: str = "launch") -> None:
        self._renew()
        self._recollection(launch).load(self._scenario.route, _ROUTE_ID)

    def _recollection(self, launch: str) -> Recollection:
        return Recollection(self._loop.follower, self._memory, launch, print)

    def _renew(self) -> None:
        """As on a boat, which never starts by itself."""
        self._loop.boot({**self._scenario.settings, "follower.autostart": False})
