"""The mission, fence and rally points that the stand-in stores, and their transfer."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from pymavlink.dialects.v20 import ardupilotmega as mav

from wakeline_sim.stand_in.channel import Channel

_MISSION = mav.MAV_MISSION_TYPE_MISSION
_KINDS = (_MISSION, mav.MAV_MISSION_TYPE_FENCE, mav.MAV_MISSION_TYPE_RALLY)
_RETRY_TIME = 0.25
_FIELDS = (
    *("frame", "command", "current", "autocontinue"),
    *("param1", "param2", "param3", "param4", "x", "y", "z"),
)


@dataclass
class _Upload:
    channel: Channel
    sender: tuple[int, int]
    kind: int
    count: int
    heard: float
    asked: float = 0.0


class Missions:
    def __init__(self, home: Callable[[], tuple[int, int]], say: Callable[[str], None]) -> None:
        self._home, self._say = home, say
        self.lists: dict[int, list[tuple[float, ...]]] = {kind: [] for kind in _KINDS}
        """Each item has the fields of MISSION_ITEM_INT, from its frame to its z."""
        self._upload: _Upload | None = None

    def hear(self, message: Any, channel: Channel, now: float) -> None:
        name, kind = message.get_type(), getattr(message, "mission_type", _MISSION)
        sender, upload = (message.get_srcSystem(), message.get_srcComponent()), self._upload

        def acknowledge(result: int) -> None:
            channel.send(mav.MAVLink_mission_ack_message(*sender, result, kind))

        if name == "MISSION_ACK":
            return
        if kind not in _KINDS:
            acknowledge(mav.MAV_MISSION_UNSUPPORTED)
        elif name == "MISSION_ITEM_INT":
            if upload and (upload.sender, upload.kind) == (sender, kind):
                self._take(upload, message, now)
        elif upload and (upload.sender != sender or name != "MISSION_COUNT"):
            acknowledge(mav.MAV_MISSION_DENIED)
        elif name == "MISSION_COUNT" and message.count > 2000:
            acknowledge(mav.MAV_MISSION_NO_SPACE)
        elif name == "MISSION_COUNT":
            self.lists[kind] = []  # An upload that fails is not rolled back.
            self._go_on(_Upload(channel, sender, kind, message.count, now), now)
        elif name == "MISSION_CLEAR_ALL":
            self.lists[kind] = []
            acknowledge(mav.MAV_MISSION_ACCEPTED)
        elif name == "MISSION_REQUEST_LIST":
            channel.send(mav.MAVLink_mission_count_message(*sender, len(self.lists[kind]), kind))
        elif name in ("MISSION_REQUEST_INT", "MISSION_REQUEST"):
            if message.seq < len(self.lists[kind]):
                item = self._item(kind, message.seq)
                channel.send(
                    mav.MAVLink_mission_item_int_message(*sender, message.seq, *item, kind)
                )
            else:
                acknowledge(mav.MAV_MISSION_INVALID_SEQUENCE)

    def step(self, now: float) -> None:
        if (upload := self._upload) is None:
            return
        upload.channel.busy_until = now + _RETRY_TIME
        if now - upload.heard > 8.0:
            self._end(upload, mav.MAV_MISSION_OPERATION_CANCELLED)
        elif now - upload.asked > _RETRY_TIME:
            self._go_on(upload, now)

    def _item(self, kind: int, index: int) -> tuple[float, ...]:
        if (kind, index) == (_MISSION, 0):  # Whatever was uploaded there, it is home.
            return 0, mav.MAV_CMD_NAV_WAYPOINT, 0, 1, 0, 0, 0, 0, *self._home(), 0
        return self.lists[kind][index]

    def _take(self, upload: _Upload, message: Any, now: float) -> None:
        if message.seq == len(self.lists[upload.kind]):
            self.lists[upload.kind].append(tuple(getattr(message, name) for name in _FIELDS))
            upload.heard = now
            self._go_on(upload, now)

    def _go_on(self, upload: _Upload, now: float) -> None:
        self._upload, upload.asked, index = upload, now, len(self.lists[upload.kind])
        if index < upload.count:
            request = mav.MAVLink_mission_request_int_message(*upload.sender, index, upload.kind)
            upload.channel.send(request)
            return
        self._end(upload, mav.MAV_MISSION_ACCEPTED)
        if upload.kind == _MISSION:
            self._say("Flight plan received")

    def _end(self, upload: _Upload, result: int) -> None:
        self._upload = None
        upload.channel.send(mav.MAVLink_mission_ack_message(*upload.sender, result, upload.kind))
