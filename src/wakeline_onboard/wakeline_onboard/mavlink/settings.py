"""The autopilot's parameters, other than its tuning, that change what the boat does."""

from math import inf, isfinite
from typing import Any

from wakeline_core.mavlink.rover import CHANNELS, MOTOR_FUNCTIONS

FENCE = (
    *("FENCE_ENABLE", "FENCE_TYPE", "FENCE_RADIUS", "FENCE_MARGIN", "FENCE_MARGIN_XY"),
    *("FENCE_ACTION", "FENCE_OPTIONS", "AVOID_ENABLE", "AVOID_MARGIN"),
)
_NAMES = (
    *FENCE,
    *("FS_ACTION", "FS_TIMEOUT", "FS_OPTIONS", "FS_GCS_ENABLE", "FS_GCS_TIMEOUT", "FS_THR_ENABLE"),
    *("FS_EKF_ACTION", "FS_EKF_THRESH", "FS_CRASH_CHECK"),
    *("BATT_FS_LOW_ACT", "BATT_LOW_VOLT", "BATT_LOW_MAH", "BATT_CAPACITY"),
    *("BATT_FS_CRT_ACT", "BATT_CRT_VOLT", "BATT_CRT_MAH"),
    *("FRAME_CLASS", "STICK_MIXING", "FLTMODE_GCSBLOCK", "MOT_REV_DELAY", "SCHED_LOOP_RATE"),
    *("PRX1_TYPE", "OA_TYPE", "AIS_TYPE", "AIS_LIST_MAX"),
    *("MAV_GCS_SYSID", "MAV_GCS_SYSID_HI", "SYSID_MYGCS"),
    *(f"SERVO{number}_FUNCTION" for number in CHANNELS),
    *(f"RC{number}_OPTION" for number in CHANNELS),
)
_TRIMS = tuple(f"SERVO{number}_TRIM" for number in CHANNELS)
_KNOWN = frozenset((*_NAMES, *_TRIMS))
_BATCH, _SPACING = 8, 0.25
"""Requests at a time, and seconds between: ArduPilot queues 20, and a radio needs room too."""
_TRIES = 6
"""After these, a name is taken to be one that this release has not."""
_ROUND_TIME = 30.0
"""Seconds after which all are read again, since the echo of a change may be lost."""


class Settings:
    def __init__(self) -> None:
        self.values: dict[str, float] = {}
        self.settled = False
        """Whether each has come, or has been given up for now."""
        self._awaited = dict.fromkeys(_NAMES, 0)
        """With how often each has been asked for, in the order of their turns."""
        self._asked = -inf

    def __getitem__(self, name: str) -> float:
        """Zero for one that is not known, which is what switches most things off."""
        return self.values.get(name, 0.0)

    def has_bit(self, name: str, bit: int) -> bool:
        return bool(int(self[name]) >> bit & 1)

    @property
    def motors(self) -> list[int]:
        """The numbers of the outputs that drive them."""
        return [n for n in CHANNELS if self[f"SERVO{n}_FUNCTION"] in MOTOR_FUNCTIONS]

    def hear(self, message: Any) -> None:
        name, value = message.param_id, message.param_value
        if name not in _KNOWN:
            return
        self._awaited.pop(name, None)
        if isfinite(value):  # Some releases answer NaN for a name that they do not have.
            self.values[name] = float(f"{value:.6g}")  # It is a float32.
        if name.endswith("_FUNCTION") and value in MOTOR_FUNCTIONS:
            self._awaited.setdefault(name.replace("FUNCTION", "TRIM"), 0)

    def to_request(self, now: float) -> list[str]:
        if now - self._asked < _SPACING:
            return []
        if not self._awaited:
            self.settled = True
            if now - self._asked < _ROUND_TIME:
                return []
            self._awaited = dict.fromkeys(_NAMES, 0)
        self._asked, names = now, [*self._awaited][:_BATCH]
        for name in names:
            if (tries := self._awaited.pop(name) + 1) < _TRIES:
                self._awaited[name] = tries
        return names
