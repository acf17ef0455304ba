"""What each value of `--weather` stands for, as values of the group `sim`."""

from math import cos, radians, sin
from typing import NamedTuple

from wakeline_core.parameters import Setting

_REAL_EQUIPMENT: dict[str, Setting] = {
    "water_speed": False,
    "fix_rate": 5.0,
    "position_delay": 0.2,
    "heading_delay": 0.1,
    "antenna_forward": -0.1,
    "imu_error_deg": 2.5,
    "compass_swing_deg": 2.5,
    "dead_band": 0.06,
    "port_thrust_scale": 0.8,
}
_WITHOUT_RTK: dict[str, Setting] = {"wander": 1.0, "wander_time": 100.0}


class _Day(NamedTuple):
    current: float
    wind_speed: float
    gusts: float
    wave_height: float
    wave_period: float


_DAYS = {"ordinary": _Day(0.2, 5.0, 0.2, 0.25, 2.5), "rough": _Day(0.4, 9.0, 0.25, 0.5, 3.2)}
NAMES = ("calm", *_DAYS)


def preset(name: str, downwind: float, sensors: str) -> dict[str, Setting]:
    if name not in _DAYS:
        return {}
    values: dict[str, float] = _DAYS[name]._asdict()
    # To the right of downwind, so that no heading meets wind and current alike.
    current, towards = values.pop("current"), downwind - radians(60)
    return {
        "current_east": round(current * cos(towards), 4),
        "current_north": round(current * sin(towards), 4),
        **values,
        **_REAL_EQUIPMENT,
        **(_WITHOUT_RTK if sensors == "gnss" else {}),
    }
