"""The autopilot's parameters, other than its tuning, that change what the boat does."""

from math import inf, isfinite
from typing import Any

from wakeline_core.mavlink.rover import CHANNELS, MOTOR_FUNCTIONS

USUAL_EKF_THRESHOLD = 0.8
"""Of the ratio of an innovation to its gate, which the autopilot calls a variance."""

_NAMES = (
    *("FENCE_ENABLE", "FENCE_TYPE", "FENCE_RADIUS", "FENCE_MARGIN", "FENCE_MARGIN_XY"),
    *("FENCE_ACTION", "FENCE_OPTIONS", "AVOID_ENABLE", "AVOID_MARGIN"),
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
    def ekf_threshold(self) -> float:
        return self.values.get("FS_EKF_THRESH", USUAL_EKF_THRESHOLD)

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
        """Eight each quarter of a second: ArduPilot queues 20, and a radio needs room too."""
        if now - self._asked < 0.25:
            return []
        if not self._awaited:
            self.settled = True
            if now - self._asked < 30.0:  # Then all are read again: a change's echo may be lost.
                return []
            self._awaited = dict.fromkeys(_NAMES, 0)
        self._asked, names = now, [*self._awaited][:8]
        for name in names:
            if (tries := self._awaited.pop(name) + 1) < 6:  # Or else this release lacks it.
                self._awaited[name] = tries
        return names
