"""Downloading the mission and the fence, and writing them as a waypoint file."""

from math import inf
from typing import Any

from pymavlink.dialects.v20 import ardupilotmega as mav

_MISSION, _FENCE = mav.MAV_MISSION_TYPE_MISSION, mav.MAV_MISSION_TYPE_FENCE
_PAUSE = 3.0
"""Seconds after which the plan is read again, since nothing is sure to announce an upload."""


class Download:
    """Hears the autopilot's messages, and writes its requests to the codec."""

    def __init__(self, codec: Any, target: tuple[int, int]) -> None:
        self._codec, self._target = codec, target
        self.text: str | None = None
        """The last whole plan. It is empty if there was no mission, and None before the first."""
        self.items = 0
        self.fence: list[Any] = []
        """The items of the last whole fence."""
        self.problem = ""
        self._due, self._began = -inf, 0.0
        self._kind: int | None = None
        self._count: int | None = None
        self._lists: dict[int, list[Any]] = {}
        self._asked, self._tries = -inf, 0

    def hear(self, message: Any, now: float) -> None:
        kind = message.get_type()
        if kind == "STATUSTEXT" and message.text.lower().startswith("flight plan received"):
            self._kind, self._due = None, now  # What has come so far may be of the old one.
        if not kind.startswith("MISSION_") or not self._is_ours(message):
            return
        assert self._kind is not None
        items = self._lists[self._kind]
        if kind == "MISSION_ACK" and message.type != mav.MAV_MISSION_ACCEPTED:
            self._give_up(now, unsupported=message.type == mav.MAV_MISSION_UNSUPPORTED)
        elif kind == "MISSION_COUNT" and self._count is None:
            self._count = message.count
            self._go_on(now)
        elif kind == "MISSION_ITEM_INT" and self._count and message.seq == len(items):
            items.append(message)
            self._go_on(now)

    def step(self, now: float, at_leisure: bool) -> None:
        """A download begins only `at_leisure`, because it slows the telemetry."""
        if not at_leisure:
            self._kind = None
        elif self._kind is None:
            if now >= self._due:
                self._began = now
                self._begin(_MISSION, now)
        elif now - self._asked >= 0.25:
            if self._tries < 20:
                self._ask(now)
            else:
                self._give_up(now, unsupported=self._count is None)

    def _is_ours(self, message: Any) -> bool:
        """A ground station's transfer may be overheard."""
        to = getattr(message, "target_system", None), getattr(message, "target_component", None)
        ours = to == (self._codec.srcSystem, self._codec.srcComponent)
        return ours and getattr(message, "mission_type", -1) == self._kind

    def _begin(self, kind: int, now: float) -> None:
        self._kind, self._count, self._lists[kind], self._tries = kind, None, [], 0
        self._ask(now)

    def _ask(self, now: float) -> None:
        assert self._kind is not None
        self._asked, self._tries = now, self._tries + 1
        if self._count is None:
            self._codec.mission_request_list_send(*self._target, self._kind)
        else:
            index = len(self._lists[self._kind])
            self._codec.mission_request_int_send(*self._target, index, self._kind)

    def _go_on(self, now: float) -> None:
        assert self._kind is not None and self._count is not None
        self._tries = 0
        if len(self._lists[self._kind]) < self._count:
            self._ask(now)
            return
        self._codec.mission_ack_send(*self._target, mav.MAV_MISSION_ACCEPTED, self._kind)
        if self._kind == _MISSION:
            self._begin(_FENCE, now)
        else:
            self._finish(now, "")

    def _give_up(self, now: float, unsupported: bool) -> None:
        """A fence that was once there, or that came in part, is never done without."""
        if self._kind == _FENCE and unsupported and not self.fence:
            self._lists[_FENCE] = []
            self._finish(now, "the autopilot does not give its fence, so its mission has none")
            return
        what = "fence" if self._kind == _FENCE else "mission"
        self.problem = f"the autopilot's {what} could not be read; trying again"
        self._kind, self._due = None, now + _PAUSE

    def _finish(self, now: float, problem: str) -> None:
        mission = self._lists[_MISSION]
        fence = [x for x in self._lists[_FENCE] if x.command != mav.MAV_CMD_NAV_FENCE_RETURN_POINT]
        self.items, self.fence = max(len(mission) - 1, 0), fence  # Item 0 is home.
        rows = [_row(index, item) for index, item in enumerate([*mission, *fence])]
        self.text = "\n".join(["QGC WPL 110", *rows, ""]) if self.items else ""
        self.problem, self._kind = problem, None
        self._due = now + max(_PAUSE, (now - self._began) / 0.1)  # A tenth of the time at most.


def _row(index: int, item: Any) -> str:
    figures = (f"{getattr(item, f'param{number}'):.7g}" for number in (1, 2, 3, 4))
    place = f"{item.x / 1e7:.7f}", f"{item.y / 1e7:.7f}", f"{item.z:.7g}"
    # ArduPilot always carries on, whatever the item says.
    return "\t".join(map(str, (index, 0, item.frame, item.command, *figures, *place, 1)))
