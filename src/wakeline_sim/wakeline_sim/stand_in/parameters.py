"""The parameters that the stand-in has, with the values that Blue Robotics gives a BlueBoat."""

import re
from collections.abc import Iterable

from wakeline_core.document import parse_number
from wakeline_core.errors import InputError, unknown
from wakeline_core.mavlink.rover import CHANNELS

BLUEBOAT = {
    "WP_SPEED": 1.0,
    "CRUISE_SPEED": 1.0,
    "CRUISE_THROTTLE": 16.0,
    "ATC_ACCEL_MAX": 0.7,
    "ATC_DECEL_MAX": 1.0,
    "ATC_SPEED_P": 1.0,
    "ATC_SPEED_I": 0.2,
    "ATC_STOP_SPEED": 0.1,
    "ATC_STR_ANG_P": 1.2,
    "ATC_STR_RAT_MAX": 30.0,
    "ATC_STR_ACC_MAX": 30.0,
    "ATC_TURN_MAX_G": 0.1,
    "ATC_STR_RAT_FF": 0.8,
    "ATC_STR_RAT_P": 1.0,
    "ATC_STR_RAT_I": 0.0,
    "ATC_STR_RAT_IMAX": 0.0,
    "MOT_SPD_SCA_BASE": 0.0,
    "MOT_SLEWRATE": 200.0,
    "MOT_THST_ASYM": 1.6,
    "LOIT_RADIUS": 1.0,
    "LOIT_SPEED_GAIN": 0.5,
    "FRAME_CLASS": 2.0,
    "FS_GCS_ENABLE": 2.0,
    "FS_GCS_TIMEOUT": 5.0,
    "FS_TIMEOUT": 5.0,
    "FS_OPTIONS": 0.0,
}
PARAMETERS: dict[str, float] = {
    **BLUEBOAT,
    **{"FS_ACTION": 6, "FS_THR_ENABLE": 0, "FS_EKF_ACTION": 0, "FS_CRASH_CHECK": 0},
    **{"BATT_LOW_VOLT": 0, "BATT_CRT_VOLT": 0, "BATT_LOW_TIMER": 10},
    **{"BATT_FS_LOW_ACT": 0, "BATT_FS_CRT_ACT": 0},
    **{"FENCE_ENABLE": 0, "FENCE_TYPE": 6, "FENCE_RADIUS": 300, "FENCE_ACTION": 5},
    **{"FENCE_MARGIN": 2, "FENCE_MARGIN_XY": 0, "AVOID_ENABLE": 3, "AVOID_MARGIN": 2},
    **{"AIS_TYPE": 0, "MAV_GCS_SYSID": 255},
    **{f"RC{number}_OPTION": 0 for number in CHANNELS},
    **{f"SERVO{number}_FUNCTION": 0 for number in CHANNELS},
    **{"SERVO1_FUNCTION": 74, "SERVO3_FUNCTION": 73, "SERVO1_TRIM": 1510, "SERVO3_TRIM": 1510},
}


def parse_parameter(text: str, place: str) -> tuple[str, float]:
    """From `NAME=VALUE`."""
    if not (found := re.fullmatch(r"\s*(\w{1,16})\s*=([^=]*)", text, re.ASCII)):
        raise InputError(f"{place}: {text[:60]!r} is not a name and a value, as in WP_SPEED=2")
    try:
        return found[1].upper(), parse_number(found[2].strip())
    except ValueError as error:
        raise InputError(f"{place}: {found[1]} {error}") from None


def from_assignments(texts: Iterable[str]) -> dict[str, float]:
    values = dict(parse_parameter(text, "--param") for text in texts)
    for name, value in values.items():
        if name not in PARAMETERS:
            raise InputError(f"--param: {unknown('parameter', name, PARAMETERS)}")
        if not 0 <= value <= 1e6:
            raise InputError(f"--param {name} must be from 0 to 1,000,000, not {value:g}")
    return values
